"""Parts of a scan, turned and cut as they were printed."""

import base64
import io

import numpy as np
from PIL import Image

from inkd.arrays import FloatArray, Floats
from inkd.formats.scans import ScanImage, reduced
from inkd.sheets.scans.marks import Placement

INCH = 25.4
_FINEST_DPI = 600
# In millimetres: pixels so small that the quicker, softer resampling loses no line.
_BLUR_IS_HARMLESS = 0.05
# A crop runs from black to white over this many standard deviations.
_CROP_CONTRAST = 8.0


def dpi_of(image: ScanImage, placement: Placement) -> float:
    """Of the file."""
    return INCH * placement.pixels_per_millimetre * _reduction(image)


def _reduction(image: ScanImage) -> int:
    return 1 if image._samples is None else len(image._samples) // len(image.squares)


def finest_step(image: ScanImage, placement: Placement) -> float:
    """In millimetres."""
    return INCH / min(dpi_of(image, placement), _FINEST_DPI)


def upright(image: ScanImage, placement: Placement, box: FloatArray, step: float, weights: FloatArray) -> Floats:
    """The weighted sum of the file's red, green and blue in a `box` of the page, with pixels `step` mm apart."""
    is_fine = image._samples is not None and step * placement.pixels_per_millimetre < 1
    source, scale = (image._samples, _reduction(image)) if is_fine else (image.squares, 1)
    assert source is not None
    corners = scale * (placement.in_pixels(np.array([(x, y) for y in box[:, 1] for x in box[:, 0]])) + 0.5)
    left, top = np.maximum(corners.min(axis=0) - 2, 0).astype(int)
    right, bottom = (corners.max(axis=0) + 3).astype(int)
    part, values = source[top:bottom, left:right], np.float32(0)
    for colour in np.flatnonzero(weights):
        plane = part[..., min(colour, part.shape[2] - 1)]
        values = values + np.float32(weights[colour]) * (plane * np.float32(image.step) if is_fine else np.sqrt(plane))
    factor = max(round(step * scale * placement.pixels_per_millimetre), 1)
    across, down = step * scale * placement.turn / factor
    x, y = (corners[0] - (left, top)) / factor
    width, height = ((box[1] - box[0]) / step).astype(int)
    turned = Image.fromarray(reduced(np.asarray(values), factor)).transform(
        (width, height),
        Image.Transform.AFFINE,
        (across[0], down[0], x, across[1], down[1], y),
        Image.Resampling.BICUBIC if is_fine and step > _BLUR_IS_HARMLESS else Image.Resampling.BILINEAR,
    )
    return np.asarray(turned)


def as_crop(part: Floats) -> str:
    """A PNG in base 64, with its contrast raised."""
    greys = 0.5 + (part - np.median(part)) / (_CROP_CONTRAST * max(float(part.std()), 1e-6))
    Image.fromarray(np.rint(255 * greys.clip(0, 1)).astype(np.uint8)).save(file := io.BytesIO(), "PNG")
    return base64.b64encode(file.getvalue()).decode()
