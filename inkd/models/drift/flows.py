"""How much more or less of each ink is flowing, from how a wedge has changed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray

# The prior, as standard deviations of the flow: what all inks share, and each one's own at first and at least.
_TOGETHER, _APART_AT_FIRST, _APART = 0.3, 0.25, 0.04
# An ink that stands apart has its prior widened to this many times its distance, which gives the prior heavy tails.
_WIDENING = 1.5
_DIFFERENCE_STEP = 0.03
_ITERATIONS, _LARGEST_STEP, _MOST_FLOW = 7, 0.4, 2.0
# The model of what a change of flow does is itself off by this share of the change.
_MODEL_ERROR = 0.08
# With fewer inks than this, the flow that there was before also has a say in what is typical.
_ENOUGH_INKS = 4
_LEAST_TYPICAL_FLOW = 0.3


@dataclass(frozen=True, eq=False)
class Flows:
    """`relative` is each ink's flow next to the typical one's, and `doubt` its standard error."""

    relative: FloatArray
    doubt: FloatArray


def fit_flows(
    effect: Callable[[FloatArray], FloatArray], inks: int, change: FloatArray, noise: FloatArray, offset: float
) -> Flows:
    """The most probable flows, by Gauss-Newton.

    `effect` takes rows of factors on each ink's flow, and gives for each a change like `change` (steps, axes).
    Each axis may also have moved as a whole, by about `offset`.
    """
    step_noise = np.hypot(noise, _MODEL_ERROR * np.abs(change).max(axis=0)).ravel()
    axis_of_step = np.tile(np.eye(change.shape[1]), (len(change), 1))
    noise_precision = np.linalg.inv(np.diag(step_noise**2) + offset**2 * axis_of_step @ axis_of_step.T)
    flows = np.ones(inks)
    prior_deviation = np.full(inks, _APART_AT_FIRST)
    for _ in range(_ITERATIONS):
        predicted, *stepped = effect(np.vstack([flows, flows + _DIFFERENCE_STEP * np.eye(inks)]))
        jacobian = (stepped - predicted).reshape(inks, -1) / _DIFFERENCE_STEP
        residual = (change - predicted).ravel()
        prior_precision = np.linalg.inv(_TOGETHER**2 + np.diag(prior_deviation**2))
        covariance = np.linalg.inv(jacobian @ noise_precision @ jacobian.T + prior_precision)
        step = covariance @ (jacobian @ noise_precision @ residual - prior_precision @ (flows - 1))
        flows = np.clip(flows + np.clip(step, -_LARGEST_STEP, _LARGEST_STEP), 0.0, _MOST_FLOW)
        prior_deviation = np.hypot(_APART, _WIDENING * (flows - np.median(flows)))
    as_before = [1.0] if inks < _ENOUGH_INKS else []
    typical = np.array([np.median([*np.delete(flows, ink), *as_before]) for ink in range(inks)])
    centring = np.eye(inks) - (inks > 1) / inks
    standard_error = np.sqrt(np.diag(centring @ covariance @ centring))
    return Flows(flows / np.maximum(typical, _LEAST_TYPICAL_FLOW), standard_error)
