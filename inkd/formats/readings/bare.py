"""Readings with no heading: a column or a row of L* or densities, and SpyderPrint's and ColorBurst's exports."""

import re

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.formats.readings.table import Table, content_lines, split_cells
from inkd.formats.text import parse_number, quoted

_FEWEST = 3
_LAB = ["LAB_L", "LAB_A", "LAB_B"]
_DENSEST, _MOST_CHROMA = 5.0, 130.0


def parse_bare(text: str, name: str, scale: str = "") -> Table | None:
    """None unless the text is numbers, below any titles. `scale` is "L" or "density" where they could be either."""
    lines = [(number, re.sub(r'(?i)^\s*"?LINEARIZE\s*=', "", line)) for number, line in content_lines(text, name)]
    lines = [(number, line) for number, line in lines if line.strip() != "END_DATA"]
    if not (found := _numeric_rows(lines, name)):
        return None
    numbers, rows = found
    if len(rows) == 1:
        numbers, rows = numbers * len(rows[0]), [[cell] for cell in rows[0]]
    if len(rows) < _FEWEST:
        return None
    for number, row in zip(numbers, rows, strict=True):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name}, line {number}: has {len(row)} values, and line {numbers[0]} has {len(rows[0])}. "
                "Give every patch the same columns."
            )
    values = np.array([[parse_number(cell) for cell in row] for row in rows], dtype=np.float64)
    if text.lstrip().startswith("ColorBurst") and values.shape[1] == 7:
        return Table(name, _LAB, [row[4:] for row in rows], numbers)
    return Table(name, _fields(values, name, scale), rows, numbers)


def _numeric_rows(lines: list[tuple[int, str]], name: str) -> tuple[list[int], list[list[str]]] | None:
    def cells_of(line: str, separator: str) -> list[str]:
        return [cell for cell in split_cells(line.strip().strip('"') if separator == " " else line, separator) if cell]

    def is_numeric(cells: list[str]) -> bool:
        return bool(cells) and all(parse_number(cell) is not None for cell in cells)

    # Commas come last, so that they are taken as decimal marks where they can be.
    splits = [[cells_of(line, separator) for _, line in lines] for separator in "\t; ,"]
    rows = max(splits, key=lambda split: sum(map(is_numeric, split)))
    if _are_pairs([row for row in splits[-1] if is_numeric(row)]):
        rows = splits[-1]
    if (start := next((index for index, row in enumerate(rows) if is_numeric(row)), None)) is None:
        return None
    if sum(map(is_numeric, rows)) < 0.6 * (len(rows) - start):
        return None
    if start and _is_a_spoiled_reading(rows[start - 1], len(rows[start])):
        start -= 1
    for (number, _), row in zip(lines[start:], rows[start:], strict=True):
        if not is_numeric(row):
            word = next((cell for cell in row if parse_number(cell) is None), "")
            raise InputError(f"{name}, line {number}: {quoted(word)} is not a number. Correct or remove it.")
    return [number for number, _ in lines[start:]], rows[start:]


def _is_a_spoiled_reading(cells: list[str], columns: int) -> bool:
    """Taken for a title, it would shift every step."""
    like_numbers = sum(bool(re.fullmatch(r"(?i)\S*\d\S*|#.*|n/?a|nan|inf|null|-", cell)) for cell in cells)
    return len(cells) == columns and like_numbers > columns / 2


def _are_pairs(rows: list[list[str]]) -> bool:
    """Whether "5,91" is a step and its L*. The decimals of a column would not fall in order too."""
    if len(rows) < 5 or any(len(row) != 2 for row in rows):
        return False
    steps = np.diff([[parse_number(cell) or 0.0 for cell in row] for row in rows], axis=0)
    return bool(((steps > 0).all(axis=0) | (steps < 0).all(axis=0)).all())


def _fields(values: FloatArray, name: str, scale: str) -> list[str]:
    columns, steps = values.shape[1], np.diff(values[:, 0])
    are_counted = (values[:, 0] % 1 == 0).all() or values[:, 0].min() == 0
    has_steps = columns in (2, 4) and bool(are_counted and ((steps > 0).all() or (steps < 0).all()))
    readings = values[:, has_steps:]
    is_lab = readings.shape[1] == 3 and np.ptp(readings[:, 0]) > 5 and np.abs(readings[:, 1:]).max() < _MOST_CHROMA
    # Another L* or a step in the last two columns would span as much as the first does.
    if is_lab and np.ptp(readings[:, 1:], axis=0).max() < 0.6 * np.ptp(readings[:, 0]):
        fields = _LAB
    elif readings.shape[1] == 1:
        fields = [_scale(readings[:, 0], name, scale)]
    else:
        raise InputError(
            f"{name}: nothing says what its {columns} columns are. Add a heading row such as 'GRAY LAB_L LAB_A LAB_B'."
        )
    if not has_steps:
        return fields
    if values[:, 0].min() == 0 and values[:, 0].max() in (100, 255) and not (np.abs(steps) == 1).all():
        return ["LEVEL_FROM_EITHER_END", *fields]
    return ["STEP", *fields]


def _scale(values: FloatArray, name: str, scale: str) -> str:
    # No print is as dark as L* 0, but a column of steps starts there.
    if not scale and (values.max() <= 1 or (values.max() > _DENSEST and (values.max() < 20 or values.min() <= 0))):
        raise InputError(
            f"{name}: its values run from {values.min():g} to {values.max():g}, which may be L*, densities or neither. "
            "Say which with --scale L or --scale density, or put LAB_L or DENSITY above them."
        )
    return "DENSITY" if scale == "density" or (not scale and values.max() <= _DENSEST) else "LAB_L"
