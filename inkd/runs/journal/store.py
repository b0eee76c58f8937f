"""Every run, sheet and reading, in SQLite. Each method is one transaction."""

import json
import secrets
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from inkd.errors import DeviceError
from inkd.procedures.drift.assessment import Assessment
from inkd.procedures.records import Inspection, Offer, Plan
from inkd.runs._verdict import with_verdict
from inkd.runs.journal._hand_printing import HandPrinting
from inkd.runs.journal._instruments import Instruments
from inkd.runs.journal._parts import Parts
from inkd.runs.journal._printers import Printers
from inkd.runs.journal._uses import Uses
from inkd.runs.journal.approvals import Approvals
from inkd.runs.journal.database import is_replaced, open_database
from inkd.runs.journal.entries import Reading, ReleasedCurve, Run, RunKind, SheetRecord
from inkd.runs.journal.excerpts import Excerpts, add_release, begin_term
from inkd.runs.journal.pairings import Pairings
from inkd.runs.journal.schema import FORMATS
from inkd.runs.journal.timekeeping import ClockChanges, ClockLog
from inkd.runs.outcome import Outcome
from inkd.sheets.sheet import Readings, Sheet

__all__ = ["Journal", "Reading", "ReleasedCurve", "Run", "RunKind", "SheetRecord"]

# No letter that can be taken for a digit on a printed label, and no E, which spreadsheets read as a power.
_ID_LETTERS = "23456789ACDFHJKMNPRTVWXY"

_PLAN, _SHEET, _READINGS = TypeAdapter(Plan), TypeAdapter(Sheet), TypeAdapter(Readings)
_INSPECTION, _OUTCOME, _ASSESSMENT = TypeAdapter(Inspection), TypeAdapter(Outcome), TypeAdapter(Assessment)


def _random_id() -> str:
    return "".join(secrets.choice(_ID_LETTERS) for _ in range(4))


