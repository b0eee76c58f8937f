"""How far a curve has truly drifted and where it is heading, with this printer's noise averaged out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import LIGHTNESS_OFFSET
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, ROWS
from inkd.models.drift.trend import follow
from inkd.models.twin._slopes import flow_slopes
from inkd.models.twin.model import Twin
from inkd.models.twin.residual import PAPERS_ROOT, SHEET_ERROR
from inkd.procedures.design.wedge import CHECK_ROWS
from inkd.procedures.faults.clogs import judged_axes
from inkd.procedures.records import Plan
from inkd.procedures.verdicts.tolerance import as_errors, judge

_DRAWS = 600
# Changes that are not those of ink flow, at each step, in readings' errors.
# Any larger, and these many patterns that hardly move would set the pace that the filter learns for flow.
_OTHER_CHANGES = 0.12
# The twin is somewhat surer of the levels between a check's steps than it has cause to be.
_UNSEEN_MARGIN = 1.3
# A curve with this share of its tolerance to spare is sound: correcting it would waste a sheet.
_TO_SPARE = 0.25
# A curve released close to its tolerance must have moved by this share of it, or nothing could be gained.
_LEAST_MOVE = 0.1
# But one that misses today's aims by more than this many tolerances is out, whether it has moved or not.
_FURTHEST_LIMIT = 1.25
_BETWEEN = np.array([np.interp(np.arange(ROWS), CHECK_ROWS, pick) for pick in np.eye(len(CHECK_ROWS))]).T
# In Lab: no patch is read better than this.
_LEAST_NOISE = 0.06
# The instrument's calibration, in readings' errors.
_CALIBRATION_ERROR = 1.5
_LEAST_SLOPE = 1e-9


@dataclass(frozen=True, eq=False)
class Outlook:
    """`errors` and `noise` are the worst in L*, a* and b*, and zero where that is not judged.

    `chance` is the probability that the curve is out of tolerance by now, and `chance_sound` that it is well inside.
    """

    errors: FloatArray
    noise: FloatArray
    chance: float
    weeks_left: float
    chance_sound: float = 0.0


def look_ahead(
    profile: Profile,
    twin: Twin,
    plan: Plan,
    spells: Sequence[tuple[FloatArray, FloatArray]],
    error: float = 0.0,
    steps: Sequence[bool] = (),
    noise_guess: float = 1.0,
) -> Outlook:
    """Each spell has its checks' weeks since release, and their changes in Lab (checks, steps, 3) since then.

    `error` is that of a second instrument, in Lab. `steps` and `noise_guess` are as `follow` takes them.
    """
    amounts, axes = plan.quad.amounts, judged_axes(profile)
    flows = SHEET_ERROR * flow_slopes(twin, amounts)[axes]
    read = np.hypot(np.maximum(twin.noise[axes], _LEAST_NOISE) / np.sqrt(2), error)
    # The instrument's calibration moves every step alike.
    tile = np.eye(len(axes))[:, None] * (read[:, None, None] * (plan.expected[:, :1] + LIGHTNESS_OFFSET) / PAPERS_ROOT)
    other = _OTHER_CHANGES * np.kron(np.diag(read), _BETWEEN).reshape(len(axes), ROWS, -1)
    ways = np.concatenate([flows, _CALIBRATION_ERROR * tile, other], axis=2)
    seen = (ways[:, CHECK_ROWS] / read[:, None, None]).reshape(-1, ways.shape[2])
    patterns, sizes, mixes = np.linalg.svd(seen, full_matrices=False)

    def in_patterns(changes: FloatArray) -> FloatArray:
        return np.asarray((changes[..., axes] / read).swapaxes(1, 2).reshape(len(changes), -1) @ patterns)

    trend = follow([(weeks, in_patterns(changes)) for weeks, changes in spells], sizes, steps, noise_guess)
    shapes = as_errors(profile, plan.expected, ways @ (mixes.T / sizes))

    # The twin knows the released curve at every level, and its uncertainty at those between the steps.
    released, spread = judge(profile, BLACKNESS, plan.expected), twin.spread(amounts)[axes]
    start = np.stack([released.lightness_error, released.a_error, released.tone_error])[axes]
    unseen = (spread - _BETWEEN @ spread[:, CHECK_ROWS]) @ np.random.default_rng(1).normal(
        size=(spread.shape[2], _DRAWS)
    )
    tolerance = np.array([profile.tolerance.lightness, profile.tolerance.tone, profile.tolerance.tone])[axes, None]
    limit = np.clip(np.abs(start) + _LEAST_MOVE * tolerance, tolerance, _FURTHEST_LIMIT * tolerance)
    drawn = np.abs(start[..., None] + shapes @ trend.draws(_DRAWS, mixes).T + _UNSEEN_MARGIN * unseen)
    is_out = (drawn > limit[..., None]).any(axis=(0, 1))
    is_sound = ~(drawn > (limit - _TO_SPARE * tolerance)[..., None]).any(axis=(0, 1))

    now, slope = start + shapes @ trend.level, shapes @ trend.slope
    left = np.nan_to_num((limit - np.sign(slope) * now) / (np.abs(slope) + _LEAST_SLOPE), nan=np.inf)
    errors, noise = np.zeros((2, 3))
    errors[axes] = np.nan_to_num(np.abs(now)).max(axis=1)
    noise[axes] = np.hypot(
        trend.noise * np.linalg.norm(as_errors(profile, plan.expected, flows), axis=2).max(axis=1), read
    )
    return Outlook(errors, noise, float(is_out.mean()), max(float(left.min()), 0.0), float(is_sound.mean()))
