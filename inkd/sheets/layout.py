"""Patch geometry, in millimetres from the top left of the page. Strips run down it, along the feed."""

import string
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.colour.lab import L_STAR, lab_to_xyz

LayoutName = Literal["colormunki", "colormunki-wide", "i1", "i1-plus", "table", "spot"]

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
# A long run-in takes the strips' letters into the feed margin, where banding does them no harm.
_HIGH_LETTERS = 15.3
# Between two checks on one page: room for a title, and for paper that feeds a little to one side.
_GAP, _GAP_WITH_NUMBERS = 9.0, 13.0
_SHUFFLES, _FINALISTS = 1500, 8


@dataclass(frozen=True)
class Geometry:
    """`run_in` is blank paper between a strip's letter and its first patch. Every second strip lies `stagger` lower,
    so that an instrument that strays onto it sees patches end in the wrong places, and the strip is refused.

    Each sheet is stored with its geometry, so a new field's default must describe the sheets from before it.
    """

    length: float
    width: float
    spacer: float
    gutter: float
    run_in: float
    longest_strip: float
    widest_chart: float
    left_margin: float
    most_patches: int
    stagger: float = 0.0
    letter_top: float = FEED_MARGIN


_GEOMETRIES: dict[LayoutName, Geometry] = {
    # The sizes of ArgyllCMS's printtarg. The wide strips are 0.6 mm narrower than its own, so that seven fit on A4.
    "colormunki": Geometry(14.0, 13.7, 1.0, 0.0, 20.0, 260.0, 400.0, SIDE_MARGIN, 210, 7.25, _HIGH_LETTERS),
    "colormunki-wide": Geometry(14.0, 27.4, 1.0, 0.0, 20.0, 260.0, 400.0, SIDE_MARGIN, 210, 0.0, _HIGH_LETTERS),
    "i1": Geometry(10.0, 8.0, 1.0, 0.0, 10.0, 240.0, 400.0, 26.0, 294),
    "i1-plus": Geometry(20.0, 16.0, 2.0, 0.0, 20.0, 240.0, 400.0, 26.0, 210, 0.0, _HIGH_LETTERS),
    "table": Geometry(7.0, 7.0, 0.0, 0.0, 2.0, 240.0, 190.0, SIDE_MARGIN, 340),
    # Each patch is a press of the button, so fewer are asked for than would fit.
    "spot": Geometry(14.0, 14.0, 1.5, 1.5, 1.0, 260.0, 400.0, SIDE_MARGIN, 168),
}


