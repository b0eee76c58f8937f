"""A measured grey wedge: one averaged reading for each step."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inkd.arrays import BoolArray, FloatArray, IntArray
from inkd.curves._polarity import polarity_of
from inkd.curves.targets import Target
from inkd.errors import InputError
from inkd.formats.readings._choices import AmbiguousError, Choice
from inkd.formats.readings._patch_list import joined, list_beside
from inkd.formats.readings.account import ignored_columns, readings_in_words
from inkd.formats.readings.measurements import NO_HINTS, Hints, Measurements, fields_read, read_measurements
from inkd.formats.readings.steps import EVEN, Steps, find_steps

MAX_STEPS = 1024
_FEWEST_STEPS = 3
_LEAST_RANGE = 5.0
_FEWEST_GREYS, _NO_COLOUR = 5, 0.01
# Repeats needed to tell the noise, and how many of a step's own the whole wedge counts for.
_FEWEST_SPARE, _POOLED = 5, 4
# By --reverse and --negative.
_WAYS_ROUND = {
    (False, False): "an ordinary print, with greys that count from paper",
    (True, False): "an ordinary print, with greys that count from black",
    (False, True): "the print of a negative, with the negative's own greys",
    (True, True): "the print of a negative, with the greys of its positive",
}


@dataclass(frozen=True, eq=False)
class Wedge:
    """Steps in ascending blackness. `error` is the standard error of L*, NaN without repeats.

    `understood` says in one line how the file was read, and `is_reversed` whether --reverse turned it round.
    """

    blackness: FloatArray
    lab: FloatArray
    error: FloatArray
    notes: tuple[str, ...]
    understood: str = ""
    is_reversed: bool = False


def read_wedge(path: Path, *, reverse: bool = False, negative: bool = False, hints: Hints = NO_HINTS) -> Wedge:
    """`reverse` is for files whose grey column counts from black. In a `negative`'s print, most ink is lightest."""
    try:
        measurements, found = _with_steps(path, replace(hints, negative=negative))
    except AmbiguousError as doubt:
        raise AmbiguousError.between(doubt.question, [each.after(hints.columns) for each in doubt.choices]) from None
    table = measurements.table
    notes = [*table.notes, *ignored_columns(table, [*fields_read(measurements), *found.fields])]
    if conditions := table.keywords.get("CONDITIONS"):
        notes.append(f"{path} was measured in {conditions}; {measurements.condition} is used, unless --condition says")
    is_turned = reverse if found.is_directed else _starts_on_ink(found, measurements.lab[:, 0], negative)
    blackness = 1 - found.share if is_turned else found.share

    steps, step_of = np.unique(blackness.round(6), return_inverse=True)
    if len(steps) > MAX_STEPS:
        raise InputError(f"{path}: has {len(steps)} steps, past the limit of {MAX_STEPS}. Use a shorter wedge.")
    if found.words.startswith(EVEN):
        notes.append(f"{path} gives no grey values, so its {len(steps)} steps are taken as evenly spaced")
    if not found.is_directed:
        notes += _on_direction(str(path), is_turned, reverse, negative)
    lab = np.stack([_mean_by_step(column, step_of) for column in measurements.lab.T], axis=1)
    readings = measurements.lab[:, :1] if measurements.repeats is None else measurements.repeats
    ends = ("no ink", "most ink") if negative else ("paper", "black")
    first = ends[0] if steps[0] == 0 else f"blackness {100 * steps[0]:.3g}"
    last = ends[1] if steps[-1] == 1 else f"blackness {100 * steps[-1]:.3g}"
    understood = (
        f"{path}: {found.words}, {readings_in_words(measurements)}; {len(steps)} steps, from {first} at "
        f"L* {lab[0, 0]:.1f} to {last} at L* {lab[-1, 0]:.1f}; {'turned round' if is_turned else 'not turned round'}."
    )
    error = _standard_error(readings, step_of, lab[:, 0])
    return Wedge(steps, lab, error, tuple(notes), understood, reverse and found.is_directed)


def _with_steps(path: Path, hints: Hints) -> tuple[Measurements, Steps]:
    """Only the patches that are the wedge's. A list of the same name is taken if nothing else gives the steps."""
    measurements = read_measurements(path, hints)
    measurements = _greys_of(joined(measurements, hints.patches) if hints.patches else measurements)
    try:
        steps = find_steps(measurements, hints.repeats)
    except InputError as error:
        if hints.patches or "--patches" not in str(error) or not (listed := list_beside(path)):
            raise
        return _with_steps(path, replace(hints, patches=listed))
    if (is_filler := np.isnan(steps.share)).any():
        lines = sorted({measurements.table.lines[row] for row in np.flatnonzero(is_filler).tolist()})
        said = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}: taken for blank patches that fill the row"
        measurements = _only(measurements, ~is_filler, f"{path}, {said}, and left out")
    return measurements, replace(steps, share=steps.share[~is_filler])


def _greys_of(measurements: Measurements) -> Measurements:
    """Those of a colour chart, if they are enough for a wedge."""
    table = measurements.table
    if table.has("RGB_R", "RGB_G", "RGB_B"):
        values = np.stack([table.numbers(f"RGB_{band}", 0, 255) for band in "RGB"], axis=1)
        is_grey, levels = np.ptp(values, axis=1) <= _NO_COLOUR, values[:, 1]
    elif table.has("CMYK_C", "CMYK_M", "CMYK_Y", "CMYK_K"):
        values = np.stack([table.numbers(f"CMYK_{ink}", 0, 255) for ink in "CMYK"], axis=1)
        is_grey, levels = values[:, :-1].max(axis=1) <= _NO_COLOUR, values[:, -1]
    else:
        return measurements
    if is_grey.all() or len(np.unique(levels[is_grey])) < _FEWEST_GREYS or np.ptp(levels[is_grey]) < np.ptp(levels):
        return measurements
    note = (
        f"{table.name} is a colour chart, so only the {is_grey.sum()} greys among its {len(is_grey)} patches are used"
    )
    return _only(measurements, is_grey, note)


