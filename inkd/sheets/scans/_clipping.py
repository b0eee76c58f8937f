"""Clipping, known by its shape. A driver or an editor may have moved the clipped values to any level afterwards."""

import numpy as np

from inkd.arrays import BoolArray, FloatArray, Floats, IntArray

# Of the range: paper this near the top has lost its detail, whatever it looks like.
_TOP = 254.3 / 255
# In levels of 255: patches this near to each other have one value, and less noise than this is none.
_ALIKE, _NO_NOISE = 0.2 / 255, 0.45 / 255
# Clipped patches have less than this share of the noise of the patches that come next.
_QUIET = 0.3
# A plateau spans at least so many greys and levels of the curve.
_FEWEST_GREYS, _FEWEST_LEVELS = 3, 8
_NEXT_PATCHES = 12
# In standard deviations, from the first to the last.
_DECILES_APART = 2.56
_DARKEST_SHARE = 0.01
_GREEN = 1


def burnt_patches(pixels: Floats, greys: IntArray, count: int) -> BoolArray:
    """`pixels` is (patches, points, RGB), and the first `count` are the sheet's own.

    The white is the first row, or in the print of a negative the last.
    """
    rows = greys[:count]
    white = max((rows.min(), rows.max()), key=lambda row: pixels[greys == row].mean())
    is_burnt = np.zeros(len(greys), dtype=bool)
    for values in np.moveaxis(pixels, -1, 0):
        ceiling = np.quantile(_levels(values[greys == white]), 0.75)
        is_flat, is_quiet = _shape_of_the_end(values[:count], rows, white)
        # A negative's print ends in bare paper some steps early, so a plateau alone is nothing there.
        if ceiling > _TOP or is_quiet or (is_flat and white == rows.min()):
            is_burnt |= np.quantile(values, 0.9, axis=1) > ceiling - _ALIKE
    return is_burnt


def has_clipped_blacks(pixels: Floats, rows: IntArray, step: float) -> bool:
    """`step` is one level of the file. Real shadows block up too, so both signs are needed above the bottom."""
    green = pixels[..., _GREEN]
    black = min((rows.min(), rows.max()), key=lambda row: green[rows == row].mean())
    is_at_the_bottom = np.quantile(np.minimum(_levels(green), 2 * np.median(green, axis=1)), _DARKEST_SHARE) < step
    return bool(is_at_the_bottom or all(_shape_of_the_end(-green, rows, black)))


def _levels(values: Floats) -> FloatArray:
    """Each patch's mean without dust."""
    low, high = np.quantile(values, [0.1, 0.9], axis=1, keepdims=True)
    return np.asarray(np.clip(values, low, high).mean(axis=1, dtype=np.float64))


def _shape_of_the_end(values: Floats, rows: IntArray, end: int) -> tuple[bool, bool]:
    """Whether several greys at the high end have one value, and whether the noise of the others stops there."""
    levels = _levels(values)
    noise = np.subtract(*np.quantile(values, [0.9, 0.1], axis=1)) / _DECILES_APART
    is_level = np.abs(levels - levels.max()) < _ALIKE
    following = np.argsort(-levels)[is_level.sum() :][:_NEXT_PATCHES]
    if is_level[rows == end].mean() < 0.5 or not len(following):
        return False, False
    own, theirs = np.mean(noise[is_level]), np.median(noise[following])
    is_quiet = theirs > _NO_NOISE and own < _QUIET * theirs
    greys = np.unique(rows[is_level])
    is_wide = len(greys) >= _FEWEST_GREYS and np.ptp(greys) >= _FEWEST_LEVELS
    return bool(is_wide and own < _NO_NOISE), bool(is_quiet and len(greys) > 1)
