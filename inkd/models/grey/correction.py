"""What a blend of greys prints with more or less toner, pooled from every sheet that shows it.

A Gaussian process over position along the blend and toner level. Each sheet has an error of its own,
so a second sheet is averaged with the first instead of replacing it: that is what keeps the loop
from chasing the noise of one print.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from inkd.arrays import FloatArray, IntArray

# The amplitudes, in Lab units, that the likelihood chooses from: one line for each of `_kernels`, in its order.
_AMPLITUDES = (
    (3.0,),
    (1.5, 0.7, 4.0),
    (0.1, 0.02, 0.25, 0.6, 1.5),
    (0.5,),
    (3.0, 1.0, 8.0),
    (0.3, 0.05, 1.0, 3.0),
)
_SHEET_ERRORS = (0.35, 0.7, 1.6)
_COORDINATE_SWEEPS = 2
# Length scales in position, and in toner level.
_BROAD, _MEDIUM, _FINE = 0.25, 0.15, 0.04
_TONER_LENGTH = 0.7
# The warp of position at each end: how much it adds, and over what width.
_HIGHLIGHT_WARP, _SHADOW_WARP, _WARP_WIDTH = 0.12, 0.1, 0.03
# A change of flow is shared by all inks over a long stretch of position, or is one ink's over a short one.
_ALL_INKS_SHARE, _ALL_INKS_LENGTH = 0.6, 0.6
_ONE_INK_SHARE, _ONE_INK_LENGTH = 0.4, 0.13
# Sensitivity to flow would vanish just past black, and falls towards there by this power.
_SATURATED_AT, _SATURATION_POWER = 1.04, 0.6
# In Lab: the instrument's calibration, which differs from day to day.
_CALIBRATION_ERROR = 0.1
_OUTLIER_DEVIATIONS = 4.5
# Steps further than this from mid-grey have too few neighbours to be called outliers.
_OUTLIERS_WITHIN = 0.48


@dataclass(frozen=True, eq=False)
class Mixtures:
    """`level` is toner relative to the survey's bracket, and `effect` what the first guess makes of it."""

    position: FloatArray
    level: FloatArray
    effect: FloatArray


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry per step of any sheet.

    `miss` is the residual, the reading minus the first guess, and `variance` its noise. `staleness` is the variance
    of the printer's drift since that sheet.
    """

    mixtures: Mixtures
    miss: FloatArray
    variance: FloatArray
    sheet: IntArray
    staleness: FloatArray


class Correction:
    """The posterior of the first guess's error in one Lab coordinate. `scale` is its unsteadiness next to L*'s."""

    def __init__(self, seen: Observations, scale: float) -> None:
        self._inputs = inputs = seen.mixtures
        residuals = seen.miss
        flow_kernel = _flow_kernel(inputs.position) * scale**2
        same_sheet = seen.sheet[:, None] == seen.sheet
        drift = np.minimum.outer(seen.staleness, seen.staleness) * flow_kernel
        noise = drift + _CALIBRATION_ERROR**2 * same_sheet + np.diag(seen.variance)
        kernels = np.array([*_kernels(inputs, inputs), flow_kernel * same_sheet])
        # One sheet cannot tell its own error from the blend's, and would explain real structure away.
        sheet_errors = _SHEET_ERRORS[:1] if same_sheet.all() else _SHEET_ERRORS
        amplitudes = _likeliest_amplitudes(kernels, noise, residuals, sheet_errors)
        self._variances = amplitudes[:-1] ** 2
        self._sheet_error = amplitudes[-1] * scale

        covariance = noise + np.tensordot(amplitudes**2, kernels, 1)
        self._precision = _inverse(covariance)
        # By leave-one-out cross-validation, a step that all the others contradict is a flaw on the sheet.
        left_out_deviation = np.diag(self._precision) ** -0.5
        left_out_residual = self._precision @ residuals * left_out_deviation**2
        is_outlier = np.abs(left_out_residual) > _OUTLIER_DEVIATIONS * left_out_deviation
        is_outlier &= np.abs(inputs.position - 0.5) < _OUTLIERS_WITHIN
        if is_outlier.any():
            self._precision = _inverse(covariance + np.diag(is_outlier * left_out_residual**2))
        self._weights = self._precision @ residuals

    def __call__(self, mixtures: Mixtures) -> FloatArray:
        """The posterior mean."""
        return self._covariance(mixtures, self._inputs) @ self._weights

    def uncertainty(self, mixtures: Mixtures) -> FloatArray:
        """The predictive standard deviation: that of what one more sheet would read."""
        cross_covariance = self._covariance(mixtures, self._inputs)
        prior_variance = np.diag(self._covariance(mixtures, mixtures))
        explained = np.sum(cross_covariance @ self._precision * cross_covariance, axis=1)
        posterior_variance = np.maximum(prior_variance - explained, 0.0)
        sheet_variance = (self._sheet_error * _sensitivity(mixtures.position)) ** 2
        return np.asarray(np.sqrt(posterior_variance + sheet_variance))

    def _covariance(self, one: Mixtures, other: Mixtures) -> FloatArray:
        return np.tensordot(self._variances, np.array(_kernels(one, other)), 1)


def _likeliest_amplitudes(
    kernels: FloatArray, noise: FloatArray, residuals: FloatArray, sheet_errors: tuple[float, ...]
) -> FloatArray:
    """The marginal likelihood is maximised by coordinate descent on a grid."""
    choices = (*_AMPLITUDES, sheet_errors)
    amplitudes = np.array([options[0] for options in choices])
    least = _negative_log_likelihood(noise + np.tensordot(amplitudes**2, kernels, 1), residuals)
    for index in _COORDINATE_SWEEPS * list(range(len(choices))):
        covariance = noise + np.tensordot(amplitudes**2, kernels, 1)
        current = amplitudes[index]
        for amplitude in set(choices[index]) - {current}:
            cost = _negative_log_likelihood(covariance + (amplitude**2 - current**2) * kernels[index], residuals)
            if cost < least:
                least = cost
                amplitudes[index] = amplitude
    return amplitudes


def _kernels(one: Mixtures, other: Mixtures) -> list[FloatArray]:
    """Covariances of the greys' broad, medium and fine structure; of a factor on the toner's guessed
    effect; and of the rest of its effect, broad and finer.
    """
    distance = np.abs(_warped(one.position)[:, None] - _warped(other.position))
    broad = _squared_exponential(distance / _BROAD)
    medium = _matern_five_halves(distance / _MEDIUM)
    fine = _squared_exponential(distance / _FINE)
    # Nothing without toner, then roughly in proportion to it.
    alike_in_level = _squared_exponential((one.level[:, None] - other.level) / _TONER_LENGTH)
    toner = np.outer(one.level, other.level) * (1 + alike_in_level) / 2
    return [broad, medium, fine, np.outer(one.effect, other.effect) * broad, toner * broad, toner * medium]


def _warped(position: FloatArray) -> FloatArray:
    """Both ends change fast: the first traces of ink, and the rush of it into black."""
    highlights = _HIGHLIGHT_WARP * position / (position + _WARP_WIDTH)
    shadows = _SHADOW_WARP * (1 - position) / (1 + _WARP_WIDTH - position)
    return position + highlights - shadows


def _squared_exponential(distance: FloatArray) -> FloatArray:
    return np.asarray(np.exp(-0.5 * distance**2), dtype=np.float64)


def _matern_five_halves(distance: FloatArray) -> FloatArray:
    scaled = np.sqrt(5) * distance
    return np.asarray((1 + scaled + scaled**2 / 3) * np.exp(-scaled), dtype=np.float64)


def _sensitivity(position: FloatArray) -> FloatArray:
    """A change in ink flow shows most in the mid-tones: not on paper, and little in saturated black."""
    return np.asarray(2 * np.sqrt(position) * (_SATURATED_AT - position) ** _SATURATION_POWER, dtype=np.float64)


def _flow_kernel(position: FloatArray) -> FloatArray:
    distance = position[:, None] - position
    all_inks = _ALL_INKS_SHARE * _squared_exponential(distance / _ALL_INKS_LENGTH)
    one_ink = _ONE_INK_SHARE * _squared_exponential(distance / _ONE_INK_LENGTH)
    sensitivity = _sensitivity(position)
    return np.asarray(np.outer(sensitivity, sensitivity) * (all_inks + one_ink))


def _negative_log_likelihood(covariance: FloatArray, values: FloatArray) -> float:
    """Of a Gaussian with zero mean, less a constant."""
    factor = cho_factor(covariance, check_finite=False)
    return float(values @ cho_solve(factor, values, check_finite=False) / 2 + np.log(np.diag(factor[0])).sum())


def _inverse(covariance: FloatArray) -> FloatArray:
    return np.asarray(cho_solve(cho_factor(covariance), np.eye(len(covariance))), dtype=np.float64)
