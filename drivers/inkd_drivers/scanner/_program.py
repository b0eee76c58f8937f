"""Scanning with a program that the configuration names, where there is no SANE. No shell is involved."""

import secrets
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from inkd.devices import DeviceError
from inkd.files import _rename

FILE, RESOLUTION = "{file}", "{resolution}"
SECONDS_TO_SCAN = 1800
_LONGEST_QUOTE = 200


@contextmanager
def arriving_in(folder: Path) -> Iterator[Path]:
    """Gives a hidden folder to scan into. Its files then appear in `folder` whole, under names of their own."""
    with tempfile.TemporaryDirectory(dir=folder, prefix=".inkd-") as scratch:
        yield Path(scratch).absolute()
        name = f"scan-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"
        for page in Path(scratch).iterdir():
            _rename(page, folder / f"{name}-{page.name}")


class ScanProgram:
    def __init__(self, command: Sequence[str], resolution: int, config_dir: Path) -> None:
        self._command, self._resolution, self._config_dir = command, resolution, config_dir

    def program(self) -> str:
        """Where it is. A name without a folder is searched for as a terminal would."""
        name = self._command[0]
        path = self._config_dir.absolute() / Path(name).expanduser()
        if not (found := shutil.which(name if Path(name).name == name else path)):
            raise DeviceError(f"The scanning program {name} was not found. Give its whole path first in scan_command.")
        return str(found)

    def scan_into(self, folder: Path) -> None:
        with arriving_in(folder) as scratch:
            words = [word.replace(RESOLUTION, str(self._resolution)) for word in self._command[1:]]
            said = self._run([self.program(), *(word.replace(FILE, str(scratch / "page.tif")) for word in words)])
            if not any(scratch.iterdir()):
                raise DeviceError(
                    f"{self._command[0]} saved no scan{said}. See that the scanner is on and has the sheet, and try "
                    "scan_command by hand."
                )

    def _run(self, command: list[str]) -> str:
        """Returns its last words, in brackets."""
        try:
            done = subprocess.run(
                command,
                cwd=self._config_dir,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                timeout=SECONDS_TO_SCAN,
            )
        except subprocess.TimeoutExpired:
            raise DeviceError(f"{self._command[0]} has not finished. Switch the scanner off and on again.") from None
        except OSError as error:
            raise DeviceError(f"{self._command[0]} cannot be started ({error.strerror}). Check scan_command.") from None
        last = (done.stderr.strip() or done.stdout.strip()).splitlines()[-1:]
        said = "".join(f" ({line[:_LONGEST_QUOTE].rstrip('.')})" for line in last)
        if done.returncode:
            raise DeviceError(
                f"{self._command[0]} failed{said}. See that the scanner is on, and try scan_command by hand."
            )
        return said
