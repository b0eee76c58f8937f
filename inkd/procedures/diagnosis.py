"""Whether a well-read sheet was printed as planned, and if not, why."""

from dataclasses import replace

import numpy as np

from inkd.config import Profile
from inkd.procedures.records import Fault, History, MeasuredSheet
from inkd.procedures.separation import measure_inks
from inkd.procedures.slots import UNCLOG, clog, diagnose_inks
from inkd.procedures.starvation import SURE_LOSS, SUSPECT_LOSS, change_since_last_seen, starved
from inkd.procedures.wedges import LEAST_ALLOWANCE

_UNMANAGE = "Print the TIFF untagged and unscaled, through its own .quad, with colour management off."
# The least flow, next to the other inks, that is still no clog: within a run, and since a release.
_FLOW_WITHIN_A_RUN, _FLOW_SINCE_RELEASE = 0.8, 0.62
_ANOTHER_PAPER, _ANOTHER_PAPER_UNATTENDED = 3.0, 1.3


def diagnose_print(profile: Profile, history: History, sheet: MeasuredSheet) -> tuple[Fault | None, list[str]]:
    """The fault if there is one, and remarks that need not stop the run."""
    if fault := _blank(sheet) or _pixels_changed(sheet) or _other_paper(history, sheet):
        return fault, []
    if sheet.plan.ages:
        return None, []  # A wet print is expected to be off.
    if sheet.plan.kind == "separation":
        return diagnose_inks(profile, measure_inks(profile, sheet))
    if sheet.plan.kind == "survey":
        return _starved_witness(history, sheet), []
    return _diagnose_wedge(history, sheet) or _falling_behind(history, sheet), []


def _blank(sheet: MeasuredSheet) -> Fault | None:
    if np.ptp(sheet.steps.lab[:, 0]) > 10:
        return None
    return Fault("dead_channel", "every patch reads alike, so no ink reached the paper", UNCLOG)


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
    change, limit = now - then, _ANOTHER_PAPER
    if history.unattended and sheet.plan.kind != "check":
        limit = _ANOTHER_PAPER_UNATTENDED
        if history.known_drift is not None and not history.has_seen_the_printer:
            change -= history.known_drift[0]
    if np.linalg.norm(change) < limit:
        return None
    finding = (
        f"its paper reads L* {now[0]:.1f}, b* {now[2]:.1f}, but that of sheet {before[-1].id} read "
        f"L* {then[0]:.1f}, b* {then[2]:.1f}"
    )
    remedy = "Load the same paper and calibrate the instrument, or start anew with --fresh if the paper changed."
    return Fault("paper", finding, remedy)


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
    return clog(weakest, flow) if flow < (_FLOW_WITHIN_A_RUN if same_run else _FLOW_SINCE_RELEASE) else None


def _falling_behind(history: History, sheet: MeasuredSheet) -> Fault | None:
    """A smaller loss, which only shows against an earlier print of much the same curve."""
    if not history.earlier:
        return None
    loss = SUSPECT_LOSS if history.unattended and sheet.plan.kind != "check" else SURE_LOSS
    weak = starved(history, sheet, change_since_last_seen(history, sheet), loss)
    return replace(clog(*next(iter(weak.items()))), channels=tuple(weak)) if weak else None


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
        return clog(channel, float(flow))

    if plan.kind == "check" or np.sum(np.abs(miss[:, 0]) > plan.allowance[steps.rows]) < 3:
        return None
    worst = miss[np.abs(miss[:, 0]).argmax(), 0]
    finding = (
        f"it is up to {abs(worst):.1f} L* {'lighter' if worst > 0 else 'darker'} than the sheets before it "
        "predict, and no single ink explains that: the print may have been colour-managed"
    )
    return Fault("shifted", finding, _UNMANAGE)
