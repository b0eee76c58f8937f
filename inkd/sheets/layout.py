"""Patch geometry, in millimetres from the top left of the page. Strips run down it, along the feed."""

import string
from dataclasses import dataclass
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray, IntArray

LayoutName = Literal["colormunki", "i1", "table", "spot"]

PAGES = {
    "A4": (210.0, 297.0),
    "Letter": (215.9, 279.4),
    "Legal": (215.9, 355.6),
    "11x14": (279.4, 355.6),
    "Tabloid": (279.4, 431.8),
    "A3": (297.0, 420.0),
    "A3+": (329.0, 483.0),
    "13x19": (330.2, 482.6),
    "A2": (420.0, 594.0),
    "17x22": (431.8, 558.8),
}
# Small Epsons band where only one set of rollers holds the sheet.
FEED_MARGIN = 25.4
SIDE_MARGIN = 9.0
LETTER_HEIGHT = 3.0


@dataclass(frozen=True)
class Geometry:
    """`run_in` is blank paper between a strip's letter and its first patch."""

    length: float
    width: float
    spacer: float
    gutter: float
    run_in: float
    longest_strip: float
    widest_chart: float
    left_margin: float
    most_patches: int


_GEOMETRIES: dict[LayoutName, Geometry] = {
    "colormunki": Geometry(14.0, 13.7, 1.0, 0.0, 17.0, 260.0, 400.0, SIDE_MARGIN, 210),
    "i1": Geometry(10.0, 8.0, 1.0, 0.0, 10.0, 240.0, 400.0, 26.0, 294),
    "table": Geometry(7.0, 7.0, 0.0, 0.0, 2.0, 240.0, 190.0, SIDE_MARGIN, 340),
    # Each patch is a press of the button, so fewer are asked for than would fit.
    "spot": Geometry(14.0, 14.0, 1.5, 1.5, 1.0, 260.0, 400.0, SIDE_MARGIN, 168),
}


@dataclass(frozen=True)
class Layout:
    name: LayoutName
    page: tuple[float, float]
    geometry: Geometry

    @classmethod
    def of(cls, name: LayoutName, page: str) -> "Layout":
        return cls(name, PAGES[page], _GEOMETRIES[name])

    @property
    def read_in_strips(self) -> bool:
        return self.name in ("colormunki", "i1")

    @property
    def top(self) -> float:
        """Where the first patch of each strip begins."""
        return FEED_MARGIN + LETTER_HEIGHT + self.geometry.run_in + self.geometry.spacer

    @property
    def per_strip(self) -> int:
        g = self.geometry
        room = min(self.page[1] - FEED_MARGIN - self.top, g.longest_strip - g.spacer)
        return int(room // (g.length + g.spacer))

    @property
    def capacity(self) -> int:
        """The most patches to put on one sheet, in whole strips."""
        g = self.geometry
        room = min(self.page[0] - g.left_margin - SIDE_MARGIN, g.widest_chart)
        strips = min(int((room + g.gutter) // (g.width + g.gutter)), round(g.most_patches / self.per_strip))
        return strips * self.per_strip

    def corners(self, count: int) -> FloatArray:
        """Top left (x, y) of each patch, in reading order."""
        g = self.geometry
        strip, step = np.divmod(np.arange(count), self.per_strip)
        return np.stack([g.left_margin + strip * (g.width + g.gutter), self.top + step * (g.length + g.spacer)], axis=1)

    def centres(self, count: int) -> FloatArray:
        return self.corners(count) + np.array([self.geometry.width / 2, self.geometry.length / 2], dtype=np.float64)

    def location(self, index: int) -> str:
        strip, step = divmod(index, self.per_strip)
        return f"{strip_letter(strip)}{step + 1}"

    def arrange(self, rows: IntArray, seed: int) -> IntArray:
        """Quad rows in reading order, filled up to whole strips with further repeats.

        They are dealt like cards, so that repeats fall in different strips and each strip spans
        the tones. That, and an order of its own, is what gives away a sheet that was read wrongly.
        """
        random = np.random.default_rng(seed)
        strips = -(-len(rows) // self.per_strip)
        filling = np.resize(random.permutation(np.unique(rows)), strips * self.per_strip - len(rows))
        rounds = np.sort(np.concatenate([rows, filling])).reshape(self.per_strip, strips)
        return random.permuted(random.permuted(rounds, axis=1).T, axis=1).ravel()


def strip_letter(strip: int) -> str:
    first, second = divmod(strip, 26)
    return (string.ascii_uppercase[first - 1] if first else "") + string.ascii_uppercase[second]
