"""A measured grey wedge: one averaged reading for each step."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.curves.targets import Target
from inkd.errors import InputError
from inkd.formats.readings.measurements import NO_HINTS, Hints, Measurements, read_measurements, stated_blackness

MAX_STEPS = 1024
_FEWEST_STEPS = 3
_LEAST_RANGE = 5.0
_MOST_CHROMA_IN_A_GREY = 35


@dataclass(frozen=True, eq=False)
class Wedge:
    """Steps in ascending blackness. `error` is the standard error of L*, NaN without repeats."""

    blackness: FloatArray
    lab: FloatArray
    error: FloatArray
    notes: tuple[str, ...]


def read_wedge(path: Path, *, reverse: bool = False, negative: bool = False, hints: Hints = NO_HINTS) -> Wedge:
    """`reverse` is for files whose grey column counts from black. In a `negative`'s print, most ink is lightest."""
    measurements = read_measurements(path, hints)
    blackness, notes = stated_blackness(measurements), []
    if conditions := measurements.table.keywords.get("CONDITIONS"):
        notes.append(f"{path} was measured in {conditions}; {measurements.condition} is used, unless --condition says")
    is_told_by_lightness = blackness is None or measurements.table.has("LEVEL_FROM_EITHER_END")
    if blackness is None:
        blackness = _even_steps(measurements)
        notes.append(f"{path} gives no grey values, so its {len(blackness)} steps are taken as evenly spaced")
    if negative if is_told_by_lightness else reverse:
        blackness = 1 - blackness

    steps, step_of, repeats = np.unique(blackness.round(6), return_inverse=True, return_counts=True)
    if len(steps) > MAX_STEPS:
        raise InputError(f"{path}: has {len(steps)} steps, past the limit of {MAX_STEPS}. Use a shorter wedge.")
    lab = np.stack([_mean_by_step(column, step_of) for column in measurements.lab.T], axis=1)
    error = np.full(len(steps), np.nan)
    if (spare := len(blackness) - len(steps)) >= 5:
        scatter = measurements.lab[:, 0] - lab[step_of, 0]
        pooled = np.sum(scatter**2) / spare
        # A step's own scatter counts for more as it has more repeats.
        variance = (np.bincount(step_of, scatter**2) + 4 * pooled) / (repeats - 1 + 4)
        error = np.sqrt(variance / repeats)
    return Wedge(steps, lab, error, tuple(notes))


def _mean_by_step(values: FloatArray, step_of: IntArray) -> FloatArray:
    known = np.bincount(step_of, ~np.isnan(values))
    return np.bincount(step_of, np.nan_to_num(values)) / np.where(known > 0, known, np.nan)


def _even_steps(measurements: Measurements) -> FloatArray:
    table, lightness = measurements.table, measurements.lab[:, 0]
    chroma = np.nan_to_num(np.hypot(measurements.lab[:, 1], measurements.lab[:, 2]))
    if chroma.max() > _MOST_CHROMA_IN_A_GREY:
        raise InputError(
            f"{table.name}, line {table.lines[int(chroma.argmax())]}: this patch is strongly coloured, "
            "so the file is not a grey wedge. Measure a grey step wedge."
        )
    for field in table.fields:
        if field in ("STEP", "INPUT", "PERCENT", "%", "PATCH", "LEVEL"):
            gaps = np.diff(table.numbers(field, 0, 65535))
            if len(gaps) and np.ptp(gaps) > 0.2 * np.abs(gaps).mean():
                raise InputError(
                    f"{table.name}: the {field} column is uneven, so it may hold the grey values. "
                    "If it is the percentage of black, name it GRAY."
                )
    direction = np.sign(lightness[0] - lightness[-1])
    backwards = direction * np.diff(lightness)
    if direction == 0 or backwards.max() > 0.25 * np.ptp(lightness):
        raise InputError(
            f"{table.name}: has no grey values, and its readings do not run from paper to black in order. "
            "Add a GRAY column with each patch's percentage of black."
        )
    return np.linspace(0.0, 1.0, len(lightness))[:: int(direction)]


def upright(wedge: Wedge, target: Target, name: str) -> Wedge:
    """Mirrored if it is the print of a negative, so that it runs from paper to black, as it must."""
    require_paper_to_black(wedge := replace(wedge, lab=target.as_printed(wedge.lab)), name)
    return wedge


def require_paper_to_black(wedge: Wedge, name: str) -> None:
    blackness, lightness = wedge.blackness, wedge.lab[:, 0]
    if len(blackness) < _FEWEST_STEPS or blackness[0] > 0 or blackness[-1] < 1:
        raise InputError(
            f"{name}: its {len(blackness)} steps run from blackness {100 * blackness[0]:g} to {100 * blackness[-1]:g}. "
            f"Measure at least {_FEWEST_STEPS}, including paper (0) and black (100)."
        )
    if lightness[-1] - lightness[0] > _LEAST_RANGE:
        raise InputError(
            f"{name}: L* rises from {lightness[0]:.1f} at blackness 0 to {lightness[-1]:.1f} at 100. If its grey "
            "values count from black, switch --reverse. If it is the print of a negative, switch --negative."
        )
    if lightness[0] - lightness[-1] < _LEAST_RANGE:
        raise InputError(
            f"{name}: paper and black are only {abs(lightness[0] - lightness[-1]):.1f} L* apart. "
            "Check that the LAB_L column holds L*, not density."
        )
