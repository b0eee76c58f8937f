"""A folder with one of every kind of file that the commands read."""

import numpy as np

from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.formats.curves.quad import format_quad
from inkd.models.colour.literal_recipe import literal_chart
from inkd.models.colour.sampling import design_chart
from support.files.colour_charts import driven_by_rgb, halftone, write_ti3
from support.files.pictures import portrait
from support.files.readings import CHANNELS, STEPS, gcvt, write_ramps, write_wedge
from support.files.savings import DESCRIPTOR

ROOM = """
[printers.main]
driver = "virtual"
model = "R2880"
[instruments.main]
driver = "virtual"
[profiles.matte]
printer = "main"
instrument = "main"
tone = "cool"
"""


def write_curves(folder):
    """old.quad with its wedge.txt, and other.quad."""
    amounts = np.outer(BLACKNESS**3, np.eye(8)[0] / 2) + np.outer(BLACKNESS * (1 - BLACKNESS), np.eye(8)[2] / 2)
    for name, factor in (("old", 1.0), ("other", 0.9)):
        (folder / f"{name}.quad").write_text(format_quad(Quad.from_amounts(CHANNELS, factor * amounts, 9)))
    write_wedge(folder / "wedge.txt", gcvt().lab(resample(amounts, STEPS)))


def write_examples(folder):
    write_curves(folder)
    write_ramps(folder / "ramps.csv", gcvt())
    (folder / "old.qidf").write_text(DESCRIPTOR)
    (folder / "inkd.toml").write_text(ROOM)
    rgb = 1 - np.vstack([literal_chart(), design_chart(3, 50, np.inf)])
    write_ti3(folder / "chart.ti3", "RGB", rgb, driven_by_rgb(rgb))
    cmyk = design_chart(4, 60, np.inf)
    write_ti3(folder / "cmyk.ti3", "CMYK", cmyk, halftone(cmyk))
    portrait(36).save(folder / "photo.jpg")
    portrait(36).save(folder / "photo.tif")
