"""Prints with lines in them, on paper with a texture, and scans of those with a real scanner's noise.

Nothing here is shared with inkd's search for lines. One plane of luminance stands for all three colours.
"""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from inkd.colour.lab import lab_to_xyz
from inkd.sheets._bars import bar_boxes
from inkd.sheets.render import PPI, pixels, render
from support.printers import real_dots

MM = PPI / 25.4
# In levels of 255 at 200 dpi, on the grey ground of the real V850 scan: of a pixel, of a whole column and of a row.
V850_NOISE = (1.0, 0.2, 0.1)
TINT = np.array([1.0, 0.99, 0.97], np.float32)
# The eighth of an inch by which an R2880 moves the paper at 1440 x 720 dpi, and the row of dots that a nozzle lays.
ADVANCE, ROW = 3.175, 25.4 / 720


@dataclass
class Flaws:
    """`dead` has the places of a channel's dead nozzles within the `advance`, in mm. Each leaves out `gap` mm of ink,
    and the `feed` so much of every ink, or lays it twice if that is negative. The paper moves with some `jitter`.

    `wheels` are the places of tracks. `texture` is in L* r.m.s., and `weave` is a canvas's pitch in mm.
    """

    dead: dict | None = None
    advance: float = ADVANCE
    gap: float = ROW / 2
    feed: float = 0.0
    jitter: float = 0.01
    wheels: tuple = ()
    texture: float = 0.15
    weave: float = 0.0


@dataclass
class Glass:
    """`streaks` run the way that the carriage does, and its `ripple` across them, every so many mm."""

    dpi: int = 300
    tilt: float = 0.6
    quarter_turns: int = 0
    blur: float = 0.045
    gamma: float = 1.8
    dust: int = 30
    streaks: int = 0
    ripple: float = 0.0
    # The share of the noise that the real V850's red and green have in common on grey, and that is the print's grain.
    in_all_colours: float = 0.5


def _share_lost(places, width, flaws, slips, rows):
    """For each row of the page's pixels."""
    middles = (flaws.advance * np.arange(len(slips)) + slips)[:, None] + np.array(places)
    below = np.clip((np.arange(rows + 1)[:, None] / MM - middles.ravel()) / abs(width) + 0.5, 0, 1).sum(axis=1)
    return (np.diff(below) * abs(width) * MM).astype(np.float32)[:, None]


