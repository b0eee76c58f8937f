"""Ripples and flat stretches in a grey scale."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, label

from inkd.arrays import BoolArray, FloatArray
from inkd.curves.quad import BLACKNESS
from inkd.curves.targets import LINEAR, Target

# A ripple this deep in L*, and narrower than about a tenth of the scale, is taken to be visible in a smooth sky.
_VISIBLE_RIPPLE, _RIPPLE_WIDTH = 0.35, 10.0
# A stretch that darkens by less than this share of an even step looks flat.
_FLAT = 0.2
# The Gaussian that smooths reaches this many widths.
_REACH = 4
# In rows: marks this near each other are one band, and a ripple this near a flat stretch is part of it.
_SAME_BAND, _BESIDE_FLAT = 8, 30


@dataclass(frozen=True)
class Band:
    """From one blackness to another. `depth` is the ripple in L*."""

    start: float
    end: float
    depth: float
    is_flat: bool

    def __str__(self) -> str:
        what = "the print hardly darkens" if self.is_flat else f"a ripple of {self.depth:.1f} L*"
        return f"{what} {stretch(self.start, self.end)}"


def stretch(start: float, end: float) -> str:
    first, last = round(100 * start), round(100 * end)
    return f"at blackness {first}" if first == last else f"from blackness {first} to {last}"


def ripple_of(lightness: FloatArray, target: Target = LINEAR) -> FloatArray:
    """How far L* at each of 256 levels is from its smooth course. The most of it is the banding score."""
    error, reach = lightness - target.lightness(BLACKNESS, lightness[0], lightness[-1]), round(_REACH * _RIPPLE_WIDTH)
    carried_on = np.pad(error, reach, mode="reflect", reflect_type="odd")
    # Twice, so that a broad bend, such as a gamma, leaves nothing.
    ripple = carried_on - gaussian_filter1d(carried_on, _RIPPLE_WIDTH)
    return np.asarray(np.abs(ripple - gaussian_filter1d(ripple, _RIPPLE_WIDTH))[reach:-reach], dtype=np.float64)


def find_bands(lightness: FloatArray, target: Target = LINEAR) -> tuple[Band, ...]:
    """In L* at 256 levels."""
    ripple, falls = ripple_of(lightness, target), -np.gradient(target.lightness(BLACKNESS, lightness[0], lightness[-1]))
    flat: BoolArray = (-np.gradient(lightness) < _FLAT * falls) & (falls > 0.5 * falls.mean())
    bands = []
    for marked, is_flat in ((flat, True), ((ripple > _VISIBLE_RIPPLE) & ~_widened(flat, _BESIDE_FLAT), False)):
        groups, count = label(_widened(marked, _SAME_BAND))
        for rows in (np.flatnonzero(marked & (groups == group)) for group in range(1, count + 1)):
            bands.append(
                Band(float(BLACKNESS[rows[0]]), float(BLACKNESS[rows[-1]]), float(ripple[rows].max()), is_flat)
            )
    return tuple(sorted(bands, key=lambda band: band.start))


def _widened(marked: BoolArray, by: int) -> BoolArray:
    return np.asarray(np.convolve(marked, np.ones(2 * by + 1), "same") > 0)
