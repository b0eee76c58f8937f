"""A check's sheet with its bars, and what inkd finds in a scan of it."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from inkd.formats._rasters import Raster
from inkd.formats.scans import _brought_down
from inkd.sheets.scans.marks import find_marks
from inkd.sheets.scans.sampling import scan_of
from support.printers.lined import Flaws, Glass, printed, scanned
from support.printers.presses import PHYSICS
from support.printers.scanned import ScannedPress
from support.trials import run_foreign


@cache
def check_sheet(seed=0, paper="matte"):
    """As the engine makes it for a paired scanner, with the press that prints it."""
    keys = {"paper": paper, "second": {"driver": "scanner"}, "reread_wait": "0s"}
    with tempfile.TemporaryDirectory() as name:
        press = run_foreign(Path(name), lambda profile: ScannedPress(profile, PHYSICS[seed % 4], seed), **keys).press
        run_foreign(Path(name), lambda _: press, "check", **keys)
    return list(press.prints.values())[-1], press


def surface_in(sheet, press, flaws, glass, seed=0, bars=None):
    random = np.random.default_rng(seed)
    samples = scanned(printed(sheet, press.lab, flaws, random, bars), glass, random)
    image = _brought_down(Raster(samples, {}), "a scan")
    scan = scan_of(sheet, image, find_marks(image.grey_picture())[sheet.id])
    assert not scan.problem, scan.problem
    return scan.surface


class LinedPress(ScannedPress):
    """Its scans show its `flaws`, at the resolution of its `glass`. They have no colour, and so judge no tone."""

    def __init__(self, profile):
        super().__init__(profile, seed=3, noise=0.3)
        self.flaws, self.glass = Flaws(), Glass()

    def picture(self, sheet_id, dpi=None):
        self.scans += 1
        random = np.random.default_rng(self.scans)
        return scanned(printed(self.prints[sheet_id], self.lab, self.flaws, random), self.glass, random) / 255
