"""What the service must remember besides the journal: its jobs, its log, and a few marks."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import TypeAdapter

from inkd.runs.journal.database import is_replaced, open_database
from inkd.runs.supervision import Wait
from inkd.service.workers.messages import JobKind

_FORMATS = (
    (
        "CREATE TABLE jobs (id INTEGER PRIMARY KEY AUTOINCREMENT, ended INTEGER NOT NULL, job TEXT NOT NULL)",
        "CREATE TABLE events (id INTEGER PRIMARY KEY, at REAL, level TEXT, profile TEXT, job INTEGER, text TEXT)",
        "CREATE TABLE marks (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    ),
)
ENDED_JOBS_KEPT, EVENTS_KEPT = 500, 50_000
Level = Literal["info", "notice", "warning", "error"]


@dataclass(frozen=True)
class Job:
    """An operation that the service sees through. `automatic` means that no person asked for it.

    `reminders` are requests that stand while it waits. `result` is there once it has ended. `approved` says that a
    person has approved some curve of it; only the journal, which knows which, lets one be released. With `anew`, it
    does not go on with a run that had stopped. `options` has those besides `fresh` and `ages`.
    """

    profile: str
    kind: JobKind
    automatic: bool = False
    fresh: bool = False
    ages: tuple[float, ...] = ()
    id: int = 0
    run: str | None = None
    state: Literal["active", "paused", "cancelling"] = "active"
    wait: Wait | None = None
    reminders: tuple[str, ...] = ()
    approved: bool = False
    cleaning_sent: bool = False
    result: dict[str, Any] | None = None
    anew: bool = False
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Event:
    id: int
    at: float
    level: Level
    profile: str
    job: int | None
    text: str


_JOB = TypeAdapter(Job)


class Store:
    """Each method is one transaction."""

    def __init__(self, state_dir: Path) -> None:
        self._path = state_dir / "service.sqlite"
        self._open()

    def _open(self) -> None:
        self._db = open_database(self._path, _FORMATS)
        self._inode = self._path.stat().st_ino

    def reopen_if_replaced(self, open_jobs: Iterable[Job]) -> None:
        if is_replaced(old := self._db, self._path, self._inode, _FORMATS):
            self._open()
            old.close()
            self.save(list(open_jobs))

    def close(self) -> None:
        self._db.close()

    def open_jobs(self) -> list[Job]:
        return self._jobs("WHERE NOT ended ORDER BY id")

    def ended_jobs(self) -> list[Job]:
        return self._jobs("WHERE ended ORDER BY id")

    def job(self, job: int) -> Job | None:
        return next(iter(self._jobs("WHERE id = ?", job)), None)

    def _jobs(self, clause: str, *values: int) -> list[Job]:
        rows = self._db.execute(f"SELECT id, job FROM jobs {clause}", values)
        return [replace(_JOB.validate_json(job), id=number) for number, job in rows]

    def save(self, jobs: Sequence[Job] = (), marks: dict[str, Any] | None = None) -> list[Job]:
        """Jobs without an id are new, and come back with one."""
        saved = []
        with self._db:
            for job in jobs:
                row = (job.id or None, job.result is not None, _JOB.dump_json(job).decode())
                saved.append(
                    replace(job, id=self._db.execute("REPLACE INTO jobs VALUES (?, ?, ?)", row).lastrowid or 0)
                )
            if saved:
                self._db.execute("DELETE FROM jobs WHERE ended AND id < ?", (saved[0].id - ENDED_JOBS_KEPT,))
            rows = [(name, json.dumps(value)) for name, value in (marks or {}).items()]
            self._db.executemany("REPLACE INTO marks VALUES (?, ?)", rows)
        return saved

    def mark(self, name: str) -> Any:
        row = self._db.execute("SELECT value FROM marks WHERE name = ?", (name,)).fetchone()
        return json.loads(row[0]) if row else None

    def add_events(self, events: Iterable[Event]) -> None:
        with self._db:
            rows = [(e.id, e.at, e.level, e.profile, e.job, e.text) for e in events]
            self._db.executemany("REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?)", rows)
            self._db.execute("DELETE FROM events WHERE id <= (SELECT max(id) FROM events) - ?", (EVENTS_KEPT,))

    def events(self, after: int | None, most: int, profile: str | None = None) -> list[Event]:
        """The first ones after that id, or with None the last ones. Oldest first."""
        rows = self._db.execute(
            f"SELECT * FROM events WHERE id > ? AND coalesce(? = profile, 1) "
            f"ORDER BY id {'DESC' if after is None else 'ASC'} LIMIT ?",
            (after or 0, profile, most),
        )
        return [Event(*row) for row in sorted(rows)]
