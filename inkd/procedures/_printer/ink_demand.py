"""Comparing inks between two papers. A paper takes them all more or less readily, so only their ratios can be told."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.columns import into_channels
from inkd.models.twin.model import Twin
from inkd.procedures._background import InkDemand

# Inks are compared at these distances from bare paper, in Lab. Lighter greys depend more on the paper's dot gain.
_DEPTHS = np.array([15.0, 25.0])
_RAMP = np.r_[0.0, np.geomspace(0.002, 1.0, 30)]
# Between papers, one grey's ratio to the others varies by this much: on one finish, and from matte to glossy. A toner's
# varies twice as much. From simulated printers, and the fits of Kuhlmann's tables 9.1 and 15.1.
_SAME_FINISH, _OTHER_FINISH, _TONER_TIMES = 0.06, 0.11, 2


def log_amounts_of(twin: Twin, most: float) -> dict[str, FloatArray]:
    """For each ink alone at each depth, or NaN if `most` ink does not get there."""
    found = {}
    for ink, alone in zip(twin.inks, into_channels(twin.inks, twin.channels), strict=True):
        lab = twin.lab(np.outer(most * _RAMP, alone))
        depth = np.maximum.accumulate(np.linalg.norm(lab - lab[0], axis=1))
        found[ink] = np.log(np.interp(_DEPTHS, depth, most * _RAMP, right=np.nan))
    return found


def log_strengths(mine: dict[str, FloatArray], other: InkDemand) -> dict[str, float]:
    """Each ink's next to the others', less the same on the other paper. Empty if there are no two to compare."""
    ratios = {ink: other.log_amounts[ink] - amounts for ink, amounts in mine.items() if ink in other.log_amounts}
    logs = {ink: float(np.nanmean(ratio)) for ink, ratio in ratios.items() if not np.isnan(ratio).all()}
    if len(logs) < 2:
        return {}
    # Of the two in the middle the stronger counts as typical, since inks fail far more often than they gain.
    typical = sorted(logs.values())[len(logs) // 2]
    return {ink: log - typical for ink, log in logs.items()}


def uncertainty_of(twin: Twin, ink: str, other: InkDemand) -> float:
    of_a_grey = _SAME_FINISH if other.is_same_finish else _OTHER_FINISH
    return of_a_grey if twin.inks[ink].is_grey else _TONER_TIMES * of_a_grey
