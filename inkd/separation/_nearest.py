"""Gamut mapping that gives up some hue where that keeps more colour.

Luminance is squeezed as the source does. Each colour then moves to the nearest printable one. The way is found on a
coarse grid and interpolated, which keeps gradients smooth, and eases colours into the gamut's skin where a clip would
flatten them.
"""

import threading
from functools import cache, cached_property
from itertools import combinations, product

import numpy as np

from inkd.arrays import Floats, IntArray
from inkd.colour.lab import D50
from inkd.models.colour.inversion import invert
from inkd.separation._tones import ToneSqueeze
from inkd.separation.press import Press
from inkd.separation.squeeze import Style

# The grid's levels of lightness, and its steps to each side of grey in a* and b*. They are closest near grey.
_LEVELS, _STEPS, _MOST_CHROMA = 16, 9, 150.0
# The levels are closest in the shadows, where a gamut ends in a curved tip.
_HEIGHTS = np.linspace(0, 1, _LEVELS, dtype=np.float32) ** 1.4
_HEIGHT_GAPS = np.diff(_HEIGHTS)
_SHAPE = (_LEVELS, 2 * _STEPS + 1, 2 * _STEPS + 1)
_CORNERS = np.ravel_multi_index(tuple(np.array(list(product((0, 1), repeat=3))).T), _SHAPE)
_GROWTH = 2.2
_TONES = (_MOST_CHROMA * np.sinh(np.linspace(-_GROWTH, _GROWTH, _SHAPE[1])) / np.sinh(_GROWTH)).astype(np.float32)
_TONE_GAPS = np.diff(_TONES)
# What a change of L* weighs beside one of a* or b*, at a kappa of 0, of the usual and of 1.
_KAPPAS, _LIGHTNESS_WEIGHTS = (0.0, 0.3, 1.0), (3.0, 1.25, 0.8)
# The gamut's skin is drawn level by level.
_SKINS_WEIGHT = 10.0
# In L*: the range of inks with a black. Then the most that a narrower one counts, and what each ink leaves of that.
_USUAL_RANGE, _MOST_SQUEEZED, _FADING = 100.0, 4.0, 0.3
# To keep chroma, a colour of at least this chroma is aimed further out, by so many times what it is missed by.
_STRONG, _FURTHER_OUT = 70.0, 2.0
# The search for a node starts from the best mixture of at most so many inks, at these shares of their solids.
_START_INKS, _START_SHARES = 3, (0.15, 0.45, 1.0)
_PULL, _ENOUGH = 0.2, 0.02
_MOST_STEPS, _ROUGH_STEPS = 15, 2
# Two inks that differ by less than this ΔE share the work evenly, with this pull, and not by the picture's noise.
_ALIKE, _PULL_IF_ALIKE = 3.0, 5000.0
_WHITE = D50[:, None].astype(np.float32)
_KNEE = np.float32(6 / 29)
_ROOTS_TO_LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]], dtype=np.float32)
_LAB_TO_ROOTS = np.linalg.inv(_ROOTS_TO_LAB)


