"""Which columns hold the readings, and as what, when no heading settles it."""

import re

import numpy as np

from inkd.errors import InputError
from inkd.formats.readings._choices import AmbiguousError, naming
from inkd.formats.readings.typed import values as look
from inkd.formats.readings.typed._quantities import CLEARLY_BEST, Setting, Way, ways_of
from inkd.formats.readings.typed.columns import Column
from inkd.formats.readings.typed.grid import Grid
from inkd.formats.readings.typed.headings import _is_of_a_scan, top_of

_OPEN_KINDS = ("", "a", "b", "steps", "count", "L", "density")
_MOST_CHOICES = 3
# a* and b* span less than this share of L*.
_TONE_SPAN = 0.6
# As a share of their range.
_REPEATS_WITHIN = 0.06


def readings_by_values(grid: Grid, columns: list[Column], scale: str, is_negative: bool) -> tuple[str, list[Column]]:
    """The quantity, and the columns that hold it."""
    numeric = [column for column in columns if column.values is not None]
    if stretched := _stretched_scan(numeric):
        return "scan" if stretched.numbers.max() > 100 else "scan%", [stretched]
    candidates = _candidates(numeric)
    setting = _setting([column for column in numeric if column not in candidates], grid, scale, is_negative)
    ways = {column: ways_of(column, setting, has_tones=_has_tones(column, numeric)) for column in candidates}
    if not (best := [each[0] for each in ways.values() if each]):
        raise _no_readings(grid.name, candidates or numeric)
    # Beside L*, a column that looks like densities is a* or b*, or those of the same readings.
    leader = max(
        best, key=lambda way: (way.quantity == "L" and look.may_be_lightness(way.column.numbers), way.likeness)
    )
    holding = _holding(leader, ways)
    # A spoiled cell, or another column that may be the readings, is to be settled first.
    is_next = all(_is_near(column, leader.column) for column in holding) and len(leader.column.numbers) == len(
        grid.rows
    )
    rivals = [way for way in ways[leader.column] if way.weight * CLEARLY_BEST > leader.weight]
    is_a_lone_y = leader.column.heading == "Y" and not scale and not _beside_x(columns)
    if is_next and (len(rivals) > 1 or leader.needs_a_word or is_a_lone_y):
        raise _which(grid.name, len(columns), rivals if len(rivals) > 1 else ways[leader.column][:2], holding)
    return leader.quantity, holding


def _beside_x(columns: list[Column]) -> bool:
    return any(column.field == "X" for column in columns)


def _holding(leader: Way, ways: dict[Column, list[Way]]) -> list[Column]:
    """The columns that are much like the leader's, whatever else they might be by themselves."""
    span = np.ptp(leader.column.numbers)
    return [
        column
        for column, own in ways.items()
        if column is leader.column
        or (leader.quantity == "L" and look.may_be_lightness(column.numbers))
        or (np.ptp(column.numbers) > _TONE_SPAN * span / 2 and any(way.quantity == leader.quantity for way in own))
    ]


def _stretched_scan(numeric: list[Column]) -> Column | None:
    """It runs from end to end as steps do, so only its heading tells it from them."""
    scales = [column for column in numeric if look.is_scale(column.numbers) and column.numbers.max() > 1]
    uneven = [column for column in scales if np.ptp(np.diff(np.unique(column.numbers))) > 1]
    named = [column for column in uneven if re.search("(?i)scan|measured", column.heading)]
    has_no_other = len(scales) == sum(not look.is_count(column.numbers) for column in numeric)
    return named[0] if len(named) == 1 and has_no_other and not look.is_round(named[0].numbers) else None


def _candidates(numeric: list[Column]) -> list[Column]:
    measured = [column for column in numeric if not column.is_steps]
    has_steps = any(column.is_steps or look.has_percent_signs(column.cells) for column in numeric)
    if not has_steps:
        # Steps that do not begin at 0 are within the range of readings too.
        measured = [column for column in measured if not look.is_round(column.numbers)] or measured
    called_steps = [column for column in measured if _is_called_steps(column, has_steps)]
    plain = [column for column in measured if column.kind in _OPEN_KINDS and column not in called_steps]
    # If nothing else can be, a column headed "Gray" or "K%" is the readings.
    return plain or [
        column for column in called_steps if column.numbers.min() > 0 and not look.is_round(column.numbers)
    ]


def _is_called_steps(column: Column, has_steps: bool) -> bool:
    is_a_programs = re.match(r"(GRAY|RGB|CMYK?|SAMPLE)_", column.field) and column.kind != "other"
    is_plainly = column.kind == "ink" or is_a_programs or look.has_percent_signs(column.cells)
    return bool(is_plainly or (column.kind in ("steps", "count") and not (has_steps or _is_of_a_scan(column.heading))))


def _setting(others: list[Column], grid: Grid, scale: str, is_negative: bool) -> Setting:
    """Values out of 255 count from either end."""
    scales = [column for column in others if look.is_scale(column.numbers) or look.is_round(column.numbers)]
    steps = next((column for column in (*scales, *others) if column.is_steps or column in scales), None)
    if steps is None or steps.values is None or not np.ptp(steps.numbers):
        return Setting(np.arange(len(grid.rows), dtype=np.float64), True, is_negative, grid.title, scale)
    is_directed = look.is_count(steps.numbers) or (steps.numbers.max() <= 100 and top_of(steps.heading) != 255)
    return Setting(steps.values, is_directed, is_negative, grid.title, scale)


def _has_tones(column: Column, numeric: list[Column]) -> bool:
    after = [each for each in numeric if column.place < each.place <= column.place + 2 and not each.is_steps]
    small = [each for each in after if np.ptp(each.numbers) < _TONE_SPAN * np.ptp(column.numbers)]
    return len(small) == 2 and all(each.kind in ("", "a", "b") for each in small)


def _which(name: str, count: int, rivals: list[Way], holding: list[Column]) -> InputError:
    column, places = rivals[0].column, [each.place for each in holding]
    choices = [naming(count, dict.fromkeys(places, way.quantity), way.words) for way in rivals[:_MOST_CHOICES]]
    runs = f"{column.title} runs from {column.numbers[0]:g} to {column.numbers[-1]:g}"
    return AmbiguousError.between(f"{name}: {runs}, and nothing shows surely what it is.", choices)


def _is_near(column: Column, other: Column) -> bool:
    assert column.values is not None and other.values is not None
    return bool(np.nanmax(np.abs(column.values - other.values)) < _REPEATS_WITHIN * np.ptp(other.numbers))


def _no_readings(name: str, candidates: list[Column]) -> InputError:
    if not candidates:
        return InputError(f"{name}: has no L*, density, XYZ or spectral columns. Export the readings with Lab.")
    last = candidates[-1]
    runs = f"{last.title} runs from {last.numbers.min():g} to {last.numbers.max():g}"
    if last.is_steps:
        return InputError(f"{name}: {runs}, as steps do, and no column holds readings. Add them beside it.")
    return InputError(f"{name}: no column looks like L* or densities: {runs}. Export the readings with Lab.")
