"""What the journal has on each printer: its sheets in order, their flows, its curves' responses, and people's notes."""

import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from pydantic import TypeAdapter

from inkd.config._stored_settings import Setup
from inkd.procedures._printer.records import CurveResponse, FlowReading, Note, SheetMark

FLOW_READING, _RESPONSE, _NOTE = TypeAdapter(FlowReading), TypeAdapter(CurveResponse), TypeAdapter(Note)
# The cost of weighing a printer's sheets grows with the cube of their number.
_SHEETS_REMEMBERED = 30
# Both are asked for many times over whenever the journal changes.
_response_from, _note_from = lru_cache(32)(_RESPONSE.validate_json), lru_cache(1024)(_NOTE.validate_json)


@dataclass(frozen=True)
class RecentSheet:
    """`state` is that of its check, once that has ended. `reading` is a FlowReading as JSON, if it gave one."""

    id: str
    run: str
    kind: str
    profile: str
    turn: int
    state: str | None
    is_measured: bool
    reading: str | None


class Printers:
    """The journal's tables `flows`, `responses`, `papers` and `notes`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def recent_sheets(self, printer: str) -> list[RecentSheet]:
        """Oldest first. Runs that printed nothing, such as corrections that were carried over, take no room."""
        rows = self._db.execute(
            "SELECT sheets.id, runs.id, kind, runs.profile, coalesce(timings.rowid, 0), "
            "json_extract(assessment, '$.state'), flows.sheet IS NOT NULL, reading FROM runs "
            "CROSS JOIN sheets ON sheets.run = runs.id LEFT JOIN timings ON timings.sheet = sheets.id "
            "LEFT JOIN checks ON checks.run = runs.id LEFT JOIN flows ON flows.sheet = sheets.id "
            "WHERE runs.rowid IN (SELECT rowid FROM runs AS own WHERE printer = :printer "
            "AND EXISTS (SELECT 1 FROM sheets WHERE run = own.id) ORDER BY rowid DESC LIMIT :most) "
            "ORDER BY sheets.rowid DESC LIMIT :most",
            {"printer": printer, "most": _SHEETS_REMEMBERED},
        )
        return [RecentSheet(*row) for row in rows][::-1]

    def has_runs(self, printer: str) -> bool:
        return self._db.execute("SELECT 1 FROM runs WHERE printer = ?", (printer,)).fetchone() is not None

    def turn_of(self, sheet: str) -> int:
        row = self._db.execute("SELECT rowid FROM timings WHERE sheet = ?", (sheet,)).fetchone()
        return int(row[0]) if row else 0

    def mark_of(self, sheet: str) -> SheetMark:
        query = "SELECT profile, printed_at FROM sheets JOIN runs ON runs.id = run WHERE sheets.id = ?"
        profile, printed_at = self._db.execute(query, (sheet,)).fetchone()
        return SheetMark(sheet, profile, printed_at or 0.0, self.turn_of(sheet) or self._turn_before(printed_at))

    def _turn_before(self, moment: float | None) -> int:
        """A sheet taken back from the files is newer than those of a restored journal, and must not sort first."""
        query = "SELECT max(timings.rowid) FROM timings JOIN sheets ON id = timings.sheet WHERE printed_at <= ?"
        return int(self._db.execute(query, (moment,)).fetchone()[0] or 0)

    def flow_on(self, sheet: str) -> FlowReading | None:
        row = self._db.execute("SELECT reading FROM flows WHERE sheet = ? AND reading NOT NULL", (sheet,)).fetchone()
        return FLOW_READING.validate_json(row[0]) if row else None

    def last_sheet_of(self, run: str) -> str:
        row = self._db.execute("SELECT id FROM sheets WHERE run = ? ORDER BY rowid DESC LIMIT 1", (run,)).fetchone()
        return str(row[0]) if row else ""

    def last_turn(self, until: float | None = None) -> int:
        query = "SELECT max(rowid) FROM timings WHERE coalesce(sent_at <= ?, 1)"
        return int(self._db.execute(query, (until,)).fetchone()[0] or 0)

    def add_flow(self, sheet: str, reading: FlowReading | None) -> None:
        with self._db:
            self._db.execute(
                "REPLACE INTO flows VALUES (?, ?)", (sheet, reading and FLOW_READING.dump_json(reading).decode())
            )

    def releases_in_force(self, printer: str) -> dict[str, str]:
        """By profile, the run behind each curve in force that was made on that printer and has its sheets."""
        rows = self._db.execute(
            "SELECT terms.profile, releases.run FROM terms JOIN releases USING (profile, version) "
            "JOIN runs ON runs.id = releases.run WHERE terms.rowid IN (SELECT max(rowid) FROM terms GROUP BY profile) "
            "AND printer = ? AND basis != '[]' ORDER BY terms.rowid",
            (printer,),
        )
        return dict(rows.fetchall())

    def versions_that_passed(self, profile: str) -> set[int]:
        """Those with a check in tolerance, and not too close to call. That proves one that was carried over."""
        rows = self._db.execute(
            "SELECT DISTINCT runs.term FROM checks JOIN runs ON runs.id = checks.run WHERE checks.profile = ? "
            "AND json_extract(outcome, '$.status') = 'in_tolerance' AND NOT json_extract(assessment, '$.is_close')",
            (profile,),
        )
        passed = {term for (term,) in rows}
        versions = self._db.execute("SELECT version FROM terms WHERE profile = ? ORDER BY rowid", (profile,))
        return {version for term, (version,) in enumerate(versions, 1) if term in passed}

    def response(self, run: str) -> CurveResponse | None:
        row = self._db.execute("SELECT response FROM responses WHERE run = ?", (run,)).fetchone()
        return _response_from(row[0]) if row else None

    def has_response(self, run: str) -> bool:
        return self._db.execute("SELECT 1 FROM responses WHERE run = ?", (run,)).fetchone() is not None

    def add_response(self, run: str, response: CurveResponse) -> None:
        with self._db:
            self._db.execute("REPLACE INTO responses VALUES (?, ?)", (run, _RESPONSE.dump_json(response).decode()))

    def papers(self) -> dict[str, str]:
        """Each profile's `paper_name`, as the configuration last had it."""
        return dict(self._db.execute("SELECT profile, paper FROM papers ORDER BY profile").fetchall())

    def name_papers(self, papers: Mapping[str, str]) -> None:
        if news := papers.items() - self.papers().items():
            with self._db:
                self._db.executemany("REPLACE INTO papers VALUES (?, ?)", news)

    def notes(self, printer: str | None, profile: str = "", instruments: tuple[str, ...] = ()) -> list[Note]:
        """Oldest first: those on the printer, on the paper of that profile, and on those instruments.

        Without a profile, those on any paper.
        """
        papers = self.papers() if profile else {}
        looks = {profile, *(name for name, paper in papers.items() if paper == papers.get(profile))}
        notes = (_note_from(row[0]) for row in self._db.execute("SELECT note FROM notes ORDER BY id"))
        return [
            note
            for note in notes
            if note.printer == printer
            or note.instrument in instruments
            or (note.profiles and (not profile or not looks.isdisjoint(note.profiles)))
        ]

    def add_note(self, note: Note) -> None:
        with self._db:
            self._insert(note)
            if note.instrument:
                # A change with no proof behind it, which ends every pairing of that instrument.
                columns = "proof, instrument, source, read_at, usable, changed, readings"
                self._db.execute(
                    f"INSERT INTO pairings ({columns}) VALUES ('', ?, '', ?, 0, 1, '')", (note.instrument, note.at)
                )

    def note_cleaning(self, printer: str, now: float) -> None:
        """One that inkd has sent itself."""
        self.add_note(Note("cleaning", now, turn := self.last_turn(), turn, printer))

    def rename(self, former: str, note: Note) -> None:
        """All that is filed under the `former` name goes to the note's printer."""
        db, name = self._db, note.printer
        with db:
            for (setup,) in db.execute("SELECT DISTINCT setup FROM runs WHERE printer = ?", (former,)).fetchall():
                renamed = Setup(setup).text_with(printer=name)
                db.execute("UPDATE runs SET setup = ?, printer = ? WHERE setup = ?", (renamed, name, setup))
            for number, text in db.execute("SELECT id, note FROM notes").fetchall():
                if (older := _NOTE.validate_json(text)).printer == former:
                    text = _NOTE.dump_json(replace(older, printer=name)).decode()
                    db.execute("UPDATE notes SET note = ? WHERE id = ?", (text, number))
            db.execute(
                "UPDATE OR REPLACE loaded SET device = ? WHERE device = ?", (f"printer {name}", f"printer {former}")
            )
            db.execute("UPDATE OR REPLACE uses SET printer = ? WHERE printer = ?", (name, former))
            self._insert(note)

    def _insert(self, note: Note) -> None:
        self._db.execute("INSERT INTO notes (note) VALUES (?)", (_NOTE.dump_json(note).decode(),))

    def milestone(self, printer: str) -> tuple[int, ...]:
        """Changes whenever more is worked out from the printer's sheets."""
        flows = self._db.execute(
            "SELECT count(*), max(flows.rowid) FROM sheets CROSS JOIN flows ON flows.sheet = sheets.id "
            "WHERE run IN (SELECT id FROM runs WHERE printer = ? ORDER BY rowid DESC LIMIT ?)",
            (printer, _SHEETS_REMEMBERED),
        ).fetchone()
        return *flows, self._db.execute("SELECT max(rowid) FROM responses").fetchone()[0]
