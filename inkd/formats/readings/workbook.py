"""Spreadsheets (.xlsx, .xls and .ods), read as the tab-separated text that they would export."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Container, Iterable, Iterator
from itertools import islice, product
from typing import Any
from xml.parsers import expat

from inkd.errors import InputError
from inkd.formats.readings.table import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from inkd.formats.text import parse_number

_UNPACKED_MEGABYTES, _MOST_SHEETS = 40, 50
# Excel's own limit. Formatting alone can reach that far down.
_MOST_EMPTY_ROWS = 1_048_576
_FEWEST_NUMBERS = 3
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_Rows = Iterable[list[str]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def workbook_text(content: bytes, name: str, holds_readings: Callable[[str], bool] | None = None) -> str:
    """Of the one sheet that holds numbers; or of several, the one that `holds_readings`."""
    try:
        sheets = {title: _text(rows, name) for title, rows in _sheets(content, name)}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # The libraries let through whatever their readers raise, even a panic in Rust.
        raise InputError(
            f"{name}: not a whole .xlsx, .xls or .ods workbook. Save it again without a password, or as CSV."
        ) from None
    filled = [title for title, text in sheets.items() if _has_numbers(text)]
    if len(filled) > 1 and holds_readings:
        filled = [title for title in filled if holds_readings(sheets[title])] or filled
    if len(filled) > 1:
        titles = ", ".join(repr(title) for title in filled[:5])
        raise InputError(f"{name}: has numbers on several sheets ({titles}). Save the one that is meant by itself.")
    return (
        sheets[filled[0]] if filled else max(sheets.values(), key=lambda text: len(re.findall(r"\d", text)), default="")
    )


def _has_numbers(text: str) -> bool:
    numbers = (cell for cell in re.finditer(r"[^\t\n]+", text) if parse_number(cell[0]) is not None)
    return len(list(islice(numbers, _FEWEST_NUMBERS))) == _FEWEST_NUMBERS


def _sheets(content: bytes, name: str) -> Iterator[tuple[str, _Rows]]:
    if content.startswith(_OLD_EXCEL):
        return _by_xlrd(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.namelist()
        if any(member.endswith((".iwa", "Index.zip")) for member in members):
            raise InputError(f"{name}: is an Apple Numbers file. In Numbers, choose File > Export To > CSV or Excel.")
        if "word/document.xml" in members:
            raise InputError(
                f"{name}: is a Word document. Copy its table into a spreadsheet, or save it as plain text."
            )
        if sum(member.file_size for member in archive.infolist()) > _UNPACKED_MEGABYTES * 2**20:
            raise InputError(f"{name}: unpacks to over {_UNPACKED_MEGABYTES} MB. Save the readings by themselves.")
        if "content.xml" not in members:
            return _by_openpyxl(content)
        (extent := _Extent(name)).check(archive.read("content.xml"))
    return _by_calamine(content, extent.percentages)


def _by_openpyxl(content: bytes) -> Iterator[tuple[str, _Rows]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheet: Any
        for sheet in book.worksheets[:_MOST_SHEETS]:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # Some programs record the wrong extent.
                yield (
                    sheet.title,
                    (
                        [_cell(c.value, c.number_format) if c.value is not None else "" for c in row]
                        for row in sheet.iter_rows()
                    ),
                )


def _by_xlrd(content: bytes) -> Iterator[tuple[str, _Rows]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)

    def shown(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return _cell(cell.value, number_format.format_str or "" if number_format else "")

    for sheet in book.sheets()[:_MOST_SHEETS]:
        if not sheet.visibility:
            yield sheet.name, (list(map(shown, row)) for row in sheet.get_rows())


def _by_calamine(content: bytes, percentages: Container[tuple[str, int, int]]) -> Iterator[tuple[str, _Rows]]:
    """`percentages` has the sheet, row and column of each cell that is shown as one."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for sheet in book.sheets_metadata[:_MOST_SHEETS]:
        if sheet.visible != SheetVisibleEnum.Visible:
            continue
        # Newer releases warn of a default for merged cells, which older ones have no argument for.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            found = book.get_sheet_by_name(sheet.name)
        if found.height:
            rows = enumerate(found.to_python(skip_empty_area=False))
            yield (
                sheet.name,
                [
                    [
                        _cell(value, "%" * ((sheet.name, row, column) in percentages))
                        for column, value in enumerate(cells)
                    ]
                    for row, cells in rows
                ],
            )


def _cell(value: object, number_format: str = "") -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{100 * value:.10g}%" if "%" in number_format else f"{value:.10g}"
    return re.sub(r"[\t\r\n\0]", " ", str(value))


def _text(rows: _Rows, name: str) -> str:
    """Empty rows keep their lines, and count towards no limit."""
    lines: list[str] = []
    filled = cells = 0
    for row in islice(rows, _MOST_EMPTY_ROWS):
        lines.append(line := "\t".join(row).rstrip("\t"))
        filled += bool(line)
        cells += len(row)
        if filled > MAX_ROWS or line.count("\t") >= MAX_COLUMNS or cells > 2 * MAX_CELLS:
            raise _too_large(name)
    margin = min((len(line) - len(line.lstrip("\t")) for line in lines if line), default=0)
    return "\n".join(line[margin:] for line in lines).rstrip("\n") + "\n"


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name}: past the limit of {MAX_ROWS} rows, {MAX_COLUMNS} columns and {MAX_CELLS} cells. "
        "Save the readings by themselves."
    )


class _Extent:
    """How far an .ods has values, and which are percentages, which calamine does not say.

    A few bytes can repeat a cell a billion times, and calamine would make each.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._row = self._column = self._width = 0
        self._sheet, self._first_row = "", 0
        self.percentages: set[tuple[str, int, int]] = set()

    def check(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._enter
        parser.Parse(content, True)

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._row = self._width = 0
            self._sheet = attributes.get("table:name", "")
        elif tag == "table:table-row":
            self._first_row = self._row
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag.endswith("table-cell"):
            first_column = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self._width = max(self._width, self._column)
                if self._width > MAX_COLUMNS or self._width * self._row > MAX_CELLS:
                    raise _too_large(self._name)
            if attributes.get("office:value-type") == "percentage":
                cells = product([self._sheet], range(self._first_row, self._row), range(first_column, self._column))
                self.percentages.update(cells)
