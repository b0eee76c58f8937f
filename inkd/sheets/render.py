"""A sheet's index image. A pixel is 255 minus a quad row, so nothing may be smoothed or resampled."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from inkd.arrays import BoolArray, ByteArray, FloatArray
from inkd.sheets.layout import FEED_MARGIN, LETTER_HEIGHT, Layout, strip_letter
from inkd.sheets.sheet import Sheet

PPI = 360
_PAPER, _BLACK = 255, 0
_TITLE_LEFT, _TITLE_HEIGHT = 4.2, 3.6


def pixels(millimetres: float) -> int:
    return round(millimetres * PPI / 25.4)


def blank_page(layout: Layout) -> ByteArray:
    width, height = (int(side * PPI / 25.4 + 1e-6) for side in layout.page)
    return np.full((height, width), _PAPER, dtype=np.uint8)


def render(sheet: Sheet) -> ByteArray:
    """The whole page, blank margins included."""
    layout, g = sheet.layout, sheet.layout.geometry
    page = blank_page(layout)

    def fill(x: float, top: float, bottom: float, value: int) -> None:
        page[pixels(top) : pixels(bottom), pixels(x) : pixels(x + g.width)] = value

    lightness = sheet.expected[:, 0]
    for index, ((x, y), row) in enumerate(zip(layout.corners(len(sheet.rows)), sheet.rows, strict=True)):
        strip, step = divmod(index, layout.per_strip)
        fill(x, y, y + g.length, 255 - row)
        if step == 0:
            letter = _text(strip_letter(strip), LETTER_HEIGHT)
            _stamp(page, letter, pixels(x + g.width / 2) - letter.shape[1] // 2, pixels(FEED_MARGIN))
        if layout.name == "spot" and index >= len(sheet.rows) - layout.per_strip:
            _stamp(page, _text(str(step + 1), LETTER_HEIGHT), pixels(x + g.width + 1), pixels(y + g.length / 2 - 1))
        if layout.read_in_strips:
            previous = sheet.rows[index - 1] if step else 0
            fill(x, y - g.spacer, y, _spacer(lightness, previous, row))
            if step == layout.per_strip - 1:
                fill(x, y + g.length, y + g.length + g.spacer, _spacer(lightness, row, 0))
        elif layout.name == "spot" or lightness[0] - lightness[row] < 3:
            # A hairline shows where to aim on a patch that looks like paper.
            top, bottom, left, right = pixels(y), pixels(y + g.length), pixels(x), pixels(x + g.width)
            page[[top, bottom - 1], left:right] = page[top:bottom, [left, right - 1]] = _BLACK

    title = np.rot90(_text(f"{sheet.id}    {sheet.profile}    {sheet.kind}", _TITLE_HEIGHT), -1)
    _stamp(page, title[: len(page) - 2 * pixels(FEED_MARGIN)], pixels(_TITLE_LEFT), pixels(FEED_MARGIN))
    return page


def _spacer(lightness: FloatArray, before: int, after: int) -> int:
    """Paper or black, whichever a strip reader tells better from both neighbours."""
    pair = lightness[[before, after]]
    return _PAPER if lightness[0] - pair.max() > pair.min() - lightness[-1] else _BLACK


def _text(words: str, millimetres: float) -> BoolArray:
    font = ImageFont.load_default(pixels(millimetres))
    left, top, right, bottom = (int(edge) for edge in font.getbbox(words))
    image = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), words, fill=255, font=font)
    return np.asarray(image) > 100


def _stamp(page: ByteArray, marks: BoolArray, left: int, top: int) -> None:
    page[top : top + marks.shape[0], left : left + marks.shape[1]][marks] = _BLACK


def tiff_bytes(page: NDArray[np.uint8] | NDArray[np.uint16]) -> bytes:
    """Uncompressed and with no profile."""
    file = io.BytesIO()
    Image.fromarray(page).save(file, format="TIFF", dpi=(PPI, PPI))
    return file.getvalue()
