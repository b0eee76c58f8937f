"""Wedges through a curve whose Lab the twin predicts."""

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.config import Profile
from inkd.curves.quad import ROWS
from inkd.models.twin.model import Twin
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design
from inkd.procedures.design.wedge import (
    ALLOWED_DEVIATIONS,
    CHECK_ROWS,
    EXTRA_END_PATCHES,
    least_allowance,
    repeats_wanted,
)
from inkd.procedures.records import History, Plan, SheetKind

_FIRST_PROOF, _LATER_PROOF = 72, 120
_FEWEST_STEPS = 26
# Where the bumps between the steps are known from another paper.
_SHORT_PROOF = 42
# What the twin cannot know that it does not know: its size in Lab, and its width in levels.
_UNFORESEEN, _UNFORESEEN_WIDTH = 0.06, 4.0


def plan_twin_proof(profile: Profile, history: History, twin: Twin, design: Design, curve: Curve) -> Plan:
    """Even steps, and then those that teach most. Noisy readings get more repeats."""
    layout, repeats = profile.proof_layout, repeats_wanted(profile, twin.noise)
    is_first = not any(sheet.plan.kind == "proof" for sheet in history.sheets)
    wanted, fewest_steps = _FIRST_PROOF if is_first else _LATER_PROOF, _FEWEST_STEPS
    if history.trusted()[-1].plan.prior:
        wanted, fewest_steps = (_SHORT_PROOF, len(CHECK_ROWS)) if twin.has_inherited else (_LATER_PROOF, fewest_steps)
    wanted = max(wanted, repeats * fewest_steps + len(EXTRA_END_PATCHES))
    room = min(-(-wanted // layout.per_strip) * layout.per_strip, layout.capacity) - len(EXTRA_END_PATCHES)
    repeats = min(repeats, room // fewest_steps)
    spread = twin.spread(curve.quad.amounts)
    axes = [L_STAR]
    if profile.judges_a:
        axes.append(A_STAR)
    if profile.is_toned:
        axes.append(B_STAR)
    steps = most_telling(spread[axes], twin.noise[axes] / np.sqrt(repeats), CHECK_ROWS, room // repeats)
    return plan_through_curve("proof", history, twin, design, curve, np.repeat(steps, repeats))


def most_telling(spread: FloatArray, noise: FloatArray, given: IntArray, count: int) -> IntArray:
    """`given`, and one at a time the row whose reading would most reduce the summed posterior variance of all."""
    apart = np.arange(ROWS)[:, None] - np.arange(ROWS)
    covariance = spread @ spread.swapaxes(1, 2) + _UNFORESEEN**2 * np.exp(-0.5 * (apart / _UNFORESEEN_WIDTH) ** 2)
    chosen: list[int] = []
    while len(chosen) < count:
        variance = np.diagonal(covariance, axis1=1, axis2=2) + noise[:, None] ** 2
        gain = np.sum(np.einsum("aij,aij->ai", covariance, covariance) / variance, axis=0)
        gain[chosen] = -1.0
        chosen.append(row := int(given[len(chosen)] if len(chosen) < len(given) else gain.argmax()))
        covariance -= covariance[:, :, row, None] * (covariance[:, row] / variance[:, row, None])[:, None]
    return np.sort(chosen)


def plan_through_curve(
    kind: SheetKind, history: History, twin: Twin, design: Design, curve: Curve, rows: IntArray
) -> Plan:
    amounts = curve.quad.amounts
    uncertainty = np.hypot(
        *(
            np.linalg.norm(part[L_STAR], axis=1)
            for part in (twin.spread(amounts), twin.print_to_print_variation(amounts))
        )
    )
    allowance: FloatArray = np.maximum(ALLOWED_DEVIATIONS * uncertainty, least_allowance(history))
    patches = np.concatenate([rows, EXTRA_END_PATCHES])
    return Plan(kind, curve.quad, patches, twin.lab(amounts), design, curve.position, allowance)
