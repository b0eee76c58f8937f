"""Whether a well-read sheet was printed as planned, and if not, why."""

from dataclasses import replace

import numpy as np

from inkd._findings import Finding
from inkd.arrays import FloatArray
from inkd.colour.difference import delta_e76
from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS
from inkd.procedures._start import keeps_to_one_curve
from inkd.procedures.design.ramp_sheet import measure_inks
from inkd.procedures.design.wedge import LEAST_ALLOWANCE
from inkd.procedures.faults._paper import is_on_other_white, other_paper, without_white
from inkd.procedures.faults._weak_inks import strengths_beside_other_paper
from inkd.procedures.faults.clogs import (
    SURE_LOSS,
    SUSPECT_LOSS,
    change_since_last_seen,
    flow_effect,
    judged_axes,
    residual_of,
    starved,
    tells_inks_apart,
)
from inkd.procedures.faults.ink_order import UNCLOG, clog, diagnose_inks
from inkd.procedures.faults.presets import naming_a_preset
from inkd.procedures.records import Fault, History, MeasuredSheet
from inkd.procedures.twin.fit import teaching_a_twin
from inkd.procedures.verdicts.banding import stretch

_UNMANAGE = "Print the TIFF untagged and unscaled, through its own .quad, with colour management off."
# The least flow, next to the other inks, that is still no clog: within a run, and since a release.
_FLOW_WITHIN_A_RUN, _FLOW_SINCE_RELEASE = 0.8, 0.62
# The same between two papers, which alone change an ink's strength by less.
_FLOW_ON_ANOTHER_PAPER = 0.75
_INVISIBLE = 3.0
# In L*: the range of a sheet with no ink, and how much darker than its lightest patch an inked blank is.
_BLANK_SHEET, _INKED_BLANK = 10, 8
# A witness patch must be this many times the noise below paper. The others' flow is believed within this range.
_WITNESS_DEVIATIONS, _BELIEVABLE_FLOW = 20, (0.5, 1.25)
_CLOGGED_FLOWS, _DRIFTED_FLOWS = np.arange(0, 0.95, 0.08), np.arange(0.6, 1.4, 0.04)
# A clog must leave less than this share of the sum of squares that drift does.
_BETTER_THAN_DRIFT = 0.4
_FEWEST_STEPS_SHIFTED = 3
# As a share of the planned fall in L* from paper to black.
_LEAST_BLACK = 0.5
# In L*. The real curves seen turn back by a few tenths at most.
_HUMP = 2.5


def diagnose_print(profile: Profile, history: History, sheet: MeasuredSheet) -> tuple[Fault | None, list[str]]:
    """The fault if there is one, and remarks that need not stop the run."""
    if fault := misprinted(sheet) or other_paper(profile, history, sheet):
        return fault, []
    if sheet.plan.ages or sheet.plan.kind == "blocking test":
        return None, []  # A wet print is expected to be off, and an ink may well block nothing.
    if sheet.plan.kind == "swatches":
        return diagnose_swatches(sheet), []
    remarks: list[str] = []
    if sheet.plan.kind in ("separation", "probe"):
        inks = measure_inks(profile, sheet)
        fault, remarks = diagnose_inks(profile, inks)
        if fault and not history.trusted():
            fault = naming_a_preset(profile, inks, fault)
        fault = fault or _weaker_than_elsewhere(profile, history, sheet)
        if fault or sheet.plan.kind == "separation" or not history.trusted():
            return fault, remarks
    if sheet.plan.kind == "survey":
        return _starved_witness(history, sheet), []
    if sheet.inspection.is_mirrored and not tells_inks_apart(profile, sheet) and teaching_a_twin(history.trusted()):
        return _without_black(sheet), []  # Any other change may be the darkroom's.
    if sheet.plan.is_base_wedge and not teaching_a_twin(history.trusted()):
        return _without_black(sheet) or _humped(profile, sheet), []
    fault = _clogged(profile, history, sheet) or _without_black(sheet) or _shifted(sheet)
    return fault or _falling_behind(profile, history, sheet), remarks


def _as_a_weaker_black(profile: Profile, history: History, sheet: MeasuredSheet, fault: Fault) -> Finding | None:
    """Whoever asks for an earlier look expects that black has aged, so a moderate loss in it is only warned of."""
    if not (profile.like and profile.asked_like and fault.kind == "dead_channel" and sheet.plan.kind == "proof"):
        return None
    black = sheet.plan.quad.channels[int(sheet.plan.quad.counts[-1].argmax())]
    if fault.channels != (black,) or _clogged(profile, history, sheet) or _without_black(sheet) or _shifted(sheet):
        return None
    text = f"The black in {black} is weaker than when it was last measured, and the curve allows for that."
    return Finding("weak_channel", text, {"channel": black})


