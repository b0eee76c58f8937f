"""A negative through the printer maker's own driver: the RGB colour that blocks best, and the correction for it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.columns import group_means
from inkd.curves.quad import BLACKNESS
from inkd.curves.shift import falling_response, source_positions
from inkd.curves.targets import Target, mirrored
from inkd.errors import InputError
from inkd.formats.curves.cube import format_cube
from inkd.formats.readings.measurements import Hints, read_measurements

_WHITE = 255.0
# In counts: a patch this near the line from white to a colour is a step of that colour's ramp.
_ON_THE_RAMP, _FEWEST_STEPS = 1.5, 4
# In L*: the least range of a print, how near the lightest counts as paper white, and the error of one reading.
_LEAST_RANGE, _WHITE_WITHIN, _READING_ERROR = 10.0, 1.0, 0.3
# The correction ends this near the ramp's lightest, and a finer wedge goes on to this many times that much colour.
_END_WITHIN, _HEADROOM = 0.3, 1.2
_ENOUGH_STEPS = 15
# In L*, in the last tenth of a ramp.
_STILL_GAINING = 1.5


@dataclass(frozen=True, eq=False)
class _Ramp:
    """From clear film at share 0 to the colour `end` at 1."""

    end: FloatArray
    shares: FloatArray
    lightness: FloatArray

    def colour_at(self, shares: FloatArray) -> FloatArray:
        return _WHITE - np.outer(shares, _WHITE - self.end)


@dataclass(frozen=True)
class ColourNegative:
    """`finer_wedge` is the colour of a wedge that is worth printing next, if the ramp had too few steps."""

    cube: str
    account: list[str]
    finer_wedge: str


def colour_negative(path: Path, target: Target, hints: Hints) -> ColourNegative:
    """From the readings of a colour chart's contact print."""
    ramps = _ramps_in(path, hints)
    lightest = max(float(ramp.lightness.max()) for ramp in ramps)
    if lightest < ramps[0].lightness[0] + _LEAST_RANGE:
        raise InputError(f"{path}: no colour reads lighter than clear film. Measure the contact print, not the film.")
    white_ones = [ramp for ramp in ramps if ramp.lightness.max() > lightest - _WHITE_WITHIN]
    best = max(white_ones, key=lambda ramp: float(np.interp(BLACKNESS, ramp.shares, ramp.lightness).sum()))
    response = falling_response(best.shares, mirrored(best.lightness), np.full(len(best.shares), _READING_ERROR))
    whole = np.minimum.accumulate(response(BLACKNESS))
    end = float(BLACKNESS[np.argmax(whole <= whole[-1] + _END_WITHIN)])
    shares = end * source_positions(response(end * BLACKNESS), target)
    densest, further = best.colour_at(np.array([end, min(_HEADROOM * end, 1.0)]))

    picked = f"Of {len(ramps)} colours, RGB {_in_words(best.end)} blocks best. " if len(ramps) > 1 else ""
    account = [f"{picked}The print reaches L* {mirrored(whole[-1:])[0]:.1f} at RGB {_in_words(densest)}."]
    if np.interp(0.9, BLACKNESS, whole) - whole[-1] > _STILL_GAINING:
        account.append("It was still getting lighter there, so it probably falls short of paper white.")
    if is_rough := (steps := int(np.sum(best.shares <= end)) + 1) < _ENOUGH_STEPS:
        account.append(f"Only about {steps} steps lie between black and white, so the correction is rough.")
    cube = format_cube(best.colour_at(shares) / _WHITE)
    return ColourNegative(cube, account, _in_words(further) if is_rough else "")


def _in_words(colour: FloatArray) -> str:
    return ",".join(f"{value:.0f}" for value in colour)


def _ramps_in(path: Path, hints: Hints) -> list[_Ramp]:
    found = read_measurements(path, hints)
    if not found.table.has("RGB_R", "RGB_G", "RGB_B"):
        raise InputError(
            f"{path}: does not give each patch's RGB_R, RGB_G and RGB_B. Fill in the colour chart's table."
        )
    values = np.stack([found.table.numbers(f"RGB_{band}", 0, 255) for band in "RGB"], axis=1)
    inks, patch_of = np.unique(_WHITE - values, axis=0, return_inverse=True)
    lightness = group_means(patch_of.ravel(), found.lab[:, :1])[:, L_STAR]
    if inks[0].any():
        raise InputError(f"{path}: has no patch of clear film, RGB 255,255,255. Read the whole chart.")
    ramps, is_free = [], np.ones(len(inks), dtype=bool)
    for last in np.argsort(-np.linalg.norm(inks, axis=1))[:-1]:
        shares = inks @ inks[last] / (inks[last] @ inks[last])
        is_near = np.abs(inks - np.outer(shares, inks[last])).max(axis=1) <= _ON_THE_RAMP
        steps = np.flatnonzero(is_near & (shares <= 1))
        if is_free[last] and len(steps) > _FEWEST_STEPS:
            steps = steps[np.unique(shares[steps], return_index=True)[1]]
            ramps.append(_Ramp(_WHITE - inks[last], shares[steps], lightness[steps]))
            is_free[steps] = False
    if not ramps:
        raise InputError(f"{path}: has no ramp of {_FEWEST_STEPS} steps from white to a colour. Read the whole chart.")
    return ramps
