"""A scan as a file: brought down to a size that holds all that its patches and marks need."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from inkd.arrays import ByteArray, FloatArray, Floats
from inkd.colour.lab import SRGB_TO_XYZ
from inkd.colour.scan import PROFILED_GAMMA
from inkd.errors import InputError
from inkd.formats._rasters import EXIF_COLOUR_SPACE, TIFF_SIGNATURES, Raster
from inkd.formats._scan_pages import PDF_SIGNATURE, not_a_scan, pages_of
from inkd.formats.pictures import to_xyz

# An A4 page at 1200 dpi and 16 bits just fits both.
MEGAPIXELS, MEGABYTES = 150, 1000
_SIGNATURES = (*TIFF_SIGNATURES, b"\x89PNG", b"\xff\xd8\xff", PDF_SIGNATURE)
_START_BYTES = 12
_EXIFS_SRGB = 1
_PROFILE_CLASS, _INPUT_DEVICE = slice(12, 16), b"scnr"
# A scan is reduced by a whole factor, to no less than this along its longer side: 170 dpi for A3, and 240 for A4.
_LONGER_SIDE = 2800
_STRIP = 64
# Of the range. Colour in a grey scan is no more than a JPEG's rounding.
_LEAST_COLOUR = 0.0003


@dataclass(frozen=True, eq=False)
class ScanImage:
    """`squares` is (rows, columns, RGB): the squares of the file's values from 0 to 1, which average about as light
    does. `step` is one level of the file. `_samples` is the scan as it was before it was brought down.
    """

    squares: Floats
    step: float
    is_grey: bool
    profile: bytes | None
    name: str
    _samples: NDArray[Any] | None = None
    _exif_says_srgb: bool = False

    @property
    def _describes_the_scanner(self) -> bool:
        """Whether its profile is an input device's, and no working space such as sRGB."""
        return (self.profile or b"")[_PROFILE_CLASS] == _INPUT_DEVICE

    def _as_tagged(self) -> "ScanImage":
        """Exif's word is taken only where nothing else teaches the scanner. A paired one has been taught without it."""
        is_taken = self._exif_says_srgb and self.profile is None
        return replace(self, profile=imagecodecs.cms_profile("srgb")) if is_taken else self

    def grey_picture(self) -> ByteArray:
        green = np.sqrt(self.squares[..., 1])
        return np.asarray(255 * green / max(float(green.max()), self.step)).astype(np.uint8)

    def holds(self, pixels: FloatArray) -> bool:
        return bool((pixels >= 0).all() and (pixels < self.squares.shape[1::-1]).all())

    def profiled(self, values: FloatArray) -> FloatArray:
        """Rows of RGB through the ICC profile, if there is one."""
        if self.profile is None:
            return values
        is_of_grey = self.profile[16:20] == b"GRAY"
        samples = np.rint(65535 * (values[None, :, 1] if is_of_grey else values[None])).astype(np.uint16)
        xyz = to_xyz(np.ascontiguousarray(samples), self.profile, "gray" if is_of_grey else "rgb", Path(self.name))
        return np.asarray(np.maximum(xyz[0] @ np.linalg.inv(SRGB_TO_XYZ).T, 0.0) ** (1 / PROFILED_GAMMA))


def is_picture(start: bytes) -> bool:
    return start.startswith(_SIGNATURES)


def is_picture_file(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return is_picture(file.read(_START_BYTES))
    except OSError:
        return False


def read_scan(path: Path) -> ScanImage:
    """Of a file with several pages, the first of full size."""
    return next(_read_pages(path))


def _read_pages(path: Path) -> Iterator[ScanImage]:
    if path.stat().st_size > MEGABYTES * 2**20:
        raise InputError(f"{path}: is larger than the limit of {MEGABYTES} MB. Scan at 300 dpi, which is plenty.")
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    if not is_picture(start):
        raise not_a_scan(path, start)
    return (_brought_down(page, str(path)) for page in pages_of(path, start, MEGAPIXELS))


def _brought_down(page: Raster, name: str) -> ScanImage:
    samples = page.samples[..., : page.colours]
    factor, top = max(max(samples.shape) // _LONGER_SIDE, 1), np.iinfo(samples.dtype).max
    factor = min(factor, *samples.shape[:2])
    strips = []
    for row in range(0, len(samples) - factor + 1, _STRIP * factor):
        strip = samples[row : row + _STRIP * factor].astype(np.float32) / np.float32(top)
        strips.append(reduced(strip * strip, factor))
    squares = np.concatenate(strips)
    is_grey = float(np.ptp(np.sqrt(squares[::8, ::8]), axis=2).mean()) < _LEAST_COLOUR
    profile = page.profile or (imagecodecs.cms_profile("srgb") if "srgb" in page.info else None)
    colours = np.broadcast_to(squares, (*squares.shape[:2], 3))
    return ScanImage(colours, 1 / top, is_grey, profile, name, samples, page.info.get(EXIF_COLOUR_SPACE) == _EXIFS_SRGB)


def reduced(picture: Floats, factor: int) -> Floats:
    """The means of squares of pixels. What is left over at the right and the bottom is dropped."""
    rows, columns = (side // factor * factor for side in picture.shape[:2])
    by_rows = sum(picture[offset:rows:factor] for offset in range(factor))
    assert isinstance(by_rows, np.ndarray)
    return np.asarray(sum(by_rows[:, offset:columns:factor] for offset in range(factor)) / factor**2)
