"""The order of readings that have no steps beside them: each patch read several times, the wedge read several times
over, or blank patches that fill its last row.
"""

from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.errors import InputError
from inkd.formats.readings._choices import AmbiguousError, Choice
from inkd.formats.readings.typed.values import runs_with

_MOST_REPEATS, _FEWEST_STEPS = 10, 3
# How far the readings move within a run of repeats, as a share of how far they do from run to run: surely repeats
# below the first, and surely none above the second.
_SURELY_REPEATS, _SURELY_NOT = 0.2, 0.45
# In L*: readings of one patch are this near on average, and passes over one wedge this near r.m.s.
_REPEATS_WITHIN, _PASSES_WITHIN = 1.2, 3.0
# In L*: a filler is this near to the bare end of the wedge.
_LIKE_THE_BARE_END = 2.0
# A stair has risers of at least this much L*, of which this share are followed by a tread of under a quarter of one.
_LEAST_RISER, _SHARE_OF_TREADS, _FEWEST_RISERS = 1.6, 0.6, 5


@dataclass(frozen=True, eq=False)
class Order:
    """`steps` numbers each reading's step, or is -1 for a filler. `words` say how often each was read."""

    steps: IntArray
    words: str = ""


def order_of(lightness: FloatArray, name: str, told: int) -> Order | None:
    """None if they are in no order. `told` is how often each patch was read running, if the user has said."""
    for passes in range(1, _MOST_REPEATS + 1):
        if len(lightness) % passes == 0 and (rounds := _as_passes(lightness.reshape(passes, -1))) is not None:
            in_order = lightness[: rounds.shape[1]][rounds[0] >= 0]
            running = _times_running(in_order, name, told)
            times = passes * running
            steps = np.where(rounds < 0, -1, rounds // running).ravel()
            return Order(steps, f", each read {times} times" * (times > 1))
    return None


def _as_passes(passes: FloatArray) -> IntArray | None:
    """Each reading's place in its wedge. A pass may run back the other way."""
    places = np.full(passes.shape, -1)
    first = passes[0][_without_fillers(passes[0])]
    for own, values in zip(places, passes, strict=True):
        kept = _without_fillers(values)
        wedge = values[kept]
        is_short = len(wedge) < (_FEWEST_STEPS if len(passes) > 1 else 2) or len(wedge) != len(first)
        if is_short or not runs_with(np.arange(len(wedge), dtype=np.float64), wedge) or _turns_back(wedge):
            return None
        way = 1 if (wedge[0] > wedge[-1]) == (first[0] > first[-1]) else -1
        if np.sqrt(np.mean((wedge[::way] - first) ** 2)) > _PASSES_WITHIN:
            return None
        own[kept] = np.arange(len(wedge))[::way]
    return places


def _turns_back(wedge: FloatArray) -> bool:
    """A wedge that was read there and back has small steps all the way."""
    return bool(abs(wedge[0] - wedge[-1]) < np.ptp(wedge) / 2)


def _without_fillers(values: FloatArray) -> slice:
    """Bare patches beyond the other end of the wedge, after one jump over most of its range."""
    jumps = np.flatnonzero(np.abs(np.diff(values)) > 0.75 * np.ptp(values))
    if len(jumps) != 1 or len(values) <= _FEWEST_STEPS:
        return slice(None)
    cut = int(jumps[0]) + 1
    if 2 * cut > len(values) and np.abs(values[cut:] - values[0]).max() < _LIKE_THE_BARE_END:
        return slice(cut)
    if 2 * cut < len(values) and np.abs(values[:cut] - values[-1]).max() < _LIKE_THE_BARE_END:
        return slice(cut, None)
    return slice(None)


def _times_running(lightness: FloatArray, name: str, told: int, so_far: int = 1) -> int:
    """Each of `lightness` is the mean of `so_far` readings already."""
    count = len(lightness)
    if told and (count % told or count // told < 2):
        raise InputError(f"{name}: its {count} readings are not {told} of each patch. Correct --repeats, or the file.")
    if told:
        return told
    possible = [times for times in range(2, _MOST_REPEATS + 1) if count % times == 0 and count >= times * _FEWEST_STEPS]
    shares = {times: _share_within_runs(lightness, times) for times in possible}
    if sure := min((times for times in possible if shares[times] < _SURELY_REPEATS), key=shares.__getitem__, default=0):
        return sure * _times_running(lightness.reshape(-1, sure).mean(axis=1), name, 0, sure * so_far)
    if unsure := [times for times in possible if shares[times] < _SURELY_NOT]:
        ways = [(count // times, times * so_far) for times in (*unsure, 1)]
        choices = [
            Choice(f"{steps} steps, each read {times} time{'s' * (times > 1)}", {"repeats": times})
            for steps, times in ways
        ]
        raise AmbiguousError.between(f"{name}: its {count * so_far} readings may hold repeats of each patch.", choices)
    if _is_a_stair(lightness):
        raise InputError(
            f"{name}: its patches seem to have been read several times each, but not equally often. Add a GRAY column "
            "with each reading's percentage of black."
        )
    return 1


def _share_within_runs(lightness: FloatArray, times: int) -> float:
    """Noise goes both ways, and so hardly counts."""
    runs = lightness.reshape(-1, times)
    within, between = np.diff(runs, axis=1), runs[1:, 0] - runs[:-1, -1]
    if np.abs(within).mean() > _REPEATS_WITHIN or not between.mean():
        return np.inf
    return float(abs(within.mean() / between.mean()))


def _is_a_stair(lightness: FloatArray) -> bool:
    moves = np.abs(np.diff(lightness))
    risers = np.flatnonzero(moves[:-1] > _LEAST_RISER)
    return len(risers) >= _FEWEST_RISERS and bool(np.mean(moves[risers + 1] < moves[risers] / 4) > _SHARE_OF_TREADS)
