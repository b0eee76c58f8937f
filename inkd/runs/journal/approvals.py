"""A person's approval, which is of one proof judged by one set of goals, and of nothing else."""

import sqlite3

from inkd._actions import APPROVE, FRESH
from inkd.errors import DeviceError


class AwaitsApprovalError(DeviceError):
    """Like any other request that a command cannot answer."""

    def __init__(self, profile: str, request: str, run: str, report: str | None = None) -> None:
        super().__init__(
            f"The service's new curve is not released. Waiting for you: {request.rstrip('.')}."
            + (f" Report: {report}" if report else ""),
            actions=[action.for_profile(profile) for action in (APPROVE, FRESH)],
        )
        self.request, self.run = request, run


class Approvals:
    """The journal's table `approvals`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def ask(self, run: str, proof: str, goals: str) -> None:
        with self._db:
            self._db.execute("REPLACE INTO approvals VALUES (?, ?, ?, 0)", (run, proof, goals))

    def asked_for(self, run: str) -> str | None:
        """The proof that was last shown."""
        row = self._db.execute("SELECT proof FROM approvals WHERE run = ?", (run,)).fetchone()
        return str(row[0]) if row else None

    def give(self, run: str, proof: str) -> None:
        with self._db:
            self._db.execute("UPDATE approvals SET given = 1 WHERE run = ? AND proof = ?", (run, proof))

    def is_given(self, run: str, proof: str, goals: str) -> bool:
        query = "SELECT 1 FROM approvals WHERE run = ? AND proof = ? AND goals = ? AND given"
        return self._db.execute(query, (run, proof, goals)).fetchone() is not None
