"""Which step of a wedge each reading is of."""

import re
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.formats.readings._choices import AmbiguousError, naming
from inkd.formats.readings._places import places_on_a_sheet
from inkd.formats.readings._repeats import Order, order_of
from inkd.formats.readings.measurements import Measurements, fields_read, stated_blackness
from inkd.formats.readings.table import Table
from inkd.formats.readings.typed import values as look
from inkd.formats.readings.typed.columns import READING_FIELDS, as_lightness
from inkd.formats.readings.typed.headings import kind_of, top_of
from inkd.formats.text import quoted

# In blackness: two columns give the same steps within this, which allows for rounding to 255ths or whole percent.
_SAME_STEPS = 0.008
# Steps that stop short of 100 are percentages only if they get this far.
_LEAST_PERCENT = 50
# In a* and b*: neighbours in a wedge, however it is toned, differ by less than this and their difference in L*.
_MOST_COLOUR_JUMP = 20
# A number beside the table may be its next patch if it lies within this many of its largest steps.
_NEXT_PATCH = 2
# In L*: a column this near the readings is another form of them.
_SAME_READING = 3.0
_DENSEST = 5
EVEN = "even steps"
_DEVICE_FIELDS = ("GRAY_K", "GRAY_W", "RGB_R", "RGB_G", "RGB_B", "CMYK_C", "CMYK_M", "CMYK_Y", "CMYK_K")
_NO_STEPS = re.compile(r"(OTHER|UNUSED) |(LAB|XYZ|XYY|LCH|D)_|DENSITY")


@dataclass(frozen=True, eq=False)
class Steps:
    """`share` is each patch's place on the scale, 0..1. It counts from paper if `is_directed`, and otherwise as the
    file does, from either end. `fields` are where it came from, and are none if even steps were assumed.
    A blank patch that only fills a row has NaN.
    """

    share: FloatArray
    is_directed: bool
    fields: tuple[str, ...]
    words: str


@dataclass(frozen=True, eq=False)
class _Candidate:
    place: int
    values: FloatArray
    heading: str
    has_signs: bool

    @property
    def is_count(self) -> bool:
        distinct = np.unique(self.values)
        is_whole_scale = distinct[0] == 0 and distinct[-1] in (100, 255)
        return bool(len(distinct) > 2 and (np.diff(distinct) == 1).all() and not self.has_signs and not is_whole_scale)

    @property
    def top(self) -> int | None:
        """Where its scale ends, if that is plain."""
        low, high = self.values.min(), self.values.max()
        stated = 100 if self.has_signs else top_of(self.heading)
        if low < 0 or self.is_count:
            return None
        if stated and high <= stated and (high > 1 or stated == 1 or self.has_signs):
            return stated
        if high in look.FULL_SCALES and (low == 0 or high != 1):
            return int(high)
        if kind_of(self.heading) in ("ink", "steps") and (low == 0 or look.is_round(self.values)):
            return 100 if _LEAST_PERCENT <= high < 100 else 1 if _LEAST_PERCENT <= 100 * high < 100 else None
        return None


def find_steps(measurements: Measurements, repeats: int = 0) -> Steps:
    """`repeats` is how often each patch was read running, if the user has said."""
    table = measurements.table
    if steps := _from_device_values(measurements):
        return steps
    read, lightness = fields_read(measurements), measurements.lab[:, 0]
    found = [_candidate(table, place) for place in range(len(table.fields)) if _may_be_steps(table, place, read)]
    candidates = [candidate for candidate in found if candidate]
    in_order = [candidate for candidate in candidates if look.runs_with(candidate.values, lightness)]
    scales = [each for each in candidates if each.top and (each in in_order or _is_called_steps(each))]
    if scales:
        return _from_scale(table, scales)
    for candidate in in_order:
        if not candidate.is_count and (candidate.heading or table.headings):
            _refuse_unless_a_reading(measurements, candidate)
    # Rows that have been sorted as text are still numbered as they were read, with any repeats and fillers.
    counts = [each for each in (*in_order, *candidates) if each.is_count]
    counts = [each for each in counts if each in in_order or len(np.unique(each.values)) == len(lightness)]
    is_as_listed = look.runs_with(np.arange(len(lightness), dtype=np.float64), lightness)
    return _even(measurements, next((each for each in counts if each in in_order or not is_as_listed), None), repeats)


def _may_be_steps(table: Table, place: int, read: list[str]) -> bool:
    """A heading that means something else counts for less than round values from 0."""
    field = table.fields[place]
    if field in read or field.startswith(("SKIP ", "SPEC_")):
        return False
    if not _NO_STEPS.match(field):
        return True
    values = look.numbers_in(table.cells(place)) if table.headings else None
    if values is None or np.isnan(values).any() or values.min() != 0 or values.max() < _LEAST_PERCENT:
        return False
    return look.is_scale(values) or look.is_round(values)


