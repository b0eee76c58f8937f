"""What the plates would print, and how near that is to what was meant."""

import numpy as np
from scipy.ndimage import shift

from inkd.arrays import ByteArray, Floats
from inkd.colour.difference import delta_e76
from inkd.colour.lab import xyz_to_lab, xyz_to_srgb
from inkd.separation.plates import in_pieces
from inkd.separation.press import Press


def proof(press: Press, plates: Floats) -> Floats:
    return in_pieces(press.colour, np.empty((3, *plates.shape[1:]), np.float32), plates)


def misregistered(plates: Floats, pixels: float) -> Floats:
    """Each plate moved that far in a direction of its own."""
    moved = np.empty_like(plates)
    for index, angle in enumerate(np.linspace(0, 2 * np.pi, len(plates), endpoint=False)):
        shift(plates[index], (pixels * np.sin(angle), pixels * np.cos(angle)), moved[index], order=1, mode="nearest")
    return moved


def differences(one: Floats, other: Floats) -> Floats:
    """ΔE76 at every pixel."""
    found = np.empty((1, *one.shape[1:]), np.float32)
    return in_pieces(lambda a, b: delta_e76(xyz_to_lab(a.T), xyz_to_lab(b.T)), found, one, other)


def on_screen(colours: Floats) -> ByteArray:
    """sRGB, as (rows, columns, 3)."""
    return np.moveaxis(in_pieces(lambda xyz: xyz_to_srgb(xyz.T).T, np.empty(colours.shape, np.uint8), colours), 0, -1)
