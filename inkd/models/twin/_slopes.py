"""What a change of flow does to a print, by the whole of a twin."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.models.twin.model import Twin

# In the logarithm of an amount, either way: about as far as flow drifts before a curve needs correcting.
_REACH = 0.07


def flow_slopes(twin: Twin, amounts: FloatArray) -> FloatArray:
    """Like `Twin.flow_effects`, which asks only the physical half, and can be off by half where black levels off."""
    columns = np.array([twin.channels.index(ink) for ink in twin.inks])
    rows, inks = np.nonzero(amounts[:, columns])
    change = _REACH * np.eye(len(twin.channels))[columns[inks]]
    slopes = np.zeros((3, len(amounts), len(columns)))
    if len(rows):
        more, less = (twin.lab(amounts[rows] * np.exp(each)) for each in (change, -change))
        slopes[:, rows, inks] = (more - less).T / (2 * _REACH)
    return np.concatenate([slopes, slopes.sum(axis=2, keepdims=True)], axis=2)
