"""The ways in which one file may hold ramps: a row for each patch, a column for each ink, or readings alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.columns import into_channels
from inkd.errors import InputError
from inkd.formats.readings.account import ignored_columns, readings_in_words
from inkd.formats.readings.cgats import is_cgats
from inkd.formats.readings.cxf import is_xml
from inkd.formats.readings.measurements import (
    MEGABYTES,
    Hints,
    Measurements,
    as_text,
    fields_read,
    measurements_of,
    table_of,
)
from inkd.formats.readings.table import BLANKS, Table
from inkd.formats.readings.typed import values as look
from inkd.formats.readings.typed.columns import READING_FIELDS, Column, columns_of, flag_for
from inkd.formats.readings.typed.grid import Grid
from inkd.formats.readings.typed.headings import CHANNELS, channel_of, kind_of, top_of
from inkd.formats.readings.typed.meaning import table_from
from inkd.formats.readings.typed.reader import grid_of
from inkd.formats.text import quoted, read_bytes

_MOST_INKS = 12
# In L*: how much darker than the lightest patch a ramp may begin.
_PAPER_WITHIN = 3
_DARKEST_PAPER, _DENSEST = 20, 5


@dataclass(frozen=True, eq=False)
class Layout:
    """`amounts` is (patches, channels). `understood` says in one line how the file was read."""

    channels: tuple[str, ...]
    amounts: FloatArray
    lab: FloatArray
    notes: tuple[str, ...]
    understood: str


def read_layout(path: Path, order: tuple[str, ...], hints: Hints) -> Layout:
    text, name = as_text(read_bytes(path, MEGABYTES), str(path)), str(path)
    grid = None if is_xml(text) or is_cgats(text) else grid_of(text, name, len(hints.columns))
    if grid and (layout := _column_per_ink(grid, order, hints)):
        return layout
    read = measurements_of(table_from(grid, hints.scale, hints.columns) if grid else table_of(text, name, hints))
    table, readings = read.table, fields_read(read)
    if (label := _ink_labels(table)) is not None:
        return _labelled(read, label)
    columns = {channel: field for field in table.fields if field not in readings and (channel := _channel_in(field))}
    # A lone K, C or R column is more likely grey, chroma or red than an ink.
    if len(columns) < 2 or table.has("C", "H") or "H" in map(str.upper, table.headings):
        return _in_order(read, order)
    amounts = _fractions(table, [table.fields.index(field) for field in columns.values()])
    used = np.asarray(amounts.any(axis=0))
    channels = tuple(channel for channel, is_used in zip(columns, used, strict=True) if is_used)
    return _layout(read, channels, amounts[:, used], list(columns.values()), "amounts from the inks' own columns")


def _layout(
    read: Measurements,
    channels: tuple[str, ...],
    amounts: FloatArray,
    fields: list[str],
    how: str,
    turned: bool = False,
) -> Layout:
    table = read.table
    notes = (*table.notes, *ignored_columns(table, [*fields, *fields_read(read)]))
    words = _in_words(table.name, f"{how}, {readings_in_words(read)}", channels, amounts, read.lab, turned)
    return Layout(channels, amounts, read.lab, notes, words)


def _in_words(name: str, how: str, channels: Sequence[str], amounts: FloatArray, lab: FloatArray, turned: bool) -> str:
    steps = ", ".join(f"{len(np.unique(own))} steps of {ink}" for ink, own in zip(channels, amounts.T, strict=True))
    paper = lab[amounts.sum(axis=1).argmin(), 0]
    black = lab[np.abs(lab[:, 0] - paper).argmax(), 0]
    direction = "some turned round" if turned else "not turned round"
    return f"{name}: {how}; {steps}, from paper at L* {paper:.1f} to black at L* {black:.1f}; {direction}."


def _channel_in(field: str) -> str | None:
    channel = "K" if field == "GRAY_K" else channel_of(field.removeprefix("CMYK_"))
    return channel if channel in CHANNELS and not field.startswith(("LAB_", "RGB_")) else None


def _fractions(table: Table, places: Sequence[int]) -> FloatArray:
    """(patches, places)."""
    values = np.stack([table.numbers(table.fields[place], 0, 255) for place in places], axis=1)
    if look.has_percent_signs(table.cells(places[0])):
        top = 100
    elif values.max() == 255 or top_of((table.headings or table.fields)[places[0]]) == 255:
        top = 255
    else:
        top = 1 if values.max() <= 1 else 100
    return np.stack([table.numbers(table.fields[place], 0, top) for place in places], axis=1) / top


def _amount_column(table: Table, others: Sequence[int]) -> int:
    """Of `others`, the one that holds amounts of ink."""
    headings = table.headings or table.fields
    numeric = {place: values for place in others if (values := look.numbers_in(table.cells(place))) is not None}
    numeric = {place: values[~np.isnan(values)] for place, values in numeric.items()}
    possible = [
        p for p in numeric if not re.match(r"(SKIP|OTHER|UNUSED) |(LAB|XYZ|SPEC|SAMPLE)_|DENSITY", table.fields[p])
    ]
    counts = [p for p in possible if look.is_count(numeric[p]) and numeric[p].max() != 100]
    possible = [
        place for place in possible if place not in counts and 0 <= numeric[place].min() <= numeric[place].max() <= 255
    ]

    def is_sure(place: int) -> bool:
        is_percent = look.has_percent_signs(table.cells(place)) or top_of(headings[place]) is not None
        is_named = kind_of(headings[place]) == "ink" or table.fields[place] in ("GRAY_K", "PERCENT", "INPUT")
        return is_percent or is_named or look.is_scale(numeric[place])

    sure = [place for place in possible if is_sure(place)]
    named = [place for place in sure if table.fields[place] == "AMOUNT"] or sure
    if len(named) == 1:
        return named[0]
    count = len(table.fields)
    if not (doubtful := named or [place for place in possible if numeric[place].min() == 0]):
        why = f", since {table.title_of(counts[0])} only counts the patches" if counts else ""
        raise InputError(f"{table.name}: has no amounts of ink{why}. Add an AMOUNT column, in percent.")
    ways = [
        f"{flag_for(count, dict.fromkeys(doubtful, 'skip') | {place: 'amount'})} for {table.title_of(place)}, which "
        f"goes up to {numeric[place].max():g}"
        for place in doubtful[:2]
    ]
    raise InputError(f"{table.name}: say which column is the percentage of ink, or name it AMOUNT: {'; '.join(ways)}.")


def _column_per_ink(grid: Grid, order: tuple[str, ...], hints: Hints) -> Layout | None:
    """A column of amounts, and readings under each ink's name. Without names, `order` gives them."""
    every = columns_of(grid, hints.columns)
    columns = [column for column in every if column.values is not None]
    readings = [column for column in columns if _may_be_a_ramp(column)]
    inks = {column: ink for column in readings if (ink := channel_of(column.heading)) in CHANNELS}
    others = [column for column in readings if column not in inks]
    if any(column.kind in READING_FIELDS for column in others) and len(inks) < 2 and len(others) != len(order):
        return None
    if not inks and len(readings) == len(order) > 1 and len(columns) > len(readings):
        inks = dict(zip(readings, order, strict=True))
    if not inks or len(inks) == len(columns):
        return None

    # Several columns may have one name, and that of the ink K is also that of a wedge's steps.
    is_apart = {column.place for column in columns if column in inks or column.kind in ("a", "b")}
    fields = [f"COLUMN {c.place + 1}" if c.place in is_apart else c.field for c in every]
    table = Table(grid.name, fields, grid.rows, grid.lines, headings=grid.headings, notes=grid.notes)
    toned = [column for column in columns if column.kind in ("a", "b") and column not in inks]
    tones = {(channel_of(column.heading), column.kind): column for column in toned}
    at = _amount_column(table, [column.place for column in columns if column not in (*readings, *toned)])
    steps = _fractions(table, [at])
    channels = tuple(dict.fromkeys(inks.values()))
    used, lab = [fields[at]], []
    for column, ink in inks.items():
        axes = [column, tones.get((ink, "a")), tones.get((ink, "b"))]
        used += [fields[each.place] for each in axes if each]
        lab.append(_ramp_lab(table, axes, hints.scale))
    amounts = np.kron(into_channels(inks.values(), channels), steps).astype(np.float64)
    is_read = ~np.isnan(np.vstack(lab)[:, 0])
    amounts, readings_lab = amounts[is_read], np.vstack(lab)[is_read]
    sources = ", ".join(f"{ink} from {table.title_of(column.place)}" for column, ink in inks.items())
    words = _in_words(
        grid.name, f"amounts from {table.title_of(at)}, {sources}", channels, amounts, readings_lab, False
    )
    notes = [f"{note}. To use a column, head it with its channel" for note in ignored_columns(table, used)]
    return Layout(channels, amounts, readings_lab, (*table.notes, *notes), words)


