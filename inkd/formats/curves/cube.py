"""One-dimensional .cube tables: keywords, then red, green and blue for even steps of input."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.columns import interpolated
from inkd.curves.quad import BLACKNESS
from inkd.errors import InputError
from inkd.formats.text import parse_number, quoted

_MOST_ENTRIES = 65536
_USUAL_DOMAIN = {"DOMAIN_MIN": [0.0] * 3, "DOMAIN_MAX": [1.0] * 3, "LUT_1D_INPUT_RANGE": [0.0, 1.0]}


def parse_cube(text: str, name: str) -> FloatArray:
    """(256, 3): what each level of grey becomes, from 0 for black to 1."""
    size, rows = None, []
    for number, line in enumerate(text.split("\n"), start=1):
        words, place = line.partition("#")[0].split(), f"{name}, line {number}"
        if not words or (keyword := words[0].upper()) == "TITLE":
            continue
        numbers = [parse_number(word) for word in words]
        if keyword == "LUT_3D_SIZE":
            raise InputError(f"{place}: this is a 3D table. Export a 1D one, or an .acv.")
        if keyword == "LUT_1D_SIZE":
            size = numbers[-1]
        elif keyword in _USUAL_DOMAIN:
            if numbers[1:] != _USUAL_DOMAIN[keyword]:
                raise InputError(f"{place}: its input does not run from 0 to 1, as a picture's does. Export it so.")
        elif len(numbers) == 3 and all(value is not None and 0 <= value <= 1 for value in numbers):
            rows.append(numbers)
        else:
            raise InputError(f"{place}: {quoted(line.strip())} is not three numbers from 0 to 1. Export it again.")
    if size != len(rows) or not 2 <= len(rows) <= _MOST_ENTRIES:
        stated = "no LUT_1D_SIZE" if size is None else f"a LUT_1D_SIZE of {size:g}"
        raise InputError(f"{name}: has {len(rows)} rows and {stated}. They must agree, from 2 to {_MOST_ENTRIES}.")
    return interpolated(BLACKNESS, np.linspace(0.0, 1.0, len(rows)), np.array(rows, dtype=np.float64))


def format_cube(values: FloatArray) -> str:
    lines = ['TITLE "inkd correction"', f"LUT_1D_SIZE {len(values)}", *(" ".join([f"{v:.6f}"] * 3) for v in values)]
    return "\n".join(lines) + "\n"
