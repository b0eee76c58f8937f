"""A sheet's index image. A pixel is 255 minus a quad row, so nothing may be smoothed or resampled."""

import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from inkd.arrays import BoolArray, ByteArray, FloatArray
from inkd.colour.lab import lab_to_xyz
from inkd.sheets._bars import LABEL_ROOM, bar_boxes
from inkd.sheets.layout import FEED_MARGIN, LETTER_HEIGHT, MARK_SIZE, SIDE_MARGIN, Layout
from inkd.sheets.scans.marks import flare_ground, mark_centres, mark_modules, witness_rows
from inkd.sheets.sheet import Sheet

PPI = 360
_PAPER = 255
# In luminance: spacers and labels may be this much lighter than the last row.
_NEARLY_BLACK = 0.08
_TITLE_LEFT, _TITLE_HEIGHT = 4.2, 3.6
# A label's size as a share of its patch's width, and in millimetres how far below the patch it is.
_LABEL_SHARE, _LABEL_GAP = 0.21, 0.7


def pixels(millimetres: float) -> int:
    return round(millimetres * PPI / 25.4)


def blank_page(layout: Layout) -> ByteArray:
    width, height = (int(side * PPI / 25.4 + 1e-6) for side in layout.page)
    return np.full((height, width), _PAPER, dtype=np.uint8)


