"""Turning a procedure's last word into a run's outcome, and recording it."""

import json
from dataclasses import replace

from inkd.config import Profile
from inkd.durations import DAY
from inkd.procedures.drift.assessment import Assessment, assess
from inkd.procedures.records import Checked, Dried, Ending, History, MeasuredSheet, Offer, Passed, Release, Stop
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.evidence import age_in_words
from inkd.procedures.verdicts.remarks import FirstBlack, Remarks, remarks_on
from inkd.procedures.verdicts.tolerance import judge_sheet
from inkd.runs.dating import dry_by
from inkd.runs.journal.store import Journal, Run
from inkd.runs.outcome import Outcome
from inkd.runs.recall import checks_that_count
from inkd.runs.releases.curve_library import CurveLibrary


def end_run(library: CurveLibrary, journal: Journal, run: Run, history: History, ending: Ending, now: float) -> Run:
    assessment = None
    if run.kind == "check" and not (isinstance(ending, Stop) and ending.cause == "cancelled"):
        assessment = _assess(library, journal, history)
    outcome, release = outcome_of(library, journal, history, ending, now, assessment), None
    if isinstance(ending, Stop) and ending.best:
        outcome = replace(outcome, best_quad=library.keep_unreleased(run, ending.best))
    elif isinstance(ending, Release):
        release = library.add(journal, run, ending, now, outcome)
        outcome = replace(outcome, quad=release.file)
    ended = journal.end_run(run, library.profile.goals, outcome, release, assessment)
    library.leave_trace(journal)
    return ended


def outcome_of(
    library: CurveLibrary,
    journal: Journal,
    history: History,
    ending: Ending,
    now: float,
    check: Assessment | None = None,
) -> Outcome:
    """Without the files that `end_run` writes."""
    patches = sum(len(sheet.rows) for sheet in history.sheets)
    outcome = Outcome("failed", ending.message, now, len(history.sheets), patches)
    if isinstance(ending, Stop):
        return replace(outcome, cause=ending.cause, resumable=ending.resumable, offer=ending.offer)
    if isinstance(ending, Passed):
        return replace(outcome, status="in_tolerance")
    if isinstance(ending, Dried):
        outcome = replace(outcome, safe_wait=ending.safe_wait, dry_down=ending.course)
        return replace(outcome, status="in_tolerance") if ending.long_enough else replace(outcome, cause="drying")

    wedge = ending.proof if isinstance(ending, Release) else ending.sheet
    library = replace(library, profile=as_judged(library.profile, history))
    accepted = ending.accepted if isinstance(ending, Release) else None
    verdict, remarks = judge_sheet(library.profile, wedge), _remarks(library, journal, history, wedge, accepted)
    words = [ending.message, wedge.trust if wedge.taught_by else "", _lateness(library, journal, wedge, now)]
    if isinstance(ending, Checked):
        curve = journal.in_force(library.profile.name)
        assert curve and check
        if history.accepted:
            words.append("That is the tolerance that the curve was accepted with.")
        words.append(check.message + _advice(library.profile, check))
        if wedge.taught_by and check.state != "steady":
            words.append(f"If the instrument may have changed, `inkd rescan` tells by sheet {wedge.taught_by}.")
        if library.is_altered(journal, curve):
            altered = f"{curve.file} has been changed since its release, and this says nothing of the changed file."
            remarks = replace(remarks, warnings=(*remarks.warnings, f"{altered} Move it away to get the original."))
        outcome = replace(outcome, status="in_tolerance" if ending.in_tolerance else "drifted", quad=curve.file)
    else:
        if (gloss := library.profile.gloss) and gloss.is_second_pass:
            words.append(f"Coat each print in a second pass, through {library.gloss_path.name} beside the curve.")
        outcome = replace(outcome, status="released")
    outcome = replace(outcome, message=" ".join(filter(None, [*words, str(remarks)])), sheet=wedge.id, remarks=remarks)
    if accepted:
        return replace(outcome, offer=accepted)  # The sheet's errors are those of another curve.
    return replace(outcome, worst_lightness=verdict.worst_lightness, worst_tone=verdict.worst_tone)


def _remarks(
    library: CurveLibrary, journal: Journal, history: History, wedge: MeasuredSheet, accepted: Offer | None
) -> Remarks:
    profile, plan = library.profile, wedge.plan
    quad = accepted.quad if accepted else plan.quad
    levels = plan.expected if plan.kind == "check" else twin_of(profile, history.trusted()).lab(quad.amounts)
    return remarks_on(profile, wedge, levels, _first_black(library, journal, wedge), quad)


def _first_black(library: CurveLibrary, journal: Journal, wedge: MeasuredSheet) -> FirstBlack | None:
    """Of the oldest curve that can be compared: the same set-up, black point and instrument."""
    profile = library.profile
    for curve in sorted(journal.terms(profile.name), key=lambda term: term.version):
        run = journal.run(curve.run)
        is_alike = not profile.changes_since(run.setup) and json.loads(run.goals)["black_point"] == profile.black_point
        if is_alike and curve.basis and not (proof := journal.sheet(curve.basis[-1])).reader.differs_from(wedge.reader):
            return FirstBlack(curve.version, float(proof.measured().steps.lab[-1, 0]))
    return None


def _lateness(library: CurveLibrary, journal: Journal, wedge: MeasuredSheet, now: float) -> str:
    record = journal.sheet(wedge.id)
    if now - dry_by(record, library.profile) < DAY or record.printed_at is None:
        return ""
    return f"It was printed {age_in_words(now - record.printed_at - record.clock_step)} ago."


def _assess(library: CurveLibrary, journal: Journal, history: History) -> Assessment:
    name = library.profile.name
    printed_at, in_force = journal.sheet(history.sheets[-1].id).printed_at, journal.in_force(name)
    assert printed_at is not None and in_force
    past = checks_that_count(journal, name)
    return assess(library.profile, history, past, printed_at, in_force.since)


def _advice(profile: Profile, assessment: Assessment) -> str:
    if assessment.state == "drifted" and "colour_managed" in profile.printer.options.remedies():
        return " `inkd calibrate` corrects it."
    if assessment.state == "drifted":
        return " If it was printed with colour management off, `inkd calibrate` corrects the curve."
    return " One sheet may be noise: check again to be sure." if assessment.state == "watch" else ""
