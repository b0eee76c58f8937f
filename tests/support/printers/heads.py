"""Printers whose drop sizes and ink strengths stay the same from paper to paper, as a real one's do.

Every ink delivers 1 to 4% more or less than it is asked for around its changes of drop size. The physics "film" and
the shape "ledges" are set aside for judging: nothing in inkd may be chosen by its results on them.
"""

import numpy as np

from inkd.colour.spectra import WAVELENGTHS
from support.printers.foreign import ForeignPrinter
from support.printers.presses import Press
from support.printers.stack import Stack

PHYSICS, SHAPES = ("dots", "soak", "awkward", "stack"), ("humps", "waves", "kinks")
PHYSICS_SET_ASIDE, SHAPE_SET_ASIDE = "film", "ledges"
AMOUNTS = np.linspace(0.0, 1.6, 1601)


def bumps(shape, random, places):
    """At AMOUNTS, with a peak of one. `places` is where this printer changes its drop size."""
    sizes = random.choice([-1, 1], len(places)) * random.uniform(0.5, 1, len(places))
    if shape == "humps":
        own = places * random.uniform(0.75, 1.25, len(places))
        found = np.exp(-0.5 * ((AMOUNTS[:, None] / own - 1) / random.uniform(0.12, 0.25)) ** 2) @ sizes
    elif shape == "waves":
        found = np.sin(2 * np.pi * (AMOUNTS / random.uniform(0.15, 0.35) + random.uniform()))
    elif shape == "kinks":
        found = np.interp(AMOUNTS, [0.6 * places[0], *places, 1.0], [0, *sizes, 0])
    else:
        distance = (AMOUNTS[:, None] - places * random.uniform(0.9, 1.1, len(places))) / (0.02 + 0.1 * places)
        found = (np.tanh(2 * distance) * np.exp(-0.25 * distance**2)) @ sizes
    return found / np.abs(found).max()


class Film:
    """Drops land at random and pile up into films that absorb and scatter, under a surface that reflects."""

    def __init__(self, seed, finish, channels, inks):
        uniform, matte = np.random.default_rng([seed, 31]).uniform, finish == "matte"
        blue = (560 - WAVELENGTHS) / 160
        self.paper = uniform(0.87, 0.92) * (1 - uniform(0, 0.045) * np.clip(blue, 0, 1))
        self.spread, self.surface = uniform(2.2, 4.5), 0.018 if matte else 0.002
        carbon = np.exp(uniform(0.09, 0.14) * (1 if matte else 1.4) * blue)
        self.absorption, self.scatter = np.zeros((len(channels), len(WAVELENGTHS))), np.zeros(len(channels))
        for channel, ink in inks.items():
            index, strength = channels.index(channel), ink.strength * uniform(0.82, 1.2)
            deep = ink.kind == "matte-black" or (ink.kind == "black" and matte)
            toner = 0.05 + 0.55 / (1 + np.exp((520 - WAVELENGTHS) / 28))
            self.absorption[index] = strength * (toner if ink.kind == "toner" else 1 + 0.03 * blue if deep else carbon)
            self.scatter[index] = strength * (0.004 if not matte else 0.012 if deep else 0.05)

    def spectra(self, amounts):
        drops = self.spread * amounts
        depth = drops @ (1 - np.exp(-1.3 * self.absorption))
        scattering = (drops @ self.scatter / (drops @ self.absorption.mean(axis=1) + 1e-12))[:, None]
        inside = 0.3 * scattering + (self.paper - 0.3 * scattering) * np.exp(-2 * depth)
        return self.surface + (1 - self.surface) * 0.7 * inside / (1 - 0.3 * inside / self.paper)


class Head:
    """The printer of `seed` on its `paper`-th paper, which has a white, an uptake and a dot gain of its own."""

    def __init__(self, physics, shape, seed, paper, finish, channels, inks):
        def make(seed):
            kinds = {"stack": Stack, "film": Film}
            settings = (seed, finish, channels, inks)
            return kinds[physics](*settings) if physics in kinds else ForeignPrinter(physics, *settings)

        random, of_paper = np.random.default_rng([seed, 37]), np.random.default_rng([seed, paper, 41])
        self._ink = make(seed)
        self._ink.paper = make(int(of_paper.integers(2**31))).paper
        self._uptake, self._gain = of_paper.uniform(0.8, 1.25), of_paper.uniform(0.94, 1.06)
        places = np.array([0.09, 0.2, 0.36, 0.6]) * random.uniform(0.8, 1.2, 4)
        self._bumps = [random.uniform(0.01, 0.04) * bumps(shape, random, places) for _ in channels]

    def spectra(self, amounts):
        extra = np.column_stack([np.interp(own, AMOUNTS, b) for own, b in zip(amounts.T, self._bumps, strict=True)])
        return self._ink.spectra(self._uptake * 0.4 * (amounts * (1 + extra) / 0.4) ** self._gain)


def press_with_head(profile, clock, physics, shape, seed, noise, paper=0, kind=Press):
    press = kind(profile, clock, "stack" if physics == "stack" else "dots", seed + 100_000 * paper, noise)
    press.ink = Head(physics, shape, seed, paper, profile.finish, profile.channels, profile.inks)
    return press