def render(sheet: Sheet, labels: Sequence[str] = ()) -> ByteArray:
    """The whole page, blank margins included. `labels` go under the patches, if the layout leaves room."""
    layout, g = sheet.layout, sheet.layout.geometry
    page = blank_page(layout)

    def fill(x: float, top: float, bottom: float, value: int) -> None:
        page[pixels(top) : pixels(bottom), pixels(x) : pixels(x + g.width)] = value

    lightness, dark = sheet.expected[:, 0], _dark_row(sheet)
    ink = 255 - dark
    for index, ((x, y), row) in enumerate(zip(layout.corners(len(sheet.rows)), sheet.rows, strict=True)):
        strip, step = divmod(index, layout.per_strip)
        fill(x, y, y + g.length, 255 - row)
        if step == 0:
            letter = _text(layout.letter(strip), LETTER_HEIGHT)
            letter_top = g.letter_top + y - layout.top
            _stamp(page, letter, pixels(x + g.width / 2) - letter.shape[1] // 2, pixels(letter_top), ink)
        if labels:
            label = _text(labels[index], _LABEL_SHARE * g.width)
            _stamp(page, label, pixels(x), pixels(y + g.length + _LABEL_GAP), ink)
        elif layout.name == "spot" and index >= len(sheet.rows) - layout.per_strip:
            number = _text(str(step + 1), LETTER_HEIGHT)
            _stamp(page, number, pixels(x + g.width + 1), pixels(y + g.length / 2 - 1), ink)
        if layout.read_in_strips:
            previous = sheet.rows[index - 1] if step else 0
            fill(x, y - g.spacer, y, _spacer(lightness, dark, previous, row))
            if step == layout.per_strip - 1:
                fill(x, y + g.length, y + g.length + g.spacer, _spacer(lightness, dark, row, 0))
        elif layout.name == "spot" or (layout.name == "table" and lightness[0] - lightness[row] < 3):
            # A hairline shows where to aim on a patch that looks like paper.
            top, bottom, left, right = pixels(y), pixels(y + g.length), pixels(x), pixels(x + g.width)
            page[[top, bottom - 1], left:right] = page[top:bottom, [left, right - 1]] = ink

    if layout.is_marked:
        _add_marks(page, sheet, ink)
    if sheet.bars:
        _add_bars(page, sheet, ink)
    strips, per_strip = sheet.shape
    grid = f"{strips} {'row' if strips == 1 else 'rows'} of {per_strip} columns"
    words = "    ".join(dict.fromkeys(filter(None, [sheet.id, sheet.profile, sheet.kind, grid])))
    title = np.rot90(_text(words, _TITLE_HEIGHT), -1)
    title_left = _TITLE_LEFT + (layout.shift + g.left_margin - SIDE_MARGIN if layout.shift else 0.0)
    _stamp(page, title[: len(page) - 2 * pixels(FEED_MARGIN)], pixels(title_left), pixels(FEED_MARGIN), ink)
    return page[:, ::-1].copy() if sheet.is_mirrored else page


def _add_marks(page: ByteArray, sheet: Sheet, ink: int) -> None:
    for number, centre in enumerate(mark_centres(sheet.layout, len(sheet.rows))):
        modules = mark_modules(sheet.code or sheet.id, number)
        side = round(pixels(MARK_SIZE) / len(modules))
        left, top = (pixels(middle) - side * len(modules) // 2 for middle in centre)
        _stamp(page, np.kron(modules, np.ones((side, side), dtype=bool)).astype(bool), left, top, ink)
    if ground := flare_ground(sheet.layout, len(sheet.rows)):
        values = [ink, *(255 - witness_rows(sheet.rows))]
        for ((left, top), (right, bottom)), value in zip([ground[0], *ground[1]], values, strict=True):
            page[pixels(top) : pixels(bottom), pixels(left) : pixels(right)] = value
        left, bottom = ground[0][0, 0], ground[0][1, 1]
        _stamp(page, _text("only for a scanner", LETTER_HEIGHT), pixels(left), pixels(bottom + 2), ink)


def _add_bars(page: ByteArray, sheet: Sheet, ink: int) -> None:
    boxes = bar_boxes(len(sheet.bars), sheet.layout, len(sheet.rows))
    for bar, ((left, top), (right, bottom)) in zip(sheet.bars, boxes, strict=True):
        page[pixels(top) : pixels(bottom), pixels(left) : pixels(right)] = 255 - bar.row
        label = _text(bar.channel or f"{bar.blackness}%", LETTER_HEIGHT)
        _stamp(page, label, pixels((left + right) / 2) - label.shape[1] // 2, pixels(top - 0.7 * LABEL_ROOM), ink)


def _dark_row(sheet: Sheet) -> int:
    """For spacers and labels: the dark row that would lose least to a clog, since a sheet with a dead black must still
    be readable to show that.
    """
    rows = np.union1d(sheet.rows, [255])[::-1]
    luminance = lab_to_xyz(sheet.expected[rows])[:, 1]
    inks = [sheet.stock.inks.get(channel) for channel in sheet.quad.channels]
    strengths = [ink.strength if ink and ink.is_grey else 0.0 for ink in inks]
    as_black = sheet.quad.amounts[rows] * strengths
    left_by_a_clog = as_black.sum(axis=1) - as_black.max(axis=1)
    return int(rows[np.where(luminance <= luminance[0] + _NEARLY_BLACK, left_by_a_clog, -1.0).argmax()])


def _spacer(lightness: FloatArray, dark: int, before: int, after: int) -> int:
    """Paper or the dark row, whichever a strip reader tells better from both neighbours."""
    pair = lightness[[before, after]]
    return _PAPER if lightness[0] - pair.max() > np.abs(pair - lightness[dark]).min() else 255 - dark


def _text(words: str, millimetres: float) -> BoolArray:
    font = ImageFont.load_default(pixels(millimetres))
    left, top, right, bottom = (int(edge) for edge in font.getbbox(words))
    image = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), words, fill=255, font=font)
    return np.asarray(image) > 100


def _stamp(page: ByteArray, marks: BoolArray, left: int, top: int, value: int) -> None:
    page[top : top + marks.shape[0], left : left + marks.shape[1]][marks] = value


def tiff_bytes(page: NDArray[np.uint8] | NDArray[np.uint16]) -> bytes:
    """Uncompressed and with no profile."""
    file = io.BytesIO()
    Image.fromarray(page).save(file, format="TIFF", dpi=(PPI, PPI))
    return file.getvalue()
