"""Sheets for a darkroom that need no QuadToneRIP: an exposure strip, and ramps of RGB colours."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from inkd.arrays import ByteArray, IntArray
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.sheets.by_hand import _sheet
from inkd.sheets.layout import FEED_MARGIN, SIDE_MARGIN, Layout, LayoutName
from inkd.sheets.render import _stamp, _text, blank_page, pixels, render
from inkd.sheets.sheet import Sheet

Colour = tuple[int, int, int]
_WHITE = 255
# Ultraviolet is held back best by a black, a yellow or a green; a silver paper's blue and green light by a red.
_COLOURS: tuple[Colour, ...] = (
    (0, 0, 0),
    (255, 0, 0),
    (255, 128, 0),
    (255, 255, 0),
    (128, 255, 0),
    (0, 255, 0),
    (0, 96, 0),
    (0, 255, 255),
    (0, 0, 255),
    (255, 0, 255),
)
# The steps crowd towards clear film, since a short-scale process is white long before a colour is full.
_STEPS, _FEWER_STEPS, _CROWDING, _BARE_PATCHES = 10, 6, 1.5, 2
# From the longest exposure to the shortest, in stops from the guess.
_STOPS = np.arange(2.0, -2.1, -0.5)
# In millimetres.
_STEP_LENGTH, _LINE_LENGTH, _LINE_WIDTH, _LETTERS = 13.0, 22.0, 0.5, 3.6
_SHORTEST_FULL_CHART = 200.0


@dataclass(frozen=True, eq=False)
class ColourChart:
    """`colours` has the RGB of each of the sheet's rows."""

    sheet: Sheet
    colours: IntArray

    def page(self) -> ByteArray:
        labels = self.sheet.locations if self.sheet.layout.name == "spot" else ()
        return self.colours.astype(np.uint8)[ROWS - 1 - render(self.sheet, labels)]

    def table(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["Patch", "RGB_R", "RGB_G", "RGB_B", "L*"])
        for location, row in zip(self.sheet.locations, self.sheet.rows, strict=True):
            writer.writerow([location, *self.colours[row], ""])
        return text.getvalue()


def colour_chart(
    name: str, colour: Colour | None, steps: int, layout: LayoutName, page: str, *, mirror: bool
) -> ColourChart:
    """A short ramp of each usual colour, or `steps` from clear film to that one `colour`."""
    if colour:
        ends, shares = [colour], np.linspace(0.0, 1.0, min(steps, ROWS - 1))[1:]
    else:
        count = _STEPS if Layout.of(layout, page).page[1] > _SHORTEST_FULL_CHART else _FEWER_STEPS
        ends, shares = list(_COLOURS), np.linspace(0.0, 1.0, count + 1)[1:] ** _CROWDING
    ramps = np.vstack([_WHITE - np.outer(shares, _WHITE - np.array(end)) for end in ends])
    colours, darkness = np.zeros((ROWS, 3), dtype=np.int64), np.ones(ROWS)
    colours[0], colours[1 : len(ramps) + 1] = _WHITE, np.rint(ramps)
    darkness[0], darkness[1 : len(ramps) + 1] = 0.0, np.tile(shares, len(ends))
    rows = np.concatenate([np.arange(1, len(ramps) + 1), np.zeros(_BARE_PATCHES, dtype=np.int64)])
    sheet = _sheet(name, "colours", Quad.from_amounts(("K",), BLACKNESS[:, None], 1.0), rows, darkness, layout, page)
    return ColourChart(replace(sheet, is_mirrored=mirror), colours)


def exposure_times(guess: float) -> list[int]:
    """In seconds, the longest first."""
    return [round(guess * 2 ** float(stops)) for stops in _STOPS]


def exposure_strip(times: Sequence[int], page: str, *, mirror: bool) -> ByteArray:
    """Lines and times along the film's edge, with bare film between them."""
    sheet = blank_page(Layout.of("spot", page))
    for step, seconds in enumerate([*times, 0]):
        top = FEED_MARGIN + step * _STEP_LENGTH
        sheet[pixels(top) : pixels(top + _LINE_WIDTH), pixels(SIDE_MARGIN) : pixels(SIDE_MARGIN + _LINE_LENGTH)] = 0
        if seconds:
            words = _text(f"{step + 1}    {as_on_a_timer(seconds)}", _LETTERS)
            _stamp(sheet, words, pixels(SIDE_MARGIN + 1), pixels(top + (_STEP_LENGTH - _LETTERS) / 2), 0)
    return sheet[:, ::-1].copy() if mirror else sheet


def exposure_instructions(times: Sequence[int]) -> list[str]:
    moments = ", ".join(f"step {step} at {as_on_a_timer(times[0] - each)}" for step, each in enumerate(times, 1))
    return [
        "Print it on your film, and coat a strip of paper 5 cm wide and 13 cm long.",
        "Lay the film's numbered edge along the middle of the strip, so that half of the coating has no film over it.",
        "Cover it all with a card, and start the lamp and a timer.",
        f"Draw the card back to uncover {moments}. Stop at {as_on_a_timer(times[0])}.",
        "Develop and dry the strip. Your exposure is the shortest time at which both halves are equally black.",
        "If they differ in every step, or in none, try again with a guess eight times as long or as short.",
    ]


def as_on_a_timer(seconds: int) -> str:
    return f"{seconds // 60}:{seconds % 60:02}"
