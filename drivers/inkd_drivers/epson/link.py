"""Borrowing an idle Epson from the kernel and CUPS, and giving it back."""

import errno
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import usb.core
import usb.util
from filelock import FileLock, Timeout

from inkd_drivers.access import device_remedy
from inkd_drivers.epson.d4 import query_status
from inkd_drivers.epson.status import Status, parse_status, printable
from inkd_drivers.usb_bus import usb_devices

_EPSON, _PRINTER_CLASS = 0x04B8, 7


class NoStatusError(Exception):
    """Never a reason to stop a run."""


def read_status(device_uri: str, lock: Path) -> Status:
    lock.parent.mkdir(parents=True, exist_ok=True)
    try:
        device, interface = _find(parse_qs(urlsplit(device_uri).query).get("serial", [""])[0])
        with FileLock(lock, timeout=10), _borrowed(device, interface.bInterfaceNumber):
            return parse_status(query_status(_Endpoints(interface)), _model(device, interface))
    except usb.core.USBError as error:
        remedy = f". {device_remedy('/dev/bus/usb')}" if error.errno == errno.EACCES else ""
        raise NoStatusError(f"{error.strerror}{remedy}") from None
    except (ValueError, NotImplementedError, Timeout) as error:
        raise NoStatusError(str(error)) from None


def _find(serial: str) -> tuple[Any, Any]:
    printers = []
    for device in usb_devices(idVendor=_EPSON):
        two_way = (i for i in device[0] if i.bInterfaceClass == _PRINTER_CLASS and i.bNumEndpoints >= 2)
        if interface := next(two_way, None):
            printers.append((device, interface))
    # Another Epson's ink levels would be worse than none.
    matching = [p for p in printers if not serial or (p[0].serial_number or serial) == serial]
    if len(matching) != 1:
        raise NoStatusError("several Epsons match the queue" if matching else "it is not on USB, or libusb is missing")
    return matching[0]


@contextmanager
def _borrowed(device: Any, number: int) -> Iterator[None]:
    with ExitStack() as undo:
        undo.callback(usb.util.dispose_resources, device)
        with suppress(NotImplementedError):  # Only Linux has a driver to detach.
            if device.is_kernel_driver_active(number):
                device.detach_kernel_driver(number)
                undo.callback(device.attach_kernel_driver, number)
        usb.util.claim_interface(device, number)
        undo.callback(usb.util.release_interface, device, number)
        yield


def _model(device: Any, interface: Any) -> str:
    """From the IEEE 1284 device id. Its length is skipped, since some printers swap those two bytes."""
    try:
        reply = device.ctrl_transfer(0xA1, 0, 0, interface.bInterfaceNumber << 8 | interface.bAlternateSetting, 1024)
    except usb.core.USBError:
        return ""
    match = re.search(r"(?:MDL|MODEL):([^;]*)", printable(bytes(reply)[2:]))
    return match[1] if match else ""


class _Endpoints:
    def __init__(self, interface: Any) -> None:
        by_direction = {usb.util.endpoint_direction(e.bEndpointAddress): e for e in reversed(list(interface))}
        self._in, self._out = by_direction[usb.util.ENDPOINT_IN], by_direction[usb.util.ENDPOINT_OUT]

    def write(self, data: bytes) -> None:
        self._out.write(data, timeout=2000)

    def read(self) -> bytes:
        try:
            return bytes(self._in.read(1024, timeout=100))
        except usb.core.USBTimeoutError:
            return b""
