"""Unpacking a backup where there is no set-up yet. Nothing is overwritten."""

import gzip
import os
import shutil
import sqlite3
import tarfile
import tomllib
import zlib
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from inkd.config.editing import edited
from inkd.config.loading import parse_config
from inkd.errors import InputError
from inkd.formats.text import decode, read_bytes
from inkd.runs.journal.database import open_database
from inkd.runs.journal.schema import FORMATS

MEGABYTES, _MOST_UNPACKED, _MOST_FILES = 4000, 20 * 2**30, 200_000
_CONFIG, _STATE, _ELSEWHERE = "inkd.toml", "state", "elsewhere"
_JOURNAL, _SERVICE = "journal.sqlite", "service.sqlite"
_NO_BACKUP = "is not one of inkd's backups, or is damaged. Give the .tar.gz that a backup wrote."


@dataclass(frozen=True)
class Unpacked:
    """A backup that has been checked. `text` is its configuration, and `moves` where each file is to go."""

    text: str
    moves: dict[Path, Path]
    profiles: list[str]
    notes: tuple[str, ...]

    def put_in_place(self) -> None:
        """The journal comes last, so that a restore which is cut short can be done again."""
        for source in sorted(self.moves, key=lambda path: path.name == _JOURNAL):
            (target := self.moves[source]).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, target)


def unpack(archive: Path, config_path: Path, scratch: Path, state_dir: Path | None = None) -> Unpacked:
    """`state_dir` is that of a service which is running, and which keeps its own log and jobs."""
    folder, unpacked = config_path.absolute().parent, scratch / "unpacked"
    names = _extract(archive, unpacked)
    if _CONFIG not in names:
        raise InputError(f"{archive}: {_NO_BACKUP}")
    text, notes = _moved_here(decode(read_bytes(unpacked / _CONFIG, 1), _CONFIG), unpacked, folder, names, state_dir)
    try:
        trial = parse_config(text, unpacked / _CONFIG)
    except InputError as error:
        problem = str(error).replace(f"{unpacked}{os.sep}", "")
        raise InputError(f"{archive}: its configuration cannot be used here. {problem}") from None
    state = (folder / Path(tomllib.loads(text).get("state_dir", _STATE))).resolve()
    moves = {
        unpacked / name: state / name.removeprefix(f"{_STATE}/") for name in names if name.startswith(f"{_STATE}/")
    }
    if state_dir:
        moves.pop(unpacked / _STATE / _SERVICE, None)
    # Only what the configuration names, so that an archive can put no other file into a home folder.
    for path in (Path(os.path.normpath(each)) for each in trial.named_files()):
        if path.is_relative_to(unpacked) and path.is_file() and path not in moves:
            moves[path] = folder / path.relative_to(unpacked)
    _require_a_sound_journal(archive, unpacked / _STATE / _JOURNAL)
    for source, target in moves.items():
        if not _is_free(source, target):
            raise InputError(f"{target}: exists already, and nothing was restored. Restore into an empty folder.")
    return Unpacked(text, moves, trial.profile_names, notes)


def _extract(archive: Path, folder: Path) -> list[str]:
    """Plain files under plain names, and nothing else."""
    names: list[str] = []
    room = min(_MOST_UNPACKED, shutil.disk_usage(folder.parent).free)
    try:
        with gzip.open(archive) as stream, tarfile.open(fileobj=stream, mode="r|") as members:
            for member in (each for each in members if not each.isdir()):
                name = PurePosixPath(member.name)
                is_plain = not name.is_absolute() and ".." not in name.parts and not PureWindowsPath(name).drive
                if not (member.isfile() and is_plain and "\\" not in member.name):
                    raise InputError(f"{archive}: holds {member.name!r}, which no backup does. Give another.")
                if (room := room - member.size) < 0 or len(names) >= _MOST_FILES:
                    limits = f"{_MOST_UNPACKED >> 30} GB and {_MOST_FILES:,} files"
                    raise InputError(f"{archive}: is too large for the free space, or past the limits of {limits}.")
                _write(members, member, folder / name)
                names.append(name.as_posix())
            # Its checksum is at the very end.
            while stream.read(2**20):
                pass
    except (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(f"{archive}: {_NO_BACKUP}") from None
    return names


def _write(members: tarfile.TarFile, member: tarfile.TarInfo, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    content = members.extractfile(member)
    assert content
    with path.open("wb") as file:
        shutil.copyfileobj(content, file)
    # A token's file stays private, and nothing becomes a program.
    path.chmod(member.mode & 0o644 | 0o600)


def _moved_here(
    text: str, unpacked: Path, folder: Path, names: list[str], state_dir: Path | None
) -> tuple[str, tuple[str, ...]]:
    """The configuration with the paths that led out of its old folder mended, and a sentence for each."""
    try:
        tables = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError):
        return text, ()
    changes: dict[tuple[str, ...], object] = {}
    own = PurePosixPath(str(tables.get("state_dir", _STATE)))
    leads_out = own.is_absolute() or PureWindowsPath(own).drive or own.parts[:1] in (("..",), ("~",))
    if leads_out or ".." in own.parts or (state_dir and (folder / own).resolve() != state_dir):
        changes["state_dir",] = Path(os.path.relpath(state_dir, folder)).as_posix() if state_dir else _STATE
    for place, value in _texts_in(tables):
        path = PureWindowsPath(value)
        if place != ("state_dir",) and (path.anchor or path.parts[:1] in (("..",), ("~",))):
            parts = tuple(part for part in path.parts[bool(path.anchor) :] if part not in ("..", "~"))
            if saved := _saved_as(parts, names):
                changes[place] = saved
    notes = tuple(f"{'.'.join(place)} is now “{value}”." for place, value in changes.items())
    return (edited(text, changes, unpacked / _CONFIG) if changes else text), notes


def _saved_as(parts: tuple[str, ...], names: list[str]) -> str | None:
    """A file from outside the old folder is under its whole path. One from inside has only the end of that."""
    for name in sorted(names, key=len, reverse=True):
        own = PurePosixPath(name).parts
        if own[0] == _ELSEWHERE and parts and own[-len(parts) :] == parts:
            return name
        if own[0] not in (_ELSEWHERE, _STATE, _CONFIG) and parts[-len(own) :] == own:
            return name
    return None


def _texts_in(table: dict[str, Any], place: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _texts_in(value, (*place, key))
        elif isinstance(value, str):
            yield (*place, key), value


def _require_a_sound_journal(archive: Path, path: Path) -> None:
    try:
        if path.exists():
            with closing(open_database(path, FORMATS)) as journal:
                if journal.execute("PRAGMA quick_check").fetchone() != ("ok",):
                    raise sqlite3.DatabaseError
    except sqlite3.Error:
        raise InputError(f"{archive}: its journal is damaged. Restore an earlier backup.") from None
    except InputError:
        raise InputError(f"{archive}: was made by a newer inkd. Upgrade inkd to restore it.") from None


def _is_free(source: Path, target: Path) -> bool:
    """A file that is the same is no loss. Nor is a database without runs or jobs, which merely opening inkd leaves."""
    if not os.path.lexists(target):
        return True
    if target.name not in (_JOURNAL, _SERVICE):
        return target.is_file() and target.read_bytes() == source.read_bytes()
    tables = ("runs", "notes") if target.name == _JOURNAL else ("jobs",)
    try:
        with closing(sqlite3.connect(target)) as database:
            is_empty = not any(database.execute(f"SELECT 1 FROM {table}").fetchone() for table in tables)
    except sqlite3.Error:
        is_empty = False
    return is_empty or target.read_bytes() == source.read_bytes()
