"""The path of least grain that one weak channel does not spoil.

Each ink is a spline from paper to black. Every round takes each ink's effect on L* from the printer's model, and solves
one quadratic program for all the splines. The effects are held fixed within a round, so that the path cannot chase
small bumps in the model.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from inkd.arrays import TINY, BoolArray, FloatArray
from inkd.columns import interpolated
from inkd.curves._paths.even_load import (
    darkness_along,
    handed_on,
    made_linear,
    never_stalling,
    smoothed_between_its_ends,
)
from inkd.curves._paths.grain import Lightness, dot_noise_slope, grain_of, slopes_of
from inkd.curves.quad import BLACKNESS, ROWS

# For rows of ink: how far their tone lies past the aim on the side that no toner mends, as a share of the tolerance.
Overshoot = Callable[[FloatArray], FloatArray]

_KNOTS = np.concatenate([np.zeros(3), np.linspace(0.0, 1.0, 22), np.ones(3)])
_CONTROL_PLACES = (_KNOTS[1:-3] + _KNOTS[2:-2] + _KNOTS[3:-1]) / 3
_LEVELS = np.linspace(0.0, 1.0, 45)
_AT_LEVELS = BSpline.design_matrix(_LEVELS, _KNOTS, 3).toarray()
_AT_ROWS = BSpline.design_matrix(BLACKNESS, _KNOTS, 3).toarray()
_BENDS = np.diff(_AT_ROWS, 2, axis=0) * (ROWS - 1) ** 2
# Places along the path are spaced this much by L*, and the rest by ink, which moves fast in the last few levels.
_BY_LIGHTNESS = 0.6
_FIRST_OVERLAP = 1.2
# In levels.
_PACE_SMOOTHING = 3.0

# Each of these costs as much as a level's grain growing by a half:
# an error of L*, as a share of the whole path, where that changes by no less than so many L* from end to end;
_MISPLACED, _LEAST_PACE = 0.01, 5.0
# a load that is off by this share;
_UNEVEN = 0.05
# one ink that carries so much of the tone that 10% less of it would move L* by a tenth of this;
_WEAK_CHANNEL = 33.0
# a tone that no toner can bring back, as a share of the tolerance;
_OFF_TONE = 0.18
# an ink's second derivative, as a share of the load;
_BENT = 400.0
# and its move in each round, likewise. Unless moves shrink, inks whose effect grows with their amount keep swapping.
_MOVES = (1.5, 1.0, 0.7, 0.45, 0.3, 0.2, 0.12)
# From this move on, a grey keeps to one stretch of the path. Any sooner, it would begin late and steeply.
_SETTLING = 0.45
# In the model's own measure. Bare paper has no grain to compare with.
_LEAST_GRAIN = 1.0
# An ink that must begin at some L* is free so much further along the path, and has this share of the load by then.
_ONSET, _LEAST_AFTER_ONSET = 0.12, 0.08
# In L*: it begins at least so much before the lighter grey gives out.
_BEFORE_GIVING_OUT = 2.5
# However much toner is wanted, the greys keep this share of the load.
_LEAST_FOR_GREYS = 0.35
_RAMP = np.linspace(0.0, 1.0, 30)


@dataclass(frozen=True, eq=False)
class _Aims:
    """At each level. `pace` is the fall in L* that the whole path would have at that level's rate."""

    lightness: FloatArray
    pace: FloatArray
    load: FloatArray


def finest_path(
    lightness: Lightness,
    limits: FloatArray,
    load: float,
    toner: FloatArray,
    starts: Mapping[int, float],
    past_the_aim: Overshoot | None = None,
) -> FloatArray:
    """(256, greys) at even steps of L*, from paper to the last grey alone at its limit.

    The greys come lightest first. With the `toner` of each row, they add up to about `load`. `starts` gives the L* at
    which some of them begin.
    """
    first_guess = np.minimum(handed_on(BLACKNESS, len(limits), load, limits[-1], _FIRST_OVERLAP), limits)
    if len(limits) == 1:
        return made_linear(lightness, first_guess)
    amounts, aims = _at_levels(lightness, first_guess, load, toner)
    controls = np.stack([nnls(_AT_LEVELS, column)[0] for column in amounts.T], axis=1)
    controls[0], controls[-1] = first_guess[0], first_guess[-1]
    deepest = lightness(np.diag(np.minimum(limits, load)))
    within_reach = {grey: max(start, deepest[grey - 1] + _BEFORE_GIVING_OUT) for grey, start in starts.items()}
    least, most = _bounds(controls, aims, limits, load, within_reach)
    for move in _MOVES:
        hessian, gradient = _quadratic_cost(lightness, controls, aims, load, move)
        if past_the_aim:
            more_hessian, more_gradient = _cost_of_tone(past_the_aim, controls)
            hessian, gradient = hessian + more_hessian, gradient + more_gradient
        controls = _least_within(hessian, gradient, controls, least, most)
        is_outside = _after_its_end(controls)
        if move <= _SETTLING:
            is_outside |= _after_its_end(controls[::-1])[::-1]
        most[is_outside] = controls[is_outside] = 0.0
    return made_linear(lightness, never_stalling(lightness, _AT_ROWS @ controls, limits))


