"""What the journal holds that bears on a run."""

from dataclasses import replace

import numpy as np

from inkd._actions import CALIBRATE
from inkd.config import Config, Profile
from inkd.config._stored_settings import Setup
from inkd.config.profile import label_of
from inkd.durations import DAY
from inkd.errors import InputError
from inkd.procedures._background import Background
from inkd.procedures.design._path_choice import path_of
from inkd.procedures.drift.assessment import CHECKS_REMEMBERED, MOST_LOOKS, Assessment, known_drift
from inkd.procedures.records import History, MeasuredSheet, RelatedProfile
from inkd.procedures.twin.fit import teaching_a_twin
from inkd.procedures.verdicts.evidence import LIFETIME
from inkd.runs._knowledge.ahead import with_flow_ahead
from inkd.runs._knowledge.standing import is_misread, is_new_box, is_unconfirmed
from inkd.runs._operations import OPERATIONS
from inkd.runs.journal.store import Journal, Run, SheetRecord

_SAME_OCCASION = 2 * DAY


def recall(journal: Journal, profile: Profile, run: Run) -> tuple[History, SheetRecord | None]:
    """The run so far, and its sheet that is not finished yet."""
    records = [journal.sheet(sheet) for sheet in journal.sheet_ids(run)]
    earlier = tuple(journal.sheet(sheet).measured() for sheet in run.earlier)
    released = journal.in_force(profile.name)
    drift = related = None
    checks: tuple[MeasuredSheet, ...] = ()
    operation, latest = OPERATIONS[run.kind], journal.checks_before(run, MOST_LOOKS)
    scans = [journal.printers.last_sheet_of(check.id) for check in latest[:1] if check.earlier == run.earlier]
    is_in_doubt = operation.makes_a_curve and any(is_unconfirmed(journal, sheet) for sheet in scans)
    if released and released.basis == run.earlier and not is_in_doubt:
        drift = known_drift(checks_that_count(journal, profile.name), released.since)
    if operation.makes_a_curve and profile.method == "twin":
        began = journal.printers.turn_of(records[0].sheet.id) if records else 0
        checks = _checks_to_start_from(journal, profile, latest, run.started_at, run.earlier, began)
        if not (records or earlier):
            related = _nearest_related_profile(journal, profile, run.fresh)
    sheets = tuple(record.measured() for record in records if record.closed)
    history = History(sheets, earlier, run.acknowledged, drift, bool(run.unattended), checks=checks, kin=related)
    if operation.judges_the_curve:
        release = _release_checked(journal, profile.name, run) or earlier[-1].run
        background = Background(aims=journal.run(release).goals)
        history = replace(history, accepted=journal.accepted_offer(release), background=background)
    elif is_in_doubt or any(is_unconfirmed(journal, sheet.id) for sheet in sheets[-1:]):
        history = replace(history, background=Background(are_checks_unconfirmed=True))
    if operation.makes_a_curve and released and released.basis and not earlier:
        design = journal.sheet(released.basis[-1]).plan.design
        path = path_of(design) if design and not design.is_base else None
        history = replace(history, background=replace(history.background, released_path=path))
    return history, next((record for record in records if not record.closed), None)


def _release_checked(journal: Journal, profile: str, check: Run) -> str:
    """The run that released the curve, which is not that of its last sheet if it was carried over."""
    then = journal.terms(profile)[::-1][: check.term][-1:]
    return next((term.run for term in then if term.basis == check.earlier), "")


def configured_profile(config: Config, name: str, run: Run) -> Profile:
    """As it is configured now. A printer that gives its own channels is not asked again: they are that run's."""
    return config.profile(name, Setup(run.setup).channels)


def history_ahead(journal: Journal, profile: Profile, earlier: tuple[str, ...], now: float) -> History:
    """What a calibration by the twin would know if it began now, from the `earlier` sheets."""
    latest = [journal.run(check) for check, _ in reversed(journal.checks(profile.name, MOST_LOOKS))]
    sheets = tuple(journal.sheet(sheet).measured() for sheet in earlier)
    history = History(earlier=sheets, checks=_checks_to_start_from(journal, profile, latest, now, earlier))
    return with_flow_ahead(journal, profile, history)


def _checks_to_start_from(
    journal: Journal, profile: Profile, latest: list[Run], start: float, earlier: tuple[str, ...], began: int = 0
) -> tuple[MeasuredSheet, ...]:
    """`began` is the turn of the run's first sheet, if that has been printed."""
    recent = [check for check in latest if check.started_at > start - LIFETIME]
    if not recent or is_unconfirmed(journal, journal.printers.last_sheet_of(recent[0].id)):
        return ()
    turn = journal.printers.turn_of(journal.printers.last_sheet_of(recent[0].id))
    for note in journal.printers.notes(profile.printer.name, profile.name):
        if note.kind in ("refill", "box", "cleaning") and turn <= note.after_turn and not 0 < began <= note.told_turn:
            return ()
    return _last_looks(journal, profile.name, recent, earlier)


