"""A grey ICC profile (version 2.4) for soft proofing: grey in, and the print's colour out, paper tint included."""

import struct
import unicodedata
from datetime import UTC, datetime

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import D50, lab_to_xyz, xyz_to_lab

_D50_AS_ICC_HAS_IT = np.array([0.9642, 1.0, 0.8249])
_LAB_SCALE = 65280
_SCRIPT_CODE_BYTES = 70


def format_icc(lab: FloatArray, description: str) -> bytes:
    """`lab` is the print at even steps from paper to black, at most 255 of them, and never rises in L*."""
    white = lab_to_xyz(lab[0])
    relative = xyz_to_lab(lab_to_xyz(lab) / white * D50)[::-1]
    lightness, greys = relative[:, 0], np.linspace(0.0, 1.0, len(lab))
    # The perceptual tables stretch the print's black to L* 0; the colorimetric ones keep it.
    stretched = np.column_stack([100 * (lightness - lightness[0]) / (100 - lightness[0]), relative[:, 1:]])
    tags = {
        b"desc": _description(description),
        b"cprt": b"text\0\0\0\0No copyright is claimed.\0",
        b"wtpt": b"XYZ \0\0\0\0" + _fixed(white),
        b"kTRC": b"curv\0\0\0\0" + struct.pack(">I", len(lab)) + _words(lightness / 100),
    }
    for intent, table in ((b"0", stretched), (b"1", relative), (b"2", stretched)):
        tags[b"A2B" + intent], tags[b"B2A" + intent] = _to_lab(table), _from_lab(table[:, 0], greys)

    directory, data, start = struct.pack(">I", len(tags)), b"", 128 + 4 + 12 * len(tags)
    for signature, content in tags.items():
        directory += signature + struct.pack(">II", start + len(data), len(content))
        data += content + bytes(-len(content) % 4)
    header = struct.pack(">I4xI", start + len(data), 0x02400000) + b"prtrGRAYLab "
    header += struct.pack(">6H", *datetime.now(UTC).timetuple()[:6]) + b"acsp" + bytes(28) + _fixed(_D50_AS_ICC_HAS_IT)
    return header.ljust(128, b"\0") + directory + data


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


def _to_lab(lab: FloatArray) -> bytes:
    encoded = (lab + np.array([0, 128, 128])) * np.array([_LAB_SCALE / 100, 256, 256]) / 65535
    return _lut(np.array([[0.0, 1.0]]), len(lab), encoded, 3)


def _from_lab(lightness: FloatArray, greys: FloatArray) -> bytes:
    """The curve on L* does all the work, and a* and b* none."""
    even = np.linspace(0.0, 1.0, 1024)
    rising = lightness + 1e-6 * greys
    inputs = np.stack([np.interp(even * 100 * 65535 / _LAB_SCALE, rising, greys), even, even])
    return _lut(inputs, 2, np.repeat([0.0, 1.0], 4), 1)
