"""Contact-printing rooms, in which no two coatings are alike. They owe nothing to inkd's model of a process.

Exposures and densities are in log10. The right exposure is what an exposure strip would show: the least, in thirds of
a stop, at which bare film prints within 0.03 of the deepest black.
"""

import csv

import numpy as np
from scipy.special import expit

from inkd.clock import SystemClock
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from support.printers.presses import Press, Printed

STOP = np.log10(2)
# Ranges of the scale, of Dmax, and of the softness of shoulder and toe as shares of the scale.
PROCESSES = {
    "platinum": ((1.3, 2.0), (1.3, 1.55), (0.02, 0.07), (0.02, 0.06)),
    "cyanotype": ((1.0, 1.5), (1.15, 1.45), (0.03, 0.09), (0.02, 0.04)),
    "silver": ((0.7, 1.05), (1.9, 2.2), (0.06, 0.12), (0.06, 0.12)),
}
COLOURS = {
    "platinum": 1 + 0.06 * (550 - WAVELENGTHS) / 150,
    "cyanotype": 0.55 + 0.75 * expit((WAVELENGTHS - 530) / 35),
    "silver": 1 + 0.01 * (550 - WAVELENGTHS) / 150,
}
IN_ULTRAVIOLET = {"Y": 0.8, "C": 0.3, "M": 0.08, "LC": 0.12, "LM": 0.04}
PAPER = 0.05


class Emulsion:
    def __init__(self, process, random):
        self.colour = COLOURS[process]
        self.scale, self.dmax, self.shoulder, self.toe = (random.uniform(*span) for span in PROCESSES[process])
        self.bow = random.uniform(0.85, 1.2)
        steps = random.uniform(0, STOP / 3) + np.arange(-3, 12) * STOP / 3
        self.right_exposure = steps[np.argmax(self.density(steps) > self.dmax - 0.03)]

    def density(self, light, contrast=1.0):
        """`light` is 0 at the shoulder. Contrast turns the curve about its middle."""
        along = 0.5 + contrast * (light / self.scale + 0.5)
        begun = self.toe * np.logaddexp(0, along / self.toe)
        spent = self.shoulder * np.logaddexp(0, (along - 1) / self.shoulder)
        return PAPER + (self.dmax - PAPER) * np.clip(begun - spent, 0, 1) ** self.bow

    def spectra(self, light, contrast=1.0, depth=1.0):
        return 10 ** -(PAPER + ((self.density(light, contrast) - PAPER) * depth)[:, None] * self.colour)


class Darkroom(Press):
    """`stops` is the error in the exposure. `uneven` is by how much the coat's density varies from side to side."""

    def __init__(self, profile, process, seed, stops=0.0, uneven=0.0, variation=0.015, noise=1.0):
        super().__init__(profile, SystemClock(), "dots", seed, noise)
        random, inks = np.random.default_rng([seed, 31, list(PROCESSES).index(process)]), profile.inks
        own = [inks[c].strength if c in inks and inks[c].is_grey else IN_ULTRAVIOLET.get(c, 0) for c in self.channels]
        self.blocking = random.uniform(3.5, 6.5) * np.array(own) * random.uniform(0.75, 1.25, len(own))
        self.gain, self.emulsion = random.uniform(0.8, 1.0), Emulsion(process, random)
        self.stops, self.uneven, self.variation, self.depth = stops, uneven, variation, 1.0
        self._random, self.coatings = np.random.default_rng([seed, 37, list(PROCESSES).index(process)]), []

    def light(self, amounts):
        return self.emulsion.right_exposure + self.stops * STOP - amounts**self.gain @ self.blocking

    def lab(self, amounts, flow=None):
        """Of the average print."""
        flow = self.flow(self.clock.now()) if flow is None else flow
        return xyz_to_lab(spectra_to_xyz(self.emulsion.spectra(self.light(amounts * flow), depth=self.depth)))

    def off_line(self, quad):
        lightness = self.lab(quad.amounts)[:, 0]
        return np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max()

    def floor(self, quad):
        """The error left by knowing the process exactly, and the average print only from the prints that were made."""
        flow, extra, contrast, depth = (np.mean(each, axis=0) for each in zip(*self.coatings, strict=True))
        spectra = self.emulsion.spectra(self.light(quad.amounts * flow) + extra, contrast, depth)
        error = (xyz_to_lab(spectra_to_xyz(spectra)) - self.lab(quad.amounts))[:, 0]
        return np.abs(error - np.linspace(error[0], 0, 256)).max()

    def print_sheet(self, sheet, operator):
        if sheet.id in self.sheets:
            return
        self.before_printing(sheet)
        normal, amounts, flow = self._random.normal, sheet.quad.amounts[sheet.rows], self.flow(self.clock.now())
        flow = flow * np.exp(self.noise * (normal(0, self.wander[0]) + normal(0, self.wander[1], len(flow))))
        extra = normal(0, self.variation)
        light = self.light(amounts * flow * np.exp(self.noise * normal(0, 0.005, (len(amounts), 1)))) + extra
        angle = self._random.uniform(0, 2 * np.pi)
        across = sheet.layout.centres(len(amounts)) @ [np.cos(angle), np.sin(angle)]
        coat = 1 + self.uneven * (across - across.mean()) / np.ptp(across)
        contrast, depth = 1 + normal(0, 2 / 3 * self.variation, 2)
        self.coatings.append((flow, extra, contrast, depth))
        spectra = self.emulsion.spectra(light, contrast, self.depth * depth * coat)
        spectra = (np.cbrt(spectra) + 0.0009 * normal(0, self.noise, (len(amounts), 1))) ** 3
        self.sheets[sheet.id] = Printed(self.clock.now(), flow, None, False, sheet.quad, spectra)


def room(process, seed, **conditions):
    return lambda profile: Darkroom(profile, process, seed, **conditions)


# The densities of a driver's cyan, magenta and yellow. It lays each for what red, green and blue lack.
YELLOW_BLOCKS, CYAN_BLOCKS = np.array([0.5, 0.2, 2.2]), np.array([2.2, 0.2, 0.5])


def contact_print(colours, blocking):
    inks, emulsion = 1 - np.asarray(colours) / 255, Emulsion("platinum", np.random.default_rng(1))
    # Grey is printed with a dye black, which lets most of the light through.
    grey = inks.min(axis=1, keepdims=True)
    blocked = (inks - grey) ** 1.2 @ blocking + 0.9 * grey[:, 0]
    return xyz_to_lab(spectra_to_xyz(emulsion.spectra(emulsion.right_exposure - blocked)))[:, 0]


def fill_in(table, blocking):
    rows = list(csv.reader(table.read_text().splitlines()))
    lightness = contact_print([list(map(int, row[1:4])) for row in rows[1:]], blocking)
    lightness += np.random.default_rng(2).normal(0, 0.2, len(lightness))
    lines = [",".join([*row[:4], f"{value:.1f}"]) for row, value in zip(rows[1:], lightness, strict=True)]
    table.write_text("\n".join([",".join(rows[0]), *lines]))
