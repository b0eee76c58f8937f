"""A printer outside the twin's family: its inks mix in Lab, where overlapping dots average their colours.

Lightness follows Kuhlmann's eq. 13.36. Dilutions are up to 20% off, and all inks change drop size at the same places.
"""

import numpy as np

from inkd.colour.lab import lab_to_xyz
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_SHAPES = np.array([np.interp(WAVELENGTHS, [450, 540, 610], pick) for pick in np.eye(3)])
_FROM_XYZ = np.linalg.solve(spectra_to_xyz(_SHAPES), _SHAPES)
_SOLIDS = {"cyan": (55, -35, -48), "magenta": (50, 68, -12), "yellow": (86, 0, 85)}


class Stack:
    def __init__(self, seed, finish, channels, inks):
        uniform, matte = np.random.default_rng([seed, 23]).uniform, finish == "matte"
        self.paper = np.array([uniform(94, 97), uniform(-0.5, 1), uniform(-1, 2.5)])
        self.rate, self.colour = np.zeros(len(channels)), np.zeros((len(channels), 3))
        self.warmth, self.exponent = np.zeros(len(channels)), uniform(0.85, 1.1, len(channels))
        self.drops = [(uniform(0.08, 0.2), uniform(-0.03, 0.03)), (uniform(0.3, 0.55), uniform(-0.03, 0.03))]
        flow, warmth = uniform(4, 8) * (1 if matte else 0.75), uniform(10, 18) * (1 if matte else 1.4)
        for channel, ink in inks.items():
            index, strength = channels.index(channel), ink.strength * uniform(0.8, 1.2)
            deep = ink.kind == "matte-black" or (ink.kind == "black" and matte)
            floor = (uniform(16, 18) if deep else 23 if matte else 4) - 3.5 * np.log(ink.strength)
            if ink.kind == "gloss-optimiser":
                continue
            if ink.hue in _SOLIDS:
                self.rate[index], self.colour[index] = 0.6 * flow * strength, _SOLIDS[ink.hue]
            elif ink.kind == "toner":
                self.rate[index], self.colour[index] = 0.3 * flow * strength, [floor + 12, 2, -50]
            else:
                self.rate[index], self.colour[index] = flow * strength**0.9, [floor, 0.8, self.paper[2] + 0.3]
                self.warmth[index] = warmth * (0.3 if deep else 1) * {"warm": 1.6, "cool": -0.5}.get(ink.hue, 1)

    def spectra(self, amounts):
        bumps = sum(size * np.exp(-0.5 * ((amounts / place - 1) / 0.25) ** 2) for place, size in self.drops)
        covered = 1 - np.exp(-self.rate * (amounts * (1 + bumps)) ** self.exponent)
        hidden = 1 - covered[..., None] * (1 - _NODES) / 2
        shown = covered * ((hidden.prod(axis=1, keepdims=True) / hidden) @ _WEIGHTS / 2)
        lab = self.paper + shown @ (self.colour - self.paper)
        lab[:, 2] += shown @ self.warmth * (1 - shown.sum(axis=1))
        return np.maximum(lab_to_xyz(lab) @ _FROM_XYZ, 1e-5)
