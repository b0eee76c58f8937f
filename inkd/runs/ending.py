"""Turning a procedure's last word into a run's outcome, and recording it."""

from collections.abc import Iterator
from dataclasses import replace

from inkd._actions import COAT, RECALIBRATE
from inkd._findings import WARNINGS, Finding, found, in_words
from inkd.config import Profile
from inkd.config._stored_settings import Goals
from inkd.durations import DAY
from inkd.procedures._grounds import Grounds
from inkd.procedures.drift.assessment import Assessment, assess
from inkd.procedures.records import Checked, Dried, Ending, History, MeasuredSheet, Passed, Release, Stop
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.verdicts._likeness import likeness
from inkd.procedures.verdicts._remarks import FirstBlack, figures_of, warnings_on
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.evidence import age_in_words
from inkd.runs._aims import with_own_aims
from inkd.runs._knowledge.background import with_background
from inkd.runs._knowledge.consequences import instrument_suspect, on_the_printers_curves, other_aims
from inkd.runs._knowledge.standing import is_proved
from inkd.runs._operations import OPERATIONS
from inkd.runs._verdict import with_verdict
from inkd.runs.dating import dry_by
from inkd.runs.journal.store import Journal, ReleasedCurve, Run
from inkd.runs.outcome import Outcome, Status
from inkd.runs.recall import checks_that_count
from inkd.runs.releases.curve_library import CurveLibrary

# One run may have several of these. Of any other code, a later finding replaces an earlier one.
_SEVERAL = ("setting_unmet", "dead_spare")
# Every contact print is judged for these, so a later one that has none shows that the advice was followed.
_UNTIL_THE_NEXT_SHEET = ("underexposed", "overexposed")
# Ten years of weekly checks.
_RUNS_REMEMBERED = 600


def end_run(library: CurveLibrary, journal: Journal, run: Run, history: History, ending: Ending, now: float) -> Run:
    assessment = None
    if OPERATIONS[run.kind].judges_the_curve and not (isinstance(ending, Stop) and ending.cause == "cancelled"):
        history = with_background(journal, library.profile, run, history, history.sheets[-1].id)
        assessment = _assess(library, journal, history)
    outcome, release = _concluded(library, journal, run, history, ending, now, assessment), None
    if isinstance(ending, Stop) and ending.best:
        outcome = replace(outcome, best_quad=library.keep_unreleased(run, ending.best))
    elif isinstance(ending, Release):
        release = library.add(journal, run, ending, now, outcome)
        outcome = replace(outcome, quad=release.file)
    # One from an earlier stop, or for an approval, would contradict this outcome if no other came to be written.
    library.report_path(run).unlink(missing_ok=True)
    judged_by = with_own_aims(journal, library.profile) if assessment else library.profile
    ended = journal.end_run(run, judged_by.goals, outcome, release, assessment)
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
    """The outcome that `end_run` would record, without the files that it writes."""
    run = journal.run(history.sheets[-1].run) if history.sheets else None
    return _concluded(library, journal, run, history, ending, now, check)


