"""A correction that is applied to the picture instead of the curve, such as an .acv or a .cube.

Inside, it is the position in a curve that each of its rows should print. For a negative, the file is applied to the
positive, before that is inverted.
"""

import re
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves._drawn import GIMP, GRAY_CURVE, parse_amp, parse_gimp, parse_gray_curve
from inkd.formats.curves.acv import format_acv, levels_off, parse_acv
from inkd.formats.curves.cube import format_cube, parse_cube
from inkd.formats.text import decode, read_bytes

CORRECTIONS = (".acv", ".cube")
_MEGABYTES, _BYTES_SEARCHED = 16, 20_000
# As shares of the scale: how far the three colours may part, and how far a spline may swing back.
_MOST_COLOUR, _MOST_REVERSAL = 0.004, 0.02


def is_correction(path: Path) -> bool:
    return path.suffix.lower() in CORRECTIONS


def _holds_a_correction(path: Path) -> bool:
    """GIMP's and QuadToneRIP's files have no ending of their own. A descriptor with readings is read for those."""
    if path.suffix.lower() in (*CORRECTIONS, ".amp"):
        return True
    try:
        with path.open("rb") as file:
            start = decode(file.read(_BYTES_SEARCHED), str(path))
    except (OSError, InputError):
        return False
    has_readings = re.search(r'(?im)^[ \t"]*LINEARIZE\s*=[ \t"]*\d', start)
    return bool(GIMP.match(start) or (GRAY_CURVE.search(start) and not has_readings))


def _colours_in(content: bytes, name: str, suffix: str, negative: bool) -> FloatArray:
    if suffix in (".acv", ".amp"):
        return parse_acv(content, name) if suffix == ".acv" else parse_amp(content, name)
    if GIMP.match(text := decode(content, name)):
        return parse_gimp(text, name)
    if GRAY_CURVE.search(text):
        return _turned(parse_gray_curve(text, name), negative)[:, None]
    return parse_cube(text, name)


def read_correction(path: Path, *, negative: bool) -> FloatArray:
    content, name = read_bytes(path, _MEGABYTES), str(path)
    colours = _colours_in(content, name, path.suffix.lower(), negative)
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
