"""CGATS text, as written by ArgyllCMS, i1Profiler and spreadsheets that have opened it."""

import re
from collections.abc import Mapping, Sequence

from inkd.errors import IncompleteFileError, InputError
from inkd.formats.readings.table import Table, content_lines, field_name, require_size, split_cells

_SECTIONS = ("BEGIN_DATA_FORMAT", "END_DATA_FORMAT", "BEGIN_DATA", "END_DATA")


def is_cgats(text: str) -> bool:
    return "BEGIN_DATA_FORMAT" in text.upper()


def parse_cgats(text: str, name: str) -> Table:
    """The file's first table. Declared counts are ignored, because real files get them wrong."""
    lines = content_lines(text, name)
    openers = [re.split(r'[\s,;"]', line.lstrip(' \t,;"'), maxsplit=1)[0].upper() for _, line in lines]
    marks = [-1]
    for section in _SECTIONS:
        if section not in openers[marks[-1] + 1 :]:
            raise IncompleteFileError(f"{name}: ends before {section}. Save or copy the whole file again.")
        marks.append(openers.index(section, marks[-1] + 1))
    _, format_start, format_end, data_start, data_end = marks

    heading = " ".join(line for _, line in lines[format_start + 1 : format_end])
    separator = next((mark for mark in ";,\t" if mark in heading.strip()), " ")
    fields = [field_name(word) for word in re.findall(r'[^\s,;"]+', heading)]
    data = lines[data_start + 1 : data_end]
    require_size(name, len(data), len(fields))
    rows = [_row(line, separator, len(fields), f"{name}, line {number}") for number, line in data]

    keywords = {}
    for index in [*range(format_start), *range(format_end + 1, data_start)]:
        keywords[openers[index]] = lines[index][1].lstrip(' \t,;"')[len(openers[index]) :].strip(' \t,;"')
    return Table(name, fields, rows, [number for number, _ in data], keywords, signature=openers[0])


def _row(line: str, separator: str, width: int, place: str) -> list[str]:
    for mark in (separator, " ", "\t"):
        cells = split_cells(line, mark)
        if len(cells) == width or (len(cells) > width and cells[width].startswith("#")):
            return cells[:width]
    raise InputError(
        f"{place}: has {len(split_cells(line, separator))} values, but the file names {width} fields. "
        "Correct the line or export the file again."
    )


def format_cgats(
    signature: str, keywords: Mapping[str, str], fields: Sequence[str], rows: Sequence[Sequence[str]]
) -> str:
    lines = [signature, ""]
    lines += [f'{key} "{value}"' for key, value in keywords.items()]
    lines += ["", f"NUMBER_OF_FIELDS {len(fields)}", "BEGIN_DATA_FORMAT", " ".join(fields), "END_DATA_FORMAT"]
    lines += ["", f"NUMBER_OF_SETS {len(rows)}", "BEGIN_DATA", *(" ".join(row) for row in rows), "END_DATA"]
    return "\n".join(lines) + "\n"
