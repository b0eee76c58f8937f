"""What a contact print says of the darkroom: its coat, its exposure, and on a check what has changed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from inkd._findings import Finding
from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves.targets import mirrored
from inkd.models.grey._process import Difference, Process
from inkd.models.grey._uneven_coat import unevenness
from inkd.procedures._darkroom.average import AveragePrint, average_print, process_of
from inkd.procedures._darkroom.exposure import on_the_exposure
from inkd.procedures.base_curve.blocking import process_of_blocking_test
from inkd.procedures.records import Coating, History, Inspection, MeasuredSheet
from inkd.sheets.sheet import Sheet

# In L*, from the lightest copy of one tone to the darkest.
_WORTH_SAYING = 1.5
# What careful hand coating still leaves to chance, at 2.5 standard deviations: in stops, and as a share of the density.
_STOPS_BY_CHANCE, _DEPTH_BY_CHANCE = 0.125, 0.03
# The light must explain this share of a change in the middle tones for the printer to be cleared of it.
_MOSTLY = 0.6


def coating_of(sheet: Sheet, lab: FloatArray) -> Coating:
    """`lab` is as it was read, in the sheet's order."""
    uneven = unevenness(sheet.rows, lab[:, L_STAR], sheet.layout.centres(len(sheet.rows)))
    return Coating(-uneven, np.nan_to_num(lab[:, 1:]))


def with_darkroom_findings(profile: Profile, history: History, sheet: MeasuredSheet) -> Inspection:
    inspection, coating = sheet.inspection, sheet.inspection.coating
    assert coating
    findings = list(_on_the_coat(sheet.id, coating))
    average = average_print(history.earlier if sheet.plan.kind == "check" else history.trusted())
    if process := _process_shown(profile, sheet, average):
        findings += on_the_exposure(process, sheet.id)
    if average and sheet.plan.kind == "check":
        coating = replace(coating, by_chance=-average.change(sheet, sheet.rows, _without_chance(average, sheet)))
    return replace(inspection, coating=coating, findings=(*inspection.findings, *findings))


def darkroom_change(history: History, check: MeasuredSheet) -> str:
    """What a check shows that no printer can have done, since bare film has no ink. Empty if there is nothing."""
    if not (average := average_print(history.earlier)):
        return ""
    change = Difference(*(average.difference_of(check).values - average.mean.values))
    stops = change.light * average.process.stops
    if abs(stops) > _STOPS_BY_CHANCE and abs(change.light) > _MOSTLY * abs(change.in_the_middle):
        return (
            f"The print has had about {abs(stops):.1f} stops {'more' if stops > 0 else 'less'} light than those behind "
            "the curve. That is the lamp, the time or the coating's speed, and not the printer."
        )
    if abs(change.depth) > _DEPTH_BY_CHANCE:
        return (
            f"The print's black is {abs(change.depth):.0%} {'deeper' if change.depth > 0 else 'weaker'} than in those "
            "behind the curve. That is the chemistry, the paper or the exposure, and not the printer."
        )
    return ""


def _without_chance(average: AveragePrint, check: MeasuredSheet) -> Difference:
    """The check as it would have printed, less what it may owe to its one coating."""
    found, own = average.difference_of(check).values, np.array([each.values for each in average.prints])
    contrast = float(np.std(own[:, 1], ddof=1)) if len(own) > 1 else 0.0
    most = np.array([_STOPS_BY_CHANCE / average.process.stops, contrast, _DEPTH_BY_CHANCE])
    change = found - average.mean.values
    return Difference(*(found - np.where(np.abs(change) > 2 * most, 0.0, np.clip(change, -most, most))))


def _process_shown(profile: Profile, sheet: MeasuredSheet, average: AveragePrint | None) -> Process | None:
    if sheet.plan.kind == "blocking test":
        return process_of_blocking_test(profile, sheet)
    if sheet.plan.is_base_wedge:
        return process_of(sheet)
    if not average or sheet.plan.position is None:
        return None
    # A proof hurries over the shoulder. Unless it was made otherwise, the wedge has shown that better.
    if not average.is_unlike_the_wedge(sheet):
        return average.process
    return Process(average.blocked(sheet, sheet.steps.rows), mirrored(sheet.steps.lab[:, L_STAR]))


def _on_the_coat(sheet: str, coating: Coating) -> Iterator[Finding]:
    if (span := float(np.ptp(coating.uneven))) >= _WORTH_SAYING:
        text = (
            f"On the print of sheet {sheet}, one tone differs by up to {span:.1f} L* from place to place. "
            "The curve allows for that, but a picture would show it."
        )
        yield Finding("uneven_coat", text, {"lightness": round(span, 1), "sheet": sheet})
