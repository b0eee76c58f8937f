"""A grey scale or a ColorChecker of known values, and finding it in a scan."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from inkd.arrays import BoolArray, FloatArray, Floats
from inkd.colour.checker import EDITIONS
from inkd.colour.lab import D50, L_STAR, xyz_to_lab
from inkd.errors import InputError
from inkd.formats.readings.measurements import read_measurements
from inkd.formats.scans import ScanImage, reduced
from inkd.sheets.scans.marks import Placement

_CHECKERS = {"colorchecker": "since November 2014", "colorchecker-2005": "before November 2014"}
_CHECKER_SHAPE = (6, 4)
# The nominal densities of Kodak's grey scales.
_KODAK, _KODAK_DENSITIES = "q13", 0.05 + 0.1 * np.arange(20)
_FEWEST_STEPS, _MOST_STEPS, _LEAST_RANGE = 6, 64, 50.0
# In millimetres: the cells in which flat areas are looked for, and the sides that such an area may have.
_CELL, _SIDES = 0.6, (2.5, 60.0)
# An edge is a change of so many times the usual one between cells, and of at least this much of the range. Each is
# tried, since the usual one is the paper's, which may be far rougher than the target.
_EDGE_TIMES, _LEAST_EDGE = (4.0, 2.0, 1.0, 0.5), 0.005
_MOST_AREAS, _NEIGHBOURS_TRIED = 150, 3
# In pitches: how far an area may be from its place in the grid, and how much of a patch is read.
_OFF_THE_GRID, _PATCH_SIDE = 0.2, 0.7
_LEAST_SHARE_FOUND, _LEAST_CORRELATION = 0.35, 0.93
# In L*: ways of laying the grid whose misfits are nearer than this are told apart by their edges.
_AS_GOOD_A_FIT = 0.15
_GREEN = 1


@dataclass(frozen=True, eq=False)
class Reference:
    """`lab` runs down each column of a grid of `shape`, columns first. Its a* and b* may be NaN."""

    name: str
    lab: FloatArray
    shape: tuple[int, int]


@dataclass(frozen=True, eq=False)
class _Way:
    """One way of laying a target's grid on the page."""

    centres: FloatArray
    pitch: float
    areas_met: int
    misfit: float


def is_named_reference(given: Path) -> bool:
    return str(given).lower() in (*_CHECKERS, _KODAK)


def read_reference(given: Path, folder: Path = Path()) -> Reference:
    """A known target by name, or a file with the readings of a grey scale from one end to the other."""
    if edition := _CHECKERS.get(str(given).lower()):
        return Reference("the ColorChecker", EDITIONS[edition], _CHECKER_SHAPE)
    if str(given).lower() == _KODAK:
        lab = xyz_to_lab(np.outer(10**-_KODAK_DENSITIES, D50))
        return Reference("the Kodak grey scale", lab, (len(lab), 1))
    lab = read_measurements(path := folder / given.expanduser()).lab
    steps = np.diff(lab[:, L_STAR])
    is_in_order = (steps < 0).all() or (steps > 0).all()
    if not (_FEWEST_STEPS <= len(lab) <= _MOST_STEPS and is_in_order and abs(steps.sum()) >= _LEAST_RANGE):
        raise InputError(
            f"{path}: is not a grey scale. Give the L* or density of {_FEWEST_STEPS} to {_MOST_STEPS} steps from "
            'white to black, in order; or write "colorchecker" or "q13".'
        )
    return Reference(f"the grey scale of {path.name}", lab, (len(lab), 1))


def find_reference(
    reference: Reference, image: ScanImage, placement: Placement, printed: FloatArray
) -> tuple[FloatArray, float] | None:
    """The centres of its patches on the page, and their side, in millimetres. `printed` spans the sheet's own."""
    factor = max(round(_CELL * placement.pixels_per_millimetre), 1)
    cells = np.sqrt(reduced(image.squares, factor))
    green = ndimage.uniform_filter(cells[..., _GREEN], 3)
    change = ndimage.morphological_gradient(cells, size=(3, 3, 1)).mean(axis=2)
    ways: list[_Way] = []
    for edge in {max(times * float(np.median(change)), _LEAST_EDGE) for times in _EDGE_TIMES}:
        flat = _flat_areas(change < edge, factor / placement.pixels_per_millimetre)
        areas = placement.on_page((flat + 0.5) * factor - 0.5)
        is_own = ((areas > printed.min(axis=0)) & (areas < printed.max(axis=0))).all(axis=1)
        for found, centres, pitch in _grids(areas[~is_own][:_MOST_AREAS], reference.shape):
            if image.holds(pixels := placement.in_pixels(centres)):
                values = ndimage.map_coordinates(
                    green, ((pixels + 0.5) / factor - 0.5).T[::-1], order=1, mode="nearest"
                )
                if np.ptp(values) and np.corrcoef(values, reference.lab[:, L_STAR])[0, 1] > _least_correlation(
                    reference
                ):
                    ways.append(_Way(centres, pitch, found, _misfit(values, reference)))
    if not ways:
        return None
    least = min(way.misfit for way in ways)
    best = max((way for way in ways if way.misfit < least + _AS_GOOD_A_FIT), key=lambda way: way.areas_met)
    return best.centres, _PATCH_SIDE * best.pitch


