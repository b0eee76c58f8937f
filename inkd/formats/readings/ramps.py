"""Measured patches of known inks: a ramp of each, and any mixtures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.columns import group_means, into_channels
from inkd.errors import InputError
from inkd.formats.readings.cgats import is_cgats
from inkd.formats.readings.cxf import is_xml
from inkd.formats.readings.measurements import (
    MEGABYTES,
    NO_HINTS,
    Hints,
    Measurements,
    as_text,
    measurements_of,
    table_of,
)
from inkd.formats.readings.table import Table, content_lines, parse_table, split_cells
from inkd.formats.text import parse_number, quoted, read_bytes
from inkd.inks import MODELS

_CHANNELS = {channel for channels in MODELS.values() for channel in channels}
_AMOUNTS = ("AMOUNT", "GRAY_K", "PERCENT", "%", "INPUT", "STEP")
_FEWEST_STEPS, _MOST_PATCHES = 4, 5000


@dataclass(frozen=True, eq=False)
class Ramps:
    """`amounts` is (patches, channels). Repeats are kept apart, and a* and b* are NaN where unknown."""

    channels: tuple[str, ...]
    amounts: FloatArray
    lab: FloatArray

    @property
    def has_mixtures(self) -> bool:
        return bool(((self.amounts > 0).sum(axis=1) > 1).any())

    def ramp(self, channel: str) -> tuple[FloatArray, FloatArray]:
        """Rising amounts from bare paper, and their Lab with repeats averaged."""
        own = self.amounts[:, self.channels.index(channel)]
        alone = own == self.amounts.sum(axis=1)
        amounts, step_of = np.unique(own[alone].round(6), return_inverse=True)
        return amounts, group_means(step_of, self.lab[alone])


def read_ramps(paths: Sequence[Path], order: Sequence[str] = (), top: float = 1.0, hints: Hints = NO_HINTS) -> Ramps:
    """Several files are repeats, in any direction. `order` names the ramps of a file that does not, and `top` is the
    ink limit that they were printed under.
    """
    parts = [_read(path, tuple(order), hints) for path in paths]
    channels = tuple(dict.fromkeys(channel for part in parts for channel in part.channels))
    amounts = [part.amounts @ into_channels(part.channels, channels) for part in parts]
    ramps = Ramps(channels, top * np.vstack(amounts), np.vstack([part.lab for part in parts]))
    name = ", ".join(map(str, paths))
    if len(ramps.lab) > _MOST_PATCHES:
        raise InputError(f"{name}: past the limit of {_MOST_PATCHES} patches. Use a smaller chart.")
    if ramps.amounts.any(axis=1).all():
        raise InputError(f"{name}: has no patch of bare paper. Add one, with an amount of 0.")
    for channel in channels:
        if (steps := len(ramps.ramp(channel)[0]) - 1) < _FEWEST_STEPS:
            raise InputError(f"{name}: has {steps} steps of {channel} alone. Measure at least {_FEWEST_STEPS}.")
    return ramps


def _read(path: Path, order: tuple[str, ...], hints: Hints) -> Ramps:
    text, name = as_text(read_bytes(path, MEGABYTES), str(path)), str(path)
    if table := _column_per_ink(text, name):
        return _side_by_side(table)
    read = measurements_of(table := table_of(text, name, hints))
    if label := next((field for field in ("INK", "CHANNEL") if table.has(field)), None):
        return _labelled(read, label)
    columns = {channel: field for field in table.fields if (channel := _channel_of(field))}
    # A lone K, C or R column is more likely grey, chroma or red than an ink.
    if len(columns) > 1 and not table.has("C", "H"):
        amounts = _fractions(np.stack([table.numbers(field, 0, 100) for field in columns.values()], axis=1))
        used = np.asarray(amounts.any(axis=0))
        return Ramps(tuple(c for c, is_used in zip(columns, used, strict=True) if is_used), amounts[:, used], read.lab)
    return _in_order(read, order)


def _channel_of(field: str) -> str | None:
    channel = {"GRAY_K": "K"}.get(field, re.sub(r"^CMYK_", "", field))
    return channel if channel in _CHANNELS else None


def _fractions(percent: FloatArray) -> FloatArray:
    return percent if percent.max() <= 1 else percent / 100


def _column_per_ink(text: str, name: str) -> Table | None:
    """A spreadsheet with a column of amounts, and a column of L* under each channel's name."""
    if is_xml(text) or is_cgats(text) or parse_table(text, name):
        return None
    lines = content_lines(text, name)
    for index, (_, line) in enumerate(lines[:100]):
        for separator in "\t;, ":
            heading = [cell.upper() for cell in split_cells(line, separator)]
            others = [cell for cell in heading if cell not in _CHANNELS]
            if not others or len(others) == len(heading):
                continue
            rows = [(number, split_cells(row, separator)) for number, row in lines[index + 1 :]]
            if not rows or sum(parse_number(cell) is not None for cell in rows[-1][1]) < 2:
                continue
            if long := next((number for number, row in rows if len(row) > len(heading)), None):
                raise InputError(f"{name}, line {long}: has more values than headings. With decimal commas, use tabs.")
            amount = next((cell for cell in others if cell in _AMOUNTS or "%" in cell), others[0])
            cells = [row + [""] * (len(heading) - len(row)) for _, row in rows]
            return Table(name, ["AMOUNT" if cell == amount else cell for cell in heading], cells, [n for n, _ in rows])
    return None


