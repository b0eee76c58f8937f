"""Finding the rows of a typed table among its titles and footers. Nothing here says what they mean."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, takewhile

import numpy as np

from inkd.errors import InputError
from inkd.formats.readings.table import BLANKS, content_lines, require_size
from inkd.formats.readings.typed.across import MOST_ROWS_ACROSS, turned
from inkd.formats.readings.typed.cells import (
    Splitter,
    choose_splitter,
    is_loose,
    loosely,
    numeric_places,
    sample_of,
    usual_places,
)
from inkd.formats.readings.typed.grid import LABELLED, Grid, tidied
from inkd.formats.readings.typed.headings import are_units, is_known, kind_of
from inkd.formats.readings.typed.spaced import share_out
from inkd.formats.readings.typed.values import numbers_in
from inkd.formats.text import parse_number, quoted

_FEWEST_ROWS = 3
# Without headings that say so, nothing wider is a table of readings.
_MOST_NAMELESS_COLUMNS, _MEGABYTES_WITHOUT_SPECTRA = 40, 2
_LINES_SEARCHED = 100
_COLUMNS_TESTED, _ROWS_SAMPLED, _MOST_FOOTERS_NAMED, _MOST_WORDS_BESIDE = 12, 400, 12, 2
_LINES_ABOVE, _FEWEST_BANDS = 3, 10
_RULE = re.compile(r"[\s,;]*([-=_*|+:\s]{3,}|END_DATA|BEGIN_DATA|sep=.)[\s,;]*")
_LINEARIZE = re.compile(r'(?i)^[\s"]*LINEARIZE\s*=')
_SUMMARY = re.compile(
    r"(?i)(d-?m(ax|in)|m(ax|in)(imum)?|mean|average|avg|median|total|sum\w*|range|std\w*|delta|mittel\w*|moyenne)\b"
)
_SPOILED = re.compile(r"[-+−.,]?\d[^\s]*|[a-zA-Z]?[\d.,]+[.,]\d+|#\S+|inf")
_WAVELENGTH = re.compile(r"(3[4-9]\d|[4-7]\d\d|8[0-3]\d)")


def find_grid(text: str, name: str, columns: int = 0) -> Grid | None:
    """None if the text holds no rows of numbers. `columns` is how many the user has named, if any."""
    lines = _without_linearize_line([line for line in content_lines(text, name) if not _RULE.fullmatch(line[1])])
    texts = [line for _, line in lines]
    if sum(map(len, texts)) > _MEGABYTES_WITHOUT_SPECTRA * 2**20 and _bands_named(texts) < _FEWEST_BANDS:
        raise InputError(
            f"{name}: past the limit of {_MEGABYTES_WITHOUT_SPECTRA} MB for a table with no spectra in its headings. "
            "Save the readings by themselves."
        )
    split = choose_splitter(texts, columns)
    places, _ = usual_places(sample_of(texts), split)
    if not places:
        return None
    _refuse_oversized(name, texts, split, places)
    page = _Page(name, lines, split, places)
    if across := turned(name, [number for number, _ in lines], page.cells):
        headings, rows, number = across
        title = " ".join(line for at, line in lines if at < number)
        return Grid(name, headings, rows, [number] * len(rows), title)
    start, end = page.body()
    if start == end:
        return None
    headings, title = page.headings(start, end, text)
    kept = [index for index in range(start, end) if page.is_row[index]]
    grid = Grid(name, headings, [page.cells[i] for i in kept], [lines[i][0] for i in kept], title)
    grid = page.with_surroundings(grid, start, end)
    grid = tidied(grid, is_loose=page.is_loose)
    return grid if len(grid.rows) >= _FEWEST_ROWS or any(map(is_known, grid.headings)) else None


def _without_linearize_line(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """QuadToneRIP's line of L* stands for a whole file, unless it only repeats a table above it."""
    for index, (number, line) in enumerate(lines):
        if _LINEARIZE.match(line):
            if sum(bool(re.match(r'[\s"]*\d', above)) for _, above in lines[:index]) >= _FEWEST_ROWS:
                return lines[:index]
            values = _LINEARIZE.sub("", line).replace('"', " ")
            for _, more in lines[index + 1 :]:
                if not re.match(r'[\s"]*\d', more):
                    break
                values += " " + more.replace('"', " ")
            return [(number, values)]
    return lines


