"""Patch geometry, in millimetres from the top left of the page. Strips run down it, along the feed."""

import string
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.colour.lab import L_STAR, lab_to_xyz

LayoutName = Literal["colormunki", "colormunki-wide", "i1", "i1-plus", "table", "spot", "scanner"]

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
    "8x10": (203.2, 254.0),
    "5x7": (127.0, 177.8),
}
# Small Epsons band where only one set of rollers holds the sheet.
FEED_MARGIN = 25.4
SIDE_MARGIN = 9.0
LETTER_HEIGHT = 3.0
# A long run-in takes the strips' letters into the feed margin, where banding does them no harm.
_HIGH_LETTERS = 15.3
# Between two checks on one page: room for a title, and for paper that feeds a little to one side.
_GAP = 9.0
# To the right of a spot layout, for its rows' numbers.
_NUMBERS = 4.0
# A scanner's mark is 21 modules of 8 pixels, with blank paper around it.
MARK_SIZE, MARK_CLEARANCE = 11.85, 2.5
_MARKS_LANE = MARK_SIZE + MARK_CLEARANCE
# On a scanner sheet, one patch in so many is paper or black.
_ANCHOR_EVERY = 16
_SHORT_STRIP, _MOST_ON_A_SHORT_SHEET = 11, 33
_CONTACT_PRINT, _MOST_ON_A_CONTACT_PRINT = "8x10", 110
_SHUFFLES, _FINALISTS = 1500, 8
# As a share of the paper's luminance: neighbours that are closer than this may be merged.
_ALIKE = 0.03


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
    # Room for all 256 levels twice, and for a grey scale beside them.
    "scanner": Geometry(7.0, 7.0, 0.0, 0.0, 2.0, 240.0, 400.0, SIDE_MARGIN, 580),
}


