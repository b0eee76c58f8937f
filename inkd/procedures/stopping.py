"""Seeing that more sheets will not bring a run into tolerance."""

import numpy as np

from inkd.config import Profile
from inkd.procedures.forecast import Forecast
from inkd.procedures.records import History, Stop
from inkd.procedures.verdict import Verdict

_PROOFS_THAT_SHOW_A_PATTERN = 3


def toner_exhausted(forecast: Forecast, printed: Verdict, reachable: Verdict) -> Stop | None:
    """When the best curve to be had still misses the tone, and is hardly better than the one just printed."""
    design, now, best = forecast.design, printed.worst_tone, reachable.worst_tone
    if not design.toner or now is None or best is None:
        return None
    if best <= reachable.tolerance.tone or best < now - 0.2:
        return None
    step = int(np.nanargmax(np.abs(reachable.tone_error)))
    error = reachable.tone_error[step]
    where = (
        f"at blackness {100 * reachable.blackness[step]:.0f} the print stays {abs(error):.1f} b* too "
        f"{'warm' if error > 0 else 'cool'}"
    )
    if error * design.toner_push < 0:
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


def unsteadiness(profile: Profile, history: History, *, sure: bool) -> Stop | None:
    """When proofs keep landing far from where the sheets before them pointed.

    With `sure`, the evidence must be strong enough to give up sheets that are still allowed.
    """
    usable = [sheet for sheet in history.sheets if not sheet.fault or sheet.fault.kind == "shifted"]
    # The first sheet of a recalibration misses by the drift, which says nothing of steadiness.
    proofs = [sheet for sheet in usable[1:] if sheet.plan.kind == "proof"][-_PROOFS_THAT_SHOW_A_PATTERN:]
    if len(proofs) < _PROOFS_THAT_SHOW_A_PATTERN:
        return None
    for axis, name, tolerance in ((0, "L*", profile.tolerance.lightness), (2, "b*", profile.tolerance.tone)):
        misses = [np.abs(p.steps.lab - p.plan.expected[p.steps.rows])[:, axis].max() for p in proofs]
        typical = float(np.median(misses))
        if typical > (2.0 if sure else 0.9) * tolerance and (axis == 0 or profile.is_toned):
            noise = max(float(proof.steps.noise[axis]) for proof in proofs)
            message = (
                f"The printer is too unsteady for a tolerance of {tolerance:g} {name}: the last {len(proofs)} "
                f"proofs strayed by about {typical:.1f} {name} from the sheets before them, and repeats on one "
                f"sheet by {noise:.2f}. Check nozzles, cartridges and drying time, or loosen the tolerance."
            )
            return Stop("unsteady", message)
    return None
