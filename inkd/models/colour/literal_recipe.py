"""Zuffi and Schettini's own steps to their model: measured primaries, then n, dot gains and black gain from ramps."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from inkd._actions import DESIGN_LITERAL_CHART
from inkd.arrays import FloatArray, IntArray
from inkd.colour.difference import delta_e76
from inkd.errors import InputError
from inkd.models.colour.halftone import RGB, DotGain, Halftone
from inkd.models.colour.neugebauer import mix

# The cyan, magenta and yellow of each solid, which has a ramp from the paper.
_SOLIDS = {"cyan": (1, 0, 0), "magenta": (0, 1, 0), "yellow": (0, 0, 1), "black": (1, 1, 1)}
_SOLIDS |= {"red": (0, 1, 1), "green": (1, 0, 1), "blue": (1, 1, 0)}
_INKS, _SECONDARIES = ("cyan", "magenta", "yellow", "black"), ("red", "green", "blue")
_PAPER, _BLACK = (0, 0, 0), _SOLIDS["black"]
_N_TRIED, _BLACKS_TRIED = np.arange(10, 201) / 10, np.linspace(0.0, 1.0, 401)
# A quartic that keeps both ends has three terms.
_FEWEST_STEPS, _STEPS = 3, 12
# In device values: rounding to 8 bits stays within this.
_ON_THE_RAMP = 0.005


def literal_chart() -> FloatArray:
    """The inks (patches, 3) of all the ramps that the recipe needs."""
    shares = np.linspace(0.0, 1.0, _STEPS + 1)[:, None]
    ends = [(_PAPER, solid) for solid in _SOLIDS.values()] + [(_SOLIDS[ink], _BLACK) for ink in _INKS[:3]]
    return np.unique(np.vstack([start + shares * np.subtract(end, start) for start, end in ends]), axis=0)


def fit_literally(
    device: FloatArray,
    reflectance: FloatArray,
    lab_of: Callable[[FloatArray], FloatArray],
    *,
    black_gain: bool,
    overprinted: tuple[FloatArray, FloatArray] | None = None,
) -> Halftone:
    """For distinct RGB patches. Those that are `overprinted` had black printed over them in a second pass.

    Without any, black stands for each colour under black.
    """
    corners = {cmy: reflectance[_solid(device, name, cmy)] for name, cmy in {"white": _PAPER, **_SOLIDS}.items()}
    under_black = dict.fromkeys(corners, corners[_BLACK])
    for name, cmy in _SOLIDS.items():
        if overprinted and cmy != _BLACK:
            under_black[cmy] = overprinted[1][_solid(overprinted[0], f"{name} under black, in --overprints", cmy)]
    in_order = [(q & 1, q >> 1 & 1, q >> 2 & 1) for q in range(8)]
    primaries = np.array([solids[cmy] for solids in (corners, under_black) for cmy in in_order])
    ramps = {name: _ramp(device, f"white to {name}", _PAPER, cmy) for name, cmy in _SOLIDS.items()}
    of_inks, no_gain = np.concatenate([ramps[ink][0] for ink in _INKS]), DotGain.none(RGB)

    def mean_error(n: float) -> float:
        predicted = Halftone(n, no_gain, primaries ** (1 / n)).reflectance(device[of_inks])
        return float(delta_e76(lab_of(reflectance[of_inks]), lab_of(predicted)).mean())

    n = float(min(_N_TRIED, key=mean_error))

    def dot_gain(name: str) -> FloatArray:
        (rows, amounts), paper = ramps[name], corners[_PAPER] ** (1 / n)
        contrast = corners[_SOLIDS[name]] ** (1 / n) - paper
        return _quartic(amounts, (reflectance[rows] ** (1 / n) - paper) @ contrast / (contrast @ contrast + 1e-12))

    inks, secondaries = (np.array([dot_gain(name) for name in names]) for names in (_INKS, _SECONDARIES))
    model = Halftone(n, replace(no_gain, inks=inks, secondaries=secondaries), primaries ** (1 / n))
    if not black_gain:
        return model
    return replace(model, gain=replace(model.gain, black=_black_gain(model, device, reflectance)))


def _black_gain(model: Halftone, device: FloatArray, reflectance: FloatArray) -> FloatArray:
    """Eq. 10: the black that the model needs for each patch of the ramps to black, less the black that was sent."""
    ramps = [_ramp(device, f"{ink} to black", _SOLIDS[ink], _BLACK) for ink in _INKS[:3]]
    rows, sent = (np.concatenate(parts) for parts in zip(*ramps, strict=True))
    covered_by_black = model.gain.coverage(np.outer(1 - _BLACKS_TRIED, np.ones(3)))[3]
    needed = []
    for row in rows:
        coverage = np.tile(model.gain.coverage(device[[row]]), len(_BLACKS_TRIED))
        coverage[3] = covered_by_black
        misses = mix(model.primaries, coverage).T ** model.n - reflectance[row]
        needed.append(_BLACKS_TRIED[np.square(misses).sum(axis=1).argmin()])
    return _quartic(sent, np.array(needed))


def _quartic(sent: FloatArray, found: FloatArray) -> FloatArray:
    """In the terms of `DotGain`."""
    terms = (sent * (1 - sent))[:, None] * (2 * sent[:, None] - 1) ** np.arange(3)
    return np.linalg.lstsq(terms, found - sent)[0].astype(np.float64)


def _solid(device: FloatArray, name: str, cmy: tuple[int, ...]) -> int:
    if (away := np.abs(1 - device - cmy).max(axis=1)).min() > _ON_THE_RAMP:
        raise _lacking(f"a patch of pure {name}")
    return int(away.argmin())


def _ramp(device: FloatArray, name: str, start: tuple[int, ...], end: tuple[int, ...]) -> tuple[IntArray, FloatArray]:
    """The patches between two solids, and how far along each is."""
    way, inks = np.subtract(end, start), 1 - device - start
    along = inks @ way / (way @ way)
    is_on = np.abs(inks - np.outer(along, way)).max(axis=1) <= _ON_THE_RAMP
    if len(rows := np.flatnonzero(is_on & (np.abs(along - 0.5) < 0.5 - _ON_THE_RAMP))) < _FEWEST_STEPS:
        raise _lacking(f"{_FEWEST_STEPS} steps from {name}")
    return rows, along[rows]


def _lacking(what: str) -> InputError:
    return InputError(f"--literal needs {what}. {DESIGN_LITERAL_CHART} designs a chart that has them all.")
