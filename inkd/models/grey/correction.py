"""What a blend of greys prints with more or less toner, pooled from every sheet that shows it.

A Gaussian process over position along the blend and toner level. Each sheet has an error of its own,
so a second sheet is averaged with the first instead of replacing it: that is what keeps the loop
from chasing the noise of one print.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from inkd.arrays import FloatArray, IntArray

# The sizes, in Lab units, that the readings choose from: one line for each of `_patterns`, in its order.
_SIZES = (
    (3.0,),
    (1.5, 0.7, 4.0),
    (0.1, 0.02, 0.25, 0.6, 1.5),
    (0.5,),
    (3.0, 1.0, 8.0),
    (0.3, 0.05, 1.0, 3.0),
)
_SHEET_ERRORS = (0.35, 0.7, 1.6)
_STRAY_DEVIATIONS = 4.5


@dataclass(frozen=True, eq=False)
class Mixtures:
    """`level` is toner relative to the survey's bracket, and `effect` what the first guess makes of it."""

    position: FloatArray
    level: FloatArray
    effect: FloatArray


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry per step of any sheet.

    `miss` is the reading minus the first guess, and `variance` its noise. `staleness` is the variance
    of the printer's drift since that sheet.
    """

    mixtures: Mixtures
    miss: FloatArray
    variance: FloatArray
    sheet: IntArray
    staleness: FloatArray


class Correction:
    """The learned error of the first guess in one Lab coordinate. `scale` is its unsteadiness next to L*'s."""

    def __init__(self, seen: Observations, scale: float) -> None:
        self._seen = printed = seen.mixtures
        swing = _swing(printed.position) * scale**2
        same_sheet = seen.sheet[:, None] == seen.sheet
        drift = np.minimum.outer(seen.staleness, seen.staleness) * swing
        # The constant is the instrument's calibration, which differs from day to day.
        noise = drift + 0.1**2 * same_sheet + np.diag(seen.variance)
        parts = np.array([*_patterns(printed, printed), swing * same_sheet])
        # One sheet cannot tell its own error from the blend's, and would explain real structure away.
        sheet_errors = _SHEET_ERRORS[:1] if same_sheet.all() else _SHEET_ERRORS
        sizes = _likeliest_sizes(parts, noise, seen.miss, sheet_errors)
        self._variances, self._sheet_error = sizes[:-1] ** 2, sizes[-1] * scale

        covariance = noise + np.tensordot(sizes**2, parts, 1)
        self._precision = _inverse(covariance)
        # A step that all the others contradict is a flaw on the sheet. The ends have too few neighbours to say.
        spread = np.diag(self._precision) ** -0.5
        left_out = self._precision @ seen.miss * spread**2
        stray = (np.abs(left_out) > _STRAY_DEVIATIONS * spread) & (np.abs(printed.position - 0.5) < 0.48)
        if stray.any():
            self._precision = _inverse(covariance + np.diag(stray * left_out**2))
        self._weights = self._precision @ seen.miss

    def __call__(self, mixtures: Mixtures) -> FloatArray:
        return self._covariance(mixtures, self._seen) @ self._weights

    def doubt(self, mixtures: Mixtures) -> FloatArray:
        """The standard deviation of what one more sheet would read."""
        towards = self._covariance(mixtures, self._seen)
        prior = np.diag(self._covariance(mixtures, mixtures))
        unknown = np.maximum(prior - np.sum(towards @ self._precision * towards, axis=1), 0.0)
        doubt: FloatArray = np.sqrt(unknown + (self._sheet_error * _sensitivity(mixtures.position)) ** 2)
        return doubt

    def _covariance(self, one: Mixtures, other: Mixtures) -> FloatArray:
        return np.tensordot(self._variances, np.array(_patterns(one, other)), 1)


def _likeliest_sizes(
    parts: FloatArray, noise: FloatArray, miss: FloatArray, sheet_errors: tuple[float, ...]
) -> FloatArray:
    """One size at a time, twice over."""
    choices = (*_SIZES, sheet_errors)
    sizes = np.array([options[0] for options in choices])
    least = _surprise(noise + np.tensordot(sizes**2, parts, 1), miss)
    for index in 2 * list(range(len(choices))):
        covariance, current = noise + np.tensordot(sizes**2, parts, 1), sizes[index]
        for size in set(choices[index]) - {current}:
            if (surprise := _surprise(covariance + (size**2 - current**2) * parts[index], miss)) < least:
                least, sizes[index] = surprise, size
    return sizes


def _patterns(one: Mixtures, other: Mixtures) -> list[FloatArray]:
    """Covariances of the greys' broad, medium and fine structure; of a factor on the toner's guessed
    effect; and of the rest of its effect, broad and finer.
    """
    apart = np.abs(_stretched(one.position)[:, None] - _stretched(other.position))
    broad, fine = (np.exp(-0.5 * (apart / length) ** 2) for length in (0.25, 0.04))
    medium = _matern(apart / 0.15)
    # Nothing without toner, then roughly in proportion to it.
    toner = np.outer(one.level, other.level) * (1 + np.exp(-0.5 * ((one.level[:, None] - other.level) / 0.7) ** 2)) / 2
    return [broad, medium, fine, np.outer(one.effect, other.effect) * broad, toner * broad, toner * medium]


def _stretched(position: FloatArray) -> FloatArray:
    """Both ends change fast: the first traces of ink, and the rush of it into black."""
    return position + 0.12 * position / (position + 0.03) - 0.1 * (1 - position) / (1.03 - position)


def _matern(distance: FloatArray) -> FloatArray:
    scaled = np.sqrt(5) * distance
    return np.asarray((1 + scaled + scaled**2 / 3) * np.exp(-scaled), dtype=np.float64)


def _sensitivity(position: FloatArray) -> FloatArray:
    """A change in ink flow shows most in the mid-tones: not on paper, and little in saturated black."""
    return np.asarray(2 * np.sqrt(position) * (1.04 - position) ** 0.6, dtype=np.float64)


def _swing(position: FloatArray) -> FloatArray:
    """All inks varying together, and each alone over its part of the scale."""
    apart, sensitivity = position[:, None] - position, _sensitivity(position)
    alike = 0.6 * np.exp(-0.5 * (apart / 0.6) ** 2) + 0.4 * np.exp(-0.5 * (apart / 0.13) ** 2)
    swing: FloatArray = np.outer(sensitivity, sensitivity) * alike
    return swing


def _surprise(covariance: FloatArray, values: FloatArray) -> float:
    """Twice the negative log likelihood, less a constant."""
    factor = cho_factor(covariance, check_finite=False)
    return float(values @ cho_solve(factor, values, check_finite=False) + 2 * np.log(np.diag(factor[0])).sum())


def _inverse(covariance: FloatArray) -> FloatArray:
    return np.asarray(cho_solve(cho_factor(covariance), np.eye(len(covariance))), dtype=np.float64)
