"""When each printer last printed, as far as inkd knows, and whether it holds plain paper."""

import sqlite3

# In place of a profile whose paper is loaded. No profile's name has a tab.
PLAIN_PAPER, UNKNOWN_PAPER = "\tplain", "\tunknown"
_RUNS_ASKED = 30


class Uses:
    """The journal's table `uses`, and the times of its sheets."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def add(self, printer: str, now: float) -> None:
        """For whatever is no sheet of a run."""
        with self._db:
            self._db.execute("REPLACE INTO uses VALUES (?, ?)", (printer, now))

    def last(self, printer: str, before: float) -> float | None:
        """A later date is that of the sheet in question, or from a clock that was wrong."""
        moment: float | None = self._db.execute(
            "SELECT max(at) FROM (SELECT at FROM uses WHERE printer = :printer UNION ALL "
            "SELECT coalesce(sent_at, printed_at) FROM sheets LEFT JOIN timings ON timings.sheet = sheets.id "
            "WHERE run IN (SELECT id FROM runs WHERE printer = :printer ORDER BY rowid DESC LIMIT :most)) "
            "WHERE at < :before",
            {"printer": printer, "before": before, "most": _RUNS_ASKED},
        ).fetchone()[0]
        return moment

    def last_sent(self, run: str) -> tuple[str, float] | None:
        """The run's latest sheet that has gone to the printer, and when it went."""
        row: tuple[str, float] | None = self._db.execute(
            "SELECT id, sent_at FROM sheets JOIN timings ON timings.sheet = id "
            "WHERE run = ? AND sent_at NOT NULL ORDER BY timings.rowid DESC LIMIT 1",
            (run,),
        ).fetchone()
        return row