def misprinted(sheet: MeasuredSheet) -> Fault | None:
    """So badly that its patches are not the mixtures planned."""
    return _blank(sheet) or _the_other_way_round(sheet) or _pixels_changed(sheet)


def _blank(sheet: MeasuredSheet) -> Fault | None:
    if np.ptp(sheet.steps.lab[:, L_STAR]) > _BLANK_SHEET:
        return None
    return Fault("dead_channel", "every patch reads alike, so no ink reached the paper", UNCLOG)


def _the_other_way_round(sheet: MeasuredSheet) -> Fault | None:
    lightness = sheet.steps.lab[:, L_STAR]
    if lightness[0] > lightness.min() + _INKED_BLANK or lightness[0] > lightness.max() - _BLANK_SHEET:
        return None
    if sheet.inspection.is_mirrored:
        remedy = "Measure the contact print, and do not invert the sheet. For ordinary prints, leave `negative` out."
        return Fault("wrong_sheet", "more ink reads darker, as on the film itself or on an ordinary print", remedy)
    remedy = "If it is one, write negative = true. If not, see that nothing inverts the sheet."
    return Fault("colour_managed", "more ink reads lighter, as in the contact print of a negative", remedy)


def _pixels_changed(sheet: MeasuredSheet) -> Fault | None:
    steps = sheet.steps
    blank = np.isin(steps.rows, [0, *sheet.plan.guards])
    if steps.lab[blank, L_STAR].min() > steps.lab[:, L_STAR].max() - _INKED_BLANK:
        return None
    finding = "patches that should be blank carry ink, so the print was colour-managed or used another curve"
    return Fault("colour_managed", finding, _UNMANAGE)


def _weaker_than_elsewhere(profile: Profile, history: History, sheet: MeasuredSheet) -> Fault | None:
    """A paper's first sheet has only the printer's other papers to be compared with."""
    strengths = strengths_beside_other_paper(profile, history, sheet)
    weak = sorted((ink for ink in strengths if strengths[ink] < _FLOW_ON_ANOTHER_PAPER), key=strengths.__getitem__)
    if not (weak and (other := history.background.other_paper)) or history.background.is_fresh:
        return None
    finding = (
        f"next to the other inks, channel {weak[0]} is {1 - strengths[weak[0]]:.0%} weaker than for {other.profile}"
    )
    return Fault("dead_channel", finding, f"If it holds another ink now, start from nothing. {UNCLOG}", tuple(weak))


def _starved_witness(history: History, sheet: MeasuredSheet) -> Fault | None:
    """Compares the survey's patch of each ink alone with the same patch on the sheet of ramps."""
    design, position, steps = sheet.plan.design, sheet.plan.position, sheet.steps
    assert design and position is not None
    flows = {}
    for step in np.flatnonzero(np.isnan(position[steps.rows])):
        channel = design.channels[int(sheet.plan.quad.counts[steps.rows[step]].argmax())]
        ink = design.inks[channel]
        amount, before = ink.amounts[ink.witness], ink.lab[ink.witness, L_STAR]
        if ink.response.paper - before > _WITNESS_DEVIATIONS * steps.noise[L_STAR]:
            change = steps.lab[step, L_STAR] - before - (steps.paper[L_STAR] - ink.response.paper)
            flows[channel] = float(ink.response.amount_for(ink.response.lightness(amount) + change) / amount)
    if not flows:
        return None
    weakest = min(flows, key=flows.__getitem__)
    others = [flow for channel, flow in flows.items() if channel != weakest]
    flow = flows[weakest] / float(np.clip(np.median([*others, 1.0]), *_BELIEVABLE_FLOW))
    same_run = any(earlier.id == design.separation for earlier in history.sheets)
    return clog(weakest, flow) if flow < (_FLOW_WITHIN_A_RUN if same_run else _FLOW_SINCE_RELEASE) else None


def _falling_behind(profile: Profile, history: History, sheet: MeasuredSheet) -> Fault | None:
    """A smaller loss, which only shows against an earlier print of much the same curve."""
    if not history.earlier:
        return None
    change, is_other_white = change_since_last_seen(profile, history, sheet), is_on_other_white(history, sheet)
    if sheet.plan.kind == "check" and is_other_white:
        return None  # The check's assessment names the paper as well as any clog.
    is_wary = history.unattended and not (is_other_white or history.background.are_checks_unconfirmed)
    loss = SUSPECT_LOSS if is_wary and sheet.plan.kind != "check" else SURE_LOSS
    change = without_white(sheet, change) if is_other_white else change
    weak = starved(profile, history.trusted(), sheet, change, loss, history.background.refilled)
    return replace(clog(*next(iter(weak.items()))), channels=tuple(weak)) if weak else None


