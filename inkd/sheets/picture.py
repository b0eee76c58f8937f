"""A page to print through a curve: a photograph, the bull's eye, or a sheet's own image."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from inkd.arrays import ByteArray
from inkd.curves.quad import Quad
from inkd.errors import InputError
from inkd.sheets._fitting import fitted
from inkd.sheets.layout import FEED_MARGIN, SIDE_MARGIN
from inkd.sheets.render import blank_page, pixels, render
from inkd.sheets.sheet import Sheet, Stock

WHITE = 65535
_STRIP = 256


@dataclass(frozen=True, eq=False)
class Picture:
    """`page` is the whole page at 360 ppi, from 0 for black to 65535 for bare paper."""

    id: str
    quad: Quad
    page: NDArray[np.uint16]
    stock: Stock

    @classmethod
    def of(cls, sheet: Sheet) -> "Picture":
        return cls(sheet.id, sheet.quad, render(sheet) * np.uint16(257), sheet.stock)

    def inked_box(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom, in pixels, of all that is not bare paper."""
        return _inked_box(self.page)

    def eight_bit(self) -> ByteArray:
        """Tones between two of the 256 levels are dithered, and the levels themselves stay exact."""
        random, page = np.random.default_rng(0), np.empty(self.page.shape, dtype=np.uint8)
        for top in range(0, len(page), _STRIP):
            strip = self.page[top : top + _STRIP]
            page[top : top + _STRIP] = (strip + random.integers(0, 257, strip.shape, dtype=np.uint32)) // 257
        return page


@dataclass(frozen=True, eq=False)
class Plates:
    """A page like a `Picture`'s for each channel, from 0 for the channel's most ink to 65535 for none."""

    id: str
    pages: dict[str, NDArray[np.uint16]]
    stock: Stock

    def inked_box(self) -> tuple[int, int, int, int]:
        return _inked_box(reduce(np.minimum, self.pages.values()))


def _inked_box(page: NDArray[np.uint16]) -> tuple[int, int, int, int]:
    columns, rows = (np.flatnonzero(page.min(axis=axis) < WHITE) for axis in (0, 1))
    if not len(rows):
        raise InputError("The picture is pure white, so there is nothing to print.")
    return int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1


def place(grey: NDArray[np.uint16], stock: Stock, ppi: float | None, *, sharp: bool = True) -> NDArray[np.uint16]:
    """`grey`, 0..65535, centred on the page and turned to suit it. Without `ppi` it fills the margins.

    `sharp` scaling overshoots at edges, which could take several plates past an ink limit.
    """
    page = blank_page(stock.layout) * np.uint16(257)
    landscape = grey.shape[1] > grey.shape[0]
    upright = np.array(grey.shape[::-1] if landscape else grey.shape)
    scale = fitted(grey.shape, stock.layout, ppi).scale
    height, width = (max(int(side), 1) for side in np.rint(upright * scale))
    size = (height, width) if landscape else (width, height)
    resized = np.asarray(Image.fromarray(grey).resize(size, Image.Resampling["LANCZOS" if sharp else "BILINEAR"]))
    top, left = (len(page) - height) // 2, (page.shape[1] - width) // 2
    page[top : top + height, left : left + width] = np.rot90(resized) if landscape else resized
    return page


def within_the_margins(stock: Stock) -> NDArray[np.uint16]:
    """A page that is black wherever a picture or a patch can lie."""
    page = blank_page(stock.layout) * np.uint16(257)
    top, left = pixels(FEED_MARGIN), pixels(SIDE_MARGIN)
    page[top:-top, left:-left] = 0
    return page


def bulls_eye(side: int) -> NDArray[np.uint16]:
    """White in the middle and black at the rim, so that any band shows as a ring (Kuhlmann 11)."""
    axis = np.linspace(-1.04, 1.04, side, dtype=np.float32)
    return np.array(np.rint(WHITE * (1 - np.minimum(np.hypot(axis[:, None], axis), 1))), dtype=np.uint16)
