"""An Epson V850's readings beside a spectrophotometer's, and its scan of a test for flare."""

import numpy as np

from inkd.colour.scan import FLARE_WIDTHS, POWERS, Patches
from inkd.formats.readings.cgats import parse_cgats
from inkd.formats.scans import ScanImage, read_scan
from inkd.models.scanner import Seen, fit_scanner
from inkd.sheets.scans.marks import Placement
from inkd.sheets.scans.sampling import patch_values, patches_of


def v850_error(path, seed):
    """The mean ΔL* of the near-neutral patches that were held out."""
    table = np.array(parse_cgats(path.read_text(), "scan").rows, dtype=float)
    table = table[-957:][np.hypot(*table[-957:, 5:].T) < 10]
    known = np.where(np.random.default_rng(seed).permutation(len(table))[:, None] < 75, table[:, 4:], np.nan)
    nothing_around = np.zeros((len(table), len(FLARE_WIDTHS), len(POWERS)))
    patches = Patches(table[:, 1:4] / 255, nothing_around, np.zeros((len(table), 2)), np.arange(len(table)))
    errors = fit_scanner([Seen(patches, known)]).lab[0][:, 0] - table[:, 4]
    assert len(table) > 700
    return np.abs(errors[np.isnan(known[:, 0])]).mean()


def v850_flare(path):
    """For six greys, L* on white less that on black: as scanned, and corrected without that grey's own repeats."""
    image, placement = read_scan(path), Placement(np.eye(2) * 200 / 25.4, np.zeros(2))
    xs, ys = np.linspace(321, 1263, 6), np.array([510, 699, 1028, 1217, 1548, 1737])
    centres = placement.on_page(np.array([(x, y - (x - 321) / 300) for y in ys for x in xs]))
    raw, alike = patch_values(image, placement, centres, np.full((36, 2), 6.0)), np.arange(36) % 12
    # The scanner's gamma is 1.585, and its values are taken to be otherwise true.
    image = ScanImage(image.squares ** (1.585 / 2.2), image.step, False, None, "")
    patches, unknown = patches_of(image, placement, centres, raw ** (1.585 / 2.2), alike), np.full((36, 3), np.nan)
    before = 116 * np.cbrt(raw[:, 1] ** 1.585) - 16
    after = []
    for grey in range(6, 12):
        held_out = np.where(alike == grey, 100 + np.arange(36), alike)
        seen = Seen(Patches(patches.values, patches.surroundings, centres, held_out), unknown, 0, float(before[0]))
        lightness = fit_scanner([seen]).lab[0][:, 0]
        after.append(abs(lightness[grey] - lightness[grey + 24]))
    return before[6:12] - before[30:], np.array(after)
