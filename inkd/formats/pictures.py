"""Photographs: as grey values for a curve, taken as they are; or as colours, by their embedded profile."""

from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from inkd.arrays import Floats
from inkd.colour.lab import D50
from inkd.formats._greys import as_they_are, damaged_profile, source_profile
from inkd.formats._rasters import STRIP, Raster, read_raster

MEGAPIXELS, COLOUR_MEGAPIXELS = 150, 65


def read_photograph(path: Path) -> NDArray[np.uint16]:
    """Upright, from 0 for black to 65535 for white."""
    return as_they_are(read_raster(path, MEGAPIXELS))


def read_samples(path: Path, megapixels: int) -> tuple[NDArray[Any], dict[Any, Any]]:
    """(rows, columns, grey or RGB and then any alpha) as whole numbers, and what the file says of itself."""
    raster = read_raster(path, megapixels)
    return raster.samples, raster.info


def read_colours(path: Path) -> Floats:
    """Upright XYZ (3, rows, columns), with the picture's white at D50's. Without a profile it is taken for sRGB."""
    return _colours_of(read_raster(path, COLOUR_MEGAPIXELS, may_be_cmyk=True), path)


def _colours_of(raster: Raster, path: Path) -> Floats:
    samples, colours = raster.samples, raster.colours
    profile, space = source_profile(raster, path)
    channels = np.array(0) if space == "gray" else np.arange(max(colours, 3)) % colours
    xyz, white = np.empty((3, *samples.shape[:2]), dtype=np.float32), D50.astype(np.float32)
    for row in range(0, len(samples), STRIP):
        strip = samples[row : row + STRIP]
        found = to_xyz(np.ascontiguousarray(strip[..., channels]), profile, space, path)
        if samples.shape[2] > colours:
            found = white - strip[..., colours, None] / np.float32(np.iinfo(strip.dtype).max) * (white - found)
        xyz[:, row : row + STRIP] = np.moveaxis(np.clip(np.nan_to_num(found), 0, 2), -1, 0)
    return xyz


def to_xyz(samples: NDArray[Any], profile: bytes, space: str, path: Path) -> Floats:
    """Relative colorimetric."""
    xyz = imagecodecs.cms_profile("xyz")
    try:
        return imagecodecs.cms_transform(
            samples, profile, xyz, colorspace=space, planar=False, outcolorspace="xyz", outdtype="f4", intent=1
        )
    except imagecodecs.CmsError:
        raise damaged_profile(path) from None
