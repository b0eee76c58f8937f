"""How the lines of a typed table divide into cells, judged from all of them together."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from inkd.arrays import FloatArray
from inkd.formats.readings.table import split_cells
from inkd.formats.readings.typed.headings import is_known
from inkd.formats.readings.typed.values import is_count, runs_with
from inkd.formats.text import parse_number

Splitter = Callable[[str], list[str]]

_LINES_SAMPLED, _CHARACTERS_SAMPLED, _LONG_LINE = 120, 60_000, 500
_FEWEST_COUNTED, _LINES_ABOVE, _LONG_HEADING = 3, 3, 16
# A mark that is put between cells on purpose is believed if it gives this share of the rows that spaces would.
_ENOUGH_ROWS = 0.5
_LOOSE_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|\d\d?:\d\d:\d\d|(?:(?!->|=>)[^\s;|:=,→>]|(?<=\d),(?=\d))+')
# Brackets round numbers, a dash after a percentage, and a lone slash.
_BETWEEN_NUMBERS = re.compile(
    r"[(\[](?=[-\d.]+[,;] )|(?<=\d)[)\]]$"
    r"|(?<=%)[-–](?=\d)|(?<=[\d%])/(?=[\d.,]+$)(?<!/\d/)(?<!/\d\d/)"
)
_DECIMAL_COMMA = re.compile(r"(?<![\d.,])(\d+),(\d+)(?![\d.,]*\d)")
# The least that a wedge's readings span if they are whole numbers, and the least that the largest is.
_LEAST_SPAN, _LEAST_TOP = 20, 50
# In L*: whole numbers this near each other on every line are two readings.
_REPEATS = 3
# Decimals may count up so far by chance.
_MOST_TENTHS = 9


def numeric_places(cells: Sequence[str]) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(cells) if parse_number(cell) is not None)


def sample_of(lines: Sequence[str]) -> list[str]:
    with_digits = [line for line in lines if re.search(r"\d", line)]
    most = min(_LINES_SAMPLED, _CHARACTERS_SAMPLED // max(map(len, with_digits), default=1))
    return with_digits[:: len(with_digits) // max(most, 1) + 1]


def usual_places(sample: Sequence[str], split: Splitter) -> tuple[tuple[int, ...], int]:
    """Where most lines have their numbers, and how many do."""
    found = Counter(places for line in sample if (places := numeric_places(split(line))))
    return max(found.items(), key=lambda item: (item[1], len(item[0])), default=((), 0))


def choose_splitter(lines: Sequence[str], columns: int = 0) -> Splitter:
    """`columns` is how many the user has named, if any."""
    sample = sample_of(lines)
    by_spaces = max((loosely, _loosely_with_phrases), key=lambda split: usual_places(sample, split)[1])
    least = max(_ENOUGH_ROWS * usual_places(sample, by_spaces)[1], 1)
    marked: list[tuple[str, Splitter]] = [("\t", _by_tabs), (";", _by(";")), ("|", _by("|"))]
    if sum(bool(re.search(r", ", line) and _DECIMAL_COMMA.search(line)) for line in sample) >= least:
        marked.append((", ", _by_comma_and_space))
    if not _commas_are_decimal(lines, sample, columns):
        marked.append((",", _by(",")))
    if sum(bool(re.search(r"[(\[][-\d.]+, ", line)) for line in sample) >= least:
        return by_spaces
    for mark, split in marked:
        divided = [line for line in sample if mark in line.strip(" \t,;|")]
        if usual_places(divided, split)[1] >= least:
            return _by_runs_of_tabs if mark == "\t" and _tabs_only_align(lines) else split
    aligned = [line for line in sample if "  " in line.strip()]
    is_aligned = usual_places(aligned, _by_wide_gaps)[1] >= max(usual_places(sample, by_spaces)[1], 1)
    has_phrases = any(" " in cell for line in aligned[1:] for cell in _by_wide_gaps(line) if len(aligned) > 2)
    return _by_wide_gaps if is_aligned and has_phrases and not re.search("[=:]", aligned[-1]) else by_spaces


def is_loose(split: Splitter) -> bool:
    """If so, an empty cell cannot be told from none, and a heading's words are not kept together."""
    return split in (loosely, _loosely_with_phrases, _by_wide_gaps)


def _by_wide_gaps(line: str) -> list[str]:
    return _by_tabs(re.sub(r"\s{2,}", "\t", line.strip(" \t,;")))


def _by(mark: str) -> Splitter:
    return lambda line: split_cells(line, mark)


