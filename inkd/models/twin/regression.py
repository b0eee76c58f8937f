"""Bayesian linear regression that learns how large each group of weights is, how noisy the readings are, and which
are outliers (MacKay's evidence updates). It is a Gaussian process in weight space, so its cost grows in proportion to
the readings.
"""

from dataclasses import dataclass

import numpy as np

from inkd.arrays import TINY, BoolArray, FloatArray, IntArray
from inkd.models.twin.normal_equations import solve_weights

_ROUNDS, _MOST_ROUNDS = 5, 12
# A weight is left out of the fit if its prior moves the readings by less than this share of their noise.
_NEGLIGIBLE = 0.05
# What no reading shows may be this much larger than its like that some do.
_UNSEEN = 1.5
_OUTLIER_DEVIATIONS = 4.5
# An outlier makes its neighbours look wrong too, so a round drops only those within this share of the worst.
_SHARE_OF_THE_WORST = 0.8
_MOST_LEVERAGE = 1 - 1e-4
# In Lab.
_LEAST_NOISE = 0.02
# Each zone's noise is shrunk towards the overall one, as if by this many readings.
_POOLED_READINGS = 4.0


@dataclass(frozen=True, eq=False)
class Groups:
    """`of` gives each weight's group. A group's `size` is a first guess at its prior standard deviation, worth `trust`
    well-measured weights.
    """

    of: IntArray
    size: FloatArray
    trust: FloatArray


@dataclass(frozen=True, eq=False)
class Posterior:
    """`spread` times its transpose is the weights' covariance. `left_out` is the leave-one-out residuals,
    and `deviations` the same in standard deviations.
    """

    weights: FloatArray
    spread: FloatArray
    sizes: FloatArray
    noise: FloatArray
    left_out: FloatArray
    deviations: FloatArray


def regress(
    features: FloatArray,
    values: FloatArray,
    groups: Groups,
    zone: IntArray,
    noise_guess: float,
    suspect: BoolArray,
    least_stray: float,
) -> Posterior:
    """`features` is (axes, readings, weights) and `values` (axes, readings). Noise is learned per axis and `zone`.

    `suspect` readings are left out until the others vouch for them. A residual below `least_stray` is never an
    outlier, however sure the fit is: it is more likely structure that the fit has yet to learn.
    """
    zones = int(zone.max()) + 1
    sizes = groups.size
    noise = np.full((len(values), zones), noise_guess)
    used = ~suspect
    # Most weights act on one axis only, and many on no reading at all.
    matters = np.linalg.norm(features, axis=1) * groups.size[groups.of] > _NEGLIGIBLE * noise_guess
    live = np.flatnonzero(matters.any(axis=0))
    columns_of_axis = [np.flatnonzero(each[live]) for each in matters]
    designs = [design[:, each] for design, each in zip(features, matters, strict=True)]
    group = groups.of[live]
    for done in range(1, _MOST_ROUNDS + 1):
        prior_deviation = sizes[group]
        reading_weights = used / noise[:, zone]
        whitened = [
            (design * prior_deviation[columns], columns)
            for design, columns in zip(designs, columns_of_axis, strict=True)
        ]
        solution = solve_weights(whitened, values, reading_weights, len(live))
        mean, fit_variance = solution.mean, solution.fit_variance
        residuals = values - [design @ mean[columns] for design, columns in whitened]
        leverage = np.minimum(fit_variance * reading_weights**2, _MOST_LEVERAGE)
        left_out = residuals / (1 - leverage)
        deviations = left_out / np.sqrt(noise[:, zone] ** 2 + fit_variance / (1 - leverage))

        weights = mean * prior_deviation
        squares, effective_weights = (
            np.bincount(group, each, len(sizes)) for each in (weights**2, solution.determined)
        )
        sizes = np.sqrt((squares + groups.trust * groups.size**2) / (effective_weights + groups.trust))
        noise = _noise(residuals**2 * used, (1 - leverage) * used, zone, zones)
        used_before = used
        used = _without_outliers(np.abs(deviations * (np.abs(left_out) > least_stray)).max(axis=0), used)
        if done >= _ROUNDS and np.array_equal(used_before, used):
            break

    all_weights = np.zeros(len(groups.of))
    all_weights[live] = weights
    spread = np.diag(_UNSEEN * np.maximum(sizes, groups.size)[groups.of])
    spread[np.ix_(live, live)] = prior_deviation[:, None] * solution.root()
    return Posterior(all_weights, spread, sizes, noise, left_out, deviations)


def cross_validation_loss(fit: Posterior) -> float:
    """The mean negative log density of a patch when it is left out, short of a constant. Outliers count for little."""
    deviation = np.abs(fit.left_out) / np.maximum(np.abs(fit.deviations), TINY)
    squares = np.minimum(fit.deviations**2, _OUTLIER_DEVIATIONS**2)
    return float(np.sum(0.5 * squares + np.log(np.maximum(deviation, _LEAST_NOISE)), axis=0).mean())


def _noise(squares: FloatArray, degrees_of_freedom: FloatArray, zone: IntArray, zones: int) -> FloatArray:
    member = zone[:, None] == np.arange(zones)
    overall = squares.sum(axis=1, keepdims=True) / np.maximum(degrees_of_freedom.sum(axis=1, keepdims=True), 1.0)
    variance = (squares @ member + _POOLED_READINGS * overall) / (degrees_of_freedom @ member + _POOLED_READINGS)
    return np.asarray(np.maximum(np.sqrt(variance), _LEAST_NOISE))


def _without_outliers(deviations: FloatArray, used: BoolArray) -> BoolArray:
    limit = max(_OUTLIER_DEVIATIONS, _SHARE_OF_THE_WORST * float(deviations[used].max()))
    return np.where(used, deviations <= limit, deviations <= _OUTLIER_DEVIATIONS)
