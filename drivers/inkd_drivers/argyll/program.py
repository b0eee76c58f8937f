"""What chartread and spotread share: finding the program and the instrument, and naming the condition."""

import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from inkd import devices
from inkd.devices import Context, DeviceError, Finding, Stock
from inkd.errors import InputError
from inkd_drivers.access import device_access
from inkd_drivers.argyll._installations import NOT_FOUND, find_program
from inkd_drivers.argyll.dialogue import failure
from inkd_drivers.argyll.ports import _ON_THIS_SYSTEM, Port, find_port, list_ports
from inkd_drivers.argyll.session import Session
from inkd_drivers.recorder import recording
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
_LISTING_TIME = 30.0


class ArgyllOptions(devices.Options):
    device: str | None = None
    argyll_dir: Path | None = None
    condition: Literal["M0", "M1", "M2", "M3"] | None = None
    passes: Passes = 1
    timeout: Annotated[float, Field(gt=0)] = 90.0

    def remedies(self) -> Mapping[str, str]:
        return {
            "condition": "If you changed `condition`, change it back. Otherwise start from nothing.",
            "layout": 'Set its `layout`: "colormunki", "i1", "i1-plus" for an i1Pro 3 Plus, or "table".',
        }


def plugged_in() -> list[tuple[str, str]]:
    """Name and layout of each instrument on USB: by Argyll, which needs no libusb, and else by libusb."""
    return _look_on_usb()[0]


def _look_on_usb() -> tuple[list[tuple[str, str]], str]:
    """Also why Argyll has found none, if it has not."""
    why_not = NOT_FOUND
    if program := find_program("chartread"):
        why_not = f"ArgyllCMS in {Path(program).parent} sees none. Plug it in, and look again.{_ON_THIS_SYSTEM}"
        try:
            ports = [port for port in list_ports(program, _LISTING_TIME) if port.reads_prints]
        except DeviceError as error:
            ports, why_not = [], str(error)
        if found := [(port.instrument, "colormunki" if "munki" in port.model else "i1") for port in ports]:
            return list(dict.fromkeys(found)), ""
    ids = ((device.idVendor, device.idProduct) for device in usb_devices())
    return list(dict.fromkeys(USB_INSTRUMENTS[key] for key in ids if key in USB_INSTRUMENTS)), why_not


def better_layout(stock: Stock, banner: str) -> str:
    """Empty if the instrument can read this one. Only its banner tells the i1Pro 3 Plus, with its wide aperture."""
    if re.search(r"Instrument Type:.* Plus", banner) and stock.layout.name not in ("i1-plus", "spot"):
        return "i1-plus"
    # Argyll takes the patches on a table for an even grid.
    return "table" if "SpectroScan" in banner and stock.layout.geometry.stagger else ""


def _fixed_conditions(port: Port) -> tuple[str, ...]:
    """Of an instrument that refuses the flag, even if it names its own condition. Some i1Pros have a UV filter."""
    if "munki" in port.model:
        return ("M2",)
    return ("M0", "M2") if re.search(r"i1pro2?$", port.model) else ()


class ArgyllProgram:
    def __init__(self, name: str, options: ArgyllOptions, context: Context) -> None:
        self._name, self._argyll, self._context = name, options, context

    def _path(self) -> str:
        folder = self._argyll.argyll_dir
        if path := shutil.which(self._name, path=self._context.path(folder)) if folder else find_program(self._name):
            return str(Path(path).absolute())
        if folder:
            raise DeviceError(f"{self._name} is not installed in {folder}. Correct argyll_dir, or leave it out.")
        raise DeviceError(f"{self._name} is not installed. {NOT_FOUND.partition('. ')[2]}")

    def _port(self) -> Port:
        return find_port(self._path(), self._argyll.device, self._argyll.timeout)

    def _command(self, port: Port) -> list[str]:
        """The start of the command line."""
        wanted, fixed = self._argyll.condition, _fixed_conditions(port)
        if fixed and wanted not in (None, *fixed):
            raise self._other_condition(port, fixed[0])
        flag = ["-F", _FILTER_FLAGS[wanted]] if not fixed and wanted in _FILTER_FLAGS else []
        return [self._path(), "-v", "-c", str(port.number), *flag]

    def _condition(self, port: Port, banner: str) -> str:
        """What it measures in, once it has said what it is."""
        if not (fixed := _fixed_conditions(port)):
            return self._argyll.condition or "M0"
        condition = "M2" if re.search(r"U\.V\. filter \?\s*:\s*Yes", banner) else fixed[0]
        if self._argyll.condition not in (None, condition):
            raise self._other_condition(port, condition)
        return condition

    def _other_condition(self, port: Port, condition: str) -> InputError:
        key = f"instruments.{self._context.name}.condition"
        return InputError(f"{key}: the {port.instrument} measures in {condition} only. Leave it out.")

    def bug_report_files(self) -> Mapping[str, bytes]:
        # Unlike chartread, spec2cie gives the version without looking for instruments.
        sibling = Path(self._path()).with_name("spec2cie")
        usage = subprocess.run([sibling], stdin=subprocess.DEVNULL, capture_output=True, timeout=_LISTING_TIME).stderr
        return {"argyll.txt": f"{self._path()}\n".encode() + usage.partition(b"\n")[0] + b"\n"}

    def examine(self, stock: Stock) -> Iterator[Finding]:
        with recording(self._context, "doctor"):
            yield from self._examine(stock)

    def _examine(self, stock: Stock) -> Iterator[Finding]:
        yield Finding(f"{self._name} is {self._path()}")
        port = self._port()
        known = port.version.startswith(("2.", "3."))
        yield Finding(
            f"ArgyllCMS is version {port.version or 'unknown'}", "" if known else "Install version 2 or 3.", not known
        )
        yield Finding(f"it sees {port.instrument or 'a serial port'} at {port.path}")
        if Path(port.path).is_absolute() and Path(port.path).exists():
            yield device_access(port.path)
        # spotread needs no chart, and its first prompt shows that the instrument is alive.
        spotread = str(Path(self._path()).with_name("spotread"))
        with Session([spotread, *self._command(port)[1:]], self._argyll.timeout, excluded=port.excluded) as session:
            text, waiting = session.next()
        if not waiting:
            raise failure(session, text)
        yield Finding(f"the instrument answers, and measures in {self._condition(port, text)}")
        if layout := better_layout(stock, text):
            yield Finding(f"it cannot read the {stock.layout.name} layout", f'Set layout = "{layout}".')
