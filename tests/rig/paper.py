"""An inked sheet under an instrument."""

import numpy as np

from inkd.inks import PRESETS
from inkd.sheets.render import render
from inkd_drivers.virtual.physics import Physics
from rig.quadcurves import CHANNELS

PHYSICS = Physics(3, "matte", CHANNELS, PRESETS["gcvt"])
APERTURE_POINTS = 5


class Paper:
    def __init__(self, amounts, noise=0.0):
        self._amounts, self._noise, self._random = amounts, noise, np.random.default_rng(0)

    @classmethod
    def from_tray(cls, folder):
        return cls(np.load(folder / "amounts.npy"), noise=1.0)

    @classmethod
    def of(cls, sheet):
        """Without going through CUPS."""
        return cls(sheet.quad.amounts[255 - render(sheet)[2::5, 2::5]])

    def spectrum(self, x, y, reach=APERTURE_POINTS):
        """At millimetres from the top left."""
        row, column = (round(mm * 72 / 25.4) for mm in (y, x))
        window = self._amounts[
            max(row - reach, 0) : max(row + reach, 0), max(column - reach, 0) : max(column + reach, 0)
        ]
        amounts = window.mean(axis=(0, 1)) if window.size else np.zeros(len(CHANNELS))
        return (np.cbrt(PHYSICS.spectra(amounts[None])[0]) + self._random.normal(0, 0.001 * self._noise)) ** 3
