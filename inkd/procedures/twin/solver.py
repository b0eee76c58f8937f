"""The curve that a twin says is best: greys and toners solved together."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.optimize import lsq_linear

from inkd.arrays import TINY, FloatArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.columns import into_channels
from inkd.config import Settings
from inkd.curves.quad import BLACKNESS, ROWS, Quad, resample
from inkd.curves.shift import source_positions
from inkd.curves.toner import BASIS, CONTROL_POSITIONS
from inkd.curves.tones import tone_aim
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design
from inkd.procedures.design.toning import PRESSING, TONER_PRICE, is_judged, judged_weight

Predict = Callable[[FloatArray], FloatArray]

_ROUNDS = 8
_STIFFNESS = 3e-4
_TONER_STEP = 0.002
# The toners start at the bracket over this.
_FIRST_GUESS_DIVISOR = 3
# Where an error is pressing, its weight grows by this factor in each round, up to this.
_WEIGHT_GROWTH, _MOST_WEIGHT = 1.4, 6.0
# An a* that nobody asked for loses weight by this factor within so many rows of a b* past this share of the tolerance.
_A_GIVES_WAY, _NEARBY_ROWS, _B_IN_NEED = 0.3, 21, 0.15
# The trust region: a round may take a toner to this many times what it has, and this much more.
_MOST_GROWTH, _MOST_ADDED = 3, 0.02
# After this many rounds, only this share of each step is taken.
_FULL_STEPS, _LATER_STEP = 4, 0.7
_LEAST_ROOM = 1e-9
# The warm family's share where nothing decides it: that of Piezography Pro's neutral curves.
_NEUTRAL_WARMTH = 0.18
# In b*: the error accepted to keep a whole share nearer to that.
_WARMTHS_PRICE, _WARMTH_STEP = 0.1, 0.05


def solve(profile: Settings, predict: Predict, design: Design, rounds: int = _ROUNDS) -> Curve:
    """Gauss-Newton on the toners' splines. At every step, each row lies where the path prints its L*."""
    path = toned_path(profile, predict, design, rounds)
    position = source_positions(predict(path)[:, 0], profile.target, profile.recipe.smoothing)
    return Curve(Quad.from_amounts(design.channels, resample(path, position), design.total_ink), position)


def toned_path(profile: Settings, predict: Predict, design: Design, rounds: int = _ROUNDS) -> FloatArray:
    """(positions, channels)."""
    path = design.amounts(BLACKNESS, np.zeros(ROWS))
    if design.warm_blend is not None:
        warming = design.warm_blend - path
        warmth = _warmth(profile, predict, path, warming, rounds)[:, None] if profile.is_toned else _NEUTRAL_WARMTH
        path += warming * warmth
    if design.toners:
        columns = [design.channels.index(toner) for toner in design.toners]
        path[:, columns] = _toning(profile, predict, design, path, rounds)
    return path


def _warmth(profile: Settings, predict: Predict, cool: FloatArray, warming: FloatArray, rounds: int) -> FloatArray:
    """The warm family's share at each position, as a spline."""
    shares, care = np.full(ROWS, _NEUTRAL_WARMTH), np.ones(ROWS)
    bends = np.diff(BASIS, 2, axis=0) * (ROWS - 1) ** 2 * _STIFFNESS
    for attempt in range(rounds):
        lab = predict(cool + warming * shares[:, None])
        blackness = profile.target.blackness_of(lab[:, L_STAR])
        error = lab[:, B_STAR] - tone_aim(blackness, lab[0, B_STAR], profile.aim_b)
        step = np.where(shares < 0.5, _WARMTH_STEP, -_WARMTH_STEP)
        slope = (predict(cool + warming * (shares + step)[:, None])[:, B_STAR] - lab[:, B_STAR]) / step
        if attempt > 1:
            is_pressing = (np.abs(error) > PRESSING * profile.tolerance.tone) & is_judged(blackness)
            care = np.minimum(care * np.where(is_pressing, _WEIGHT_GROWTH, 1.0), _MOST_WEIGHT)
        weights = care * judged_weight(blackness)
        fit = [(weights * slope)[:, None] * BASIS, np.median(np.abs(slope)) * bends, _WARMTHS_PRICE * BASIS]
        wanted = [
            weights * (slope * shares - error),
            np.zeros(len(bends)),
            np.full(ROWS, _WARMTHS_PRICE * _NEUTRAL_WARMTH),
        ]
        shares = BASIS @ _bounded_fit(np.vstack(fit), np.concatenate(wanted), 1.0)
    return shares