def _misfit(values: Floats, reference: Reference) -> float:
    """The r.m.s. L* that no smooth tone curve explains. A scale that is taken one step off correlates about as well as
    the right one, but its first step is then the paper or the card, which is out of line.
    """
    lightness = reference.lab[:, L_STAR]
    degree = min(len(values) // 3, 4)
    smooth = np.polynomial.Polynomial.fit(lightness, values, degree)
    return float(np.std(values - smooth(lightness)) * np.ptp(lightness) / np.ptp(values))


def _least_correlation(reference: Reference) -> float:
    """Green is a poorer guide to the lightness of colours."""
    return _LEAST_CORRELATION**3 if reference.shape == _CHECKER_SHAPE else _LEAST_CORRELATION


def _flat_areas(is_flat: BoolArray, millimetres: float) -> FloatArray:
    """Their centres as (x, y) in cells, the largest first."""
    labels, count = ndimage.label(is_flat)
    sides = np.sqrt(np.bincount(labels.ravel(), minlength=count + 1)) * millimetres
    kept = 1 + np.flatnonzero((sides[1:] > _SIDES[0]) & (sides[1:] < _SIDES[1]))
    kept = kept[np.argsort(-sides[kept], kind="stable")]
    return np.array(ndimage.center_of_mass(labels > 0, labels, kept), dtype=np.float64).reshape(-1, 2)[:, ::-1]


def _grids(areas: FloatArray, shape: tuple[int, int]) -> Iterator[tuple[int, FloatArray, float]]:
    """Ways to lay a grid over `areas`: how many of them it meets, its centres and its pitch."""
    wanted = np.array(list(product(*map(range, shape))))
    tried = set()
    for start in areas:
        for neighbour in areas[np.argsort(np.linalg.norm(areas - start, axis=1))[1 : 1 + _NEIGHBOURS_TRIED]]:
            origin, step, met = _lattice(areas @ (1, 1j), start @ (1, 1j), (neighbour - start) @ (1, 1j), shape)
            key = (round(origin.real + step.real * met[:, 0].mean()), round(step.real), round(step.imag), len(met))
            if len(met) < _LEAST_SHARE_FOUND * len(wanted) or key in tried:
                continue
            tried.add(key)
            for offset in product(*(range(1 - size, 1) for size in shape)):
                found = int(((met >= offset) & (met < np.add(offset, shape))).all(axis=1).sum())
                if found >= _LEAST_SHARE_FOUND * len(wanted):
                    grid = (origin + step * ((wanted + offset) @ (1, 1j))).reshape(shape)
                    for turned in (grid, grid[::-1], grid[:, ::-1], grid[::-1, ::-1]):
                        yield found, np.column_stack([turned.real.ravel(), turned.imag.ravel()]), abs(step)


def _lattice(
    points: NDArray[Any], origin: complex, step: complex, shape: tuple[int, int]
) -> tuple[complex, complex, FloatArray]:
    """A square lattice in the complex plane, grown from one step; and the places in it that `points` meet."""
    for reach in (2, 5, max(shape)):
        places = (points - origin) / step
        nearest = np.round(places)
        is_met = (np.abs(places - nearest) < _OFF_THE_GRID) & (np.abs(nearest) <= reach * np.sqrt(2))
        is_met &= np.abs(nearest.imag) < shape[1]
        origin, step = np.linalg.lstsq(np.column_stack([np.ones(is_met.sum()), nearest[is_met]]), points[is_met])[0]
    return origin, step, np.column_stack([nearest.real, nearest.imag])[is_met]
