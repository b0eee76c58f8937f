"""The samples of a TIFF, a PNG or a JPEG, upright and at their full depth."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps

from inkd.errors import InputError

# In pixels, as in a JPEG. A longer side would take gigabytes to resample, however thin the picture.
LONGEST_SIDE = 65_535
STRIP = 128
EXIF_COLOUR_SPACE = "exif colour space"
TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# Of a picture at its limit: red, green, blue and alpha.
_SAMPLES_TO_A_PIXEL = 4
_PHOTOMETRIC, _EXTRA = tifffile.PHOTOMETRIC, tifffile.EXTRASAMPLE
_COLOURS = {_PHOTOMETRIC.MINISWHITE: 1, _PHOTOMETRIC.MINISBLACK: 1, _PHOTOMETRIC.RGB: 3}
# For each of Exif's orientations: quarter turns to the left, and then whether to turn left to right.
_TURNS = {2: (0, True), 3: (2, False), 4: (2, True), 5: (3, True), 6: (3, False), 7: (1, True), 8: (1, False)}
# A damaged tag can make a decoder fail in any of these ways.
_UNREADABLE = (OSError, ValueError, SyntaxError, RuntimeError, TypeError, ArithmeticError, LookupError)
_log = logging.getLogger("inkd")


@dataclass(frozen=True, eq=False)
class Raster:
    """`samples` is (rows, columns, the colours and then any alpha). `info` is what the file says of itself."""

    samples: NDArray[Any]
    info: dict[Any, Any]
    is_cmyk: bool = False

    @property
    def colours(self) -> int:
        return 4 if self.is_cmyk else 3 if self.samples.shape[2] > 2 else 1

    @property
    def profile(self) -> bytes | None:
        embedded = self.info.get("icc_profile")
        return embedded if isinstance(embedded, bytes) and embedded else None

    def reduced_by(self, factor: int) -> "Raster":
        """Each square of so many pixels to a side becomes their mean."""
        factor = min(factor, *self.samples.shape[:2])
        if factor <= 1:
            return self
        rows, columns = (side // factor * factor for side in self.samples.shape[:2])
        # Down and then across, which is several times quicker than one mean over both.
        channels = self.samples.shape[2]
        across = np.tile(np.eye(channels, dtype=np.float32), (factor, 1)) / factor**2
        means = np.empty((rows // factor, columns // factor, channels), self.samples.dtype)
        for row, own in enumerate(means):
            band = self.samples[row * factor : (row + 1) * factor, :columns].sum(axis=0, dtype=np.uint32)
            own[:] = np.rint(band.astype(np.float32).reshape(len(own), -1) @ across)
        return replace(self, samples=means)


def read_raster(path: Path, megapixels: int, *, may_be_cmyk: bool = False, page: int = 0) -> Raster:
    """CMYK is taken only with a profile. Only a TIFF has more than one `page`."""
    with readable(path):
        with path.open("rb") as file:
            is_tiff = file.read(4) in TIFF_SIGNATURES
        if is_tiff:
            with tifffile.TiffFile(path) as tiff:
                if raster := _of_tiff(path, tiff.pages[page].aspage(), megapixels):
                    return raster
        with Image.open(path, formats=["TIFF", "PNG", "JPEG"]) as image:
            image.seek(page)
            require_size(path, image.width, image.height, megapixels)
            if may_be_cmyk and image.mode == "CMYK" and image.info.get("icc_profile"):
                return Raster(np.asarray(ImageOps.exif_transpose(image)), image.info, is_cmyk=True)
            # First, since asking a PNG for its Exif decodes it, in 8 bits.
            samples = np.atleast_3d(_samples(path, image))
            space = image.getexif().get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.ColorSpace)
            return Raster(samples, image.info | {EXIF_COLOUR_SPACE: space})


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Whatever a decoder makes of a bad file becomes one plain error."""
    tiff_log = logging.getLogger("tifffile")
    was_disabled, tiff_log.disabled = tiff_log.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (*_UNREADABLE, Image.DecompressionBombError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Give a TIFF, PNG or JPEG of 8 or 16 bits.") from None
    finally:
        tiff_log.disabled = was_disabled


def require_size(path: Path, width: int, height: int, megapixels: int) -> None:
    if width * height > megapixels * 1e6:
        raise InputError(f"{path}: past the limit of {megapixels} megapixels. Make it smaller first.")
    if max(width, height) > LONGEST_SIDE or not width * height:
        problem = f"is {width:,} × {height:,} pixels, and each side must be from 1 to {LONGEST_SIDE:,}"
        raise InputError(f"{path}: {problem}. Resize it first.")


def _of_tiff(path: Path, page: tifffile.TiffPage, megapixels: int) -> Raster | None:
    """Grey or RGB of 8 or 16 bits, with any extra channels. None for what is left to Pillow."""
    require_size(path, page.imagewidth, page.imagelength, megapixels)
    colours = _COLOURS.get(page.photometric)  # type: ignore[call-overload]
    if not colours or page.bitspersample not in (8, 16) or page.dtype not in (np.uint8, np.uint16):
        return None
    if page.size > _SAMPLES_TO_A_PIXEL * megapixels * 1e6:
        raise InputError(f"{path}: has too many extra channels for its size. Save a copy without them.")
    if page.samplesperpixel < colours or page.imagedepth > 1:
        return None
    try:
        stored = page.asarray()
    except ValueError:
        return None
    stored = np.moveaxis(stored, page.axes.index("S"), -1) if "S" in page.axes else np.atleast_3d(stored)
    samples = stored[..., :colours]
    # An extra channel that is not marked as transparency is a saved selection, or a scanner's infrared.
    kinds = list(page.extrasamples)[: stored.shape[2] - colours]
    alphas = [place for place, kind in enumerate(kinds) if kind != _EXTRA.UNSPECIFIED]
    if alphas:
        samples = stored[..., [*range(colours), colours + alphas[0]]]
        if kinds[alphas[0]] == _EXTRA.ASSOCALPHA:
            _divide_by_alpha(samples)
    if page.photometric == _PHOTOMETRIC.MINISWHITE:
        samples[..., 0] = ~samples[..., 0]
    turns, is_flipped = _TURNS.get(page.tags.valueof("Orientation", 1), (0, False))
    upright = np.rot90(samples, turns)[:, :: -1 if is_flipped else 1]
    exif = page.tags.valueof("ExifTag")
    space = exif.get("ColorSpace") if isinstance(exif, dict) else None
    return Raster(upright, {"icc_profile": page.tags.valueof("InterColorProfile"), EXIF_COLOUR_SPACE: space})


def _divide_by_alpha(samples: NDArray[Any]) -> None:
    top = np.iinfo(samples.dtype).max
    for row in range(0, len(samples), STRIP):
        strip = samples[row : row + STRIP]
        opacity = np.maximum(strip[..., -1:], 1).astype(np.float32) / top
        strip[..., :-1] = np.minimum(np.rint(strip[..., :-1] / opacity), top)


def _samples(path: Path, image: Image.Image) -> NDArray[Any]:
    """(rows, columns) or (rows, columns, grey or RGB and then alpha)."""
    if image.mode in ("CMYK", "LAB", "F", "I"):
        raise InputError(f"{path}: is in mode {image.mode}. Convert it to grey or RGB of 8 or 16 bits.")
    if image.mode in ("RGB", "RGBA") and ";16" in str(getattr(image, "tile", "")):
        if image.format == "PNG" and image.getexif().get(ExifTags.Base.Orientation, 1) == 1:
            return imagecodecs.png_decode(path.read_bytes())
        _log.info("%s: its 16-bit colour is read as 8-bit. Save it upright, as a TIFF or a PNG.", path)
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith("I;16"):
        inverted = image.format == "TIFF" and image.getexif().get(ExifTags.Base.PhotometricInterpretation) == 0
        samples = np.asarray(image).astype(np.uint16)
        return ~samples if inverted else samples
    plain = ("L" if image.mode in ("1", "L", "LA") else "RGB") + "A" * image.has_transparency_data
    return np.asarray(image if image.mode == plain else image.convert(plain))