def _only(found: Measurements, is_kept: BoolArray, note: str) -> Measurements:
    table = replace(found.table._only(np.flatnonzero(is_kept).tolist()), notes=(*found.table.notes, note))
    repeats = None if found.repeats is None else found.repeats[is_kept]
    return Measurements(table, found.lab[is_kept], found.wavelengths, found.spectra[is_kept], repeats)


def _starts_on_ink(steps: Steps, lightness: FloatArray, negative: bool) -> bool:
    starts_dark = lightness[steps.share.argmin()] < lightness[steps.share.argmax()]
    return bool(starts_dark != negative)


def _on_direction(name: str, is_turned: bool, reverse: bool, negative: bool) -> list[str]:
    """For a file that does not say which end has the ink, so that the readings decide."""
    if negative:
        return []
    if is_turned:
        return [
            f"{name} begins at its darkest patch, so it was turned round to begin on paper. If it is the print of a "
            "negative, that is wrong: add --negative"
        ]
    if reverse:
        return [
            f"--reverse changes nothing, since the lightest patch of {name} is taken for paper in any order. If it is "
            "the print of a negative, add --negative"
        ]
    return []


def _standard_error(readings: FloatArray, step_of: IntArray, means: FloatArray) -> FloatArray:
    """`readings` is L*, with a row for each patch and NaN where one is missing."""
    is_read = ~np.isnan(readings)
    of_reading = np.broadcast_to(step_of[:, None], readings.shape)[is_read]
    repeats, scatter = np.bincount(of_reading), readings[is_read] - means[of_reading]
    if (spare := len(scatter) - len(means)) < _FEWEST_SPARE or (readings.shape[1] > 1 and not scatter.any()):
        return np.full(len(means), np.nan)
    pooled = np.sum(scatter**2) / spare
    # A step's own scatter counts for more as it has more repeats.
    variance = (np.bincount(of_reading, scatter**2) + _POOLED * pooled) / (repeats - 1 + _POOLED)
    return np.asarray(np.sqrt(variance / repeats))


def _mean_by_step(values: FloatArray, step_of: IntArray) -> FloatArray:
    known = np.bincount(step_of, ~np.isnan(values))
    return np.bincount(step_of, np.nan_to_num(values)) / np.where(known > 0, known, np.nan)


def upright(wedge: Wedge, target: Target, name: str) -> Wedge:
    """Mirrored if it is the print of a negative, so that it runs from paper to black, as it must."""
    first, last = wedge.lab[[0, -1], 0]
    if polarity_of(target).sign * (last - first) > _LEAST_RANGE:
        message = f"{name}: {_wrong_way(wedge, target.negative)}"
        choices = [
            Choice(_WAYS_ROUND[turned], dict(zip(("reverse", "negative"), turned, strict=True)))
            for turned in ((not wedge.is_reversed, target.negative), (wedge.is_reversed, not target.negative))
        ]
        raise AmbiguousError.between(f"{name}: its readings run the wrong way for its grey values.", choices, message)
    require_paper_to_black(wedge := replace(wedge, lab=target.as_printed(wedge.lab)), name)
    return wedge


def _wrong_way(wedge: Wedge, negative: bool) -> str:
    """In the file's own values, with the one change of flags that fits each cause."""
    ends = [-1, 0] if wedge.is_reversed else [0, -1]
    low, high = 100 * np.abs(wedge.blackness[ends] - wedge.is_reversed)
    first, last = wedge.lab[ends, 0]
    runs = f"L* {'rises' if last > first else 'falls'} from {first:.1f} at grey {low:.3g}% to {last:.1f} at {high:.3g}%"
    if negative and wedge.is_reversed:
        return f"{runs}, which is right for a negative's print as it stands. Leave out --reverse."
    if negative:
        return (
            f"{runs}, but in a negative's print more ink is lighter. If the grey values are those of the positive, "
            "add --reverse as well."
        )
    if wedge.is_reversed:
        return (
            f"{runs}. For an ordinary print, leave out --reverse. If it is the print of a negative, labelled like its "
            "positive, add --negative."
        )
    return (
        f"{runs}. If its grey values count from black, add --reverse. If it is the print of a negative, add --negative."
    )


def require_paper_to_black(wedge: Wedge, name: str) -> None:
    blackness, lightness = wedge.blackness, wedge.lab[:, 0]
    if len(blackness) < _FEWEST_STEPS or blackness[0] > 0 or blackness[-1] < 1:
        missing = "Paper is missing. " * bool(blackness[0] > 0) + "Black is missing. " * bool(blackness[-1] < 1)
        raise InputError(
            f"{name}: its {len(blackness)} steps run from blackness {100 * blackness[0]:g} to {100 * blackness[-1]:g}. "
            f"{missing}Measure at least {_FEWEST_STEPS}, including paper (0) and black (100)."
        )
    if lightness[-1] - lightness[0] > _LEAST_RANGE:
        raise InputError(
            f"{name}: L* rises from {lightness[0]:.1f} at blackness 0 to {lightness[-1]:.1f} at 100. "
            "Give each step as its percentage of black."
        )
    if lightness[0] - lightness[-1] < _LEAST_RANGE:
        raise InputError(
            f"{name}: paper and black are only {abs(lightness[0] - lightness[-1]):.1f} L* apart. "
            "Check that the readings are L*, not density; if they are densities, head their column DENSITY."
        )
