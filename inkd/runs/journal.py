"""Every run, sheet and reading, in SQLite. Each method is one transaction."""

import json
import secrets
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from inkd.procedures.drift import Assessment
from inkd.procedures.inspection import bands_of
from inkd.procedures.records import Inspection, MeasuredSheet, Plan
from inkd.runs.database import open_database
from inkd.runs.outcome import Outcome
from inkd.runs.schema import FORMATS
from inkd.sheets.sheet import Readings, Sheet

# No letter that can be taken for a digit on a printed label, and no E, which spreadsheets read as a power.
_ID_LETTERS = "23456789ACDFHJKMNPRTVWXY"

_PLAN, _SHEET, _READINGS = TypeAdapter(Plan), TypeAdapter(Sheet), TypeAdapter(Readings)
_INSPECTION, _OUTCOME, _ASSESSMENT = TypeAdapter(Inspection), TypeAdapter(Outcome), TypeAdapter(Assessment)

RunKind = Literal["calibrate", "check", "trial", "dry-test", "inks"]


@dataclass(frozen=True)
class Run:
    """`earlier` names the sheets it started from. `announced` is whether the user has seen its outcome."""

    id: str
    kind: RunKind
    setup: str
    goals: str
    earlier: tuple[str, ...]
    started_at: float
    acknowledged: int
    outcome: Outcome | None
    announced: bool


@dataclass(frozen=True, eq=False)
class Reading:
    readings: Readings
    read_at: float
    inspection: Inspection | None


@dataclass(frozen=True, eq=False)
class SheetRecord:
    """A `closed` sheet has had its last reading."""

    run: str
    plan: Plan
    sheet: Sheet
    printed_at: float | None
    dry_at: float | None
    closed: bool
    readings: tuple[Reading, ...]

    def measured(self) -> MeasuredSheet:
        inspection = self.readings[-1].inspection
        assert inspection
        good = [(self._age(r), r.inspection) for r in self.readings if r.inspection and not r.inspection.fault]
        series = tuple(good) if self.plan.ages else ()
        bands = bands_of(self.readings[-1].readings, inspection)
        return MeasuredSheet(self.sheet.id, self.run, self.plan, self.sheet.rows, inspection, series, bands)

    @property
    def failed_readings(self) -> int:
        """How many there have been since the last good one."""
        return len(list(takewhile(lambda r: r.inspection and r.inspection.fault, reversed(self.readings))))

    @property
    def awaits_reading(self) -> bool:
        if self.closed or self.printed_at is None:
            return False
        if not self.readings:
            return True
        found = self.readings[-1].inspection
        return found is not None and (found.fault.is_in_the_reading if found.fault else bool(self.next_reading_at))

    @property
    def next_reading_at(self) -> float | None:
        """For a drying test. A time that the last reading came close to, or missed, is left out."""
        ahead = [age for age in self.plan.ages if age > 1.1 * self._age(self.readings[-1])]
        return (self.printed_at or 0.0) + ahead[0] if ahead else None

    def _age(self, reading: Reading) -> float:
        return max((reading.readings.taken_at or reading.read_at) - (self.printed_at or 0.0), 1.0)


@dataclass(frozen=True)
class ReleasedCurve:
    """`file` is relative to the state folder, so that the folder can move. `since` is when it came into force."""

    version: int
    run: str
    file: str
    basis: tuple[str, ...]
    released_at: float
    since: float