def _may_be_a_ramp(column: Column) -> bool:
    """An ink's amounts include 0, and its readings do not."""
    is_tone = column.kind in ("a", "b") and ("*" in column.heading or column.numbers.max() < _DARKEST_PAPER)
    if is_tone or column.kind in ("other", "skip") or column.is_steps or look.has_percent_signs(column.cells):
        return False
    return bool(column.numbers.min() > 0 and not (look.is_round(column.numbers) and not channel_of(column.heading)))


def _ramp_lab(table: Table, axes: list[Column | None], scale: str) -> FloatArray:
    reading, *tones = axes
    assert reading
    lab = np.full((len(table.rows), 3), np.nan)
    lab[:, 0] = table.numbers(table.fields[reading.place], 0, 110, blanks=True)
    if reading.numbers.max() <= _DENSEST and (scale == "density" or reading.kind == "density"):
        lab[:, 0] = reading.lightness("density")
    elif reading.numbers.max() <= _DENSEST:
        raise InputError(f"{table.name}: {reading.title} is too low for L*. If it is densities, add --scale density.")
    for axis, tone in enumerate(tones, start=1):
        if tone:
            lab[:, axis] = table.numbers(table.fields[tone.place], -160, 160, blanks=True)
    return lab


def _ink_labels(table: Table) -> int | None:
    """The column that names each patch's ink."""
    text = [place for place in range(len(table.fields)) if not table.fields[place].startswith(("SPEC_", "SKIP "))]
    text = [place for place in text if any(table.cells(place)) and look.numbers_in(table.cells(place)) is None]
    for place in sorted(text, key=lambda place: table.fields[place] not in ("INK", "CHANNEL")):
        words = [word for word in table.cells(place) if word]
        names = {word: channel_of(word) for word in set(words) if not re.search(r"\d", word)}
        if (
            table.fields[place] in ("INK", "CHANNEL")
            or sum(names.get(word) in CHANNELS for word in words) > len(words) / 2
        ):
            return place
    return None


