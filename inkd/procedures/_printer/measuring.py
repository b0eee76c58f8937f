"""What a sheet shows of the printer's flow, and what flow does to a curve. Both are asked of the paper's twin."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR, LIGHTNESS_OFFSET
from inkd.config import Profile
from inkd.config.profile import label_of
from inkd.curves.quad import BLACKNESS
from inkd.models.twin._slopes import flow_slopes
from inkd.models.twin.basis import bells
from inkd.models.twin.model import Twin
from inkd.procedures._background import InkDemand
from inkd.procedures._grounds import Grounds
from inkd.procedures._printer.ink_demand import log_amounts_of, log_strengths, uncertainty_of
from inkd.procedures._printer.records import CurveResponse, FlowReading, SheetMark
from inkd.procedures._start import keeps_to_one_curve
from inkd.procedures.records import MeasuredSheet
from inkd.procedures.twin._present import with_flows
from inkd.procedures.verdicts.tolerance import as_errors, judge

_MOST_STEPS, _ROW_STRIDE = 64, 5
# An ink is on a sheet if it has more than this amount somewhere.
_LEAST_AMOUNT = 0.002
# In Lab: the twin's error at one step, the instrument's in white, and a sheet's own in the shape of its scale.
_STEP_ERROR, _WHITE_ERROR, _SHAPE_ERROR = 0.08, 0.15, 0.06
_TONES = np.linspace(0.0, 100.0, 7)
# Prior standard deviations of flow: one that keeps the search near the truth, and one that has no say in the result.
_LIKELY_CHANGE, _ANY_CHANGE = 0.1, 1.0
_ITERATIONS = 2
# In the logarithm. A misprint can send the search so far that the twin overflows.
_FURTHEST_CHANGE = 0.7
# What the twin says of a change of flow is itself off by this share of it.
_MODEL_ERROR = 0.1
_DECIMALS = 3


@dataclass(frozen=True, eq=False)
class _Flows:
    """Logarithms of each ink's flow, next to the twin's. `likely` is shrunk where the sheet says little."""

    estimate: FloatArray
    covariance: FloatArray
    likely: FloatArray
    is_shown: list[bool]


def _flows_on(twin: Twin, sheet: MeasuredSheet) -> _Flows:
    """By Gauss-Newton, and generalised least squares."""
    steps, columns = sheet.steps, [twin.channels.index(ink) for ink in twin.inks]
    kept = np.unique(np.linspace(0, len(steps.rows) - 1, _MOST_STEPS).round().astype(int))
    amounts, lab = sheet.plan.quad.amounts[steps.rows[kept]], steps.lab[kept]
    axes = list(range(3)) if lab[:, B_STAR].any() else [L_STAR]
    white = (lab[:, :1] + LIGHTNESS_OFFSET) / (lab[0, L_STAR] + LIGHTNESS_OFFSET)
    shapes, likely = bells(lab[:, L_STAR], _TONES), np.zeros(len(columns))
    other_white = (lab - twin.lab(amounts))[0]
    blocks = [
        np.diag(steps.variance[kept, axis] + _STEP_ERROR**2)
        + (_WHITE_ERROR**2 + other_white[axis] ** 2) * white @ white.T
        + (_SHAPE_ERROR**2 + sheet.error**2 + (other_white[axis] / 4) ** 2) * shapes @ shapes.T
        for axis in axes
    ]
    precision = block_diag(*map(np.linalg.inv, blocks))
    for _ in range(_ITERATIONS):
        flowing = amounts.copy()
        flowing[:, columns] *= np.exp(likely)
        jacobian = flow_slopes(twin, flowing)[axes, :, :-1].reshape(-1, len(columns))
        change = (lab - twin.lab(flowing)).T[axes].ravel() + jacobian @ likely
        hessian, gradient = jacobian.T @ precision @ jacobian, jacobian.T @ precision @ change
        likely = np.linalg.solve(hessian + np.eye(len(columns)) / _LIKELY_CHANGE**2, gradient)
        likely = likely.clip(-_FURTHEST_CHANGE, _FURTHEST_CHANGE)
    covariance = np.linalg.inv(hessian + np.eye(len(columns)) / _ANY_CHANGE**2)
    residual = change - jacobian @ covariance @ gradient
    misfit = max(float(residual @ precision @ residual) / len(residual), 1.0)
    is_shown = (amounts[:, columns].max(axis=0) > _LEAST_AMOUNT).tolist()
    return _Flows(covariance @ gradient, misfit * covariance, likely, is_shown)


def flow_between(
    twin: Twin, earlier: MeasuredSheet, later: MeasuredSheet, marks: tuple[SheetMark, SheetMark]
) -> FlowReading:
    """Of two sheets on the twin's paper. `marks` are theirs, in the same order."""
    before, after = _flows_on(twin, earlier), _flows_on(twin, later)
    covariance = before.covariance + after.covariance + np.diag((_MODEL_ERROR * (after.likely - before.likely)) ** 2)
    on_both = np.flatnonzero(np.logical_and(before.is_shown, after.is_shown))
    design = np.linalg.inv(np.linalg.cholesky(covariance[np.ix_(on_both, on_both)]))
    channels = tuple(list(twin.inks)[ink] for ink in on_both)
    values = design @ (after.estimate - before.estimate)[on_both]
    return FlowReading(marks[1], marks[0], channels, design.round(_DECIMALS), values.round(_DECIMALS))


