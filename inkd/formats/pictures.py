"""Photographs: as grey values for a curve, taken as they are; or as colours, by their embedded profile."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps

from inkd.arrays import Floats
from inkd.colour.lab import D50
from inkd.errors import InputError

MEGAPIXELS, COLOUR_MEGAPIXELS = 150, 65
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], dtype=np.float32)
_GAMMA = 2.2
_STRIP = 128
# A damaged tag can make a decoder fail in any of these ways.
_UNREADABLE = (OSError, ValueError, SyntaxError, RuntimeError, TypeError, ArithmeticError, LookupError)
_log = logging.getLogger("inkd")


def read_photograph(path: Path) -> NDArray[np.uint16]:
    """Upright, from 0 for black to 65535 for white."""
    with _opened(path, MEGAPIXELS) as image:
        samples = np.atleast_3d(_samples(path, image))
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


def read_samples(path: Path, megapixels: int) -> tuple[NDArray[Any], dict[Any, Any]]:
    """(rows, columns, grey or RGB and then any alpha) as whole numbers, and what the file says of itself."""
    with _opened(path, megapixels) as image:
        return np.atleast_3d(_samples(path, image)), image.info


def read_colours(path: Path) -> Floats:
    """Upright XYZ (3, rows, columns), with the picture's white at D50's. Without a profile it is taken for sRGB."""
    with _opened(path, COLOUR_MEGAPIXELS) as image:
        embedded, is_cmyk = image.info.get("icc_profile"), image.mode == "CMYK"
        if is_cmyk and embedded:
            samples = np.asarray(ImageOps.exif_transpose(image))
        else:
            samples = np.atleast_3d(_samples(path, image))
    profile = embedded if isinstance(embedded, bytes) and embedded else imagecodecs.cms_profile("srgb")
    colours = 4 if is_cmyk else 3 if samples.shape[2] > 2 else 1
    space = "cmyk" if is_cmyk else "gray" if profile[16:20] == b"GRAY" else "rgb"
    if space == "gray" and np.ptp(samples[..., :colours], axis=2).any():
        raise InputError(f"{path}: is in colour, but its profile is for grey. Assign it the right profile.")
    channels = np.array(0) if space == "gray" else np.arange(max(colours, 3)) % colours
    xyz, white = np.empty((3, *samples.shape[:2]), dtype=np.float32), D50.astype(np.float32)
    for row in range(0, len(samples), _STRIP):
        strip = samples[row : row + _STRIP]
        found = to_xyz(np.ascontiguousarray(strip[..., channels]), profile, space, path)
        if samples.shape[2] > colours:
            found = white - strip[..., colours, None] / np.float32(np.iinfo(strip.dtype).max) * (white - found)
        xyz[:, row : row + _STRIP] = np.moveaxis(np.clip(np.nan_to_num(found), 0, 2), -1, 0)
    return xyz


def to_xyz(samples: NDArray[Any], profile: bytes, space: str, path: Path) -> Floats:
    """Relative colorimetric."""
    xyz = imagecodecs.cms_profile("xyz")
    try:
        return imagecodecs.cms_transform(
            samples, profile, xyz, colorspace=space, planar=False, outcolorspace="xyz", outdtype="f4", intent=1
        )
    except imagecodecs.CmsError:
        raise InputError(
            f"{path}: its colour profile is damaged, or is not for this kind of picture. Assign it one, and save it."
        ) from None


@contextmanager
def _opened(path: Path, megapixels: int) -> Iterator[Image.Image]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(path, formats=["TIFF", "PNG", "JPEG"]) as image:
                if image.width * image.height > megapixels * 1e6:
                    raise InputError(f"{path}: past the limit of {megapixels} megapixels. Make it smaller first.")
                yield image
    except (*_UNREADABLE, Image.DecompressionBombError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Give a TIFF, PNG or JPEG of 8 or 16 bits.") from None


def _samples(path: Path, image: Image.Image) -> NDArray[Any]:
    """(rows, columns) or (rows, columns, grey or RGB and then alpha)."""
    if image.mode in ("CMYK", "LAB", "F", "I"):
        raise InputError(f"{path}: is in mode {image.mode}. Convert it to grey or RGB of 8 or 16 bits.")
    if image.format == "TIFF" and (samples := _deep_tiff(path)) is not None:
        return samples
    if image.mode in ("RGB", "RGBA") and ";16" in str(getattr(image, "tile", "")):
        if image.format == "PNG" and image.getexif().get(ExifTags.Base.Orientation, 1) == 1:
            return imagecodecs.png_decode(path.read_bytes())
        _log.info("%s: its 16-bit colour is read as 8-bit. Save it upright, as a TIFF or a PNG.", path)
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
