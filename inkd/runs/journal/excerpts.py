"""The journal's rows behind a released curve, kept in a file as well so that they outlast the journal."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import TypeAdapter

from inkd.formats.stored import StoredKind
from inkd.runs.journal._parts import Parts
from inkd.runs.journal.entries import ReleasedCurve
from inkd.runs.outcome import Outcome

_RUN = "id, kind, setup, goals, started_at, outcome"
_SHEET = "id, run, plan, sheet, printed_at, dry_at"
_READING = "sheet, read_at, readings, inspection"
_OUTCOME = TypeAdapter(Outcome)


@dataclass(frozen=True)
class Excerpt:
    """`outcome` and `goals` are those of the run that released the curve."""

    curve: ReleasedCurve
    outcome: Outcome
    goals: str
    runs: tuple[tuple[str, str, str, str, float, str | None], ...]
    sheets: tuple[tuple[str, str, str, str, float, float], ...] = ()
    readings: tuple[tuple[str, float, str, str], ...] = ()


def _is_whole(excerpt: Excerpt) -> bool:
    runs, sheets = ({row[0] for row in rows} for rows in (excerpt.runs, excerpt.sheets))
    has_runs = {excerpt.curve.run, *(row[1] for row in excerpt.sheets)} <= runs
    return has_runs and set(excerpt.curve.basis) == sheets == {row[0] for row in excerpt.readings}


EXCERPT_FILE = StoredKind("sheets behind a curve", 2, Excerpt, _is_whole, "a release")


class Excerpts:
    """Out of the journal, and back into it."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db, self._parts = database, Parts(database)

    def take(self, curve: ReleasedCurve, outcome: Outcome, goals: str) -> Excerpt:
        basis = "(SELECT value FROM json_each(:basis))"

        def rows(query: str) -> tuple:  # type: ignore[type-arg]
            found = self._db.execute(f"{query} ORDER BY rowid", {"basis": json.dumps(curve.basis), "run": curve.run})
            whole = self._parts.unpacked
            return tuple(tuple(whole(v) if isinstance(v, str) else v for v in row) for row in found.fetchall())

        return Excerpt(
            curve,
            outcome,
            goals,
            rows(f"SELECT {_RUN} FROM runs WHERE id = :run OR id IN (SELECT run FROM sheets WHERE id IN {basis})"),
            rows(f"SELECT {_SHEET} FROM sheets WHERE id IN {basis}"),
            rows(f"SELECT {_READING} FROM readings WHERE sheet IN {basis}"),
        )

    def put_back(
        self, profile: str, excerpts: Sequence[Excerpt], terms: Sequence[tuple[int, float]], *, was_lost: bool
    ) -> None:
        """`terms` are versions with the time that each came into force. One transaction.

        Unless something `was_lost`, this only completes a release that was cut short, whose verdict is still to tell.
        """
        with self._db:
            for excerpt in excerpts:
                self._add(profile, excerpt, announced=was_lost)
            for version, since in terms:
                begin_term(self._db, profile, version, since)
            if was_lost:
                self._db.execute("UPDATE runs SET restored = 1 WHERE profile = ?", (profile,))

    def _add(self, profile: str, excerpt: Excerpt, *, announced: bool) -> None:
        db, curve = self._db, excerpt.curve
        for run in excerpt.runs:
            columns = f"{_RUN}, profile, earlier, announced"
            db.execute(f"INSERT OR IGNORE INTO runs ({columns}) VALUES (?, ?, ?, ?, ?, ?, ?, '[]', 1)", (*run, profile))
        for sheet in excerpt.sheets:
            if db.execute("SELECT 1 FROM sheets WHERE id = ? AND closed", sheet[:1]).fetchone():
                continue
            db.execute("DELETE FROM readings WHERE sheet = ?", sheet[:1])
            db.execute(f"REPLACE INTO sheets ({_SHEET}, closed) VALUES (?, ?, ?, ?, ?, ?, 1)", sheet)
            readings = [reading for reading in excerpt.readings if reading[0] == sheet[0]]
            db.executemany(f"INSERT INTO readings ({_READING}) VALUES (?, ?, ?, ?)", readings)
            db.execute("REPLACE INTO to_pack VALUES (?)", sheet[:1])
        # Another look on the same paper may have brought this run back first, as one behind its own curve.
        db.execute(
            "UPDATE runs SET outcome = ?, goals = ?, announced = ?, profile = ? WHERE id = ?",
            (_OUTCOME.dump_json(excerpt.outcome).decode(), excerpt.goals, announced, profile, curve.run),
        )
        add_release(db, curve)


def add_release(database: sqlite3.Connection, curve: ReleasedCurve) -> None:
    database.execute(
        "INSERT INTO releases SELECT profile, ?, id, ?, ?, ? FROM runs WHERE id = ?",
        (curve.version, curve.file, json.dumps(curve.basis), curve.released_at, curve.run),
    )


def begin_term(database: sqlite3.Connection, profile: str, version: int, since: float) -> None:
    """A release's proof speaks for the term that it begins, and for no later one of the same curve."""
    names = {"profile": profile, "version": version, "since": since}
    database.execute("INSERT INTO terms VALUES (:profile, :version, :since)", names)
    database.execute("REPLACE INTO to_install VALUES (:profile)", names)
    database.execute(
        "UPDATE runs SET term = (SELECT count(*) FROM terms WHERE profile = :profile) WHERE id = "
        "(SELECT run FROM releases WHERE profile = :profile AND version = :version AND released_at = :since)",
        names,
    )
