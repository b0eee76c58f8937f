"""A grid, and what makes its rows even: one cell for each heading, and one number in each cell."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from inkd.errors import InputError
from inkd.formats.readings.typed.cells import loosely, numeric_places
from inkd.formats.readings.typed.headings import kind_of
from inkd.formats.text import parse_number

LABELLED = re.compile(r"(\D*?)\s*([-+−]?\d+(?:[.,]\d+)?%?)\s*(\D*)")


@dataclass(frozen=True)
class Grid:
    """Every row has a cell for each of `headings`, which may be empty. `title` is the text just above them all.

    `beside` is the numbers on lines that touch the rows and were not taken for one, each with its line.
    """

    name: str
    headings: list[str]
    rows: list[list[str]]
    lines: list[int]
    title: str = ""
    notes: tuple[str, ...] = ()
    beside: tuple[tuple[int, float], ...] = ()


def tidied(grid: Grid, *, is_loose: bool) -> Grid:
    """With `is_loose`, no cell can be empty, so a short row is an error."""
    return _labels_as_headings(_squared(_with_lab_apart(grid), is_loose=is_loose))


def _with_lab_apart(grid: Grid) -> Grid:
    """One heading such as "L*a*b*", last of all, over three numbers in one cell or in three."""
    if not grid.headings or re.sub(r"\W|CIE", "", grid.headings[-1].upper()) != "LAB":
        return grid
    place = len(grid.headings) - 1
    triples = [loosely(" ".join(row[place:])) for row in grid.rows]
    if any(len(triple) != len("Lab") for triple in triples):
        return grid
    rows = [row[:place] + triple for row, triple in zip(grid.rows, triples, strict=True)]
    return replace(grid, headings=[*grid.headings[:-1], "L*", "a*", "b*"], rows=rows)


def _squared(grid: Grid, *, is_loose: bool) -> Grid:
    """With as many cells in each row as there are headings, and no empty columns."""
    counts = [(numeric_places(row[len(grid.headings) :]) or (-1,))[-1] + 1 + len(grid.headings) for row in grid.rows]
    width = len(grid.headings) or Counter(counts).most_common(1)[0][0] or len(grid.rows[0])
    while not grid.headings and all(len(row) > width and LABELLED.fullmatch(row[width]) for row in grid.rows):
        width += 1
    usual = grid.lines[counts.index(width)] if width in counts else grid.lines[0]
    for row, count, number in zip(grid.rows, counts, grid.lines, strict=True):
        if count <= width and (len(row) >= width or (grid.headings and not is_loose)):
            continue
        if grid.headings:
            raise InputError(
                f"{grid.name}, line {number}: has {len(row)} values under {width} headings. Give each heading "
                "one value; with decimal commas, separate the columns by tabs or semicolons."
            )
        raise InputError(
            f"{grid.name}, line {number}: has {len(row)} values, and line {usual} has {width}. "
            "Give every patch the same columns."
        )
    rows = [row[:width] + [""] * (width - len(row)) for row in grid.rows]
    headings = grid.headings or [""] * width
    kept = [place for place in range(width) if headings[place] or any(row[place] for row in rows)]
    if len(kept) < width:
        rows = [[row[place] for place in kept] for row in rows]
    return replace(grid, headings=[headings[place] for place in kept], rows=rows)


def _labels_as_headings(grid: Grid) -> Grid:
    """Words that every row repeats beside a number, as in "L=95.1", become that column's heading."""
    headings: list[str] = []
    columns: list[list[str]] = []
    label = ""
    for place, heading in enumerate(grid.headings):
        cells = [row[place] for row in grid.rows]
        if not heading and len(set(cells)) == 1 < len(cells) and parse_number(cells[0]) is None:
            label = f"{label} {cells[0]}"
            continue
        if labelled := _label_and_numbers(cells):
            label, cells = labelled
        headings.append(heading or label.strip())
        columns.append(cells)
        label = ""
    return replace(grid, headings=headings, rows=[list(row) for row in zip(*columns, strict=True)])


def _label_and_numbers(cells: list[str]) -> tuple[str, list[str]] | None:
    """If every cell is a number with the same telling words. A place on a sheet, such as A1, is not."""
    if parse_number(cells[0]) is not None or not all(matches := [LABELLED.fullmatch(cell) for cell in cells]):
        return None
    parts = [match.groups() for match in matches if match]
    labels = {f"{before} {after}".strip(" =:") for before, _, after in parts}
    if len(labels) > 1 or kind_of(label := labels.pop()) in ("count", "") or re.fullmatch("[A-Z]", parts[0][0]):
        return None
    return label, [number for _, number, _ in parts]
