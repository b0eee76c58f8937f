"""Which columns of a grid hold readings, from their values and their headings together."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.formats.readings.table import Table
from inkd.formats.readings.typed import values as look
from inkd.formats.readings.typed.columns import (
    MOST_DENSITY,
    PERCENT_ABOVE,
    READING_FIELDS,
    REPEAT,
    Column,
    columns_of,
    flag_for,
)
from inkd.formats.readings.typed.grid import Grid
from inkd.formats.readings.typed.headings import channel_of, is_known, kind_of

# In L*, r.m.s. and at worst: between repeats, and between columns whose headings differ only by a number.
_REPEATS_WITHIN, _NUMBERED_WITHIN = (1.5, 3.0), (3.0, 6.0)
# In L*: a column this straight was worked out, and not measured; and one this near the others' mean is their mean.
_STRAIGHT, _MEAN = 0.06, 0.06
# In L*: readings this near a straight line may be on it.
_NOISE = 0.6
# A print's a* and b* span less than this share of its L*. On paper they are under the first figure, and always under
# the second.
_TONE_SPAN, _PAPERS_TONE, _MOST_TONE = 0.6, 15, 130
_DEVICES = {"RGB": ("R", "G", "B"), "CMYK": ("C", "M", "Y", "K")}
_LIGHTEST, _DARKEST_PAPER = 110, 20
_MOST_CHOICES = 4


def table_from(grid: Grid, scale: str = "", names: Sequence[str] = (), *, needs_readings: bool = True) -> Table:
    """`scale` is "L" or "density" where values could be either, and `names` are those of --columns."""
    columns = columns_of(grid, names)
    _name_device_values(columns)
    fields = {column.field for column in columns}
    has_xyz_alone = {"XYZ_X", "XYZ_Y", "XYZ_Z"} <= fields and "LAB_L" not in fields
    if "SPEC_550" not in fields and not has_xyz_alone:
        _Readings(grid, columns, scale).name(is_needed=needs_readings)
    headings = [own or column.heading for own, column in zip(grid.headings, columns, strict=True)]
    named = [column.field for column in columns]
    return Table(grid.name, named, grid.rows, grid.lines, headings=headings, notes=grid.notes, beside=grid.beside)


def _name_device_values(columns: list[Column]) -> None:
    """R, G and B, or C, M, Y and K, when all are there. Alone, such a letter means something else."""
    plain = [c for c in columns if c.values is not None and c.kind not in ("L", "a", "density", "other", "skip")]
    plain = [c for c in plain if "*" not in c.heading and not re.match(r"(RGB|CMY|XYZ|LAB)\w*_", c.heading.upper())]
    for space, channels in _DEVICES.items():
        found = [[column for column in plain if channel_of(column.heading) == channel] for channel in channels]
        if all(found):
            for channel, candidates in zip(channels, found, strict=True):
                # If b* is there too, blue is the B nearer to green.
                nearest = min(candidates, key=lambda column: abs(column.place - found[1][0].place - 0.1))
                nearest.field, nearest.kind = f"{space}_{channel}", "other"
    letters = {column.field: column for column in columns if column.field in ("X", "Y", "Z")}
    if len(letters) == 3:
        for letter, column in letters.items():
            column.field = f"XYZ_{letter}" if not any(other.kind == "L" for other in columns) else letter
            column.kind = "other"
    elif letters.keys() == {"Y"}:
        letters["Y"].kind = "" if sum(channel_of(c.heading) is not None for c in plain) == 1 else "other"


class _Readings:
    """Gives the columns of readings their fields."""

    def __init__(self, grid: Grid, columns: list[Column], scale: str) -> None:
        self._grid, self._columns, self._scale = grid, columns, scale
        self._numeric = [column for column in columns if column.values is not None]

    def name(self, *, is_needed: bool) -> None:
        kind, readings = self._by_heading()
        is_named = bool(readings)
        if not readings and is_needed:
            kind, readings = self._by_values()
        if not readings:
            return
        readings = self._repeats(kind, readings)
        if is_named and readings[0].values is not None and not readings[0].is_told:
            readings += [column for column in self._numeric if self._is_unnamed_repeat(kind, column, readings[0])]
        tones = self._tones(readings, is_named) if kind == "L" else {}
        for column in self._columns:
            if column.field in (*READING_FIELDS.values(), "LAB_A", "LAB_B"):
                column.field = f"UNUSED {column.place + 1}"
        for field, group in ((READING_FIELDS[kind], readings), *tones.items()):
            for index, column in enumerate(group):
                column.field = f"{field}{REPEAT}{index + 1}" if index else field
        if not is_named:
            self._refuse_nameless_leftovers(kind, readings)

    def _by_heading(self) -> tuple[str, list[Column]]:
        for kind, field in READING_FIELDS.items():
            exact = [column for column in self._columns if column.field == field and not self._is_scale(column)]
            hinted = [column for column in self._numeric if column.kind == kind and column not in exact]
            fitting = [column for column in hinted if not column.is_steps and _may_be(kind, column)]
            if found := sorted([*exact, *fitting], key=lambda column: column.place):
                return kind, found
        return "", []

    def _is_scale(self, column: Column) -> bool:
        """From exactly 0 to 100 or more, beside other numbers. No reading is, whatever its heading."""
        if column.values is None or column.is_told or len(self._numeric) < 2:
            return False
        return look.is_scale(column.numbers) and column.numbers.max() > 1

    def _by_values(self) -> tuple[str, list[Column]]:
        open_ones = [c for c in self._numeric if c.kind in ("", "a", "b", "steps", "count", "L", "density")]
        open_ones = [
            c for c in open_ones if not re.match(r"(GRAY|RGB|CMYK?|SAMPLE)_", c.field) or len(self._numeric) == 1
        ]
        candidates = [c for c in open_ones if not c.is_steps and not look.has_percent_signs(c.cells)]
        if not candidates and any(map(self._is_scale, self._numeric)):
            # With steps beside it, a column headed "Gray" or "K" can only be the readings.
            greys = [c for c in self._numeric if c.field == "GRAY_K" or c.kind == "ink"]
            candidates = [c for c in greys if not c.is_steps and not look.is_round(c.numbers)]
        says_density = self._scale == "density" or (not self._scale and kind_of(self._grid.title) == "density")
        light = [c for c in candidates if look.may_be_lightness(c.numbers)]
        dense = [c for c in candidates if look.may_be_density(c.numbers)]
        if says_density:
            dense = [c for c in candidates if _may_be("density", c)]
        elif self._scale == "L" or (len(candidates) == 1 and candidates[0].numbers.min() > _DARKEST_PAPER):
            light = light or [c for c in candidates or open_ones if _may_be("L", c)]
        if not any(look.is_scale(c.numbers) or look.has_percent_signs(c.cells) for c in self._numeric):
            light = _without_partial_steps(light, dense)
        if (
            [column.field for column in light] == ["Y"]
            and not self._scale
            and not any(c.field == "X" for c in self._columns)
        ):
            raise self._lightness_or_reflectance(light[0])
        if light and not (self._scale == "density" and dense):
            return "L", light
        if dense:
            return "density", dense
        raise self._no_readings(candidates or open_ones)

    def _lightness_or_reflectance(self, column: Column) -> InputError:
        flags = [flag_for(len(self._columns), {column.place: kind}) for kind in ("L", "reflectance")]
        darkest = np.nanmin(column.lightness("reflectance"))
        return InputError(
            f"{self._grid.name}: {column.title} may be L*, down to {column.numbers.min():g}, or CIE Y, down to "
            f"L* {darkest:.0f}. Say which: {flags[0]} for L*; {flags[1]} for Y."
        )

    def _no_readings(self, candidates: list[Column]) -> InputError:
        name = self._grid.name
        if not candidates:
            return InputError(f"{name}: has no L*, density, XYZ or spectral columns. Export the readings with Lab.")
        last, count = candidates[-1], len(self._columns)
        runs = f"{last.title} runs from {last.numbers.min():g} to {last.numbers.max():g}"
        if last.is_steps:
            return InputError(f"{name}: {runs}, as steps do, and no column holds readings. Add them beside it.")
        if last.numbers.max() <= PERCENT_ABOVE:
            return InputError(
                f"{name}: {runs}, which may be densities or reflectances. Say which with --scale density or "
                f"{flag_for(count, {last.place: 'reflectance'})}, or by that word as its heading."
            )
        if last.numbers.max() <= _LIGHTEST and len(candidates) == 1:
            return InputError(
                f"{name}: {runs}, which is unlike L* or densities. If it is L* all the same, say so with --scale L, or "
                "by LAB_L as its heading."
            )
        return InputError(f"{name}: no column looks like L* or densities: {runs}. Export the readings with Lab.")

    def _repeats(self, kind: str, readings: list[Column]) -> list[Column]:
        """Those that are averaged. Columns that differ by more than repeats do are a choice for the user."""
        numeric = [column for column in readings if column.values is not None]
        if told := [column for column in numeric if column.is_told]:
            return told
        if len(numeric) < 2:
            return numeric or readings[:1]
        stems = {re.sub(r"[\d\W_]+", "", column.heading) for column in numeric}
        is_numbered = len(stems) == 1 and len({column.heading for column in numeric}) > 1
        numeric = self._without_worked_out(kind, numeric, is_numbered)
        lightness = np.array([column.lightness(kind) for column in numeric])
        if _are_within(lightness, *(_NUMBERED_WITHIN if is_numbered else _REPEATS_WITHIN)):
            return numeric
        raise self._choice([(kind, column) for column in numeric])

    def _is_unnamed_repeat(self, kind: str, column: Column, reading: Column) -> bool:
        if column.kind or column.is_steps or column is reading or is_known(column.heading):
            return False
        lightness = column.lightness(kind)
        is_near = _are_within(np.array([reading.lightness(kind), lightness]), *_REPEATS_WITHIN)
        return is_near and not look.is_straight(lightness, self._steps, _STRAIGHT)

    @cached_property
    def _steps(self) -> FloatArray:
        """Near enough to tell a straight line by."""
        found = next((c.values for c in self._numeric if look.is_scale(c.numbers)), None)
        return np.arange(len(self._grid.rows), dtype=np.float64) if found is None else found

    def _without_worked_out(self, kind: str, readings: list[Column], is_numbered: bool) -> list[Column]:
        """A straight line beside readings may be their aim, and their mean adds nothing."""
        steps = self._steps
        lightness = {column: column.lightness(kind) for column in readings}
        # Whole numbers may be straight by chance.
        fine = [column for column in readings if (column.numbers % 1).any()]
        measured = [c for c in readings if not (c in fine and look.is_straight(lightness[c], steps, _STRAIGHT))]
        if is_numbered or all(look.is_straight(lightness[column], steps, _NOISE) for column in measured):
            measured = readings
        if len(measured) < len(readings):
            raise self._choice([(kind, column) for column in readings])
        if len(readings) < 3 or is_numbered or not any(column.heading for column in readings):
            return readings
        others = np.mean([lightness[column] for column in readings[:-1]], axis=0)
        return readings[:-1] if (np.abs(lightness[readings[-1]] - others) <= _MEAN).all() else readings

    def _choice(self, options: list[tuple[str, Column]]) -> InputError:
        ways = []
        for kind, column in options[:_MOST_CHOICES]:
            flag = flag_for(len(self._columns), {other.place: "skip" for _, other in options} | {column.place: kind})
            ways.append(f"{flag} for {column.title}, from {column.numbers[0]:g} to {column.numbers[-1]:g}")
        return InputError(
            f"{self._grid.name}: two different columns may be the readings of the print. "
            f"Say which, or remove the other: {'; '.join(ways)}."
        )

    def _tones(self, readings: list[Column], is_named: bool) -> dict[str, list[Column]]:
        """a* and b*, by their headings or else by standing after L*."""
        span = np.ptp(readings[0].numbers) if readings[0].values is not None else np.inf
        tones: dict[str, list[Column]] = {}
        for axis in ("a", "b"):
            field = f"LAB_{axis.upper()}"
            exact = [column for column in self._columns if column.field == field and is_named]
            exact = [column for column in exact if not self._is_scale(column)]
            hinted = [c for c in self._numeric if c.kind == axis and c not in (*exact, *readings)]
            hinted = [column for column in hinted if not self._is_scale(column)]
            found = [*exact, *(c for c in hinted if is_named or np.ptp(c.numbers) < _TONE_SPAN * span)]
            tones[field] = sorted(found, key=lambda column: column.place)[: len(readings)]
        if any(tones.values()) or (is_named and len(self._columns) > 1 and all(c.heading for c in self._columns)):
            return tones
        for column in readings:
            after = self._columns[column.place + 1 : column.place + 3]
            if len(after) == 2 and all(self._may_be_tone(each, column, span) for each in after):
                tones["LAB_A"].append(after[0])
                tones["LAB_B"].append(after[1])
        return tones

    def _may_be_tone(self, column: Column, lightness: Column, span: float) -> bool:
        if column.values is None or column.kind or self._is_density_of(column, lightness):
            return False
        if column.is_steps and np.ptp(column.numbers) > 1 and column.runs_with(lightness):
            return False
        on_paper = abs(column.values[np.nanargmax(lightness.lightness("L"))])
        is_small = np.ptp(column.numbers) < _TONE_SPAN * span and np.abs(column.numbers).max() < _MOST_TONE
        return bool(is_small and not on_paper > _PAPERS_TONE)

    def _is_density_of(self, column: Column, lightness: Column) -> bool:
        return bool(np.nanmax(np.abs(column.lightness("density") - lightness.lightness("L"))) <= _REPEATS_WITHIN[1])

    def _refuse_nameless_leftovers(self, kind: str, readings: list[Column]) -> None:
        """With no heading to go by, a column that is not understood may be the real reading, or its decimals."""
        reading = readings[0]
        for column in self._numeric:
            is_steps = look.is_scale(column.numbers) or (column.is_steps and column.runs_with(reading))
            if is_steps or column.field.startswith(("LAB_", *READING_FIELDS.values())) or is_known(column.heading):
                continue
            if kind == "L" and self._is_density_of(column, reading):
                continue
            if kind == "L" and look.may_be_density(column.numbers):
                raise self._choice([("L", reading), ("density", column)])
            may_be_steps = look.has_percent_signs(column.cells) or look.is_round(column.numbers)
            if not (column.heading or may_be_steps or column.place < reading.place or not np.ptp(column.numbers)):
                flag = flag_for(len(self._columns), {reading.place: kind, column.place: "skip"})
                raise InputError(
                    f"{self._grid.name}: nothing says what its {len(self._columns)} columns are. With decimal commas, "
                    "separate the columns by tabs or semicolons. Otherwise add a heading row such as 'GRAY LAB_L "
                    f"LAB_A LAB_B'; or if {reading.title} is the readings and {column.title} can go, add {flag}."
                )


def _are_within(lightness: FloatArray, typical: float, worst: float) -> bool:
    """Whether every row is so near the first: r.m.s., and at worst."""
    apart = np.nan_to_num(lightness - lightness[0])
    return bool(np.sqrt((apart**2).mean(axis=1)).max() <= typical and np.abs(apart).max() <= worst)


def _without_partial_steps(light: list[Column], dense: list[Column]) -> list[Column]:
    """Steps that do not begin at 0 are within the range of L* too."""
    measured = [column for column in light if not (look.is_round(column.numbers) or column.kind in ("steps", "count"))]
    return measured if measured or any(column.runs_with(other) for column in light for other in dense) else light


def _may_be(kind: str, column: Column) -> bool:
    """Looser than by values alone, since something says that it is."""
    middle = float(np.median(column.numbers))
    if kind == "density":
        return middle <= MOST_DENSITY
    return bool(middle <= _LIGHTEST and (kind != "L" or column.numbers.max() > MOST_DENSITY))
