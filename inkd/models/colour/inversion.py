"""From wanted colours back to ink: Levenberg-Marquardt on many small problems at once, within the inks' limits.

Problems run along the last axis of every array, so that each step is a few operations on long rows.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inkd.arrays import TINY, BoolArray, Floats

# From amounts (inks, problems) and the problems' own data to the residual (bands, problems) and its Jacobian.
Residuals = Callable[[Floats, Floats], tuple[Floats, Floats]]

_MOST_STEPS, _MOST_PASSES = 40, 4
# Factors on the damping, and where it starts after a failure, as a share of the Hessian's mean diagonal.
_AFTER_SUCCESS, _AFTER_FAILURE, _FIRST_DAMPING = 0.4, 15, 1e-3
# As a share of the diagonal: in single precision a smaller pull is lost, and a pivot can come out as 0.
_ROUNDING = 1e-6
# An amount this near its limit is at it.
_AT_LIMIT = 1e-6


@dataclass(frozen=True, eq=False)
class Limits:
    """The most of each ink, and of all together."""

    each: Floats
    total: float = np.inf

    def hold(self, amounts: Floats) -> Floats:
        """Clipped, and then scaled back to the total."""
        amounts = np.clip(amounts, 0, self.each[:, None].astype(amounts.dtype))
        if self.can_bind:
            amounts /= np.maximum(amounts.sum(axis=0) / self.total, 1)
        return amounts

    @property
    def can_bind(self) -> bool:
        return bool(self.each.sum() > self.total)


def invert(
    miss_of: Residuals,
    data: Floats,
    reference: Floats,
    pull: float,
    limits: Limits,
    enough: float,
    most_steps: int = _MOST_STEPS,
) -> Floats:
    """The amounts that minimize |residual|² + pull × |amounts − reference|², starting from `reference`.

    A problem is solved once a step would gain less than `enough`.
    """
    amounts = limits.hold(reference)
    solved, place = np.empty_like(amounts), np.arange(amounts.shape[1])
    residual, jacobian = miss_of(amounts, data)
    cost = _squared(residual) + pull * _squared(amounts - reference)
    damping, multiplier = np.zeros_like(cost), np.zeros_like(cost)
    for _ in range(most_steps):
        hessian = np.einsum("ibp,jbp->ijp", jacobian, jacobian)
        diagonal = np.einsum("iip->ip", hessian)
        least_damping = _FIRST_DAMPING * diagonal.mean(axis=0) + pull
        diagonal += pull + damping + _ROUNDING * diagonal
        gradient = np.einsum("ibp,bp->ip", jacobian, residual) + pull * (amounts - reference)
        step, multiplier = _step(hessian, gradient, amounts, limits, multiplier)
        trial = limits.hold(amounts + step)
        is_open = np.abs(gradient * step).sum(axis=0) > enough
        if not is_open.all():
            solved[:, place[~is_open]] = trial[:, ~is_open]
            amounts, trial, reference, data, residual, jacobian = (
                each.compress(is_open, axis=-1) for each in (amounts, trial, reference, data, residual, jacobian)
            )
            cost, damping, least_damping, multiplier = (
                each[is_open] for each in (cost, damping, least_damping, multiplier)
            )
            place = place[is_open]
            if not len(place):
                break
        new_residual, new_jacobian = miss_of(trial, data)
        new_cost = _squared(new_residual) + pull * _squared(trial - reference)
        worse = np.flatnonzero(new_cost > cost)
        for new, old in ((trial, amounts), (new_residual, residual), (new_jacobian, jacobian), (new_cost, cost)):
            new[..., worse] = old[..., worse]
        amounts, residual, jacobian, cost = trial, new_residual, new_jacobian, new_cost
        damping *= _AFTER_SUCCESS
        damping[worse] = np.maximum(_AFTER_FAILURE * damping[worse], least_damping[worse])
    solved[:, place] = amounts
    return solved


def _squared(rows: Floats) -> Floats:
    return np.asarray(np.einsum("ip,ip->p", rows, rows))


def _step(
    hessian: Floats, gradient: Floats, amounts: Floats, limits: Limits, multiplier: Floats
) -> tuple[Floats, Floats]:
    """The best step that the limits allow, and the Lagrange multiplier of the total."""
    low, high = -amounts, limits.each[:, None].astype(amounts.dtype) - amounts
    room = limits.total - amounts.sum(axis=0) if limits.can_bind else None
    fixed = np.where(gradient + multiplier > 0, low > -_AT_LIMIT, high < _AT_LIMIT)
    step, multiplier = _solve(hessian, gradient, fixed, np.zeros_like(amounts), room)
    for _ in range(_MOST_PASSES):
        held = np.clip(step, low, high)
        fixed |= held != step
        again, step = np.flatnonzero((held != step).any(axis=0)), held
        if not len(again):
            break
        step[:, again], multiplier[again] = _solve(
            hessian.take(again, axis=2),
            gradient.take(again, axis=1),
            fixed.take(again, axis=1),
            step.take(again, axis=1),
            None if room is None else room[again],
        )
    return np.clip(step, low, high), multiplier


def _solve(
    hessian: Floats, gradient: Floats, fixed: BoolArray, step: Floats, room: Floats | None
) -> tuple[Floats, Floats]:
    """Newton's step for the inks that are not `fixed` at their `step`, adding up to no more than `room`."""
    free, step = (~fixed).astype(step.dtype), step * fixed
    matrix = hessian * free * free[:, None]
    np.einsum("iip->ip", matrix)[:] += fixed
    sides = [-free * (gradient + np.einsum("ijp,jp->ip", hessian, step))] + ([] if room is None else [free])
    answers = _eliminate(matrix, np.stack(sides, axis=1))
    step += answers[:, 0]
    if room is None:
        return step, np.zeros_like(step[0])
    multiplier = np.maximum(step.sum(axis=0) - room, 0) / (answers[:, 1].sum(axis=0) + TINY) * free.any(axis=0)
    return step - multiplier * answers[:, 1], multiplier


def _eliminate(matrix: Floats, sides: Floats) -> Floats:
    """Solves symmetric, positive definite systems in place. LAPACK would take them one at a time."""
    size = len(matrix)
    for pivot in range(size):
        for row in range(pivot + 1, size):
            factor = matrix[pivot, row] / matrix[pivot, pivot]
            matrix[row, row:] -= factor * matrix[pivot, row:]
            sides[row] -= factor * sides[pivot]
    for pivot in reversed(range(size)):
        sides[pivot] /= matrix[pivot, pivot]
        sides[:pivot] -= matrix[:pivot, pivot, None] * sides[pivot]
    return sides
