"""How well each ink of a negative blocks the exposure, seen only through the contact print.

The inks' densities add up, and the process turns their sum into L* by a falling curve of any shape.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, nnls
from scipy.special import expit

from inkd.arrays import FloatArray

# The process's curve is a sum of this many soft steps, spread evenly over the logarithm of density in this range.
_STEPS, _LOG_DENSITIES = 28, (-4.5, 1.0)
_STEP_WIDTH = 0.5 * (_LOG_DENSITIES[1] - _LOG_DENSITIES[0]) / (_STEPS - 1)
_LEAST_DENSITY = 1e-4
# In L* for a change of one in a logarithm: a slight pull towards the first guess, for what the sheet does not show.
_PULL = 0.3
_EXPONENT_RANGE = (0.5, 1.6)
# An ink is first guessed from the amount with which it does this share of the most that any patch does.
_GUESSED_AT, _WEAKEST_GUESS = 0.25, 0.02


@dataclass(frozen=True, eq=False)
class Blocking:
    """Each ink's density is its `strengths` times its amount to the `exponent`. The best ink's is 1 at full amount."""

    strengths: FloatArray
    exponent: float
    unblocked: float
    falls: FloatArray

    def density(self, amounts: FloatArray) -> FloatArray:
        density: FloatArray = amounts**self.exponent @ self.strengths
        return density

    def lightness(self, density: FloatArray) -> FloatArray:
        return self.unblocked - _soft_steps(density) @ self.falls


def _soft_steps(density: FloatArray) -> FloatArray:
    centres = np.linspace(*_LOG_DENSITIES, _STEPS)
    return np.asarray(expit((np.log(density + _LEAST_DENSITY)[:, None] - centres) / _STEP_WIDTH))


def fit_blocking(amounts: FloatArray, lightness: FloatArray) -> Blocking:
    """By variable projection. `amounts` is (patches, inks), with the first patch clear; more ink lowers `lightness`."""
    darkening = lightness[0] - lightness
    guess = np.append(np.log(_first_guess(amounts, darkening)), 0.0)

    def model(values: FloatArray) -> Blocking:
        strengths = np.exp(values[:-1] - values[:-1].max())
        exponent = float(np.clip(np.exp(values[-1]), *_EXPONENT_RANGE))
        falls = nnls(_soft_steps(amounts**exponent @ strengths), darkening, maxiter=100 * _STEPS)[0]
        return Blocking(strengths, exponent, float(lightness[0]), falls)

    def residuals(values: FloatArray) -> FloatArray:
        fitted = model(values)
        return np.concatenate([fitted.lightness(fitted.density(amounts)) - lightness, _PULL * (values - guess)])

    return model(least_squares(residuals, guess, loss="soft_l1", ftol=1e-4).x)


def _first_guess(amounts: FloatArray, darkening: FloatArray) -> FloatArray:
    needed = []
    for own in amounts.T:
        ramp = np.flatnonzero(own == amounts.sum(axis=1))
        ramp = ramp[np.argsort(own[ramp])]
        rising = np.maximum.accumulate(darkening[ramp])
        needed.append(np.interp(_GUESSED_AT * darkening.max(), rising, own[ramp], right=np.inf))
    if np.isinf(min(needed)):
        return np.ones(len(needed))
    return np.asarray(np.maximum(min(needed) / np.array(needed), _WEAKEST_GUESS))
