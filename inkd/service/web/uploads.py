"""Files that are uploaded: how large they may be, and getting them onto the disk."""

import secrets
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from pathlib import Path

from fastapi.concurrency import run_in_threadpool

from inkd.errors import InputError, explained
from inkd.files import publish, staging_path
from inkd.formats import scans, stored
from inkd.formats.curves import quad
from inkd.formats.readings.measurements import MEGABYTES
from inkd.formats.scans import is_picture_file
from inkd.runs import _restore

MOST_MEGABYTES = {
    "readings": MEGABYTES,
    "reference": MEGABYTES,
    "scans": scans.MEGABYTES,
    "picture": scans.MEGABYTES,
    "curve": quad.MEGABYTES,
    "library": stored.MEGABYTES,
    "backup": _restore.MEGABYTES,
}


async def save_scan(folder: Path, chunks: AsyncIterator[bytes]) -> None:
    """Into its scanner's inbox, as if it had been saved there under a name of inkd's own."""
    with _arriving(folder / f"upload-{secrets.token_hex(4)}.scan") as staged:
        await _write(staged, chunks)
        if not is_picture_file(staged):
            raise InputError("That is no TIFF, PNG, JPEG or PDF. Upload the scan as one of those.")


async def save_upload(path: Path, chunks: AsyncIterator[bytes]) -> None:
    with _arriving(path) as staged:
        await _write(staged, chunks)


@contextmanager
def _arriving(path: Path) -> Iterator[Path]:
    """Gives the place to write to. The file appears whole or not at all."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield staging_path(path)
        publish(path)
    except OSError as error:
        raise explained(error) from None
    finally:
        staging_path(path).unlink(missing_ok=True)


async def _write(path: Path, chunks: AsyncIterator[bytes]) -> None:
    """It is never held in memory whole."""
    with path.open("wb") as file:
        async for chunk in chunks:
            await run_in_threadpool(file.write, chunk)
