"""A curve's dots, much enlarged. The dither is inkd's own stand-in for the driver's."""

import io
from functools import cache

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR, lab_to_srgb
from inkd.curves._paths.grain import slopes_of
from inkd.curves.quad import ROWS, Quad
from inkd.models.twin.model import Twin

SHOWN_AT = (10, 30, 50, 70, 90)
# In cells of the dither: a patch's side, the gap to the next, and the standard deviations of a clump and of a drop.
_SIDE, _GAP, _CLUMP, _DROP = 64, 2, 1.2, 0.7
_UNCLUMPING_ROUNDS = 6


@cache
def _thresholds(channel: int) -> FloatArray:
    """Blue noise: even from 0 to 1, and without clumps."""
    noise = np.random.default_rng(channel).random((_SIDE, _SIDE))
    for _ in range(_UNCLUMPING_ROUNDS):
        fine = noise - gaussian_filter(noise, _CLUMP, mode="wrap")
        noise = (fine.ravel().argsort().argsort().reshape(noise.shape) + 0.5) / noise.size
    return noise


def enlarged_dots(twin: Twin, quad: Quad) -> bytes:
    """A PNG with a patch for each blackness of SHOWN_AT. The twin says how much each ink's drops darken it."""
    amounts = quad.amounts[[round(blackness * (ROWS - 1) / 100) for blackness in SHOWN_AT]]
    slopes = slopes_of(lambda rows: twin.lab(rows)[:, L_STAR], amounts)
    thresholds = np.stack([_thresholds(channel) for channel in range(len(quad.channels))], axis=-1)
    picture = Image.new("RGB", (len(amounts) * (_SIDE + _GAP) - _GAP, _SIDE), "white")
    for place, mean in enumerate(twin.lab(amounts)):
        darkening = ((thresholds < amounts[place]) - amounts[place]) @ slopes[place]
        lab = np.tile(mean, (_SIDE * _SIDE, 1))
        lab[:, L_STAR] += gaussian_filter(darkening, _DROP, mode="wrap").ravel()
        picture.paste(Image.fromarray(lab_to_srgb(lab).reshape(_SIDE, _SIDE, 3)), (place * (_SIDE + _GAP), 0))
    picture.save(file := io.BytesIO(), format="PNG")
    return file.getvalue()
