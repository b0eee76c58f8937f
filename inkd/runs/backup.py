"""The state folder and the configuration in one archive, taken while inkd runs."""

import logging
import os
import sqlite3
import tarfile
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from inkd.config import Config
from inkd.config.editing import read_for_editing
from inkd.errors import DeviceError, InputError
from inkd.files import publish, staging_path
from inkd.runs._scratch import scratch_beside
from inkd.runs.releases.on_disk import TRACE_IN_A_BACKUP, TRACE_NAME
from inkd.runs.releases.recovery import whole_journal

# In this order: a job may name a run, and a run may name files, but never the other way round.
_DATABASES = ("service.sqlite", "journal.sqlite")
_FOLDERS = ("profiles", "drivers")
_log = logging.getLogger("inkd")


def write_backup(config: Config, path: Path) -> int:
    """Returns the number of files. Only its owner can read the archive, since a configuration may hold secrets."""
    if not (config.state_dir / "journal.sqlite").exists() and not any(config.state_dir.glob("profiles/*/curves/*")):
        raise InputError(f"{config.state_dir}: has no journal, so there is nothing to back up. Check state_dir.")
    if path.exists():
        raise InputError(f"{path}: exists already. Give another name, or a folder.")
    if not path.parent.is_dir():
        raise InputError(f"{path.parent}: no such folder. Make it, or give another.")
    with whole_journal(config.state_dir, config.profile_names) as journal:
        if not (runs := journal.count_runs()) or journal.count_runs(since_restore=True) == 0:
            what = "has recorded nothing since it was lost or restored" if runs else "is empty"
            _log.warning("The journal %s, so keep your earlier backups.", what)
    with scratch_beside(path) as scratch:
        staged = scratch / "archive"
        with os.fdopen(os.open(staged, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            with tarfile.open(fileobj=file, mode="w:gz", compresslevel=5, dereference=True) as archive:
                for source, name in _contents(config, scratch):
                    # Opened first, so that a file replaced meanwhile goes in whole, as it was.
                    with suppress(FileNotFoundError), source.open("rb") as content:
                        archive.addfile(archive.gettarinfo(arcname=name, fileobj=content), content)
                count = len(archive.getmembers())
            file.flush()
            os.fsync(file.fileno())
        staged.replace(staging_path(path))
        publish(path)
    return count


def _contents(config: Config, scratch: Path) -> Iterator[tuple[Path, str]]:
    if config.text and config.text != read_for_editing(config.path)[0]:
        (scratch / "inkd.toml").write_text(config.text, encoding="utf-8")
    yield scratch / "inkd.toml" if (scratch / "inkd.toml").exists() else config.path, "inkd.toml"
    yield from _named_files(config)
    for name in _DATABASES:
        if (source := config.state_dir / name).exists():
            with closing(sqlite3.connect(source, timeout=30)) as live, closing(sqlite3.connect(scratch / name)) as copy:
                live.backup(copy)
                if copy.execute("PRAGMA quick_check").fetchone() != ("ok",):
                    raise DeviceError(f"{source}: is damaged. Keep your earlier backups, and restore one.")
                if name == "journal.sqlite":
                    # Whenever this copy is restored, sheets may have been printed that it knows nothing of.
                    with copy:
                        copy.execute("UPDATE runs SET restored = 1")
            yield scratch / name, f"state/{name}"
    for path in sorted(path for folder in _FOLDERS for path in (config.state_dir / folder).rglob("*")):
        relative = path.relative_to(config.state_dir)
        is_passing = any(part.startswith(".") or part.endswith((".scratch", ".lock")) for part in relative.parts)
        is_outdated = path.name == TRACE_IN_A_BACKUP and path.with_name(TRACE_NAME).exists()
        if path.is_file() and not is_passing and not is_outdated:
            saved_as = relative.with_name(TRACE_IN_A_BACKUP) if path.name == TRACE_NAME else relative
            yield path, f"state/{saved_as.as_posix()}"


def _named_files(config: Config) -> Iterator[tuple[Path, str]]:
    """Each where the configuration looks for it, if that is beside it."""
    folder = config.path.absolute().parent
    for named in config.named_files():
        path = Path(os.path.normpath(named))
        if not os.access(path, os.R_OK):
            _log.warning("%s: is named in the configuration but cannot be read, so it is not in the backup.", path)
        elif path.is_relative_to(folder):
            yield path, path.relative_to(folder).as_posix()
        else:
            name = "/".join(["elsewhere", *path.parts[1:]])
            _log.info("%s is saved as %s. Put it back by hand when you restore.", path, name)
            yield path, name
