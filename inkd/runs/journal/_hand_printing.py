"""Sheets that a person prints, and has not yet said so of."""

import sqlite3


class HandPrinting:
    """The column `request` of the journal's table `timings`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def ask(self, sheet: str, request: str) -> None:
        with self._db:
            self._db.execute("UPDATE timings SET request = ? WHERE sheet = ?", (request, sheet))

    def request_for(self, sheet: str) -> str:
        """Empty once it is answered, or readings show that the sheet has been printed."""
        query = (
            "SELECT request FROM timings WHERE sheet = :id AND NOT EXISTS (SELECT 1 FROM readings WHERE sheet = :id)"
        )
        row = self._db.execute(query, {"id": sheet}).fetchone()
        return str(row[0] or "") if row else ""

    def mark_answered(self, sheet: str) -> None:
        """A file that comes from now on has not been seen to come after the drying."""
        with self._db:
            self._db.execute("UPDATE timings SET request = NULL, awaited = 0 WHERE sheet = ?", (sheet,))
