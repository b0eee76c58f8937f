"""Scanning with SANE's scanimage. The device is always named, so nothing is searched for."""

import re
import secrets
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from inkd.devices import DeviceError

_SECONDS_TO_ANSWER, _SECONDS_TO_SCAN = 60, 1800
_MOST_PAGES = 20
_FEEDER = re.compile(r"ADF|feeder", re.IGNORECASE)
_FEEDER_EMPTY = "out of documents"


class Sane:
    def __init__(self, device: str, resolution: int, has_feeder: bool, more: Sequence[str]) -> None:
        self._device, self._resolution, self._has_feeder, self._more = device, resolution, has_feeder, more

    def settings(self) -> list[str]:
        """Colour, 16 bits and the source, as far as this scanner has such options."""
        listed = self._run(["--all-options"], _SECONDS_TO_ANSWER)
        offered = {
            name: values.split("|") for name, values in re.findall(r"^ +--([\w-]+) (.+?) \[(?!inactive)", listed, re.M)
        }
        chosen = {"resolution": str(self._resolution)} if "resolution" in offered else {}
        if colour := [mode for mode in offered.get("mode", []) if re.search(r"colou?r", mode, re.IGNORECASE)]:
            chosen["mode"] = colour[0]
        if any(depth.startswith("16") for depth in offered.get("depth", [])):
            chosen["depth"] = "16"
        feeders = [source for source in offered.get("source", []) if _FEEDER.search(source)]
        if self._has_feeder and not feeders:
            raise DeviceError(f"Scanner {self._device} offers no feeder. Leave `feeder` out.")
        if self._has_feeder:
            chosen = {"source": feeders[0]} | chosen
        return [*(f"--{name}={value}" for name, value in chosen.items()), *self._more]

    def scan_into(self, folder: Path) -> None:
        """The glass, or all that is in the feeder. Files appear whole."""
        with tempfile.TemporaryDirectory(dir=folder, prefix=".inkd-") as scratch:
            pages = _MOST_PAGES if self._has_feeder else 1
            batch = ["--format=tiff", "--batch=%d.tif", f"--batch-count={pages}"]
            self._run([*self.settings(), *batch], _SECONDS_TO_SCAN, Path(scratch))
            name = f"scan-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"
            for page in Path(scratch).glob("*.tif"):
                page.replace(folder / f"{name}-{page.name}")

    def _run(self, arguments: list[str], seconds: float, folder: Path | None = None) -> str:
        command = ["scanimage", f"--device-name={self._device}", *arguments]
        try:
            done = subprocess.run(
                command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", timeout=seconds
            )
        except FileNotFoundError:
            raise DeviceError("SANE's scanimage is not installed. Install sane-utils, or leave `device` out.") from None
        except subprocess.TimeoutExpired:
            raise DeviceError(f"Scanner {self._device} has not answered. Switch it off and on again.") from None
        if done.returncode and _FEEDER_EMPTY not in done.stderr:
            said = next((line for line in done.stderr.splitlines() if line.startswith("scanimage:")), "it failed")
            raise DeviceError(f"Scanner {self._device}: {said}. Check its cable, and its name with `scanimage -L`.")
        return done.stdout
