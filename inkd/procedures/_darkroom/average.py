"""The average contact print. Each print has an exposure and a contrast of its own, which are not the curve's fault."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.colour.lab import L_STAR
from inkd.curves.quad import BLACKNESS
from inkd.curves.targets import mirrored
from inkd.models.grey._process import Difference, Process
from inkd.procedures.records import MeasuredSheet

# In stops, and as shares of the density: two prints that are further apart were not made in the same way.
_OTHER_LIGHT, _OTHER_CONTRAST, _OTHER_DEPTH = 0.5, 0.15, 0.12
# The share of those that a check may differ by.
_ON_ANOTHER_DAY = 0.5
# A patch tells the light that it had only between these shares of the way from black to white.
_TELLING, _FEWEST_TELLING = (0.06, 0.94), 3
# So that a stretch of a base curve where the inks only change places still has some length.
_LEAST_RISE = 0.05
_REMEMBERED = 16


@dataclass(frozen=True, eq=False)
class AveragePrint:
    """`process` is the curve of the latest base `wedge`, and `prints` say how each print in the average differs."""

    wedge: MeasuredSheet
    process: Process
    prints: tuple[Difference, ...]

    @property
    def mean(self) -> Difference:
        return Difference(*np.mean([each.values for each in self.prints], axis=0))

    @property
    def spread(self) -> float:
        """In L*: the most by which two of the prints differ in any tone."""
        blocked = blocked_along(self.wedge)
        return float(np.ptp([self.process.lightness(blocked, each) for each in self.prints], axis=0).max())

    def difference_of(self, sheet: MeasuredSheet) -> Difference:
        return _difference(self.wedge, sheet)

    def is_unlike_the_wedge(self, sheet: MeasuredSheet) -> bool:
        return _are_unlike(self.process, self.difference_of(sheet), Difference())

    def blocked(self, sheet: MeasuredSheet, rows: IntArray) -> FloatArray:
        return _blocked(self.wedge, sheet, rows)

    def change(self, sheet: MeasuredSheet, rows: IntArray, then: Difference) -> FloatArray:
        """In mirrored L*: what these rows of the sheet would gain, had it been printed as `then` says."""
        blocked = self.blocked(sheet, rows)
        return self.process.lightness(blocked, self.difference_of(sheet)) - self.process.lightness(blocked, then)

    def as_average(self, sheet: MeasuredSheet) -> MeasuredSheet:
        lab = _evened(sheet).lab.copy()
        lab[:, L_STAR] += self.change(sheet, sheet.rows, self.mean)
        return replace(sheet, inspection=replace(sheet.inspection, lab=lab, coating=None))


def average_print(sheets: Sequence[MeasuredSheet]) -> AveragePrint | None:
    """Of the latest run's prints and a check just before them, back to the last change in how they were made.

    None unless the sheets are contact prints along one curve.
    """
    if not (wedges := [sheet for sheet in sheets if sheet.plan.is_base_wedge and sheet.inspection.is_mirrored]):
        return None
    wedge, latest = wedges[-1], sheets[-1]
    recent = list(takewhile(lambda sheet: sheet.run == latest.run and _is_on_the_curve(sheet), reversed(sheets)))
    prints = [_difference(wedge, sheet) for sheet in recent]
    if recent and recent[-1] is wedge and (first := _of_the_blocking_test(wedge)):
        prints.append(first)
    process = process_of(wedge)
    alike = tuple(takewhile(lambda each: not _are_unlike(process, each, prints[0]), prints))
    average = AveragePrint(wedge, process, alike or (Difference(),))
    before = sheets[-len(recent) - 1] if 0 < len(recent) == len(alike) < len(sheets) else None
    if before and before.plan.kind == "check" and latest.plan.kind != "check":
        # It is of another day, and may itself have led to a change in the darkroom.
        check = _difference(wedge, before)
        if not _are_unlike(process, check, average.mean, _ON_ANOTHER_DAY):
            return replace(average, prints=(*alike, check))
    return average


def on_the_average_print(sheets: Sequence[MeasuredSheet]) -> list[MeasuredSheet]:
    """For a twin: a negative's sheets since its latest base wedge, as the average print would have shown them."""
    if not (average := average_print(sheets)):
        return list(sheets)
    return [average.as_average(sheet) for sheet in sheets[sheets.index(average.wedge) :] if _is_on_the_curve(sheet)]


def _are_unlike(process: Process, one: Difference, other: Difference, share: float = 1.0) -> bool:
    apart = Difference(*(one.values - other.values) / share)
    is_other_chemistry = abs(apart.contrast) > _OTHER_CONTRAST or abs(apart.depth) > _OTHER_DEPTH
    return abs(apart.in_the_middle) * process.stops > _OTHER_LIGHT or is_other_chemistry


def blocked_along(wedge: MeasuredSheet) -> FloatArray:
    """The film's density at each row. Without a blocking test, more ink of any kind is taken to block more."""
    if wedge.plan.blocked is not None:
        return wedge.plan.blocked
    ink = np.maximum.accumulate(wedge.plan.quad.amounts.sum(axis=1))
    return np.asarray((ink - ink[0]) / ink[-1] + _LEAST_RISE * BLACKNESS)


@lru_cache(_REMEMBERED)
def process_of(wedge: MeasuredSheet) -> Process:
    return Process(blocked_along(wedge)[wedge.steps.rows], mirrored(wedge.steps.lab[:, L_STAR]))


def _is_on_the_curve(sheet: MeasuredSheet) -> bool:
    return sheet.plan.kind in ("proof", "check")


def _blocked(wedge: MeasuredSheet, sheet: MeasuredSheet, rows: IntArray) -> FloatArray:
    assert sheet.plan.position is not None
    return np.asarray(np.interp(sheet.plan.position[rows], BLACKNESS, blocked_along(wedge)))


def _evened(sheet: MeasuredSheet) -> MeasuredSheet:
    """With its coat's unevenness allowed for, and nothing else."""
    if not (coating := sheet.inspection.coating) or coating.by_chance is None:
        return sheet
    return replace(sheet, inspection=replace(sheet.inspection, coating=replace(coating, by_chance=None)))


@lru_cache(_REMEMBERED)
def _difference(wedge: MeasuredSheet, sheet: MeasuredSheet) -> Difference:
    if sheet is wedge:
        return Difference()
    steps = _evened(sheet).steps
    return process_of(wedge).difference(_blocked(wedge, sheet, steps.rows), mirrored(steps.lab[:, L_STAR]))


@lru_cache(_REMEMBERED)
def _of_the_blocking_test(wedge: MeasuredSheet) -> Difference | None:
    """The first wedge repeats some of its patches, and its plan holds what they read there."""
    process, now, then = process_of(wedge), [], []
    for patches in wedge.plan.flow_patches:
        for row, lab in zip(patches.rows, patches.lab, strict=True):
            copies = wedge.lab[wedge.rows == row, L_STAR]
            if not np.isnan(copies).all():
                now.append(np.nanmean(copies))
                then.append(lab[L_STAR])
    lightness = mirrored(np.array(now))
    share = (lightness - process.black) / (process.white - process.black)
    is_telling = (share > _TELLING[0]) & (share < _TELLING[1])
    if is_telling.sum() < _FEWEST_TELLING:
        return None
    blocked = np.append(0.0, process.blocked_for(lightness[is_telling]))
    as_tested = mirrored(np.append(wedge.plan.expected[0, L_STAR], np.array(then)[is_telling]))
    return process.difference(blocked, as_tested, are_few=True)