def _labelled(read: Measurements, label: int) -> Layout:
    table, readings = read.table, fields_read(read)
    at = _amount_column(table, [place for place, field in enumerate(table.fields) if field not in readings])
    amounts, inks = _fractions(table, [at])[:, 0], [""]
    for word, amount, line in zip(table.cells(label), amounts, table.lines, strict=True):
        # A name on the first row of a ramp stands for the rest.
        ink = inks[-1] if not word else channel_of(word) or word.upper()
        if amount and (not re.fullmatch(r"[A-Z]{1,3}", ink) or ink in BLANKS):
            raise InputError(f"{table.name}, line {line}: {quoted(word)} is not a channel. Write K, C, LC and so on.")
        inks.append(ink)
    channels = tuple(dict.fromkeys(ink for ink, amount in zip(inks[1:], amounts, strict=True) if amount))
    if not 1 <= len(channels) <= _MOST_INKS:
        raise InputError(f"{table.name}: names {len(channels)} inks. Give from 1 to {_MOST_INKS}.")
    how = f"inks from {table.title_of(label)}, amounts from {table.title_of(at)}"
    return _layout(read, channels, into_channels(inks[1:], channels) * amounts[:, None], [table.fields[at]], how)


def _in_order(read: Measurements, order: tuple[str, ...]) -> Layout:
    """One ink after another, as on QuadToneRIP's calibration page. Each may run either way, and its steps are even
    unless a column gives them.
    """
    table, count = read.table, len(read.lab)
    if not order or count % len(order) or count < 2 * len(order):
        raise InputError(
            f"{table.name}: does not say which ink each of its {count} patches is. Add INK and AMOUNT columns, or name "
            "its ramps in order with --order, such as --order K,C,M. Each needs the same number of steps."
        )
    length = count // len(order)
    blocks = np.arange(count).reshape(len(order), length)
    is_turned = read.lab[blocks[:, 0], 0] < read.lab[blocks[:, -1], 0]
    blocks[is_turned] = blocks[is_turned, ::-1]
    if read.lab[blocks[:, 0], 0].min() < read.lab[:, 0].max() - _PAPER_WITHIN:
        raise InputError(
            f"{table.name}: cut into {len(order)} ramps, not every one starts on bare paper. Check --order."
        )
    steps, fields, how = np.tile(np.linspace(0.0, 1.0, length), len(order)), [], "even steps"
    if others := _may_be_amounts(read, blocks):
        at = _amount_column(table, others)
        steps, fields, how = (
            _fractions(table, [at])[blocks.ravel(), 0],
            [table.fields[at]],
            f"amounts from {table.title_of(at)}",
        )
        steps = 1 - steps if steps[0] > steps[length - 1] else steps
    channels = tuple(dict.fromkeys(order))
    amounts = np.repeat(into_channels(order, channels), length, axis=0) * steps[:, None]
    return _layout(replace(read, lab=read.lab[blocks.ravel()]), channels, amounts, fields, how, bool(is_turned.any()))


def _may_be_amounts(read: Measurements, blocks: IntArray) -> list[int]:
    """The columns that run one way in every ramp and begin or end at 0, and do not just count."""
    table, readings, places = read.table, fields_read(read), []
    for place, field in enumerate(table.fields):
        if field in readings or field.startswith(("SKIP ", "OTHER ", "SAMPLE_", "RGB_", "LAB_")):
            continue
        if (values := look.numbers_in(table.cells(place))) is not None and not look.is_count(values):
            changes = np.diff(values[blocks], axis=1)
            if ((changes > 0).all() or (changes < 0).all()) and not values[blocks].min(axis=1).any():
                places.append(place)
    return places