class Journal:
    def __init__(self, path: Path) -> None:
        self._db = open_database(path, FORMATS)

    def close(self) -> None:
        self._db.close()

    def _write(self, statement: str, *values: object) -> None:
        with self._db:
            self._db.execute(statement, values)

    def start_run(
        self, profile: str, kind: RunKind, setup: str, goals: str, earlier: tuple[str, ...], now: float
    ) -> Run:
        while True:
            run = "".join(secrets.choice(_ID_LETTERS) for _ in range(4))
            if not self._db.execute("SELECT 1 FROM runs WHERE id = ?", (run,)).fetchone():
                break
        self._write(
            "INSERT INTO runs (id, profile, kind, setup, goals, earlier, started_at) VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(run, profile, kind, setup, goals, json.dumps(earlier), now),
        )
        return self.run(run)

    def run(self, run: str) -> Run:
        kind, setup, goals, earlier, started_at, acknowledged, outcome, announced = self._db.execute(
            "SELECT kind, setup, goals, earlier, started_at, acknowledged, outcome, announced FROM runs WHERE id = ?",
            (run,),
        ).fetchone()
        ended = _OUTCOME.validate_json(outcome) if outcome else None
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
        )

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

    def calibrated_profiles(self) -> list[str]:
        return [row[0] for row in self._db.execute("SELECT DISTINCT profile FROM terms")]

    def ended_runs(self, profile: str, most: int) -> list[Run]:
        """Latest first."""
        rows = self._db.execute(
            "SELECT id FROM runs WHERE profile = ? AND outcome IS NOT NULL ORDER BY rowid DESC LIMIT ?", (profile, most)
        )
        return [self.run(run) for (run,) in rows.fetchall()]

    def reopen(self, run: Run) -> Run:
        self._write(
            "UPDATE runs SET outcome = NULL, announced = 0, "
            "acknowledged = (SELECT count(*) FROM sheets WHERE run = runs.id) WHERE id = ?",
            run.id,
        )
        return self.run(run.id)

    def end_run(
        self, run: Run, goals: str, outcome: Outcome, release: ReleasedCurve | None, check: Assessment | None = None
    ) -> Run:
        with self._db:
            self._db.execute(
                "UPDATE runs SET outcome = ?, goals = ? WHERE id = ?",
                (_OUTCOME.dump_json(outcome).decode(), goals, run.id),
            )
            if release:
                self._db.execute(
                    "INSERT INTO releases SELECT profile, ?, id, ?, ?, ? FROM runs WHERE id = ?",
                    (release.version, release.file, json.dumps(release.basis), release.released_at, run.id),
                )
                self._db.execute(
                    "INSERT INTO terms SELECT profile, ?, ? FROM runs WHERE id = ?",
                    (release.version, release.since, run.id),
                )
            if check:
                self._db.execute(
                    "INSERT INTO checks SELECT id, profile, ? FROM runs WHERE id = ?",
                    (_ASSESSMENT.dump_json(check).decode(), run.id),
                )
        return replace(run, goals=goals, outcome=outcome)

    def mark_announced(self, run: Run) -> None:
        self._write("UPDATE runs SET announced = 1 WHERE id = ?", run.id)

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
        self._write("INSERT INTO terms VALUES (?, ?, ?)", profile, version, now)

    def checks(self, profile: str, most: int) -> list[tuple[str, Assessment]]:
        """The latest, each with its run, oldest first."""
        rows = self._db.execute(
            "SELECT run, assessment FROM checks WHERE profile = ? ORDER BY rowid DESC LIMIT ?", (profile, most)
        )
        return [(run, _ASSESSMENT.validate_json(assessment)) for run, assessment in rows][::-1]

    def assessment(self, run: Run) -> Assessment | None:
        row = self._db.execute("SELECT assessment FROM checks WHERE run = ?", (run.id,)).fetchone()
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
        """Changes whenever one of the profile's runs begins or ends, or another curve comes into force."""
        return tuple(
            self._db.execute(
                "SELECT count(*), count(outcome), (SELECT max(rowid) FROM terms WHERE profile = :name), "
                "(SELECT outcome FROM runs WHERE profile = :name AND kind = 'calibrate' ORDER BY rowid DESC LIMIT 1) "
                "FROM runs WHERE profile = :name",
                {"name": profile},
            ).fetchone()
        )

    def count_sheets(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM sheets").fetchone()[0])

    def add_sheet(self, run: Run, plan: Plan, sheet: Sheet) -> None:
        self._write(
            "INSERT INTO sheets (id, run, plan, sheet) VALUES (?, ?, ?, ?)",
            *(sheet.id, run.id, _PLAN.dump_json(plan).decode(), _SHEET.dump_json(sheet).decode()),
        )

    def mark_printed(self, sheet: str, printed_at: float, dry_at: float) -> None:
        self._write("UPDATE sheets SET printed_at = ?, dry_at = ? WHERE id = ?", printed_at, dry_at, sheet)

    def add_readings(self, sheet: str, readings: Readings, now: float) -> None:
        self._write("INSERT INTO readings VALUES (?, ?, ?, NULL)", sheet, now, _READINGS.dump_json(readings).decode())

    def add_inspection(self, sheet: str, inspection: Inspection) -> None:
        self._write(
            "UPDATE readings SET inspection = ? WHERE sheet = ? AND inspection IS NULL",
            *(_INSPECTION.dump_json(inspection).decode(), sheet),
        )

    def close_sheet(self, sheet: str) -> None:
        self._write("UPDATE sheets SET closed = 1 WHERE id = ?", sheet)

    def sheet_ids(self, run: Run) -> list[str]:
        return [row[0] for row in self._db.execute("SELECT id FROM sheets WHERE run = ? ORDER BY rowid", (run.id,))]

    def sheet(self, sheet: str) -> SheetRecord:
        run, plan, printed, printed_at, dry_at, closed = self._db.execute(
            "SELECT run, plan, sheet, printed_at, dry_at, closed FROM sheets WHERE id = ?", (sheet,)
        ).fetchone()
        readings = tuple(
            Reading(_READINGS.validate_json(raw), read_at, _INSPECTION.validate_json(found) if found else None)
            for raw, read_at, found in self._db.execute(
                "SELECT readings, read_at, inspection FROM readings WHERE sheet = ? ORDER BY rowid", (sheet,)
            )
        )
        return SheetRecord(
            run,
            _PLAN.validate_json(plan),
            _SHEET.validate_json(printed),
            printed_at,
            dry_at,
            bool(closed),
            readings,
        )
