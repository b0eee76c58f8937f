"""Tables in which each patch is a column."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from inkd.errors import InputError
from inkd.formats.readings.table import BLANKS, field_name
from inkd.formats.readings.typed.cells import numeric_places
from inkd.formats.readings.typed.headings import channel_of, is_known, is_unit, kind_of
from inkd.formats.readings.typed.values import is_count, numbers_in, runs_with
from inkd.formats.text import parse_number

MOST_ROWS_ACROSS = 24
_FEWEST_PATCHES = 3
# A band of a spectrum, or a device's channel, as CGATS names them.
_FIELD = re.compile(r"(SPEC|RGB|CMY[A-Z0-9]*|[0-9A-F]+CLR|PC\d+)_")


def turned(
    name: str, lines: Sequence[int], cells: Sequence[list[str]]
) -> tuple[list[str], list[list[str]], int] | None:
    """If the patches run across: their headings, a row for each, and the line of the readings."""
    if len(cells) > MOST_ROWS_ACROSS or any(map(_is_a_heading_row, cells)):
        return None
    parted = [(number, *_label_and_values(row)) for number, row in zip(lines, cells, strict=True)]
    series = [
        each for each in parted if len(numeric_places(each[2])) >= _FEWEST_PATCHES and numbers_in(each[2]) is not None
    ]
    longest = max((len(values) for _, _, values in series), default=0)
    series = [each for each in series if len(each[2]) > longest / 2]
    in_series = {number for number, _, _ in series}
    others = [row for number, row in zip(lines, cells, strict=True) if number not in in_series and numeric_places(row)]
    shapes = Counter((len(row), numeric_places(row)) for row in others)
    if (
        not series
        or max(shapes.values(), default=0) >= _FEWEST_PATCHES
        or not _runs_across([label for _, label, _ in series], [v for *_, v in series])
    ):
        return None

    fewest = min(len(values) for _, _, values in series)
    labels = [label for _, label, _ in series]
    headings: list[str] = []
    columns: list[list[str]] = []
    for number, label, values in series:
        # Where only spaces divide them, "Reading 2" looks like a label and a first value.
        if label and re.fullmatch("[1-9]", values[0]) and (len(values) == fewest + 1 or labels.count(label) > 1):
            is_in_step = (found := numbers_in(values)) is not None and is_count(found)
            label, values = (label, values) if is_in_step else (f"{label} {values[0]}", values[1:])
        if columns and len(values) != len(columns[0]):
            raise InputError(
                f"{name}, line {number}: has {len(values)} values, and line {series[0][0]} has {len(columns[0])}. "
                "Give every row a value for each patch."
            )
        headings.append(label)
        columns.append(values)
    for number, row in zip(lines, cells, strict=True):
        # A row of names, which may hold the steps.
        names = [cell for cell in row if cell][-len(columns[0]) :]
        if number not in in_series and len(names) == len(columns[0]) and all(re.search(r"\d", cell) for cell in names):
            headings.append("")
            columns.append(names)
    return headings, [list(patch) for patch in zip(*columns, strict=True)], series[-1][0]


def _is_a_heading_row(cells: Sequence[str]) -> bool:
    """Of the usual sort, with readings or inks named above their columns."""
    words = [cell for cell in cells if cell and parse_number(cell) is None]
    named = [w for w in words if kind_of(w) in ("L", "density") or _FIELD.match(field_name(w)) or channel_of(w)]
    if len(words) < len(list(filter(None, cells))) / 2 or len(words) < _FEWEST_PATCHES:
        return False
    return len([word for word in named if not re.fullmatch(r"[A-Z]\d+", word)]) > 1


def _label_and_values(cells: Sequence[str]) -> tuple[str, list[str]]:
    label = list(takewhile(lambda cell: not _is_a_value(cell), cells))
    return " ".join(filter(None, label)), list(cells[len(label) :])


def _is_a_value(cell: str) -> bool:
    if parse_number(cell) is not None:
        return True
    return not is_unit(cell) and bool(re.match(r"[-+]?\d|#[A-Z]", cell) or cell.upper() in BLANKS)


def _runs_across(labels: list[str], rows: list[list[str]]) -> bool:
    values = [found[~np.isnan(found)] for row in rows if (found := numbers_in(row)) is not None]
    if len(rows) == 1:
        return True
    # Where only spaces divide them, the 1 and 2 of "Density 1" and "Density 2" stand among the values.
    if labels[0] and len(set(labels)) == 1 and {row[0] for row in rows} == {str(n + 1) for n in range(len(rows))}:
        values = [each[1:] for each in values]
    in_order = sum(
        runs_with(np.arange(len(each), dtype=np.float64), each) and len(set(each)) > len(each) / 2 for each in values
    )
    kinds = {kind_of(label) for label in labels}
    if kinds & {"L", "density"} and len(set(labels)) == len(labels) and not re.fullmatch(r"[A-Z]\d+", labels[0]):
        return True
    is_wide = len(values[0]) > len(rows) + (len(rows) > 2 and not all(labels))
    return is_wide and (in_order >= 2 or (in_order == 1 and len(kinds) > 1 and any(map(is_known, labels))))
