"""Whether a well-read sheet was printed as planned, and if not, why."""

from itertools import permutations

import numpy as np

from inkd.config import Profile
from inkd.models.mixture import MeasuredInk
from inkd.procedures.design import DEAD_INK_DARKENING, living_greys, strengths
from inkd.procedures.records import Fault, History, MeasuredSheet
from inkd.procedures.separation import measure_inks
from inkd.procedures.wedges import LEAST_ALLOWANCE

_UNCLOG = "Run a nozzle check, and clean the head or refill if it shows gaps."
_UNMANAGE = "Print the TIFF untagged and unscaled, through its own .quad, with colour management off."
_RESLOT = "Move the cartridges, or describe the slots as they are under `inks`."
# The least flow, next to the other inks, that is still no clog: within a run, and since a release.
_FLOW_WITHIN_A_RUN, _FLOW_SINCE_RELEASE = 0.8, 0.62
_ANOTHER_PAPER = 3.0


def diagnose_print(profile: Profile, history: History, sheet: MeasuredSheet) -> tuple[Fault | None, list[str]]:
    """The fault if there is one, and remarks that need not stop the run."""
    if fault := _blank(sheet) or _pixels_changed(sheet) or _other_paper(history, sheet):
        return fault, []
    if sheet.plan.kind == "separation":
        return _diagnose_inks(profile, measure_inks(profile, sheet))
    if sheet.plan.kind == "survey":
        return _starved_witness(history, sheet), []
    return _diagnose_wedge(history, sheet), []


def _blank(sheet: MeasuredSheet) -> Fault | None:
    if np.ptp(sheet.steps.lab[:, 0]) > 10:
        return None
    return Fault("dead_channel", "every patch reads alike, so no ink reached the paper", _UNCLOG)


def _pixels_changed(sheet: MeasuredSheet) -> Fault | None:
    steps = sheet.steps
    blank = np.isin(steps.rows, [0, *sheet.plan.guards])
    if steps.lab[blank, 0].min() > steps.lab[:, 0].max() - 8:
        return None
    finding = "patches that should be blank carry ink, so the print was colour-managed or used another curve"
    return Fault("colour_managed", finding, _UNMANAGE)


def _other_paper(history: History, sheet: MeasuredSheet) -> Fault | None:
    if not (before := history.trusted()):
        return None
    now, then = sheet.steps.paper, before[-1].steps.paper
    if np.linalg.norm(now - then) < _ANOTHER_PAPER:
        return None
    finding = (
        f"its paper reads L* {now[0]:.1f}, b* {now[2]:.1f}, but that of sheet {before[-1].id} read "
        f"L* {then[0]:.1f}, b* {then[2]:.1f}"
    )
    remedy = "Load the same paper and calibrate the instrument, or start anew with --fresh if the paper changed."
    return Fault("paper", finding, remedy)


def _clog(channel: str, flow: float) -> Fault:
    state = "prints nothing" if flow < 0.1 else f"delivers about {flow:.0%} of the ink it should"
    return Fault("dead_channel", f"channel {channel} {state}", _UNCLOG)


def _diagnose_inks(profile: Profile, inks: dict[str, MeasuredInk]) -> tuple[Fault | None, list[str]]:
    greys, remarks = living_greys(profile, inks), []
    for channel, ink in inks.items():
        label = profile.inks[channel]
        # A pale toner may change the colour and hardly darken.
        coloured = label.kind == "toner" and np.abs(ink.lab[:, 1:] - ink.lab[0, 1:]).max() > DEAD_INK_DARKENING
        if ink.darkening > DEAD_INK_DARKENING or coloured:
            continue
        twins = [other for other in greys if profile.inks[other] == label]
        if label.kind != "matte-black" or not twins:
            return _clog(channel, 0.0), []
        remarks.append(f"channel {channel} is dead; {twins[0]} holds the same ink and is used instead")
    return _misplaced_toner(profile, inks, greys) or _misplaced_grey(profile, greys), remarks


def _misplaced_toner(
    profile: Profile, inks: dict[str, MeasuredInk], greys: dict[str, MeasuredInk]
) -> Fault | None:
    def tint_per_darkening(ink: MeasuredInk) -> float:
        darkening = max(min(15.0, ink.darkening), 1.0)
        return float(np.linalg.norm(ink.tint_at(np.array(ink.response.paper - darkening)))) / darkening

    colour = {channel: tint_per_darkening(ink) for channel, ink in inks.items()}
    odd = max(greys, key=colour.__getitem__)
    usual = float(np.median([colour[grey] for grey in greys if grey != odd] or [0.3]))
    if colour[odd] < max(0.55, 1.8 * usual):
        return None
    grey_toners = [c for c in inks if profile.inks[c].kind == "toner" and colour[c] < 0.6 * colour[odd]]
    if not grey_toners and colour[odd] < 1.0:
        return None
    finding = f"channel {odd} should hold a grey ink but prints in colour"
    if grey_toners:
        finding += f", and {grey_toners[0]} prints grey instead of toner: they seem to be in each other's slots"
    return Fault("slots", finding, _RESLOT)


