"""One run of an Argyll program: its output up to each prompt, and one key in return."""

import os
import re
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from inkd.devices import DeviceError
from inkd_drivers.argyll import _pipes
from inkd_drivers.argyll.terminal import Terminal
from inkd_drivers.recorder import record

# How every prompt ends. Most have no newline, so reading by lines would wait for ever.
_PROMPT = re.compile(
    r"(?:Q to abort:|S to skip:|key to retry:|'q' to give up:|continue, Esc or 'q' to give up|key to start:"
    r"|to start reading[,.]|to take a reading:|\[y/n\]:|to read:)\s*$"
)
_MOST_OUTPUT = 2**20
_EXCLUDE = "ARGYLL_EXCLUDE_SERIAL_SCAN"
_USB_FOLDERS = (Path("/dev/bus/usb"), Path("/proc/bus/usb"))


def require_usb_bus() -> None:
    """Without one, Argyll opens and reads every device in /dev in search of an instrument, and hangs."""
    if sys.platform == "linux" and not any(folder.is_dir() and any(folder.iterdir()) for folder in _USB_FOLDERS):
        raise DeviceError(
            "This machine shows no USB bus, and ArgyllCMS is not safe to start without one. In a container, pass "
            "/dev/bus/usb through; for a serial instrument, `sudo mkdir -p /dev/bus/usb/001` is enough."
        )


class Session:
    """`patience` is how many seconds it may work without prompting. It leaves the serial ports in `excluded` alone."""

    def __init__(
        self,
        command: Sequence[str],
        patience: float,
        folder: Path | None = None,
        port: str = "",
        excluded: Sequence[str] = (),
    ) -> None:
        require_usb_bus()
        self.program, self.name, self.transcript = Path(command[0]), Path(command[0]).name, ""
        self.patience, self._unread, self._ended = patience, "", False
        self.exit_status: int | None = None
        self.on_beep: Callable[[], None] = lambda: None
        self._port = Path(port) if Path(port).is_absolute() and Path(port).exists() else None
        self._folder = folder
        environment = {"ARGYLL_NOT_INTERACTIVE": "1"}
        if left_alone := list(filter(None, [os.environ.get(_EXCLUDE), *excluded])):
            environment[_EXCLUDE] = ";".join(left_alone)
        record("started", {"command": list(command), "environment": environment})
        self._terminal = (_pipes.Pipes if _pipes.ARE_NEEDED else Terminal)(command, folder, environment)

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self._terminal.close()

    def _pump(self, seconds: float) -> None:
        if self._ended or (chunk := self._terminal.read(seconds)) is None:
            return
        if not chunk:
            self._ended, self.exit_status = True, self._terminal.exit_status()
            saved = self._folder.glob("*.ti3") if self._folder else ()
            files = {path.name: path.read_text(encoding="latin-1") for path in saved}
            record("ended", {"status": self.exit_status, "files": files})
            return
        record("heard", chunk)
        if b"\a" in chunk:
            self.on_beep()
        text = chunk.decode("latin-1").replace("\r", "").replace("\a", "")
        # Newer versions can break the line before a prompt's colon.
        self._unread = (self._unread + text).replace("to retry\n:", "to retry:")
        self.transcript = (self.transcript + text)[-_MOST_OUTPUT:]
        if len(self._unread) > _MOST_OUTPUT:
            raise DeviceError(f"{self.name} is printing without end, and was stopped. Try again.")

    def has_news(self) -> bool:
        """Whether the program has moved on by itself, as when the instrument's button is pressed."""
        self._pump(0)
        # Waiting for a serial instrument's button, Argyll does not notice that it has gone.
        if self._port and not self._port.exists():
            raise DeviceError("The instrument was unplugged. Plug it in, then try again, which goes on from here.")
        return self._ended or bool(self._unread.strip())

    def next(self) -> tuple[str, bool]:
        """All output up to the next prompt or the program's end, and whether it is waiting for a key."""
        deadline = time.monotonic() + self.patience
        while not self._ended and not _PROMPT.search(self._unread[-200:]):
            if time.monotonic() > deadline:
                last = self.transcript.strip().splitlines()[-1:] or ["nothing"]
                raise DeviceError(
                    f"{self.name} has not moved for {self.patience:.0f} s, and was stopped; "
                    f"it last said {last[0][:100]!r}. Replug the instrument, then try again, which goes on from here."
                )
            self._pump(0.1)
        text, self._unread = self._unread, ""
        return text, not self._ended

    def press(self, key: str) -> None:
        record("sent", key)
        self._terminal.write(key.encode())
