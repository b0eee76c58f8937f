"""What a blend of greys prints with more or less toner, pooled from every sheet that shows it.

A Gaussian process over position along the blend and toner level. Each sheet has an error of its own,
so a second sheet is averaged with the first instead of replacing it: that is what keeps the loop
from chasing the noise of one print.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from inkd.arrays import FloatArray, IntArray

# Candidates for (size in Lab units, length) of the blend's fine structure, and for the size of a sheet's error.
_DETAILS = ((0.15, 0.1), (0.5, 0.07), (1.5, 0.15), (1.5, 0.06), (4.0, 0.12))
_SHEET_ERRORS = (0.3, 0.7, 1.6)
_STRAY_DEVIATIONS = 4.5


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry per step of any sheet.

    `level` is toner relative to the widest bracket. `miss` is the reading minus the first guess, and
    `variance` its noise. `staleness` is the variance of the printer's drift since that sheet.
    """

    position: FloatArray
    level: FloatArray
    miss: FloatArray
    variance: FloatArray
    sheet: IntArray
    staleness: FloatArray


class Correction:
    """The learned error of the first guess in one Lab coordinate. `scale` is its unsteadiness next to L*'s."""

    def __init__(self, seen: Observations, scale: float) -> None:
        self._seen = seen
        position, level = seen.position, seen.level
        swing = _swing(position, position) * scale**2
        same_sheet = seen.sheet[:, None] == seen.sheet
        drift = np.minimum.outer(seen.staleness, seen.staleness) * swing
        # The constant is the instrument's calibration, which differs from day to day.
        base = drift + 0.1**2 * same_sheet + np.diag(seen.variance)
        shapes = {detail: _shape(position, level, position, level, *detail) for detail in _DETAILS}

        def covariance(choice: tuple[tuple[float, float], float]) -> FloatArray:
            total: FloatArray = base + shapes[choice[0]] + choice[1] ** 2 * swing * same_sheet
            return total

        choice = min(product(_DETAILS, _SHEET_ERRORS), key=lambda c: _surprise(covariance(c), seen.miss))
        self._detail, self._sheet_error = choice[0], choice[1] * scale
        self._precision = _inverse(chosen := covariance(choice))
        # A step that all the others contradict is a flaw on the sheet.
        spread = np.diag(self._precision) ** -0.5
        left_out = self._precision @ seen.miss * spread**2
        if (stray := np.abs(left_out) > _STRAY_DEVIATIONS * spread).any():
            self._precision = _inverse(chosen + np.diag(stray * left_out**2))
        self._weights = self._precision @ seen.miss

    def __call__(self, position: FloatArray, level: FloatArray) -> FloatArray:
        return self._towards(position, level) @ self._weights

    def doubt(self, position: FloatArray, level: FloatArray) -> FloatArray:
        """The standard deviation of what one more sheet would read."""
        towards = self._towards(position, level)
        prior = np.diag(_shape(position, level, position, level, *self._detail))
        unknown = np.maximum(prior - np.sum(towards @ self._precision * towards, axis=1), 0.0)
        doubt: FloatArray = np.sqrt(unknown + (self._sheet_error * _sensitivity(position)) ** 2)
        return doubt

    def _towards(self, position: FloatArray, level: FloatArray) -> FloatArray:
        return _shape(position, level, self._seen.position, self._seen.level, *self._detail)


def _shape(
    p1: FloatArray, u1: FloatArray, p2: FloatArray, u2: FloatArray, size: float, length: float
) -> FloatArray:
    apart = np.abs(p1[:, None] - p2)
    scaled = np.sqrt(5) * apart / length
    fine = size**2 * (1 + scaled + scaled**2 / 3) * np.exp(-scaled)
    broad = 3.0**2 * np.exp(-0.5 * (apart / 0.25) ** 2)
    # Nothing without toner, then roughly in proportion to it.
    toner = np.outer(u1, u2) * (1 + np.exp(-0.5 * ((u1[:, None] - u2) / 0.7) ** 2)) / 2
    shape: FloatArray = broad + fine + toner * (broad + 0.25 * fine)
    return shape


def _sensitivity(position: FloatArray) -> FloatArray:
    """A change in ink flow shows most in the mid-tones: not on paper, and little in saturated black."""
    return np.asarray(2 * np.sqrt(position) * (1.04 - position) ** 0.6, dtype=np.float64)


def _swing(p1: FloatArray, p2: FloatArray) -> FloatArray:
    """All inks varying together, and each alone over its part of the scale."""
    apart = p1[:, None] - p2
    alike = 0.6 * np.exp(-0.5 * (apart / 0.6) ** 2) + 0.4 * np.exp(-0.5 * (apart / 0.13) ** 2)
    swing: FloatArray = np.outer(_sensitivity(p1), _sensitivity(p2)) * alike
    return swing


def _surprise(covariance: FloatArray, values: FloatArray) -> float:
    """Twice the negative log likelihood, less a constant."""
    factor = cho_factor(covariance, check_finite=False)
    return float(values @ cho_solve(factor, values) + 2 * np.log(np.diag(factor[0])).sum())


def _inverse(covariance: FloatArray) -> FloatArray:
    return np.asarray(cho_solve(cho_factor(covariance), np.eye(len(covariance))), dtype=np.float64)
