"""A queue's folder of curves, and the command that makes QuadToneRIP list them."""

import os
import re
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np

from inkd.devices import DeviceError, Quad
from inkd.files import write_atomically
from inkd.formats.curves.quad import format_quad
from inkd_drivers.cups.queue import Queue
from inkd_drivers.qtr.ppd import Ppd
from inkd_drivers.recorder import record

_COMMAND_TIMEOUT = 120
_LISTING_DELAY = 3.0
_LINES_SHOWN = 3
_THROW_AWAY = re.compile(r"inkd-([0-9A-Z]{4}-\d+|print-[0-9a-f]{8})")
_ABANDONED_AFTER = 86400
# As in Piezography's install scripts.
_LONGEST_NAME = 32


class CurveFolder:
    """Listing the curves replaces the queue's PPD, at which CUPS cuts off the job in print and starts it again."""

    def __init__(self, queue: Queue, folder: Path, command: Sequence[str], start_in: Path) -> None:
        self._queue, self.folder, self.command, self._start_in = queue, folder, command, start_in

    def install(
        self, name: str, quad: Quad, *, keep_old: bool = False, wait: Callable[[], None] = lambda: None
    ) -> str | None:
        """Returns the name that a replaced curve is kept under. `wait` returns once the queue is not printing."""
        ppd = Ppd.of(self._queue)
        content = format_quad(in_queue_order(quad, ppd, self._queue.name)).encode()
        path = self.folder / f"{name}.quad"
        if name in ppd.options.get("ripCurve1", {}) and path.exists() and path.read_bytes() == content:
            if _THROW_AWAY.fullmatch(name):
                path.touch()
            return None
        wait()
        old = path.read_bytes() if keep_old and path.exists() else content
        kept = None
        if old != content:
            endings = (f"-old-{number}" for number in count(1))
            spares = (self.folder / f"{name[: _LONGEST_NAME - len(ending)]}{ending}.quad" for ending in endings)
            kept = next(spare for spare in spares if not spare.exists() or spare.read_bytes() == old)
            self._write(kept, old)
        self._sweep()
        self._write(path, content)
        said = self._register()

        # CUPS takes any value for an option, so a curve that is not listed would print as some other one.
        deadline = time.monotonic() + _LISTING_DELAY
        while name not in Ppd.of(self._queue).options.get("ripCurve1", {}):
            if time.monotonic() > deadline:
                raise DeviceError(
                    f"Queue {self._queue.name} does not offer curve {name}, though it is in {self.folder}"
                    + (f", and `{' '.join(self.command)}` said {said!r}" if said else "")
                    + ". Use an account that may change printers, such as an administrator's, and check that "
                    "curve_dir and install_command belong to this queue."
                )
            time.sleep(0.2)
        return kept.stem if kept else None

    def abandon(self, name: str) -> None:
        """Leave a throw-away curve for the next time that the list of curves is changed anyway."""
        with suppress(OSError):
            os.utime(self.folder / f"{name}.quad", (0, 0))

    def remove(self, name: str) -> None:
        """Now if the queue is not printing, and otherwise later."""
        path = self.folder / f"{name}.quad"
        if self._queue.state().printing:
            self.abandon(name)
        elif self._sweep() or path.exists():
            path.unlink(missing_ok=True)
            self._register()

    def _sweep(self) -> bool:
        """Delete abandoned throw-away curves, once no job can need them. Returns whether there were any."""
        throw_away = [path for path in self.folder.glob("inkd-*.quad") if _THROW_AWAY.fullmatch(path.stem)]
        abandoned = [path for path in throw_away if time.time() - path.stat().st_mtime > _ABANDONED_AFTER]
        if not (abandoned and self._queue.state().idle):
            return False
        for path in abandoned:
            path.unlink(missing_ok=True)
        return True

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

    def _register(self) -> str:
        """Returns the end of what the command said, since it may exit 0 after lpadmin has refused."""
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
            output = (result.stdout + result.stderr).decode(errors="replace")
            record("ran", {"command": self.command, "status": result.returncode, "said": output})
            if not result.returncode:
                return " / ".join([line for line in output.splitlines() if line.strip()][-_LINES_SHOWN:])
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
