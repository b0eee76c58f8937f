"""Printers that owe nothing to the virtual room or to Kuhlmann's formula, to keep the method general.

"dots" is a Yule-Nielsen halftone, "soak" a Kubelka-Munk layer, and "awkward" the halftone with a toe that
prints nothing and a paper that floods. Papers run from cool to warm, and dilutions are up to 20% off.
"""

import numpy as np

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.devices import Readings

KINDS = ("dots", "soak", "awkward")
FAMILIES = {"warm": 1.4, "cool": -0.4}
BANDS = {"C": (640, 85), "M": (540, 50), "Y": (430, 60)}


class ForeignPrinter:
    """Also its own instrument."""

    def __init__(self, kind, seed, finish, channels, inks, noise=1.0):
        self.kind, self.matte, self.noise = kind, finish == "matte", noise
        self.random = random = np.random.default_rng([seed, KINDS.index(kind), 7])
        blue = np.clip((580 - WAVELENGTHS) / 130, -0.6, 1.2)
        self.paper = random.uniform(0.86, 0.92) * (1 - random.uniform(-0.02, 0.055) * np.maximum(blue, 0))
        carbon = 1 + random.uniform(0.08, 0.13) * (1 if self.matte else 1.5) * blue
        toner = 0.12 + np.exp(-(((WAVELENGTHS - 600) / 85) ** 2))
        self.absorption, self.haze = np.zeros((len(channels), len(WAVELENGTHS))), np.zeros(len(channels))
        for channel, ink in inks.items():
            index, strength = channels.index(channel), ink.strength * random.uniform(0.8, 1.2)
            deep = ink.kind == "matte-black" or (ink.kind == "black" and self.matte)
            spectrum = 0.5 * toner if ink.kind == "toner" else 1.1 + 0.04 * blue if deep else carbon
            if ink.kind == "gloss-optimiser":
                spectrum = np.full(len(WAVELENGTHS), 0.001)
            elif ink.hue in FAMILIES:
                spectrum = 1 + FAMILIES[ink.hue] * (carbon - 1)
            elif ink.hue or (ink.kind == "colour" and channel in "CMY"):
                peak, width = BANDS[(ink.hue or channel)[0].upper()]
                spectrum = 0.01 + 0.8 * np.exp(-(((WAVELENGTHS - peak) / width) ** 2))
            self.absorption[index] = strength * spectrum
            self.haze[index] = 0.003 if not self.matte else 0.025 if deep else 0.04
        self.spread = random.uniform(2.5, 4.0)
        self.flow = np.ones(len(channels))
        self.sheets = {}

    def spectra(self, amounts):
        flood = 0.0
        if self.kind == "awkward":
            flood = (0.04 if self.matte else 0.012) * np.maximum(amounts.sum(axis=1) - 0.6, 0) ** 2
            amounts = amounts**2 / (amounts + 0.03)
        weight = amounts * self.absorption.mean(axis=1) + 1e-12
        haze = (weight @ self.haze / weight.sum(axis=1) + flood)[:, None] * (self.paper / self.paper.max())
        if self.kind == "soak":
            ratio = (amounts * (3 + 60 * amounts * self.absorption.mean(axis=1))) @ self.absorption
            through = 1 + ratio - np.sqrt(ratio**2 + 2 * ratio)
        else:
            covered = (1 - np.exp(-self.spread * amounts))[:, :, None]
            thickness = (2.0 + 5 * amounts)[:, :, None]
            through = np.prod(1 - covered + covered * np.exp(-thickness * self.absorption / 2), axis=1) ** 2.2
        return haze + (self.paper - haze) * through

    def lab(self, amounts):
        return xyz_to_lab(spectra_to_xyz(self.spectra(amounts * self.flow)))

    def measure(self, amounts):
        """Noisy spectra of one print of `amounts`."""
        wobble = self.random.normal(0, 0.009) + self.random.normal(0, 0.008, amounts.shape[1])
        roots = np.cbrt(self.spectra(amounts * self.flow * np.exp(self.noise * wobble)))
        level, tilt = self.random.normal(0, self.noise, (2, len(amounts), 1))
        return (roots + 0.0014 * level + 0.0007 * tilt * (WAVELENGTHS - 550) / 100) ** 3

    def print_sheet(self, sheet, operator):
        self.sheets[sheet.id] = self.measure(sheet.quad.amounts[sheet.rows])

    def read_sheet(self, request, operator):
        return Readings(xyz_to_lab(spectra_to_xyz(self.sheets[request.sheet.id])))
