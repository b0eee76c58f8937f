"""What the journal holds that bears on a run."""

from dataclasses import replace

import numpy as np

from inkd._actions import CALIBRATE
from inkd.config import Config, Profile
from inkd.config._stored_settings import Setup
from inkd.config.profile import label_of
from inkd.durations import DAY
from inkd.errors import InputError
from inkd.procedures.drift.assessment import CHECKS_REMEMBERED, MOST_LOOKS, Assessment, known_drift
from inkd.procedures.records import History, MeasuredSheet, RelatedProfile
from inkd.procedures.twin.fit import teaching_a_twin
from inkd.procedures.verdicts.evidence import LIFETIME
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
    if released and released.basis == run.earlier:
        drift = known_drift(checks_that_count(journal, profile.name), released.since)
    if OPERATIONS[run.kind].makes_a_curve and profile.method == "twin":
        checks = _checks_to_start_from(
            journal, profile, journal.checks_before(run, MOST_LOOKS), run.started_at, run.earlier
        )
        if not (records or earlier):
            related = _nearest_related_profile(journal, profile, run.fresh)
    sheets = tuple(record.measured() for record in records if record.closed)
    history = History(sheets, earlier, run.acknowledged, drift, bool(run.unattended), checks=checks, kin=related)
    if OPERATIONS[run.kind].judges_the_curve:
        history = replace(history, accepted=journal.accepted_offer(earlier[-1].run))
    return history, next((record for record in records if not record.closed), None)


def configured_profile(config: Config, name: str, run: Run) -> Profile:
    """As it is configured now. A printer that gives its own channels is not asked again: they are that run's."""
    return config.profile(name, Setup(run.setup).channels)


def history_ahead(journal: Journal, profile: Profile, earlier: tuple[str, ...], now: float) -> History:
    """What a calibration by the twin would know if it began now, from the `earlier` sheets."""
    latest = [journal.run(check) for check, _ in reversed(journal.checks(profile.name, MOST_LOOKS))]
    sheets = tuple(journal.sheet(sheet).measured() for sheet in earlier)
    return History(earlier=sheets, checks=_checks_to_start_from(journal, profile, latest, now, earlier))


def _checks_to_start_from(
    journal: Journal, profile: Profile, latest: list[Run], start: float, earlier: tuple[str, ...]
) -> tuple[MeasuredSheet, ...]:
    recent = [check for check in latest if check.started_at > start - LIFETIME]
    return _last_looks(journal, profile.name, recent, earlier)


def checks_that_count(journal: Journal, profile: str) -> list[Assessment]:
    """The latest, oldest first; but none from before a change of the check instrument came to light."""
    checks = journal.checks(profile, CHECKS_REMEMBERED)
    if journal.pairings.last_change(profile) is None:
        return [check for _, check in checks]
    return [check for run, check in checks if not is_discredited(journal, profile, journal.run(run))]


def is_discredited(journal: Journal, profile: str, run: Run) -> bool:
    """Whether the check instrument has been found to have changed since the run ended."""
    changed_at = journal.pairings.last_change(profile)
    return changed_at is not None and run.outcome is not None and run.outcome.ended_at < changed_at


def latest_sheets(journal: Journal, profile: Profile) -> list[MeasuredSheet]:
    """What shows the printer best as it is now: the released curve's sheets and its last check, or a run's so far."""
    released, run = journal.in_force(profile.name), journal.latest_run(profile.name, "calibrate")
    if released and released.basis and not profile.changes_since(journal.run(released.run).setup):
        sheets = [journal.sheet(sheet).measured() for sheet in released.basis]
        recent = [journal.run(check) for check, _ in reversed(journal.checks(profile.name, MOST_LOOKS))]
        return [*sheets, *_last_looks(journal, profile.name, recent, released.basis)]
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
        if not _is_believable(sheet := journal.sheet(journal.sheet_ids(check)[-1]).measured()):
            break
        sheets.insert(0, sheet)
    return tuple(sheets)


def _is_believable(check: MeasuredSheet) -> bool:
    """A check that is further off than drift explains may have been colour-managed, and cannot show that."""
    if check.fault or check.plan.allowance is None:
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
