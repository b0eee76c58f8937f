"""Ripples, flat stretches, steps in tone and cliffs in an ink: all that would show in a smooth gradient."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, label

from inkd.arrays import BoolArray, FloatArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.curves.quad import BLACKNESS, Quad
from inkd.curves.targets import LINEAR, Target

# A ripple this deep in L*, and narrower than about a tenth of the scale, is taken to be visible in a smooth sky.
_VISIBLE_RIPPLE, _RIPPLE_WIDTH = 0.35, 10.0
# A stretch that darkens by less than this share of an even step looks flat.
_FLAT = 0.2
# The Gaussian that smooths reaches this many widths.
_REACH = 4
# In rows: marks this near each other are one band, and a ripple this near a flat stretch is part of it.
_SAME_BAND, _BESIDE_FLAT = 8, 30
# A step in a* or b* is found in a narrower window, since tone is meant to bend. A step of about 0.8 then shows.
_TONE_WIDTH = 3.0
# A cliff is a step of this much ink, and this many times any that is this far from it in rows.
_LEAST_CLIFF, _CLIFF_TIMES, _BESIDE_CLIFF = 0.01, 4.0, (-4, -3, -2, 2, 3, 4)
_GLOSS_CHANNEL = "GO"


@dataclass(frozen=True)
class Band:
    """From one blackness to another. `depth` is the ripple in L*, or in the `axis` that is named."""

    start: float
    end: float
    depth: float
    is_flat: bool
    axis: str = "L*"

    def __str__(self) -> str:
        what = "the print hardly darkens" if self.is_flat else f"a ripple of {self.depth:.1f} {self.axis}"
        return f"{what} {stretch(self.start, self.end)}"


@dataclass(frozen=True)
class Cliff:
    """An ink's amounts at `row` and at the next."""

    channel: str
    row: int
    before: float
    after: float

    def __str__(self) -> str:
        moves = f"{'falls' if self.after < self.before else 'rises'} from {self.before:.1%} to {self.after:.1%}"
        return f"a cliff in {self.channel}, which {moves} between levels {self.row} and {self.row + 1}"


def stretch(start: float, end: float) -> str:
    first, last = round(100 * start), round(100 * end)
    return f"at blackness {first}" if first == last else f"from blackness {first} to {last}"


def ripple_of(lightness: FloatArray, target: Target = LINEAR) -> FloatArray:
    """How far L* at each of 256 levels is from its smooth course."""
    return _ripple(lightness - target.lightness(BLACKNESS, lightness[0], lightness[-1]), _RIPPLE_WIDTH)


def _ripple(error: FloatArray, width: float) -> FloatArray:
    reach = round(_REACH * width)
    carried_on = np.pad(error, reach, mode="reflect", reflect_type="odd")
    # Twice, so that a broad bend, such as a gamma, leaves nothing.
    ripple = carried_on - gaussian_filter1d(carried_on, width)
    return np.asarray(np.abs(ripple - gaussian_filter1d(ripple, width))[reach:-reach], dtype=np.float64)


def _tone_ripples(lab: FloatArray) -> dict[str, FloatArray]:
    return {name: _ripple(np.nan_to_num(lab[:, axis]), _TONE_WIDTH) for name, axis in (("a*", A_STAR), ("b*", B_STAR))}


def banding_score(lab: FloatArray, target: Target) -> float:
    """The deepest ripple in L*, a* or b*."""
    return float(np.max([ripple_of(lab[:, L_STAR], target), *_tone_ripples(lab).values()]))


def bands_in(lab: FloatArray, target: Target) -> tuple[Band, ...]:
    """In Lab at 256 levels."""
    bands = list(find_bands(lab[:, L_STAR], target))
    for axis, ripple in _tone_ripples(lab).items():
        bands += _bands(ripple > _VISIBLE_RIPPLE, ripple, is_flat=False, axis=axis)
    return tuple(bands)


def cliffs_of(quad: Quad) -> tuple[Cliff, ...]:
    return cliffs_in({c: ink for c, ink in zip(quad.channels, quad.amounts.T, strict=True) if c != _GLOSS_CHANNEL})


def cliffs_in(curves: Mapping[str, FloatArray]) -> tuple[Cliff, ...]:
    """The highest of each ink, highest first. A model may see nothing there, but no printer hides the change."""
    cliffs, reach = [], max(_BESIDE_CLIFF)
    for channel, amounts in curves.items():
        steps = np.abs(np.diff(amounts))
        padded = np.pad(steps, reach)
        beside = np.max([padded[reach + offset :][: len(steps)] for offset in _BESIDE_CLIFF], axis=0)
        heights = steps * (steps > np.maximum(_LEAST_CLIFF, _CLIFF_TIMES * beside))
        if heights.any():
            row = int(heights.argmax())
            cliffs.append(Cliff(channel, row, float(amounts[row]), float(amounts[row + 1])))
    return tuple(sorted(cliffs, key=lambda cliff: -abs(cliff.after - cliff.before)))


def find_bands(lightness: FloatArray, target: Target = LINEAR) -> tuple[Band, ...]:
    """In L* at 256 levels."""
    ripple, falls = ripple_of(lightness, target), -np.gradient(target.lightness(BLACKNESS, lightness[0], lightness[-1]))
    flat: BoolArray = (-np.gradient(lightness) < _FLAT * falls) & (falls > 0.5 * falls.mean())
    rippled = (ripple > _VISIBLE_RIPPLE) & ~_widened(flat, _BESIDE_FLAT)
    bands = [*_bands(flat, ripple, is_flat=True), *_bands(rippled, ripple, is_flat=False)]
    return tuple(sorted(bands, key=lambda band: band.start))


def _bands(marked: BoolArray, ripple: FloatArray, *, is_flat: bool, axis: str = "L*") -> list[Band]:
    groups, count = label(_widened(marked, _SAME_BAND))
    return [
        Band(float(BLACKNESS[rows[0]]), float(BLACKNESS[rows[-1]]), float(ripple[rows].max()), is_flat, axis)
        for rows in (np.flatnonzero(marked & (groups == group)) for group in range(1, count + 1))
    ]


def _widened(marked: BoolArray, by: int) -> BoolArray:
    return np.asarray(np.convolve(marked, np.ones(2 * by + 1), "same") > 0)
