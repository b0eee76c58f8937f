"""Where a noisy series of checks stands and is heading.

A Kalman filter with a level and a slope (a local linear trend, or Holt's EWMA), so that checks may come at uneven
times. A bank of them runs side by side, each assuming another noise and pace of drift, and each is weighted by its
posterior probability on this printer.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from inkd.arrays import FloatArray

# In a typical printer's noise from print to print: this one's, its wander in a week, and its creep per week.
_NOISE, _WANDER, _CREEP = (
    grid.reshape(-1, 1)
    for grid in np.meshgrid(
        [0.25, 0.45, 0.7, 1.0, 1.4, 2.1, 3.2], [0.03, 0.15, 0.35, 0.7, 1.3, 2.5], [0.005, 0.08, 0.25, 0.7, 2.0]
    )
)
_LOG_PRIOR_OF_PACE, _NOISE_SPREAD = (-0.3 * _WANDER - _CREEP).ravel(), 0.5
_WEEKS_A_CREEP_LASTS = 25.0
# A new cartridge, or a change in the weather: how often per week, and how large.
_JUMPS, _JUMP = 0.04, 3.0
# The size of one that is known to have happened.
_KNOWN_STEP = 10.0
# The chance of a jump between two checks that follow at once, and the most that time adds to it.
_LEAST_JUMP_CHANCE, _MOST_JUMP_CHANCE = 0.002, 0.5
# A released curve is known from about two sheets, and has small flaws of its own.
_UNCERTAINTY_AT_RELEASE, _FLAWS = 0.75, 0.6


@dataclass(frozen=True, eq=False)
class Trend:
    """One row per filter, which counts by its entry in `weights`, and one column per pattern.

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

    def draws(self, count: int, basis: FloatArray | None = None) -> FloatArray:
        """(count, patterns): what the level may truly be.

        `basis` has the patterns as orthonormal rows. Chance is then drawn in its columns, so that a pattern's sign,
        which an SVD leaves to rounding, changes nothing.
        """
        random = np.random.default_rng(0)
        picks = random.choice(len(self.weights), count, p=self.weights)
        basis = np.eye(self.levels.shape[1]) if basis is None else basis
        chance = random.normal(size=(count, basis.shape[1])) @ basis.T
        return np.asarray(self.levels[picks] + np.sqrt(self.variances[picks]) * chance)


@dataclass(frozen=True, eq=False)
class _State:
    """The mean and covariance of level and slope, each (filters, patterns)."""

    level: FloatArray
    slope: FloatArray
    level_variance: FloatArray
    covariance: FloatArray
    slope_variance: FloatArray


def follow(
    spells: Sequence[tuple[FloatArray, FloatArray]], sizes: FloatArray, steps: Sequence[bool] = (), noise: float = 1.0
) -> Trend:
    """Each spell is the checks of one curve: their weeks since it came into force, and readings (checks, patterns).

    The patterns are independent. Each was zero at release, is read with an error of one, and varies by its entry in
    `sizes` between a typical printer's prints. The last spell is followed; the others only teach noise and pace.

    `steps` says for each check whether a step is known to have come before it. `noise` is the first guess at this
    printer's, next to a typical one's.
    """
    print_variance = sizes**2
    measurement_variance = _NOISE**2 * print_variance + 1
    log_posterior = (-0.5 * (np.log(_NOISE / noise) / _NOISE_SPREAD) ** 2).ravel() + _LOG_PRIOR_OF_PACE
    has_stepped = iter(steps)
    for weeks, readings in spells:
        state = _at_release(print_variance)
        for gap, reading in zip(np.maximum(np.diff(weeks, prepend=0.0), 0.0), readings, strict=True):
            state = _predict(state, gap, print_variance)
            if next(has_stepped, False):
                state = replace(state, level_variance=state.level_variance + _KNOWN_STEP**2 * print_variance)
            state, log_likelihood = _update(state, reading, gap, print_variance, measurement_variance)
            log_posterior += log_likelihood

    weights = np.exp(log_posterior - log_posterior.max())
    weights /= weights.sum()
    return Trend(weights, state.level, state.level_variance, state.slope, float(weights @ _NOISE.ravel()))


def _at_release(print_variance: FloatArray) -> _State:
    level_variance = (_UNCERTAINTY_AT_RELEASE * _NOISE) ** 2 * print_variance + _FLAWS**2
    zero = np.zeros_like(level_variance)
    return _State(zero, zero, level_variance, zero, _CREEP**2 * print_variance)


def _predict(state: _State, gap: float, print_variance: FloatArray) -> _State:
    """The Kalman prediction, `gap` weeks on. Both the level and the slope take a random walk."""
    level_noise = _WANDER**2 * print_variance * gap
    slope_noise = _CREEP**2 * print_variance * gap / _WEEKS_A_CREEP_LASTS
    from_slope = gap**2 * (state.slope_variance + slope_noise / 3)
    return _State(
        level=state.level + gap * state.slope,
        slope=state.slope,
        level_variance=state.level_variance + 2 * gap * state.covariance + from_slope + level_noise,
        covariance=state.covariance + gap * (state.slope_variance + slope_noise / 2),
        slope_variance=state.slope_variance + slope_noise,
    )


def _update(
    state: _State, reading: FloatArray, gap: float, print_variance: FloatArray, measurement_variance: FloatArray
) -> tuple[_State, FloatArray]:
    """The Kalman update, and each filter's log likelihood of the reading.

    It is made without a jump and with one, along a new first axis, and the two are merged by their moments.
    A jump is no noise, and averaging it with the past would hide it for weeks.
    """
    prior_variance = state.level_variance + np.array([0.0, _JUMP**2])[:, None, None] * print_variance
    innovation = reading - state.level
    innovation_variance = prior_variance + measurement_variance

    jump_chance = _LEAST_JUMP_CHANCE + _MOST_JUMP_CHANCE * -np.expm1(-_JUMPS / _MOST_JUMP_CHANCE * gap)
    deviance = np.sum(innovation**2 / innovation_variance + np.log(innovation_variance), axis=2)
    log_joint = np.log([[1 - jump_chance], [jump_chance]]) - 0.5 * deviance
    log_likelihood = np.logaddexp(*log_joint)
    probability = np.exp(log_joint - log_likelihood)[..., None]

    gain = np.sum(probability * prior_variance / innovation_variance, axis=0)
    gain_variance = np.sum(probability * (prior_variance / innovation_variance - gain) ** 2, axis=0)
    innovation_precision = np.sum(probability / innovation_variance, axis=0)
    updated = _State(
        level=state.level + gain * innovation,
        slope=state.slope + state.covariance * innovation_precision * innovation,
        level_variance=gain * measurement_variance + gain_variance * innovation**2,
        covariance=state.covariance * (1 - gain),
        slope_variance=state.slope_variance - state.covariance**2 * innovation_precision,
    )
    return updated, log_likelihood
