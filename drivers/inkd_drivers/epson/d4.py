"""IEEE 1284.4, just enough to ask for the status.

The control channel can also write the printer's EEPROM, so this module has no way to send it anything else.
"""

import struct
import time
from contextlib import suppress
from typing import Protocol

_ENTER = b"\0\0\0\x1b\x01@EJL 1284.4\n@EJL\n@EJL\n"
_INIT, _OPEN, _CLOSE, _GIVE_CREDIT, _ASK_CREDIT, _EXIT, _FIND_SOCKET = 0, 1, 2, 3, 4, 8, 9
_ENTERED = 0xC5
_STATUS_REQUEST = b"st\x01\x00\x01"
_PATIENCE = 2.0


class Wire(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """Whatever has come: nothing, part of a packet, or several."""


class _Link:
    def __init__(self, wire: Wire) -> None:
        self._wire, self._buffer = wire, b""
        self._packets: list[tuple[int, bytes]] = []

    def send(self, socket: int, payload: bytes, credit: int) -> None:
        self._wire.write(struct.pack(">BBHBB", socket, socket, len(payload) + 6, credit, 0) + payload)

    def receive(self, socket: int) -> bytes:
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline:
            for packet in self._packets:
                if packet[0] == socket:
                    self._packets.remove(packet)
                    return packet[1]
            length = int.from_bytes(self._buffer[2:4])
            if len(self._buffer) >= 6 and length < 6:
                raise ValueError("the printer does not speak IEEE 1284.4")
            if len(self._buffer) >= max(length, 6):
                self._packets.append((self._buffer[0], self._buffer[6:length]))
                self._buffer = self._buffer[length:]
            elif data := self._wire.read():
                self._buffer += data
            else:
                time.sleep(0.01)
        raise ValueError("the printer does not answer")

    def command(self, code: int, arguments: bytes = b"") -> bytes:
        self.send(0, bytes([code]) + arguments, credit=1)
        while (reply := self.receive(0))[:1] == bytes([_ENTERED]):
            pass
        if reply[:2] != bytes([code | 0x80, 0]):
            raise ValueError(f"the printer refuses command {code}")
        return reply[2:]


def query_status(wire: Wire) -> bytes:
    """The raw reply. Raises ValueError if there is none."""
    for _ in range(8):
        if not wire.read():  # Left over from the last job.
            break
    link = _Link(wire)
    wire.write(_ENTER)
    try:
        link.receive(0)
        link.command(_INIT, b"\x10")
        socket = link.command(_FIND_SOCKET, b"EPSON-CTRL")[:1]
        if socket in (b"", b"\0"):
            raise ValueError("the printer has no control channel")
        link.command(_OPEN, socket * 2 + b"\x02\x00\x02\x00\0\0\0\0")
        if not any(any(link.command(_ASK_CREDIT, socket * 2 + b"\x00\x80\xff\xff")[2:4]) for _ in range(10)):
            raise ValueError("the printer is too busy to answer")
        link.send(socket[0], _STATUS_REQUEST, credit=0)
        link.command(_GIVE_CREDIT, socket * 2 + b"\x00\x01")
        reply = link.receive(socket[0])
        with suppress(ValueError):
            link.command(_CLOSE, socket * 2 + b"\0")
        return reply
    finally:
        # Left in this mode, the printer would ignore the next job.
        with suppress(ValueError):
            link.command(_EXIT)
