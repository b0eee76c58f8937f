"""Bayesian linear regression that learns how large each group of weights is, how noisy the readings are, and which
are strays (MacKay's evidence updates). Its cost grows in proportion to the readings.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from inkd.arrays import BoolArray, FloatArray, IntArray

_ROUNDS = 9
_STRAY_DEVIATIONS = 4.5
_LEAST_NOISE = 0.02
_READINGS_THE_NOISE_GUESS_IS_WORTH = 4.0


@dataclass(frozen=True, eq=False)
class Groups:
    """`of` gives each weight's group. A group's `size` is a first guess, worth `trust` well-measured weights."""

    of: IntArray
    size: FloatArray
    trust: FloatArray


@dataclass(frozen=True, eq=False)
class Posterior:
    """`spread` times its transpose is the weights' covariance. `left_out` is each reading less what the others
    predict, and `deviations` the same in standard deviations.
    """

    weights: FloatArray
    spread: FloatArray
    sizes: FloatArray
    noise: FloatArray
    left_out: FloatArray
    deviations: FloatArray


def regress(
    features: FloatArray, values: FloatArray, groups: Groups, zone: IntArray, noise_guess: float, suspect: BoolArray
) -> Posterior:
    """`features` is (axes, readings, weights) and `values` (axes, readings). Noise is learned per axis and `zone`.

    `suspect` readings are left out until the others vouch for them.
    """
    axes, zones = len(values), int(zone.max()) + 1
    sizes, noise, used = groups.size, np.full((axes, zones), noise_guess), ~suspect
    # Most weights act on one axis only.
    acting = [np.flatnonzero(part.any(axis=0)) for part in features]
    live = np.unique(np.concatenate(acting))
    places = [np.searchsorted(live, columns) for columns in acting]
    parts = [part[:, columns] for part, columns in zip(features, acting, strict=True)]
    group = groups.of[live]
    for _ in range(_ROUNDS):
        scale, trusted = sizes[group], used / noise[:, zone]
        precision, pull = np.eye(len(live)), np.zeros(len(live))
        scaled = [part * scale[place] for part, place in zip(parts, places, strict=True)]
        for part, place, value, weight in zip(scaled, places, values, trusted, strict=True):
            weighted = part * weight[:, None]
            precision[np.ix_(place, place)] += weighted.T @ weighted
            pull[place] += weighted.T @ (value * weight)
        root = solve_triangular(cholesky(precision, check_finite=False), np.eye(len(live)), check_finite=False)
        standard = root @ (root.T @ pull)
        miss = values - [part @ standard[place] for part, place in zip(scaled, places, strict=True)]
        doubt = np.array(
            [np.sum((part @ root[place]) ** 2, axis=1) for part, place in zip(scaled, places, strict=True)]
        )
        leverage = np.minimum(doubt * trusted**2, 1 - 1e-6)
        left_out = miss / (1 - leverage)
        deviations = left_out / np.sqrt(noise[:, zone] ** 2 + doubt / (1 - leverage))

        weights, measured = standard * scale, 1 - np.sum(root**2, axis=1)
        squares, known = (np.bincount(group, each, len(sizes)) for each in (weights**2, measured))
        sizes = np.sqrt((squares + groups.trust * groups.size**2) / (known + groups.trust))
        noise = _noise(miss**2 * used, (1 - leverage) * used, zone, zones)
        used = _without_strays(np.abs(deviations).max(axis=0), used)

    all_weights, spread = np.zeros(len(groups.of)), np.diag(sizes[groups.of])
    all_weights[live], spread[np.ix_(live, live)] = weights, scale[:, None] * root
    return Posterior(all_weights, spread, sizes, noise, left_out, deviations)


def _noise(squares: FloatArray, freedom: FloatArray, zone: IntArray, zones: int) -> FloatArray:
    member = zone[:, None] == np.arange(zones)
    overall = squares.sum(axis=1, keepdims=True) / np.maximum(freedom.sum(axis=1, keepdims=True), 1.0)
    worth = _READINGS_THE_NOISE_GUESS_IS_WORTH
    noise: FloatArray = np.sqrt((squares @ member + worth * overall) / (freedom @ member + worth))
    return np.maximum(noise, _LEAST_NOISE)


def _without_strays(deviations: FloatArray, used: BoolArray) -> BoolArray:
    """A stray makes its neighbours look wrong too, so only the worst are dropped at a time."""
    limit = max(_STRAY_DEVIATIONS, 0.8 * float(deviations[used].max()))
    return np.where(used, deviations <= limit, deviations <= _STRAY_DEVIATIONS)
