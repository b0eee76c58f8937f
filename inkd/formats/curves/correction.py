"""A correction that is applied to the picture instead of the curve, as an .acv or a .cube.

Inside, it is the position in a curve that each of its rows should print. For a negative, the file is applied to the
positive, before that is inverted.
"""

from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves.acv import format_acv, levels_off, parse_acv
from inkd.formats.curves.cube import format_cube, parse_cube
from inkd.formats.text import decode, read_bytes

CORRECTIONS = (".acv", ".cube")
_MEGABYTES = 4
# As shares of the scale: how far the three colours may part, and how far a spline may swing back.
_MOST_COLOUR, _MOST_REVERSAL = 0.004, 0.02


def is_correction(path: Path) -> bool:
    return path.suffix.lower() in CORRECTIONS


def read_correction(path: Path, *, negative: bool) -> FloatArray:
    content, name = read_bytes(path, _MEGABYTES), str(path)
    colours = parse_acv(content, name) if path.suffix.lower() == ".acv" else parse_cube(decode(content, name), name)
    if np.ptp(colours, axis=1).max() > _MOST_COLOUR:
        raise InputError(f"{path}: treats red, green and blue differently. Give a correction of grey alone.")
    values = colours.mean(axis=1)
    rising = np.maximum.accumulate(values)
    if (rising - values).max() > _MOST_REVERSAL or rising[-1] == rising[0]:
        raise InputError(f"{path}: does not rise from black to white. If it inverts the picture, save it without that.")
    return _turned(rising, negative)


def write_correction(path: Path, positions: FloatArray, *, negative: bool) -> float:
    """Returns by how many of the 256 levels the file misses it at worst."""
    values = _turned(positions, negative)
    if path.suffix.lower() == ".cube":
        write_atomically(path, format_cube(values))
        return 0.0
    write_atomically(path, content := format_acv(values))
    return float(levels_off(parse_acv(content, str(path))[:, 0], values).max())


def _turned(values: FloatArray, negative: bool) -> FloatArray:
    """Between a picture's values, which count from black, and a curve's rows."""
    return values if negative else 1 - values[::-1]
