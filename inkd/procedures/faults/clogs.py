"""Telling a clogged or starved channel from drift: one ink falls behind, and the others do not."""

from collections.abc import Callable, Sequence

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, ROWS, resample
from inkd.models.drift.flows import fit_flows
from inkd.procedures._start import keeps_to_one_curve, start_of
from inkd.procedures.records import History, MeasuredSheet
from inkd.procedures.twin.fit import twin_of

# Losses of flow since the last good sheet: one that is surely no drift, and one that a person should look at.
SURE_LOSS, SUSPECT_LOSS = 0.16, 0.09
# A new bottle may be this much weaker than the last. An estimate.
_LOSS_IN_A_REFILL = 0.25
# In standard errors.
_SIGNIFICANT = 3.0
# In Lab.
_WHITE_SHIFT = 0.3
_TIMES_THE_OTHERS = 1.7
# Less change than this in L*, a* and b*, and no loss could be told from the noise of printing.
_LEAST_CHANGE = np.array([0.6, 0.25, 0.25])
# An ink is on a sheet if it has more than this amount somewhere.
_LEAST_AMOUNT = 0.002


def residual_of(profile: Profile, history: History, sheet: MeasuredSheet) -> FloatArray:
    """Lab at each step, less what the sheets before it predict."""
    steps, plan = sheet.steps, sheet.plan
    if plan.kind == "probe":
        return steps.lab - twin_of(profile, history.trusted()).lab(plan.quad.amounts[steps.rows])
    residual: FloatArray = steps.lab - plan.expected[steps.rows]
    return residual


def change_since_last_seen(profile: Profile, history: History, sheet: MeasuredSheet) -> FloatArray:
    """Like `residual_of`, allowing for the drift that the latest good check showed, and other papers' sheets since."""
    change = residual_of(profile, history, sheet)
    if history.has_seen_the_printer or sheet.plan.kind == "probe" or sheet.plan.as_of:
        return change
    if moved := history.background.flow_changes:
        twin, amounts = twin_of(profile, history.trusted()), sheet.plan.quad.amounts[sheet.steps.rows]
        factors = np.exp([moved.get(channel, 0.0) for channel in twin.channels])
        change = change - (twin.lab(amounts * factors) - twin.lab(amounts))
    if history.known_drift is None:
        return change
    return change - resample(history.known_drift, sheet.steps.rows / (ROWS - 1))


def flow_effect(
    profile: Profile, known: Sequence[MeasuredSheet], sheet: MeasuredSheet
) -> tuple[list[str], Callable[[FloatArray], FloatArray]]:
    """The sheet's inks, and what rows of factors on their flows would do to its steps, by the twin of `known`."""
    twin, amounts = twin_of(profile, known), sheet.plan.quad.amounts[sheet.steps.rows]
    columns = np.flatnonzero((amounts.max(axis=0) > _LEAST_AMOUNT) & np.isin(twin.channels, list(twin.inks)))
    planned = twin.lab(amounts)

    def effect(flows: FloatArray) -> FloatArray:
        scale = np.ones((len(flows), 1, amounts.shape[1]))
        scale[:, 0, columns] = flows
        lab = twin.lab((amounts * scale).reshape(-1, amounts.shape[1]))
        return (lab.reshape(len(flows), -1, 3) - planned)[..., judged_axes(profile)]

    return [twin.channels[column] for column in columns], effect


def tells_inks_apart(profile: Profile, sheet: MeasuredSheet) -> bool:
    """In a negative of inkd's own, all the inks grow together, so the loss of any one looks like drift."""
    return not (profile.blockers and keeps_to_one_curve(sheet))


def judged_axes(profile: Profile) -> list[int]:
    return [L_STAR, A_STAR, B_STAR] if profile.is_toned else [L_STAR]


def tone_moved(profile: Profile, sheet: MeasuredSheet, change: FloatArray) -> str:
    """In words, if it has. A base curve may hold toners that nobody has named, whose loss hardly shows in L*."""
    if not start_of(profile).keeps_its_colour or not sheet.steps.lab[:, B_STAR].any():
        return ""
    tints = (change - change[0])[:, [A_STAR, B_STAR]]
    step, axis = np.unravel_index(np.abs(tints).argmax(), tints.shape)
    if abs(tints[step, axis]) <= profile.tolerance.tone:
        return ""
    where = f"at blackness {100 * BLACKNESS[sheet.steps.rows[step]]:.0f}"
    return f"The tone has moved by {tints[step, axis]:+.1f} {'ab'[axis]}* {where}"


def starved(
    profile: Profile,
    known: Sequence[MeasuredSheet],
    sheet: MeasuredSheet,
    change: FloatArray,
    loss: float,
    refilled: Sequence[str] = (),
) -> dict[str, float]:
    """The channels that have lost more than `loss`, with their flow, weakest first. New ink may be weaker still."""
    axes = judged_axes(profile)
    change = change[:, axes]
    if (np.abs(change - change[0]) < _LEAST_CHANGE[axes]).all() or not tells_inks_apart(profile, sheet):
        return {}
    channels, effect = flow_effect(profile, known, sheet)
    # The instrument's calibration and the paper move every step alike.
    flows = fit_flows(effect, len(channels), change, np.sqrt(2 * sheet.steps.variance[:, axes]), _WHITE_SHIFT)
    lost = 1 - flows.relative
    is_refilled = np.isin(channels, refilled)
    weak = lost > np.maximum(np.where(is_refilled, max(loss, _LOSS_IN_A_REFILL), loss), _SIGNIFICANT * flows.doubt)
    if lost.max() < _TIMES_THE_OTHERS * np.abs(lost[~weak & ~is_refilled]).max(initial=0.0):
        return {}
    return {channels[ink]: float(flows.relative[ink]) for ink in np.argsort(-lost) if weak[ink]}
