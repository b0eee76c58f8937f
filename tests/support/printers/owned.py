"""What people bring: a vendor's curve that is off on their printer, and a darkroom."""

import numpy as np

from inkd.clock import SystemClock
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.inks import MODELS, preset_inks
from support.printers.presses import Press

CHANNELS = MODELS["R2880"]
# Each ink's start, peak, end and height. The greys overlap widely and run on under the black, as vendors' do.
SHAPES = {
    "piezography-k7": {
        "Y": (0, 0.08, 0.3, 0.3),
        "LK": (0.02, 0.18, 0.45, 0.35),
        "LM": (0.08, 0.33, 0.65, 0.38),
        "M": (0.2, 0.52, 0.9, 0.35),
        "LC": (0.35, 0.7, 1.15, 0.35),
        "C": (0.5, 0.88, 1.4, 0.4),
        "K": (0.7, 1.0, 2.0, 0.6),
    },
    "piezography-pro": {
        "LK": (0, 0.2, 0.6, 0.35),
        "Y": (0, 0.2, 0.6, 0.08),
        "LC": (0.1, 0.5, 0.95, 0.35),
        "LM": (0.1, 0.5, 0.95, 0.08),
        "C": (0.35, 0.85, 1.3, 0.35),
        "M": (0.35, 0.85, 1.3, 0.08),
        "K": (0.7, 1.0, 2.0, 0.6),
    },
    "ultrachrome": {
        "LLK": (0, 0.25, 0.7, 0.35),
        "LK": (0.15, 0.65, 1.1, 0.4),
        "K": (0.55, 1.0, 2.0, 0.65),
        "LC": (0, 0.6, 1.1, 0.05),
        "LM": (0, 0.6, 1.1, 0.04),
    },
}


def press_holding(preset, physics, seed, noise=1.0):
    """For `run_foreign`: the printer holds those inks, whatever the profile says; with None, the profile's."""

    def make(profile):
        return Press(profile, SystemClock(), physics, seed, noise, preset and preset_inks(preset, profile.channels))

    return make


def vendors_curve(press, preset, off=6.0, gloss=0.0, seed=0):
    """A curve that is `off` L* from linear at worst on that press, by a seeded sag and an S."""
    amounts = np.zeros((256, len(CHANNELS)))
    for channel, (start, peak, end, height) in SHAPES[preset].items():
        flank = np.clip(np.minimum((BLACKNESS - start) / (peak - start), (end - BLACKNESS) / (end - peak)), 0, 1)
        amounts[:, CHANNELS.index(channel)] = height * np.sin(np.pi / 2 * flank) ** (2 if start else 1)
    if gloss:
        amounts[:, CHANNELS.index("LLK")] = gloss * np.maximum(1 - 2 * BLACKNESS, 0) ** 2
    random, fine = np.random.default_rng([seed, 5]), np.linspace(0, 1, 4001)
    lightness = np.minimum.accumulate(press.lab(resample(amounts, fine))[:, 0])
    bend = random.choice([-1, 1]) * np.sin(np.pi * BLACKNESS) + random.uniform(-0.5, 0.5) * np.sin(
        2 * np.pi * BLACKNESS
    )
    wanted = np.linspace(lightness[0], lightness[-1], 256) + off * bend / np.abs(bend).max()
    position = np.interp(-wanted, -lightness + 1e-9 * fine, fine)
    position[-1] = fine[lightness.argmin()]
    return Quad.from_amounts(CHANNELS, resample(amounts, position), 10)


def off_its_mixtures(quad, base):
    """In counts: the furthest that any row is from the line through the base curve's rows."""
    starts, segments = base.counts[:-1].astype(float), np.diff(base.counts, axis=0).astype(float)
    offsets = quad.counts[:, None] - starts
    shares = np.clip(np.sum(offsets * segments, axis=2) / (np.sum(segments**2, axis=1) + 1e-9), 0, 1)
    return np.abs(offsets - shares[..., None] * segments).max(axis=2).min(axis=1).max()


class Platinum:
    """A contact print whose density is a straight line between a hard toe and a hard shoulder.

    In ultraviolet, yellow blocks nearly as well as black, and magenta hardly at all.
    """

    def __init__(self, seed, channels, inks):
        uniform = np.random.default_rng([seed, 31]).uniform
        colours = {"Y": 0.8, "C": 0.3, "M": 0.08, "LC": 0.12, "LM": 0.04}
        own = [inks[c].strength if c in inks and inks[c].is_grey else colours.get(c, 0.0) for c in channels]
        self.blocking = uniform(4, 6.5) * np.array(own) * uniform(0.75, 1.25, len(channels))
        self.gain, self.drops = uniform(0.8, 1.0), (uniform(0.08, 0.3), uniform(-0.03, 0.03))
        self.shoulder, self.scale, self.dmax = uniform(0.1, 0.35), uniform(1.3, 2.0), uniform(1.3, 1.55)
        self.softness = uniform(0.02, 0.05)

    def spectra(self, amounts):
        place, size = self.drops
        bumped = amounts * (1 + size * np.exp(-0.5 * ((amounts / place - 1) / 0.25) ** 2))
        along = (bumped**self.gain @ self.blocking - self.shoulder) / self.scale / self.softness
        held_back = self.softness * (np.logaddexp(0, along) - np.logaddexp(0, along - 1 / self.softness))
        density = 0.05 + (self.dmax - 0.05) * (1 - held_back)
        return 10 ** -(density[:, None] * (1 + 0.04 * (550 - WAVELENGTHS) / 150))

    def white(self):
        return xyz_to_lab(spectra_to_xyz(self.spectra(np.ones((1, len(self.blocking))))))[0, 0]


def darkroom(seed, noise=1.0):
    def make(profile):
        press = Press(profile, SystemClock(), "dots", seed, noise)
        press.ink = Platinum(seed, profile.channels, profile.inks)
        return press

    return make
