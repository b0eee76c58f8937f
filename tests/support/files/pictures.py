"""Pictures for the tests and benchmarks of separations."""

import imagecodecs
import numpy as np
from matplotlib import cbook, colors
from PIL import Image

from inkd.separation.ink_library import built_in, named
from inkd.separation.press import Press

LIBRARY = built_in()
PROCESS = "Process Black, Process Magenta, Process Cyan, Yellow"


def press_of(names, total_ink=3.0, paper="Productolith Dull", library=LIBRARY):
    chosen = named(library.inks, names.split(","), "")
    return Press(named(library.papers, [paper], "")[0], [ink for ink in library.inks if ink in chosen], total_ink)


def portrait(width=96):
    """The public-domain photograph that matplotlib ships."""
    with cbook.get_sample_data("grace_hopper.jpg") as file, Image.open(file) as image:
        return image.resize((width, width * 7 // 6), Image.Resampling.LANCZOS)


def as_xyz(rgb):
    """(3, rows, columns) from sRGB in 0..1."""
    profiles = imagecodecs.cms_profile("srgb"), imagecodecs.cms_profile("xyz")
    xyz = imagecodecs.cms_transform(
        np.ascontiguousarray(rgb, "f4"), *profiles, colorspace="rgb", outcolorspace="xyz", planar=False
    )
    return np.ascontiguousarray(np.moveaxis(xyz, -1, 0))


def gradients(length):
    """By name, each four pixels high."""
    along = np.linspace(0, 1, length)[:, None]
    ends = {
        "black to white": ((0, 0, 0), (1, 1, 1)),
        "red to blue": ((1, 0, 0), (0, 0, 1)),
        "yellow to navy": ((1, 1, 0), (0, 0, 0.5)),
        "sky to skin": ((0.3, 0.55, 0.9), (0.9, 0.7, 0.6)),
    }
    rows = {name: (1 - along) * start + along * end for name, (start, end) in ends.items()}
    for name, value in (("bright hues", 0.9), ("dark hues", 0.35)):
        rows[name] = colors.hsv_to_rgb(np.hstack([along, 0 * along + 0.8, 0 * along + value]))
    return {name: as_xyz(np.repeat(row[None], 4, axis=0)) for name, row in rows.items()}
