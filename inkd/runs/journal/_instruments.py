"""Whether a second instrument still reads as it did. That is the instrument's, whichever profile found it out."""

import sqlite3
from typing import Literal

Change = Literal["", "found", "noted"]
_CHANGES_AFTER = (
    "SELECT later.proof FROM pairings AS own JOIN pairings AS later USING (instrument) "
    "WHERE own.rowid = ? AND later.rowid > own.rowid AND later.changed"
)
_UNTOLD = "untold NOT NULL AND ? = (SELECT profile FROM sheets JOIN runs ON runs.id = run WHERE sheets.id = proof)"


class Instruments:
    """The journal's table `taught`, and what it means together with `pairings`, whose rows are in order of time."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def last_row(self) -> int:
        return int(self._db.execute("SELECT max(rowid) FROM pairings").fetchone()[0] or 0)

    def _pairing(self, proof: str, instrument: str) -> int | None:
        query = "SELECT max(rowid) FROM pairings WHERE proof = ? AND instrument = ? AND usable"
        row: int | None = self._db.execute(query, (proof, instrument)).fetchone()[0]
        return row

    def is_outdated(self, proof: str, instrument: str) -> bool:
        """Whether the instrument has changed since it last read that proof."""
        return self._db.execute(_CHANGES_AFTER, (self._pairing(proof, instrument),)).fetchone() is not None

    def mark_taught(self, sheet: str, proof: str, instrument: str, after: int, *, by_scan: bool) -> None:
        """`after` was the last row when the sheet came from the instrument."""
        row = (sheet, self._pairing(proof, instrument), after, by_scan)
        with self._db:
            self._db.execute("REPLACE INTO taught VALUES (?, ?, ?, ?)", row)

    def is_scanned(self, sheet: str) -> bool:
        return self._db.execute("SELECT 1 FROM taught WHERE sheet = ? AND by_scan", (sheet,)).fetchone() is not None

    def change_after(self, sheet: str) -> Change:
        """Since the pairing by which that sheet was read: whether a kept proof has shown one, or a person said so."""
        row = self._db.execute("SELECT pairing FROM taught WHERE sheet = ?", (sheet,)).fetchone()
        proofs = [proof for (proof,) in self._db.execute(_CHANGES_AFTER, row)] if row else []
        return "found" if any(proofs) else "noted" if proofs else ""

    def is_confirmed(self, sheet: str) -> bool:
        """Whether its own kept proof, read along with the sheet or after it, has shown the instrument to be right."""
        row = self._db.execute(
            "SELECT later.confirms, later.changed, later.rowid = own.rowid FROM taught "
            "JOIN pairings AS own ON own.rowid = pairing JOIN pairings AS later USING (instrument) "
            "WHERE sheet = ? AND later.rowid > after "
            "AND (later.changed OR (later.confirms AND later.proof = own.proof)) "
            "ORDER BY later.rowid LIMIT 1",
            (sheet,),
        ).fetchone()
        if row is None:
            return False
        confirms, has_changed, has_taught_it = row
        return bool(confirms and (has_taught_it or not has_changed))

    def untold_change(self, profile: str) -> str:
        """The words for one that the profile's kept proof has shown, if whoever asked may not have heard them."""
        # A check that has been read by the new pairing makes it old news.
        is_news = "NOT EXISTS (SELECT 1 FROM taught WHERE pairing = pairings.rowid)"
        row = self._db.execute(f"SELECT untold FROM pairings WHERE {_UNTOLD} AND {is_news}", (profile,)).fetchone()
        return str(row[0]) if row else ""

    def mark_told(self, profile: str) -> None:
        with self._db:
            self._db.execute(f"UPDATE pairings SET untold = NULL WHERE {_UNTOLD}", (profile,))