def printed(sheet, lab_of, flaws, random, bars=None):
    """The page's luminance. `bars` has pictures for bars by their number, in place of an even tone."""
    amounts, index = sheet.quad.amounts, 255 - render(sheet)

    def luminance(flow):
        return lab_to_xyz(lab_of(amounts * flow))[:, 1].astype(np.float32)

    page = (whole := luminance(1.0))[index]
    slips = np.cumsum(random.normal(0, flaws.jitter, int(len(page) / MM / flaws.advance) + 1))
    gaps = [(places, flaws.gap, np.array(sheet.quad.channels) != each) for each, places in (flaws.dead or {}).items()]
    gaps += [([1.0], flaws.feed, 0.0 if flaws.feed > 0 else 2.0)] * bool(flaws.feed)
    for places, width, flow in gaps:
        lost = _share_lost(places, width, flaws, slips, len(page))
        hit = np.flatnonzero(lost)
        page[hit] += lost[hit] * (luminance(flow) - whole)[index[hit]]
    for place, picture in (bars or {}).items():
        box = bar_boxes(len(sheet.bars), sheet.layout, len(sheet.rows))[place]
        (left, top), (right, bottom) = np.vectorize(pixels)(box)
        page[top:bottom, left:right] = picture[top - pixels(20) : bottom - pixels(20), : right - left]
    for x in flaws.wheels:
        for y in np.arange(random.uniform(5, 7), len(page) / MM - 5, 1.3):
            dot = page[pixels(y) : pixels(y) + 3, pixels(x) : pixels(x) + 2]
            dot += 0.35 * (whole[0] - dot)
    rough = Image.fromarray(random.standard_normal((len(page) // 5, page.shape[1] // 5), np.float32))
    relief = np.asarray(rough.resize(page.shape[::-1], Image.Resampling.BICUBIC)) * (flaws.texture / 0.8)
    if flaws.weave:
        down, across = (
            np.sin(2 * np.pi * np.arange(side) / MM / flaws.weave).astype(np.float32) for side in page.shape
        )
        relief += 0.8 * (down[:, None] + across)
    return page * (1 + relief * (3 / 111))


def scanned(page, glass, random):
    """RGB in levels of 255."""
    page = np.rot90(gaussian_filter(page, glass.blur * MM), glass.quarter_turns)
    scale, angle = PPI / glass.dpi, np.radians(glass.tilt)
    turn = scale * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    size = (np.array(page.shape[::-1]) / scale).astype(int)
    shift = np.array(page.shape[::-1]) / 2 - turn @ size / 2
    terms = (*turn[0], shift[0], *turn[1], shift[1])
    picture = Image.fromarray(np.ascontiguousarray(page))
    light = np.array(
        picture.transform(size.tolist(), Image.Transform.AFFINE, terms, Image.Resampling.BILINEAR, fillcolor=0.8)
    )
    mm = glass.dpi / 25.4
    for _ in range(glass.dust):
        y, x = random.integers(0, light.shape)
        extent = random.permutation([random.uniform(0.1, 0.4), random.choice([0.2, 0.4, 5.0], p=[0.6, 0.35, 0.05])])
        light[y : y + int(extent[0] * mm) + 1, x : x + int(extent[1] * mm) + 1] = random.choice([0.05, 0.7])
    for x in random.integers(light.shape[1] // 6, 5 * light.shape[1] // 6, glass.streaks):
        light[:, x : x + max(int(0.15 * mm), 1)] *= random.choice([0.93, 1.05])
    if glass.ripple:
        light *= (1 + 0.015 * np.sin(2 * np.pi * np.arange(len(light)) / mm / glass.ripple)).astype(np.float32)[:, None]
    values = 255 * np.maximum(0.9 * light, 0) ** np.float32(1 / glass.gamma)
    of_pixel, of_column, of_row = np.array(V850_NOISE, np.float32) * [glass.dpi / 200, 1, 1]
    noise = gaussian_filter1d(random.standard_normal(values.shape, np.float32), 0.45, axis=0) * np.float32(
        1.15 * of_pixel
    )
    values += np.float32(glass.in_all_colours**0.5) * noise
    noise *= np.float32((1 - glass.in_all_colours) ** 0.5)
    values += (of_column * random.standard_normal(values.shape[1]) + 0.5).astype(np.float32)
    values += (of_row * random.standard_normal((len(values), 1))).astype(np.float32)
    planes = (values * tint + np.roll(noise, 333 * (1 + colour), axis=1) for colour, tint in enumerate(TINT))
    return np.stack([plane.clip(0, 255).astype(np.uint8) for plane in planes], axis=-1)


class RealBars:
    """A sheet's bars from the drops that the real Gutenprint asks for, laid on paper by Beer's law."""

    SIZE = (3600, 100)

    def __init__(self, sheet, lab_of, only=None):
        """`only` numbers the bars, if the others are to be left as even tones."""
        self.places, self.channels = only or range(len(sheet.bars)), sheet.quad.channels
        rows = sheet.quad.amounts[[sheet.bars[place].row for place in self.places]]
        patch, *of_drops = real_dots.drops(self.channels, rows, self.SIZE)
        self.drops = [[each[patch == number] for each in of_drops] for number in range(len(rows))]
        inks = len(self.channels)
        self.paper, *alone = lab_to_xyz(lab_of(real_dots.SAMPLED_AT * np.eye(inks + 1, inks, -1)))[:, 1]
        self.floor = 0.9 * lab_to_xyz(lab_of(np.vstack([np.eye(inks), rows])))[:, 1].min()
        self.densities = np.log((self.paper - self.floor) / (np.array(alone) - self.floor))
        passed = (lab_to_xyz(lab_of(rows))[:, 1] - self.floor) / (self.paper - self.floor)
        pigments = [self._pigment(number, {}) for number in range(len(rows))]
        self.depths = [
            real_dots._depth_for(*each) if each[0].any() else 0 for each in zip(pigments, passed, strict=True)
        ]
        self.whole = [self._picture(*each) for each in enumerate(pigments)]

    def _pigment(self, number, dead):
        ink, down, across, volumes, nozzles = self.drops[number]
        weights = self.densities[ink] * volumes
        for channel, out in dead.items():
            weights = weights * ~((ink == self.channels.index(channel)) & np.isin(nozzles, out))
        height, width = self.SIZE * real_dots.CELLS // PPI
        cells = np.bincount(down * width + across, weights, height * width).astype(np.float32).reshape(height, width)
        return gaussian_filter(cells, real_dots.DROP_SPREAD_MM / 25.4 * real_dots.CELLS)

    def _picture(self, number, pigment):
        passed = Image.fromarray(np.exp(-np.float32(self.depths[number]) * pigment)).reduce((4, 2))
        return self.floor + (self.paper - self.floor) * np.asarray(passed)

    def with_dead(self, dead):
        """`dead` has the numbers of each channel's dead nozzles."""
        inks = [self.channels.index(channel) for channel in dead]
        pictures = dict(zip(self.places, self.whole, strict=True))
        for number, place in enumerate(self.places):
            if np.isin(self.drops[number][0], inks).any():
                pictures[place] = self._picture(number, self._pigment(number, dead))
        return pictures
