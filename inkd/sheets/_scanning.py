"""What a sheet needs if a scanner is to read it. Outside `layout`, nothing else asks whether one will."""

from dataclasses import replace

from inkd.sheets.layout import Layout


def is_scanned(layout: Layout) -> bool:
    """Such a layout is fixed, is full of small patches, and has room for every level twice."""
    return layout.name == "scanner"


def can_read(reader: Layout | None, sheet: Layout) -> bool:
    """Whether an instrument whose own layout is `reader` can read another's sheet. A scanner needs marks."""
    return sheet.is_marked or not (reader and is_scanned(reader))


def readable_by(reader: Layout | None, sheet: Layout) -> Layout:
    return sheet if can_read(reader, sheet) else replace(sheet, is_marked=True)