@dataclass(frozen=True)
class Layout:
    """Beside earlier strips, it is moved right by `shift`, and its letters go on from theirs.

    One that `is_marked` has a lane on each side for the marks by which a scan of it is found. Its `bar_lane` is
    between the patches and the marks on the right.
    """

    name: LayoutName
    page: tuple[float, float]
    geometry: Geometry
    shift: float = 0.0
    earlier_strips: int = 0
    is_marked: bool = False
    bar_lane: float = 0.0

    @classmethod
    def of(cls, name: LayoutName, page: str) -> "Layout":
        return cls(name, PAGES[page], _GEOMETRIES[name], is_marked=name == "scanner")

    def shortened(self) -> "Layout":
        """For someone who reads or types each patch by hand."""
        g = self.geometry
        length = (_SHORT_STRIP + 0.5) * (g.length + g.spacer)
        return replace(self, geometry=replace(g, longest_strip=length, most_patches=_MOST_ON_A_SHORT_SHEET))

    def for_a_contact_print(self) -> "Layout":
        """Few patches, in a chart that a coating of 8 by 10 inches has room for, whatever the film's size."""
        if self.name == "scanner":
            return self
        g, small = self.geometry, replace(self, page=PAGES[_CONTACT_PRINT])
        per_strip = min(self.per_strip, small.per_strip)
        most = min(_MOST_ON_A_CONTACT_PRINT // per_strip * per_strip, small.capacity, g.most_patches)
        length = (per_strip + 0.5) * (g.length + g.spacer)
        return replace(self, geometry=replace(g, longest_strip=length, most_patches=most))

    @property
    def is_short(self) -> bool:
        return self.geometry.most_patches <= _MOST_ON_A_SHORT_SHEET

    @property
    def room_for_numbers(self) -> float:
        return _NUMBERS if self.name == "spot" else 0.0

    @property
    def right_edge(self) -> float:
        return self.page[0] - SIDE_MARGIN

    @property
    def _left(self) -> float:
        return self.geometry.left_margin + self.shift + _MARKS_LANE * self.is_marked

    @property
    def read_in_strips(self) -> bool:
        return self.name not in ("table", "spot", "scanner")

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
        for_marks = (_MARKS_LANE + self.room_for_numbers) * self.is_marked
        room = min(self.right_edge - self._left - for_marks, g.widest_chart)
        strips = min(int((room + g.gutter) // (g.width + g.gutter)), round(g.most_patches / self.per_strip))
        return strips * self.per_strip

    def corners(self, count: int) -> FloatArray:
        """Top left (x, y) of each patch, in reading order."""
        g = self.geometry
        strip, step = np.divmod(np.arange(count), self.per_strip)
        left = self._left + strip * (g.width + g.gutter)
        top = self.top + strip % 2 * g.stagger + step * (g.length + g.spacer)
        return np.stack([left, top], axis=1)

    def centres(self, count: int) -> FloatArray:
        return self.corners(count) + np.array([self.geometry.width / 2, self.geometry.length / 2], dtype=np.float64)

    def extent(self, count: int) -> FloatArray:
        """The top left and the bottom right of all the patches."""
        corners = self.corners(count)
        return np.array(
            [corners.min(axis=0), corners.max(axis=0) + np.array([self.geometry.width, self.geometry.length])]
        )

    def location(self, index: int) -> str:
        strip, step = divmod(index, self.per_strip)
        return f"{self.letter(strip)}{step + 1}"

    def letter(self, strip: int) -> str:
        return strip_letter(self.earlier_strips + strip)

    def beside(self, patches: int, more: int) -> "Layout | None":
        """The layout for `more` patches to the right of these, if the page has room for them."""
        g, strips = self.geometry, -(-patches // self.per_strip)
        shift = self.shift + strips * (g.width + g.gutter) + self.room_for_numbers + _GAP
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
        if self.name == "scanner" and expected is not None:
            return _for_a_scanner(rows, expected[:, L_STAR], self.per_strip, random)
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


def _for_a_scanner(rows: IntArray, lightness: FloatArray, per_strip: int, random: np.random.Generator) -> IntArray:
    """Each row once in a ramp, where dark lies among dark, and again at random: the difference shows the flare.

    Paper and black recur all over the sheet, and show the scanner's unevenness.
    """
    used, counts = np.unique(rows, return_counts=True)
    ramp = used[np.argsort(lightness[used], kind="stable")]
    shuffled = random.permutation(np.repeat(used, np.maximum(counts - 1, 1)))
    strips = -(-(len(ramp) + len(shuffled)) * _ANCHOR_EVERY // (_ANCHOR_EVERY - 1) // per_strip)
    anchors = np.resize([used[0], used[0], used[-1]], strips * per_strip - len(ramp) - len(shuffled))
    is_anchor = np.isin(np.arange(strips * per_strip), np.linspace(0, strips * per_strip - 1, len(anchors)).astype(int))
    # The ramp runs down the page in a block at the left, so that it is no narrower than the flare.
    strip, step = np.divmod(np.flatnonzero(~is_anchor), per_strip)
    places = np.flatnonzero(~is_anchor)
    places[: len(ramp)] = places[np.lexsort((strip[: len(ramp)], step[: len(ramp)]))]
    arranged = np.zeros(strips * per_strip, dtype=np.int64)
    arranged[is_anchor], arranged[places] = anchors, np.concatenate([ramp, shuffled])
    return arranged


def _most_contrasting(strip: IntArray, expected: FloatArray, random: np.random.Generator) -> IntArray:
    """The shuffles whose least step in luminance is largest, with paper at both ends. A strip reader can merge
    neighbours that are alike.
    """
    shuffles = random.permuted(np.tile(strip, (_SHUFFLES, 1)), axis=1)
    luminance = lab_to_xyz(expected)[:, 1]

    def least_steps(orders: IntArray) -> FloatArray:
        return np.asarray(np.abs(np.diff(luminance[np.pad(orders, ((0, 0), (1, 1)))], axis=1)).min(axis=1))

    if least_steps(shuffles).max() < _ALIKE * luminance[0]:
        shuffles = np.vstack([shuffles, _dark_and_light_in_turn(shuffles, luminance)])
    return shuffles[np.argsort(-least_steps(shuffles), kind="stable")[:_FINALISTS]]


def _dark_and_light_in_turn(shuffles: IntArray, luminance: FloatArray) -> IntArray:
    """Each half keeps its order. Chance alone seldom parts the patches of a long strip that is mostly dark."""
    length = shuffles.shape[1]
    rank = np.argsort(np.argsort(luminance[shuffles], axis=1, kind="stable"), axis=1)
    by_half = np.take_along_axis(shuffles, np.argsort(2 * rank >= length, axis=1, kind="stable"), axis=1)
    places = np.concatenate([np.arange(0, length, 2), np.arange(1, length, 2)])
    return by_half[:, np.argsort(places)]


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
