"""Scanning with SANE's scanimage. The device is always named, so nothing is searched for."""

import re
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from inkd.devices import DeviceError
from inkd_drivers.scanner._program import SECONDS_TO_SCAN, arriving_in

_SECONDS_TO_ANSWER, _SECONDS_WHILE_BUSY, _TRIES_WHILE_BUSY = 60, 2, 4
_MOST_PAGES = 20
_FEEDER = re.compile(r"ADF|feeder", re.IGNORECASE)
_FEEDER_EMPTY = "out of documents"
# By scanimage's exit status, which is SANE's own.
_BUSY = 3
_REMEDIES = {
    _BUSY: "Close any other program that uses it, and try again.",
    6: "Clear the jam, and try again.",
    8: "Close its cover, and try again.",
    11: "Give this user the right to use it, which on Linux is the group `scanner`.",
}
_OTHER_REMEDY = "Check its cable, and its name with `scanimage -L`."


class Sane:
    def __init__(self, device: str, resolution: int, has_feeder: bool, more: Sequence[str]) -> None:
        self._device, self._resolution, self._has_feeder, self._more = device, resolution, has_feeder, more

    def settings(self) -> list[str]:
        """The source, colour and 16 bits, if the scanner has such options. Each may change what the next offers."""
        chosen: dict[str, str] = {}
        offered = self._offered(chosen)
        if self._has_feeder:
            if not (feeders := [source for source in offered.get("source", []) if _FEEDER.search(source)]):
                raise DeviceError(f"Scanner {self._device} offers no feeder. Leave `feeder` out.")
            chosen["source"] = feeders[0]
            offered = self._offered(chosen)
        if colour := [mode for mode in offered.get("mode", []) if re.search(r"colou?r", mode, re.IGNORECASE)]:
            chosen["mode"] = max(colour, key=lambda mode: "48" in mode)
            offered = self._offered(chosen)
        if "resolution" in offered:
            chosen["resolution"] = str(self._resolution)
        if any(depth.startswith("16") for depth in offered.get("depth", [])):
            chosen["depth"] = "16"
        return [*_as_arguments(chosen), *self._more]

    def _offered(self, chosen: dict[str, str]) -> dict[str, list[str]]:
        listed = self._run([*_as_arguments(chosen), "--all-options"], _SECONDS_TO_ANSWER)
        options = re.findall(r"^ +--([\w-]+) (.+?) \[(?!inactive)", listed, re.M)
        return {name: values.split("|") for name, values in options}

    def scan_into(self, folder: Path) -> None:
        """The glass, or all that is in the feeder. Files appear whole."""
        with arriving_in(folder) as scratch:
            pages = _MOST_PAGES if self._has_feeder else 1
            batch = ["--format=tiff", "--batch=%d.tif", f"--batch-count={pages}"]
            self._run([*self.settings(), *batch], SECONDS_TO_SCAN, scratch)

    def _run(self, arguments: list[str], seconds: float, folder: Path | None = None) -> str:
        done = self._once(arguments, seconds, folder)
        for _ in range(_TRIES_WHILE_BUSY - 1):
            if done.returncode == _BUSY:
                time.sleep(_SECONDS_WHILE_BUSY)
                done = self._once(arguments, seconds, folder)
        if done.returncode and _FEEDER_EMPTY not in done.stderr:
            # Notices of rounded values come first, and begin alike.
            said = [line for line in done.stderr.splitlines() if line.startswith("scanimage:")] or ["it failed"]
            raise DeviceError(f"Scanner {self._device}: {said[-1]}. {_REMEDIES.get(done.returncode, _OTHER_REMEDY)}")
        return done.stdout

    def _once(self, arguments: list[str], seconds: float, folder: Path | None) -> subprocess.CompletedProcess[str]:
        command = ["scanimage", f"--device-name={self._device}", *arguments]
        try:
            return subprocess.run(
                command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", timeout=seconds
            )
        except FileNotFoundError:
            install = " Install sane-utils to use `device`." * (sys.platform == "linux")
            instead = "Without it, name a `scan_command` in place of `device`, or save scans in the inbox."
            raise DeviceError(f"SANE's scanimage is not installed.{install} {instead}") from None
        except subprocess.TimeoutExpired:
            raise DeviceError(f"Scanner {self._device} has not answered. Switch it off and on again.") from None


def _as_arguments(options: dict[str, str]) -> list[str]:
    return [f"--{name}={value}" for name, value in options.items()]