def _concluded(
    library: CurveLibrary,
    journal: Journal,
    run: Run | None,
    history: History,
    ending: Ending,
    now: float,
    check: Assessment | None,
) -> Outcome:
    unread = [
        record.sheet
        for record in map(journal.sheet, journal.sheet_ids(run)[-1:] if run else [])
        if record.printed_at and not record.closed
    ]
    patches = sum(len(sheet.rows) for sheet in history.sheets) + sum(len(sheet.rows) for sheet in unread)
    outcome = Outcome("failed", ending.message, now, len(history.sheets) + len(unread), patches)
    if isinstance(ending, Stop):
        outcome = replace(outcome, cause=ending.cause, resumable=ending.resumable, offer=ending.offer)
    elif isinstance(ending, Passed):
        outcome = replace(outcome, status="in_tolerance")
    elif isinstance(ending, Dried):
        outcome = replace(outcome, safe_wait=ending.safe_wait, dry_down=ending.course)
        outcome = replace(outcome, status="in_tolerance") if ending.long_enough else replace(outcome, cause="drying")
    elif isinstance(ending, Release) and ending.accepted and ending.accepted.carried:
        outcome = replace(outcome, status="released", offer=ending.accepted, findings=tuple(_on_coating(library)))
    else:
        judging = replace(library, profile=as_judged(library.profile, history))
        outcome = _of_a_wedge(outcome, judging, journal, history, ending, check)
    findings = [*_made_on_the_way(library, journal, run, history), *outcome.findings]
    if run and OPERATIONS[run.kind].shows_health and history.sheets:
        findings += _on_others(library.profile, journal, history, check)
    if check and check.state == "paper":
        findings = [each for each in findings if each.code != "paper_suspect"]  # The verdict says more.
    outcome = replace(outcome, findings=tuple(_worth_saying(library.profile, journal, findings)))
    fault = history.sheets[-1].fault if history.sheets else None
    blamed = fault if fault and fault.kind == outcome.cause else None
    outcome = with_verdict(outcome, check, is_calibration=not run or OPERATIONS[run.kind].makes_a_curve, fault=blamed)
    warnings = [each for each in outcome.findings if each.level == "warning"]
    remarks = outcome.remarks and replace(outcome.remarks, warnings=tuple(map(str, warnings)))
    others = in_words(each for each in outcome.findings if each.level != "warning")
    return replace(outcome, message=f"{others} {remarks or in_words(warnings)}".rstrip(), remarks=remarks)


def _of_a_wedge(
    outcome: Outcome,
    library: CurveLibrary,
    journal: Journal,
    history: History,
    ending: Release | Checked,
    check: Assessment | None,
) -> Outcome:
    """The outcome of a run that ends on a proof or a check, with the findings of that sheet."""
    profile = library.profile
    if isinstance(ending, Release):
        wedge, findings = ending.proof, [*ending.findings, *_on_coating(library)]
        outcome = replace(outcome, status="released", offer=ending.accepted)
    else:
        curve = journal.in_force(profile.name)
        assert curve and check
        wedge, findings = ending.sheet, list(_on_a_check(library, journal, curve, history, check, ending.in_tolerance))
        status: Status = "in_tolerance" if ending.in_tolerance else "drifted"
        if check.state == "unread":
            # Its figures rest on a black that was only assumed.
            return replace(outcome, message=check.message, cause="scan")
        outcome = replace(outcome, status=status, message=f"{ending.message} {check.message}", quad=curve.file)
    findings += found("paired_reading", wedge.trust if wedge.taught_by else "", proof=wedge.taught_by)
    findings += found("read_late", _lateness(library, journal, wedge, outcome.ended_at))
    grounds, first = Grounds(wedge, outcome.offer), _first_black(library, journal, wedge)
    levels = wedge.plan.expected if check else twin_of(profile, history.trusted()).lab(grounds.quad.amounts)
    findings += warnings_on(profile, wedge, levels, first, grounds.quad)
    if not check:
        findings += likeness(profile, levels, wedge.reader.name)
    outcome = replace(outcome, sheet=wedge.id, remarks=figures_of(profile, wedge, first), findings=tuple(findings))
    return replace(outcome, **grounds.worst_errors(profile))


def _made_on_the_way(library: CurveLibrary, journal: Journal, run: Run | None, history: History) -> Iterator[Finding]:
    """The findings of the run's sheets, and of those that it has taken over from a run that released nothing."""
    released = journal.in_force(library.profile.name)
    curves = filter(None, map(journal.in_force, library.profile.neighbours.looks_beside(library.profile.name)))
    behind_curves = {sheet for curve in (released, *curves) if curve for sheet in curve.basis}
    taken_over = [sheet for sheet in history.earlier if sheet.id not in behind_curves]
    good = [sheet.id for sheet in history.trusted()]
    for sheet in (*taken_over, *history.sheets):
        for finding in (*sheet.plan.findings, *sheet.inspection.findings):
            if finding.code not in _UNTIL_THE_NEXT_SHEET or [finding.facts["sheet"]] == good[-1:]:
                yield finding
    changed_at = journal.pairings.last_change(library.profile.name)
    if run and changed_at and changed_at >= run.started_at:
        yield Finding("instrument_changed", "The kept proof shows that the check instrument has changed.")