def flow_across_papers(
    profile: Profile, twin: Twin, other: InkDemand, marks: tuple[SheetMark, SheetMark]
) -> FlowReading | None:
    """`twin` is that of a paper's first sheet. What all its inks share is the paper's, and is left out."""
    if not (strengths := log_strengths(log_amounts_of(twin, min(profile.total_ink, 1.0)), other)):
        return None
    weights = np.array([1 / uncertainty_of(twin, ink, other) for ink in strengths])
    design = (np.eye(len(weights)) - np.outer(weights, weights) / (weights @ weights)) * weights
    values = design @ list(strengths.values())
    return FlowReading(marks[1], marks[0], tuple(strengths), design.round(_DECIMALS), values.round(_DECIMALS))


def flows_as_printed(twin: Twin, sheet: MeasuredSheet) -> dict[str, float]:
    """The logarithm of each ink's flow on one of the twin's sheets, next to the twin's."""
    return dict(zip(twin.inks, _flows_on(twin, sheet).likely.tolist(), strict=True))


def response_of(profile: Profile, twin: Twin, grounds: Grounds, mark: SheetMark) -> CurveResponse:
    """`profile` has the aims that the curve was released for."""
    quad, proof, made_for = grounds.quad, grounds.sheet, with_flows(twin, grounds.carried_flows)
    lab = made_for.lab(quad.amounts)
    verdict = judge(profile, BLACKNESS, lab)
    errors = np.stack([verdict.lightness_error, verdict.a_error, verdict.tone_error])[:, ::_ROW_STRIDE]
    jacobian = as_errors(profile, lab, flow_slopes(made_for, quad.amounts))[:, ::_ROW_STRIDE, :-1]
    is_judged = ~np.isnan(errors)
    on_proof = [flow - grounds.carried_flows.get(ink, 0.0) for ink, flow in flows_as_printed(twin, proof).items()]
    as_proved = errors[is_judged] + jacobian[is_judged] @ on_proof
    used = [quad.amounts[:, quad.channels.index(ink)].max() > _LEAST_AMOUNT for ink in twin.inks]
    has_ramps = not keeps_to_one_curve(proof) and not profile.target.negative
    return CurveResponse(
        mark,
        tuple(ink for ink, is_used in zip(twin.inks, used, strict=True) if is_used),
        as_proved.round(_DECIMALS),
        jacobian[is_judged][:, used].round(_DECIMALS),
        int(is_judged[L_STAR].sum()),
        profile.finish,
        log_amounts_of(twin, min(profile.total_ink, 1.0)) if has_ramps else {},
        labels_of(profile),
    )


def labels_of(profile: Profile) -> dict[str, str]:
    return {channel: repr(label_of(ink)) for channel, ink in profile.inks_used.items()}
