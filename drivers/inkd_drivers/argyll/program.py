"""What chartread and spotread share: finding the program and the instrument, and naming the condition."""

import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from inkd import devices
from inkd.devices import Context, DeviceError, Finding, Stock
from inkd.errors import InputError
from inkd_drivers.access import device_access
from inkd_drivers.argyll.dialogue import failure
from inkd_drivers.argyll.session import Session
from inkd_drivers.tally import Passes
from inkd_drivers.usb_bus import usb_devices

# Vendor and product; the name that Argyll's listing contains; the layout.
USB_INSTRUMENTS = {
    (0x0971, 0x2007): ("ColorMunki", "colormunki"),
    (0x0765, 0x6008): ("ColorMunki", "colormunki"),
    (0x0971, 0x2000): ("i1 Pro", "i1"),
    (0x0765, 0x6009): ("i1 Pro 3", "i1"),
}
_FILTER_FLAGS = {"M1": "5", "M2": "u", "M3": "p"}


class ArgyllOptions(devices.Options):
    device: str | None = None
    argyll_dir: Path | None = None
    condition: Literal["M0", "M1", "M2", "M3"] | None = None
    passes: Passes = 1
    timeout: Annotated[float, Field(gt=0)] = 90.0


@dataclass(frozen=True)
class Port:
    """An entry in Argyll's list. `number` changes whenever something is plugged in, so it is never kept."""

    number: int
    path: str
    instrument: str
    version: str


def plugged_in() -> list[tuple[str, str]]:
    """Name and layout of each instrument on USB."""
    ids = ((device.idVendor, device.idProduct) for device in usb_devices())
    return list(dict.fromkeys(USB_INSTRUMENTS[key] for key in ids if key in USB_INSTRUMENTS))


def _plain(name: str) -> str:
    return re.sub(r"\s", "", name.lower())


class ArgyllProgram:
    def __init__(self, name: str, options: ArgyllOptions, context: Context) -> None:
        self._name, self._argyll, self._context = name, options, context

    def _path(self) -> str:
        folder = self._argyll.argyll_dir
        if path := shutil.which(self._name, path=self._context.path(folder) if folder else None):
            return str(Path(path).absolute())
        raise DeviceError(f"{self._name} is not installed. Install ArgyllCMS, or set argyll_dir to its bin folder.")

    def _port(self) -> Port:
        with Session([self._path(), "-?"], self._argyll.timeout) as session:
            while session.next()[1]:
                pass
        version = re.search(r"Version (\d\S*)", session.transcript)
        listing = re.findall(r"^\s+(\d+) = '(.+?)(?: \((.+)\))?'\s*$", session.transcript, re.MULTILINE)
        ports = [Port(int(number), path, name, version[1] if version else "") for number, path, name in listing]

        if wanted := self._argyll.device:
            paths = (wanted, os.path.realpath(wanted))
            matching = [p for p in ports if p.path in paths or _plain(wanted) in _plain(p.instrument)]
        else:
            matching = [port for port in ports if port.instrument]
        if len(matching) == 1:
            return matching[0]
        seen = ", ".join(f"{p.path} ({p.instrument})" if p.instrument else p.path for p in ports) or "none"
        problem = "finds several instruments" if matching else f"finds no instrument{f' {wanted!r}' if wanted else ''}"
        raise DeviceError(
            f"ArgyllCMS {problem}; its ports are: {seen}. Plug it in, or set `device` to its name or port."
        )

    def _command(self, port: Port) -> tuple[list[str], str]:
        """The start of the command line, and the condition that it measures in."""
        name, wanted = _plain(port.instrument), self._argyll.condition
        # These have one condition, and refuse the flag even if it names that one.
        fixed = "M2" if re.search("munki|i1studio", name) else "M0" if re.search(r"i1pro2?$", name) else None
        if fixed and wanted not in (None, fixed):
            raise InputError(
                f"instruments.{self._context.name}.condition: the {port.instrument} measures in {fixed} only. "
                "Leave it out."
            )
        flag = ["-F", _FILTER_FLAGS[wanted]] if not fixed and wanted in _FILTER_FLAGS else []
        return [self._path(), "-v", "-c", str(port.number), *flag], fixed or wanted or "M0"

    def examine(self, stock: Stock) -> Iterator[Finding]:
        yield Finding(f"{self._name} is {self._path()}")
        port = self._port()
        known = port.version.startswith(("2.", "3."))
        yield Finding(
            f"ArgyllCMS is version {port.version or 'unknown'}", "" if known else "Install version 2 or 3.", not known
        )
        yield Finding(
            f"it sees {port.instrument or 'a serial port'} at {port.path}, to measure in {self._command(port)[1]}"
        )
        if Path(port.path).exists():
            yield device_access(port.path)
        # spotread needs no chart, and its first prompt shows that the instrument is alive.
        spotread = str(Path(self._path()).with_name("spotread"))
        with Session([spotread, *self._command(port)[0][1:]], self._argyll.timeout) as session:
            text, waiting = session.next()
        if not waiting:
            raise failure(session, text)
        yield Finding("the instrument answers")
