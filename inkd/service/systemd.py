"""Telling systemd how the service is doing. Without systemd, none of this does anything."""

import os
import socket
import sys
import time
from contextlib import suppress


def announce(state: str) -> None:
    if sys.platform != "win32" and (address := os.environ.get("NOTIFY_SOCKET")):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(state.encode(), "\0" + address[1:] if address.startswith("@") else address)


class Watchdog:
    def __init__(self) -> None:
        microseconds = os.environ.get("WATCHDOG_USEC", "")
        self._every = int(microseconds) / 4e6 if microseconds.isdecimal() else float("inf")
        self._last = time.monotonic()

    def feed(self) -> None:
        if time.monotonic() - self._last >= self._every:
            self._last = time.monotonic()
            announce("WATCHDOG=1")
