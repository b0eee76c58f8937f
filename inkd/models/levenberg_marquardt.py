"""Nonlinear least squares, for fits that build their own normal equations. SciPy's solvers want the whole Jacobian."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from inkd.arrays import FloatArray


@dataclass(frozen=True)
class Damping:
    """Where it starts, and the factors by which each trial step changes it. At `most`, no step is tried."""

    start: float
    after_success: float
    after_failure: float
    most: float
    least: float = 0.0


@dataclass(frozen=True, eq=False)
class Linearisation:
    """Half the cost's gradient, and half its Hessian as Gauss-Newton has it, at some values.

    `cost_of` belongs here since a robust loss may choose its scale anew each time. Without a `damping_matrix`,
    the Hessian's diagonal is used, as Marquardt did.
    """

    cost_of: Callable[[FloatArray], float]
    gradient: FloatArray
    hessian: FloatArray
    damping_matrix: FloatArray | None = None


def levenberg_marquardt(
    linearise: Callable[[FloatArray], Linearisation],
    start: FloatArray,
    schedule: Damping,
    tolerance: float,
    most_steps: int,
    *,
    low: FloatArray | float = -np.inf,
    high: FloatArray | float = np.inf,
    free_damping: float = np.inf,
) -> FloatArray:
    """Ends when a step gains less than the share `tolerance` of the cost, with the damping below `free_damping`."""
    values, damping = start, schedule.start
    for _ in range(most_steps):
        local = linearise(values)
        cost = local.cost_of(values)
        # A value that is pressed against its bound stays there.
        free = np.flatnonzero(np.where(local.gradient > 0, values > low, values < high))
        block = np.ix_(free, free)
        hessian = local.hessian[block]
        metric = np.diag(np.diag(hessian)) if local.damping_matrix is None else local.damping_matrix[block]
        is_better = False
        while not is_better:
            if damping >= schedule.most:
                return values
            trial = values.copy()
            trial[free] -= cho_solve(cho_factor(hessian + damping * metric), local.gradient[free])
            trial = np.clip(trial, low, high)
            gain = cost - local.cost_of(trial)
            is_better = gain > 0
            damping = max(damping * (schedule.after_success if is_better else schedule.after_failure), schedule.least)
        values = trial
        if gain < tolerance * cost and damping < free_damping:
            break
    return values
