"""The USB bus through pyusb, for machines that have one."""

from typing import Any

import usb.core


def usb_devices(**match: int) -> list[Any]:
    """None where libusb is not installed or the bus cannot be listed."""
    try:
        return list(usb.core.find(find_all=True, **match))
    except (usb.core.NoBackendError, usb.core.USBError):
        return []
