"""Checking: one small wedge through the curve in force."""

from inkd._actions import CHECK
from inkd.runs._operations.definition import Button, Operation, Situation


def _refusal(now: Situation) -> str:
    if now.has_curve or now.is_calibrating:
        return ""
    return f"Profile '{now.profile.name}' has no released curve. Calibrate it first."


OPERATION = Operation(
    "check",
    "Check",
    procedure="inkd.procedures.check:check",
    refusal=_refusal,
    summary="print and measure a small wedge through the released curve",
    is_everyday=True,
    buttons=(Button(CHECK.label),),
    judges_the_curve=True,
    starts_from_the_curve=True,
)