def _clogged(profile: Profile, history: History, sheet: MeasuredSheet) -> Fault | None:
    """Which loss of flow, in one ink or in all of them, would have printed this?"""
    residual = residual_of(profile, history, sheet)[:, judged_axes(profile)]
    if np.abs(residual).max() < LEAST_ALLOWANCE or not tells_inks_apart(profile, sheet):
        return None
    channels, effect = flow_effect(profile, history.trusted(), sheet)

    def best(which: FloatArray, flows: FloatArray) -> tuple[float, float]:
        squares = np.sum((residual - effect(1 + np.outer(flows - 1, which))) ** 2, axis=(1, 2))
        return float(squares.min()), float(flows[squares.argmin()])

    alone = zip(np.eye(len(channels)), channels, strict=True)
    squares, flow, channel = min((*best(which, _CLOGGED_FLOWS), channel) for which, channel in alone)
    drift, _ = best(np.ones(len(channels)), _DRIFTED_FLOWS)
    least_flow = _FLOW_WITHIN_A_RUN if history.has_seen_the_printer else _FLOW_SINCE_RELEASE
    if squares < _BETTER_THAN_DRIFT * drift and flow < least_flow:
        return clog(channel, flow)
    return None


def _without_black(sheet: MeasuredSheet) -> Fault | None:
    """With several inks gone no single one explains the sheet, but nothing else takes the black away."""
    plan, lightness = sheet.plan, sheet.steps.lab[:, L_STAR]
    planned = plan.expected[0, L_STAR] - plan.expected[-1, L_STAR]
    if plan.kind == "probe" or lightness[0] - lightness[-1] > _LEAST_BLACK * planned:
        return None
    channel = plan.quad.channels[int(plan.quad.counts[-1].argmax())]
    finding = f"its black reads L* {lightness[-1]:.0f}, so channel {channel} and perhaps others print little or nothing"
    return Fault("dead_channel", finding, UNCLOG, (channel,))


def _humped(profile: Profile, sheet: MeasuredSheet) -> Fault | None:
    """Nothing predicts a curve's first wedge, but no curve is made to turn lighter on its way to black."""
    rows, lightness = sheet.steps.rows, sheet.steps.lab[:, L_STAR]
    falling = slice(int(lightness.argmin()) + 1)
    rises = (lightness - np.minimum.accumulate(lightness))[falling]
    top = int(rises.argmax())
    if rises[top] < _HUMP or lightness[:top].min() < lightness.min() + _HUMP:
        return None
    quad, start = sheet.plan.quad, rows[lightness[:top].argmin()]
    gained = dict(zip(quad.channels, quad.amounts[rows[top]] - quad.amounts[start], strict=True))
    channel = max(profile.blockers or profile.inks_used, key=lambda c: gained[c] * profile.inks[c].strength)
    where = stretch(BLACKNESS[start], BLACKNESS[rows[top]])
    finding = f"it turns back by {rises[top]:.0f} L* {where}, where channel {channel} should take over"
    return Fault("dead_channel", finding, f"{UNCLOG} If it shows none, the curve is for other inks.", (channel,))


def _shifted(sheet: MeasuredSheet) -> Fault | None:
    plan, steps = sheet.plan, sheet.steps
    residual = (steps.lab - plan.expected[steps.rows])[:, 0]
    if plan.kind != "proof" or plan.allowance is None or (sheet.inspection.is_mirrored and keeps_to_one_curve(sheet)):
        return None
    if np.sum(np.abs(residual) > plan.allowance[steps.rows]) < _FEWEST_STEPS_SHIFTED:
        return None
    worst = residual[np.abs(residual).argmax()]
    finding = (
        f"it is up to {abs(worst):.1f} L* {'lighter' if worst > 0 else 'darker'} than the sheets before it "
        "predict, and no single ink explains that: the print may have been colour-managed"
    )
    is_negative = sheet.inspection.is_mirrored
    return Fault(
        "shifted", finding, f"Keep exposure and development the same. {_UNMANAGE}" if is_negative else _UNMANAGE
    )


def diagnose_swatches(sheet: MeasuredSheet) -> Fault | None:
    if sheet.bands is None:
        return Fault("no_tone", "the readings have no spectra", "Export spectra as well as Lab.")
    amounts, visible = sheet.plan.quad.amounts[sheet.steps.rows], delta_e76(sheet.steps.paper, sheet.steps.lab)
    alone = (amounts > 0) & (amounts == amounts.sum(axis=1, keepdims=True))
    for channel, patches in zip(sheet.plan.quad.channels, alone.T, strict=True):
        if patches.any() and visible[patches].max() < _INVISIBLE:
            return Fault("dead_channel", f"{channel} left no mark", UNCLOG, (channel,))
    return None
