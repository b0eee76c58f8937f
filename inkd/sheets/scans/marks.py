"""QR codes on both sides of a sheet's patches, which say which sheet it is and where it lies."""

import re
from dataclasses import dataclass

import numpy as np
import zxingcpp

from inkd.arrays import BoolArray, ByteArray, FloatArray, IntArray
from inkd.sheets._scanning import is_scanned
from inkd.sheets.layout import MARK_CLEARANCE, MARK_SIZE, Layout

_PAYLOAD = re.compile(r"INKD:([0-9A-Z.-]+):([0-5])")
# Blank pixels put around a scan, since a code that was cropped closely has lost its quiet zone.
_BORDER = 24
# As a share of the sheet's height: how far a mark may lie from where the others put it.
_MOST_MISFIT = 0.005
# A ground of ink with some of the sheet's greys on it, to show the scanner's flare. In millimetres.
_GROUND_WIDTH, _WITNESS_SIZE, _WITNESS_PITCH, _WITNESSES = 36.0, 10.0, 22.0, 5


@dataclass(frozen=True, eq=False)
class Placement:
    """From millimetres on the page to a scan's pixels: page @ turn + shift."""

    turn: FloatArray
    shift: FloatArray

    def in_pixels(self, page: FloatArray) -> FloatArray:
        return page @ self.turn + self.shift

    def on_page(self, pixels: FloatArray) -> FloatArray:
        return np.asarray((pixels - self.shift) @ np.linalg.inv(self.turn))

    @property
    def pixels_per_millimetre(self) -> float:
        return float(np.sqrt(abs(np.linalg.det(self.turn))))


def mark_modules(code: str, number: int) -> BoolArray:
    """True where there is ink."""
    symbol = zxingcpp.create_barcode(f"INKD:{code}:{number}", zxingcpp.BarcodeFormat.QRCode, ec_level="M")
    return ~np.asarray(zxingcpp.write_barcode_to_image(symbol, add_quiet_zones=False)).astype(np.bool_)


def mark_centres(layout: Layout, patches: int) -> FloatArray:
    """Three down the left, and three down the right."""
    (left, top), (right, bottom) = layout.extent(patches)
    right += layout.room_for_numbers + layout.bar_lane
    xs = (left - MARK_CLEARANCE - MARK_SIZE / 2, right + MARK_CLEARANCE + MARK_SIZE / 2)
    bottom = max(bottom, top + 3 * (MARK_SIZE + 2 * MARK_CLEARANCE))
    return np.array([(x, y) for x in xs for y in np.linspace(top + MARK_SIZE / 2, bottom - MARK_SIZE / 2, 3)])


def flare_ground(layout: Layout, patches: int) -> tuple[FloatArray, FloatArray] | None:
    """The corners of the ground, and the squares on it by their corners. Scanner sheets need none, and full ones have
    no room.
    """
    left = mark_centres(layout, patches)[-1, 0] + MARK_SIZE / 2 + 2 * MARK_CLEARANCE
    if is_scanned(layout) or left + _GROUND_WIDTH > layout.right_edge:
        return None
    ground = np.array([(left, layout.top), (left + _GROUND_WIDTH, layout.top + _WITNESS_PITCH * (_WITNESSES + 0.5))])
    heights = layout.top + _WITNESS_PITCH * (np.arange(_WITNESSES) + 0.75)
    centres = np.column_stack([np.full(_WITNESSES, left + _GROUND_WIDTH / 2), heights])
    return ground, centres[:, None] + np.array([[-0.5], [0.5]]) * _WITNESS_SIZE


def witness_rows(rows: IntArray) -> IntArray:
    """The greys on the ground, from the first row to the last."""
    used = np.unique(rows)
    return np.asarray(used[np.rint(np.linspace(0, len(used) - 1, _WITNESSES)).astype(int)])


def find_marks(picture: ByteArray) -> dict[str, dict[int, FloatArray]]:
    """For each sheet in a grey picture, the centres of its marks by number, as (x, y) in pixels."""
    padded = np.pad(picture, _BORDER, mode="edge" if np.median(picture) < 128 else "maximum")
    found: dict[str, dict[int, FloatArray]] = {}
    for binarizer in (zxingcpp.Binarizer.LocalAverage, zxingcpp.Binarizer.GlobalHistogram):
        formats = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCode)
        for symbol in zxingcpp.read_barcodes(padded, formats, binarizer=binarizer):
            if match := _PAYLOAD.fullmatch(symbol.text):
                at = symbol.position
                corners = [(p.x, p.y) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left)]
                found.setdefault(match[1], {}).setdefault(int(match[2]), np.mean(corners, axis=0) - _BORDER - 0.5)
        if found and all(len(marks) == 6 for marks in found.values()):
            break
    return found


def place(layout: Layout, patches: int, marks: dict[int, FloatArray]) -> Placement | None:
    """None unless three marks are there, not all on one side, and lie as they were printed."""
    if len(marks) < 3:
        return None
    page, pixels = mark_centres(layout, patches)[list(marks)], np.array(list(marks.values()))
    if not np.ptp(page[:, 0]):
        return None
    terms = np.column_stack([page, np.ones(len(page))])
    solved = np.asarray(np.linalg.lstsq(terms, pixels)[0], dtype=np.float64)
    placement = Placement(solved[:2], solved[2])
    misfit = np.abs(terms @ solved - pixels).max() / placement.pixels_per_millimetre
    return placement if misfit < _MOST_MISFIT * layout.page[1] else None
