"""A wedge's steps, as suits the instrument that is to read it."""

from dataclasses import replace

import numpy as np

from inkd.curves.quad import ROWS
from inkd.procedures._printer.flow_patches import within
from inkd.procedures.design.wedge import CHECK_ROWS
from inkd.procedures.records import Plan
from inkd.sheets._scanning import is_scanned
from inkd.sheets.layout import Layout

_ENDS_OF_A_SHORT_CHECK = (0, 0, 0, ROWS - 1)


def for_layout(plan: Plan, layout: Layout) -> Plan:
    """A scanner reads every level for nothing. By hand, each patch of a check is read once."""
    if plan.kind in ("proof", "check") and is_scanned(layout):
        return replace(plan, rows=np.repeat(np.arange(ROWS), 2))
    if plan.kind == "check" and layout.is_short:
        of_flow = np.array([row for each in plan.flow_patches for row in each.rows], dtype=np.int64)
        plan = replace(plan, rows=np.concatenate([CHECK_ROWS, _ENDS_OF_A_SHORT_CHECK, of_flow]))
    return within(plan, layout.capacity)
