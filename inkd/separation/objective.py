"""What counts against a choice of paper and inks."""

from typing import Literal

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.separation.quantize import Palette

Objective = Literal["balanced", "published"]
# The picture's shadows and highlights are this share of it each.
_ENDS = 0.03
# To lose this much of the range of L* costs as much in ΔE. It goes by the square, since every print loses some.
_RANGE_COSTS_ITSELF = 80.0
# What a change of a* and b* in the highlights costs, beside its part in the mean.
_TINT_WEIGHT = 0.25


class Faults:
    """Those that a mean ΔE76 overlooks and the eye does not: lost tonal range, and tinted highlights."""

    def __init__(self, palette: Palette) -> None:
        self._lab, lightness = palette.lab, palette.lab[:, 0]
        self._shadows, self._highlights = (_first(np.argsort(way * lightness), palette.weights) for way in (1, -1))

    def __call__(self, preview: FloatArray) -> float:
        """In ΔE, for the Lab that the palette's colours are mapped to."""
        change = preview - self._lab
        lost = max(float((self._shadows - self._highlights) @ change[:, 0]), 0.0)
        tint = float(self._highlights @ np.hypot(change[:, 1], change[:, 2]))
        return lost**2 / _RANGE_COSTS_ITSELF + _TINT_WEIGHT * tint


def _first(order: IntArray, weights: FloatArray) -> FloatArray:
    """Weights that add up to one, over the colours that make up the first of the picture in this order."""
    taken = np.zeros(len(weights))
    taken[order] = np.diff(np.minimum(np.cumsum(weights[order]), _ENDS), prepend=0.0)
    return np.asarray(taken / taken.sum())
