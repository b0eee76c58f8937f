"""Whether a command continues a run or starts one, and from what."""

from collections.abc import Callable
from dataclasses import replace

from inkd._actions import CALIBRATE
from inkd.config import Profile
from inkd.config._stored_settings import Goals
from inkd.durations import HOUR
from inkd.errors import InputError
from inkd.procedures._start import start_of
from inkd.procedures.verdicts.evidence import Objection, Reader, objection_to
from inkd.runs._aims import with_own_aims
from inkd.runs._knowledge.ahead import sheets_of_another_look
from inkd.runs._knowledge.standing import is_misread, is_new_box
from inkd.runs._like import with_look_of
from inkd.runs._operations import OPERATIONS
from inkd.runs.dating import evidence_of, evidence_without_sheet
from inkd.runs.journal.store import Journal, Run, RunKind
from inkd.runs.recall import recall
from inkd.runs.releases.curve_library import CurveLibrary

# Whoever asks for a check later than this wants to know about now, even if nobody saw the last one's verdict.
_CHECK_REPEATED_FOR = HOUR
# On these grounds sheets prove nothing any more, but are still the best that is known of the printer.
_STILL_TEACHING = ("old", "undated", "restored")


def open_run(
    library: CurveLibrary,
    journal: Journal,
    kind: RunKind,
    now: float,
    say: Callable[[str], None],
    fresh: bool,
    anew: bool,
    *,
    unattended: bool = False,
) -> Run:
    """With `anew` no run is continued. With `fresh`, nothing is taken from the released curve either."""
    profile, operation = library.profile, OPERATIONS[kind]
    library.keep_files(journal)
    if operation.judges_the_curve:
        library.checkable_release(journal)

    last = journal.latest_run(profile.name, kind)
    if last and not anew and last.outcome and not last.announced and not fresh:
        is_for_this_look = not operation.makes_a_curve or Goals(last.goals).like == Goals(profile.goals).like
        if is_for_this_look and verdict_stands(journal, profile, last, now):
            say(f"continuing run {last.id}")
            return last
        journal.mark_announced(last)
    if last and not anew and _can_go_on(last, profile.goals):
        if fresh:
            say(_set_aside(last, "a start from nothing was asked for"))
        elif objection := objection_to_going_on(journal, profile, last, now):
            return start_successor(library, journal, last, objection, now, say, unattended=unattended)
        else:
            say(f"continuing run {last.id}")
            run = journal.reopen(last, _sheet_from_a_new_box(journal, profile, last)) if last.outcome else last
            return journal.set_goals(run, profile.goals) if operation.makes_a_curve else run
    return _start(library, journal, kind, now, say, fresh=fresh, unattended=unattended)


def _sheet_from_a_new_box(journal: Journal, profile: Profile, run: Run) -> str:
    """The one that stopped the run for its paper, if a person has since said why. It need not be printed again."""
    sheet = journal.printers.last_sheet_of(run.id)
    has_asked = run.outcome and run.outcome.cause == "paper"
    return sheet if has_asked and is_new_box(journal, profile.name, journal.printers.turn_of(sheet)) else ""


def verdict_stands(journal: Journal, profile: Profile, run: Run, now: float) -> bool:
    """Whether the outcome of a run that was cut short before it could tell may still be told as news."""
    assert run.outcome
    operation = OPERATIONS[run.kind]
    if operation.judges_the_curve:
        profile = with_own_aims(journal, profile)
    elif operation.makes_a_curve:
        profile = with_look_of(profile, run)
    is_about_now = operation.judges_the_curve or operation.tests_the_print_path
    if is_about_now and abs(now - run.outcome.ended_at) > _CHECK_REPEATED_FOR:
        return False
    if run.outcome.status != "released" and run.goals != profile.goals:
        return False
    return run.outcome.cause != "cancelled" and not _objection_to_run(journal, profile, run, now)


def run_with_an_offer(journal: Journal, profile: Profile, now: float) -> Run:
    """The latest calibration, provided that it has a curve on offer and that its sheets still count."""
    run = journal.latest_run(profile.name, "calibrate")
    if not (run and run.outcome and run.outcome.offer) or run.outcome.offer.is_centred:
        raise InputError(f"Profile '{profile.name}' has no curve on offer. Calibrate it.", actions=[CALIBRATE])
    if run.outcome.is_accepted:
        if run.announced or not verdict_stands(journal, profile, run, now):
            raise InputError(f"Profile '{profile.name}' has no curve on offer: that of run {run.id} has been accepted.")
        return run
    why_not = ""
    if objection := _objection_to_run(journal, profile, run, now):
        why_not = objection.text
    elif run.goals != profile.goals:
        why_not = "the profile's aims have changed"
    elif run.term != journal.term(profile.name):
        why_not = "the curve in force has changed"
    elif clog := journal.last_clog(profile.name, journal.place_of(run.outcome.offer.basis[-1])):
        why_not = f"sheet {clog[1]} has since shown a clog"
    if why_not:
        raise InputError(f"The offer of run {run.id} has lapsed: {why_not}. Calibrate again.", actions=[CALIBRATE])
    return run


def objection_to_going_on(journal: Journal, profile: Profile, run: Run, now: float) -> Objection | None:
    """A run prints and releases only while its newest sheet counts."""
    objection = _objection_to_run(journal, profile, replace(run, outcome=None), now)
    if objection and objection.ground in ("old", "restored") and not OPERATIONS[run.kind].judges_the_curve:
        # Paper has been spent on that sheet, so it is read first.
        newest = [journal.sheet(sheet) for sheet in journal.sheet_ids(run)[-1:]]
        if newest and newest[0].printed_at is not None and not newest[0].closed:
            return None
        if newest and newest[0].closed and not OPERATIONS[run.kind].makes_a_curve:
            return None
    return objection


