"""A grid's columns, by their own headings or by the names of --columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.difference import lightness_of
from inkd.errors import InputError, suggest
from inkd.formats.readings._scanned import lightness_of_a_scan
from inkd.formats.readings.table import field_name
from inkd.formats.readings.typed import values as look
from inkd.formats.readings.typed.grid import Grid
from inkd.formats.readings.typed.headings import CHANNELS, Kind, kind_of, without_units
from inkd.formats.text import quoted

# A repeat of a field is named like it, with this and a number after.
REPEAT = "#"
READING_FIELDS = {
    "L": "LAB_L",
    "density": "DENSITY",
    "reflectance": "REFLECTANCE",
    "hundredths": "HUNDREDTHS",
    "scan": "SCAN",
    "scan%": "SCAN_K",
}
_NAMES = ("step", *READING_FIELDS, "a", "b", "count", "ink", "amount", "skip", "auto")
_AS_HEADING = {"step": "gray", "grey": "gray"}
MOST_DENSITY = 6
# Brighteners lift reflectance past 1, but never this far.
PERCENT_ABOVE, _LEAST_REFLECTANCE = 2.5, 1e-6
_FEWEST_BANDS = 10


@dataclass(eq=False)
class Column:
    """`field` is its name in the table, and `values` None if it is text. It `is_told` if --columns named it."""

    place: int
    heading: str
    cells: list[str]
    field: str
    kind: Kind
    values: FloatArray | None
    is_told: bool = False

    @property
    def title(self) -> str:
        return quoted(self.heading) if self.heading else f"column {self.place + 1}"

    @property
    def numbers(self) -> FloatArray:
        assert self.values is not None
        return self.values[~np.isnan(self.values)]

    @property
    def is_steps(self) -> bool:
        """So plainly that no heading can make it a reading."""
        return look.is_scale(self.numbers) or look.is_count(self.numbers)

    def runs_with(self, other: "Column") -> bool:
        assert self.values is not None and other.values is not None
        both = ~np.isnan(self.values + other.values)
        return bool(both.any()) and look.runs_with(self.values[both], other.values[both])

    def lightness(self, kind: str) -> FloatArray:
        assert self.values is not None
        return as_lightness(self.values, READING_FIELDS[kind])


def as_lightness(values: FloatArray, field: str) -> FloatArray:
    if field == "REFLECTANCE":
        share = values / (100 if np.nanmax(values) > PERCENT_ABOVE else 1)
        return lightness_of(-np.log10(np.maximum(share, _LEAST_REFLECTANCE)))
    if field.startswith("SCAN"):
        return lightness_of_a_scan(values, is_ink=field == "SCAN_K")
    if field == "HUNDREDTHS":
        return as_lightness(values / 100, "DENSITY")
    return lightness_of(np.clip(values, -1, MOST_DENSITY)) if field == "DENSITY" else values


def renamed(headings: Sequence[str], names: Sequence[str], file: str) -> list[str]:
    """With the names of --columns in place of the file's own."""
    known = [*_NAMES, *sorted(CHANNELS | {"G"})]
    for name in names:
        if name.lower() not in ("gray", "grey", *map(str.lower, known)):
            raise InputError(f"--columns: '{name}' is no kind of column. {suggest(name, known)}")
    if len(names) != len(headings):
        raise InputError(
            f"{file}: has {len(headings)} columns, and --columns names {len(names)}. Give a name for each."
        )
    given = [_AS_HEADING.get(name.lower(), name) for name in names]
    return [own if name.lower() == "auto" else name for own, name in zip(headings, given, strict=True)]


def flag_for(count: int, names: dict[int, str]) -> str:
    return "--columns " + ",".join(names.get(place, "auto") for place in range(count))


def columns_of(grid: Grid, names: Sequence[str] = ()) -> list[Column]:
    headings = renamed(grid.headings, names, grid.name) if names else grid.headings
    bands = [heading for heading in headings if re.fullmatch(r"[3-8]\d\d", heading)]
    bands = bands if len(bands) >= _FEWEST_BANDS else []
    columns = []
    for place, heading in enumerate(headings):
        field = f"SPEC_{heading}" if heading in bands else field_name(without_units(heading).strip() or heading)
        if re.fullmatch(r"SPEC_\d{3}", field):
            columns.append(Column(place, heading, [], field, "other", None))
            continue
        cells, kind = [row[place] for row in grid.rows], kind_of(heading)
        is_told = bool(names) and names[place].lower() != "auto"
        if is_told and names[place].lower() in ("scan", "scan%"):
            field = READING_FIELDS[names[place].lower()]
        elif field in ("SCAN", "SCAN_K"):
            field = f"COLUMN {place + 1}"
        # Letters alone make a field's name, so "ΔL*" would be L*.
        if kind in ("other", "aside", "skip") or not heading:
            field = f"{kind or 'column'} {place + 1}".upper()
        columns.append(Column(place, heading, cells, field, kind, look.numbers_in(cells), is_told))
    return columns