class Nearest:
    """For three inks or more. Its Lab has 16 added to L*, which no difference shows.

    `emphasis` multiplies the weight of lightness.
    """

    def __init__(self, press: Press, colours: Floats, style: Style, emphasis: float = 1.0) -> None:
        self._press, self._style, self._emphasis = press, style, emphasis
        self._starts = press.limits.hold(_mixtures(len(press.inks)) * press.solids)
        printable = press.colour(self._starts)
        self._tones = ToneSqueeze(press.faces(1 + (press.paper.n != 1)).reshape(3, -1), colours, "cubic")
        self._start_lab = _lab(printable)
        self._light = _lab(self._tones.lightest[:, None])
        self._darkest = float(_lab(self._tones.darkest[:, None])[0, 0])
        self._range = max(float(self._light[0, 0]) - self._darkest, 1e-3)
        # Nodes are solved when a colour first needs them. Most pictures need a tenth.
        self._table = np.zeros((min(len(press.inks), 3), np.prod(_SHAPE)), dtype=np.float32)
        self._is_ready = np.zeros(np.prod(_SHAPE), dtype=bool)
        self._is_solved = np.zeros(np.prod(_SHAPE), dtype=bool)
        self._lock = threading.Lock()

    def __call__(self, colours: Floats) -> Floats:
        lab = _lab(self._tones(colours))
        # A tinted paper can push a colour past the grid, whose edge would not bring it all the way back.
        tint = self._light[1:] * self._level(lab)
        np.clip(lab[1:], tint - _MOST_CHROMA, tint + _MOST_CHROMA, out=lab[1:])
        return _xyz(lab + self._between(lab))

    def roughly(self, colours: Floats) -> Floats:
        """For a few colours, without the grid. Quick enough for a search."""
        return self._press.colour(self._solved(_lab(self._tones(colours)), self._lightness_weight, _ROUGH_STEPS))

    def skin(self) -> Floats:
        """A grid of colours over the gamut: where the strongest colours of each hue and lightness go."""
        hue, level = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, 1, 33), indexing="ij")
        chroma = _MOST_CHROMA * np.sqrt(np.sin(np.pi * level).clip(0))
        tint = self._light[1:, :, None] * level
        lab = np.stack([self._darkest + self._range * level, *(tint + chroma * [np.cos(hue), np.sin(hue)])])
        wanted = lab.reshape(3, -1).astype(np.float32)
        return self._press.colour(self._solved(wanted, _SKINS_WEIGHT)).reshape(lab.shape)

    def _level(self, lab: Floats) -> Floats:
        return np.asarray(np.clip((lab[0] - self._darkest) / self._range, 0, 1))

    def _between(self, lab: Floats) -> Floats:
        """The table at these colours. The grid leans with the paper's tint, so that bare paper is one of its nodes."""
        level = self._level(lab)
        tones = lab[1:] - self._light[1:] * level
        steps = np.arcsinh(tones * np.float32(np.sinh(_GROWTH) / _MOST_CHROMA)) * np.float32(_STEPS / _GROWTH)
        cells = np.clip(np.floor(steps) + _STEPS, 0, 2 * _STEPS - 1).astype(np.intp)
        shares = np.clip((tones - _TONES.take(cells)) / _TONE_GAPS.take(cells), 0, 1)
        floor = np.minimum(np.searchsorted(_HEIGHTS, level, side="right") - 1, _LEVELS - 2)
        first = (floor * _SHAPE[1] + cells[0]) * _SHAPE[2] + cells[1]
        self._prepare(first)
        values = [self._table.take(first + corner, axis=1) for corner in _CORNERS]
        for share in (shares[1], shares[0], (level - _HEIGHTS.take(floor)) / _HEIGHT_GAPS.take(floor)):
            values = [low + (high - low) * share for low, high in zip(values[::2], values[1::2], strict=True)]
        return np.asarray(values[0])

    def _prepare(self, cells: IntArray) -> None:
        if self._is_ready.take(cells).all():
            return
        with self._lock:
            wanted = np.unique(cells)
            nodes = np.unique(wanted[:, None] + _CORNERS)
            if len(nodes := nodes[~self._is_solved[nodes]]):
                level, *steps = np.unravel_index(nodes, _SHAPE)
                share, tones = _HEIGHTS[level], _TONES[np.array(steps)]
                lab = np.vstack([self._darkest + self._range * share, tones + self._light[1:] * share])
                self._table[:, nodes] = self._entries(lab, self._amounts_at(lab))
                self._is_solved[nodes] = True
            self._is_ready[wanted] = True

    def _entries(self, lab: Floats, amounts: Floats) -> Floats:
        return _lab(self._press.colour(amounts)) - lab

    def _amounts_at(self, lab: Floats) -> Floats:
        amounts = self._solved(lab, self._lightness_weight)
        if not self._style.keeps_chroma:
            return amounts
        printed = _lab(self._press.colour(amounts))
        further = _FURTHER_OUT * np.linalg.norm(printed - lab, axis=0) / np.maximum(np.hypot(*lab[1:]), _STRONG)
        stronger = self._solved(np.vstack([lab[0], lab[1:] * (1 + further)]), 1.0)
        has_gained = np.hypot(*_lab(self._press.colour(stronger))[1:]) > np.hypot(*printed[1:])
        return np.where(has_gained, stronger, amounts)

    @property
    def _lightness_weight(self) -> float:
        weight = np.interp(self._style.kappa, _KAPPAS, _LIGHTNESS_WEIGHTS)
        # Pale inks squeeze lightness, so each step of it stands for more of the picture. That counts for less with
        # each further ink, or one that only deepens the shadows would add to the error.
        squeezed = np.clip(_USUAL_RANGE / self._range, 1, _MOST_SQUEEZED) ** (_FADING ** (len(self._press.inks) - 2))
        return float(weight * squeezed * self._emphasis)

    def _solved(self, lab: Floats, lightness_weight: float, steps: int = _MOST_STEPS) -> Floats:
        """The amounts that print nearest to each colour."""
        weights = np.ones_like(lab)
        weights[0] = lightness_weight
        starts = self._start_lab
        distances = (weights**2).T @ starts**2 - 2 * (weights**2 * lab).T @ starts
        data = np.vstack([lab, weights])
        return self._refined(data, self._starts[:, distances.argmin(axis=1)], _PULL, steps)

    def _refined(self, data: Floats, reference: Floats, pull: float, steps: int = _MOST_STEPS) -> Floats:
        return invert(self._residuals, data, reference, pull, self._press.limits, _ENOUGH, steps)

    def _residuals(self, amounts: Floats, data: Floats) -> tuple[Floats, Floats]:
        colour_and_slopes = self._press._with_slopes(amounts)
        roots = _roots(colour_and_slopes[0])
        slopes = colour_and_slopes[1:] / (3 * _WHITE * np.maximum(roots, _KNEE) ** 2)
        return (_ROOTS_TO_LAB @ roots - data[:3]) * data[3:], _ROOTS_TO_LAB @ slopes * data[3:]


