"""Where a noisy series of checks stands and is heading.

An EWMA with a slope (Holt's), written as a Kalman filter so that checks may come at uneven times. Several run side
by side, from sluggish to nervous, and each counts by how well it has predicted this printer.
"""

from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray

# How fast the printer may drift, in standard deviations of one check per day.
_PACES = np.geomspace(0.004, 2.0, 8)[:, None]
_DAYS_A_SLOPE_LASTS = 120.0
_DAYS_OF_WANDER = 8.0
# The released curve is known from more than one sheet.
_DOUBT_AT_RELEASE = 0.75
_JUMP = 3.2
# Neighbouring steps share their inks, so a wedge is worth about this many independent readings.
_INDEPENDENT_STEPS = 6.0
_CHECKS_THE_PRIOR_IS_WORTH = 5.0


@dataclass(frozen=True, eq=False)
class Trend:
    """One entry per series. Slopes are per day, and doubts are standard deviations."""

    level: FloatArray
    doubt: FloatArray
    slope: FloatArray
    slope_doubt: FloatArray


def follow(days: FloatArray, series: FloatArray, noise: FloatArray) -> Trend:
    """`series` is (checks, n), and was zero at day 0. `noise` is one check's standard deviation in each."""
    zeros = np.zeros((len(_PACES), series.shape[1]))
    level, slope, shared = zeros, zeros, zeros
    level_var, slope_var = zeros + _DOUBT_AT_RELEASE**2, zeros + _PACES**2
    surprise = np.zeros(len(_PACES))
    for gap, reading in zip(np.maximum(np.diff(days, prepend=0.0), 0.0), series / noise, strict=True):
        bend = _PACES**2 * gap / _DAYS_A_SLOPE_LASTS
        level = level + gap * slope
        level_var = level_var + 2 * gap * shared + gap**2 * (slope_var + bend / 3) + _PACES**2 * gap * _DAYS_OF_WANDER
        shared, slope_var = shared + gap * (slope_var + bend / 2), slope_var + bend

        miss = reading - level
        # A jump is no noise, and averaging it with the past would hide it for weeks.
        level_var = level_var + np.where(miss**2 > _JUMP**2 * (level_var + 1), miss**2, 0.0)
        total = level_var + 1
        surprise = 0.9 * surprise + _INDEPENDENT_STEPS * np.mean(miss**2 / total + np.log(total), axis=1)
        level, slope = level + level_var / total * miss, slope + shared / total * miss
        level_var, shared, slope_var = level_var / total, shared / total, slope_var - shared**2 / total

    weights = np.exp(-0.5 * (surprise - surprise.min()))
    weights /= weights.sum()

    def pooled(means: FloatArray, variances: FloatArray) -> tuple[FloatArray, FloatArray]:
        mean = weights @ means
        return mean * noise, np.sqrt(weights @ (variances + (means - mean) ** 2)) * noise

    return Trend(*pooled(level, level_var), *pooled(slope, slope_var))


def kinks(days: FloatArray, series: FloatArray) -> FloatArray:
    """How far each check lies from the line between its neighbours, scaled to the noise of one check.

    Steady drift leaves no kinks, so they show the noise alone.
    """
    before, after = np.maximum(np.diff(days[:-1]), 1e-6)[:, None], np.maximum(np.diff(days[1:]), 1e-6)[:, None]
    share = after / (before + after)
    off = series[1:-1] - share * series[:-2] - (1 - share) * series[2:]
    scaled: FloatArray = off / np.sqrt(1 + share**2 + (1 - share) ** 2)
    return scaled


def learn_noise(samples: FloatArray, prior: FloatArray) -> FloatArray:
    """The noise of each series from `samples` (any number, n) of it. A rare jump counts for little."""
    noise = prior
    for _ in range(4):
        squares = np.minimum(samples**2, (2.8 * noise) ** 2)
        factor = (_CHECKS_THE_PRIOR_IS_WORTH / 2 + np.mean(squares / prior**2, axis=1).sum()) / (
            _CHECKS_THE_PRIOR_IS_WORTH / 2 + len(samples)
        )
        own = 2 * _CHECKS_THE_PRIOR_IS_WORTH * factor * prior**2 + squares.sum(axis=0)
        noise = np.sqrt(own / (2 * _CHECKS_THE_PRIOR_IS_WORTH + len(samples)))
    return noise