@dataclass(frozen=True)
class Layout:
    """Beside earlier strips, it is moved right by `shift`, and its letters go on from theirs."""

    name: LayoutName
    page: tuple[float, float]
    geometry: Geometry
    shift: float = 0.0
    earlier_strips: int = 0

    @classmethod
    def of(cls, name: LayoutName, page: str) -> "Layout":
        return cls(name, PAGES[page], _GEOMETRIES[name])

    @property
    def read_in_strips(self) -> bool:
        return self.name not in ("table", "spot")

    @property
    def top(self) -> float:
        """Where the first patch of the first strip begins."""
        return self.geometry.letter_top + LETTER_HEIGHT + self.geometry.run_in + self.geometry.spacer

    @property
    def per_strip(self) -> int:
        g = self.geometry
        room = min(self.page[1] - FEED_MARGIN - self.top - g.stagger, g.longest_strip - g.spacer)
        return int(room // (g.length + g.spacer))

    @property
    def capacity(self) -> int:
        """The most patches to put on one sheet, in whole strips."""
        g = self.geometry
        room = min(self.page[0] - g.left_margin - self.shift - SIDE_MARGIN, g.widest_chart)
        strips = min(int((room + g.gutter) // (g.width + g.gutter)), round(g.most_patches / self.per_strip))
        return strips * self.per_strip

    def corners(self, count: int) -> FloatArray:
        """Top left (x, y) of each patch, in reading order."""
        g = self.geometry
        strip, step = np.divmod(np.arange(count), self.per_strip)
        left = g.left_margin + self.shift + strip * (g.width + g.gutter)
        top = self.top + strip % 2 * g.stagger + step * (g.length + g.spacer)
        return np.stack([left, top], axis=1)

    def centres(self, count: int) -> FloatArray:
        return self.corners(count) + np.array([self.geometry.width / 2, self.geometry.length / 2], dtype=np.float64)

    def location(self, index: int) -> str:
        strip, step = divmod(index, self.per_strip)
        return f"{self.letter(strip)}{step + 1}"

    def letter(self, strip: int) -> str:
        return strip_letter(self.earlier_strips + strip)

    def beside(self, patches: int, more: int) -> "Layout | None":
        """The layout for `more` patches to the right of these, if the page has room for them."""
        g, strips = self.geometry, -(-patches // self.per_strip)
        gap = _GAP_WITH_NUMBERS if self.name == "spot" else _GAP
        shift = self.shift + strips * (g.width + g.gutter) + gap
        moved = replace(self, shift=shift, earlier_strips=self.earlier_strips + strips)
        wanted = -(-more // self.per_strip)
        is_within_reach = shift + wanted * (g.width + g.gutter) <= g.widest_chart
        has_letters = moved.earlier_strips + wanted <= len(string.ascii_uppercase)
        return moved if more <= moved.capacity and is_within_reach and has_letters else None

    def arrange(self, rows: IntArray, seed: int, expected: FloatArray | None = None) -> IntArray:
        """Quad rows in reading order, filled up to whole strips with further repeats.

        They are dealt like cards, so that repeats fall in different strips and each strip spans
        the tones. That, and an order of its own, is what gives away a sheet that was read wrongly.
        With `expected`, the Lab of each quad row, neighbours in a strip are also made to differ.
        """
        random = np.random.default_rng(seed)
        strips = -(-len(rows) // self.per_strip)
        filling = np.resize(random.permutation(np.unique(rows)), strips * self.per_strip - len(rows))
        rounds = np.sort(np.concatenate([rows, filling])).reshape(self.per_strip, strips)
        dealt = random.permuted(random.permuted(rounds, axis=1).T, axis=1)
        if expected is None or not self.read_in_strips:
            return dealt.ravel()
        ordered: list[IntArray] = []
        for strip in dealt:
            ordered.append(_most_distinct(_most_contrasting(strip, expected, random), ordered, expected))
        return np.concatenate(ordered)


def _most_contrasting(strip: IntArray, expected: FloatArray, random: np.random.Generator) -> IntArray:
    """The shuffles whose least step in luminance is largest, with paper at both ends. A strip reader can merge
    neighbours that are alike.
    """
    shuffles = random.permuted(np.tile(strip, (_SHUFFLES, 1)), axis=1)
    luminance = lab_to_xyz(expected)[np.pad(shuffles, ((0, 0), (1, 1))), 1]
    least_step = np.abs(np.diff(luminance, axis=1)).min(axis=1)
    return shuffles[np.argsort(-least_step, kind="stable")[:_FINALISTS]]


def _most_distinct(shuffles: IntArray, earlier: list[IntArray], expected: FloatArray) -> IntArray:
    """The one least like itself backwards and the earlier strips either way, since all tend to go light, dark."""
    lightness = expected[:, L_STAR]
    rivals = [shuffles[:, ::-1], *earlier, *(strip[::-1] for strip in earlier)]
    distances = [np.abs(lightness[shuffles] - lightness[rival]).mean(axis=1) for rival in rivals]
    best: IntArray = shuffles[np.min(distances, axis=0).argmax()]
    return best


def strip_letter(strip: int) -> str:
    first, second = divmod(strip, 26)
    return (string.ascii_uppercase[first - 1] if first else "") + string.ascii_uppercase[second]