class NearestOfTwo(Nearest):
    """Two inks print each colour in one way, so the table holds the amounts themselves."""

    def __call__(self, colours: Floats) -> Floats:
        return self._press.colour(self.amounts(colours))

    def amounts(self, colours: Floats) -> Floats:
        return self._between(_lab(self._tones(colours)))

    def skin(self) -> Floats:
        return self._press.faces(16)[:, 0]

    def _entries(self, lab: Floats, amounts: Floats) -> Floats:
        if self._pull_to_even < 1:
            return amounts
        press = self._press
        even = (amounts / press.solids).mean(axis=0) * press.solids
        return self._refined(np.vstack([_lab(press.colour(amounts)), np.ones_like(lab)]), even, self._pull_to_even)

    @cached_property
    def _pull_to_even(self) -> float:
        _, jacobian = self._residuals(self._press.middling(1), np.ones((6, 1), dtype=np.float32))
        difference = np.linalg.svd(jacobian[..., 0] * self._press.solids, compute_uv=False)[-1]
        return float(_PULL_IF_ALIKE * np.exp(-((difference / _ALIKE) ** 2)))


@cache
def _mixtures(inks: int) -> Floats:
    """(inks, mixtures), as shares of the solids."""
    found: list[Floats] = [np.zeros(inks), np.ones(inks)]
    for count in range(1, min(inks, _START_INKS) + 1):
        for used, shares in product(combinations(range(inks), count), product(_START_SHARES, repeat=count)):
            found.append(np.bincount(used, shares, minlength=inks).astype(np.float32))
    return np.array(found, dtype=np.float32).T


def _roots(xyz: Floats) -> Floats:
    ratio = xyz / _WHITE
    return np.where(ratio > _KNEE**3, np.cbrt(ratio), ratio / (3 * _KNEE**2) + np.float32(4 / 29))


def _lab(xyz: Floats) -> Floats:
    return np.asarray(_ROOTS_TO_LAB @ _roots(xyz.astype(np.float32, copy=False)))


def _xyz(lab: Floats) -> Floats:
    roots = _LAB_TO_ROOTS @ lab
    return np.asarray(
        _WHITE * np.where(roots > _KNEE, roots * roots * roots, 3 * _KNEE**2 * (roots - np.float32(4 / 29)))
    )
