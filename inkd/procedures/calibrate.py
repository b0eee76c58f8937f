"""Calibration: separation sheet, survey, then proofs until one passes."""

from dataclasses import replace

import numpy as np

from inkd.config import Profile
from inkd.curves.quad import BLACKNESS
from inkd.procedures.design import Design, make_design
from inkd.procedures.forecast import Curve, Forecast, wedges_of
from inkd.procedures.records import Decision, Fault, History, MeasuredSheet, Print, Release, Stop
from inkd.procedures.separation import measure_inks, plan_separation
from inkd.procedures.stopping import toner_exhausted, unsteadiness
from inkd.procedures.verdict import Verdict, judge, judge_sheet
from inkd.procedures.wedges import plan_proof, plan_survey, released_curve


def calibrate(profile: Profile, history: History) -> Decision:
    last = history.sheets[-1] if history.sheets else None
    design = current_design(profile, history)
    forecast = Forecast(design, history) if design else None
    if last and last.fault:
        decision = _after_fault(profile, history, last, last.fault)
    elif forecast is None:
        decision = Print(plan_separation(profile), "each ink alone")
    else:
        decision = _refine(profile, history, forecast)

    if isinstance(decision, Print) and len(history.sheets) >= profile.max_sheets:
        decision = _out_of_sheets(profile, history)
    if isinstance(decision, Stop):
        best = best_curve(profile, history, forecast) if forecast else None
        return replace(decision, best=best.quad if best else None)
    return decision


def current_design(profile: Profile, history: History) -> Design | None:
    """A design that has been printed is kept as it was, so that all its sheets share one blend."""
    for sheet in reversed(history.trusted()):
        if sheet.plan.kind == "separation":
            return make_design(profile, sheet.id, measure_inks(profile, sheet))
        if sheet.plan.design and sheet.plan.design.black_point == profile.black_point:
            return sheet.plan.design
    return None


def _refine(profile: Profile, history: History, forecast: Forecast) -> Decision:
    design = forecast.design
    wedges = wedges_of(design, history)
    if not wedges:
        deepest = design.inks[design.greys[-1]].deepest
        if profile.black_point is not None and profile.black_point < deepest - 0.5:
            message = (
                f"The black point L* {profile.black_point:g} is out of reach: {design.greys[-1]} gets no darker "
                f'than L* {deepest:.1f} on this paper. Raise black_point, or set it to "auto".'
            )
            return Stop("black_point", message)
        # The last sheet allowed is better spent on a proof, which at least might pass.
        if len(history.sheets) < profile.max_sheets - 1:
            reason = "the blended greys with a range of toner" if design.toner else "the blended greys"
            return Print(plan_survey(profile, design), reason)
    elif not history.sheets:
        return Print(plan_proof(profile, history, *released_curve(history)), "the released curve, as it prints now")

    pooled = None
    if wedges and (proof := wedges[-1]).plan.kind == "proof" and proof is history.sheets[-1]:
        verdict = judge_sheet(profile, proof)
        pooled = judge(profile, BLACKNESS, forecast.lab(Curve.of(proof.plan)))
        # One lucky sheet is not enough when the others say that this curve misses.
        if verdict.passes and pooled.passes and not _is_worth_correcting(profile, history, verdict):
            surveys = [sheet.id for sheet in wedges if sheet.plan.kind == "survey"]
            proofs = [sheet.id for sheet in wedges if sheet.plan.kind == "proof"]
            basis = (design.separation, *surveys[-1:], *proofs[-2:])
            return Release(proof, basis, f"Sheet {proof.id} proves the curve: {verdict}.")

    curve = forecast.best_curve(profile)
    reachable = judge(profile, BLACKNESS, forecast.lab(curve))
    needs_more_toner = forecast.needs_more_toner(curve, reachable.tone_error, profile.tolerance.tone)
    if needs_more_toner and len(history.sheets) < profile.max_sheets - 1:
        wider = replace(design, bracket=forecast.wider_bracket(profile))
        return Print(plan_survey(profile, wider), "more toner than any sheet has shown yet")
    if pooled and not needs_more_toner and (stop := toner_exhausted(forecast, pooled, reachable)):
        return stop
    if stop := unsteadiness(profile, history, sure=True):
        return stop
    return Print(plan_proof(profile, history, forecast, curve), "the curve itself")


def _is_worth_correcting(profile: Profile, history: History, verdict: Verdict) -> bool:
    """A recalibration does not hand back the old curve if that only just passes."""
    only_the_old_curve = len([sheet for sheet in history.sheets if not sheet.fault]) == 1
    return only_the_old_curve and verdict.share_of_tolerance > 0.75 and len(history.sheets) < profile.max_sheets


def _after_fault(profile: Profile, history: History, sheet: MeasuredSheet, fault: Fault) -> Decision:
    if fault.kind == "slots":
        return Stop("slots", sheet.problem)
    unanswered = history.sheets[history.acknowledged :]
    before = unanswered[-2].fault if len(unanswered) > 1 else None
    if fault.kind == "shifted":
        if stop := unsteadiness(profile, history, sure=True):
            return stop
        if before or not history.has_seen_the_printer:
            assert sheet.plan.design
            reason = "to tell a changed printer from a colour-managed print"
            return Print(plan_survey(profile, sheet.plan.design), reason)
    elif before and unanswered:
        return Stop(fault.kind, f"{sheet.problem} Then run the same command to go on from here.", resumable=True)
    return Print(sheet.plan, f"a reprint of {sheet.id}")


def _out_of_sheets(profile: Profile, history: History) -> Stop:
    last = history.sheets[-1]
    used = f"The sheets allowed are used up (max_sheets = {profile.max_sheets})"
    if last.fault and last.fault.kind != "shifted":
        message = f"{used}. {last.problem} Raise max_sheets to go on."
        return Stop(last.fault.kind, message)
    if stop := unsteadiness(profile, history, sure=False):
        return stop
    if last.plan.kind == "proof":
        verdict = judge_sheet(profile, last)
        used += f"; the last measured {verdict}"
        used += ", but the sheets before it disagree" if verdict.passes else ""
    return Stop("sheets_used_up", f"{used}. Raise max_sheets or the tolerance to go on from here.")


def best_curve(profile: Profile, history: History, forecast: Forecast) -> Curve | None:
    """The best that was proved in this run, or failing that the best that can be forecast."""
    wedges = [sheet for sheet in wedges_of(forecast.design, history) if sheet in history.sheets]
    proofs = [sheet for sheet in wedges if sheet.plan.kind == "proof"]
    if proofs:
        shares = [judge_sheet(profile, proof).share_of_tolerance for proof in proofs]
        return Curve.of(proofs[int(np.argmin(shares))].plan)
    return forecast.best_curve(profile) if history.has_seen_the_printer else None