def start_successor(
    library: CurveLibrary,
    journal: Journal,
    run: Run,
    objection: Objection,
    now: float,
    say: Callable[[str], None],
    *,
    unattended: bool,
) -> Run:
    """The run that takes over from one that cannot go on. What the service began stays its work."""
    profile = library.profile
    say(_set_aside(run, objection.text))
    is_same_work = objection.ground not in ("setup", "instrument")
    began_unattended = unattended or (run.unattended if is_same_work else False)
    makes_a_curve = OPERATIONS[run.kind].makes_a_curve
    if not makes_a_curve or objection.ground not in _STILL_TEACHING:
        fresh = makes_a_curve and objection.ground == "wet" and not run.earlier
        return _start(library, journal, run.kind, now, say, fresh=fresh, unattended=began_unattended)

    history, _ = recall(journal, profile, run)
    has_learned = any(not sheet.fault for sheet in history.sheets)
    earlier = tuple(sheet.id for sheet in history.trusted()) if has_learned else run.earlier
    successor = journal.start_run(profile.name, run.kind, profile.setup, profile.goals, earlier, now, began_unattended)
    say(f"run {successor.id} starts from what run {run.id} had learned")
    return successor


def sheets_to_start_from(journal: Journal, profile: Profile, kind: RunKind) -> tuple[tuple[str, ...], str]:
    """Those behind the curve in force; or none, and if there is such a curve, why not."""
    operation, released, why_not = OPERATIONS[kind], journal.in_force(profile.name), ""
    earlier: tuple[str, ...] = ()
    if released and operation.starts_from_the_curve:
        if changes := profile.changes_since(journal.run(released.run).setup):
            why_not = f"the profile has changed ({changes})"
        elif not released.basis:
            why_not = f"the sheets behind v{released.version} were lost with the journal"
        elif not operation.judges_the_curve and journal.sheet(released.basis[-1]).reader.differs_from(
            Reader(profile.instrument.name)
        ):
            why_not = "the instrument has changed"
        else:
            earlier = released.basis
    return earlier, why_not


def _objection_to_run(journal: Journal, profile: Profile, run: Run, now: float) -> Objection | None:
    records = [journal.sheet(sheet) for sheet in journal.sheet_ids(run)]
    sent = [record for record in records if record.sent_at is not None or record.printed_at is not None]
    evidence = evidence_of(sent[-1], run, profile, now) if sent else evidence_without_sheet(run, now)
    if OPERATIONS[run.kind].makes_a_curve:
        # Its sheets are fitted together, so the instrument of any of them binds the rest.
        read = [record for record in reversed(records) if record.is_well_read] or map(journal.sheet, run.earlier[-1:])
        evidence = replace(evidence, reader=next((record.reader for record in read), None))
    if objection := objection_to(evidence, profile, journal.term(profile.name), now):
        return objection
    if misread := next((each.sheet for each in records if is_misread(journal, each.sheet.id)), None):
        return Objection("curve", f"{misread.instrument} has changed since it read sheet {misread.id}")
    return None


def _start(
    library: CurveLibrary,
    journal: Journal,
    kind: RunKind,
    now: float,
    say: Callable[[str], None],
    *,
    fresh: bool,
    unattended: bool | None,
) -> Run:
    profile = library.profile
    released = journal.in_force(profile.name)
    earlier, why_not = ((), "") if fresh else sheets_to_start_from(journal, profile, kind)
    if why_not and unattended and OPERATIONS[kind].makes_a_curve:
        # With nothing to compare its sheets with, it could not tell a clog or another paper.
        problem = f"The service does not start from nothing by itself, and {why_not}."
        raise InputError(f"{problem} Start a calibration yourself.", actions=[CALIBRATE])

    look = ""
    if OPERATIONS[kind].makes_a_curve and not (earlier or fresh):
        look, earlier = sheets_of_another_look(journal, profile)
    run = journal.start_run(profile.name, kind, profile.setup, profile.goals, earlier, now, unattended, fresh)
    if not OPERATIONS[kind].shows_health:
        return run
    if look:
        say(f"run {run.id} starts from the sheets of {look}, which is on the same paper")
    elif released and earlier:
        say(f"run {run.id} starts from released curve v{released.version}")
    else:
        say(f"run {run.id} starts from {start_of(profile).name}" + (f": {why_not}" if why_not else ""))
    if OPERATIONS[kind].makes_a_curve and profile.like:
        say(f"it aims at what {profile.like.name} printed")
    elif OPERATIONS[kind].makes_a_curve and released and Goals(journal.run(released.run).goals).like:
        say("it has the configuration's aims, and no longer those of an earlier version")
    if profile.tone == "paper" and not profile.is_toned:
        say("the inks hold no toner, so only lightness is calibrated and judged")
    return run


def _set_aside(run: Run, why: str) -> str:
    return f"run {run.id} is set aside ({why}); its sheets stay in the journal"


def _can_go_on(run: Run, goals: str) -> bool:
    if not (outcome := run.outcome):
        return True
    if not OPERATIONS[run.kind].makes_a_curve or outcome.cause == "cancelled":
        return False
    return outcome.resumable or (outcome.status == "failed" and run.goals != goals)
