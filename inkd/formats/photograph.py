"""Photographs, as grey values. They are taken as they are: no profile is applied."""

import logging
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image, ImageOps

from inkd.errors import InputError

MEGAPIXELS = 150
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], dtype=np.float32)
_GAMMA = 2.2
_STRIP = 128
_log = logging.getLogger("inkd")


def read_photograph(path: Path) -> NDArray[np.uint16]:
    """Upright, from 0 for black to 65535 for white."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            samples = _samples(path)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Give a TIFF, PNG or JPEG of 8 or 16 bits.") from None

    samples = np.atleast_3d(samples)
    top, colours = np.iinfo(samples.dtype).max, 3 if samples.shape[2] > 2 else 1
    grey = np.empty(samples.shape[:2], dtype=np.uint16)
    for row in range(0, len(grey), _STRIP):
        strip = samples[row : row + _STRIP].astype(np.float32) / top
        # Equal red, green and blue keep their value.
        value = (strip[..., :3] ** _GAMMA @ _LUMINANCE) ** (1 / _GAMMA) if colours == 3 else strip[..., 0]
        if samples.shape[2] > colours:
            value = 1 - strip[..., colours] * (1 - value)
        grey[row : row + _STRIP] = np.rint(65535 * value)
    return grey


def _samples(path: Path) -> NDArray[Any]:
    """(rows, columns) or (rows, columns, grey or RGB and then alpha)."""
    with Image.open(path, formats=["TIFF", "PNG", "JPEG"]) as image:
        if image.width * image.height > MEGAPIXELS * 1e6:
            raise InputError(f"{path}: past the limit of {MEGAPIXELS} megapixels. Make it smaller first.")
        if image.mode in ("CMYK", "LAB", "F", "I"):
            raise InputError(f"{path}: is in mode {image.mode}. Convert it to grey or RGB of 8 or 16 bits.")
        if image.format == "TIFF" and (samples := _deep_tiff(path)) is not None:
            return samples
        if image.mode in ("RGB", "RGBA") and ";16" in str(image.tile[0][3]):
            _log.info("%s: its 16-bit colour is read as 8-bit. Save it as grey, or as an uncompressed TIFF.", path)
        ImageOps.exif_transpose(image, in_place=True)
        if image.mode.startswith("I;16"):
            inverted = image.format == "TIFF" and image.getexif().get(262) == 0
            samples = np.asarray(image).astype(np.uint16)
            return ~samples if inverted else samples
        plain = "L" if image.mode in ("1", "L", "LA") else "RGB"
        return np.asarray(image.convert(plain + "A" * image.has_transparency_data))


def _deep_tiff(path: Path) -> NDArray[Any] | None:
    """16-bit colour, which Pillow would cut to 8 bits. None for anything else, or if it cannot be unpacked."""
    with tifffile.TiffFile(path) as tiff:
        page = tiff.pages.first
        upright = page.tags.valueof("Orientation", 1) == 1
        if page.dtype != np.uint16 or page.photometric != tifffile.PHOTOMETRIC.RGB or not upright:
            return None
        try:
            samples = np.moveaxis(page.asarray(), page.axes.index("S"), -1)
        except ValueError:
            return None
        # An extra channel that is not marked as transparency is a saved selection.
        return samples if any(page.extrasamples[:1]) else samples[..., :3]
