"""Real quads with the wedges printed through them, and a judge of a correction that sees only the files."""

import numpy as np

from inkd.formats.curves.quad import read_quad

PAIRS = {
    "P800_21K.quad": "P800_21K.txt",
    "P800_K35_1440S_V2.quad": "P800_K35_1440S_V2.txt",
    "P800_K36C26LK25_V19.quad": "P800_K36C26LK25_V19.txt",
    "P800_K37_C26_LK25_V1.quad": "P800_K37_C26_LK25_V1_correction.txt",
}


def predicted_error(base_path, wedge_path, new_path):
    """Finds each new row on the old curve, and reads its L* off straight lines between the readings."""
    base, new = read_quad(base_path).counts, read_quad(new_path).counts
    grey, lightness = np.loadtxt(wedge_path, skiprows=1, usecols=(0, 1)).T
    fine = np.linspace(0, 100, 255 * 16 + 1)
    path = np.stack([np.interp(fine, np.linspace(0, 100, 256), column) for column in base.T], axis=1)
    found = [fine[np.abs(path - row).sum(axis=1).argmin()] for row in new]
    return np.abs(np.interp(found, grey, lightness) - np.linspace(lightness[0], lightness[-1], 256)).max()
