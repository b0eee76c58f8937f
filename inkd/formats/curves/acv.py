"""Photoshop's .acv: for each of several curves, up to 16 points of output and input with a natural spline through."""

import numpy as np
from scipy.interpolate import CubicSpline

from inkd.arrays import FloatArray, IntArray
from inkd.errors import InputError

_LEVELS = np.arange(256.0)
_WORD = np.dtype(">u2")
_VERSIONS, _VERSION_WRITTEN = (1, 4), 4
# Photoshop writes the composite curve, and one for each of four channels.
_CHANNELS = 4
_UNCHANGED = (2, 0, 0, 255, 255)
_MOST_POINTS, _MOST_POINTS_READ, _CLOSEST_INPUTS = 16, 19, 4
# In levels: the error at which no point is added, and the moves by which points are improved.
_NEAR_ENOUGH, _MOVES = 0.5, (16, 4, 2, 1)
# Errors are summed to this power, so that the worst counts most.
_POWER = 6


def parse_acv(content: bytes, name: str) -> FloatArray:
    """(256, 3): what each level of grey becomes in red, green and blue, from 0 for black to 1."""
    words = np.frombuffer(content[: len(content) // 2 * 2], _WORD).astype(np.int64)
    if len(words) < 2 or words[0] not in _VERSIONS or not words[1]:
        raise InputError(f"{name}: is not a Photoshop curve. Save it again from the Curves dialogue, as a preset.")
    # Version 1 says with a bit for each curve whether it is there.
    slots = range(words[1]) if words[0] == _VERSION_WRITTEN else [bit for bit in range(16) if words[1] >> bit & 1]
    curves, start = {}, 2
    for slot in slots[: 1 + _CHANNELS]:
        count = int(words[start]) if start < len(words) else 0
        values = words[start + 1 : start + 1 + 2 * count]
        is_whole = 2 <= count <= _MOST_POINTS_READ and len(values) == 2 * count
        if not is_whole or values.max() > _LEVELS[-1] or (np.diff(values[1::2]) <= 0).any():
            raise InputError(f"{name}, byte {2 * start}: curve {slot + 1} is cut short or damaged. Save it again.")
        curves[slot], start = _through(values.reshape(count, 2)[:, ::-1]), start + 1 + 2 * count
    colours = [curves.get(slot, _LEVELS) for slot in ((1, 2, 3) if max(curves) > 1 else (1, 1, 1))]
    levels = np.stack([np.interp(own, _LEVELS, curves.get(0, _LEVELS)) for own in colours], axis=1)
    return np.asarray(levels / _LEVELS[-1])


def format_acv(values: FloatArray) -> bytes:
    """`values` is what each of 256 levels becomes, rising from 0 to 1."""
    points = _best_points(values * _LEVELS[-1])
    words = [_VERSION_WRITTEN, 1 + _CHANNELS, len(points), *points[:, ::-1].ravel(), *_UNCHANGED * _CHANNELS]
    return np.array(words, _WORD).tobytes()


def levels_off(values: FloatArray, wanted: FloatArray) -> FloatArray:
    """How far each level is from the one that `wanted` turns into the same value. That is what shows in the print."""
    return np.asarray(np.abs(np.interp(values, wanted, _LEVELS) - _LEVELS))


def _through(points: IntArray) -> FloatArray:
    inputs, outputs = points.T
    spline = CubicSpline(inputs, outputs, bc_type="natural")
    return np.asarray(np.clip(spline(np.clip(_LEVELS, inputs[0], inputs[-1])), 0.0, _LEVELS[-1]))


def _best_points(wanted: FloatArray) -> IntArray:
    """Rows of input and output. Each is added where the error is worst, and then all are nudged."""
    rounded = np.rint(wanted).astype(np.int64)
    points = np.array([[0, rounded[0]], [len(wanted) - 1, rounded[-1]]])
    while len(points) < _MOST_POINTS and (errors := levels_off(_through(points), wanted)).max() > _NEAR_ENOUGH:
        is_free = np.abs(_LEVELS[:, None] - points[:, 0]).min(axis=1) >= _CLOSEST_INPUTS
        level = int(np.where(is_free, errors, -1.0).argmax())
        added = np.insert(points, np.searchsorted(points[:, 0], level), [level, rounded[level]], axis=0)
        points = _nudged(added, wanted)
    return points


def _nudged(points: IntArray, wanted: FloatArray) -> IntArray:
    def cost(trial: IntArray) -> float:
        is_inside = trial[0, 0] == 0 and trial[-1, 0] == _LEVELS[-1] and 0 <= trial.min() <= trial.max() <= _LEVELS[-1]
        if not is_inside or np.diff(trial[:, 0]).min() < _CLOSEST_INPUTS:
            return np.inf
        return float(np.sum(levels_off(_through(trial), wanted) ** _POWER))

    least = cost(points)
    for size in _MOVES:
        for index in range(len(points)):
            for way in (-size, size):
                level = int(np.clip(points[index, 0] + way, 0, _LEVELS[-1]))
                for moved in (points[index] + [0, way], points[index] + [way, 0], [level, round(wanted[level])]):
                    trial = points.copy()
                    trial[index] = moved
                    if (found := cost(trial)) < least:
                        points, least = trial, found
    return points
