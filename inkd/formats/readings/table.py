"""Named columns of text, and the plain tables of readings that hold them."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.formats.text import parse_number, quoted

MAX_ROWS = 20_000
MAX_LINE = 20_000
READINGS = frozenset({"LAB_L", "XYZ_Y", "SPEC_550", "DENSITY"})
_BLANKS = {"", "-", "NA", "N/A", "#N/A", "NAN", "NULL"}
_SPELLINGS = {
    "LAB_L": "LABL L LSTAR CIEL LIGHTNESS LAB",
    "LAB_A": "LABA A ASTAR CIEA",
    "LAB_B": "LABB B BSTAR CIEB",
    "GRAY_K": "GRAYK GRAY GREY GREYK KK K BLACKNESS",
    "GRAY_W": "GRAYW",
    "DENSITY": "DENSITY DENS D DVIS DENSITYV DENSITYVIS DENSITYK VISUALDENSITY",
    "SAMPLE_ID": "SAMPLEID ID",
    "SAMPLE_LOC": "SAMPLELOC LOC LOCATION",
    "SAMPLE_NAME": "SAMPLENAME NAME",
} | {
    f"{space}_{letter}": space + letter for space in ("RGB", "CMYK", "XYZ") for letter in space
}  # fmt: skip
_FIELDS = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!|#{3,}[\t,;]\s*\d)")
_BAND = re.compile(r"(?:SPECTRALNM|SPECTRAL|SPEC|NM|R)(\d{3})(?:NM)?|(\d{3})NM")


def field_name(spelling: str) -> str:
    """The CGATS name of a column, however its program spells it. Spectral bands become SPEC_nnn."""
    bare = re.sub(r"[^A-Z0-9]", "", spelling.upper())
    if band := _BAND.fullmatch(bare):
        return f"SPEC_{band[1] or band[2]}"
    return _FIELDS.get(bare, spelling.upper())


@dataclass(frozen=True)
class Table:
    """`lines` gives each row's line in the file. `signature` is a CGATS file's first word."""

    name: str
    fields: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    keywords: dict[str, str] = field(default_factory=dict)
    signature: str = ""

    def has(self, *fields: str) -> bool:
        return all(name in self.fields for name in fields)

    def words(self, name: str) -> list[str]:
        first, *others = ([row[i] for row in self.rows] for i, f in enumerate(self.fields) if f == name)
        if any(other != first for other in others):
            raise InputError(f"{self.name}: two different columns both mean {name}. Rename or remove one.")
        return first

    def numbers(self, name: str, low: float, high: float, *, blanks: bool = False) -> FloatArray:
        values = np.full(len(self.rows), np.nan)
        for index, word in enumerate(self.words(name)):
            value = parse_number(word)
            if value is not None and low <= value <= high:
                values[index] = value
            elif not (blanks and word.upper() in _BLANKS):
                raise InputError(
                    f"{self.name}, line {self.lines[index]}: {name} is {quoted(word)}, but must be a number "
                    f"from {low:g} to {high:g}. Correct the value or measure the patch again."
                )
        return values


def split_cells(line: str, separator: str) -> list[str]:
    """Cells without quotes, padding or trailing empty ones. A space separator means any white space."""
    if separator == " ":
        return [word.strip('"') for word in re.findall(r'"(?:[^"]|"")*"(?!\S)|\S+', line)]
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def content_lines(text: str, name: str) -> list[tuple[int, str]]:
    """Numbered lines, without comments and empty rows."""
    lines = []
    for number, line in enumerate(text.split("\n"), start=1):
        bare = line.strip(' \t,;"')
        if bare and (not bare.startswith(("#", "//")) or _SPREADSHEET_ERROR.match(bare)):
            lines.append((number, line))
            if len(line) > MAX_LINE or len(lines) > MAX_ROWS:
                raise InputError(
                    f"{name}, line {number}: past the limit of {MAX_ROWS} lines of {MAX_LINE} characters. "
                    "Check that it is a file of readings."
                )
    return lines


def parse_table(text: str, name: str, keys: frozenset[str] = READINGS) -> Table | None:
    """A table under a heading row that names one of `keys`, split by tabs, semicolons, commas or spaces."""
    lines = content_lines(text, name)
    if not (heading := _find_heading(lines, keys)):
        return None
    start, separator, fields = heading
    rows, numbers = [], []
    for number, line in lines[start + 1 :]:
        cells = split_cells(line, separator)
        if separator == "\t" and any(" " in cell for cell in cells) and len(cells) < len(fields):
            cells = split_cells(line, " ")  # Typed by hand, with tabs here and spaces there.
        if [field_name(cell) for cell in cells] == fields:
            continue
        if len(cells) > len(fields) or (separator == " " and len(cells) < len(fields)):
            raise InputError(
                f"{name}, line {number}: has {len(cells)} values under {len(fields)} headings. Give each heading "
                "one value; with decimal commas, separate the columns by tabs or semicolons."
            )
        rows.append(cells + [""] * (len(fields) - len(cells)))
        numbers.append(number)
    return Table(name, fields, rows, numbers)


def _find_heading(lines: list[tuple[int, str]], keys: frozenset[str]) -> tuple[int, str, list[str]] | None:
    best: tuple[int, str, list[str]] | None = None
    most = 0
    for index, (_, line) in enumerate(lines[:100]):
        for separator in "\t;,| ":
            fields = [field_name(cell) for cell in split_cells(line, separator)]
            known = sum(f in _SPELLINGS or f in keys or f.startswith("SPEC_") for f in fields)
            # A title may mention L*, but it names fewer columns than the heading below it.
            better = known > most or (known == most and best is not None and best[0] < index)
            # Above a bare column, one that names a single column is only a title.
            is_title = known == 1 < len(fields) and len(split_cells(lines[-1][1], separator)) == 1
            if better and not is_title and keys & set(fields):
                best, most = (index, separator, fields), known
    return best
