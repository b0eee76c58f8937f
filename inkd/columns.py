"""Arrays with a column for each axis, band or channel."""

from collections.abc import Iterable, Sequence

import numpy as np

from inkd.arrays import FloatArray, Floats, IntArray


def interpolated(wanted: Floats, known: Floats, rows: FloatArray) -> FloatArray:
    """`rows`, which lie at the rising places `known`, read at `wanted`. Past either end, the last row holds."""
    return np.stack([np.interp(wanted, known, column) for column in rows.T], axis=-1)


def group_means(group_of: IntArray, rows: FloatArray) -> FloatArray:
    """A row for each group. They are numbered from 0, and none is empty."""
    sums: FloatArray = np.stack([np.bincount(group_of, column) for column in rows.T], axis=1)
    return sums / np.bincount(group_of)[:, None]


def into_channels(inks: Iterable[str], channels: Sequence[str]) -> FloatArray:
    """(inks, channels): amounts of `inks`, times this, are amounts of `channels`."""
    return np.array([[ink == channel for channel in channels] for ink in inks], dtype=np.float64)
