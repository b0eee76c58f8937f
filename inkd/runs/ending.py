"""Turning a procedure's last word into a run's outcome, and recording it."""

from dataclasses import replace

from inkd.procedures.drift import CHECKS_REMEMBERED, Assessment, assess
from inkd.procedures.records import Checked, Dried, Ending, History, Passed, Release, Stop
from inkd.procedures.verdict import judge_sheet
from inkd.runs.journal import Journal, Run
from inkd.runs.library import Library
from inkd.runs.outcome import Outcome


def end_run(library: Library, journal: Journal, run: Run, history: History, ending: Ending, now: float) -> Run:
    profile, release = library.profile, None
    patches = sum(len(sheet.rows) for sheet in history.sheets)
    outcome = Outcome("failed", ending.message, now, len(history.sheets), patches)
    if isinstance(ending, Stop):
        best = library.keep_unreleased(run, ending.best) if ending.best else None
        outcome = replace(outcome, cause=ending.cause, resumable=ending.resumable, best_quad=best)
    elif isinstance(ending, Passed):
        outcome = replace(outcome, status="in_tolerance")
    elif isinstance(ending, Dried):
        outcome = replace(outcome, safe_wait=ending.safe_wait, dry_down=ending.course)
        outcome = replace(outcome, status="in_tolerance") if ending.long_enough else replace(outcome, cause="drying")
    else:
        if isinstance(ending, Release):
            release = library.add(journal, run, ending, now)
            outcome, wedge = replace(outcome, status="released"), ending.proof
        else:
            outcome, wedge = replace(outcome, status="in_tolerance" if ending.in_tolerance else "drifted"), ending.sheet
        curve, verdict = release or journal.in_force(profile.name), judge_sheet(profile, wedge)
        assert curve
        outcome = replace(
            outcome, quad=curve.file, worst_lightness=verdict.worst_lightness, worst_tone=verdict.worst_tone
        )

    assessment = None
    if run.kind == "check" and outcome.cause != "cancelled":
        assessment = _assess(library, journal, history)
        if isinstance(ending, Checked):
            outcome = replace(outcome, message=f"{outcome.message} {assessment.message}{_advice(assessment)}")
    return journal.end_run(run, profile.goals, outcome, release, assessment)


def _assess(library: Library, journal: Journal, history: History) -> Assessment:
    name = library.profile.name
    printed_at, in_force = journal.sheet(history.sheets[-1].id).printed_at, journal.in_force(name)
    assert printed_at is not None and in_force
    past = [assessment for _, assessment in journal.checks(name, CHECKS_REMEMBERED)]
    return assess(library.profile, history, past, printed_at, in_force.since)


def _advice(assessment: Assessment) -> str:
    if assessment.state == "drifted":
        return " If it was printed with colour management off, `inkd calibrate` corrects the curve."
    return " One sheet may be noise: check again to be sure." if assessment.state == "watch" else ""