def _is_called_steps(candidate: _Candidate) -> bool:
    return kind_of(candidate.heading) in ("ink", "steps") or (look.is_scale(candidate.values) and candidate.top != 1)


def _from_device_values(measurements: Measurements) -> Steps | None:
    table = measurements.table
    fields = tuple(field for field in _DEVICE_FIELDS if table.has(field))
    greys = _candidate(table, table.fields.index(fields[0])) if fields and fields[0].startswith("GRAY") else None
    if greys and table.headings and greys.is_count:
        return None
    if greys and greys.values.max() == max(look.FULL_SCALES):
        return _from_scale(table, [greys])
    if (blackness := stated_blackness(measurements)) is None:
        return None
    if greys:
        fields = fields[:1]
        if greys.values.max() == 255 or (top_of(greys.heading) == 255 and table.headings):
            # Pixel values count from black, and rows of a curve from paper.
            return Steps(greys.values / 255, False, fields, f"steps from {table.title_of(greys.place)}")
        if table.headings and greys.top:
            blackness = np.abs(greys.values / greys.top - (fields[0] == "GRAY_W"))
    titles = ", ".join(table.title_of(table.fields.index(field)) for field in fields)
    return Steps(blackness, True, fields, f"steps from {titles}")


def _candidate(table: Table, place: int) -> _Candidate | None:
    """A column of numbers, or of labels that differ only by theirs, such as "Patch 7" or "Grey 10%"."""
    cells, heading = table.cells(place), (table.headings or table.fields)[place]
    if (values := look.numbers_in(cells)) is None:
        if not (numbers := _numbers_in_labels(cells)):
            return None
        words = re.sub(r"[\d.,%]+", " ", cells[0])
        is_count = kind_of(words) == "count" and not look.has_percent_signs(numbers)
        heading, cells, values = "patch" if is_count else f"{heading} {words}", numbers, look.numbers_in(numbers)
    assert values is not None
    if np.isnan(values).any():
        known = values[~np.isnan(values)]
        if kind_of(heading) in ("ink", "steps") or look.is_scale(known) or look.is_round(known) or not heading:
            table.numbers(table.fields[place], 0, max(look.FULL_SCALES))
        return None
    return _Candidate(place, values, heading, look.has_percent_signs(cells))


def _numbers_in_labels(labels: list[str]) -> list[str] | None:
    """Each one's percentage; or else its only number, or the one that it repeats, as in "128,128,128"."""
    percentages = [re.findall(r"(\d+(?:[.,]\d+)?) ?%", label) for label in labels]
    if all(len(found) == 1 for found in percentages):
        return [f"{found[0]}%" for found in percentages]
    triples = [re.fullmatch(r"\D*(\d+)\D+\1\D+\1\D*", label) for label in labels]
    if all(triples):
        return [triple[1] for triple in triples if triple]
    parts = [match for label in labels if (match := re.fullmatch(r"(\D*)(\d+(?:[.,]\d+)?)\D*", label))]
    is_one_series = len(parts) == len(labels) and len({part[1] for part in parts}) == 1
    return [part[2] for part in parts] if is_one_series else _numbered_by_place(labels)


def _numbered_by_place(labels: list[str]) -> list[str] | None:
    places = places_on_a_sheet(labels)
    numbers = {place: number for number, place in enumerate(sorted(set(places)), start=1)}
    return [str(numbers[place]) for place in places] or None


def _from_scale(table: Table, scales: list[_Candidate]) -> Steps:
    def share(candidate: _Candidate) -> FloatArray:
        return candidate.values / (candidate.top or 1)

    def are_alike(one: _Candidate, other: _Candidate) -> bool:
        return bool(min(np.abs(share(one) - way).max() for way in (share(other), 1 - share(other))) <= _SAME_STEPS)

    best = min(scales, key=lambda each: (kind_of(each.heading) != "ink", each.top != 100, each.place))
    whole = [each for each in scales if look.is_scale(each.values) or kind_of(each.heading) in ("ink", "steps")]
    best = best if best in whole or not whole else whole[0]
    if rivals := [other for other in whole or scales if not are_alike(best, other)]:
        choices = []
        for one in (best, rivals[0]):
            skipped = {other.place: "skip" for other in scales if other is not one}
            choices.append(naming(len(table.fields), skipped, f"{table.title_of(one.place)}, {_first_values(one)}"))
        question = f"{table.name}: two different columns may be the steps that were printed."
        raise AmbiguousError.between(question, choices)
    is_directed = kind_of(best.heading) == "ink" and best.top in (1, 100)
    return Steps(share(best), is_directed, (table.fields[best.place],), f"steps from {table.title_of(best.place)}")


