"""Named columns of text, whichever kind of file they came from."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.formats.text import parse_number, quoted

MAX_ROWS = 20_000
MAX_LINE = 20_000
# Room for a wedge of 1,024 steps along a row, and for 3,000 patches with a band every nanometre.
MAX_COLUMNS, MAX_CELLS = 1100, 1_300_000
_MOST_COMMENTS = 100_000
READINGS = frozenset({"LAB_L", "XYZ_Y", "SPEC_550", "DENSITY"})
BLANKS = {"", "-", "NA", "N/A", "#N/A", "NAN", "NULL"}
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
_FILLED_LINE = re.compile(r'^[ \t,;"]*+[^ \t,;"\n].*', re.MULTILINE)
_NAMES_A_PATCH = re.compile(r"PATCH|FELD|SAMPLE|STEP|GRAY_")
_BAND = re.compile(r"(?:SPECTRALNM|SPECTRAL|SPEC|NM|R)(\d{3})(?:NM)?|(\d{3})NM")


def field_name(spelling: str) -> str:
    """The CGATS name of a column, however its program spells it. Spectral bands become SPEC_nnn."""
    bare = re.sub(r"[^A-Z0-9]", "", spelling.upper())
    if band := _BAND.fullmatch(bare):
        return f"SPEC_{band[1] or band[2]}"
    return _FIELDS.get(bare, spelling.upper())


@dataclass(frozen=True)
class Table:
    """`lines` gives each row's line in the file. `signature` is a CGATS file's first word.

    A typed table has its columns' `headings` as they were written, `notes` on what was left out, and `beside`:
    the numbers on lines that touch the table and were not taken for rows, each with its line.
    """

    name: str
    fields: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    keywords: dict[str, str] = field(default_factory=dict)
    signature: str = ""
    headings: Sequence[str] = ()
    notes: tuple[str, ...] = ()
    beside: tuple[tuple[int, float], ...] = ()

    def title_of(self, column: int) -> str:
        heading = (self.headings or self.fields)[column]
        return quoted(heading) if heading else f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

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
            elif not (blanks and word.upper() in BLANKS):
                if value is None and self.headings and not self.headings[self.fields.index(name)]:
                    place = f"{self.name}, line {self.lines[index]}"
                    raise InputError(f"{place}: {quoted(word)} is not a number. Correct it, or remove the line.")
                column = self.fields.index(name)
                title = self.title_of(column)
                title = title[1:-1] if re.fullmatch(r"'[\w*%]+'", title) else title
                raise InputError(
                    f"{self.name}, line {self.lines[index]}: {title} is "
                    f"{quoted(word)}, but must be a number from {low:g} to {high:g}. Correct the value, or measure "
                    f"patch {self._label_of(index, column)} again."
                )
        return values

    def _label_of(self, row: int, besides: int) -> str:
        """What the file calls that patch, or else its number."""
        named = [self.fields.index(name) for name in ("SAMPLE_LOC", "SAMPLE_NAME", "SAMPLE_ID") if self.has(name)]
        called = [place for place, field in enumerate(self.fields) if _NAMES_A_PATCH.match(field)]
        labels = [self.rows[row][place] for place in (*named, *called) if place != besides]
        return next((quoted(label) for label in labels if label), f"number {row + 1}")

    def _only(self, rows: Sequence[int]) -> "Table":
        return replace(self, rows=[self.rows[row] for row in rows], lines=[self.lines[row] for row in rows])


def is_spreadsheet_error(word: str) -> bool:
    """Such as #DIV/0!, which is no comment."""
    return bool(_SPREADSHEET_ERROR.match(word))


def require_size(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{name}: has {rows} rows of {columns} columns, past the limit of {MAX_COLUMNS} columns and "
            f"{MAX_CELLS} cells. Save the readings by themselves."
        )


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
    lines: list[tuple[int, str]] = []
    number, counted_to = 1, 0
    for index, match in enumerate(_FILLED_LINE.finditer(text)):
        number += text.count("\n", counted_to, match.start())
        counted_to, line = match.start(), match[0]
        bare = line.strip(' \t,;"')
        if is_content := not bare.startswith(("#", "//")) or is_spreadsheet_error(bare):
            lines.append((number, line))
        if (is_content and len(line) > MAX_LINE) or len(lines) > MAX_ROWS or index > MAX_ROWS + _MOST_COMMENTS:
            raise InputError(
                f"{name}, line {number}: past the limit of {MAX_ROWS} lines of {MAX_LINE} characters. "
                "Check that it is a file of readings."
            )
    return lines
