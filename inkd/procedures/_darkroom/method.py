"""What follows a negative's first wedge: proofs, until another contact print would not help."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from inkd._actions import FRESH
from inkd._findings import Finding, in_words
from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS
from inkd.models.twin.model import Twin
from inkd.procedures._darkroom.average import AveragePrint, average_print, blocked_along
from inkd.procedures.base_curve.sheets import plan_wedge
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design
from inkd.procedures.records import Decision, History, MeasuredSheet, Offer, Print, Release, Stop
from inkd.procedures.twin.proof import plan_twin_proof
from inkd.procedures.verdicts.tolerance import judge, judge_sheet

# A fourth print would make the average only 13% surer.
_ENOUGH_PRINTS = 3
# As shares of the tolerance: two prints that differ by less will do, and a curve that would move by less stays.
_ALIKE, _NOT_WORTH_MOVING = 0.5, 0.1
# After this many proofs that no exposure or contrast explains, the fault is not the curve's.
_MOST_PROOFS = 3
# The range of n normal values is about this many standard deviations, from two values on.
_RANGE_IN_DEVIATIONS = (1.13, 1.69, 2.06, 2.33)
# The print has not reached paper white if it still gains this much L* after this blackness.
_STILL_GAINING, _NEARLY_THE_END = 0.7, 0.94


def release_or_print(profile: Profile, history: History, twin: Twin, design: Design, curve: Curve) -> Decision:
    """`twin` is that of the average print, and `curve` the best for it."""
    sheets = history.trusted()
    average, last = average_print(sheets), sheets[-1]
    assert average
    advice = _advice_of(last) if last in history.sheets else ()
    proof = plan_twin_proof(profile, history, twin, design, curve)
    if last in (*history.checks, *history.sheets) and average.is_unlike_the_wedge(last):
        wedge = plan_wedge(profile, design, twin.lab(average.wedge.plan.quad.amounts))
        reason = "the whole scale again, since the exposure, the chemistry or the ink has changed"
        return Print(replace(wedge, blocked=average.wedge.plan.blocked), reason, in_words(advice), advice)
    if last not in history.sheets or (last.plan.is_base_wedge and not _will_do_as_it_is(profile, average, last)):
        return Print(proof, "the curve itself", in_words(advice), advice)
    if last.plan.is_base_wedge:
        return Release(
            last, _basis(sheets, average), f"Sheet {last.id} proves the curve: {judge_sheet(profile, last)}."
        )

    steps = average.as_average(last).steps
    missed_by = float(np.abs(steps.lab - twin.lab(last.plan.quad.amounts[steps.rows]))[:, L_STAR].max())
    if missed_by > profile.tolerance.lightness + 3 * float(np.sqrt(steps.variance[:, L_STAR].max())):
        if sum(not sheet.plan.is_base_wedge for sheet in history.sheets if sheet.plan.kind == "proof") < _MOST_PROOFS:
            return Print(
                proof, "the curve again, since the last print had a shape of its own", in_words(advice), advice
            )
        message = (
            f"The contact prints differ by up to {missed_by:.1f} L* in ways that exposure and contrast do not explain, "
            "and another would not help. Keep the coating, the humidity and the developer the same."
        )
        return Stop("unsteady", message)
    count, has_room = len(average.prints), len(history.sheets) < profile.max_sheets
    are_alike = count > 1 and average.spread < _ALIKE * profile.tolerance.lightness
    if count < _ENOUGH_PRINTS and has_room and not are_alike:
        return Print(proof, "the curve on another coating, to find the average print", in_words(advice), advice)
    return _release(profile, sheets, average, twin, curve)


def _advice_of(sheet: MeasuredSheet) -> tuple[Finding, ...]:
    """Said before the next sheet, while it can still be followed."""
    return tuple(finding for finding in sheet.inspection.findings if finding.level == "warning")


def _will_do_as_it_is(profile: Profile, average: AveragePrint, wedge: MeasuredSheet) -> bool:
    """Someone's own curve is left alone."""
    return bool(profile.base_curve) and judge_sheet(profile, wedge).passes and average.spread == 0


def _release(profile: Profile, sheets: list[MeasuredSheet], average: AveragePrint, twin: Twin, curve: Curve) -> Release:
    last, basis, count = sheets[-1], _basis(sheets, average), len(average.prints)
    findings = (*_on_paper_white(profile, twin, average), *_on_the_variation(profile, average))
    error = judge(profile, BLACKNESS, twin.lab(last.plan.quad.amounts)).worst_lightness
    if error < _NOT_WORTH_MOVING * profile.tolerance.lightness and judge_sheet(profile, last).passes:
        message = f"Sheet {last.id} proves the curve: {judge_sheet(profile, last)}."
        return Release(last, basis, message, findings=findings)
    offer = Offer(curve.quad, profile.coated(curve.quad), curve.position, profile.tolerance, basis, is_centred=True)
    prints = f"the average of {count} contact prints" if count > 1 else "that one contact print"
    message = f"The curve is that of sheet {last.id}, moved by up to {error:.1f} L* to suit {prints}."
    return Release(last, basis, message, offer, findings)


def _basis(sheets: list[MeasuredSheet], average: AveragePrint) -> tuple[str, ...]:
    """The first wedge, which an "as-is" look is of, the latest, and the prints of the average."""
    first = next(sheet for sheet in sheets if sheet.plan.is_base_wedge)
    since = sheets[sheets.index(average.wedge) :]
    kept = (first, *since[:2], *since[-len(average.prints) :])
    return tuple(sheet.id for sheet in sheets if sheet in kept)


def _on_the_variation(profile: Profile, average: AveragePrint) -> Iterator[Finding]:
    if (count := len(average.prints)) < 2:
        return
    deviation = average.spread / _RANGE_IN_DEVIATIONS[min(count - 2, len(_RANGE_IN_DEVIATIONS) - 1)]
    text = f"These prints differ by up to {average.spread:.1f} L*, and another would hardly improve the curve."
    yield Finding("prints_vary", text, {"lightness": round(average.spread, 2), "prints": count})
    if (doubt := 2 * deviation / np.sqrt(count)) > profile.tolerance.lightness:
        text = f"The coatings vary so much that their average is only known to about {doubt:.1f} L*."
        yield Finding("coatings_vary", text, {"lightness": round(float(doubt), 2)})


def _on_paper_white(profile: Profile, twin: Twin, average: AveragePrint) -> Iterator[Finding]:
    blocked = blocked_along(average.wedge)
    lightness = twin.lab(average.wedge.plan.quad.amounts)[:, L_STAR]
    gain = np.interp(_NEARLY_THE_END * blocked[-1], blocked, lightness) - lightness[-1]
    if not profile.base_curve and gain > _STILL_GAINING:
        text = "The print was still getting lighter at the most ink, so it probably falls short of paper white."
        yield Finding("short_of_white", text, more_actions=(FRESH,))
