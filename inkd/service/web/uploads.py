"""A scan that is uploaded goes into its scanner's inbox, as if it had been saved there."""

import secrets
from collections.abc import AsyncIterator
from pathlib import Path

from fastapi.concurrency import run_in_threadpool

from inkd.errors import InputError, explained
from inkd.files import publish, staging_path
from inkd.formats.scans import is_picture_file


async def save_scan(folder: Path, chunks: AsyncIterator[bytes]) -> None:
    """Under a name of inkd's own. It is never held in memory whole."""
    path = folder / f"upload-{secrets.token_hex(4)}.scan"
    staged = staging_path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with staged.open("wb") as file:
            async for chunk in chunks:
                await run_in_threadpool(file.write, chunk)
        if not is_picture_file(staged):
            raise InputError("That is no TIFF, PNG or JPEG. Upload the scan as one of those.")
        publish(path)
    except OSError as error:
        raise explained(error) from None
    finally:
        staged.unlink(missing_ok=True)
