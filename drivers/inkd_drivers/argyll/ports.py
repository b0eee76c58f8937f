"""Argyll's list of ports, and which of them is the instrument."""

import os
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from inkd.devices import DeviceError
from inkd_drivers.argyll import _pipes
from inkd_drivers.argyll._installations import version_in
from inkd_drivers.argyll.dialogue import failure
from inkd_drivers.argyll.session import Session

_DEVICES = Path("/dev")
# The ports that Argyll writes to in search of an instrument. That takes seconds each, and one over Bluetooth can hang.
_PROBED = ("cu.*", "ttyUSB*", "ttyACM*", "ttyHS*", "rfcomm*")
_WIRED = re.compile(r"usb|ACM|^COM\d", re.IGNORECASE)
# These measure only screens, and one of them is listed as "i1 DisplayPro, ColorMunki Display".
_COLORIMETER = re.compile(r"display|smile|spyder|huey|colorhug|i1monitor|dtp9[24]|chroma4|k-10")
_ON_THIS_SYSTEM = " On Windows it needs ArgyllCMS's own USB driver, in place of X-Rite's." * (sys.platform == "win32")


@dataclass(frozen=True)
class Port:
    """An entry in Argyll's list. `number` changes whenever something is plugged in, so it is kept for one sheet at
    most, and holds only while the same ports are `excluded`.
    """

    number: int
    path: str
    instrument: str
    version: str
    excluded: tuple[str, ...] = ()

    @property
    def model(self) -> str:
        return _plain(self.instrument)

    @property
    def reads_prints(self) -> bool:
        return bool(self.instrument) and not _COLORIMETER.search(self.model)


def _plain(name: str) -> str:
    """Argyll lists the i1Studio as the ColorMunki that it is."""
    return re.sub(r"\s", "", name.lower()).replace("i1studio", "colormunki")


def _serial_ports() -> list[str]:
    if sys.platform == "win32":
        from serial.tools.list_ports import comports

        return sorted(port.device for port in comports())
    return sorted(str(path) for pattern in _PROBED for path in _DEVICES.glob(pattern))


def list_ports(program: str, patience: float, probed: Sequence[str] = ()) -> list[Port]:
    """Of the serial ports, only those in `probed` are asked what they are."""
    excluded = tuple(path for path in _serial_ports() if path not in probed)
    with Session([program, "-?"], patience, excluded=excluded) as session:
        while session.next()[1]:
            pass
    version = re.search(r"Version (\d\S*)", session.transcript)
    listing = re.findall(r"^\s+(\d+) = '(.+?)(?: \((.+)\))?'\s*$", session.transcript, re.MULTILINE)
    if not (version or listing):
        raise failure(session, session.transcript)
    if _pipes.ARE_NEEDED and version and version_in(version[1]) < _pipes.LEAST_VERSION:
        least = ".".join(map(str, _pipes.LEAST_VERSION))
        raise DeviceError(f"ArgyllCMS {version[1]} cannot be driven on Windows. Install version {least} or later.")
    return [Port(int(number), path, name, version[1] if version else "", excluded) for number, path, name in listing]


def find_port(program: str, wanted: str | None, patience: float) -> Port:
    """`wanted` is a port's path or part of an instrument's name."""
    paths = (wanted, os.path.realpath(wanted)) if wanted else ()

    def matches(port: Port) -> bool:
        return port.path in paths or (port.reads_prints and _plain(wanted or "") in port.model)

    ports = list_ports(program, patience, paths)
    is_a_name = not (wanted and Path(wanted).is_absolute())
    wired = [path for path in _serial_ports() if _WIRED.search(Path(path).name)]
    if is_a_name and wired and not any(map(matches, ports)):
        # It may be behind a serial adapter. The others are left alone again once that is known.
        ports = list_ports(program, patience, wired)
        if found := [port.path for port in ports if matches(port)]:
            ports = ports if found == wired else list_ports(program, patience, found)
    if len(matching := list(filter(matches, ports))) == 1:
        return matching[0]
    seen = ", ".join(f"{p.path} ({p.instrument})" if p.instrument else p.path for p in ports) or "none"
    problem = "finds several instruments" if matching else f"finds no instrument{f' {wanted!r}' if wanted else ''}"
    remedy = "Plug it in, or set `device` to its name or port." + ("" if matching else _ON_THIS_SYSTEM)
    raise DeviceError(f"ArgyllCMS {problem}; its ports are: {seen}. {remedy}")
