"""The default procedure: one probe, a twin fitted to it, then proofs until one passes."""

from collections.abc import Iterator
from dataclasses import replace

from inkd._actions import FRESH
from inkd._findings import Finding, found, in_words
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS
from inkd.models.twin.model import Twin
from inkd.procedures._start import keeps_to_one_curve
from inkd.procedures.design._path_choice import path_of, with_a_path
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.identity import aim_key
from inkd.procedures.design.ink_path import Design
from inkd.procedures.records import Decision, History, MeasuredSheet, Plan, Print, RelatedProfile, Release
from inkd.procedures.twin._present import twin_ahead
from inkd.procedures.twin.fit import teaching_a_twin
from inkd.procedures.twin.ink_path import design_from, other_toners
from inkd.procedures.twin.probe import plan_probe
from inkd.procedures.twin.proof import plan_twin_proof
from inkd.procedures.twin.solver import solve
from inkd.procedures.twin.standard import handovers_missed, reserve_short
from inkd.procedures.twin.steadiness import beyond_proof, prospects_of
from inkd.procedures.twin.uncertainty import tighter_than_repeatable
from inkd.procedures.verdicts._likeness import could_come_nearer
from inkd.procedures.verdicts.stopping import (
    a_not_held,
    black_out_of_reach,
    is_worth_correcting,
    toner_exhausted,
    unsteadiness,
)
from inkd.procedures.verdicts.tolerance import Verdict, judge, judge_sheet

_WEDGES_KEPT = 3
# Shares of the tolerance: from where a pass is close, and how much better another curve must promise to be.
_CLOSE, _WORTH_ANOTHER_PROOF = 0.8, 0.2


def _on_its_path(profile: Profile, history: History) -> Profile:
    printed = [path_of(sheet.plan.design) for sheet in history.trusted() if sheet.plan.design]
    return with_a_path(profile, printed[-1] if printed else history.background.released_path)


def current_design(profile: Profile, history: History) -> Design | None:
    """A path that has been printed is kept while the aims stay, since the twin knows it best.

    One that is fixed in L* is laid out anew whenever the twin has learned something.
    """
    profile = _on_its_path(profile, history)
    is_fixed = profile.black_point is not None or profile.recipe.handovers
    for sheet in reversed(history.trusted()):
        if sheet.plan.kind in ("probe", "separation"):
            return design_from(profile, twin_ahead(profile, history), sheet)
        design = sheet.plan.design
        if design and not set(design.used) <= profile.inks_used.keys():
            continue  # Of another look on this paper.
        if design and not is_fixed and design.is_for(profile) and design.aim in ("", aim_key(profile.aim_b)):
            return replace(design, more_toners=other_toners(profile, design))
    return None


def best_guess(profile: Profile, history: History, design: Design) -> Curve:
    return solve(profile, twin_ahead(profile, history).lab, design)


def second_look(profile: Profile, history: History, surprise: MeasuredSheet) -> Plan:
    return plan_probe(_on_its_path(profile, history), RelatedProfile(profile.name, profile.finish, surprise.plan))


def refine(profile: Profile, history: History) -> Decision:
    if not (design := current_design(profile, history)):
        start = f", starting from the twin of {history.kin.profile}" if history.kin else ""
        plan = plan_probe(_on_its_path(profile, history), history.kin)
        start += " and its readings" if plan.prior else ""
        return Print(plan, f"each ink alone, and mixtures around the likely curve{start}")
    if stop := black_out_of_reach(profile, design):
        return stop
    twin = twin_ahead(profile, history)
    is_first_curve = not history.earlier or history.earlier[-1].plan.kind == "probe"
    if is_first_curve and (stop := reserve_short(profile, twin, design)):
        return stop
    return release_or_prove(profile, history, twin, design, solve(profile, twin.lab, design))