def _by_tabs(line: str) -> list[str]:
    """Typed by hand, a line may have tabs here and spaces there."""
    cells = []
    for cell in split_cells(line, "\t"):
        words = cell.split()
        cells += words if len(words) > 1 and len(numeric_places(words)) == len(words) else [cell]
    return cells


def _by_runs_of_tabs(line: str) -> list[str]:
    return [cell for cell in _by_tabs(line) if cell]


def _tabs_only_align(lines: Sequence[str]) -> bool:
    """Then every line has as many values, however many tabs it takes."""
    rows = [_by_tabs(line) for line in lines[:_LINES_SAMPLED] if "\t" in line.strip() and len(line) < _LONG_LINE]
    return len({len(row) for row in rows}) > 1 and len({sum(map(bool, row)) for row in rows}) == 1


def _by_comma_and_space(line: str) -> list[str]:
    return [cell.strip(' "') for cell in line.strip(" \t,;").split(", ")]


def loosely(line: str) -> list[str]:
    """At spaces, and at whatever else people put between a label and its number."""
    line = re.sub(r"(?<=\d) +%", "%", line.strip(" \t,;"))
    line = _BETWEEN_NUMBERS.sub(" ", line)
    if line.count('"') == 1 or re.fullmatch(r'"[^"]*"', line):
        line = line.replace('"', "")
    return [word.strip('"') for word in _LOOSE_WORD.findall(line)]


def _loosely_with_phrases(line: str) -> list[str]:
    cells: list[str] = []
    for is_text, run in groupby(loosely(line), key=lambda word: parse_number(word) is None):
        words = list(run)
        cells += [" ".join(words)] if is_text else words
    return cells


def _commas_are_decimal(lines: Sequence[str], sample: Sequence[str], columns: int) -> bool:
    rows = [row for line in sample if "," in (row := line.strip(" \t,;"))]
    decimal = [row for row in rows if row.count(",") == len(_DECIMAL_COMMA.findall(row))]
    if len(decimal) <= len(rows) / 2 or len(rows) < len(sample) / 2 < len([row for row in sample if "." in row]):
        return False
    if any(row.count(",") > 1 for row in decimal):
        return True
    # "5,91" may be one number or two.
    pairs = np.array([_DECIMAL_COMMA.findall(row)[0] for row in decimal])
    if any(len(numeric_places(loosely(row))) > 1 for row in decimal) and not _has_two_headings(lines, decimal[0]):
        return True
    if columns:
        return columns == 1
    if _has_two_headings(lines, decimal[0], of_readings=all(row[0].isdigit() for row in decimal)):
        return False
    every = [found[0] for line in lines if len(found := _DECIMAL_COMMA.findall(line)) == 1]
    before, after = np.array(every if len(every) > len(pairs) else pairs, dtype=np.float64).T
    may_end_in_steps = after.max() in (100, 255) or (len(after) > _MOST_TENTHS and is_count(after))
    if _are_steps_and_readings(before, after) or (may_end_in_steps and _are_steps_and_readings(after, before)):
        return False
    if any(len(after) > 1 and after.startswith("0") for after in pairs[:, 1]):
        return True
    are_repeats = np.ptp(before) > _LEAST_SPAN and np.abs(before - after).max() <= _REPEATS
    return not (len(before) > _FEWEST_COUNTED and are_repeats)


def _has_two_headings(lines: Sequence[str], row: str, *, of_readings: bool = False) -> bool:
    """With `of_readings`, both must be short and known, which the halves of a title would hardly be."""
    first = next(index for index, line in enumerate(lines) if row in line)
    above = [split_cells(line, ",") for line in lines[:first][-_LINES_ABOVE:] if not _DECIMAL_COMMA.search(line)]
    pairs = [cells for cells in above if len(cells) == 2]
    return any(
        not of_readings or (is_known(one) and is_known(other) and len(one) < _LONG_HEADING > len(other) / 2)
        for one, other in pairs
    )


def _are_steps_and_readings(steps: FloatArray, readings: FloatArray) -> bool:
    """The decimals of a column would not keep in order with its whole numbers."""
    is_scale = steps.min() == 0 and steps.max() >= _LEAST_SPAN
    is_wide = np.ptp(readings) > _LEAST_SPAN and readings.max() >= _LEAST_TOP
    is_counted = len(steps) > _FEWEST_COUNTED and is_count(steps) and len(set(steps)) > _FEWEST_COUNTED
    return bool((is_scale or is_counted or steps.max() == 100) and is_wide and runs_with(steps, readings))
