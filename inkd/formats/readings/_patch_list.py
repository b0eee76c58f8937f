"""Readings that have no device values, joined to the .ti1 or .ti2 that lists what was printed."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.formats.readings._places import places_on_a_sheet
from inkd.formats.readings.cgats import is_cgats, parse_cgats
from inkd.formats.readings.measurements import MEGABYTES, Measurements, as_text
from inkd.formats.readings.table import Table
from inkd.formats.text import read_bytes

_DEVICE = re.compile(r"(GRAY|RGB|CMY[A-Z]*|\w?\d+CLR)_\w+")
_SUFFIXES = (".ti2", ".ti1")
# Between what was printed and the readings' L*, by rank. Colours follow their ink less closely than greys.
_LEAST_CORRELATION, _CLEARLY_CLOSER = 0.6, 0.5


def list_beside(path: Path) -> Path | None:
    return next((each for each in map(path.with_suffix, _SUFFIXES) if each != path and each.is_file()), None)


def joined(measurements: Measurements, path: Path) -> Measurements:
    """By the patches' labels if the readings have them, or else in the order that suits their lightness."""
    table, text = measurements.table, as_text(read_bytes(path, MEGABYTES), str(path))
    listed = parse_cgats(text, str(path)) if is_cgats(text) else None
    if not listed or not (fields := list(filter(_DEVICE.fullmatch, listed.fields))):
        raise InputError(f"{path}: lists no patches with device values. Give the .ti1 or .ti2 of the chart.")
    if any(map(_DEVICE.fullmatch, table.fields)):
        raise InputError(f"{table.name}: has device values of its own, and needs no list. Leave out --patches.")
    if not (orders := dict(_orders(listed, table))):
        raise InputError(
            f"{table.name}: has {len(table.rows)} readings, and {path} lists {len(listed.rows)} patches. Read all."
        )
    device = np.stack([listed.numbers(field, 0, 255) for field in fields], axis=1)
    shade = listed.numbers("XYZ_Y", -1, 200) if listed.has("XYZ_Y") else device.sum(axis=1)
    misfits = {how: 1 - abs(_rank_correlation(shade[rows], measurements.lab[:, 0])) for how, rows in orders.items()}
    how = min(misfits, key=misfits.__getitem__)
    rivals = [
        other
        for other, misfit in misfits.items()
        if _CLEARLY_CLOSER * misfit < misfits[how] and not np.array_equal(device[orders[other]], device[orders[how]])
    ]
    if misfits[how] > 1 - _LEAST_CORRELATION or rivals:
        raise InputError(
            f"{table.name}: its readings do not clearly follow the patches of {path} in any order. Check that it is "
            "the right list, or add a Patch column with each reading's place, such as A1."
        )
    columns = [listed.fields.index(field) for field in fields]
    rows = [[*own, *(listed.rows[row][at] for at in columns)] for own, row in zip(table.rows, orders[how], strict=True)]
    table = replace(
        table,
        fields=[*table.fields, *fields],
        rows=rows,
        headings=[*table.headings, *fields] if table.headings else (),
        notes=(*table.notes, f"{table.name}: its patches are those of {path}, {how}"),
        # Argyll counts device values in percent.
        signature="CTI3" if listed.signature.startswith("CTI") else table.signature,
    )
    return replace(measurements, table=table)


def _orders(listed: Table, read: Table) -> Iterator[tuple[str, list[int]]]:
    """Each way in which the readings may have been taken, with the list's row for each."""
    places = places_on_a_sheet(listed.words("SAMPLE_LOC")) if listed.has("SAMPLE_LOC") else []
    row_at = {place: row for row, place in enumerate(places)}
    for column in range(len(read.fields)):
        if (labels := places_on_a_sheet(read.cells(column))) and all(label in row_at for label in labels):
            yield "by their labels", [row_at[label] for label in labels]
            return
    every = list(range(len(listed.rows)))
    ids = listed.words("SAMPLE_ID") if listed.has("SAMPLE_ID") else []
    without_padding = [row for row, word in enumerate(ids) if word != "0"]
    if rows := next((each for each in (every, without_padding) if len(each) == len(read.rows)), None):
        yield "in the order of the list", rows
        if places:
            yield "strip by strip", sorted(rows, key=places.__getitem__)
            yield "across the strips", sorted(rows, key=lambda row: places[row][::-1])


def _rank_correlation(one: FloatArray, other: FloatArray) -> float:
    ranks = [np.searchsorted(np.sort(each), each) for each in (one, other)]
    return float(np.corrcoef(ranks[0], ranks[1])[0, 1]) if np.ptp(one) and np.ptp(other) else 0.0
