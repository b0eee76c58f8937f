"""Spreadsheets (.xlsx), read as the tab-separated text that they would export."""

import io
import re
import warnings
import zipfile
from itertools import islice
from typing import Any

from inkd.errors import InputError

_UNPACKED_MEGABYTES, _MOST_ROWS, _MOST_COLUMNS, _MOST_SHEETS = 40, 20_000, 200, 50


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_text(content: bytes, name: str) -> str:
    """Of the one sheet that holds numbers."""
    from openpyxl import load_workbook

    try:
        _refuse_oversized(content, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            visible = [sheet for sheet in book.worksheets[:_MOST_SHEETS] if sheet.sheet_state == "visible"]
            sheets = {sheet.title: _lines(sheet, name) for sheet in visible}
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(
            f"{name}: not a whole .xlsx workbook. Save it as .xlsx without a password, or as CSV."
        ) from None
    filled = [title for title, lines in sheets.items() if sum(bool(re.search(r"\d", line)) for line in lines) >= 3]
    if len(filled) > 1:
        titles = ", ".join(repr(title) for title in filled[:5])
        raise InputError(f"{name}: has numbers on several sheets ({titles}). Save the one that is meant by itself.")
    return "\n".join(sheets[filled[0]] if filled else next(iter(sheets.values()), [])) + "\n"


def _refuse_oversized(content: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _UNPACKED_MEGABYTES * 2**20:
            raise InputError(f"{name}: unpacks to over {_UNPACKED_MEGABYTES} MB. Save the readings by themselves.")


def _lines(sheet: Any, name: str) -> list[str]:
    sheet.reset_dimensions()  # Some programs record the wrong extent.
    rows = [[_text(cell) for cell in row] for row in islice(sheet.iter_rows(max_col=_MOST_COLUMNS), _MOST_ROWS + 1)]
    if len(rows) > _MOST_ROWS:
        raise InputError(f"{name}: past the limit of {_MOST_ROWS} rows. Save the readings by themselves.")
    lines = ["\t".join(row).rstrip("\t") for row in rows]
    margin = min((len(line) - len(line.lstrip("\t")) for line in lines if line), default=0)
    return [line[margin:] for line in lines]


def _text(cell: Any) -> str:
    if (value := cell.value) is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{100 * value:.10g}%" if "%" in cell.number_format else f"{value:.10g}"
    return re.sub(r"[\t\r\n\0]", " ", str(value))
