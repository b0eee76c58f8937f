"""The long fields of the journal's records, compressed and stored once each. Nothing is rounded or left out.

Every check of a curve repeats that curve, its design and its prediction, which are most of a sheet's record.
"""

import hashlib
import json
import re
import sqlite3
import zlib
from contextlib import suppress

# No query looks into these.
_OF_A_SHEET = ("quad", "expected", "design", "position", "allowance", "prior", "stock")
_LONG_FIELDS = (*_OF_A_SHEET, "lab", "spectra", "passes", "wavelengths", "scan", "offer")
_SHORTEST_PART = 200
_DIGEST_BYTES = 16
# Inside a JSON string each quote has a backslash, so no user's text can look like this.
_REFERENCE = re.compile(r'\{"\$part":([0-9]+)\}')
_SHEETS_AT_A_TIME, _SHEETS_TO_A_TRANSACTION = 500, 25
_WORTH_GIVING_BACK = 10_000_000


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def _decompressed(content: bytes) -> str:
    return zlib.decompress(content).decode()


class Parts:
    """The journal's tables `parts` and `to_pack`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def packed(self, text: str | bytes) -> str:
        """A record's JSON with references in place of its long fields. Call it in the transaction that stores that."""
        record = json.loads(text)
        for field in record.keys() & _LONG_FIELDS:
            if len(content := _compact(record[field]).encode()) >= _SHORTEST_PART:
                record[field] = {"$part": self._number_of(content)}
        return _compact(record)

    def unpacked(self, text: str) -> str:
        return _REFERENCE.sub(lambda reference: self._content_of(int(reference[1])), text)

    def _number_of(self, content: bytes) -> int:
        digest = hashlib.sha256(content).digest()[:_DIGEST_BYTES]
        query = "SELECT id FROM parts WHERE digest = ?"
        if not self._db.execute(query, (digest,)).fetchone():
            self._db.execute("INSERT OR IGNORE INTO parts VALUES (NULL, ?, ?)", (digest, zlib.compress(content)))
        return int(self._db.execute(query, (digest,)).fetchone()[0])

    def _content_of(self, number: int) -> str:
        row = self._db.execute("SELECT content FROM parts WHERE id = ?", (number,)).fetchone()
        try:
            return _decompressed(row[0] if row else b"")
        except zlib.error:
            raise sqlite3.DatabaseError("database disk image is malformed") from None

    def pack_older_sheets(self) -> None:
        """Some of those that an earlier format stored in full. A full disk or a busy journal puts that off."""
        with suppress(sqlite3.OperationalError):
            rows = self._db.execute("SELECT sheet FROM to_pack LIMIT ?", (_SHEETS_AT_A_TIME,)).fetchall()
            for start in range(0, len(rows), _SHEETS_TO_A_TRANSACTION):
                with self._db:
                    self._db.execute("BEGIN IMMEDIATE")
                    for (sheet,) in rows[start : start + _SHEETS_TO_A_TRANSACTION]:
                        self._pack_sheet(sheet)
            if rows and not self._db.execute("SELECT 1 FROM to_pack").fetchone():
                free = self._db.execute("SELECT * FROM pragma_freelist_count, pragma_page_size").fetchone()
                if free[0] * free[1] > _WORTH_GIVING_BACK:
                    self._db.execute("VACUUM")

    def _pack_sheet(self, sheet: str) -> None:
        for table, key, columns in (("sheets", "id", "plan, sheet"), ("readings", "sheet", "readings, inspection")):
            rows = self._db.execute(f"SELECT rowid, {columns} FROM {table} WHERE {key} = ?", (sheet,)).fetchall()
            for row, *texts in rows:
                packed = (text and self.packed(text) for text in texts)
                self._db.execute(f"UPDATE {table} SET ({columns}) = (?, ?) WHERE rowid = ?", (*packed, row))
        self._db.execute("DELETE FROM to_pack WHERE sheet = ?", (sheet,))
