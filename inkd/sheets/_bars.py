"""Tall bars of one ink or one grey beside a sheet's patches, in which a scan shows lines."""

from dataclasses import dataclass, replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.sheets._scanning import is_scanned
from inkd.sheets.layout import LETTER_HEIGHT, MARK_CLEARANCE, MARK_SIZE, Layout
from inkd.sheets.scans.marks import flare_ground, mark_centres

# In millimetres. Bars stand in two tiers, each under its label.
_WIDEST_BAR, _WIDEST_LANE, _BESIDE_PATCHES = 7.0, 39.0, 2.5
LABEL_ROOM = LETTER_HEIGHT + 2.0
_TIERS = 2
# In millimetres. Patches of this size leave the right of the page blank, for a reference target.
_SMALLER_PATCH = 5.5


@dataclass(frozen=True)
class Bar:
    """One with a `channel` has that `amount` of it alone, in place of the curve's `row`, at about that `lightness`."""

    row: int
    channel: str = ""
    amount: float = 0.0
    lightness: float = 0.0

    @property
    def blackness(self) -> int:
        return round(self.row / 2.55)


def with_room_for_a_target(layout: Layout) -> Layout:
    return replace(layout, geometry=replace(layout.geometry, length=_SMALLER_PATCH, width=_SMALLER_PATCH))


def with_lane_for(bars: int, layout: Layout, patches: int) -> Layout | None:
    """None if that would push the marks off the page, or the ground that shows a scanner's flare."""
    width = min(_WIDEST_BAR * -(-bars // _TIERS), _WIDEST_LANE) + _BESIDE_PATCHES
    if is_scanned(layout):
        width = min(width, layout.right_edge - _right_of_the_marks(layout, patches))
    wider = replace(layout, bar_lane=width)
    loses_the_ground = flare_ground(layout, patches) and not flare_ground(wider, patches)
    is_too_wide = not is_scanned(layout) and _right_of_the_marks(wider, patches) > layout.right_edge
    return None if loses_the_ground or is_too_wide else wider


def _right_of_the_marks(layout: Layout, patches: int) -> float:
    return float(mark_centres(layout, patches)[-1, 0] + MARK_SIZE / 2)


def bar_boxes(bars: int, layout: Layout, patches: int) -> FloatArray:
    """(bars, top left and bottom right, x and y), between the patches and the marks on the right."""
    marks = mark_centres(layout, patches)
    right, top, bottom = marks[-1, 0] - MARK_SIZE / 2 - MARK_CLEARANCE, layout.top, marks[-1, 1] + MARK_SIZE / 2
    lane = layout.bar_lane - _BESIDE_PATCHES
    size = np.array([lane / -(-bars // _TIERS), (bottom - top - LABEL_ROOM) / _TIERS])
    column, tier = np.divmod(np.arange(bars), _TIERS)
    corners = np.column_stack([right - lane + size[0] * column, top + (size[1] + LABEL_ROOM) * tier])
    return np.stack([corners, corners + size], axis=1)
