"""A page of untagged device RGB, which macOS passes to a driver unchanged. An image file it would tag and rescale."""

import zlib

import numpy as np

from inkd.arrays import ByteArray
from inkd.sheets.render import PPI

_POINTS_PER_PIXEL = 72 / PPI
_ROWS_AT_ONCE = 256


def exact_pdf(image: ByteArray, corner: tuple[int, int], page: tuple[float, ...]) -> bytes:
    """`image` is grey or RGB, with its top left `corner` in pixels from that of the `page`, whose size is in points."""
    height, width = image.shape[:2]
    packer, packed = zlib.compressobj(), []
    for top in range(0, height, _ROWS_AT_ONCE):
        rows = np.atleast_3d(image[top : top + _ROWS_AT_ONCE])
        packed.append(packer.compress(np.broadcast_to(rows, (len(rows), width, 3)).tobytes()))
    # A PDF counts from the bottom. Whole pixels from there keep the image on the rasterizer's grid.
    bottom = round(page[1] / _POINTS_PER_PIXEL) - corner[1] - height
    across, down, left, up = (f"{pixels * _POINTS_PER_PIXEL:.1f}" for pixels in (width, height, corner[0], bottom))
    return _file(
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 %g %g]/Resources<</XObject<</Sheet 5 0 R>>>>/Contents 4 0 R>>" % page,
        _stream("", f"q {across} 0 0 {down} {left} {up} cm /Sheet Do Q".encode()),
        _stream(
            f"/Type/XObject/Subtype/Image/Width {width}/Height {height}/ColorSpace/DeviceRGB/BitsPerComponent 8"
            "/Interpolate false/Filter/FlateDecode",
            b"".join([*packed, packer.flush()]),
        ),
    )


def _stream(keys: str, content: bytes) -> bytes:
    return b"<<%b/Length %d>>\nstream\n%b\nendstream" % (keys.encode(), len(content), content)


def _file(*objects: bytes) -> bytes:
    body, index = b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n", b"0000000000 65535 f \n"
    for number, content in enumerate(objects, start=1):
        index += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%b\nendobj\n" % (number, content)
    size = len(objects) + 1
    trailer = b"trailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (size, len(body))
    return body + b"xref\n0 %d\n" % size + index + trailer
