"""An even load of ink, handed smoothly from each grey to the next. Vendors' curves are of this kind."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import isotonic_regression

from inkd.arrays import FloatArray
from inkd.columns import interpolated
from inkd.curves._paths.grain import Lightness
from inkd.curves.quad import BLACKNESS

# Darkness is tilted by this much L*, which gives a plateau one inverse.
_TILT = 1e-6
# A path has stalled where it darkens at less than this share of its pace over so many rows around.
_LEAST_PACE, _ROWS_AROUND = 0.85, 8.0
# In L* for a change of one in the logarithm of all amounts: below this, more or less ink cannot help.
_LEAST_EFFECT = 3.0
_SCALING_ROUNDS, _MOST_SCALING = 4, 0.03


def handed_on(places: FloatArray, greys: int, load: float, black: float, overlap: float = 1.0) -> FloatArray:
    """(places, greys), from paper at 0 to the last grey alone, at the amount `black`, at 1.

    Each grey reaches `overlap` times as far as to its neighbours' peaks.
    """
    stage = places * greys
    distance = (stage[:, None] - np.arange(1, greys + 1)) / overlap
    shares = np.cos(np.pi / 2 * np.clip(distance, -1.0, 1.0)) ** 2
    # However far they overlap, the first grey begins alone and the black ends alone.
    shares[:, 1:] *= np.clip(2 * stage - 1, 0.0, 1.0)[:, None] if greys > 1 else 1.0
    shares[:, 0] += stage < 1 / 2
    shares[:, :-1] *= np.clip(2 * (greys - stage), 0.0, 1.0)[:, None]
    shares /= shares.sum(axis=1, keepdims=True)
    total = np.sin(np.pi / 2 * np.minimum(stage, 1.0)) * (load + (black - load) * shares[:, -1])
    amounts: FloatArray = shares * total[:, None]
    return amounts


def darkness_along(lightness: Lightness, path: FloatArray) -> FloatArray:
    """In L* below the first row's. It always rises, and ends at the last row's."""
    found = lightness(path)
    falling = np.maximum(np.minimum.accumulate(found), found[-1])
    darkness: FloatArray = falling[0] - falling + np.linspace(0.0, _TILT, len(path))
    return darkness


def smoothed_between_its_ends(values: FloatArray, rows_around: float) -> FloatArray:
    """The first and the last stay as they are."""
    margin = len(values) - 1
    carried_on = np.pad(values, margin, mode="reflect", reflect_type="odd")
    return np.asarray(gaussian_filter1d(carried_on, rows_around)[margin:-margin])


def never_stalling(lightness: Lightness, path: FloatArray, limits: FloatArray) -> FloatArray:
    """With a little more or less of all inks where L* stands still or turns back, which would become a cliff."""
    found, rows = lightness(path), len(path)
    least_fall = _LEAST_PACE * smoothed_between_its_ends(found, _ROWS_AROUND)
    aim = least_fall + isotonic_regression(found - least_fall, increasing=False).x
    is_inner = (np.arange(rows) % (rows - 1) > 0)[:, None]
    for _ in range(_SCALING_ROUNDS):
        effect = (lightness(path * (1 + _MOST_SCALING)) - lightness(path * (1 - _MOST_SCALING))) / (2 * _MOST_SCALING)
        step = (aim - lightness(path)) * effect / (effect**2 + _LEAST_EFFECT**2)
        path = np.minimum(path * (1 + is_inner * np.clip(step, -_MOST_SCALING, _MOST_SCALING)[:, None]), limits)
    return path


def made_linear(lightness: Lightness, path: FloatArray) -> FloatArray:
    """256 rows of `path`, at even steps of L*."""
    darkness = darkness_along(lightness, path)
    return interpolated(BLACKNESS * darkness[-1], darkness, path)