def _toning(profile: Settings, predict: Predict, design: Design, greys: FloatArray, rounds: int) -> FloatArray:
    """(positions, toners)."""
    picks = into_channels(design.toners, design.channels)
    count, basis = len(picks), BASIS[:, 1:-1]
    room = design.room_beside_greys
    limits = np.array([design.limit_of(toner) for toner in design.toners])
    highest = np.minimum(np.interp(CONTROL_POSITIONS[1:-1], BLACKNESS, room)[:, None], limits)
    controls = np.minimum(
        np.interp(CONTROL_POSITIONS[1:-1], BLACKNESS, design.bracket)[:, None] / _FIRST_GUESS_DIVISOR / count, highest
    )
    bends = np.diff(basis, 2, axis=0) * (ROWS - 1) ** 2 * _STIFFNESS
    # Unless it was asked for, a* is held only as far as that costs no b*.
    care = np.ones((ROWS, 2)) * [count > 1 or profile.judges_a, 1.0]

    def errors(toners: FloatArray) -> tuple[FloatArray, FloatArray]:
        lab = predict(greys + toners @ picks)
        blackness = profile.target.blackness_of(lab[:, L_STAR])
        aims = tone_aim(blackness, lab[0, A_STAR], profile.aim_a), tone_aim(blackness, lab[0, B_STAR], profile.aim_b)
        return lab[:, 1:] - np.stack(aims, axis=1), blackness

    for attempt in range(rounds):
        toners = basis @ controls
        error, blackness = errors(toners)
        jacobian = (
            np.stack([errors(toners + step)[0] - error for step in _difference_steps(count)], axis=-1) / _TONER_STEP
        )
        share = np.abs(error) / profile.tolerance.tone * is_judged(blackness)[:, None]
        if attempt > 1:
            pressing = (share > PRESSING) & [profile.judges_a, True]
            care = np.minimum(care * np.where(pressing, _WEIGHT_GROWTH, 1.0), _MOST_WEIGHT)
            if not profile.judges_a:
                care[:, 0] *= np.where(maximum_filter1d(share[:, 1], _NEARBY_ROWS) > _B_IN_NEED, _A_GIVES_WAY, 1.0)
        weights = care * judged_weight(blackness)[:, None]
        fit = (weights[:, :, None, None] * basis[:, None, :, None] * jacobian[:, :, None]).reshape(2 * ROWS, -1)
        typical = np.diag(np.median(np.linalg.norm(jacobian, axis=1), axis=0))
        penalties = np.vstack([np.kron(bends, typical), np.kron(TONER_PRICE * basis, np.eye(count))])
        # Toners share the room that the greys leave.
        free = np.maximum(np.interp(CONTROL_POSITIONS[1:-1], BLACKNESS, room) - controls.sum(axis=1), 0.0) / count
        top = np.minimum(np.minimum(highest, controls + free[:, None]), _MOST_GROWTH * controls + _MOST_ADDED)
        wanted = np.concatenate([fit @ controls.ravel() - (weights * error).ravel(), np.zeros(len(penalties))])
        most = np.maximum(top, _LEAST_ROOM).ravel()
        solved = _bounded_fit(np.vstack([fit, penalties]), wanted, most).reshape(controls.shape)
        controls += (1.0 if attempt < _FULL_STEPS else _LATER_STEP) * (solved - controls)
    toners = basis @ controls
    within: FloatArray = toners * np.minimum(room / np.maximum(toners.sum(axis=1), TINY), 1.0)[:, None]
    return within


def _bounded_fit(matrix: FloatArray, wanted: FloatArray, most: FloatArray | float) -> FloatArray:
    """Least squares from 0 to `most`. The tall system is first made square, since the search solves it many times."""
    square = np.asarray(np.linalg.qr(np.column_stack([matrix, wanted]), mode="r"))
    return np.asarray(lsq_linear(square[:, :-1], square[:, -1], (0.0, most), method="bvls").x)


def _difference_steps(count: int) -> FloatArray:
    """A little more of each toner in turn, everywhere but on paper and in black, which fix the scale."""
    inner = (BLACKNESS > 0) & (BLACKNESS < 1)
    return np.asarray(_TONER_STEP * np.eye(count)[:, None] * inner[:, None], dtype=np.float64)