class Journal:
    def __init__(self, path: Path) -> None:
        self._db, self._path = open_database(path, FORMATS), path
        self._inode = path.stat().st_ino
        self.approvals, self.clock, self.excerpts = Approvals(self._db), ClockLog(self._db), Excerpts(self._db)
        self.pairings, self.instruments = Pairings(self._db), Instruments(self._db)
        self.printers, self.hand_printing = Printers(self._db), HandPrinting(self._db)
        self.parts, self.uses = Parts(self._db), Uses(self._db)

    def close(self) -> None:
        self._db.close()

    def is_replaced(self) -> bool:
        return is_replaced(self._db, self._path, self._inode, FORMATS)

    def _write(self, statement: str, *values: object) -> None:
        """Any bytes among the values are a record's JSON."""
        with self._db:
            self._db.execute(statement, [self.parts.packed(v) if isinstance(v, bytes) else v for v in values])

    def _has(self, query: str, *values: object) -> bool:
        return self._db.execute(query, values).fetchone() is not None

    def _row(self, query: str, name: str) -> Any:
        if (row := self._db.execute(query, (name,)).fetchone()) is None:
            raise DeviceError(f"journal.sqlite no longer holds {name}, so it has been replaced. Try again.")
        return row

    def start_run(
        self,
        profile: str,
        kind: RunKind,
        setup: str,
        goals: str,
        earlier: tuple[str, ...],
        now: float,
        unattended: bool | None = False,
        fresh: bool = False,
    ) -> Run:
        while True:
            run = _random_id()
            if not self.has_run(run):
                break
        self._write(
            "INSERT INTO runs (id, profile, kind, setup, goals, earlier, started_at, term, unattended, fresh) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            *(run, profile, kind, setup, goals, json.dumps(earlier), now, self.term(profile), unattended, fresh),
        )
        return self.run(run)

    def has_run(self, run: str) -> bool:
        return self._has("SELECT 1 FROM runs WHERE id = ?", run)

    def run(self, run: str) -> Run:
        kind, setup, goals, earlier, started_at, acknowledged, outcome, announced, term, unattended, *flags = self._row(
            "SELECT kind, setup, goals, earlier, started_at, acknowledged, outcome, announced, term, unattended, "
            "restored, fresh FROM runs WHERE id = ?",
            run,
        )
        ended = _OUTCOME.validate_json(self.parts.unpacked(outcome)) if outcome else None
        if ended and not ended.findings:
            ended = self._with_findings(run, kind, ended)
        return Run(
            run,
            kind,
            setup,
            goals,
            tuple(json.loads(earlier)),
            started_at,
            acknowledged,
            ended,
            bool(announced),
            term,
            None if unattended is None else bool(unattended),
            *map(bool, flags),
        )

    def _with_findings(self, run: str, kind: str, outcome: Outcome) -> Outcome:
        """An outcome from before findings were stored. A cancelled one left out the sheet that had not been read."""
        if outcome.cause == "cancelled":
            printed = self._row("SELECT count(printed_at) FROM sheets WHERE run = ?", run)[0]
            outcome = replace(outcome, sheets=max(outcome.sheets, printed))
        return with_verdict(outcome, self._assessment(run), is_calibration=kind == "calibrate")

    def accepted_offer(self, run: str) -> Offer | None:
        """The curve that the run has released without a print of it, whether accepted or carried over."""
        outcome = self.run(run).outcome
        return outcome.offer if outcome and outcome.status == "released" else None

    def latest_run(self, profile: str, kind: RunKind) -> Run | None:
        row = self._db.execute(
            "SELECT id FROM runs WHERE profile = ? AND kind = ? ORDER BY rowid DESC LIMIT 1", (profile, kind)
        ).fetchone()
        return self.run(row[0]) if row else None

    def checks_before(self, run: Run, most: int) -> list[Run]:
        """Of the same profile, that had ended when `run` began. Latest first."""
        rows = self._db.execute(
            "SELECT past.id FROM runs AS run JOIN checks USING (profile) JOIN runs AS past ON past.id = checks.run "
            "WHERE run.id = ? AND past.rowid < run.rowid "
            "AND json_extract(past.outcome, '$.ended_at') <= run.started_at ORDER BY checks.rowid DESC LIMIT ?",
            (run.id, most),
        )
        return [self.run(check) for (check,) in rows.fetchall()]

    def was_checked_after(self, run: Run) -> bool:
        """By the order of runs and sheets, which no clock can upset."""
        return self._has(
            "SELECT 1 FROM runs AS run JOIN checks USING (profile) JOIN runs AS later ON later.id = checks.run "
            "JOIN sheets ON sheets.run = later.id WHERE run.id = ? AND later.rowid > run.rowid "
            "AND sheets.rowid > (SELECT coalesce(max(own.rowid), 0) FROM sheets AS own WHERE own.run = run.id)",
            run.id,
        )

    def calibrated_profiles(self) -> list[str]:
        return [row[0] for row in self._db.execute("SELECT DISTINCT profile FROM terms")]

    def ended_runs(self, profile: str, most: int) -> list[Run]:
        """Latest first."""
        rows = self._db.execute(
            "SELECT id FROM runs WHERE profile = ? AND outcome IS NOT NULL ORDER BY rowid DESC LIMIT ?", (profile, most)
        )
        return [self.run(run) for (run,) in rows.fetchall()]

    def reopen(self, run: Run, inspect_again: str = "") -> Run:
        """`inspect_again` names a sheet whose fault may have been explained since."""
        with self._db:
            self._db.execute(
                "UPDATE runs SET outcome = NULL, announced = 0, "
                "acknowledged = (SELECT count(*) FROM sheets WHERE run = runs.id AND id != ?) WHERE id = ?",
                (inspect_again, run.id),
            )
            self._db.execute("UPDATE sheets SET closed = 0 WHERE id = ?", (inspect_again,))
            self._db.execute("DELETE FROM flows WHERE sheet = ?", (inspect_again,))
            last_reading = "(SELECT max(rowid) FROM readings WHERE sheet = ?)"
            self._db.execute(f"UPDATE readings SET inspection = NULL WHERE rowid = {last_reading}", (inspect_again,))
        return self.run(run.id)

    def end_run(
        self, run: Run, goals: str, outcome: Outcome, release: ReleasedCurve | None, check: Assessment | None = None
    ) -> Run:
        with self._db:
            profile = self._row("SELECT profile FROM runs WHERE id = ?", run.id)[0]
            self._db.execute(
                "UPDATE runs SET outcome = ?, goals = ?, term = ?, announced = 0 WHERE id = ?",
                (self.parts.packed(_OUTCOME.dump_json(outcome)), goals, self.term(profile), run.id),
            )
            if release:
                add_release(self._db, release)
                begin_term(self._db, profile, release.version, release.since)
            if check:
                self._db.execute(
                    "INSERT INTO checks SELECT id, profile, ? FROM runs WHERE id = ?",
                    (_ASSESSMENT.dump_json(check).decode(), run.id),
                )
        return self.run(run.id)

    def mark_announced(self, run: Run) -> None:
        self._write("UPDATE runs SET announced = 1 WHERE id = ?", run.id)

    def set_goals(self, run: Run, goals: str) -> Run:
        """Of a run that goes on. Only the journal knows which look it is for."""
        self._write("UPDATE runs SET goals = ? WHERE id = ?", goals, run.id)
        return self.run(run.id)

    def set_unattended(self, run: Run, unattended: bool) -> Run:
        self._write("UPDATE runs SET unattended = ? WHERE id = ?", unattended, run.id)
        return self.run(run.id)

    def term(self, profile: str) -> int:
        """How many times a curve has come into force."""
        return int(self._row("SELECT count(*) FROM terms WHERE profile = ?", profile)[0])

    def in_force(self, profile: str) -> ReleasedCurve | None:
        return next(iter(self.terms(profile, 1)), None)

    def terms(self, profile: str, most: int = -1) -> list[ReleasedCurve]:
        """Each time that a curve came into force, latest first."""
        rows = self._db.execute(
            "SELECT version, run, file, basis, released_at, since FROM terms JOIN releases USING (profile, version) "
            "WHERE profile = ? ORDER BY terms.rowid DESC LIMIT ?",
            (profile, most),
        )
        return [ReleasedCurve(row[0], row[1], row[2], tuple(json.loads(row[3])), *row[4:]) for row in rows]

    def reinstate(self, profile: str, version: int, now: float) -> None:
        with self._db:
            begin_term(self._db, profile, version, now)

    def awaits_install(self, profile: str) -> bool:
        return self._has("SELECT 1 FROM to_install WHERE profile = ?", profile)

    def mark_installed(self, profile: str) -> None:
        self._write("DELETE FROM to_install WHERE profile = ?", profile)

    def checks(self, profile: str, most: int) -> list[tuple[str, Assessment]]:
        """The latest, each with its run, oldest first."""
        rows = self._db.execute(
            "SELECT run, assessment FROM checks WHERE profile = ? ORDER BY rowid DESC LIMIT ?", (profile, most)
        )
        return [(run, _ASSESSMENT.validate_json(assessment)) for run, assessment in rows][::-1]

    def assessment(self, run: Run) -> Assessment | None:
        return self._assessment(run.id)

    def _assessment(self, run: str) -> Assessment | None:
        row = self._db.execute("SELECT assessment FROM checks WHERE run = ?", (run,)).fetchone()
        return _ASSESSMENT.validate_json(row[0]) if row else None

    def loaded(self, device: str) -> tuple[str, float]:
        """The profile whose paper a device holds, and until when it is needed there."""
        row = self._db.execute("SELECT profile, until FROM loaded WHERE device = ?", (device,)).fetchone()
        return (row[0], row[1] or 0.0) if row else ("", 0.0)

    def set_loaded(self, device: str, profile: str, until: float | None = None) -> None:
        self._write("REPLACE INTO loaded VALUES (?, ?, ?)", device, profile, until)

    def revision(self) -> int:
        """Changes whenever another connection has written."""
        return int(self._db.execute("PRAGMA data_version").fetchone()[0])

    def milestone(self, profile: str) -> tuple[object, ...]:
        """Changes whenever one of the profile's runs begins or ends, or another curve comes into force.

        Also when its records are restored, the clock is set, a kept proof is read again, or a note is made.
        """
        marks = self._db.execute(
            "SELECT count(*), count(outcome), (SELECT max(rowid) FROM terms WHERE profile = :name), "
            "(SELECT outcome FROM runs WHERE profile = :name AND kind = 'calibrate' ORDER BY rowid DESC LIMIT 1), "
            "sum(restored), (SELECT stepped || ' ' || breaks FROM clock) FROM runs WHERE profile = :name",
            {"name": profile},
        ).fetchone()
        return (*marks, self.instruments.last_row(), self._db.execute("SELECT max(id) FROM notes").fetchone()[0])

    def count_runs(self, *, since_restore: bool = False) -> int:
        return int(
            self._db.execute("SELECT count(*) FROM runs WHERE NOT (restored AND ?)", (since_restore,)).fetchone()[0]
        )

    def count_sheets(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM sheets").fetchone()[0])

    def add_sheet(self, run: Run, plan: Plan, sheet: Sheet) -> None:
        self._write(
            "INSERT INTO sheets (id, run, plan, sheet) VALUES (?, ?, ?, ?)",
            *(sheet.id, run.id, _PLAN.dump_json(plan), _SHEET.dump_json(sheet)),
        )

    def mark_sent(self, sheet: str, now: float, clock: ClockChanges | None) -> None:
        """The first try counts: after a crash, the sheet may have been printed then."""
        changes = (clock.stepped, clock.breaks) if clock else (None, None)
        self._write(
            "INSERT OR IGNORE INTO timings (sheet, sent_at, stepped, breaks) VALUES (?, ?, ?, ?)", sheet, now, *changes
        )

    def mark_printed(self, sheet: str, printed_at: float, dry_at: float) -> None:
        names = {"sheet": sheet, "stepped": self.clock.changes().stepped}
        with self._db:
            self._db.execute("UPDATE sheets SET printed_at = ?, dry_at = ? WHERE id = ?", (printed_at, dry_at, sheet))
            # Its dates are by one setting of the clock from here on.
            self._db.execute(
                "UPDATE timings SET sent_at = sent_at + min(:stepped - stepped, 0), stepped = :stepped "
                "WHERE sheet = :sheet AND stepped IS NOT NULL",
                names,
            )

    def mark_awaited(self, sheet: str) -> None:
        self._write(
            "INSERT INTO timings (sheet, awaited) VALUES (?, 1) ON CONFLICT (sheet) DO UPDATE SET awaited = 1", sheet
        )

    def has_sent(self, sheet: str) -> bool:
        return self._has("SELECT 1 FROM timings WHERE sheet = ?", sheet) or self.has_read(sheet)

    def stands_at(self, run: str, sheet: str) -> bool:
        """Whether the run is open, as it was left, with that sheet as its last."""
        return self._has(
            "SELECT 1 FROM runs WHERE id = ? AND outcome IS NULL AND NOT restored "
            "AND ? = (SELECT id FROM sheets WHERE run = runs.id ORDER BY rowid DESC LIMIT 1)",
            *(run, sheet),
        )

    def has_read(self, sheet: str) -> bool:
        return self._has("SELECT 1 FROM sheets WHERE id = ? AND closed", sheet)

    def place_of(self, sheet: str) -> int:
        """Later sheets have higher places, whatever their profile."""
        return int(self._row("SELECT rowid FROM sheets WHERE id = ?", sheet)[0])

    def last_clog(self, profile: str, from_place: int) -> tuple[int, str] | None:
        """The place and id of the profile's latest sheet that showed one."""
        row: tuple[int, str] | None = self._db.execute(
            "SELECT sheets.rowid, sheets.id FROM runs CROSS JOIN sheets ON sheets.run = runs.id "
            "CROSS JOIN readings ON readings.sheet = sheets.id LEFT JOIN checks ON checks.run = runs.id "
            "WHERE runs.profile = ? AND sheets.rowid >= ? AND (json_extract(assessment, '$.state') = 'starved' "
            "OR json_extract(inspection, '$.fault.kind') = 'dead_channel') ORDER BY sheets.rowid DESC LIMIT 1",
            (profile, from_place),
        ).fetchone()
        return row

    def add_readings(self, sheet: str, readings: Readings, now: float) -> None:
        self._write("INSERT INTO readings VALUES (?, ?, ?, NULL)", sheet, now, _READINGS.dump_json(readings))

    def replace_last_readings(self, sheet: str, readings: Readings) -> None:
        self._write(
            "UPDATE readings SET readings = ? WHERE sheet = ? AND inspection IS NULL",
            *(_READINGS.dump_json(readings), sheet),
        )

    def add_inspection(self, sheet: str, inspection: Inspection) -> None:
        self._write(
            "UPDATE readings SET inspection = ? WHERE sheet = ? AND inspection IS NULL",
            *(_INSPECTION.dump_json(inspection), sheet),
        )

    def _amend_inspection(self, sheet: str, inspection: Inspection) -> None:
        self._write(
            "UPDATE readings SET inspection = ? WHERE rowid = (SELECT max(rowid) FROM readings WHERE sheet = ?)",
            *(_INSPECTION.dump_json(inspection), sheet),
        )

    def close_sheet(self, sheet: str) -> None:
        self._write("UPDATE sheets SET closed = 1 WHERE id = ?", sheet)

    def last_check_sheet(self, profile: str) -> str | None:
        row = self._db.execute(
            "SELECT sheets.id FROM runs CROSS JOIN sheets ON sheets.run = runs.id "
            "WHERE profile = ? AND kind = 'check' ORDER BY runs.rowid DESC LIMIT 1",
            (profile,),
        ).fetchone()
        return str(row[0]) if row else None

    def sheet_ids(self, run: Run) -> list[str]:
        return [row[0] for row in self._db.execute("SELECT id FROM sheets WHERE run = ? ORDER BY rowid", (run.id,))]

    def sheet(self, sheet: str) -> SheetRecord:
        run, plan, printed, printed_at, dry_at, closed = self._row(
            "SELECT run, plan, sheet, printed_at, dry_at, closed FROM sheets WHERE id = ?", sheet
        )
        timing = self._db.execute("SELECT sent_at, stepped, breaks, awaited FROM timings WHERE sheet = ?", (sheet,))
        sent_at, stepped, breaks, awaited = timing.fetchone() or (None, None, None, False)
        clock, whole = self.clock.changes(), self.parts.unpacked
        readings = tuple(
            Reading(_READINGS.validate_json(whole(raw)), read_at, found and _INSPECTION.validate_json(whole(found)))
            for raw, read_at, found in self._db.execute(
                "SELECT readings, read_at, inspection FROM readings WHERE sheet = ? ORDER BY rowid", (sheet,)
            )
        )
        return SheetRecord(
            run,
            _PLAN.validate_json(whole(plan)),
            _SHEET.validate_json(whole(printed)),
            printed_at,
            dry_at,
            bool(closed),
            readings,
            sent_at,
            0.0 if stepped is None else clock.stepped - stepped,
            breaks not in (None, clock.breaks),
            bool(awaited),
        )
