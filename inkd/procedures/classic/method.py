"""The published procedure: a separation sheet, a survey, then proofs until one passes."""

from dataclasses import replace

from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS
from inkd.procedures.classic.prediction import Forecast, wedges_of
from inkd.procedures.classic.sheets import plan_proof, plan_survey
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design, make_design
from inkd.procedures.design.ramp_sheet import measure_inks, plan_ramp_sheet
from inkd.procedures.records import Decision, History, MeasuredSheet, Plan, Print, Release, Stop
from inkd.procedures.verdicts.stopping import black_out_of_reach, is_worth_correcting, toner_exhausted, unsteadiness
from inkd.procedures.verdicts.tolerance import Verdict, judge, judge_sheet


def current_design(profile: Profile, history: History) -> Design | None:
    """A design that has been printed is kept as it was, so that all its sheets share one blend."""
    separations = [sheet.id for sheet in history.trusted("separation")]
    for sheet in reversed(history.trusted()):
        if sheet.plan.kind == "separation":
            return make_design(profile, sheet.id, measure_inks(profile, sheet))
        design = sheet.plan.design
        if design and design.separation in separations and design.is_for(profile):
            return design
    return None


def best_guess(profile: Profile, history: History, design: Design) -> Curve:
    return Forecast(design, history).best_curve(profile)


def second_look(profile: Profile, history: History, surprise: MeasuredSheet) -> Plan:
    assert surprise.plan.design
    return plan_survey(profile, surprise.plan.design)


def refine(profile: Profile, history: History) -> Decision:
    if not (design := current_design(profile, history)):
        return Print(plan_ramp_sheet(profile), "each ink alone")
    forecast, wedges = Forecast(design, history), wedges_of(design, history)
    if not wedges:
        if stop := black_out_of_reach(profile, design):
            return stop
        # The last sheet allowed is better spent on a proof, which at least might pass.
        if len(history.sheets) < profile.max_sheets - 1:
            reason = "the blended greys with a range of toner" if design.toner else "the blended greys"
            return Print(plan_survey(profile, design), reason)
    elif not history.sheets and history.earlier[-1].plan.kind == "proof":
        released = Curve.of(history.earlier[-1].plan)
        if judge(profile, BLACKNESS, forecast.lab(released)).passes:
            return Print(plan_proof(profile, history, forecast, released), "the released curve, as it prints now")

    pooled = None
    if wedges and (proof := wedges[-1]).plan.kind == "proof" and proof in history.sheets[-1:]:
        verdict = judge_sheet(profile, proof)
        pooled = judge(profile, BLACKNESS, forecast.lab(Curve.of(proof.plan)))
        # One lucky sheet is not enough when the others say that this curve misses.
        if verdict.passes and pooled.passes and not is_worth_correcting(profile, history, verdict):
            surveys = [sheet.id for sheet in wedges if sheet.plan.kind == "survey"]
            proofs = [sheet.id for sheet in wedges if sheet.plan.kind == "proof"]
            basis = (design.separation, *surveys[-1:], *proofs[-2:])
            return Release(proof, basis, f"Sheet {proof.id} proves the curve: {verdict}.")
        if _has_lost_black(profile, pooled):
            return _after_losing_black(profile, history, design, pooled)

    curve = forecast.best_curve(profile)
    reachable = judge(profile, BLACKNESS, forecast.lab(curve))
    needs_more_toner = forecast.needs_more_toner(curve, reachable.tone_error, profile.tolerance.tone)
    if needs_more_toner and len(history.sheets) < profile.max_sheets - 1:
        wider = replace(design, bracket=forecast.wider_bracket(profile))
        return Print(plan_survey(profile, wider), "more toner than any sheet has shown yet")
    if pooled and not needs_more_toner and (stop := toner_exhausted(design, pooled, reachable)):
        return stop
    if stop := unsteadiness(profile, history, sure=True):
        return stop
    return Print(plan_proof(profile, history, forecast, curve), "the curve itself")


def _has_lost_black(profile: Profile, pooled: Verdict) -> bool:
    return profile.black_point is not None and abs(pooled.lightness_error[-1]) > profile.tolerance.lightness


def _after_losing_black(profile: Profile, history: History, design: Design, pooled: Verdict) -> Decision:
    """A shift moves every row but the last, so black can be brought back only from new ramps."""
    missed = f"black prints L* {pooled.lab[-1, L_STAR]:.1f} instead of {profile.black_point:g}"
    if all(sheet.id != design.separation for sheet in history.sheets):
        return Print(plan_ramp_sheet(profile), f"each ink alone again, since {missed}")
    return Stop("black_point", f'The classic method cannot get nearer: {missed}. Write method = "twin".')
