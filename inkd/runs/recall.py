"""What the journal holds that bears on a run."""

import json

import numpy as np

from inkd.config import Profile
from inkd.durations import DAY
from inkd.errors import InputError
from inkd.procedures.drift import CHECKS_REMEMBERED, known_drift
from inkd.procedures.records import History, Kin, MeasuredSheet
from inkd.runs.journal import Journal, Run, SheetRecord

_FRESH_CHECK = 14 * DAY


def recall(journal: Journal, profile: Profile, run: Run) -> tuple[History, SheetRecord | None]:
    """The run so far, and its sheet that is not finished yet."""
    records = [journal.sheet(sheet) for sheet in journal.sheet_ids(run)]
    earlier = tuple(journal.sheet(sheet).measured() for sheet in run.earlier)
    released, drift, check, kin = journal.in_force(profile.name), None, None, None
    if released and released.basis == run.earlier:
        drift = known_drift([check for _, check in journal.checks(profile.name, CHECKS_REMEMBERED)], released.since)
    if run.kind == "calibrate" and profile.method == "twin":
        last = journal.check_before(run)
        if last and last.earlier == run.earlier and last.started_at > run.started_at - _FRESH_CHECK:
            check = _believable(journal, last)
        if not (records or earlier):
            kin = _nearest_kin(journal, profile)
    sheets = tuple(record.measured() for record in records if record.closed)
    history = History(sheets, earlier, run.acknowledged, drift, check=check, kin=kin)
    return history, next((record for record in records if not record.closed), None)


def latest_sheets(journal: Journal, profile: Profile) -> list[MeasuredSheet]:
    """What shows the printer best as it is now: the released curve's sheets and its last check, or a run's so far."""
    released, run = journal.in_force(profile.name), journal.latest_run(profile.name, "calibrate")
    if released and not profile.changes_since(journal.run(released.run).setup):
        sheets = [journal.sheet(sheet).measured() for sheet in released.basis]
        checks = [journal.run(run) for run, _ in journal.checks(profile.name, 1)]
        return sheets + [
            s for check in checks if check.earlier == released.basis and (s := _believable(journal, check))
        ]
    if run and not profile.changes_since(run.setup) and (sheets := recall(journal, profile, run)[0].trusted()):
        return sheets
    raise InputError(f"Profile '{profile.name}' has no twin as it is set up now. Run `inkd calibrate` first.")


def _believable(journal: Journal, check: Run) -> MeasuredSheet | None:
    """A check that is further off than drift explains may have been colour-managed, and cannot show that."""
    sheet = journal.sheet(journal.sheet_ids(check)[-1]).measured()
    if sheet.fault or sheet.plan.allowance is None:
        return None
    rows = sheet.steps.rows
    return (
        sheet
        if (np.abs(sheet.steps.lab - sheet.plan.expected[rows])[:, 0] <= sheet.plan.allowance[rows]).all()
        else None
    )


def _nearest_kin(journal: Journal, profile: Profile) -> Kin | None:
    """Of the curves for this printer and these inks: the same finish first, then the most alike, then the latest."""
    mine, found = json.loads(profile.setup), []
    labels = {channel: [ink.kind, ink.strength] for channel, ink in profile.inks.items()}
    greys = {channel for channel, ink in profile.inks_used.items() if ink.kind not in ("toner", "matte-black")}
    for name in journal.calibrated_profiles():
        if name == profile.name or not (released := journal.in_force(name)):
            continue
        theirs = json.loads(journal.run(released.run).setup)
        same_inks = (
            greys and greys <= theirs["inks"].keys() and all(labels.get(c) == i for c, i in theirs["inks"].items())
        )
        if same_inks and all(mine[key] == theirs[key] for key in ("printer", "driver", "channels")):
            differences = sum(mine.get(key) != theirs.get(key) for key in mine | theirs)
            found.append(
                (mine["paper"] != theirs["paper"], differences, -released.since, name, theirs["paper"], released)
            )
    if not found:
        return None
    *_, name, finish, released = min(found, key=lambda entry: entry[:4])
    return Kin(name, finish, journal.sheet(released.basis[-1]).plan)