def _misplaced_grey(profile: Profile, greys: dict[str, MeasuredInk]) -> Fault | None:
    """Only the order of the dilutions is trusted, since labels and flow can be well off."""
    labels, strength = profile.inks, strengths(greys)
    reversals = [
        (strength[weak] / strength[strong], strong, weak)
        for strong, weak in permutations(greys, 2)
        if labels[strong].strength / labels[weak].strength > (1.2 if labels[strong].kind == labels[weak].kind else 2.5)
        and strength[weak] > 1.1 * strength[strong]
    ]
    if reversals:
        _, strong, weak = max(reversals)
        flow = {channel: strength[channel] / labels[channel].strength for channel in greys}
        usual = float(np.median([flow[c] for c in greys if c not in (strong, weak)] or [flow[weak]]))
        # A swap makes one ink too strong as well as one too weak. A clog only does the second.
        if len(greys) > 2 and np.log(flow[weak] / usual) < 0.35 * np.log(usual / flow[strong]):
            return _clog(strong, flow[strong] / usual)
        finding = f"channel {weak} prints darker than {strong}, whose ink should be the stronger"
        return Fault("slots", f"{finding}: the inks seem to be in other slots than configured", _RESLOT)

    for matte, photo in permutations(greys, 2):
        comparable = labels[matte].strength == 1 and greys[matte].amounts[-1] >= greys[photo].amounts[-1]
        kinds = labels[matte].kind, labels[photo].kind
        if comparable and kinds == ("matte-black", "photo-black") and greys[photo].deepest < greys[matte].deepest - 2.5:
            finding = f"channel {photo} prints a deeper black than {matte}, which should hold the matte black"
            return Fault("slots", f"{finding}: the inks seem to be in other slots than configured", _RESLOT)
    return None


def _starved_witness(history: History, sheet: MeasuredSheet) -> Fault | None:
    """Compares the survey's patch of each ink alone with the same patch on the separation sheet."""
    design, position, steps = sheet.plan.design, sheet.plan.position, sheet.steps
    assert design and position is not None
    flows = {}
    for step in np.flatnonzero(np.isnan(position[steps.rows])):
        channel = design.channels[int(sheet.plan.quad.counts[steps.rows[step]].argmax())]
        ink = design.inks[channel]
        amount, before = ink.amounts[ink.witness], ink.lab[ink.witness, 0]
        if ink.response.paper - before > 20 * steps.noise[0]:
            change = steps.lab[step, 0] - before - (steps.paper[0] - ink.response.paper)
            flows[channel] = float(ink.response.amount_for(ink.response.lightness(amount) + change) / amount)
    if not flows:
        return None
    weakest = min(flows, key=flows.__getitem__)
    others = [flow for channel, flow in flows.items() if channel != weakest]
    flow = flows[weakest] / float(np.clip(np.median([*others, 1.0]), 0.5, 1.25))
    same_run = any(earlier.id == design.separation for earlier in history.sheets)
    return _clog(weakest, flow) if flow < (_FLOW_WITHIN_A_RUN if same_run else _FLOW_SINCE_RELEASE) else None


def _diagnose_wedge(history: History, sheet: MeasuredSheet) -> Fault | None:
    plan, steps = sheet.plan, sheet.steps
    assert plan.design and plan.allowance is not None
    miss = (steps.lab - plan.expected[steps.rows])[:, [0, 2]]
    if not plan.design.toner:
        miss[:, 1] = 0.0
    if np.abs(miss).max() < LEAST_ALLOWANCE:
        return None

    # Which loss of flow, in one ink or in all of them, would have printed this?
    design, amounts = plan.design, plan.quad.amounts[steps.rows]
    planned = design.guess(amounts)

    def unexplained(channel: str | None, flow: float) -> float:
        scale = np.array([flow if channel in (c, None) else 1.0 for c in design.channels])
        change = (design.guess(amounts * scale) - planned)[:, [0, 2]] * [1, bool(design.toner)]
        return float(np.sum((miss - change) ** 2))

    left, channel, flow = min((unexplained(c, f), c, f) for c in design.used for f in np.arange(0, 0.95, 0.08))
    drift = min(unexplained(None, flow) for flow in np.arange(0.6, 1.4, 0.04))
    if left < 0.4 * drift and flow < (_FLOW_WITHIN_A_RUN if history.has_seen_the_printer else _FLOW_SINCE_RELEASE):
        return _clog(channel, float(flow))

    if plan.kind == "check" or np.sum(np.abs(miss[:, 0]) > plan.allowance[steps.rows, 0]) < 3:
        return None
    worst = miss[np.abs(miss[:, 0]).argmax(), 0]
    finding = (
        f"it is up to {abs(worst):.1f} L* {'lighter' if worst > 0 else 'darker'} than the sheets before it "
        "predict, and no single ink explains that: the print may have been colour-managed"
    )
    return Fault("shifted", finding, _UNMANAGE)
