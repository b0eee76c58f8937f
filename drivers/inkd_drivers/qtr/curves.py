"""A queue's folder of curves, and the command that makes QuadToneRIP list them."""

import re
import subprocess
import time
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import numpy as np

from inkd.devices import DeviceError, Quad
from inkd.files import write_atomically
from inkd.formats.curves.quad import format_quad
from inkd_drivers.cups.queue import Queue
from inkd_drivers.qtr.ppd import Ppd

_COMMAND_TIMEOUT = 120
_LISTING_DELAY = 3.0
_THROW_AWAY = re.compile(r"inkd-([0-9A-Z]{4}-\d+|print-[0-9a-f]{8})")
_ABANDONED_AFTER = 86400


class CurveFolder:
    def __init__(self, queue: Queue, folder: Path, command: Sequence[str], start_in: Path) -> None:
        self._queue, self.folder, self.command, self._start_in = queue, folder, command, start_in

    def install(self, name: str, quad: Quad, *, keep_old: bool = False) -> str | None:
        """Returns the name that a replaced curve is kept under."""
        content = format_quad(in_queue_order(quad, Ppd.of(self._queue), self._queue.name)).encode()
        path = self.folder / f"{name}.quad"
        old = path.read_bytes() if keep_old and path.exists() else content
        kept = None
        if old != content:
            spares = (self.folder / f"{name}-old-{number}.quad" for number in count(1))
            kept = next(spare for spare in spares if not spare.exists() or spare.read_bytes() == old)
            self._write(kept, old)
        self._write(path, content)
        self._register()

        # CUPS takes any value for an option, so a curve that is not listed would print as some other one.
        deadline = time.monotonic() + _LISTING_DELAY
        while name not in Ppd.of(self._queue).options.get("ripCurve1", {}):
            if time.monotonic() > deadline:
                raise DeviceError(
                    f"Queue {self._queue.name} does not offer curve {name}, though it is in {self.folder}. "
                    "Check that curve_dir and install_command belong to this queue."
                )
            time.sleep(0.2)
        return kept.stem if kept else None

    def remove(self, name: str) -> None:
        """Also any throw-away curve that an abandoned run left, once no job can need it."""
        paths = list(self.folder.glob(f"{name}.quad"))
        if self._queue.state().idle:
            throw_away = (path for path in self.folder.glob("inkd-*.quad") if _THROW_AWAY.fullmatch(path.stem))
            paths += [path for path in throw_away if time.time() - path.stat().st_mtime > _ABANDONED_AFTER]
        for path in paths:
            path.unlink(missing_ok=True)
        if paths:
            self._register()

    def _write(self, path: Path, content: bytes) -> None:
        if not self.folder.is_dir():
            raise DeviceError(f"{self.folder}: no such folder. Set curve_dir to where this queue's curves are.")
        try:
            write_atomically(path, content)
            path.chmod(0o644)  # The filter runs as another user.
        except PermissionError:
            raise DeviceError(
                f'{self.folder}: cannot be written. Give yourself the folder: sudo chown "$USER" "{self.folder}"'
            ) from None

    def _register(self) -> None:
        try:
            # lpadmin warns on standard error even when all is well, so only the exit status counts.
            result = subprocess.run(
                self.command,
                cwd=self._start_in,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_COMMAND_TIMEOUT,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            problem = getattr(error, "strerror", None) or "it does not finish"
        else:
            if not result.returncode:
                return
            said = (result.stderr or result.stdout).decode(errors="replace").strip().splitlines()
            problem = said[-1].rstrip(".") if said else f"exit status {result.returncode}"
        raise DeviceError(f"`{' '.join(self.command)}` failed ({problem}). Check install_command, and try it by hand.")


def in_queue_order(quad: Quad, ppd: Ppd, queue: str) -> Quad:
    """QuadToneRIP may only count the blocks, so every channel of the queue gets one, in its order."""
    columns = dict(zip(quad.channels, quad.counts.T, strict=True))
    if missing := [name for name, counts in columns.items() if name not in ppd.channels and counts.any()]:
        raise DeviceError(
            f"Queue {queue} has no channel {', '.join(missing)}; it has {', '.join(ppd.channels)}. "
            "Correct the printer's `model`, or leave it out."
        )
    unused = np.zeros(len(quad.counts), dtype=np.int64)
    return Quad(ppd.channels, np.stack([columns.get(name, unused) for name in ppd.channels], axis=1))
