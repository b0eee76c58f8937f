"""An Argyll program on a terminal of its own, as bytes."""

import os
import select
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from inkd.devices import DeviceError

_TIME_TO_END = 3

if sys.platform == "win32":

    def _open_terminal() -> tuple[int, int]:
        raise DeviceError("Windows has no terminal to give a program. Use pipes.")

    def _take_terminal() -> None: ...

    def _end(process: "subprocess.Popen[bytes]") -> None:
        process.kill()

else:
    import fcntl
    import termios

    _open_terminal = os.openpty

    def _take_terminal() -> None:
        signal.signal(signal.SIGHUP, signal.SIG_DFL)  # Under nohup it would be ignored.
        fcntl.ioctl(1, termios.TIOCSCTTY, 0)

    def _end(process: "subprocess.Popen[bytes]") -> None:
        """End of input is no reason for Argyll to quit, so it is signalled."""
        for farewell in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, farewell)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_TIME_TO_END)


class Terminal:
    """Output goes to a terminal, so that Argyll flushes its lines, and so that the system hangs up on it if inkd is
    killed. Keys go through a pipe, where Argyll discards none.
    """

    def __init__(self, command: Sequence[str], folder: Path | None, environment: Mapping[str, str]) -> None:
        self._terminal, inner = _open_terminal()
        try:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env={**os.environ, **environment},
                stdin=subprocess.PIPE,
                stdout=inner,
                stderr=inner,
                bufsize=0,
                start_new_session=True,
                preexec_fn=_take_terminal,
            )
        except OSError as error:
            os.close(self._terminal)
            raise DeviceError(f"{command[0]} cannot be started ({error.strerror}). Install ArgyllCMS again.") from None
        finally:
            os.close(inner)

    def read(self, seconds: float) -> bytes | None:
        """None if nothing came in that time, and empty once the program has ended."""
        if not select.select([self._terminal], [], [], seconds)[0]:
            return None
        try:
            return os.read(self._terminal, 65536)
        except OSError:
            return b""

    def write(self, keys: bytes) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(keys)

    def exit_status(self) -> int | None:
        """Of a program whose output has ended. Negative for a signal."""
        with suppress(subprocess.TimeoutExpired):
            return self._process.wait(_TIME_TO_END)
        return None

    def close(self) -> None:
        _end(self._process)
        assert self._process.stdin
        self._process.stdin.close()
        os.close(self._terminal)
