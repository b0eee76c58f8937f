"""Seeing whether more sheets would help."""

import numpy as np
from scipy.ndimage import label

from inkd.arrays import FloatArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.config import Settings
from inkd.procedures.design.ink_path import Design
from inkd.procedures.records import History, Stop
from inkd.procedures.verdicts.banding import stretch
from inkd.procedures.verdicts.tolerance import Verdict

_PROOFS_THAT_SHOW_A_PATTERN = 3
# A pass is narrow from this share of the tolerance.
_ONLY_JUST = 0.75
# In L*: how far below the deepest reading a black point may lie. In b*: the least gain worth another sheet.
_BLACK_SLACK, _LEAST_TONE_GAIN = 0.5, 0.2
# In tolerances: how far proofs miss on a printer that is surely too unsteady, and on one that probably is.
_SURELY_UNSTEADY, _PROBABLY_UNSTEADY = 2.0, 0.9


def is_worth_correcting(profile: Settings, history: History, verdict: Verdict) -> bool:
    """A recalibration does not hand back a curve made before the drift if that only just passes."""
    made_blind = not history.checks and len([sheet for sheet in history.sheets if not sheet.fault]) == 1
    return made_blind and verdict.share_of_tolerance > _ONLY_JUST and len(history.sheets) < profile.max_sheets


def black_out_of_reach(profile: Settings, design: Design) -> Stop | None:
    return black_point_past(profile, design.inks[design.greys[-1]].deepest, design.greys[-1])


def black_point_past(profile: Settings, deepest: float, printed_by: str) -> Stop | None:
    if profile.black_point is None or profile.black_point >= deepest - _BLACK_SLACK:
        return None
    message = (
        f"The black point L* {profile.black_point:g} is out of reach: {printed_by} gets no darker "
        f'than L* {deepest:.1f} on this paper. Raise black_point, or set it to "auto".'
    )
    return Stop("black_point", message)


def toner_exhausted(design: Design, printed: Verdict, reachable: Verdict) -> Stop | None:
    """When the best curve to be had still misses the tone, and is hardly better than the one just printed."""
    now, best = (max(verdict.worst_tone or 0, verdict.worst_a or 0) for verdict in (printed, reachable))
    if best <= reachable.tolerance.tone or best < now - _LEAST_TONE_GAIN:
        return None
    in_a = best == reachable.worst_a
    error, where = _shortfall(reachable, reachable.a_error if in_a else reachable.tone_error, in_a)
    if design.warm_greys:
        message = (
            f"The tone aim is out of reach: {where}, with the best that the warm and cool greys can do. "
            "Aim at a tone between theirs, or loosen the tolerance."
        )
    elif design.more_toners or design.is_base:
        message = (
            f"The tone aim is out of reach: {where}, with the best that {' and '.join(design.toners)} can do"
            f"{' together' if design.more_toners else ''}. "
            "Aim at another tone, raise total_ink, or loosen the tolerance."
        )
    elif error * design.toner_push < 0:
        message = (
            f"The toner in {design.toner} is too weak: {where} with all that the ink limits allow. "
            "Mix it stronger, raise total_ink, or loosen the tone aim or tolerance."
        )
    else:
        message = (
            f"The tone aim is out of reach: {where}, and the toner in {design.toner} cannot move it that way. "
            'Check that slot, aim at another b*, or set tone = "none".'
        )
    return Stop("toner", message)


def a_not_held(profile: Settings, design: Design, verdict: Verdict) -> str:
    """A remark, if several toners could not keep a* near the paper's and nobody insisted."""
    error = np.where(np.isnan(verdict.tone_error), np.nan, verdict.lab[:, A_STAR] - verdict.lab[0, A_STAR])
    if profile.judges_a or not design.more_toners or np.nanmax(np.abs(error)) <= profile.tolerance.tone:
        return ""
    return f"The toners cannot hold a* at the paper's as well: {_shortfall(verdict, error, True)[1]}."


def _shortfall(verdict: Verdict, errors: FloatArray, in_a: bool) -> tuple[float, str]:
    """The worst error, and where it is in words."""
    step = int(np.nanargmax(np.abs(errors)))
    error = float(errors[step])
    stretches, _ = label(np.sign(error) * errors > verdict.tolerance.tone)
    out = verdict.blackness[stretches == stretches[step]]
    way = (("b* too cool", "b* too warm"), ("a* too green", "a* too red"))[in_a][error > 0]
    return error, f"{stretch(out[0], out[-1])} the print stays up to {abs(error):.1f} {way}"


def unsteadiness(profile: Settings, history: History, *, sure: bool) -> Stop | None:
    """When proofs keep landing far from where the sheets before them pointed.

    With `sure`, the evidence must be strong enough to give up sheets that are still allowed.
    """
    usable = [sheet for sheet in history.sheets if not sheet.fault or sheet.fault.kind == "shifted"]
    # The first sheet of a recalibration misses by the drift, which says nothing of steadiness.
    predicted = [sheet for sheet in usable[1:] if sheet.plan.kind == "proof" and not sheet.plan.is_base_wedge]
    proofs = predicted[-_PROOFS_THAT_SHOW_A_PATTERN:]
    if len(proofs) < _PROOFS_THAT_SHOW_A_PATTERN:
        return None
    for axis, name, tolerance in ((L_STAR, "L*", profile.tolerance.lightness), (B_STAR, "b*", profile.tolerance.tone)):
        residuals = [np.abs(p.steps.lab - p.plan.expected[p.steps.rows])[:, axis].max() for p in proofs]
        typical = float(np.median(residuals))
        if typical > (_SURELY_UNSTEADY if sure else _PROBABLY_UNSTEADY) * tolerance and (
            axis == L_STAR or profile.is_toned
        ):
            noise = max(float(proof.steps.noise[axis]) for proof in proofs)
            message = (
                f"The printer is too unsteady for a tolerance of {tolerance:g} {name}: the last {len(proofs)} "
                f"proofs strayed by about {typical:.1f} {name} from the sheets before them, and repeats on one "
                f"sheet by {noise:.2f}. Check nozzles, cartridges and drying time, or loosen the tolerance."
            )
            return Stop("unsteady", message)
    return None
