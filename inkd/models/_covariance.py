"""Turning independent draws into draws with a given covariance."""

import numpy as np

from inkd.arrays import FloatArray


def symmetric_root(covariance: FloatArray) -> FloatArray:
    """Unlike other roots, it does not depend on the signs of the axes, which differ between processors."""
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 0.0)) @ axes.T)
