"""What a column of readings may be, weighed by its heading, its numbers, and what a print can look like.

Each weight is about how often files are so. They need only be right within a factor of a few, since a quantity is
taken only if it outweighs every other many times over.
"""

import re
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.formats.readings.typed import values as look
from inkd.formats.readings.typed.columns import READING_FIELDS, Column, as_lightness
from inkd.formats.readings.typed.headings import _is_of_a_scan, _rules_out_lightness, channel_of, kind_of

CLEARLY_BEST = 20.0
# How much a word in a heading adds, and what it leaves of the quantities that it speaks against.
_NAMED, _HINTED, _DENIED = 1000.0, 30.0, 1e-3
# The share of files that run from paper to black.
_IN_THE_USUAL_ORDER = 0.8
# Below this, the readings are of no print.
_LEAST_LIKENESS = 1e-9
# In L*.
_LEAST_RANGE, _DARKEST_PAPER, _LIGHTEST_PAPER = 5.0, 20.0, 110.0
_NUDGE = 1e-4


@dataclass(frozen=True)
class _Quantity:
    """`is_rising` if its values rise with the ink. `whole` is the share of files that have no decimals."""

    words: str
    weight: float
    span: tuple[float, float]
    is_rising: bool
    whole: float


_QUANTITIES = {
    "L": _Quantity("L*", 1.0, (0.0, 110.0), False, 0.2),
    "density": _Quantity("densities", 1.0, (-0.1, 5.0), True, 1e-4),
    "reflectance": _Quantity("reflectances (Y)", 0.15, (0.0, 110.0), False, 0.1),
    "hundredths": _Quantity("densities in hundredths", 0.2, (-10.0, 400.0), True, 0.999),
    "scan": _Quantity("a scan's RGB or grey values", 0.2, (0.0, 65535.0), False, 0.9),
    "scan%": _Quantity("a scan's K%", 0.2, (0.0, 100.0), True, 0.95),
}


@dataclass(frozen=True)
class Way:
    """A column taken as a `quantity`. `likeness` is to a print, and `weight` is beside the column's other ways.

    One that `needs_a_word` goes against its heading, and is never taken unasked.
    """

    column: Column
    quantity: str
    likeness: float
    weight: float
    needs_a_word: bool

    @property
    def words(self) -> str:
        lightness = self.column.lightness(self.quantity)
        ends = f"paper at L* {np.nanmax(lightness):.0f} and black at {np.nanmin(lightness):.0f}"
        return f"{_QUANTITIES[self.quantity].words}, with {ends}"


@dataclass(frozen=True, eq=False)
class Setting:
    """What the rest of the file says. `steps` rise with the ink if they `are_directed`, or else in the usual file."""

    steps: FloatArray
    are_directed: bool
    is_negative: bool
    title: str
    scale: str


def ways_of(column: Column, setting: Setting, *, has_tones: bool) -> list[Way]:
    """The weightiest first. With `has_tones`, a* and b* seem to stand beside it."""
    values, by_words = column.numbers, _weights_by_words(column, setting)
    is_whole, ways = not (values % 1).any(), []
    for name, quantity in _QUANTITIES.items():
        if values.min() < quantity.span[0] or values.max() > quantity.span[1] or not by_words[name]:
            continue
        likeness, per_unit = _likeness(column, name, setting)
        weight = quantity.weight * by_words[name] * (quantity.whole if is_whole else 1 - quantity.whole)
        weight *= _by_direction(column, quantity, setting) * (_NAMED if has_tones and name == "L" else 1)
        if likeness > _LEAST_LIKENESS:
            ways.append(Way(column, name, likeness, weight * likeness * per_unit, by_words[name] < 1))
    return sorted(ways, key=lambda way: -way.weight)


def _weights_by_words(column: Column, setting: Setting) -> dict[str, float]:
    heading, weights = column.heading, dict.fromkeys(_QUANTITIES, 1.0)
    if setting.scale:
        meant = ("L",) if setting.scale == "L" else ("density", "hundredths")
        return {name: float(name in meant) for name in weights}
    if "density" in (column.kind, column.kind or kind_of(setting.title)):
        others = _DENIED if column.kind else 1 / _HINTED
        return {name: 1.0 if name in ("density", "hundredths") else others for name in weights}
    is_in_percent = "%" in heading or look.has_percent_signs(column.cells)
    says_k, says_y = column.kind == "ink", channel_of(heading) == "Y" or bool(re.search(r"\bY\b|(?i:lumin)", heading))
    if _is_of_a_scan(heading) or re.search("(?i)gr[ae]y|grau|gris|grigio", heading):
        weights["scan"] *= _HINTED
        weights["scan%"] *= _NAMED if is_in_percent else 1
    weights["scan%"] *= _NAMED if says_k else 1
    weights["reflectance"] *= _NAMED if says_y and is_in_percent else _HINTED if says_y else 1
    if is_in_percent or says_k or (_rules_out_lightness(heading) and not says_y):
        weights |= dict.fromkeys(("density", "hundredths", "scan"), _DENIED) | {"L": 1 / _HINTED}
    elif kind_of(setting.title) == "L" and not column.kind:
        weights["L"] *= _HINTED
    return weights


