"""Reading the first page of a CUPS raster, to see what a queue's driver would be handed."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from inkd.arrays import ByteArray

# By the file's first bytes: its byte order, and whether its lines are packed.
_KINDS = {b"RaS2": (">", True), b"2SaR": ("<", True), b"RaS3": (">", False), b"3SaR": ("<", False)}
_HEADER = 1796
_RESOLUTION, _WIDTH, _HEIGHT, _BITS, _LINE, _ORDER, _SPACE = 276, 372, 376, 384, 392, 396, 400
# Colour spaces in which the largest value is white, with their channels: W, RGB, sGray, sRGB and Adobe RGB.
_CHANNELS = {0: 1, 1: 3, 18: 1, 19: 3, 20: 3}
_BLACK_SPACE = 3


@dataclass(frozen=True)
class InkedPart:
    """`pixels` is (rows, columns, channels), in 8 bits with 255 for white. `dpi` is across and down."""

    pixels: ByteArray
    dpi: tuple[int, int]


def read_inked_part(file: BinaryIO) -> InkedPart:
    """The page, cut to what is not white. Raises ValueError for what is no raster, or none of grey or RGB."""
    kind, header = _KINDS.get(file.read(4)), file.read(_HEADER)
    if not kind or len(header) < _HEADER:
        raise ValueError("they give no CUPS raster")
    order, is_packed = kind

    def field(at: int) -> int:
        return int(struct.unpack_from(f"{order}I", header, at)[0])

    channels, depth = _CHANNELS.get(field(_SPACE), 1), field(_BITS) // 8
    is_known = field(_SPACE) in (*_CHANNELS, _BLACK_SPACE) and depth in (1, 2) and not field(_ORDER)
    if not is_known or field(_LINE) != field(_WIDTH) * channels * depth:
        raise ValueError(f"they give a raster in colour space {field(_SPACE)} at {field(_BITS)} bits")

    def as_pixels(line: bytes) -> ByteArray:
        if len(line) != field(_LINE):
            raise ValueError("their raster stops short")
        values = np.frombuffer(line, f"{order}u{depth}").reshape(-1, channels)
        eight_bit: ByteArray = np.rint(values / 257).astype(np.uint8) if depth == 2 else values
        return 255 - eight_bit if field(_SPACE) == _BLACK_SPACE else eight_bit

    length = field(_LINE)
    lines = _unpacked(file, length, channels * depth) if is_packed else iter(lambda: file.read(length), None)
    rows = (as_pixels(next(lines)) for _ in range(field(_HEIGHT)))
    page = np.array([row for row in rows if row.min() < 255], dtype=np.uint8).reshape(-1, field(_WIDTH), channels)
    inked = np.flatnonzero(page.min(axis=(0, 2), initial=255) < 255)
    part = page[:, inked[0] : inked[-1] + 1] if len(inked) else page
    return InkedPart(part, (field(_RESOLUTION), field(_RESOLUTION + 4)))


def _unpacked(file: BinaryIO, length: int, pixel: int) -> Iterator[bytes]:
    """Each line has a count of its repeats, and then runs of one pixel or of different ones."""
    while repeats := file.read(1):
        line = bytearray()
        while len(line) < length and (count := file.read(1)):
            line += file.read(pixel) * (count[0] + 1) if count[0] < 128 else file.read(pixel * (257 - count[0]))
        yield from [bytes(line)] * (repeats[0] + 1)
    yield b""
