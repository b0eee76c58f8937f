"""Findings about permissions, shared by the drivers."""

import errno
import os
import sys
from pathlib import Path

import serial

from inkd.devices import DeviceError, Finding

UDEV_RULES = Path(__file__).with_name("70-inkd.rules")


def device_remedy(device: str) -> str:
    if sys.platform != "linux":
        return "Close any other program that uses it."
    if device.startswith("/dev/bus/usb"):
        return f"Run `sudo cp {UDEV_RULES} /etc/udev/rules.d/`, join the group lp, log in again and replug it."
    return 'Run `sudo usermod -aG dialout "$USER"` and log in again.'


def open_serial(port: str, baud: int, timeout: float, what: str = "instrument") -> serial.Serial:
    try:
        return serial.Serial(port, baud, timeout=timeout, write_timeout=timeout, exclusive=True)
    except (OSError, ValueError) as error:
        remedy = f"Plug the {what} in, close other programs that use it, or check `port`."
        if getattr(error, "errno", None) == errno.EACCES:
            remedy = device_remedy(port)
        raise DeviceError(f"Serial port {port} cannot be opened. {remedy}") from None


def device_access(device: str) -> Finding:
    if os.access(device, os.R_OK | os.W_OK):
        return Finding(f"{device} can be opened")
    return Finding(f"no permission to open {device}", device_remedy(device))
