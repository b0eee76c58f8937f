"""A hidden folder for a backup or a restore to work in. Whatever a killed one has left is cleared by the next."""

import re
import shutil
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

_PREFIX, _LOCK = ".inkd-", "lock"
_SCRATCH = re.compile(r"\.inkd-[a-z0-9_]{8}")
_STAGED = re.compile(r"\..+\.(tar\.gz|tgz)\.part")
# All that such a folder may hold. With anything else in it, it is not inkd's to clear.
_CONTENTS = re.compile(rf"{_LOCK}|archive|unpacked|inkd\.toml|(service|journal)\.sqlite(-journal|-wal|-shm)?")


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    _clear_what_was_left(path.parent)
    folder = Path(tempfile.mkdtemp(dir=path.parent, prefix=_PREFIX))
    try:
        with FileLock(folder / _LOCK):
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _clear_what_was_left(folder: Path) -> None:
    """A live process holds its folder's lock."""
    is_busy = False
    for path in (each for each in folder.glob(f"{_PREFIX}*") if _SCRATCH.fullmatch(each.name)):
        try:
            if not path.is_symlink() and all(_CONTENTS.fullmatch(each.name) for each in path.iterdir()):
                FileLock(path / _LOCK, timeout=0).acquire().lock.release()
                shutil.rmtree(path)
        except Timeout:
            is_busy = True
        except OSError:
            continue
    for path in folder.glob(".*.part"):
        with suppress(OSError):
            if not is_busy and _STAGED.fullmatch(path.name) and _is_a_backup(path):
                path.unlink()


def _is_a_backup(path: Path) -> bool:
    """By its name, or by how it begins: other programs stage their archives under such names too."""
    if path.name.startswith(".inkd") or not path.stat().st_size:
        return True
    with suppress(tarfile.TarError, EOFError, zlib.error), tarfile.open(path, "r|gz") as archive:
        return (first := archive.next()) is not None and first.name == "inkd.toml"
    return False
