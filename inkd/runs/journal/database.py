"""SQLite files that bring themselves up to the present format."""

import sqlite3
from collections.abc import Sequence
from pathlib import Path

from inkd.errors import InputError

# The system keeps the file in memory anyway. The default would let a service grow by 2 MB for each database.
_CACHE_KILOBYTES = 128


def open_database(path: Path, formats: Sequence[Sequence[str]]) -> sqlite3.Connection:
    """`formats[n]` is the statements that turn format n into n + 1. All that are due run as one transaction."""
    path.parent.mkdir(parents=True, exist_ok=True)
    database = sqlite3.connect(path, timeout=30, check_same_thread=False)
    try:
        database.execute("PRAGMA foreign_keys = ON")
        database.execute(f"PRAGMA cache_size = -{_CACHE_KILOBYTES}")
        if _format(database, path, len(formats)) < len(formats):
            with database:
                database.execute("BEGIN IMMEDIATE")
                # Asked again, because another process may have got there first.
                for statements in formats[_format(database, path, len(formats)) :]:
                    for statement in statements:
                        database.execute(statement)
                database.execute(f"PRAGMA user_version = {len(formats)}")
    except BaseException:
        database.close()
        raise
    return database


def is_replaced(database: sqlite3.Connection, path: Path, inode: int, formats: Sequence[Sequence[str]]) -> bool:
    """Whether the file has been deleted, emptied or swapped for another, so that it must be opened again."""
    try:
        return path.stat().st_ino != inode or _format(database, path, len(formats)) != len(formats)
    except FileNotFoundError:
        return True


def _format(database: sqlite3.Connection, path: Path, newest: int) -> int:
    found: int = database.execute("PRAGMA user_version").fetchone()[0]
    if found > newest:
        raise InputError(f"{path}: written by a newer inkd (format {found}). Upgrade inkd to open it.")
    return found
