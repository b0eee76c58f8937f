"""Calibration by any method: what all do about bad sheets, and when sheets run out."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from inkd.config import Profile
from inkd.procedures.base_curve import method as along_a_base
from inkd.procedures.classic import method as classic
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design
from inkd.procedures.offer import with_offer
from inkd.procedures.records import Decision, Fault, History, MeasuredSheet, Plan, Print, Stop
from inkd.procedures.twin import method as twinned
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.stopping import unsteadiness
from inkd.procedures.verdicts.tolerance import judge_sheet


class Method(Protocol):
    def refine(self, profile: Profile, history: History) -> Decision:
        """What follows a good sheet, or none."""

    def current_design(self, profile: Profile, history: History) -> Design | None: ...

    def best_guess(self, profile: Profile, history: History, design: Design) -> Curve: ...

    def second_look(self, profile: Profile, history: History, surprise: MeasuredSheet) -> Plan:
        """A sheet that tells why a proof was far from its prediction."""


def method_of(profile: Profile, history: History | None = None) -> Method:
    """A negative that began with a sheet of greys goes on as it began."""
    began_with_greys = history and history.trusted("probe", "separation")
    if profile.base_curve or (profile.blockers and not began_with_greys):
        return along_a_base
    return classic if profile.method == "classic" else twinned


def calibrate(profile: Profile, history: History) -> Decision:
    profile, last = as_judged(profile, history), history.sheets[-1] if history.sheets else None
    if last and last.fault:
        decision = _after_fault(profile, history, last, last.fault)
    else:
        decision = method_of(profile, history).refine(profile, history)

    if isinstance(decision, Print) and profile.like and _proves_a_solution(decision.plan, history):
        decision = replace(decision, plan=replace(decision.plan, like=profile.like.name))
    if isinstance(decision, Print) and len(history.sheets) >= profile.max_sheets:
        decision = _out_of_sheets(profile, history)
    if isinstance(decision, Stop):
        best = best_curve(profile, history)
        decision = replace(decision, best=profile.coated(best.quad) if best else None)
        method = method_of(profile, history)
        if decision.cause == "unsteady" and best and (design := method.current_design(profile, history)):
            return with_offer(profile, history, decision, method.best_guess(profile, history, design))
    return decision


def _proves_a_solution(plan: Plan, history: History) -> bool:
    """Not if its curve is one that was there before the aims were."""
    known = (sheet.plan.quad for sheet in (*history.earlier, *history.sheets) if not sheet.plan.like)
    is_new = not any(np.array_equal(quad.counts, plan.quad.counts) for quad in known)
    return plan.kind == "proof" and not plan.is_base_wedge and is_new


def _after_fault(profile: Profile, history: History, sheet: MeasuredSheet, fault: Fault) -> Decision:
    if fault.kind == "slots":
        return Stop("slots", sheet.problem)
    unanswered = history.sheets[history.acknowledged :]
    before = unanswered[-2].fault if len(unanswered) > 1 else None
    was_given_up = not (sheet.has_readings or fault.is_in_the_reading)
    # A reprint could only be on the same paper, and a person has to say which that is.
    is_a_question = fault.kind == "paper" and all(each.fault for each in history.sheets)
    if fault.kind == "shifted":
        if stop := unsteadiness(profile, history, sure=True):
            return stop
        if before or not history.has_seen_the_printer:
            plan = method_of(profile, history).second_look(profile, history, sheet)
            return Print(plan, "to tell a changed printer from a colour-managed print")
    elif unanswered and (before or was_given_up or is_a_question or fault.lines):
        return Stop(fault.kind, f"{sheet.problem} Then go on from here.", resumable=True)
    if len(sheet.plan.rows) > (profile.proof_layout if sheet.plan.kind == "proof" else profile.layout).capacity:
        # The layout or the page has changed since, so the sheet is planned anew.
        good = tuple(earlier for earlier in history.sheets if not earlier.fault)
        return method_of(profile, history).refine(profile, replace(history, sheets=good))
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


def best_curve(profile: Profile, history: History) -> Curve | None:
    """The best that was proved in this run, or failing that the best that can be forecast."""
    method = method_of(profile, history)
    if not (history.has_seen_the_printer and (design := method.current_design(profile, history))):
        return None
    proofs = [
        sheet
        for sheet in history.trusted("proof")
        if sheet in history.sheets and sheet.plan.design and sheet.plan.design.key == design.key
    ]
    proofs = [proof for proof in proofs if not proof.plan.is_base_wedge]
    if not proofs:
        return method.best_guess(profile, history, design)
    return Curve.of(min(proofs, key=lambda proof: judge_sheet(profile, proof).share_of_tolerance).plan)
