"""Keeping chroma: each hue is at its strongest at one lightness on a screen, and at another in print."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from inkd.arrays import Floats
from inkd.colour.lab import SRGB_TO_XYZ

# The colours of sRGB that have one channel full and one empty, around the circle of hues.
_SIXTHS = np.linspace(0.0, 6.0, 360, endpoint=False)
PUREST_COLOURS: Floats = (SRGB_TO_XYZ @ np.clip(np.abs((_SIXTHS + np.c_[[0, 4, 2]]) % 6 - 3) - 1, 0, 1)).astype("f4")
# The inks' cusp is the mean of a hue's skin, weighted by this power of chroma, and blurred over this share of the hues.
_CUSP_POWER, _BLUR = 16, 1 / 64
# A colour moves by this power of its share of the screen's chroma. A higher one could turn a gradient back.
_SHARE_POWER = 1.2


class Cusps:
    """In a gamut's space: `chroma` and `height` are its skin's (hues, elevations), `purest` the screen's cusps."""

    def __init__(self, purest: Floats, chroma: Floats, height: Floats) -> None:
        self._hues = np.linspace(0, 2 * np.pi, len(chroma), endpoint=False)
        weights = (np.maximum(chroma, 1e-4) / np.maximum(chroma, 1e-4).max(axis=1, keepdims=True)) ** _CUSP_POWER
        its_hues = np.arctan2(purest[1], purest[0])
        self._most, on_screen = (
            np.interp(self._hues, its_hues, each, period=2 * np.pi) for each in (np.hypot(*purest[:2]), purest[2])
        )
        apart = on_screen - np.average(height, axis=1, weights=weights)
        self._apart = gaussian_filter1d(apart, _BLUR * len(apart), mode="wrap")

    def lowering(self, points: Floats) -> Floats:
        """Nothing for a grey, and all the way from the screen's cusp to the inks' for a pure colour."""
        hue = np.arctan2(points[1], points[0])
        most, apart = (np.interp(hue, self._hues, each, period=2 * np.pi) for each in (self._most, self._apart))
        share = np.minimum(np.hypot(points[0], points[1]) / np.maximum(most, 1e-4), 1)
        return np.asarray(apart * share**_SHARE_POWER, dtype=np.float32)