def _worth_saying(profile: Profile, journal: Journal, findings: list[Finding]) -> Iterator[Finding]:
    """The latest of those that are alike, but no warning without a remedy that has been given for this set-up."""
    alike = {(each.code, each.facts.get("channel"), each.code in _SEVERAL and each.text): each for each in findings}
    for finding in alike.values():
        if WARNINGS.get(finding.code) != "" or not _was_said(profile, journal, finding.code):
            yield finding


def _was_said(profile: Profile, journal: Journal, code: str) -> bool:
    runs = (run for run in journal.ended_runs(profile.name, _RUNS_REMEMBERED) if run.setup == profile.setup)
    return any(each.code == code for run in runs if run.outcome for each in run.outcome.findings)


def _on_coating(library: CurveLibrary) -> Iterator[Finding]:
    if (gloss := library.profile.gloss) and gloss.is_second_pass:
        text = f"Coat each print in a second pass, through {library.gloss_path.name} beside the curve."
        yield Finding("second_pass", text, more_actions=(COAT,))


def _on_a_check(
    library: CurveLibrary, journal: Journal, curve: ReleasedCurve, history: History, check: Assessment, passes: bool
) -> Iterator[Finding]:
    if history.accepted and history.accepted.carried:
        has_passed = passes and check.state in ("steady", "watch") and not check.is_close
        if has_passed and not is_proved(journal, library.profile.name):
            yield Finding("proves_the_curve", f"That proves curve v{curve.version}, which was carried over.")
    elif history.accepted and history.accepted.needs_accepting:
        yield Finding("accepted_tolerance", "The tolerance is the one that the curve was accepted with.")
    if check.state == "drifted" and "colour_managed" not in library.profile.printer.options.remedies():
        yield Finding("print_path_unseen", "If it was printed with colour management off, a calibration corrects it.")
    if check.state == "watch" and not check.step:
        yield Finding("may_be_noise", "One sheet may be noise: check again to be sure.")
    if library.is_altered(journal, curve):
        text = f"{curve.file} has been changed since its release, and this says nothing of the changed file."
        yield Finding("file_altered", text, {"file": curve.file})


def _on_others(profile: Profile, journal: Journal, history: History, check: Assessment | None) -> Iterator[Finding]:
    """What the run means beyond its own verdict: for its instrument, the configuration, and the printer's curves."""
    sheet = history.sheets[-1]
    is_bad_news = check.state != "steady" if check else sheet.fault is not None
    is_read = not (sheet.fault and sheet.fault.is_in_the_reading)
    is_by_its_tones = sheet.taught_by and not (sheet.fault and sheet.fault.lines)
    is_unconfirmed = is_by_its_tones and not journal.instruments.is_confirmed(sheet.id)
    if profile.check_instrument and is_bad_news and is_read and is_unconfirmed:
        yield instrument_suspect(profile.check_instrument.name, sheet.taught_by)
    if check and check.state == "unread" and sheet.was_stretched:
        text = f"A recalibration is read with {profile.instrument.name}, which shows the true black."
        yield Finding("black_unknown", text, more_actions=(RECALIBRATE,))
    if check:
        yield from other_aims(journal, profile)
    if not check or check.shows_the_printer:
        yield from on_the_printers_curves(journal, profile, sheet.id if check else "")


def _first_black(library: CurveLibrary, journal: Journal, wedge: MeasuredSheet) -> FirstBlack | None:
    """Of the oldest curve that can be compared: the same set-up, black point and instrument."""
    profile = library.profile
    for curve in sorted(journal.terms(profile.name), key=lambda term: term.version):
        run = journal.run(curve.run)
        is_alike = not profile.changes_since(run.setup) and Goals(run.goals).keys["black_point"] == profile.black_point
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
