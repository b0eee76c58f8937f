"""Which columns of a grid hold readings, from their values and their headings together."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.formats.readings._choices import AmbiguousError, naming
from inkd.formats.readings.table import Table
from inkd.formats.readings.typed import values as look
from inkd.formats.readings.typed._by_values import readings_by_values
from inkd.formats.readings.typed.columns import (
    MOST_DENSITY,
    READING_FIELDS,
    REPEAT,
    Column,
    columns_of,
    flag_for,
)
from inkd.formats.readings.typed.grid import Grid
from inkd.formats.readings.typed.headings import _rules_out_lightness, channel_of, is_known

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
_LIGHTEST = 110
# A density through a colour filter spans less than this many times the visual one.
_LIKE_THE_VISUAL = 2.5
_VISUAL = re.compile(r"(?i)vis|(\b|_)v\b")
_MOST_CHOICES = 4
_LEAST_DENSITY_RANGE = 0.3


def table_from(
    grid: Grid, scale: str = "", names: Sequence[str] = (), *, needs_readings: bool = True, is_negative: bool = False
) -> Table:
    """`scale` is "L" or "density" where values could be either, and `names` are those of --columns."""
    columns = columns_of(grid, names)
    _name_device_values(columns)
    if needs_readings:
        _reopen_measured_colours(columns)
    fields = {column.field for column in columns}
    has_xyz_alone = {"XYZ_X", "XYZ_Y", "XYZ_Z"} <= fields and "LAB_L" not in fields
    if "SPEC_550" not in fields and not has_xyz_alone:
        _Readings(grid, columns, scale, is_negative).name(is_needed=needs_readings)
    headings = [own or column.heading for own, column in zip(grid.headings, columns, strict=True)]
    named, title = [column.field for column in columns], {"TITLE": grid.title}
    return Table(grid.name, named, grid.rows, grid.lines, title, "", headings, grid.notes, grid.beside)


def _reopen_measured_colours(columns: list[Column]) -> None:
    """R, G and B were measured and not printed, if they rise and fall together and never reach both ends of a scale,
    beside nothing but steps or a visual density. Green, or black among inks, then stands for the grey.
    """
    colours = [column for column in columns if column.field.startswith(("RGB_", "CMYK_")) and column.values is not None]
    colours = colours or [c for c in columns if c.values is not None and channel_of(c.heading) in ("C", "M", "Y")]
    grey = next((c for letter in "GKM" for c in colours if channel_of(c.heading) == letter), None)
    if len(colours) < len("RGB") or not grey or grey.is_steps or not all(map(grey.runs_with, colours)):
        return
    others = [c for c in columns if c.values is not None and c not in colours and not c.is_steps]
    visual = [c for c in others if c.kind == "density" or c.heading.upper() == "V"]
    has_spectra = any(column.field.startswith("SPEC_") for column in columns)
    if has_spectra or any(c not in visual and not look.is_round(c.numbers) for c in others):
        return
    if visual and np.ptp(grey.numbers) > _LIKE_THE_VISUAL * np.ptp(visual[0].numbers):
        return
    for column in colours:
        column.field, column.kind = f"OTHER {column.place + 1}", "other"
    (visual[0] if visual else grey).kind = "density" if visual else ""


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

    def __init__(self, grid: Grid, columns: list[Column], scale: str, is_negative: bool) -> None:
        self._grid, self._columns, self._scale, self._is_negative = grid, columns, scale, is_negative
        self._numeric = [column for column in columns if column.values is not None]

    def name(self, *, is_needed: bool) -> None:
        kind, readings = self._by_heading()
        is_named = bool(readings)
        if kind == "L" and readings[0].values is not None and not readings[0].is_told:
            kind = self._under_the_heading_of_lightness(readings[0])
        if not readings and is_needed:
            kind, readings = readings_by_values(self._grid, self._columns, self._scale, self._is_negative)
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
            found = [column for column in (*exact, *fitting) if not _speaks_against(kind, column)]
            visual = [column for column in found if kind == "density" and _VISUAL.search(column.heading)]
            if found:
                return kind, sorted(visual or found, key=lambda column: column.place)
        return "", []

    def _under_the_heading_of_lightness(self, column: Column) -> str:
        """A densitometer's owner fills in the column that a form has, whatever its heading."""
        if not (look.may_be_density(column.numbers) and np.ptp(column.numbers) > _LEAST_DENSITY_RANGE):
            return "L"
        if self._scale:
            return self._scale
        runs = f"{column.title} runs from {column.numbers[0]:g} to {column.numbers[-1]:g}"
        choice = naming(len(self._columns), {column.place: "density"}, "densities")
        raise AmbiguousError.between(f"{self._grid.name}: {runs}, which no print's L* does.", [choice])

    def _is_scale(self, column: Column) -> bool:
        """From exactly 0 to 100 or more, beside other numbers. No reading is, whatever its heading."""
        if column.values is None or column.is_told or len(self._numeric) < 2:
            return False
        return look.is_scale(column.numbers) and column.numbers.max() > 1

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
        choices, skipped = [], {other.place: "skip" for _, other in options}
        for kind, column in options[:_MOST_CHOICES]:
            words = f"{column.title}, from {column.numbers[0]:g} to {column.numbers[-1]:g}"
            choices.append(naming(len(self._columns), skipped | {column.place: kind}, words))
        question = f"{self._grid.name}: two different columns may be the readings of the print."
        return AmbiguousError.between(question, choices)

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

    def _may_run_across(self, kind: str, reading: Column) -> InputError:
        skipped = {column.place: "skip" for column in self._numeric}
        flag = flag_for(len(self._columns), skipped | {reading.place: kind})
        return InputError(
            f"{self._grid.name}: has more columns than rows, and nothing says what they are. If each patch is a "
            f"column, begin each row with its name, such as L* or Density. If {reading.title} is the readings, "
            f"add {flag}."
        )

    def _refuse_nameless_leftovers(self, kind: str, readings: list[Column]) -> None:
        """With no heading to go by, a column that is not understood may be the real reading, or its decimals."""
        reading = readings[0]
        for column in self._numeric:
            is_steps = look.is_scale(column.numbers) or (column.is_steps and column.runs_with(reading))
            if is_steps or column.field.startswith(("LAB_", *READING_FIELDS.values())) or is_known(column.heading):
                continue
            if kind == "L" and self._is_density_of(column, reading):
                continue
            if not column.heading and len(self._numeric) > len(self._grid.rows):
                raise self._may_run_across(kind, reading)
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


def _speaks_against(kind: str, column: Column) -> bool:
    """Such a column is weighed like one that has no heading."""
    if column.values is None:
        return False
    if kind == "density":
        return not _may_be(kind, column)
    return kind == "L" and not column.is_told and _rules_out_lightness(column.heading)


def _may_be(kind: str, column: Column) -> bool:
    """Looser than by values alone, since something says that it is."""
    middle = float(np.median(column.numbers))
    if kind == "density":
        return middle <= MOST_DENSITY
    return kind == "hundredths" or bool(middle <= _LIGHTEST and (kind != "L" or column.numbers.max() > MOST_DENSITY))
