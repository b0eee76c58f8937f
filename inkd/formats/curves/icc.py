"""ICC profiles (version 2.4) of a curve's print, paper tint included, for printing and for soft proofs."""

import struct
import unicodedata
from datetime import UTC, datetime

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import D50, L_STAR, lab_to_xyz, xyz_to_lab

_D50_AS_ICC_HAS_IT = np.array([0.9642, 1.0, 0.8249])
_LAB_SCALE = 65280
_SCRIPT_CODE_BYTES = 70
_RGB_GRID, _LONGEST_CURVE = 21, 4096
# Only a colour that nobody has converted needs these. Equal red, green and blue are that grey, whatever they are.
_RGB_WEIGHTS = np.array([0.3, 0.59, 0.11])


def format_icc(lab: FloatArray, description: str, *, rgb: bool = False, made_at: float | None = None) -> bytes:
    """`lab` is the print at even steps from paper to black, at most 255 of them, and never rises in L*.

    The device is grey, unless it is `rgb` for programs that take no other.
    """
    white = lab_to_xyz(lab[0])
    relative = xyz_to_lab(lab_to_xyz(lab) / white * D50)[::-1]
    tags = {
        b"desc": _description(description),
        b"cprt": b"text\0\0\0\0No copyright is claimed.\0",
        b"wtpt": b"XYZ \0\0\0\0" + _fixed(white),
    }
    if rgb:
        tags[b"gamt"] = _lut(np.tile([0.0, 1.0], (3, 1)), 2, np.zeros(8), 1)
    else:
        tags[b"kTRC"] = b"curv\0\0\0\0" + struct.pack(">I", len(lab)) + _words(relative[:, L_STAR] / 100)
    compensated = _with_black_point_compensation(relative)
    for intent, table in ((b"0", compensated), (b"1", relative), (b"2", compensated)):
        tags[b"A2B" + intent] = _rgb_to_lab(table) if rgb else _grey_to_lab(table)
        tags[b"B2A" + intent] = _from_lab(table[:, L_STAR], 3 if rgb else 1)

    directory, data, start = struct.pack(">I", len(tags)), b"", 128 + 4 + 12 * len(tags)
    places: dict[bytes, int] = {}
    for signature, content in tags.items():
        if content not in places:
            places[content] = start + len(data)
            data += content + bytes(-len(content) % 4)
        directory += signature + struct.pack(">II", places[content], len(content))
    moment = datetime.now(UTC) if made_at is None else datetime.fromtimestamp(made_at, UTC)
    header = struct.pack(">I4xI", start + len(data), 0x02400000) + b"prtr" + (b"RGB " if rgb else b"GRAY") + b"Lab "
    header += struct.pack(">6H", *moment.timetuple()[:6]) + b"acsp" + bytes(28) + _fixed(_D50_AS_ICC_HAS_IT)
    return header.ljust(128, b"\0") + directory + data


def _with_black_point_compensation(lab: FloatArray) -> FloatArray:
    """Black at L* 0, as ISO 18619 puts it there. So a perceptual conversion prints as a compensated one does."""
    luminance = lab_to_xyz(lab)[:, 1]
    scaled = (luminance - luminance[0]) / (1 - luminance[0])
    return np.column_stack([xyz_to_lab(scaled[:, None] * D50)[:, L_STAR], lab[:, 1:]])


def _description(text: str) -> bytes:
    """textDescriptionType: the words in ASCII for old programs, then in Unicode, and none in a Macintosh script."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = "".join(letters).encode("ascii", "replace") + b"\0"
    whole = unicodedata.normalize("NFC", text + "\0").encode("utf-16-be", "replace")
    in_unicode = struct.pack(">II", 0, len(whole) // 2) + whole
    return b"desc\0\0\0\0" + struct.pack(">I", len(plain)) + plain + in_unicode + bytes(_SCRIPT_CODE_BYTES)


def _fixed(values: FloatArray) -> bytes:
    return np.rint(65536 * values).astype(">i4").tobytes()


def _words(shares: FloatArray) -> bytes:
    return np.rint(65535 * np.clip(shares, 0.0, 1.0)).astype(">u2").tobytes()


def _lut(inputs: FloatArray, grid: int, table: FloatArray, outputs: int) -> bytes:
    """lut16Type, with a curve on each input and none on the outputs."""
    head = b"mft2\0\0\0\0" + bytes([len(inputs), outputs, grid, 0]) + _fixed(np.eye(3).ravel())
    return (
        head
        + struct.pack(">HH", inputs.shape[1], 2)
        + b"".join(map(_words, (inputs, table, np.tile([0.0, 1.0], outputs))))
    )


def _encoded(lab: FloatArray) -> FloatArray:
    return np.asarray((lab + np.array([0, 128, 128])) * np.array([_LAB_SCALE / 100, 256, 256]) / 65535)


def _grey_to_lab(lab: FloatArray) -> bytes:
    return _lut(np.array([[0.0, 1.0]]), len(lab), _encoded(lab), 3)


def _rgb_to_lab(lab: FloatArray) -> bytes:
    """The input curves make L* linear in the grid, so that it is exact however a program interpolates."""
    lightness = lab[:, L_STAR]
    shares = (lightness - lightness[0]) / (lightness[-1] - lightness[0])
    nodes = np.moveaxis(np.indices((_RGB_GRID,) * 3), 0, -1) @ _RGB_WEIGHTS / (_RGB_GRID - 1)
    table = np.stack([np.interp(nodes, shares, axis) for axis in lab.T], axis=-1)
    return _lut(np.tile(shares, (3, 1)), _RGB_GRID, _encoded(table), 3)


def _from_lab(lightness: FloatArray, outputs: int) -> bytes:
    """The curve on L* does all the work, and a* and b* none."""
    even, greys = np.linspace(0.0, 1.0, _LONGEST_CURVE), np.linspace(0.0, 1.0, len(lightness))
    rising = lightness + 1e-6 * greys
    inputs = np.stack([np.interp(even * 100 * 65535 / _LAB_SCALE, rising, greys), even, even])
    return _lut(inputs, 2, np.repeat([0.0, 1.0], 4 * outputs), outputs)
