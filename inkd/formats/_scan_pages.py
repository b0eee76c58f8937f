"""The pages of a scanner's file: a TIFF or a PDF may hold a whole batch."""

import threading
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from inkd.errors import InputError
from inkd.formats._rasters import TIFF_SIGNATURES, Raster, read_raster, readable, require_size

PDF_SIGNATURE = b"%PDF-"
KINDS = "TIFF, PNG, JPEG or PDF"
MOST_PAGES = 50
_POINTS_AN_INCH, _USUAL_DPI = 72, 300
# By their first bytes, or by those from the fifth on.
_OTHER_KINDS = {b"BM": "a BMP", b"GIF8": "a GIF", b"8BPS": "a Photoshop file", b"RIFF": "a WebP"}
_OTHER_CONTAINERS = {b"ftyphei": "a HEIC", b"ftypmif": "a HEIC", b"ftypavi": "an AVIF", b"jP  ": "a JPEG 2000"}
# PDFium must not be entered by two threads.
_PDFIUM = threading.Lock()


def not_a_scan(path: Path, start: bytes) -> InputError:
    kinds = [kind for signature, kind in _OTHER_KINDS.items() if start.startswith(signature)]
    kinds += [kind for signature, kind in _OTHER_CONTAINERS.items() if start[4:].startswith(signature)]
    what = f"is {kinds[0]}, which inkd cannot read" if kinds else "is no picture that inkd can read"
    return InputError(f"{path}: {what}. Save the scan as a {KINDS}.")


def pages_of(path: Path, start: bytes, megapixels: int) -> Iterator[Raster]:
    """`start` is the file's first bytes. A TIFF's largest pages come first, and so any preview last."""
    if start.startswith(PDF_SIGNATURE):
        count, number = 1, 0
        while number < count:
            raster, count = _pdf_page(path, number, megapixels)
            yield raster
            number += 1
        return
    sizes = [0]
    if start.startswith(TIFF_SIGNATURES):
        with readable(path), tifffile.TiffFile(path) as tiff:
            _require_few(path, len(tiff.pages))
            sizes = [page.imagewidth * page.imagelength for page in (each.aspage() for each in tiff.pages)] or sizes
    for number in sorted(range(len(sizes)), key=lambda each: -sizes[each]):
        yield read_raster(path, megapixels, page=number)


def _require_few(path: Path, pages: int) -> None:
    if pages > MOST_PAGES:
        raise InputError(f"{path}: has {pages} pages, and the limit is {MOST_PAGES}. Scan the sheet by itself.")


def _pdf_page(path: Path, number: int, megapixels: int) -> tuple[Raster, int]:
    """With the number of pages."""
    import pypdfium2  # It would cost the idle service memory.

    try:
        with _PDFIUM, closing(pypdfium2.PdfDocument(path)) as document:
            _require_few(path, len(document))
            return _picture_on(path, document[number], megapixels), len(document)
    except (pypdfium2.PdfiumError, OSError) as error:
        reason = str(error).rstrip(".")
        raise InputError(f"{path}: cannot be read ({reason}). Scan it again, and set no password.") from None


def _picture_on(path: Path, page: Any, megapixels: int) -> Raster:
    """A page's one picture has the scanner's own pixels. A page in strips or layers has to be drawn."""
    from pypdfium2 import raw

    images = list(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    for image in images:
        width, height = image.get_px_size()
        require_size(path, width, height, megapixels)
    facts = [image.get_metadata() for image in images]
    if len(images) == 1:
        bitmap = images[0].get_bitmap()
    else:
        scale = max((each.horizontal_dpi for each in facts), default=_USUAL_DPI) / _POINTS_AN_INCH
        require_size(path, round(scale * page.get_width()), round(scale * page.get_height()), megapixels)
        bitmap = page.render(scale)
    samples = np.atleast_3d(np.array(bitmap.to_pil().convert("L" if bitmap.n_channels == 1 else "RGB")))
    # PDFium takes a picture through its profile to sRGB.
    is_profiled = any(each.colorspace == raw.FPDF_COLORSPACE_ICCBASED for each in facts)
    return Raster(samples, {"srgb": 0} if is_profiled else {})
