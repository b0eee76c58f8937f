"""Bayesian linear regression that learns how large each group of weights is, how noisy the readings are, and which
are strays (MacKay's evidence updates). Its cost grows in proportion to the readings.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri

from inkd.arrays import BoolArray, FloatArray, IntArray

_ROUNDS, _MOST_ROUNDS = 5, 12
_UNFELT = 0.01
# What no reading shows may be this much larger than its like that some do.
_UNSEEN = 1.5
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
    features: FloatArray,
    values: FloatArray,
    groups: Groups,
    zone: IntArray,
    noise_guess: float,
    suspect: BoolArray,
    least_stray: float,
) -> Posterior:
    """`features` is (axes, readings, weights) and `values` (axes, readings). Noise is learned per axis and `zone`.

    `suspect` readings are left out until the others vouch for them. A miss below `least_stray` is never a stray,
    however sure the fit is: it is more likely structure that the fit has yet to learn.
    """
    zones = int(zone.max()) + 1
    sizes, noise, used = groups.size, np.full((len(values), zones), noise_guess), ~suspect
    # Most weights act on one axis only, and many on no reading at all.
    felt = np.linalg.norm(features, axis=1) * groups.size[groups.of] > _UNFELT * noise_guess
    live = np.flatnonzero(felt.any(axis=0))
    places = [np.flatnonzero(each[live]) for each in felt]
    parts = [part[:, each] for part, each in zip(features, felt, strict=True)]
    group = groups.of[live]
    for done in range(1, _MOST_ROUNDS + 1):
        scale, trusted = sizes[group], used / noise[:, zone]
        scaled = [(part * scale[place], place) for part, place in zip(parts, places, strict=True)]
        root, standard = _solve(scaled, values, trusted, len(live))
        miss = values - [part @ standard[place] for part, place in scaled]
        single = root.astype(np.float32)
        doubt = np.array([np.sum((part.astype(np.float32) @ single[place]) ** 2, axis=1) for part, place in scaled])
        leverage = np.minimum(doubt * trusted**2, 1 - 1e-4)
        left_out = miss / (1 - leverage)
        deviations = left_out / np.sqrt(noise[:, zone] ** 2 + doubt / (1 - leverage))

        weights, measured = standard * scale, 1 - np.sum(root**2, axis=1)
        squares, known = (np.bincount(group, each, len(sizes)) for each in (weights**2, measured))
        sizes = np.sqrt((squares + groups.trust * groups.size**2) / (known + groups.trust))
        noise = _noise(miss**2 * used, (1 - leverage) * used, zone, zones)
        before, used = used, _without_strays(np.abs(deviations * (np.abs(left_out) > least_stray)).max(axis=0), used)
        if done >= _ROUNDS and np.array_equal(before, used):
            break

    all_weights, spread = np.zeros(len(groups.of)), np.diag(_UNSEEN * np.maximum(sizes, groups.size)[groups.of])
    all_weights[live], spread[np.ix_(live, live)] = weights, scale[:, None] * root
    return Posterior(all_weights, spread, sizes, noise, left_out, deviations)


def _solve(
    parts: list[tuple[FloatArray, IntArray]], values: FloatArray, trusted: FloatArray, count: int
) -> tuple[FloatArray, FloatArray]:
    """A root of the covariance, and the mean, of `count` weights that are standard normal beforehand."""
    precision, pull = np.eye(count), np.zeros(count)
    for (part, place), value, weight in zip(parts, values, trusted, strict=True):
        weighted = part * weight[:, None]
        precision[np.ix_(place, place)] += weighted.T @ weighted
        pull[place] += weighted.T @ (value * weight)
    root = np.asarray(dtrtri(cholesky(precision.T, lower=True, overwrite_a=True, check_finite=False), lower=1)[0].T)
    return root, root @ (root.T @ pull)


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