def release_or_prove(profile: Profile, history: History, twin: Twin, design: Design, curve: Curve) -> Decision:
    """The last sheet's curve if it has passed; or else a proof of `curve`, the best known, if that can help."""
    last, pooled = history.trusted()[-1], None
    reachable = judge(profile, BLACKNESS, twin.lab(curve.quad.amounts))
    if last.plan.kind == "proof" and last in history.sheets:
        verdict, pooled = judge_sheet(profile, last), judge(profile, BLACKNESS, twin.lab(last.plan.quad.amounts))
        # One lucky sheet is not enough when the others say that this curve misses.
        passes = verdict.passes and pooled.passes and not prospects_of(profile, twin, last.plan.quad).may_be_luck
        judged = verdict if _rests_on_too_little(last) else pooled
        is_narrow = is_worth_correcting(profile, history, verdict) or _is_a_close_call(
            profile, history, judged, reachable
        )
        is_narrow |= could_come_nearer(profile, history, pooled.lab, reachable.lab)
        # Someone's own curve is left alone if it will do.
        if passes and (last.plan.is_base_wedge or not is_narrow):
            findings = (
                *found("colour_cast", a_not_held(profile, design, pooled)),
                *found("setting_unmet", handovers_missed(profile, last.plan.quad, pooled)),
                *found("tight_tolerance", tighter_than_repeatable(profile, twin, last.plan.quad)),
            )
            return Release(last, basis_of(history), f"Sheet {last.id} proves the curve: {verdict}.", findings=findings)
    toner_stop = toner_exhausted(design, pooled, reachable) if pooled else None
    # An unsteady printer's tone may only seem out of reach, and it gets its offer either way.
    if toner_stop and not prospects_of(profile, twin, curve.quad).is_unsteady:
        return toner_stop
    if stop := beyond_proof(profile, history, twin, curve.quad) or unsteadiness(profile, history, sure=True):
        return replace(stop, message=f"{stop.message} {toner_stop.message}") if toner_stop else stop
    reason = "the curve itself"
    if history.checks and not history.sheets:
        flows = twin.flows_since(twin.sheets - len(history.checks) - 1)
        moved = ", ".join(f"{channel} {flows[channel] - 1:+z.0%}" for channel in design.used if channel in flows)
        reason = f"the curve, corrected for the flow that check {history.checks[-1].id} shows: {moved}"
    if as_of := history.background.flow_as_of:
        reason = f"the curve, corrected for the flow that the printer's sheets show, up to {as_of}"
    plan = replace(plan_twin_proof(profile, history, twin, design, curve), as_of=as_of)
    findings = (
        *_unlike_the_other_paper(history, twin),
        *found("tight_tolerance", tighter_than_repeatable(profile, twin, curve.quad)),
    )
    return Print(plan, reason, in_words(findings), findings)


def _unlike_the_other_paper(history: History, twin: Twin) -> Iterator[Finding]:
    """A warning after a probe that started from another paper's."""
    if not (prior := history.trusted()[-1].plan.prior):
        return
    if not twin.has_inherited:
        text = f"The inks do not print as they did for {prior.profile}, so its readings count for less."
        yield Finding("inks_differ", text, {"profile": prior.profile}, (FRESH,))


def _rests_on_too_little(proof: MeasuredSheet) -> bool:
    """After a short probe that the other paper's readings did not fill in, the twin smooths its first proof away."""
    return any(finding.code == "inks_differ" for finding in proof.plan.findings)


def _is_a_close_call(profile: Profile, history: History, judged: Verdict, reachable: Verdict) -> bool:
    """The curve is judged so near the tolerance that it may be past it, and a better one is known."""
    share = judged.share_of_tolerance
    knows_better = reachable.share_of_tolerance < share - _WORTH_ANOTHER_PROOF
    return share > _CLOSE and knows_better and len(history.sheets) < profile.max_sheets


def basis_of(history: History) -> tuple[str, ...]:
    """The sheets that show the inks, and the latest that show the curve."""
    sheets = history.trusted()
    starts = [index for index, sheet in enumerate(sheets) if sheet.plan.kind in ("probe", "separation")]
    first, *rest = teaching_a_twin(sheets[max(starts, default=0) :])
    surveys = [sheet for sheet in rest if sheet.plan.kind == "survey" and keeps_to_one_curve(sheet)]
    # The first wedge stays too: it shows how the curve printed before any channel could starve.
    kept = [first, *rest[:1], *surveys, *rest[-_WEDGES_KEPT:]]
    return tuple(sheet.id for sheet in sheets if sheet in kept)