def _by_direction(column: Column, quantity: _Quantity, setting: Setting) -> float:
    assert column.values is not None
    both = ~np.isnan(column.values + setting.steps)
    if not (setting.are_directed and both.sum() > 1 and look.runs_with(setting.steps[both], column.values[both])):
        return 1.0
    steps, values = setting.steps[both], column.values[both]
    rises = values[steps.argmax()] > values[steps.argmin()]
    return _IN_THE_USUAL_ORDER if rises == (quantity.is_rising != setting.is_negative) else 1 - _IN_THE_USUAL_ORDER


def _likeness(column: Column, name: str, setting: Setting) -> tuple[float, float]:
    """The density of prints with this paper, middle and black in L*; and the L* of a unit of each, multiplied."""
    values = np.array([column.numbers.min(), _middle(column, setting), column.numbers.max()])
    lightness = as_lightness(values, READING_FIELDS[name])
    nudge = _NUDGE * max(values.max(), _NUDGE) * np.array([1, 1, -1])
    per_unit = float(np.prod(np.abs((as_lightness(values + nudge, READING_FIELDS[name]) - lightness) / nudge)))
    black, middle, paper = np.sort(lightness)
    if paper - black < _LEAST_RANGE:
        return (_LEAST_LIKENESS * 2 if name == "L" and paper > _DARKEST_PAPER else 0.0), per_unit
    is_scanned = name.startswith("scan")
    of_ends = _paper_likeness(paper, is_scanned, setting.is_negative) * _black_likeness(black, setting.is_negative)
    return of_ends * _middle_likeness((paper - middle) / (paper - black), setting.is_negative) / (
        paper - black
    ), per_unit


def _middle(column: Column, setting: Setting) -> float:
    """The reading half way along the wedge."""
    assert column.values is not None
    both = ~np.isnan(column.values + setting.steps)
    steps, values = setting.steps[both], column.values[both]
    if len(steps) < 3 or not look.runs_with(steps, values):
        return float(np.median(column.numbers))
    order = np.argsort(steps, kind="stable")
    return float(np.interp((steps.min() + steps.max()) / 2, steps[order], values[order]))


def _bell(value: float, mean: float, below: float, above: float) -> float:
    """A normal density with another standard deviation on each side."""
    deviation = (value - mean) / (below if value < mean else above)
    return float(np.exp(-0.5 * deviation**2) * np.sqrt(2 / np.pi) / (below + above))


def _paper_likeness(paper: float, is_scanned: bool, is_negative: bool) -> float:
    """Inkjet papers lie close together. A scanner's exposure, or a coating's stain, spreads them."""
    if not _DARKEST_PAPER <= paper <= _LIGHTEST_PAPER:
        return 0.0
    usual = _bell(paper, 95.0, 3.5, 3.0) if is_scanned else _bell(paper, 95.3, 4.0 if is_negative else 2.6, 1.6)
    return 0.98 * usual + 0.02 * _bell(paper, 92.0, 8.0, 4.0) + 1e-6


def _black_likeness(black: float, is_negative: bool) -> float:
    """From glossy to matte, and on to a weak contact print. A ramp of a light ink may end anywhere."""
    lightest, spread = (35.0, 6.0) if is_negative else (26.0, 3.5)
    beyond = max((2.5 - black) / 0.8, (black - lightest) / spread, 0.0)
    return float(0.95 * np.exp(-0.5 * beyond**2) / (lightest + spread) + 0.05 / 90 * (black > 1) + 1e-6)


def _middle_likeness(darkening: float, is_negative: bool) -> float:
    """`darkening` is the share of the whole that half the ink gives. A raw ink gives more than a curve does."""
    usual = _bell(darkening, 0.52, 0.2, 0.2) if is_negative else _bell(darkening, 0.52, 0.11, 0.13)
    return 0.9 * usual + 0.1
