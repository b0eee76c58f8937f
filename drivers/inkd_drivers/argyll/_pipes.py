"""An Argyll program on plain pipes, as bytes. That is the way on Windows, which has no terminal to give it."""

import ctypes
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from inkd.devices import DeviceError

ARE_NEEDED = sys.platform == "win32"
# An older one keeps its prompts in a buffer unless it has a terminal.
LEAST_VERSION = (3, 1, 2)
_TIME_TO_END, _BYTES_AT_ONCE = 3, 65536

if sys.platform == "win32":
    from ctypes import wintypes

    _NO_WINDOW = subprocess.CREATE_NO_WINDOW
    _KERNEL = ctypes.WinDLL("kernel32")
    _KERNEL.CreateJobObjectW.restype = _KERNEL.OpenProcess.restype = wintypes.HANDLE
    # JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits, as 32-bit words: its class, its length and its flags' place.
    _LIMITS_CLASS, _LIMITS_WORDS, _FLAGS_AT = 9, 36, 4
    _KILL_ON_JOB_CLOSE, _MAY_SET_QUOTA_AND_TERMINATE = 0x2000, 0x0101

    @cache
    def _job() -> wintypes.HANDLE:
        job, limits = wintypes.HANDLE(_KERNEL.CreateJobObjectW(None, None)), (wintypes.DWORD * _LIMITS_WORDS)()
        limits[_FLAGS_AT] = _KILL_ON_JOB_CLOSE
        _KERNEL.SetInformationJobObject(job, _LIMITS_CLASS, limits, ctypes.sizeof(limits))
        return job

    def _end_with_this_process(pid: int) -> None:
        """Argyll does not quit at the end of its input, and would hold the instrument after inkd is killed."""
        process = wintypes.HANDLE(_KERNEL.OpenProcess(_MAY_SET_QUOTA_AND_TERMINATE, False, pid))
        _KERNEL.AssignProcessToJobObject(_job(), process)
        _KERNEL.CloseHandle(process)

else:
    _NO_WINDOW = 0

    def _end_with_this_process(pid: int) -> None: ...


class Pipes:
    """In place of a `Terminal`."""

    def __init__(self, command: Sequence[str], folder: Path | None, environment: Mapping[str, str]) -> None:
        try:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env={**os.environ, **environment},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                creationflags=_NO_WINDOW,
            )
        except OSError as error:
            raise DeviceError(f"{command[0]} cannot be started ({error.strerror}). Install ArgyllCMS again.") from None
        _end_with_this_process(self._process.pid)
        self._heard: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        # Windows cannot wait on a pipe for a limited time.
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        assert self._process.stdout
        with suppress(OSError), self._process.stdout as output:
            while chunk := output.read(_BYTES_AT_ONCE):
                self._heard.put(chunk)
        self._heard.put(b"")

    def read(self, seconds: float) -> bytes | None:
        """None if nothing came in that time, and empty once the program has ended."""
        with suppress(queue.Empty):
            return self._heard.get(timeout=seconds)
        return None

    def write(self, keys: bytes) -> None:
        """On Windows a prompt goes on only at a line's end, which must come in the same write as its key."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(keys + b"\n")

    def exit_status(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            return self._process.wait(_TIME_TO_END)
        return None

    def close(self) -> None:
        self._process.kill()
        self.exit_status()
        self._listener.join(_TIME_TO_END)
        assert self._process.stdin
        self._process.stdin.close()
