"""Telling a clogged or starved channel from drift: one ink falls behind, and the others do not."""

import numpy as np
from scipy.interpolate import CubicSpline

from inkd.arrays import FloatArray
from inkd.curves.quad import resample
from inkd.models.flows import fit_flows
from inkd.procedures.forecast import Curve, Forecast
from inkd.procedures.records import History, MeasuredSheet

# Losses of flow since the last good sheet: one that is surely no drift, and one that a person should look at.
SURE_LOSS, SUSPECT_LOSS = 0.16, 0.09
_SIGNIFICANT = 3.0
_TONER_FLOWS = np.array([0.0, 0.3, 0.65, 1.0, 1.4, 2.1])
_TIMES_THE_OTHERS = 1.7
# Less change than this in L* and b*, and no loss could be told from the noise of printing.
_LEAST_CHANGE = 0.7


def change_since_last_seen(history: History, sheet: MeasuredSheet) -> FloatArray:
    """Lab at each step, less what the latest good sheet or check leads one to expect."""
    steps = sheet.steps
    change: FloatArray = steps.lab - sheet.plan.expected[steps.rows]
    if history.known_drift is None or history.has_seen_the_printer:
        return change
    return change - resample(history.known_drift, steps.rows / 255)


def starved(history: History, sheet: MeasuredSheet, change: FloatArray, loss: float) -> dict[str, float]:
    """The channels that have lost more than `loss`, with their flow, weakest first."""
    design, steps = sheet.plan.design, sheet.steps
    assert design
    axes = [0, 2] if design.toner else [0]
    change = (change - change[0])[:, axes]
    if np.abs(change).max() < _LEAST_CHANGE:
        return {}

    position, amounts = Curve.of(sheet.plan).position[steps.rows], sheet.plan.quad.amounts[steps.rows]
    greys = [design.channels.index(grey) for grey in design.greys]
    forecast, toner = Forecast(design, history), design.toner_in(sheet.plan.quad)[steps.rows]

    # The toner's effect has been measured; that of the greys comes from their ramps.
    tried = forecast.lab_along(np.tile(position, len(_TONER_FLOWS)), np.outer(_TONER_FLOWS, toner).ravel())
    toned = CubicSpline(_TONER_FLOWS, tried.reshape(len(_TONER_FLOWS), -1, 3))

    def lab(flows: FloatArray) -> FloatArray:
        scale = np.ones((len(flows), 1, len(design.channels)))
        scale[:, 0, greys] = flows[:, : len(greys)]
        guess = design.guess((amounts * scale).reshape(-1, len(design.channels)))
        return guess.reshape(len(flows), -1, 3) + toned(flows[:, -1])

    planned = lab(np.ones((1, len(design.used))))
    noise = np.sqrt(2 * steps.variance[:, axes])
    flows = fit_flows(lambda factors: (lab(factors) - planned)[..., axes], len(design.used), change, noise)
    lost = 1 - flows.relative
    weak = lost > np.maximum(loss, _SIGNIFICANT * flows.doubt)
    if lost.max() < _TIMES_THE_OTHERS * np.abs(lost[~weak]).max(initial=0.0):
        return {}
    return {design.used[ink]: float(flows.relative[ink]) for ink in np.argsort(-lost) if weak[ink]}
