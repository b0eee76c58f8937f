"""The posterior of weights whose prior is standard normal, solved among the weights or among the readings."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.linalg.lapack import dtrtri

from inkd.arrays import FloatArray, IntArray

# For each axis: its features (readings, some weights), and which weights those are.
Designs = list[tuple[FloatArray, IntArray]]
# Solving among the readings is quicker while they are fewer than this share of the weights.
_FEW_READINGS = 0.6


@dataclass(frozen=True, eq=False)
class Solution:
    """`fit_variance` is the posterior's at each reading, and `determined` MacKay's gamma: the share of each weight
    that the readings determine. `root` gives a root of the covariance, which costs more than all the rest.
    """

    mean: FloatArray
    fit_variance: FloatArray
    determined: FloatArray
    root: Callable[[], FloatArray]


def solve_weights(designs: Designs, values: FloatArray, reading_weights: FloatArray, count: int) -> Solution:
    """`values` and `reading_weights`, the inverse of their noise, are (axes, readings)."""
    solve = _among_readings if values.size < _FEW_READINGS * count else _among_weights
    return solve(designs, values, reading_weights, count)


def _among_weights(designs: Designs, values: FloatArray, reading_weights: FloatArray, count: int) -> Solution:
    precision = np.eye(count)
    information = np.zeros(count)
    for (design, columns), value, weight in zip(designs, values, reading_weights, strict=True):
        weighted = design * weight[:, None]
        precision[np.ix_(columns, columns)] += weighted.T @ weighted
        information[columns] += weighted.T @ (value * weight)
    root = np.asarray(dtrtri(cholesky(precision.T, lower=True, overwrite_a=True, check_finite=False), lower=1)[0].T)
    single = root.astype(np.float32)
    variance = [np.sum((design.astype(np.float32) @ single[columns]) ** 2, axis=1) for design, columns in designs]
    return Solution(root @ (root.T @ information), np.array(variance), 1 - np.sum(root**2, axis=1), lambda: root)


def _among_readings(designs: Designs, values: FloatArray, reading_weights: FloatArray, count: int) -> Solution:
    """By Woodbury's identity, with Andrews's formula for the root."""
    features = np.zeros((*values.shape, count))
    for axis, (design, columns) in zip(features, designs, strict=True):
        axis[:, columns] = design
    features, weights = features.reshape(-1, count), reading_weights.ravel()
    gram, identity = features @ features.T, np.eye(len(weights))
    lower = cholesky(weights[:, None] * gram * weights + identity, lower=True, check_finite=False)
    whitening = np.asarray(dtrtri(lower, lower=1)[0] * weights)
    gains = whitening @ features
    variance = np.maximum(np.diag(gram) - np.sum((whitening @ gram) ** 2, axis=0), 0.0).reshape(values.shape)

    def root() -> FloatArray:
        shrunk = solve_triangular(lower + identity, features * weights[:, None], lower=True, check_finite=False)
        return np.asarray(np.eye(count) - gains.T @ shrunk, dtype=np.float64)

    return Solution(gains.T @ (whitening @ values.ravel()), variance, np.sum(gains**2, axis=0), root)
