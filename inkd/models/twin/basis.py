"""Smooth functions to build fitted curves from."""

import numpy as np

from inkd.arrays import FloatArray


def bells(values: FloatArray, centres: FloatArray) -> FloatArray:
    """Overlapping Gaussians on even `centres`, along a new last axis. Their squares add up to about one."""
    away = (values[..., None] - centres) / (0.8 * (centres[1] - centres[0]))
    # Cut off, because arithmetic on vanishingly small numbers is several times slower.
    heights: FloatArray = 0.84 * np.maximum(np.exp(-0.5 * np.minimum(away**2, 20.0)) - 1e-4, 0.0)
    return heights


def log_amount(amounts: FloatArray) -> FloatArray:
    """From -3.9 to 0. A change of drop size spans about the same stretch of this wherever it comes."""
    return np.asarray(np.log(amounts + 0.02), dtype=np.float64)
