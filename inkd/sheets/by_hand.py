"""Sheets that a person prints, measures and types up: a step wedge, or a ramp of each ink."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from inkd.arrays import ByteArray, FloatArray, IntArray
from inkd.curves.quad import BLACKNESS, FULL, ROWS, Quad
from inkd.errors import InputError
from inkd.sheets._scanning import is_scanned
from inkd.sheets.layout import PAGES, Layout, LayoutName
from inkd.sheets.render import render
from inkd.sheets.sheet import Sheet, Stock

# In millimetres: the sizes tried for a spot reader's patches, and the room for the label under each.
_SPOT_SIZES, _LABEL_ROOM = (14.0, 12.0, 10.0, 9.0), 4.5
_ANY_NUMBER, _SLACK = 10_000, 0.01
# Rough L* of paper and black, and how fast an unknown ink gets there. Strips are ordered by these.
_PAPER, _BLACK, _TYPICAL_RATE = 95.0, 20.0, 3.0
_LABEL_INK = 0.5
# A printed wedge's marks hold its layout's place here and its page's in PAGES, so both may only grow at the end.
_LAYOUT_CODES: tuple[LayoutName, ...] = ("spot", "colormunki", "colormunki-wide", "i1", "i1-plus", "table", "scanner")


@dataclass(frozen=True, eq=False)
class HandSheet:
    """`steps` says what each quad row is, under `headings`: its blackness, or its ink and amount."""

    sheet: Sheet
    headings: tuple[str, ...]
    steps: Mapping[int, tuple[str, float]]

    def page(self) -> ByteArray:
        steps = (self.steps[int(row)] for row in self.sheet.rows)
        is_fine = len(self.sheet.rows) > 101 and len(self.headings) == 1
        labels = [f"{ink} {percent:.{int(is_fine)}f}%".strip() for ink, percent in steps]
        return render(self.sheet, labels if self.sheet.layout.name == "spot" else ())

    def table(self) -> str:
        """CSV in the order of reading, with the columns for readings left empty."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["Patch", *self.headings, "L*", "a*", "b*"])
        for location, row in zip(self.sheet.locations, self.sheet.rows, strict=True):
            ink, percent = self.steps[int(row)]
            step = [ink, f"{round(percent, 2):g}"][-len(self.headings) :]
            writer.writerow([location, *step, "", "", ""])
        return text.getvalue()


def step_wedge(name: str, steps: int, layout: LayoutName, page: str, *, mirror: bool) -> HandSheet:
    """To be printed through any curve."""
    rows = np.rint(np.linspace(0, ROWS - 1, steps)).astype(np.int64)
    stand_in = Quad.from_amounts(("K",), BLACKNESS[:, None], 1.0)
    # A wedge that fills its page has no room for a scanner's marks.
    is_marked = _fitting(layout, page, steps, is_marked=True) is not None
    sheet = _sheet(name, "wedge", stand_in, rows, BLACKNESS, layout, page, is_marked)
    sheet = replace(sheet, code=f"W{steps}.{_LAYOUT_CODES.index(layout)}.{list(PAGES).index(page)}")
    percents = {int(row): ("", 100 * float(BLACKNESS[row])) for row in rows}
    return HandSheet(replace(sheet, is_mirrored=mirror), ("Black %",), percents)


def wedge_with_code(code: str) -> Sheet | None:
    """The wedge whose marks say this, if they are a wedge's."""
    if not (match := re.fullmatch(r"W(\d{1,3})\.(\d)\.(\d{1,2})", code)):
        return None
    steps, layout, page = map(int, match.groups())
    if not (2 < steps <= ROWS and layout < len(_LAYOUT_CODES) and page < len(PAGES)):
        return None
    return step_wedge("", steps, _LAYOUT_CODES[layout], list(PAGES)[page], mirror=False).sheet


def ink_ramps(
    name: str,
    channels: tuple[str, ...],
    inks: Sequence[str],
    amounts: FloatArray,
    layout: LayoutName,
    page: str,
    *,
    mirror: bool,
) -> HandSheet:
    """To be printed through the sheet's own quad. `amounts` are those of each ramp, from 0."""
    patches = [(ink, float(amount)) for ink in inks for amount in amounts]
    if len(patches) >= ROWS:
        raise InputError(
            f"{len(inks)} ramps of {len(amounts)} steps are more than a curve's rows hold. "
            f"Use --steps {(ROWS - 1) // len(inks)}, or name fewer inks after --ramps."
        )
    counts = np.zeros((ROWS, len(channels)), dtype=np.int64)
    for row, (ink, amount) in enumerate(patches):
        counts[row, channels.index(ink)] = round(FULL * amount)
    black = next((ink for ink in ("K", "MK", "PK") if ink in channels), inks[0])
    counts[-1, channels.index(black)] = round(FULL * min(_LABEL_INK, amounts[-1]))
    darkness = 1 - np.exp(-_TYPICAL_RATE * counts.max(axis=1) / FULL)
    darkness[-1] = 1.0
    sheet = _sheet(name, "ramps", Quad(channels, counts), np.arange(len(patches)), darkness, layout, page)
    percents = {row: (ink, 100 * amount) for row, (ink, amount) in enumerate(patches)}
    return HandSheet(replace(sheet, is_mirrored=mirror), ("Ink", "Amount %"), percents)


def _sheet(
    name: str,
    kind: str,
    quad: Quad,
    rows: IntArray,
    darkness: FloatArray,
    layout_name: LayoutName,
    page: str,
    is_marked: bool = False,
) -> Sheet:
    if not (layout := _fitting(layout_name, page, len(rows), is_marked)):
        larger = [f"--page {other}, " for other in PAGES if _fitting(layout_name, other, len(rows))]
        raise InputError(
            f"{len(rows)} patches do not fit on {page}. Use {''.join(larger[:1])}fewer steps or --layout spot."
        )
    expected = np.outer(_PAPER - (_PAPER - _BLACK) * darkness, [1.0, 0.0, 0.0])
    ordered = rows if layout_name == "spot" else layout.arrange(rows, 0, expected)
    return Sheet(name, kind, "", quad, ordered, expected, Stock(quad.channels, {}, "matte", layout))


def _fitting(name: LayoutName, page: str, count: int, is_marked: bool = False) -> Layout | None:
    """With the largest patches that fit, in strips of about equal length."""
    usual = Layout.of(name, page)
    if is_scanned(usual):
        return usual
    usual = replace(usual, is_marked=is_marked)
    geometries = [replace(usual.geometry, most_patches=_ANY_NUMBER)]
    if name == "spot":
        geometries = [replace(geometries[0], length=size, width=size, spacer=_LABEL_ROOM) for size in _SPOT_SIZES]
    for geometry in geometries:
        if (layout := replace(usual, geometry=geometry)).capacity >= count:
            strips = -(-count // layout.per_strip)
            length = -(-count // strips) * (geometry.length + geometry.spacer) + geometry.spacer + _SLACK
            return replace(layout, geometry=replace(geometry, longest_strip=length))
    return None