def _refuse_oversized(name: str, lines: list[str], split: Splitter, places: tuple[int, ...]) -> None:
    """Before the lines are split, which takes time and memory."""
    longest = sorted(lines, key=len)[-_LINES_ABOVE:]
    require_size(name, len(lines), places[-1] + 1)
    require_size(name, 1, max(len(split(line)) for line in longest))
    require_size(name, 1, sum(line.count(mark) for line in lines for mark in ",;\t") // len(lines))
    if len(lines) > MOST_ROWS_ACROSS and len(places) - _bands_named(lines) > _MOST_NAMELESS_COLUMNS:
        raise InputError(
            f"{name}: has {len(places)} columns of numbers, past the limit of {_MOST_NAMELESS_COLUMNS} besides "
            "spectra. Save the readings by themselves."
        )


def _bands_named(lines: list[str]) -> int:
    """The most wavelengths that any of the first lines gives."""
    found = [re.findall(rf"(?<![\d.]){_WAVELENGTH.pattern}(?![\d.])", line) for line in lines[:_LINES_SEARCHED]]
    return max(len(bands) for bands in ([], *found) if len(set(bands)) > len(bands) / 4 or not bands)


def _label_of(cell: str) -> str | None:
    """The words before a number, as in "Patch 7"."""
    return match[1] if (match := LABELLED.fullmatch(cell)) and match[1] else None


class _Page:
    """A file's lines in cells, with `places` the columns in which most have their numbers."""

    def __init__(self, name: str, lines: list[tuple[int, str]], split: Splitter, places: tuple[int, ...]) -> None:
        self.name, self.lines, self.places = name, lines, places
        self.is_loose = is_loose(split)
        self.cells = [split(line) for _, line in lines]
        # Enough to tell a row from a title, however wide it is.
        self._tested = places[:_COLUMNS_TESTED]
        full = [cells for cells in self.cells if all(map(_is_number, self._values(cells)))]
        self._width = Counter(map(len, full)).most_common(1)[0][0]
        labels = Counter(_label_of(cells[0]) for cells in full)
        self._has_numbered_labels = labels[None] < len(full) / 2
        self._labels = labels.keys() - {None} if self._has_numbered_labels else set()
        self.is_row = [self._may_be_row(cells) for cells in self.cells]

    def _values(self, cells: Sequence[str]) -> list[str]:
        return [cells[place] if place < len(cells) else "" for place in self._tested]

    def _may_be_row(self, cells: list[str]) -> bool:
        """A spoiled row is one too. Taken for a title, it would shift every step."""
        values = self._values(cells)
        if _is_numbered_heading(cells):
            return False
        if any(map(_is_number, values)):
            return True
        if cells and _label_of(cells[0]) in self._labels:
            return True
        return len(cells) == self._width and any(values) and not any(map(_is_word, values))

    def _is_at_home(self, cells: list[str]) -> bool:
        """Of a line at either end of the rows, where titles and footers with numbers in them stand."""
        values = self._values(cells)
        if cells and (_SUMMARY.match(cells[0]) or (_is_word(values[0]) and any(map(_is_number, values)))):
            return False
        if self._has_numbered_labels and self.places[0] and _label_of(cells[0]) is None:
            return len(self._labels) > 1  # Rows that are all "Patch n" leave no room for one called otherwise.
        if len(cells) > self._width and any(map(_is_word, cells[self._width :])):
            return all(map(_is_number, values)) and (len(values) > 1 or not values[0].isdecimal())
        return len(cells) == self._width or not any(map(_is_word, values))

    def body(self) -> tuple[int, int]:
        """The longest run of rows, with any others that only a repeat of its heading divides from it."""
        runs = [list(run) for is_row, run in groupby(range(len(self.cells)), self.is_row.__getitem__) if is_row]
        if not runs:
            return 0, 0
        spans = [[runs[0][0], runs[0][-1] + 1]]
        for run in runs[1:]:
            first, end = spans[-1]
            if first and run[0] == end + 1 and self.cells[end] == self.cells[first - 1]:
                spans[-1][1] = run[-1] + 1
            else:
                spans.append([run[0], run[-1] + 1])
        start, end = max(spans, key=lambda span: span[1] - span[0])
        while start < end and not self._is_at_home(self.cells[start]):
            start += 1
        while start < end and not self._is_at_home(self.cells[end - 1]):
            end -= 1
        for first, last in spans:
            if last <= start or first >= end:
                self._refuse_stray_rows(range(first, last), start, end)
        return start, end

    def _refuse_stray_rows(self, others: range, start: int, end: int) -> None:
        """Rows beyond a line of text may be the rest of the table, or another."""
        rows = [self.cells[index] for index in others]
        alike = [row for row in rows if len(row) == self._width and all(map(_is_number, self._values(row)))]
        alike = [row for row in alike if self._is_at_home(row)]
        is_above = others[0] < start
        is_preamble = is_above and len(alike) < _FEWEST_ROWS and any(map(is_known, self.cells[start - 1]))
        is_labelled = self.places[0] and any(self.cells[start][: self.places[0]]) and not self._has_numbered_labels
        if not alike or is_preamble or (is_labelled and is_above):
            return
        between = others[-1] + 1 if is_above else next(i for i in range(end, others[0]) if not self.is_row[i])
        word = next((cell for cell in self.cells[between] if cell and not _is_number(cell)), "")
        raise InputError(
            f"{self.name}, line {self.lines[between][0]}: {quoted(word)} is not a number, and has readings on both "
            "sides. Correct or remove it; if these are two tables, save each by itself."
        )

    def headings(self, start: int, end: int, text: str) -> tuple[list[str], str]:
        """And the nearest text above the rows, whether it is a heading row or not."""
        above = [index for index in range(start)[-_LINES_ABOVE:][::-1] if self._may_be_heading(index)]
        rows = [cells for cells in self.cells[start:end][:_ROWS_SAMPLED] if len(cells) >= self._width]
        columns = [[cells[place] for cells in rows] for place in range(self._width)]
        found = [(index, self._as_headings(self.lines[index][1], self.cells[index], columns)) for index in above]
        title = self.lines[above[0]][1] if above else ""
        if found and are_units(found[0][1]) and len(found) > 1 and found[1][1]:
            return _stacked(found[1][1], found[0][1], spread=False), title
        for index, headings in found:
            if headings and (any(map(is_known, headings)) or (index == start - 1 and len(headings) >= self._width)):
                groups = self.cells[index - 1] if index else []
                under_groups = [own for own, group in list(zip(headings, groups, strict=False))[1:] if group]
                if len(under_groups) > 1 and len(set(under_groups)) == 1:
                    return _stacked(groups, headings, spread=True), title
                return headings, title
        # Programs write their heading as a comment, and people call a column "#".
        before = text.split("\n", self.lines[start][0] - 1)[:-1][-1:]
        if before and before[0].lstrip('"').startswith("#"):
            for line in (before[0], before[0].lstrip("# ")):
                if len(headings := _over_filled(line, columns)) > 1 and any(map(is_known, headings[1:])):
                    return headings, line
        return [], title

    def _may_be_heading(self, index: int) -> bool:
        """Such as "Reading 1 Reading 2", and unlike "Paper 95"."""
        numbers = [cell for cell in self.cells[index] if _is_number(cell)]
        return not self.is_row[index] or all(re.fullmatch("[1-9]", cell) for cell in numbers)

    def _as_headings(self, line: str, cells: list[str], columns: list[list[str]]) -> list[str]:
        if sum(map(any, columns)) == 1 and not (self.places[0] and len(cells) > 1):
            return [""] * self.places[0] + [line.strip(' \t,;"')]
        if not self.is_loose and len(cells) > 1 and (sum(map(bool, cells)) > 1 or len(cells) == self._width):
            is_mixed = len(cells) < self._width and "\t" in line
            return (_over_filled(line, columns) if is_mixed else []) or cells
        headings = _over_filled(line, columns)
        # Rows that are divided by a mark have a heading that is too, unless it was added by hand.
        return headings if self.is_loose or sum(map(is_known, headings)) > 1 else []

    def with_surroundings(self, grid: Grid, start: int, end: int) -> Grid:
        """Footers are named, and so is a line with numbers that comes just before the first row."""
        before = list(takewhile(self.is_row.__getitem__, reversed(range(start))))[::-1]
        before = [index for index in before if not self._may_be_heading(index)]
        left_out = [
            index for index in (*before, *range(end, len(self.lines))) if re.search(r"\d", self.lines[index][1])
        ]
        notes = [
            f"{self.name}, line {self.lines[index][0]}: {quoted(self.lines[index][1].strip())} is not taken for a patch"
            for index in left_out[:_MOST_FOOTERS_NAMED]
        ]
        beside = [
            (self.lines[index][0], value)
            for index in left_out
            if index in (start - 1, end)
            and not _SUMMARY.match(self.lines[index][1].strip(' \t,;"'))
            and sum(map(_is_word, loosely(self.lines[index][1]))) <= _MOST_WORDS_BESIDE
            for cell in (*self.cells[index], *loosely(self.lines[index][1]))
            if (value := parse_number(cell)) is not None
        ]
        return replace(grid, notes=tuple(notes), beside=tuple(beside))


def _over_filled(line: str, columns: list[list[str]]) -> list[str]:
    """Headings for the columns that need one: not the word before each number, nor, failing that, any text."""
    filled = [place for place, cells in enumerate(columns) if any(cells)]
    varying = [place for place in filled if len(set(columns[place])) > 1 or _is_number(columns[place][0])]
    numeric = [place for place in filled if numbers_in(columns[place]) is not None]
    unlabelled = [place for place in filled if place in varying or place + 1 not in numeric]
    for places in dict.fromkeys(map(tuple, (unlabelled, filled, varying, numeric))):
        if places and (shared := share_out(line, [columns[place] for place in places])):
            return [shared[places.index(place)] if place in places else "" for place in range(places[-1] + 1)]
    return []


def _is_number(cell: str) -> bool:
    return parse_number(cell) is not None


def _is_word(cell: str) -> bool:
    """Not a number, nor one that was mistyped or left out."""
    return not (_is_number(cell) or cell.upper() in BLANKS or _SPOILED.fullmatch(cell))


def _is_numbered_heading(cells: list[str]) -> bool:
    """Wavelengths, or "Gray 1 2 3" over three readings."""
    numbers = [cell for cell in cells if cell.isdecimal()]
    if len(numbers) >= _FEWEST_BANDS and all(map(_WAVELENGTH.fullmatch, numbers)):
        return len(set(np.diff(list(map(int, numbers))))) == 1
    is_counted = 1 < len(numbers) < _FEWEST_BANDS and numbers == [str(n + 1) for n in range(len(numbers))]
    return (
        is_counted
        and len(numbers) == len(numeric_places(cells))
        and kind_of(cells[0]) in ("steps", "ink")
        and "%" not in cells[0][1:2]
    )


def _stacked(upper: Sequence[str], lower: Sequence[str], *, spread: bool) -> list[str]:
    """Two heading rows as one. With `spread`, an upper heading also stands for the empty cells after it."""
    width = max(len(upper), len(lower))
    over, under = ([*row, *[""] * (width - len(row))] for row in (upper, lower))
    for place in range(1, width if spread else 0):
        over[place] = over[place] or over[place - 1]
    return [f"{first} {second}".strip() for first, second in zip(over, under, strict=True)]
