"""A wedge through the base curve, then proofs with its rows moved until one passes."""

from dataclasses import replace

import numpy as np

from inkd._findings import Finding, found
from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, ROWS
from inkd.curves.targets import linear_lightness
from inkd.models.twin.model import Twin
from inkd.procedures._darkroom.method import release_or_print
from inkd.procedures.base_curve.blocking import plan_blocking_sheet, plan_first_negative
from inkd.procedures.base_curve.sheets import design_of, plan_survey, plan_wedge
from inkd.procedures.base_curve.solver import move_rows
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design
from inkd.procedures.design.patch_quad import TYPICAL_ENDS
from inkd.procedures.records import Decision, History, MeasuredSheet, Plan, Print, Release
from inkd.procedures.twin._present import twin_ahead
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.method import release_or_prove
from inkd.procedures.verdicts.stopping import black_point_past
from inkd.procedures.verdicts.tolerance import judge, judge_sheet

# The curve's own toner is kept while the tone stays within this share of the tolerance.
_TONE_WILL_DO = 0.8
# In L*: the error from which a clog is worth a thought.
_SUSPICIOUSLY_LIGHT = 5.0


def current_design(profile: Profile, history: History) -> Design | None:
    """None until a wedge has shown it."""
    wedges = _base_wedges(history)
    if not (wedges and profile.base_curve):
        return wedges[0].plan.design if wedges else None
    return design_of(profile, profile.base_curve, _toners(profile) if history.trusted("survey") else ())


def best_guess(profile: Profile, history: History, design: Design) -> Curve:
    return move_rows(profile, twin_ahead(profile, history).lab, design)


def second_look(profile: Profile, history: History, surprise: MeasuredSheet) -> Plan:
    first = _base_wedges(history)[0].plan
    assert first.design
    return plan_wedge(profile, first.design, twin_of(profile, history.trusted()).lab(first.quad.amounts))


def refine(profile: Profile, history: History) -> Decision:
    if not (design := current_design(profile, history)):
        return _first_sheets(profile, history)
    twin = twin_ahead(profile, history)
    deepest = twin.lab(design.amounts(BLACKNESS, np.zeros(ROWS)))[:, L_STAR].min()
    if stop := black_point_past(profile, deepest, "the base curve"):
        return stop
    curve = move_rows(profile, twin.lab, design)
    decide = release_or_print if profile.target.negative else release_or_prove
    decision = decide(profile, history, twin, design, curve)
    if isinstance(decision, Release):
        noted = found("darkroom_noted", profile.darkroom and f"Darkroom: {profile.darkroom.rstrip('.')}.")
        return replace(decision, findings=(*decision.findings, *_account(profile, history, design), *noted))
    if profile.base_curve and profile.is_toned and not design.toners and _needs_toning(profile, twin, curve):
        toned = design_of(profile, profile.base_curve, _toners(profile))
        return Print(plan_survey(profile, twin, toned), f"the base curve with more and less {', '.join(toned.toners)}")
    return decision


def _first_sheets(profile: Profile, history: History) -> Print:
    if profile.base_curve:
        expected = np.outer(linear_lightness(BLACKNESS, *TYPICAL_ENDS[:, L_STAR]), [1.0, 0.0, 0.0])
        return Print(plan_wedge(profile, design_of(profile, profile.base_curve), expected), "the base curve as it is")
    if not (sheets := history.trusted("blocking test")):
        return Print(plan_blocking_sheet(profile), "each ink alone and all together, to see which block the exposure")
    return plan_first_negative(profile, sheets[-1])


def _base_wedges(history: History) -> list[MeasuredSheet]:
    return [sheet for sheet in history.trusted() if sheet.plan.is_base_wedge]


def _toners(profile: Profile) -> tuple[str, ...]:
    return tuple(c for c, ink in profile.inks_used.items() if ink.kind == "toner" and profile.is_toned)


def _needs_toning(profile: Profile, twin: Twin, curve: Curve) -> bool:
    verdict = judge(profile, BLACKNESS, twin.lab(curve.quad.amounts))
    return max(verdict.worst_tone or 0, verdict.worst_a or 0) > _TONE_WILL_DO * profile.tolerance.tone


def _account(profile: Profile, history: History, design: Design) -> tuple[Finding, ...]:
    """What became of the base curve, for the run that first saw it."""
    wedge = _base_wedges(history)[0]
    if wedge not in history.sheets or not profile.base_curve:
        return ()
    if profile.target.kind == "as-is":
        return found("look_kept", f"From now on the printer is held to the greys of sheet {wedge.id}.")
    if wedge is history.sheets[-1]:
        return found("base_curve_kept", "That is the base curve, unchanged.")
    verdict, polarity = judge_sheet(profile, wedge), polarity_of(profile.target)
    worst = int(np.abs(verdict.lightness_error).argmax())
    error = float(verdict.lightness_error[worst])
    way = polarity.with_less_ink if error > 0 else polarity.with_more_ink
    kept = f"its toning ({', '.join(design.toners)}) laid out anew" if design.toners else "its mixtures kept"
    account = (
        f"The base curve was {abs(error):.1f} L* too {way} at blackness {100 * verdict.blackness[worst]:.0f}, "
        f"and has had its rows moved and {kept}."
    )
    return found("light_base_curve" if error > _SUSPICIOUSLY_LIGHT else "base_curve_moved", account, error=error)
