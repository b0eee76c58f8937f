"""From typed or pasted text to a table of named fields."""

import re
from collections.abc import Sequence

from inkd.errors import InputError
from inkd.formats.readings.table import READINGS, Table, content_lines
from inkd.formats.readings.typed.grid import Grid
from inkd.formats.readings.typed.meaning import table_from
from inkd.formats.readings.typed.page import find_grid
from inkd.formats.text import quoted

_LAB = ["LAB_L", "LAB_A", "LAB_B"]
_SPOTREAD = re.compile(r"Result is [^\n]*?\b(?:\w+ )?Lab: *([^\s,]+(?:,\d+)?),?\s+([^\s,]+(?:,\d+)?),?\s+([-+\d.,]*\d)")
_DENSITOMETER = re.compile(
    r'^[ \t"]*(?:(?P<step>\d[\d.]*%?)[ \t:=,;"]+)?'
    r"(?:(?P<light>[RT])(?P<density>[-+]\d[.,]\d+)D\b|V(?P<visual>-?\d\.\d\d|\d{3})(?![\d.]))",
    re.MULTILINE,
)
_FEWEST_LINES, _CHARACTERS_SEARCHED = 3, 5000
_QUAD = re.compile(r"##\s*QuadToneRIP|#\s*[A-Z]{1,3} [cC]urve")
_COLORBURST_COLUMNS = 7


def grid_of(text: str, name: str, columns: int = 0) -> Grid | None:
    """With the headings that some programs leave out of their own files."""
    if "Result is" in text and (pasted := _spotread_lines(text, name)):
        return pasted
    if lines := _densitometer_lines(text, name):
        return lines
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
            step = re.match(r'[\s"]*(\d[\d.,]* ?%?)(?<!,)[\s:=,;]*Result', line)
            rows.append([step[1].replace(" ", "") if step else "", *found.groups()])
            numbers.append(number)
        elif "Result is" in line:
            raise InputError(f"{name}, line {number}: this result has no whole Lab. Paste the line again.")
    has_steps = any(row[0] for row in rows)
    return Grid(name, ["", *_LAB][not has_steps :], [row[not has_steps :] for row in rows], numbers) if rows else None


def _densitometer_lines(text: str, name: str) -> Grid | None:
    """As a Printalyzer, a Heiland or an X-Rite sends them, each with any step that was typed before it."""
    if len(_DENSITOMETER.findall(text[:_CHARACTERS_SEARCHED])) < _FEWEST_LINES:
        return None
    lines = content_lines(text, name)
    found = [_DENSITOMETER.match(line) for _, line in lines]
    used = [index for index, match in enumerate(found) if match]
    rows = []
    for (number, line), match in list(zip(lines, found, strict=True))[used[0] : used[-1] + 1] if used else ():
        if not match:
            raise InputError(f"{name}, line {number}: {quoted(line)} is no whole reading. Correct or remove it.")
        if match["light"] == "T":
            raise InputError(
                f"{name}, line {number}: is a transmission density, as of a film. Give the print's own densities, "
                "read by reflection."
            )
        density = match["density"] or match["visual"]
        rows.append([match["step"] or "", density if re.search("[.,]", density) else f"{int(density) / 100}"])
    first, numbers = int(not any(row[0] for row in rows)), [lines[index][0] for index in used]
    return Grid(name, ["", "Density"][first:], [row[first:] for row in rows], numbers) if rows else None


def parse_typed(
    text: str, name: str, scale: str = "", names: Sequence[str] = (), *, is_negative: bool = False
) -> Table | None:
    """None if the text holds no table. `scale` and `names` are what --scale and --columns say."""
    grid = grid_of(text, name, len(names))
    return table_from(grid, scale, names, is_negative=is_negative) if grid else None


def parse_table(text: str, name: str, keys: frozenset[str] = READINGS) -> Table | None:
    """Only a table under a heading row that names one of `keys`."""
    table = table_from(grid, needs_readings=False) if (grid := grid_of(text, name)) else None
    return table if table and keys & {*table.fields, *map(str.upper, table.headings)} else None


def parse_bare(text: str, name: str, scale: str = "") -> Table | None:
    return parse_typed(text, name, scale)