def _side_by_side(table: Table) -> Ramps:
    channels, steps = (
        tuple(dict.fromkeys(f for f in table.fields if f in _CHANNELS)),
        _fractions(table.numbers("AMOUNT", 0, 100)),
    )
    lightness = np.concatenate([table.numbers(channel, 0, 110, blanks=True) for channel in channels])
    if not (lightness > 20).any():
        raise InputError(f"{table.name}: its values are too low for L*. Give L*, or columns INK, AMOUNT and DENSITY.")
    lab = np.column_stack([lightness, np.full((len(lightness), 2), np.nan)])
    read = ~np.isnan(lightness)
    return Ramps(channels, np.kron(np.eye(len(channels)), steps[:, None])[read], lab[read])


def _labelled(read: Measurements, label: str) -> Ramps:
    table = read.table
    if not (field := next((field for field in _AMOUNTS if table.has(field)), None)):
        raise InputError(f"{table.name}: has an {label} column but no amounts. Add an AMOUNT column, in percent.")
    inks, amounts = [word.upper() for word in table.words(label)], _fractions(table.numbers(field, 0, 100))
    if field == "STEP" and amounts.max() < 1:
        raise InputError(f"{table.name}: its STEP column may count patches. If it is percent of ink, name it AMOUNT.")
    for ink, amount, line in zip(inks, amounts, table.lines, strict=True):
        if amount and (not re.fullmatch(r"[A-Z]{1,3}", ink) or parse_number(ink) is not None):
            raise InputError(f"{table.name}, line {line}: {quoted(ink)} is not a channel. Write K, C, LC and so on.")
    channels = tuple(dict.fromkeys(ink for ink, amount in zip(inks, amounts, strict=True) if amount))
    if not 1 <= len(channels) <= 12:
        raise InputError(f"{table.name}: names {len(channels)} inks. Give from 1 to 12.")
    return Ramps(channels, into_channels(inks, channels) * amounts[:, None], read.lab)


def _in_order(read: Measurements, order: tuple[str, ...]) -> Ramps:
    """Even steps, one ink after another, as on QuadToneRIP's calibration page. Each may run either way."""
    name, count = read.table.name, len(read.lab)
    if not order or count % len(order) or count < 2 * len(order):
        raise InputError(
            f"{name}: does not say which ink each of its {count} patches is. Add INK and AMOUNT columns, or name "
            "its ramps in order with --order, such as --order K,C,M. Each needs the same number of steps."
        )
    blocks = np.split(read.lab, len(order))
    lab = np.vstack([block if block[0, 0] >= block[-1, 0] else block[::-1] for block in blocks])
    papers = lab[:: len(blocks[0]), 0]
    if papers.min() < lab[:, 0].max() - 3:
        raise InputError(f"{name}: cut into {len(order)} ramps, not every one starts on bare paper. Check --order.")
    steps = np.linspace(0.0, 1.0, len(blocks[0]))[:, None]
    channels = tuple(dict.fromkeys(order))
    return Ramps(channels, np.kron(into_channels(order, channels), steps).astype(np.float64), lab)
