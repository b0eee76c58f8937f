"""An even load of ink, handed smoothly from each grey to the next. Vendors' curves are of this kind."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.columns import interpolated
from inkd.curves._paths.grain import Lightness
from inkd.curves.quad import BLACKNESS

# Darkness is tilted by this much L*, which gives a plateau one inverse.
_TILT = 1e-6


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


def made_linear(lightness: Lightness, path: FloatArray) -> FloatArray:
    """256 rows of `path`, at even steps of L*."""
    darkness = darkness_along(lightness, path)
    return interpolated(BLACKNESS * darkness[-1], darkness, path)
