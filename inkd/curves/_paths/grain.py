"""How much the dots show, and how much one weak channel would: both from the effect of each ink on L*."""

from collections.abc import Callable

import numpy as np

from inkd.arrays import FloatArray

# The L* of rows of ink.
Lightness = Callable[[FloatArray], FloatArray]

# A slope is taken over this share of an ink's amount and this much more, which spans a change of drop size.
_SLOPE_SHARE, _SLOPE_TRACE = 0.15, 0.005
# Drops add noise in proportion to their number. Sparse ones, which no dither can hide, add as much again as this
# amount of ink would; half of it by the second amount.
_SPARSE_DOTS, _HALF_SPARSE = 0.04, 0.01


def slopes_of(lightness: Lightness, amounts: FloatArray) -> FloatArray:
    """(rows, inks): the change in L* for a change of one in each ink's amount."""
    rows, inks = amounts.shape
    reach = _SLOPE_SHARE * amounts + _SLOPE_TRACE
    less, more = np.maximum(amounts - reach, 0.0), np.minimum(amounts + reach, 1.0)
    is_varied = np.eye(inks, dtype=bool)[:, None]
    trials = np.stack([np.where(is_varied, each, amounts) for each in (less, more)])
    with_less, with_more = lightness(trials.reshape(-1, inks)).reshape(2, inks, rows)
    slopes: FloatArray = (with_more - with_less).T / (more - less)
    return slopes


def dot_noise(amounts: FloatArray) -> FloatArray:
    """The variance of an ink's amount from place to place, but for a factor that is the printer's."""
    noise: FloatArray = amounts + _SPARSE_DOTS * amounts / (amounts + _HALF_SPARSE)
    return noise


def dot_noise_slope(amounts: FloatArray) -> FloatArray:
    slope: FloatArray = 1 + _SPARSE_DOTS * _HALF_SPARSE / (amounts + _HALF_SPARSE) ** 2
    return slope


def grain_of(amounts: FloatArray, slopes: FloatArray) -> FloatArray:
    """For each row. It is in proportion to the scatter in L* that an eye sees, and compares curves on one printer."""
    return np.asarray(np.sqrt(np.sum(slopes**2 * dot_noise(amounts), axis=1)))
