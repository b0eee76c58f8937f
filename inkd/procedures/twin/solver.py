"""The curve that a twin says is best: greys and toners solved together."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.optimize import lsq_linear

from inkd.arrays import TINY, FloatArray
from inkd.columns import into_channels
from inkd.config import Settings
from inkd.curves.quad import BLACKNESS, ROWS, Quad, resample
from inkd.curves.shift import source_positions
from inkd.curves.toner import BASIS, CONTROL_POSITIONS
from inkd.curves.tones import TONE_JUDGED_UP_TO, tone_aim
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design

Predict = Callable[[FloatArray], FloatArray]

_ROUNDS = 8
_STIFFNESS = 3e-4
# The error in a* or b* accepted to save a whole channel of toner, where toner does next to nothing.
_TONER_PRICE = 0.5
_TONER_STEP = 0.002


def solve(profile: Settings, predict: Predict, design: Design) -> Curve:
    """Gauss-Newton on the toners' splines. At every step, each row lies where the path prints its L*."""
    path = design.amounts(BLACKNESS, np.zeros(ROWS))
    if design.toners:
        path[:, [design.channels.index(toner) for toner in design.toners]] = _toning(profile, predict, design, path)
    position = source_positions(predict(path)[:, 0], profile.target, profile.recipe.smoothing)
    return Curve(Quad.from_amounts(design.channels, resample(path, position), design.total_ink), position)


def _toning(profile: Settings, predict: Predict, design: Design, greys: FloatArray) -> FloatArray:
    """(positions, toners)."""
    picks = into_channels(design.toners, design.channels)
    count, basis = len(picks), BASIS[:, 1:-1]
    room = design.room_beside_greys
    limits = np.array([design.inks[toner].limit for toner in design.toners])
    highest = np.minimum(np.interp(CONTROL_POSITIONS[1:-1], BLACKNESS, room)[:, None], limits)
    controls = np.minimum(np.interp(CONTROL_POSITIONS[1:-1], BLACKNESS, design.bracket)[:, None] / 3 / count, highest)
    bends = np.diff(basis, 2, axis=0) * 255**2 * _STIFFNESS
    # Unless it was asked for, a* is held only as far as that costs no b*.
    care = np.ones((ROWS, 2)) * [count > 1 or profile.judges_a, 1.0]

    def errors(toners: FloatArray) -> tuple[FloatArray, FloatArray]:
        lab = predict(greys + toners @ picks)
        blackness = profile.target.blackness_of(lab[:, 0])
        aims = tone_aim(blackness, lab[0, 1], profile.aim_a), tone_aim(blackness, lab[0, 2], profile.aim_b)
        return lab[:, 1:] - np.stack(aims, axis=1), blackness

    for attempt in range(_ROUNDS):
        toners = basis @ controls
        error, blackness = errors(toners)
        slopes = np.stack([errors(toners + step)[0] - error for step in _nudges(count)], axis=-1) / _TONER_STEP
        share = np.abs(error) / profile.tolerance.tone * (blackness <= TONE_JUDGED_UP_TO + 0.01)[:, None]
        if attempt > 1:
            # Smoothness gives way wherever it costs a real part of the tolerance.
            pressing = (share > 0.3) & [profile.judges_a, True]
            care = np.minimum(care * np.where(pressing, 1.4, 1.0), 6.0)
            if not profile.judges_a:
                care[:, 0] *= np.where(maximum_filter1d(share[:, 1], 21) > 0.15, 0.3, 1.0)
        judged = np.interp(blackness, [TONE_JUDGED_UP_TO + 0.01, TONE_JUDGED_UP_TO + 0.05], [1.0, 0.05])
        weights = care * judged[:, None]
        fit = (weights[:, :, None, None] * basis[:, None, :, None] * slopes[:, :, None]).reshape(2 * ROWS, -1)
        typical = np.diag(np.median(np.linalg.norm(slopes, axis=1), axis=0))
        penalties = np.vstack([np.kron(bends, typical), np.kron(_TONER_PRICE * basis, np.eye(count))])
        # Toners share the room that the greys leave.
        free = np.maximum(np.interp(CONTROL_POSITIONS[1:-1], BLACKNESS, room) - controls.sum(axis=1), 0.0) / count
        top = np.minimum(np.minimum(highest, controls + free[:, None]), 3 * controls + 0.02)
        wanted = np.concatenate([fit @ controls.ravel() - (weights * error).ravel(), np.zeros(len(penalties))])
        bounds = 0.0, np.maximum(top, 1e-9).ravel()
        solved = lsq_linear(np.vstack([fit, penalties]), wanted, bounds, method="bvls").x.reshape(controls.shape)
        controls += (1.0 if attempt < 4 else 0.7) * (solved - controls)
    toners = basis @ controls
    within: FloatArray = toners * np.minimum(room / np.maximum(toners.sum(axis=1), TINY), 1.0)[:, None]
    return within


def _nudges(count: int) -> FloatArray:
    """A little more of each toner in turn, everywhere but on paper and in black, which fix the scale."""
    inner = (BLACKNESS > 0) & (BLACKNESS < 1)
    return np.asarray(_TONER_STEP * np.eye(count)[:, None] * inner[:, None], dtype=np.float64)
