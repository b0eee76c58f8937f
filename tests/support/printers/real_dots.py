"""Grain on the drops that the real Gutenprint asks for. Nothing here is shared with inkd's model of grain.

The drops are laid on paper by Beer's law, each ink as dense as it prints alone, and seen through the eye's contrast
sensitivity at 30 cm, as Dooley and Shaw give it. Like ISO/IEC 24790's graininess, that weighs most about 1 cycle a mm.
"""

import tempfile
from pathlib import Path

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter
from scipy.optimize import brentq

from inkd.colour.lab import lab_to_xyz
from inkd_drivers.gutenprint.asking import ask_child
from inkd_drivers.gutenprint.escp2 import bands
from rig.backend import COLOUR_IDS, DROP_VOLUMES

# Down and across, in an inch.
CELLS = np.array([720, 1440])
PIXELS_AN_INCH = 360
# A patch's side and the margin that is not looked at, in pixels; and where the row of patches begins.
SIDE, MARGIN, CORNER = 180, 6, 360
DROP_SPREAD_MM, VIEWING_MM = 0.015, 300
SAMPLED_AT = 0.2
CHOICES = {"MediaType": "Matte", "Resolution": "1440x720", "DitherAlgorithm": "Adaptive", "PageSize": "A4"}


def _job(channels, rows, size):
    """A patch for each of up to 14 rows of ink, side by side."""
    # A solid patch comes first, to show where each channel's nozzles sit on the head.
    patches = np.rint(65535 * np.vstack([np.ones(len(channels)), rows])).astype(np.uint16)
    with tempfile.TemporaryDirectory() as name:
        for channel, amounts in zip(channels, patches.T, strict=True):
            np.save(Path(name) / f"{channel}.npy", ~np.tile(np.repeat(amounts, size[1]), (size[0], 1)))
        order = {"driver": "escp2-r2880", "density": 1.0, "black": "matte", "needed": list(channels)}
        order["choices"] = {key: (key, choice) for key, choice in CHOICES.items()}
        order["box"] = [CORNER // 2, CORNER, CORNER // 2 + size[1] * len(patches), CORNER + size[0]]
        ask_child(Path(name), order)
        return (Path(name) / "page.escp2").read_bytes()


def drops(channels, rows, size=(SIDE, SIDE)):
    """For patches of `size` pixels down and across: each drop's patch, ink, cell down and across, volume and nozzle."""
    found = []
    for band in bands(_job(channels, rows, size)):
        nozzles, columns = np.nonzero(band.dots)
        down = np.rint(CELLS[0] * (band.top + nozzles * band.down)).astype(np.int32)
        across = np.rint(CELLS[1] * (band.left + columns * band.across)).astype(np.int32)
        ink = np.full(len(down), channels.index(COLOUR_IDS[band.colour]), np.int8)
        found.append((ink, down, across, band.dots[nozzles, columns], nozzles.astype(np.int16)))
    ink, down, across, sizes, nozzles = map(np.concatenate, zip(*found, strict=True))
    for own in (ink == each for each in range(len(channels))):
        down[own] -= down[own].min()
        across[own] -= across[own].min()
    patch, across = np.divmod(across, size[1] * CELLS[1] // PIXELS_AN_INCH)
    return tuple(each[patch > 0] for each in (patch - 1, ink, down, across, DROP_VOLUMES[sizes], nozzles))


class Patches:
    """The drops of `rows` of ink: their volume (patches, channels, down, across), and the nozzle that fired each."""

    def __init__(self, channels, rows):
        *place, volumes, nozzles = drops(channels, rows)
        shape = (len(rows), len(channels), *(SIDE * CELLS // PIXELS_AN_INCH))
        self.rows, self.volumes, self.nozzles = rows, np.zeros(shape, np.float32), np.zeros(shape, np.uint8)
        self.volumes[tuple(place)], self.nozzles[tuple(place)] = volumes, nozzles

    def grain(self, lab_of, nozzles_out=()):
        """For each patch, the scatter in L* that an eye sees. The nozzles are out in the ink that darkens it most."""
        inks = self.rows.shape[1]
        paper, *alone = lab_to_xyz(lab_of(SAMPLED_AT * np.eye(inks + 1, inks, -1)))[:, 1]
        floor = 0.9 * lab_to_xyz(lab_of(np.vstack([np.eye(inks), self.rows])))[:, 1].min()
        densities = np.log((paper - floor) / (np.array(alone) - floor))
        grains = []
        for row, volumes, nozzles, lab in zip(self.rows, self.volumes, self.nozzles, lab_of(self.rows), strict=True):
            pigment, mean = _on_paper(densities, volumes), lab_to_xyz(lab)[1]
            depth = _depth_for(pigment, (mean - floor) / (paper - floor))
            if len(nozzles_out):
                main, volumes = np.argmax(row * densities), volumes.copy()
                volumes[main, np.isin(nozzles[main], nozzles_out)] = 0
                pigment = _on_paper(densities, volumes)
            lightness_by_reflectance = 116 / 3 * max(mean, 0.008856) ** (-2 / 3)
            grains.append(lightness_by_reflectance * (paper - floor) * seen_scatter(np.exp(-depth * pigment)))
        return np.array(grains)


def _on_paper(densities, volumes):
    spread = gaussian_filter(np.tensordot(densities, volumes, 1), DROP_SPREAD_MM / 25.4 * CELLS)
    down, across = MARGIN * CELLS // PIXELS_AN_INCH
    return spread[down:-down, across:-across]


def _depth_for(pigment, passed):
    """One factor on all the densities, by which the patch is as light as the printer prints it."""
    sample = pigment[::3, ::3] / pigment.mean()
    return brentq(lambda depth: np.exp(-depth * sample).mean() - passed, 0, 1e3) / pigment.mean()


def seen_scatter(cells):
    down, across = fft.fftfreq(len(cells), 25.4 / CELLS[0]), fft.rfftfreq(cells.shape[1], 25.4 / CELLS[1])
    cycles_a_degree = np.hypot(down[:, None], across) * VIEWING_MM * np.pi / 180
    sensitivity = 5.05 * np.exp(-0.138 * cycles_a_degree) * (1 - np.exp(-0.1 * cycles_a_degree))
    return fft.irfft2(fft.rfft2(cells) * sensitivity, cells.shape).std()
