"""How much more or less of each ink is flowing, from how a wedge has changed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray

# Most inks move together and by little; one that does not is then free to move far.
_TOGETHER, _APART = 0.3, 0.04
_STEP = 0.03
# The model of what a change of flow does is itself this far off.
_MODEL_ERROR = 0.08


@dataclass(frozen=True, eq=False)
class Flows:
    """`relative` is each ink's flow next to the typical one's, and `doubt` its standard error."""

    relative: FloatArray
    doubt: FloatArray


def fit_flows(
    effect: Callable[[FloatArray], FloatArray], inks: int, change: FloatArray, noise: FloatArray, offset: float
) -> Flows:
    """`effect` takes rows of factors on each ink's flow, and gives for each a change like `change` (steps, axes).

    Each axis may also have moved as a whole, by about `offset`.
    """
    own = np.hypot(noise, _MODEL_ERROR * np.abs(change).max(axis=0)).ravel()
    whole = np.tile(np.eye(change.shape[1]), (len(change), 1))
    weights = np.linalg.inv(np.diag(own**2) + offset**2 * whole @ whole.T)
    flows, spread = np.ones(inks), np.full(inks, 0.25)
    for _ in range(7):
        now, *stepped = effect(np.vstack([flows, flows + _STEP * np.eye(inks)]))
        slopes = (stepped - now).reshape(inks, -1) / _STEP
        prior = np.linalg.inv(_TOGETHER**2 + np.diag(spread**2))
        covariance = np.linalg.inv(slopes @ weights @ slopes.T + prior)
        step = covariance @ (slopes @ weights @ (change - now).ravel() - prior @ (flows - 1))
        flows = np.clip(flows + np.clip(step, -0.4, 0.4), 0.0, 2.0)
        spread = np.hypot(_APART, 1.5 * (flows - np.median(flows)))
    # With no other ink to go by, the typical flow is the one there was before.
    typical = np.array([np.median([*np.delete(flows, ink), *[1.0] * (inks < 4)]) for ink in range(inks)])
    centring = np.eye(inks) - (inks > 1) / inks
    return Flows(flows / np.maximum(typical, 0.3), np.sqrt(np.diag(centring @ covariance @ centring)))