def checks_that_count(journal: Journal, profile: str) -> list[Assessment]:
    """The latest, oldest first; but none that a change of the check instrument has voided."""
    return [
        check
        for run, check in journal.checks(profile, CHECKS_REMEMBERED)
        if not is_misread(journal, journal.printers.last_sheet_of(run), showed_steady=check.state == "steady")
    ]


def is_discredited(journal: Journal, profile: str, run: Run) -> bool:
    """Whether the check instrument read the run's last sheet, and has been found by any profile to have changed."""
    state = run.outcome.findings[0].meaning.health if run.outcome else None
    return is_misread(journal, journal.printers.last_sheet_of(run.id), showed_steady=state == "steady")


def latest_sheets(journal: Journal, profile: Profile) -> list[MeasuredSheet]:
    """What shows the printer best as it is now: a released curve's sheets and its last check, or a run's so far.

    After a rollback, that may be a curve which is no longer in force.
    """
    terms, run = journal.terms(profile.name), journal.latest_run(profile.name, "calibrate")
    recent = [journal.run(check) for check, _ in reversed(journal.checks(profile.name, MOST_LOOKS))]
    newest = sorted(terms, key=lambda term: term.version)[-1:]
    bases = {t.basis for t in terms[:1] + newest if t.basis and not profile.changes_since(journal.run(t.run).setup)}
    if bases:
        looks = {basis: _last_looks(journal, profile.name, recent, basis) for basis in bases}
        basis = max(bases, key=lambda each: journal.place_of(looks[each][-1].id if looks[each] else each[-1]))
        return [*(journal.sheet(sheet).measured() for sheet in basis), *looks[basis]]
    is_current = run and not profile.changes_since(run.setup)
    if run and is_current and (sheets := teaching_a_twin(recall(journal, profile, run)[0].trusted())):
        return sheets
    raise InputError(
        f"Profile '{profile.name}' has no twin as it is set up now. Calibrate it first.", actions=[CALIBRATE]
    )


def _last_looks(journal: Journal, profile: str, checks: list[Run], basis: tuple[str, ...]) -> tuple[MeasuredSheet, ...]:
    """The sheets of the latest of `checks`, which come latest first, and of any that it was a further look at."""
    checks = [check for check in checks if not is_discredited(journal, profile, check)]
    sheets: list[MeasuredSheet] = []
    for check in checks:
        found = journal.assessment(check)
        is_linked = found and found.is_close and check.started_at > checks[0].started_at - _SAME_OCCASION
        if check.earlier != basis or (sheets and not is_linked) or (found and found.state == "instrument"):
            break
        sheet = journal.sheet(journal.printers.last_sheet_of(check.id)).measured()
        is_white_in_doubt = (found and found.state == "paper") or (
            found
            and found.state != "steady"
            and any(each.code == "paper_suspect" for each in sheet.inspection.findings)
        )
        if is_white_in_doubt and not is_new_box(journal, profile, journal.printers.turn_of(sheet.id)):
            break
        if not _is_believable(sheet):
            break
        sheets.insert(0, sheet)
    return tuple(sheets)


def _is_believable(check: MeasuredSheet) -> bool:
    """A check that is further off than drift explains may have been colour-managed, and cannot show that."""
    if check.fault or check.was_stretched or check.is_burnt or check.plan.allowance is None:
        return False
    rows = check.steps.rows
    return bool(np.all(np.abs(check.steps.lab - check.plan.expected[rows])[:, 0] <= check.plan.allowance[rows]))


def _nearest_related_profile(journal: Journal, profile: Profile, is_fresh: bool) -> RelatedProfile | None:
    """Of the curves for this printer and these inks: one that teaches first, then the same finish, the most alike and
    the latest. A profile teaches, and its sheets come with it, if they showed the inks in full with the same drops.
    """
    mine, found = Setup(profile.setup), []
    labels = {channel: label_of(ink) for channel, ink in profile.inks.items()}
    greys = {channel for channel, ink in profile.inks_used.items() if ink.kind not in ("toner", "matte-black")}
    for name in journal.calibrated_profiles():
        if name == profile.name or not (released := journal.in_force(name)) or not released.basis:
            continue
        theirs = Setup(journal.run(released.run).setup)
        inks, finish = theirs.keys["inks"], theirs.keys["paper"]
        same_inks = greys and greys <= inks.keys() and all(labels.get(c) == label for c, label in inks.items())
        if same_inks and mine.is_same_printer(theirs):
            teaches = mine.drop_sizes == theirs.drop_sizes and not journal.sheet(released.basis[0]).plan.prior
            rank = (not teaches, profile.finish != finish, len(mine.differences(theirs)), -released.since, name)
            found.append((rank, name, finish, released.basis, teaches))
    if not found:
        return None
    _, name, finish, basis, teaches = min(found, key=lambda entry: entry[0])
    sheets = tuple(journal.sheet(sheet).measured() for sheet in basis)
    return RelatedProfile(name, finish, sheets[-1].plan, sheets if teaches and not is_fresh else ())


def _last_measured(journal: Journal, run: Run) -> MeasuredSheet | None:
    records = (journal.sheet(sheet) for sheet in reversed(journal.sheet_ids(run)))
    return next((each.measured() for each in records if each.readings and each.readings[-1].inspection), None)
