"""What a curve would print, as PNG for the screen."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from inkd.arrays import FloatArray
from inkd.colour.lab import lab_to_srgb
from inkd.curves.quad import ROWS
from inkd.report.templates import embedded
from inkd.sheets import picture

_LONGEST_SIDE, _LONGEST_ON_A_PAGE = 3840, 1600


def _png(lab: FloatArray, blackness: FloatArray) -> bytes:
    """One palette entry for each quad row, just as the printer would see the image."""
    image = Image.fromarray(np.rint((ROWS - 1) * blackness).astype(np.uint8))
    image.putpalette(lab_to_srgb(lab).tobytes())
    file = io.BytesIO()
    image.save(file, format="PNG")
    return file.getvalue()


def gradient(lab: FloatArray) -> bytes:
    """A smooth ramp above 21 steps."""
    across = np.linspace(0.0, 1.0, 1008)
    steps = np.minimum(np.floor(across * 21), 20) / 20
    return _png(lab, np.repeat([across, steps], [84, 36], axis=0))


def soft_proof(lab: FloatArray, photograph: NDArray[np.uint16]) -> bytes:
    """`photograph` runs from 0 for black to 65535 for white. The proof is reduced to fit a screen."""
    image = Image.fromarray(photograph.astype(np.float32))
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE), Image.Resampling.BOX)
    return _png(lab, 1 - np.asarray(image, dtype=np.float64) / picture.WHITE)


def greys_for_a_page(photograph: NDArray[np.uint16]) -> str:
    """A data URL of the greys themselves, which the page looks up in a table of colours."""
    image = Image.fromarray(photograph.astype(np.float32))
    image.thumbnail((_LONGEST_ON_A_PAGE, _LONGEST_ON_A_PAGE), Image.Resampling.BOX)
    content = io.BytesIO()
    Image.fromarray(np.rint(np.asarray(image) / 257).astype(np.uint8)).save(content, "PNG", compress_level=1)
    return embedded(content.getvalue(), "png")


def bulls_eye(lab: FloatArray) -> bytes:
    return _png(lab, 1 - picture.bulls_eye(520).astype(np.float64) / picture.WHITE)
