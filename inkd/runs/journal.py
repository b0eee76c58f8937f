"""Every run, sheet and reading, in SQLite. Each method is one transaction."""

import json
import secrets
import sqlite3
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from inkd.errors import InputError
from inkd.procedures.records import Inspection, MeasuredSheet, Plan
from inkd.runs.outcome import Outcome
from inkd.sheets.sheet import Readings, Sheet

FORMAT = 1
_SCHEMA = (
    """CREATE TABLE runs (
        id TEXT PRIMARY KEY, profile TEXT NOT NULL, kind TEXT NOT NULL, setup TEXT NOT NULL,
        goals TEXT NOT NULL, earlier TEXT NOT NULL, started_at REAL NOT NULL,
        acknowledged INTEGER NOT NULL DEFAULT 0, outcome TEXT, announced INTEGER NOT NULL DEFAULT 0)""",
    """CREATE TABLE sheets (
        id TEXT PRIMARY KEY, run TEXT NOT NULL REFERENCES runs, plan TEXT NOT NULL, sheet TEXT NOT NULL,
        printed_at REAL, dry_at REAL, closed INTEGER NOT NULL DEFAULT 0)""",
    """CREATE TABLE readings (
        sheet TEXT NOT NULL REFERENCES sheets, read_at REAL NOT NULL, readings TEXT NOT NULL, inspection TEXT)""",
    """CREATE TABLE releases (
        profile TEXT NOT NULL, version INTEGER NOT NULL, run TEXT NOT NULL REFERENCES runs, file TEXT NOT NULL,
        basis TEXT NOT NULL, released_at REAL NOT NULL, PRIMARY KEY (profile, version))""",
    "CREATE INDEX runs_by_profile ON runs (profile)",
    "CREATE INDEX sheets_by_run ON sheets (run)",
    "CREATE INDEX readings_by_sheet ON readings (sheet)",
    f"PRAGMA user_version = {FORMAT}",
)
# No letter that can be taken for a digit on a printed label, and no E, which spreadsheets read as a power.
_ID_LETTERS = "23456789ACDFHJKMNPRTVWXY"

_PLAN, _SHEET, _READINGS = TypeAdapter(Plan), TypeAdapter(Sheet), TypeAdapter(Readings)
_INSPECTION, _OUTCOME = TypeAdapter(Inspection), TypeAdapter(Outcome)

RunKind = Literal["calibrate", "check", "trial"]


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
        return MeasuredSheet(self.sheet.id, self.run, self.plan, self.sheet.rows, inspection)


@dataclass(frozen=True)
class ReleasedCurve:
    """`file` is relative to the state folder, so that the folder can move."""

    version: int
    run: str
    file: str
    basis: tuple[str, ...]
    released_at: float


class Journal:
    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._db = sqlite3.connect(path, timeout=30)
        try:
            self._prepare(path)
        except BaseException:
            self._db.close()
            raise

    def _prepare(self, path: Path) -> None:
        self._db.execute("PRAGMA foreign_keys = ON")
        with self._db:
            self._db.execute("BEGIN IMMEDIATE")
            (found,) = self._db.execute("PRAGMA user_version").fetchone()
            if found > FORMAT:
                raise InputError(f"{path}: written by a newer inkd (format {found}). Upgrade inkd to open it.")
            for statement in () if found else _SCHEMA:
                self._db.execute(statement)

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

    def reopen(self, run: Run) -> Run:
        self._write(
            "UPDATE runs SET outcome = NULL, announced = 0, "
            "acknowledged = (SELECT count(*) FROM sheets WHERE run = runs.id) WHERE id = ?",
            run.id,
        )
        return self.run(run.id)

    def end_run(self, run: Run, goals: str, outcome: Outcome, release: ReleasedCurve | None) -> Run:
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
        return replace(run, goals=goals, outcome=outcome)

    def mark_announced(self, run: Run) -> None:
        self._write("UPDATE runs SET announced = 1 WHERE id = ?", run.id)

    def in_force(self, profile: str) -> ReleasedCurve | None:
        row = self._db.execute(
            "SELECT version, run, file, basis, released_at FROM releases WHERE profile = ? "
            "ORDER BY version DESC LIMIT 1",
            (profile,),
        ).fetchone()
        return ReleasedCurve(row[0], row[1], row[2], tuple(json.loads(row[3])), row[4]) if row else None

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
