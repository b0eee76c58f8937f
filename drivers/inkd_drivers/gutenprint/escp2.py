"""Reading ESC/P2 back, to see which ink it really asks for, and where."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from inkd.arrays import ByteArray

_ESC = 0x1B
_LEAVE_REMOTE = b"\x1b\0\0\0"


@dataclass(frozen=True, eq=False)
class Band:
    """One pass of one ink. `dots` holds drop sizes, 0 for none. Positions and spacings are in inches."""

    colour: int
    left: float
    top: float
    across: float
    down: float
    dots: ByteArray


def bands(job: bytes) -> Iterator[Band]:
    """Raises ValueError at a command that only older printers use."""
    at = job.index(b"\x1b@")
    left = top = across = down = 0.0
    page_unit = vertical_unit = horizontal_unit = 1 / 360
    while at < len(job):
        command = job[at + 1 : at + 2]
        if job[at] != _ESC:
            left = 0.0 if job[at] == ord("\r") else left
            at += 1
        elif command in (b"@", b"\0"):
            at += 2
        elif command in (b"U", b"\x19"):
            at += 3
        elif command == b"(":
            letter, length = struct.unpack_from("<cH", job, at + 2)
            data, at = job[at + 5 : at + 5 + length], at + 5 + length
            number = int.from_bytes(data, "little", signed=True)
            if letter == b"R":
                while job[at : at + 4] != _LEAVE_REMOTE:
                    at += 4 + struct.unpack_from("<H", job, at + 2)[0]
                at += 4
            elif letter == b"U" and length == 5:
                page, vertical, horizontal, base = struct.unpack("<BBBH", data)
                page_unit, vertical_unit, horizontal_unit = page / base, vertical / base, horizontal / base
            elif letter == b"D":
                base, vertical, horizontal = struct.unpack("<HBB", data)
                down, across = vertical / base, horizontal / base
            elif letter == b"c" and length == 8:
                top = int.from_bytes(data[:4], "little", signed=True) * page_unit
            elif letter == b"v":
                top += number * vertical_unit
            elif letter == b"$":
                left = number * horizontal_unit
        elif command == b"i":
            colour, packed, bits, width, rows = struct.unpack_from("<BBBHH", job, at + 2)
            size = width * rows
            data, at = _unpack(job, at + 9, size) if packed else (job[at + 9 : at + 9 + size], at + 9 + size)
            shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
            dots = np.frombuffer(data, dtype=np.uint8).reshape(rows, width, 1) >> shifts & np.uint8(2**bits - 1)
            yield Band(colour, left, top, across, down, dots.reshape(rows, width * len(shifts)))
        else:
            raise ValueError(f"unknown command ESC {command!r}")


def _unpack(job: bytes, at: int, size: int) -> tuple[bytes, int]:
    data = bytearray()
    while len(data) < size:
        if (count := job[at]) < 128:
            data += job[at + 1 : at + 2 + count]
            at += 2 + count
        else:
            data += job[at + 1 : at + 2] * (257 - count)
            at += 2
    return bytes(data[:size]), at
