"""Files that appear whole or not at all."""

import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

# In seconds, about two in all.
_PAUSES = (0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8)


def staging_path(path: Path) -> Path:
    """Fixed, so that a retry overwrites what a killed process left; hidden from hot folders."""
    return path.with_name(f".{path.name}.part")


def stage(path: Path, content: bytes) -> None:
    """Put `content` safely on disk beside `path`, ready for `publish`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    staged = staging_path(path)
    try:
        with staged.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        with suppress(OSError):
            staged.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from error


def _rename(source: Path, target: Path) -> None:
    """Windows refuses while anything has either file open, as a virus scanner or OneDrive has for a moment."""
    for pause in _PAUSES if sys.platform == "win32" else ():
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


def publish(path: Path) -> None:
    _rename(staging_path(path), path)
    # Windows and some network shares cannot sync a folder.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_atomically(path: Path, content: bytes | str) -> None:
    stage(path, content.encode() if isinstance(content, str) else content)
    publish(path)


def age_by_its_disk(folder: Path, saved_at: float) -> float | None:
    """A share dates files by a clock of its own, which a new file shows."""
    try:
        with tempfile.NamedTemporaryFile(dir=folder, prefix=".inkd-clock-") as file:
            return os.fstat(file.fileno()).st_mtime - saved_at
    except OSError:
        return None


def can_write_in(folder: Path) -> bool:
    """Whether files can be made there, once the folder itself has been."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    return existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)
