"""Testing an instrument on its readings of a ColorChecker Classic."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from inkd.arrays import FloatArray
from inkd.colour.checker import EDITIONS, PLACES
from inkd.errors import InputError

# In ΔE76, and for the greys in L*. Estimates that allow for an aged chart; not confirmed on an instrument.
_MOST_MEAN, _MOST_WORST, _MOST_WORST_GREY = 2.0, 5.0, 2.0
_ANOTHER_CHART = 12.0
_GREYS = slice(3, None, 4)


@dataclass(frozen=True, eq=False)
class ChartComparison:
    """`errors` is each reading less the Lab of the nearest `edition`, in the order of PLACES."""

    edition: str
    errors: FloatArray

    @property
    def distances(self) -> FloatArray:
        return np.asarray(np.linalg.norm(self.errors, axis=1))

    @property
    def worst_grey(self) -> float:
        return float(np.abs(self.errors[_GREYS, 0]).max())

    @property
    def is_sound(self) -> bool:
        are_colours_near = self.distances.mean() <= _MOST_MEAN and self.distances.max() <= _MOST_WORST
        return bool(are_colours_near and self.worst_grey <= _MOST_WORST_GREY)


def compare_with_chart(lab: FloatArray, name: str) -> ChartComparison:
    """The colours are far enough apart to be recognised, so they may be read in any order. `name` is their file's."""
    if len(lab) != len(PLACES) or np.isnan(lab).any():
        raise InputError(f"{name}: needs Lab or spectra of all 24 patches, once each, and has {len(lab)}.")
    comparisons = []
    for edition, reference in EDITIONS.items():
        _, order = linear_sum_assignment(np.linalg.norm(reference[:, None] - lab, axis=2))
        comparisons.append(ChartComparison(edition, lab[order] - reference))
    nearest = min(comparisons, key=lambda comparison: float(comparison.distances.mean()))
    if np.median(nearest.distances) > _ANOTHER_CHART:
        raise InputError(f"{name}: does not look like a ColorChecker Classic. Check the file.")
    return nearest
