"""What weekly readings of one paper imply for another, with readings made up to be exact."""

import numpy as np

from inkd.config import Tolerance
from inkd.durations import DAY
from inkd.procedures._printer.knowledge import PrinterKnowledge
from inkd.procedures._printer.records import CurveResponse, FlowReading, SheetMark

INKS, READING_ERROR, TOLERANCE = ("C", "M", "LK"), 0.005, Tolerance(1.0, 1.0)
PROOF, FIRST = SheetMark("proof", "etching", 0.0, 1), SheetMark("week 0", "rag", 0.0, 2)
BULGE = np.sin(np.linspace(0, np.pi, 9))


def known_from(flows_of_c):
    """The logarithms of C's flow on the rag's weekly sheets, next to its first."""
    design = np.eye(len(INKS)) / READING_ERROR
    readings = [
        FlowReading(SheetMark(f"week {week}", "rag", 7 * week * DAY, week + 2), FIRST, INKS, design, design[0] * flow)
        for week, flow in enumerate(flows_of_c, 1)
    ]
    return PrinterKnowledge(readings, [], [PROOF], {})


def curve(error_when_proved=0.0):
    """1% of C bends it by 0.3 L*."""
    return CurveResponse(PROOF, ("C",), error_when_proved * BULGE, 30 * BULGE[:, None], len(BULGE), "matte", {}, {})


def test_a_steady_creep_is_followed_about_a_week_behind():
    a_week = 0.003
    flows = a_week * np.arange(1, 21)
    assert abs(known_from(flows).changes_since(FIRST.id)["C"].mean() - flows[-1]) < 1.5 * a_week


def test_a_curve_is_in_doubt_when_only_later_sheets_show_that_it_was_carried_over_wrongly():
    flows = [0.0, 0.0, 0.035, 0.05, 0.05, 0.05, 0.05]
    assert known_from(flows[:3]).chance_out(curve(), TOLERANCE, known_from(flows[:3]).last_sheet) < 0.4
    found = known_from(flows).implication(curve(), "week 3", TOLERANCE)
    assert found.chance > 0.8 and found.is_in_doubt


def test_a_curve_that_was_always_near_its_limit_is_not_put_in_doubt_by_sheets_that_show_no_change():
    found = known_from([0.0] * 8).implication(curve(0.9), "week 4", TOLERANCE)
    assert found.chance > 0.3 and not found.is_on_the_edge
