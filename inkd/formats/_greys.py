"""A picture as the greys that go to a curve: its values as they are, or converted by LittleCMS."""

import io
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from PIL import ImageCms

from inkd.errors import InputError
from inkd.formats._rasters import STRIP, Raster

Greys = NDArray[np.uint16]

_WHITE = 65535
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], dtype=np.float32)
_GAMMA = 2.2
_FLAGS, _RELATIVE_COLORIMETRIC = imagecodecs.CMS.FLAGS, 1
# LittleCMS lays out its table anew for each call, so it is given this many pixels at a time.
_PIXELS_AT_ONCE = 8_000_000
_LONGEST_NAME = 60


def as_they_are(raster: Raster) -> Greys:
    """Colour is reduced to its luminance. Equal red, green and blue keep their value."""

    def value_of(strip: NDArray[Any]) -> NDArray[Any]:
        if raster.colours == 1:
            return _deep(strip[..., 0])
        shares = strip.astype(np.float32) / np.iinfo(strip.dtype).max
        return np.asarray(np.rint(_WHITE * (shares**_GAMMA @ _LUMINANCE) ** (1 / _GAMMA)))

    return _on_paper(raster, value_of, STRIP)


def as_on_the_screen(raster: Raster, destination: bytes, path: Path) -> Greys:
    """To a grey profile, relative colorimetric with black point compensation. Without a profile it is sRGB."""
    source, space = source_profile(raster, path)
    width = 1 if space == "gray" else 3

    def convert(samples: Greys, flags: int) -> Greys:
        pixels = np.ascontiguousarray(samples[..., 0] if width == 1 else samples)
        try:
            return imagecodecs.cms_transform(
                pixels,
                source,
                destination,
                colorspace=space,
                planar=False,
                outcolorspace="gray",
                outdtype="u2",
                intent=_RELATIVE_COLORIMETRIC,
                flags=_FLAGS.BLACKPOINTCOMPENSATION | flags,
            )
        except imagecodecs.CmsError:
            raise damaged_profile(path) from None

    levels = np.arange(_WHITE + 1, dtype=np.uint16)
    neutrals = np.repeat(levels[None, :, None], width, axis=2)
    exact = convert(neutrals, _FLAGS.NOOPTIMIZE)[0]
    if width == 1 or raster.colours == 1:
        return _on_paper(raster, lambda strip: exact[_deep(strip[..., 0])], STRIP)
    # A table is ten times quicker, but coarse in the shadows. So its greys are put right afterwards.
    by_table = convert(neutrals, _FLAGS.HIGHRESPRECALC)[0]
    put_right = np.rint(np.interp(levels, by_table, exact)).astype(np.uint16)
    rows = max(_PIXELS_AT_ONCE // raster.samples.shape[1], 1)
    return _on_paper(raster, lambda strip: put_right[convert(_deep(strip), _FLAGS.HIGHRESPRECALC)], rows)


def source_profile(raster: Raster, path: Path) -> tuple[bytes, str]:
    """The picture's profile, or sRGB; and its colour space, as imagecodecs names it."""
    profile = raster.profile or imagecodecs.cms_profile("srgb")
    space = "cmyk" if raster.is_cmyk else "gray" if profile[16:20] == b"GRAY" else "rgb"
    if space == "gray" and np.ptp(raster.samples[..., : raster.colours], axis=2).any():
        raise InputError(f"{path}: is in colour, but its profile is for grey. Assign it the right profile.")
    return profile, space


def damaged_profile(path: Path) -> InputError:
    return InputError(
        f"{path}: its colour profile is damaged, or is not for this kind of picture. Assign it one, and save it."
    )


def name_of(profile: bytes) -> str:
    """As a menu would show it."""
    name = ""
    with suppress(OSError, ValueError, ImageCms.PyCMSError):
        name = ImageCms.getProfileDescription(ImageCms.ImageCmsProfile(io.BytesIO(profile)))
    return "".join(filter(str.isprintable, name)).strip()[:_LONGEST_NAME] or "a profile without a name"


def _deep(samples: NDArray[Any]) -> Greys:
    return samples if samples.dtype == np.uint16 else samples * np.uint16(257)


def _on_paper(raster: Raster, grey_of: Callable[[NDArray[Any]], NDArray[Any]], rows: int) -> Greys:
    """So many rows at a time, to spare memory. Whatever is transparent is paper."""
    samples, colours = raster.samples, raster.colours
    grey = np.empty(samples.shape[:2], dtype=np.uint16)
    for row in range(0, len(grey), rows):
        strip = samples[row : row + rows]
        value = grey_of(strip[..., :colours])
        if samples.shape[2] > colours:
            opacity = strip[..., colours] / np.float32(np.iinfo(strip.dtype).max)
            value = np.rint(_WHITE - opacity * (_WHITE - value))
        grey[row : row + rows] = value
    return grey
