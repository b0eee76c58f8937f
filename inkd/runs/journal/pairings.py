"""A second instrument's readings of proofs."""

import sqlite3

from pydantic import TypeAdapter

from inkd.runs.journal._parts import Parts
from inkd.sheets.sheet import Readings

_READINGS = TypeAdapter(Readings)


class Pairings:
    """The journal's table `pairings`. The latest usable reading of a proof counts."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db, self._parts = database, Parts(database)

    def add(
        self,
        proof: str,
        instrument: str,
        readings: Readings,
        now: float,
        *,
        is_usable: bool,
        has_changed: bool = False,
        confirms: bool = False,
        untold: str | None = None,
    ) -> None:
        """A reading `confirms` those that came just before it. `untold` is a verdict that a kill must not lose."""
        with self._db:
            packed = self._parts.packed(_READINGS.dump_json(readings))
            row = (proof, instrument, readings.source, now, is_usable, has_changed, packed, confirms, untold)
            self._db.execute("INSERT INTO pairings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row)

    def latest(self, proof: str, instrument: str) -> Readings | None:
        query = (
            "SELECT readings FROM pairings WHERE proof = ? AND instrument = ? AND usable ORDER BY rowid DESC LIMIT 1"
        )
        row = self._db.execute(query, (proof, instrument)).fetchone()
        return _READINGS.validate_json(self._parts.unpacked(row[0])) if row else None

    def sources(self, proof: str) -> tuple[str, ...]:
        return tuple(row[0] for row in self._db.execute("SELECT source FROM pairings WHERE proof = ?", (proof,)))

    def last_change(self, profile: str) -> float | None:
        """When one of the profile's kept proofs last showed that the instrument had changed."""
        moment: float | None = self._db.execute(
            "SELECT max(read_at) FROM pairings CROSS JOIN sheets ON sheets.id = proof "
            "CROSS JOIN runs ON runs.id = sheets.run WHERE changed AND profile = ?",
            (profile,),
        ).fetchone()[0]
        return moment