def _at_levels(lightness: Lightness, path: FloatArray, load: float, toner: FloatArray) -> tuple[FloatArray, _Aims]:
    """The amounts of `path`, and what any better path has to keep."""
    darkness = darkness_along(lightness, path)
    places = _BY_LIGHTNESS * darkness / darkness[-1] + (1 - _BY_LIGHTNESS) * BLACKNESS
    amounts = interpolated(_LEVELS, places, path)
    # A stretch where L* stood still would become a cliff in the curve.
    darkness = smoothed_between_its_ends(np.interp(_LEVELS, places, darkness), _PACE_SMOOTHING)
    into_black = amounts[:, -1] / amounts[-1, -1]
    total = load + into_black * (amounts[-1, -1] - load)
    room = np.maximum(total - np.interp(darkness / darkness[-1], BLACKNESS, toner), _LEAST_FOR_GREYS * total)
    # No highlight holds more ink than the lightest grey takes to print it.
    lightest = np.outer(load * _RAMP, np.eye(path.shape[1])[0])
    alone = np.interp(darkness, darkness_along(lightness, lightest), lightest[:, 0], right=np.inf)
    # And no shadow holds less than the black does.
    blackest = np.outer(_RAMP, path[-1])
    room = np.maximum(room, np.interp(darkness, darkness_along(lightness, blackest), blackest[:, -1]))
    return amounts, _Aims(
        lightness=lightness(path[:1])[0] - darkness,
        pace=np.maximum(np.gradient(darkness, _LEVELS), _LEAST_PACE),
        load=np.minimum(room, alone),
    )


def _bounds(
    controls: FloatArray, aims: _Aims, limits: FloatArray, load: float, starts: Mapping[int, float]
) -> tuple[FloatArray, FloatArray]:
    least, most = np.zeros_like(controls), np.tile(limits, (len(controls), 1))
    peaks = _CONTROL_PLACES @ controls / (controls.sum(axis=0) + TINY)
    peaks[-1] = 1.0
    # A grey has ended by the time that the next but one is at its height.
    most[:, :-2] *= _CONTROL_PLACES[:, None] < peaks[2:]
    for grey, start in starts.items():
        place = float(np.interp(-start, -aims.lightness, _LEVELS))
        onset = np.clip((_CONTROL_PLACES - place) / _ONSET, 0.0, 1.0) ** 2
        is_before_its_peak = peaks[grey] >= _CONTROL_PLACES
        most[:, grey] *= onset
        least[:, grey] = np.minimum(_LEAST_AFTER_ONSET * load * onset * is_before_its_peak, most[:, grey])
    for bound in (least, most):
        bound[[0, -1]] = controls[[0, -1]]
    return least, most


def _after_its_end(controls: FloatArray) -> BoolArray:
    """Where each grey has peaked and run out. In flat shadows it would otherwise come back to make up the load."""
    is_past_its_peak = np.arange(len(controls))[:, None] > controls.argmax(axis=0)
    return np.logical_or.accumulate(is_past_its_peak & (controls == 0) & controls.any(axis=0), axis=0)


def _quadratic_cost(
    lightness: Lightness, controls: FloatArray, aims: _Aims, load: float, move: float
) -> tuple[FloatArray, FloatArray]:
    """Its Hessian and gradient at `controls`, which are flattened."""
    amounts, identity = _AT_LEVELS @ controls, np.eye(controls.shape[1])
    slopes = slopes_of(lightness, amounts)
    of_lightness = (_MISPLACED * aims.pace) ** -2
    of_load = (_UNEVEN * load) ** -2
    of_weakness = (slopes / _WEAK_CHANNEL) ** 2

    grain_squared = grain_of(amounts, slopes) ** 2 + _LEAST_GRAIN**2
    by_level = slopes**2 * dot_noise_slope(amounts) / grain_squared[:, None]
    by_level += (of_lightness * (lightness(amounts) - aims.lightness))[:, None] * slopes
    by_level += of_load * (amounts.sum(axis=1) - aims.load)[:, None]
    by_level += of_weakness * amounts
    curvature = np.einsum("l,li,lj->lij", of_lightness, slopes, slopes) + of_load
    curvature += (of_weakness + (move * load) ** -2)[:, None] * identity

    bending = np.kron(_BENDS.T @ _BENDS / len(_BENDS), identity) / (_BENT * load) ** 2
    hessian = np.einsum("la,lb,lij->aibj", _AT_LEVELS, _AT_LEVELS, curvature, optimize=True).reshape(bending.shape)
    gradient = (_AT_LEVELS.T @ by_level).ravel()
    return hessian / len(_LEVELS) + bending, gradient / len(_LEVELS) + bending @ controls.ravel()


def _cost_of_tone(past_the_aim: Overshoot, controls: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Its Hessian and gradient. A toner mends an error on one side of the aim, so only the other side costs."""
    excess = past_the_aim(_AT_LEVELS @ controls) / _OFF_TONE
    if not (is_past := excess > 0).any():
        return np.zeros((controls.size, controls.size)), np.zeros(controls.size)
    slopes = slopes_of(past_the_aim, _AT_LEVELS[is_past] @ controls) / _OFF_TONE
    jacobian = (_AT_LEVELS[is_past, :, None] * slopes[:, None]).reshape(len(slopes), -1)
    return jacobian.T @ jacobian / len(_LEVELS), jacobian.T @ excess[is_past] / len(_LEVELS)


def _least_within(
    hessian: FloatArray, gradient: FloatArray, now: FloatArray, least: FloatArray, most: FloatArray
) -> FloatArray:
    """Values that pass `most` are held there and the rest solved again, which is far quicker than a general solver."""
    held, top = least.flatten(), most.ravel()
    is_free = held < top
    while is_free.any():
        root = cholesky(hessian[np.ix_(is_free, is_free)])
        downhill = -(gradient + hessian @ (held - now.ravel()))[is_free]
        found = held.copy()
        found[is_free] += nnls(root, solve_triangular(root, downhill, trans="T"))[0]
        if not (is_over := found > top).any():
            return found.reshape(now.shape)
        held[is_over] = top[is_over]
        is_free &= ~is_over
    return held.reshape(now.shape)
