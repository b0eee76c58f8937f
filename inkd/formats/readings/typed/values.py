"""What a column's numbers look like, whatever its heading."""

from collections.abc import Sequence

import numpy as np

from inkd.arrays import FloatArray
from inkd.formats.text import parse_number

FULL_SCALES = (1, 100, 255, 65535)
# A column is of numbers if this share of its filled cells are.
_MOSTLY = 0.6
# Readings may turn back by this share of their range and still run one way.
_MOST_BACKWARDS = 0.25
# In L*.
_LIGHTEST, _DARKEST_PAPER, _LEAST_RANGE = 110, 20, 5
_DENSEST, _DENSEST_PAPER = 5, 0.7
_ROUND_STEP = 2.5


def numbers_in(cells: Sequence[str]) -> FloatArray | None:
    """NaN for a cell that is no number, and None for a column of text."""
    values = np.array([parse_number(cell) for cell in cells], dtype=np.float64)
    filled = sum(map(bool, cells))
    return values if filled and (~np.isnan(values)).sum() >= _MOSTLY * filled else None


def has_percent_signs(cells: Sequence[str]) -> bool:
    return sum(cell.endswith("%") for cell in cells) > len(cells) / 2


def is_count(values: FloatArray) -> bool:
    """Whole numbers from 0 or 1 with none left out, in any order and perhaps repeated."""
    distinct = np.unique(values)
    return bool(len(distinct) > 2 and distinct[0] in (0, 1) and (np.diff(distinct) == 1).all())


def is_scale(values: FloatArray) -> bool:
    return bool(np.nanmin(values) == 0 and np.nanmax(values) in FULL_SCALES and len(np.unique(values)) > 2)


def is_round(values: FloatArray) -> bool:
    """As steps are, and readings hardly ever."""
    return bool((values % _ROUND_STEP == 0).all())


def may_be_lightness(values: FloatArray) -> bool:
    """No print is as dark as L* 0, but a column of steps starts there."""
    low, high = np.nanmin(values), np.nanmax(values)
    return bool(low > 0 and _DARKEST_PAPER <= high <= _LIGHTEST and (high - low > _LEAST_RANGE or len(values) == 1))


def may_be_density(values: FloatArray) -> bool:
    """If none is above one, they may as well be reflectances."""
    return bool(-0.1 <= np.nanmin(values) < _DENSEST_PAPER and 1 < np.nanmax(values) <= _DENSEST)


def is_straight(values: FloatArray, steps: FloatArray, within: float) -> bool:
    if len(np.unique(steps)) < 4 or np.isnan(values + steps).any():
        return False
    return bool(np.abs(values - np.polyval(np.polyfit(steps, values, 1), steps)).max() <= within)


def runs_with(steps: FloatArray, readings: FloatArray) -> bool:
    """Whether the readings go one way, on the whole, when put in the order of `steps`."""
    ordered = readings[np.argsort(steps, kind="stable")]
    direction = np.sign(ordered[0] - ordered[-1])
    return bool(
        np.ptp(steps) and direction and (direction * np.diff(ordered)).max() <= _MOST_BACKWARDS * np.ptp(ordered)
    )