def _first_values(candidate: _Candidate) -> str:
    return ", ".join(f"{value:g}" for value in candidate.values[:3]) + f" ... {candidate.values[-1]:g}"


def _refuse_unless_a_reading(measurements: Measurements, candidate: _Candidate) -> None:
    """Even steps are not assumed beside a column that could say otherwise."""
    table, lightness = measurements.table, measurements.lab[:, 0]
    if kind_of(candidate.heading) in ("aside", "a", "b", *READING_FIELDS) and candidate.values.min() > 0:
        return
    if not table.headings and kind_of(candidate.heading) not in ("ink", "steps"):
        return
    is_whole = not (candidate.values % 1).any()
    if candidate.values.min() and not (is_whole or look.is_round(candidate.values) or _is_called_steps(candidate)):
        return  # Measured, by the look of it.
    if candidate.heading.upper() == "C" and "H" in map(str.upper, table.headings):
        return
    for field in ("LAB_L", "DENSITY", "REFLECTANCE"):
        if np.abs(as_lightness(candidate.values, field) - lightness).max() < _SAME_READING:
            return
    count, place = len(table.fields), candidate.place
    choices = [naming(count, {place: "skip"}, "patches that are evenly spaced from paper to black")]
    if candidate.values.min() >= 0 and candidate.values.max() <= 100:
        choices.insert(0, naming(count, {place: "step"}, "the percentage of black"))
    raise AmbiguousError.between(
        f"{table.name}: {table.title_of(place)} ({_first_values(candidate)}) may hold the steps, but does not run from "
        "0 to 100 or 255, or count the patches.",
        choices,
    )


def _even(measurements: Measurements, count: _Candidate | None, repeats: int) -> Steps:
    table, lab = measurements.table, np.nan_to_num(measurements.lab)
    numbers = np.arange(len(lab), dtype=np.float64) if count is None else count.values
    rows = np.argsort(numbers, kind="stable")
    changes = np.diff(lab[rows], axis=0)
    if len(jumps := np.flatnonzero(np.hypot(*changes[:, 1:].T) > _MOST_COLOUR_JUMP + np.abs(changes[:, 0]))):
        raise InputError(
            f"{table.name}, line {table.lines[rows[jumps[0] + 1]]}: this patch is of quite another colour than the one "
            "before, so the file is not a grey wedge. Measure a grey step wedge."
        )
    is_numbered_by_patch = len(np.unique(numbers)) < len(numbers)
    order = (
        Order(numbers[rows].astype(np.int64)) if is_numbered_by_patch else order_of(lab[rows, 0], table.name, repeats)
    )
    if not order:
        raise InputError(
            f"{table.name}: has no grey values, and its readings do not run from paper to black in order. "
            "Add a GRAY column with each patch's percentage of black, or name its .ti1 or .ti2 with --patches."
        )
    steps = np.where(order.steps < 0, np.nan, order.steps)[np.argsort(rows)]
    if not (order.words or np.isnan(steps).any()):
        _refuse_a_patch_beside(measurements)
    fields = () if count is None else (table.fields[count.place],)
    return Steps((steps - np.nanmin(steps)) / (np.nanmax(steps) - np.nanmin(steps)), False, fields, EVEN + order.words)


def _refuse_a_patch_beside(measurements: Measurements) -> None:
    """With one patch more or less, every even step would be another."""
    table, lightness = measurements.table, measurements.lab[:, 0]
    field = fields_read(measurements)[0]
    reach = _NEXT_PATCH * np.abs(np.diff(lightness)).max()
    last_label = table.rows[-1][0]
    stands_apart = table.lines[-1] - table.lines[-2] > table.lines[1] - table.lines[0]
    if lightness[-1] < _DENSEST < lightness[-2] / 2 and (re.fullmatch(r"\D{3,}", last_label) or stands_apart):
        raise InputError(
            f"{table.name}, line {table.lines[-1]}: {quoted(last_label)} may be black, or a footer that gives its "
            "density. If it is a footer, remove it; if not, add a GRAY column with each patch's percentage of black."
        )
    for line, value in table.beside:
        nearest = lightness[0 if line < table.lines[0] else -1]
        outwards = np.sign(nearest - lightness.mean())
        beyond = outwards * (float(as_lightness(np.array([value]), field)[0]) - nearest)
        if -1 < beyond < reach and not (value.is_integer() and (lightness % 1).any() and field == "LAB_L"):
            raise InputError(
                f"{table.name}, line {line}: {value:g} may be another patch, or part of a title or footer. "
                "Write that line like the others, or remove it."
            )
