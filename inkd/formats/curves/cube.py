""".cube tables: keywords, then red, green and blue for even steps of input."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.columns import interpolated
from inkd.curves.quad import BLACKNESS
from inkd.errors import InputError
from inkd.formats.text import parse_number, quoted

_MOST_ENTRIES, _MOST_SIDE = 65536, 65
_USUAL_DOMAIN = {"DOMAIN_MIN": {0.0}, "DOMAIN_MAX": {1.0}}
_RANGES, _SIZES = ("LUT_1D_INPUT_RANGE", "LUT_3D_INPUT_RANGE"), {"LUT_1D_SIZE": 1, "LUT_3D_SIZE": 3}
# How far past 0 and 1 a smoothing spline may leave the ends.
_OVERSHOOT = 0.05


def parse_cube(text: str, name: str) -> FloatArray:
    """(256, 3): what each level of grey becomes, from 0 for black to 1. Of a 3D table, that is its diagonal."""
    sizes: dict[str, float] = {}
    rows: list[list[float | None]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        words, place = line.partition("#")[0].strip(' \t";').split(), f"{name}, line {number}"
        if not words or (keyword := words[0].upper()) == "TITLE":
            continue
        numbers = [parse_number(word) for word in words]
        if keyword in _SIZES:
            sizes[keyword] = numbers[-1] or 0.0
        elif keyword in (*_USUAL_DOMAIN, *_RANGES):
            if not (numbers[1:] == [0.0, 1.0] if keyword in _RANGES else set(numbers[1:]) == _USUAL_DOMAIN[keyword]):
                raise InputError(f"{place}: its input does not run from 0 to 1, as a picture's does. Export it so.")
        elif len(numbers) in (1, 3) and all(v is not None and -_OVERSHOOT <= v <= 1 + _OVERSHOOT for v in numbers):
            rows.append(numbers)
            if len(numbers) != len(rows[0]):
                raise InputError(f"{place}: has {len(numbers)} numbers, unlike the rows before. Export it again.")
        else:
            problem = "is not one or three numbers from 0 to 1"
            raise InputError(f"{place}: {quoted(line.strip())} {problem}. Export it again.")
    greys = np.clip(np.array(rows[:: _rows_between_greys(sizes, len(rows), name)], dtype=np.float64), 0.0, 1.0)
    return interpolated(BLACKNESS, np.linspace(0.0, 1.0, len(greys)), np.broadcast_to(greys, (len(greys), 3)))


def _rows_between_greys(sizes: dict[str, float], rows: int, name: str) -> int:
    if len(sizes) > 1:
        raise InputError(f"{name}: has both a 1D and a 3D table. Export it with one of them.")
    keyword, size = next(iter(sizes.items()), ("", 0.0))
    most = _MOST_SIDE if _SIZES.get(keyword) == 3 else _MOST_ENTRIES
    if not (size.is_integer() and 2 <= size <= most and size ** _SIZES[keyword] == rows):
        stated = f"a {keyword} of {size:g}" if keyword else "no LUT_1D_SIZE"
        raise InputError(f"{name}: has {rows} rows and {stated}. They must agree, from 2 to {most}.")
    return (rows - 1) // (int(size) - 1)


def format_cube(values: FloatArray) -> str:
    """`values` has one column, or red, green and blue."""
    colours = np.broadcast_to(np.reshape(values, (len(values), -1)), (len(values), 3))
    lines = ['TITLE "inkd correction"', f"LUT_1D_SIZE {len(values)}"]
    lines += [" ".join(f"{value:.6f}" for value in colour) for colour in colours]
    return "\n".join(lines) + "\n"
