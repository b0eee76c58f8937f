"""The .ti2 that tells a measuring program what is on a sheet, and matching its answer to the patches."""

import re
from dataclasses import replace

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.colour.lab import lab_to_xyz
from inkd.errors import IncompleteFileError
from inkd.formats.readings.cgats import format_cgats
from inkd.formats.readings.measurements import Measurements
from inkd.formats.readings.typed.headings import kind_of
from inkd.formats.readings.typed.values import numbers_in
from inkd.formats.text import parse_number
from inkd.sheets.sheet import Readings, Sheet

_INSTRUMENTS = {
    "colormunki": "X-Rite ColorMunki",
    "colormunki-wide": "X-Rite ColorMunki",
    "i1-plus": "X-Rite i1 Pro 3",
    "i1": "GretagMacbeth i1 Pro",
    "table": "GretagMacbeth SpectroScan",
    "spot": "GretagMacbeth i1 Pro",
    "scanner": "GretagMacbeth SpectroScan",
}
_MAY_BE_MISSING = 0.03


def format_ti2(sheet: Sheet) -> str:
    layout = sheet.layout
    keywords = {
        "DESCRIPTOR": f"inkd sheet {sheet.id}",
        "ORIGINATOR": "inkd",
        "TARGET_INSTRUMENT": _INSTRUMENTS[layout.name],
        "COLOR_REP": "K",
        "PAPER_SIZE": f"{layout.page[0]:.1f}x{layout.page[1]:.1f}",
        # With the expected XYZ, this lets chartread notice a wrong or reversed strip.
        "RANDOM_START": "1",
        "STEPS_IN_PASS": str(layout.per_strip),
        "PASSES_IN_STRIPS2": str(sheet.shape[0]),
        "STRIP_INDEX_PATTERN": f"{layout.letter(0)}-Z" if layout.earlier_strips else "A-Z, A-Z",
        "PATCH_INDEX_PATTERN": "0-9,@-9,@-9;1-999",
        "INDEX_ORDER": "STRIP_THEN_PATCH",
    }
    xyz = 100 * np.maximum(lab_to_xyz(sheet.expected), 0.0)
    rows = [
        [str(number), f'"{location}"', f"{row / 2.55:.4f}", *(f"{value:.4f}" for value in xyz[row])]
        for number, (location, row) in enumerate(zip(sheet.locations, sheet.rows, strict=True), start=1)
    ]
    padding = range(len(rows), sheet.shape[0] * layout.per_strip)
    rows += [["0", f'"{layout.location(index)}"', "0.0000", *(f"{v:.4f}" for v in xyz[0])] for index in padding]
    return format_cgats("CTI2", keywords, ["SAMPLE_ID", "SAMPLE_LOC", "GRAY_K", "XYZ_X", "XYZ_Y", "XYZ_Z"], rows)


def format_patch_list(sheet: Sheet) -> str:
    """The patches as RGB in reading order, for programs that take no .ti2."""
    strips, per_strip = sheet.shape
    keywords = {"DESCRIPTOR": f"inkd sheet {sheet.id}: {strips} rows of {per_strip} columns", "ORIGINATOR": "inkd"}
    rows = [
        [str(number), location, *[f"{255 - row}.00"] * 3]
        for number, (location, row) in enumerate(zip(sheet.locations, sheet.rows, strict=True), start=1)
    ]
    return format_cgats("CGATS.17", keywords, ["SAMPLE_ID", "SAMPLE_NAME", "RGB_R", "RGB_G", "RGB_B"], rows)


def match_patches(sheet: Sheet, measurements: Measurements, source: str, taken_at: float) -> Readings:
    """Readings by SAMPLE_ID, else by location, else by order. All are NaN if the file is of another sheet."""
    count, table = len(sheet.rows), measurements.table
    stated = np.rint(table.numbers("GRAY_K", 0, 255) * 2.55).astype(np.int64) if table.has("GRAY_K") else None
    # A whole page that was read has the older checks first.
    older = sheet.layout.earlier_strips * sheet.layout.per_strip
    if older and len(table.rows) == older + count:
        whole_page = replace(sheet.layout, earlier_strips=0)
        labelled = _labelled([whole_page.location(index) for index in range(older + count)], measurements)
        patches = (np.arange(older + count) if labelled is None else labelled) - older
    elif (labelled := _labelled(sheet.locations, measurements)) is None:
        patches = _in_order(sheet, len(table.rows), stated)
    else:
        patches = labelled
    kept = (patches >= 0) & (patches < count)
    foreign = (patches >= count).sum() >= sheet.layout.per_strip
    if not foreign and (found := len(np.unique(patches[kept]))) < count:
        foreign = stated is not None and bool(np.mean(stated[kept] != sheet.rows[patches[kept]]) > 0.5)
        # Only CGATS marks its own end, so a short table may still be growing.
        if not foreign and (not table.signature or found < (1 - _MAY_BE_MISSING) * count):
            raise IncompleteFileError(
                f"{table.name}: holds {found} of the {count} patches of sheet {sheet.id}. "
                "Read the rest and save it again."
            )
    kept &= not foreign

    def by_patch(values: FloatArray) -> FloatArray:
        total = np.zeros((count, values.shape[1]))
        np.add.at(total, patches[kept], values[kept])
        reads = np.bincount(patches[kept], minlength=count)
        return total / np.where(reads > 0, reads, np.nan)[:, None]

    return Readings(
        lab=by_patch(measurements.lab),
        source=source,
        wavelengths=measurements.wavelengths,
        spectra=by_patch(measurements.spectra),
        instrument=measurements.instrument,
        condition=measurements.condition,
        taken_at=taken_at,
    )


def _labelled(locations: list[str], measurements: Measurements) -> IntArray | None:
    """Each reading's patch: -1 for padding, past the last patch if the sheet has no such label."""
    table = measurements.table
    if table.has("SAMPLE_ID"):
        ids = [parse_number(word) for word in table.words("SAMPLE_ID")]
        whole = [int(n) for n in ids if n is not None and n.is_integer() and 0 <= n < 1e6]
        if len(whole) == len(ids) and any(whole):
            return np.array(whole, dtype=np.int64) - 1
    index_of = {location: index for index, location in enumerate(locations)}
    columns = [table.fields.index(field) for field in ("SAMPLE_LOC", "SAMPLE_NAME", "SAMPLE_ID") if table.has(field)]
    for column in (*columns, *range(len(table.headings))):
        labels = [re.sub(r"(?<=[A-Z]) ?0*", "", word.upper()) for word in table.cells(column)]
        if sum(label in index_of for label in labels) > 0.9 * len(labels):
            return np.array([index_of.get(label, len(index_of)) for label in labels], dtype=np.int64)
    for column, heading in enumerate(table.headings):
        numbers = numbers_in(table.cells(column)) if kind_of(heading) == "count" else None
        if numbers is not None and np.array_equal(np.sort(numbers), np.arange(1, len(locations) + 1)):
            return numbers.astype(np.int64) - 1
    return None


def _in_order(sheet: Sheet, readings: int, stated: IntArray | None) -> IntArray:
    patches = np.arange(readings, dtype=np.int64)
    if stated is not None and np.array_equal(np.sort(stated), np.sort(sheet.rows)):
        # The grey values hold even if a spreadsheet has sorted the rows.
        patches[np.argsort(stated, kind="stable")] = np.argsort(sheet.rows, kind="stable")
    return patches
