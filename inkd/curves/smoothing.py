"""Smoothing that removes as much as the noise accounts for, and no more."""

import numpy as np

from inkd.arrays import FloatArray

_LARGEST_DEVIATION = 2.5


def smooth_within_noise(x: FloatArray, y: FloatArray, error: FloatArray) -> FloatArray:
    """The least curved values at ascending `x` that stay within each reading's standard `error`.

    A Whittaker smoother whose strength follows the discrepancy principle. Cross-validation would
    take the real kinks of a 21-step wedge for noise.
    """
    if len(x) < 4:
        return y
    steps = np.diff(x) / (x[-1] - x[0])
    slopes = np.diff(np.eye(len(x)), axis=0) / steps[:, None]
    bends = np.diff(slopes, axis=0) / np.sqrt(steps[1:] + steps[:-1])[:, None]
    _, roughness, modes = np.linalg.svd(bends * error, full_matrices=False)
    content = modes @ (y / error)
    largest = max(_LARGEST_DEVIATION, float(np.sqrt(2 * np.log(len(x)))))
    for strength in np.logspace(2, -10, 73):
        damping = strength * roughness**2
        removed = modes.T @ (content * damping / (1 + damping))
        if np.mean(removed**2) <= 1 and np.abs(removed).max() <= largest:
            smoothed: FloatArray = y - removed * error
            return smoothed
    return y
