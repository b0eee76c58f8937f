"""From typed or pasted text to a table of named fields."""

import re
from collections.abc import Sequence

from inkd.errors import InputError
from inkd.formats.readings.table import READINGS, Table, content_lines
from inkd.formats.readings.typed.grid import Grid
from inkd.formats.readings.typed.meaning import table_from
from inkd.formats.readings.typed.page import find_grid

_LAB = ["LAB_L", "LAB_A", "LAB_B"]
_SPOTREAD = re.compile(
    r"Result is [^\n]*?\b(?:(\w+) )?Lab: *([^\s,]+(?:,\d+)?),?\s+([^\s,]+(?:,\d+)?),?\s+([-+\d.,]*\d)"
)
_QUAD = re.compile(r"##\s*QuadToneRIP|#\s*[A-Z]{1,3} [cC]urve")
_COLORBURST_COLUMNS = 7


def grid_of(text: str, name: str, columns: int = 0) -> Grid | None:
    """With the headings that some programs leave out of their own files."""
    if "Result is" in text and (pasted := _spotread_lines(text, name)):
        return pasted
    grid = find_grid(text.replace("\N{FULLWIDTH COMMA}", ","), name, columns)
    if grid and _QUAD.search(text[:5000]) and not any(grid.headings[1:]):
        return None
    if grid and text.lstrip().startswith("ColorBurst") and len(grid.headings) == _COLORBURST_COLUMNS:
        return Grid(name, _LAB, [row[-len(_LAB) :] for row in grid.rows], grid.lines)
    return grid


def _spotread_lines(text: str, name: str) -> Grid | None:
    """Each result, with whatever was typed before it on its line."""
    rows, numbers = [], []
    for number, line in content_lines(text, name):
        if found := _SPOTREAD.search(line):
            if found[1] not in (None, "D50"):
                raise InputError(f"{name}, line {number}: is Lab under {found[1]}. Measure it under D50, without -i.")
            step = re.match(r'[\s"]*(\d[\d.,]* ?%?)(?<!,)[\s:=,;]*Result', line)
            rows.append([step[1].replace(" ", "") if step else "", *found.groups()[1:]])
            numbers.append(number)
        elif "Result is" in line:
            raise InputError(f"{name}, line {number}: this result has no whole Lab. Paste the line again.")
    has_steps = any(row[0] for row in rows)
    return Grid(name, ["", *_LAB][not has_steps :], [row[not has_steps :] for row in rows], numbers) if rows else None


def parse_typed(text: str, name: str, scale: str = "", names: Sequence[str] = ()) -> Table | None:
    """None if the text holds no table. `scale` and `names` are what --scale and --columns say."""
    grid = grid_of(text, name, len(names))
    return table_from(grid, scale, names) if grid else None


def parse_table(text: str, name: str, keys: frozenset[str] = READINGS) -> Table | None:
    """Only a table under a heading row that names one of `keys`."""
    table = table_from(grid, needs_readings=False) if (grid := grid_of(text, name)) else None
    return table if table and keys & {*table.fields, *map(str.upper, table.headings)} else None


def parse_bare(text: str, name: str, scale: str = "") -> Table | None:
    return parse_typed(text, name, scale)
