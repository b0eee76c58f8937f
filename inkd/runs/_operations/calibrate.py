"""Calibrating: sheets until one proves a curve."""

from inkd._actions import CALIBRATE, FRESH, RECALIBRATE
from inkd.runs._operations.definition import Button, Operation, Option

OPERATION = Operation(
    "calibrate",
    "Calibration",
    procedure="inkd.procedures.calibrate:calibrate",
    options=(
        Option("fresh", "--fresh", "start from nothing, as for new ink or paper"),
        Option("no_print", "--no-print", "only correct the curve from the printer's newest sheets", starts="carry"),
    ),
    summary="calibrate a profile, or continue its unfinished run",
    is_everyday=True,
    buttons=(
        Button(CALIBRATE.label, when=lambda now: not now.has_curve),
        Button(RECALIBRATE.label, when=lambda now: now.has_curve),
        Button(
            FRESH.label,
            "For another batch of paper, new inks or a new head.",
            "Calibrate {profile} from nothing? That normally takes two sheets. "
            "Any curve in force stays until the new one is proved.",
            {"fresh": True},
            when=lambda now: now.verdict != "uncalibrated",
        ),
    ),
    makes_a_curve=True,
    starts_from_the_curve=True,
)
