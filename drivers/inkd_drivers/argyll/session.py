"""One run of an Argyll program: its output up to each prompt, and one key in return."""

import os
import re
import select
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from inkd.devices import DeviceError

# How every prompt ends. Most have no newline, so reading by lines would wait for ever.
_PROMPT = re.compile(
    r"(?:Q to abort:|S to skip:|key to retry:|'q' to give up:|continue, Esc or 'q' to give up|key to start:"
    r"|to start reading[,.]|to take a reading:|\[y/n\]:|to read:)\s*$"
)
_MOST_OUTPUT = 2**20
_USB_FOLDERS = (Path("/dev/bus/usb"), Path("/proc/bus/usb"))


def require_usb_bus() -> None:
    """Without one, Argyll opens and reads every device in /dev in search of an instrument, and hangs."""
    if sys.platform == "win32":
        raise DeviceError("inkd cannot drive ArgyllCMS on Windows. Use the folder driver.")
    if sys.platform == "linux" and not any(folder.is_dir() and any(folder.iterdir()) for folder in _USB_FOLDERS):
        raise DeviceError(
            "This machine shows no USB bus, and ArgyllCMS is not safe to start without one. In a container, pass "
            "/dev/bus/usb through; for a serial instrument, `sudo mkdir -p /dev/bus/usb/001` is enough."
        )


def _take_terminal() -> None:
    import fcntl
    import termios

    fcntl.ioctl(1, termios.TIOCSCTTY, 0)


class Session:
    """Output goes to a terminal of its own, so that Argyll flushes its lines, and so that the system hangs up
    on it if inkd is killed. Keys go through a pipe, where Argyll discards none.

    `patience` is how many seconds it may work without prompting.
    """

    def __init__(self, command: Sequence[str], patience: float, folder: Path | None = None, port: str = "") -> None:
        require_usb_bus()
        self.name, self.transcript = Path(command[0]).name, ""
        self.patience, self._unread, self._ended = patience, "", False
        self._port = Path(port) if port and Path(port).exists() else None
        self._terminal, inner = os.openpty()
        try:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | {"ARGYLL_NOT_INTERACTIVE": "1"},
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

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        """End of input is no reason for Argyll to quit, so it is signalled."""
        for farewell in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, farewell)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(3)
        assert self._process.stdin
        self._process.stdin.close()
        os.close(self._terminal)

    def _pump(self, seconds: float) -> None:
        if self._ended or not select.select([self._terminal], [], [], seconds)[0]:
            return
        try:
            chunk = os.read(self._terminal, 65536)
        except OSError:
            chunk = b""
        text = chunk.decode("latin-1").replace("\r", "").replace("\a", "")
        self._ended, self._unread = not chunk, self._unread + text
        self.transcript = (self.transcript + text)[-_MOST_OUTPUT:]
        if len(self._unread) > _MOST_OUTPUT:
            raise DeviceError(f"{self.name} is printing without end, and was stopped. Run the same command again.")

    def has_news(self) -> bool:
        """Whether the program has moved on by itself, as when the instrument's button is pressed."""
        self._pump(0)
        # Waiting for a serial instrument's button, Argyll does not notice that it has gone.
        if self._port and not self._port.exists():
            raise DeviceError("The instrument was unplugged. Plug it in, then run the same command to go on.")
        return self._ended or bool(self._unread.strip())

    def next(self) -> tuple[str, bool]:
        """All output up to the next prompt or the program's end, and whether it is waiting for a key."""
        deadline = time.monotonic() + self.patience
        while not self._ended and not _PROMPT.search(self._unread[-200:]):
            if time.monotonic() > deadline:
                last = self.transcript.strip().splitlines()[-1:] or ["nothing"]
                raise DeviceError(
                    f"{self.name} has not moved for {self.patience:.0f} s, and was stopped; "
                    f"it last said {last[0][:100]!r}. Replug the instrument, then run the same command to go on."
                )
            self._pump(0.1)
        text, self._unread = self._unread, ""
        return text, not self._ended

    def press(self, key: str) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(key.encode())
