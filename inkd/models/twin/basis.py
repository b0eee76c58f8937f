"""Smooth functions to build fitted curves from."""

import numpy as np

from inkd.arrays import FloatArray

# A bell's standard deviation in spacings of the centres, and the height at which the squares then add up to one.
_BELL_WIDTH, _BELL_HEIGHT = 0.8, 0.84
# Bells are cut off, because arithmetic on vanishingly small numbers is several times slower.
_MOST_SQUARED_DISTANCE, _LEAST_HEIGHT = 20.0, 1e-4
# The amount below which an ink's effect is taken to be linear.
_TRACE = 0.02


def bells(values: FloatArray, centres: FloatArray) -> FloatArray:
    """Gaussian radial basis functions on even `centres`, along a new last axis. Their squares add up to about one."""
    distance = (values[..., None] - centres) / (_BELL_WIDTH * (centres[1] - centres[0]))
    gaussian = np.exp(-0.5 * np.minimum(distance**2, _MOST_SQUARED_DISTANCE))
    heights: FloatArray = _BELL_HEIGHT * np.maximum(gaussian - _LEAST_HEIGHT, 0.0)
    return heights


def log_amount(amounts: FloatArray) -> FloatArray:
    """From -3.9 to 0. A change of drop size spans about the same stretch of this wherever it comes."""
    return np.asarray(np.log(amounts + _TRACE), dtype=np.float64)
