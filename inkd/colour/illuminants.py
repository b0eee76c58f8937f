"""Lab under other lights than D50."""

from functools import cache
from importlib.resources import files

import numpy as np
from scipy.interpolate import CubicSpline

from inkd.arrays import FloatArray
from inkd.colour.lab import D50, xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, resampling, spectra_to_xyz

ILLUMINANTS = ("D50", "D65", "A", "F1", "F2", "F3")


@cache
def _table() -> dict[str, FloatArray]:
    _, heading, *rows = files("inkd.colour").joinpath("illuminants.csv").read_text().splitlines()
    return dict(zip(heading.split(","), np.loadtxt(rows, delimiter=",").T, strict=True))


def power(illuminant: str, wavelengths: FloatArray) -> FloatArray:
    """Relative, with a mean of one."""
    values = np.interp(wavelengths, _table()["nm"], _table()[illuminant])
    return np.asarray(values / values.mean(), dtype=np.float64)


def lab_under(illuminant: str, spectra: FloatArray, wavelengths: FloatArray) -> FloatArray:
    """With a perfect white under the same light as the reference."""
    if illuminant == "D50":
        return xyz_to_lab(spectra_to_xyz(spectra, wavelengths))
    table = _table()
    # Summed every 5 nm, since a fluorescent lamp's lines fall between coarser bands.
    finer = CubicSpline(WAVELENGTHS, np.eye(len(WAVELENGTHS)))(np.minimum(table["nm"], WAVELENGTHS[-1]))
    weights = finer.T @ np.column_stack([table[illuminant] * table[axis] for axis in "xyz"])
    return xyz_to_lab(spectra @ (resampling(wavelengths) @ weights) / weights.sum(axis=0) * D50)
