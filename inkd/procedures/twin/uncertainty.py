"""What a twin can say of a curve beyond its readings: bounds, banding, and how well prints repeat."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, label

from inkd.arrays import BoolArray, FloatArray
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, Quad
from inkd.curves.targets import LINEAR, Target
from inkd.models.twin.model import Twin
from inkd.procedures.verdicts.tolerance import Verdict, as_errors, judge

_DRAWS = 400
# A ripple this deep in L*, and narrower than about a tenth of the scale, is taken to be visible in a smooth sky.
_VISIBLE_RIPPLE, _RIPPLE_WIDTH = 0.35, 10.0
# A stretch that darkens by less than this share of an even step looks flat.
_FLAT = 0.2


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


@dataclass(frozen=True, eq=False)
class Assurance:
    """`verdict` is at all 256 levels, and `doubt` the standard deviation of its errors in L*, a* and b*.

    The bounds hold at all levels at once, 19 times in 20.
    """

    verdict: Verdict
    doubt: FloatArray
    lightness_bound: float
    tone_bound: float | None
    bands: tuple[Band, ...]


def stretch(start: float, end: float) -> str:
    first, last = round(100 * start), round(100 * end)
    return f"at blackness {first}" if first == last else f"from blackness {first} to {last}"


def assure(profile: Profile, twin: Twin, quad: Quad) -> Assurance:
    lab, spread = twin.lab(quad.amounts), twin.spread(quad.amounts)
    normal = np.random.default_rng(0).standard_normal((spread.shape[2], _DRAWS))
    draws, verdict = as_errors(profile, lab, spread) @ normal, judge(profile, BLACKNESS, lab)

    def bound(error: FloatArray, axis: int) -> float:
        return float(np.quantile(np.nanmax(np.abs(error[:, None] + draws[axis]), axis=0), 0.95))

    tone = bound(verdict.tone_error, 2) if profile.is_toned else None
    return Assurance(
        verdict, draws.std(axis=2).T, bound(verdict.lightness_error, 0), tone, find_bands(lab[:, 0], profile.target)
    )


def ripple_of(lightness: FloatArray, target: Target = LINEAR) -> FloatArray:
    """How far L* at each of 256 levels is from its smooth course. The most of it is the banding score."""
    error, reach = lightness - target.lightness(BLACKNESS, lightness[0], lightness[-1]), round(4 * _RIPPLE_WIDTH)
    carried_on = np.pad(error, reach, mode="reflect", reflect_type="odd")
    # Twice, so that a broad bend, such as a gamma, leaves nothing.
    ripple = carried_on - gaussian_filter1d(carried_on, _RIPPLE_WIDTH)
    return np.asarray(np.abs(ripple - gaussian_filter1d(ripple, _RIPPLE_WIDTH))[reach:-reach], dtype=np.float64)


def find_bands(lightness: FloatArray, target: Target = LINEAR) -> tuple[Band, ...]:
    """In L* at 256 levels."""
    ripple, falls = ripple_of(lightness, target), -np.gradient(target.lightness(BLACKNESS, lightness[0], lightness[-1]))
    flat: BoolArray = (-np.gradient(lightness) < _FLAT * falls) & (falls > 0.5 * falls.mean())
    bands = []
    for marked, is_flat in ((flat, True), ((ripple > _VISIBLE_RIPPLE) & ~_widened(flat, 30), False)):
        groups, count = label(_widened(marked, 8))
        for rows in (np.flatnonzero(marked & (groups == group)) for group in range(1, count + 1)):
            bands.append(
                Band(float(BLACKNESS[rows[0]]), float(BLACKNESS[rows[-1]]), float(ripple[rows].max()), is_flat)
            )
    return tuple(sorted(bands, key=lambda band: band.start))


def _widened(marked: BoolArray, by: int) -> BoolArray:
    return np.asarray(np.convolve(marked, np.ones(2 * by + 1), "same") > 0)


def repeatability(twin: Twin, quad: Quad) -> FloatArray:
    """In L*, a* and b*: the standard deviation between two prints of one patch, at the most sensitive tone.

    Until there are two sheets, it is that between two copies on one sheet.
    """
    wobble = np.linalg.norm(twin.wobble(quad.amounts[::8]), axis=2).max(axis=1) * (twin.sheets > 1)
    return np.asarray(np.sqrt(2) * np.hypot(wobble, twin.noise), dtype=np.float64)


def tighter_than_repeatable(profile: Profile, twin: Twin, quad: Quad) -> str:
    """A warning, or nothing."""
    lightness, _, tone = repeatability(twin, quad)
    limits = [("L*", profile.tolerance.lightness, lightness), ("b*", profile.tolerance.tone, tone * profile.is_toned)]
    for name, tolerance, repeats in limits:
        if tolerance < repeats:
            return (
                f"The tolerance of {tolerance:g} {name} is tighter than this printer and instrument repeat "
                f"({repeats:.2f} {name}), so a proof passes or fails partly by chance."
            )
    return ""
