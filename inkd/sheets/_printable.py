"""A page for someone else's program to print, which must fit the printable area at 100%."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from inkd.sheets.render import PPI, pixels, tiff_bytes

_Level = TypeVar("_Level", np.uint8, np.uint16)
# In millimetres. Cutting no more leaves blank paper around the marks that a scanner looks for.
_MOST_AT_THE_ENDS, _MOST_AT_THE_SIDES = 22.0, 6.0


def printable_tiff(page: NDArray[_Level]) -> bytes:
    return tiff_bytes(without_margins(page))


def without_margins(page: NDArray[_Level]) -> NDArray[_Level]:
    """As much is cut from one side as from the other, so that centring it puts everything where it was."""
    is_inked = np.atleast_3d(page).min(axis=2) < np.iinfo(page.dtype).max
    top = _cut(np.any(is_inked, axis=1), pixels(_MOST_AT_THE_ENDS))
    left = _cut(np.any(is_inked, axis=0), pixels(_MOST_AT_THE_SIDES))
    return page[top : page.shape[0] - top, left : page.shape[1] - left]


def _cut(is_inked: NDArray[np.bool_], most: int) -> int:
    blank = min(int(is_inked.argmax()), int(is_inked[::-1].argmax()), most)
    return next((cut for cut in range(blank, 0, -1) if is_exact(len(is_inked) - 2 * cut)), 0)


def is_exact(length: int) -> bool:
    """CUPS goes from pixels to inches and back in single precision. If that loses a pixel, it resamples the image."""
    ppi = np.float32(PPI)
    return int(np.float32(length) / ppi * ppi) == length
