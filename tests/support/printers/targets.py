"""Scans of a wedge with a reference target on it, by scanners of every sort, and the truth of them."""

import re
import warnings
from pathlib import Path

import numpy as np

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.procedures.offline.scanned_wedge import read_scanned_wedge
from inkd.sheets.by_hand import step_wedge
from inkd.sheets.render import pixels
from inkd_drivers.virtual.scanner import Flatbed
from support.printers.scanned import save_scan


def checker_spectra():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import colour

    return np.array([each[WAVELENGTHS] for each in colour.SDS_COLOURCHECKERS["BabelColor Average"].values()])


class WithATarget(Flatbed):
    """`boxes` are the card's and then each patch's, in millimetres. Their spectra follow the `first` so many."""

    boxes, first = (), 0

    def _laid_on_the_glass(self, index, dpi, random):
        for number, (left, top, right, bottom) in enumerate(self.boxes):
            index[pixels(top) : pixels(bottom), pixels(left) : pixels(right)] = 256 + self.first + number
        return super()._laid_on_the_glass(index, dpi, random)


def error_and_claim(folder, seed, target):
    """The worst error of the wedge's L*, that of its black, and what inkd says that they may be."""
    random = np.random.default_rng([seed, 3])
    sheet = step_wedge("wedge", 21, ("spot", "scanner")[seed % 2], "A4", mirror=False).sheet
    black = random.uniform(15, 24) if seed % 3 else random.uniform(4, 9)
    lightness = np.linspace(random.uniform(93, 98), black, 256)
    warmth = random.uniform(0, 0.25) * np.linspace(0, 1, 256)[:, None] * (WAVELENGTHS - 550) / 300
    by_row = ((lightness[:, None] + 16) / 116) ** 3 * (1 + warmth)
    flatbed, flat = WithATarget(seed), np.ones(len(WAVELENGTHS))
    flatbed.veil = random.uniform(0, 0.02)
    if target == "q13":
        spectra = np.outer([0.2, *10 ** -(0.05 + 0.1 * np.arange(20))], flat)
        flatbed.boxes = [(160, 38, 195, 242), *((168, 40 + 10 * n, 187, 50 + 10 * n) for n in range(20))]
    else:
        spectra = np.vstack([0.03 * flat, checker_spectra()])
        corners = [(160 + 11 * (n // 6), 172 + 11 * (n % 6)) for n in range(24)]
        flatbed.boxes = [(158, 170, 204, 238), *((x, y, x + 9, y + 9) for x, y in corners)]
    flatbed.first = len(sheet.rows)
    # The scanner sees the print's surface otherwise than a spectrophotometer does, and the target has aged.
    seen = np.maximum(by_row + random.uniform(-0.003, 0.003), 0.001)
    scan = flatbed.scan(sheet, seen, np.vstack([seen[sheet.rows], spectra * random.uniform(0.98, 1.02)]), seed)
    wedge = read_scanned_wedge(save_scan(folder / "scan.tif", scan), Path(target))
    errors = wedge.lab[:, 0] - xyz_to_lab(spectra_to_xyz(by_row[np.unique(sheet.rows)]))[:, 0]
    return np.abs(errors).max(), errors[-1], float(re.search(r"about ([\d.]+) L\* off", wedge.notes[0])[1])
