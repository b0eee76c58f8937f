"""Throw-away quads whose rows are whatever mixtures a sheet should show."""

from dataclasses import replace

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.config import Settings
from inkd.curves.quad import ROWS, Quad
from inkd.procedures.records import Plan, SheetKind
from inkd.sheets.layout import Layout

# Blank rows between dark ones. If the print path changes a pixel by even one count, they print dark.
GUARDS = (48, 128, 208)
_DARK_ROWS_BY_A_GUARD = 12
_FREE_ROWS = np.array(
    [row for row in range(1, ROWS - 1) if min(abs(row - guard) for guard in GUARDS) > _DARK_ROWS_BY_A_GUARD]
)
MOST_MIXTURES = len(_FREE_ROWS)
_EXTRA_PAPER_PATCHES = 2
BLANK_PATCHES = 2 * (1 + len(GUARDS)) + _EXTRA_PAPER_PATCHES
# The Lab of paper and of the dark ink for labels, before anything is measured.
TYPICAL_PAPER = 95.0
TYPICAL_ENDS = np.array([[TYPICAL_PAPER, 0.0, 0.0], [25.0, 0.0, 0.0]])
# The most of each of the two darkest inks that labels and spacers get.
LABEL_INK = 0.3


def palette_size(layout: Layout) -> int:
    """How many mixtures fit on a sheet, each printed twice, beside paper and guards."""
    return min((layout.capacity - _EXTRA_PAPER_PATCHES) // 2 - 1 - len(GUARDS), MOST_MIXTURES)


def palette_plan(
    kind: SheetKind,
    profile: Settings,
    mixtures: FloatArray,
    expected: FloatArray,
    dark: FloatArray,
    ends: FloatArray,
    position: FloatArray | None = None,
    copies: IntArray | int = 2,
) -> Plan:
    """`dark` is the ink for labels, spacers and unused rows; `ends` is the Lab of paper and of `dark`."""
    rows, blank = _FREE_ROWS[: len(mixtures)], [0, *GUARDS]
    amounts, lab = np.tile(dark, (ROWS, 1)), np.tile(ends[1], (ROWS, 1))
    amounts[rows], lab[rows] = mixtures, expected
    amounts[blank], lab[blank] = 0.0, ends[0]
    patches = np.concatenate([np.repeat(blank, 2), np.repeat(rows, copies), np.zeros(_EXTRA_PAPER_PATCHES, np.int64)])
    plan = Plan(kind, Quad.from_amounts(profile.channels, amounts, profile.total_ink), patches, lab, guards=GUARDS)
    if position is None:
        return plan
    places = np.full(ROWS, np.nan)
    places[rows], places[blank] = position, 0.0
    return replace(plan, position=places)
