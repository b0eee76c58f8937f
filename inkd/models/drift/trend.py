"""Where a noisy series of checks stands and is heading.

An EWMA with a slope (Holt's), written as a Kalman filter so that checks may come at uneven times. Many run side by
side, each assuming another noise and pace of drift, and each counts by how well it has predicted this printer.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray

# In a typical printer's noise from print to print: this one's, its wander in a week, and its creep per week.
_NOISE, _WANDER, _CREEP = (
    grid.reshape(-1, 1)
    for grid in np.meshgrid(
        [0.25, 0.45, 0.7, 1.0, 1.4, 2.1, 3.2], [0.03, 0.15, 0.35, 0.7, 1.3, 2.5], [0.005, 0.08, 0.25, 0.7, 2.0]
    )
)
_PRIOR = (-0.5 * (np.log(_NOISE) / 0.5) ** 2 - 0.3 * _WANDER - _CREEP).ravel()
_WEEKS_A_CREEP_LASTS = 25.0
# A new cartridge, or a change in the weather: how often per week, and how large.
_JUMPS, _JUMP = 0.04, 3.0
# A released curve is known from about two sheets, and has small flaws of its own.
_DOUBT_AT_RELEASE, _FLAWS = 0.75, 0.6


@dataclass(frozen=True, eq=False)
class Trend:
    """One row per assumption, which counts by its entry in `weights`, and one column per pattern.

    Slopes are per week. `noise` is this printer's from print to print, next to a typical one's.
    """

    weights: FloatArray
    levels: FloatArray
    variances: FloatArray
    slopes: FloatArray
    noise: float

    @property
    def level(self) -> FloatArray:
        return self.weights @ self.levels

    @property
    def slope(self) -> FloatArray:
        return self.weights @ self.slopes

    def draws(self, count: int) -> FloatArray:
        """(count, patterns): what the level may truly be."""
        random = np.random.default_rng(0)
        picks = random.choice(len(self.weights), count, p=self.weights)
        drawn: FloatArray = random.normal(self.levels[picks], np.sqrt(self.variances[picks]))
        return drawn


def follow(spells: Sequence[tuple[FloatArray, FloatArray]], sizes: FloatArray) -> Trend:
    """Each spell is the checks of one curve: their weeks since it came into force, and readings (checks, patterns).

    The patterns are independent. Each was zero at release, is read with an error of one, and varies by its entry in
    `sizes` between a typical printer's prints. The last spell is followed; the others only teach noise and pace.
    """
    power, belief = sizes**2, _PRIOR.copy()
    noise = _NOISE**2 * power + 1
    for weeks, readings in spells:
        level = slope = shared = np.zeros_like(noise)
        level_var, slope_var = (_DOUBT_AT_RELEASE * _NOISE) ** 2 * power + _FLAWS**2, _CREEP**2 * power
        for gap, reading in zip(np.maximum(np.diff(weeks, prepend=0.0), 0.0), readings, strict=True):
            bend = _CREEP**2 * power * gap / _WEEKS_A_CREEP_LASTS
            level = level + gap * slope
            level_var = level_var + 2 * gap * shared + gap**2 * (slope_var + bend / 3) + _WANDER**2 * power * gap
            shared, slope_var = shared + gap * (slope_var + bend / 2), slope_var + bend

            # Without a jump, and with one. A jump is no noise, and averaging it with the past would hide it for weeks.
            before = level_var + np.array([0.0, _JUMP**2])[:, None, None] * power
            miss, total, jumped = reading - level, before + noise, 0.002 + 0.5 * -np.expm1(-2 * _JUMPS * gap)
            fits = np.log([[1 - jumped], [jumped]]) - 0.5 * np.sum(miss**2 / total + np.log(total), axis=2)
            belief += np.logaddexp(*fits)
            odds = np.exp(fits - np.logaddexp(*fits))[..., None]
            gain, trust = np.sum(odds * before / total, axis=0), np.sum(odds / total, axis=0)
            level_var = gain * noise + np.sum(odds * (before / total - gain) ** 2, axis=0) * miss**2
            level, slope = level + gain * miss, slope + shared * trust * miss
            shared, slope_var = shared * (1 - gain), slope_var - shared**2 * trust

    weights = np.exp(belief - belief.max())
    weights /= weights.sum()
    return Trend(weights, level, level_var, slope, float(weights @ _NOISE.ravel()))
