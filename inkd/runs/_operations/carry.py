"""Carrying a correction over from the printer's newest sheets. In the terminal it is a flag of the calibration's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from inkd._actions import CARRY
from inkd._findings import Finding
from inkd.runs._operations.definition import Button, Operation, Situation
from inkd.runs._station import Station
from inkd.runs.supervision import Wait

if TYPE_CHECKING:
    from inkd.runs.journal.entries import Run


def _carry(station: Station, _: object) -> Finding | Run | Wait:
    from inkd.runs._carrying import carry

    return carry(station, OPERATION.name)


def _refusal(now: Situation) -> str:
    if now.is_calibrating:
        return f"Profile '{now.profile.name}' is being calibrated. Let that finish, or cancel it."
    return "" if now.has_curve else f"Profile '{now.profile.name}' has no released curve. Calibrate it first."


OPERATION = Operation(
    "carry",
    "Correction without a print",
    act=_carry,
    refusal=_refusal,
    buttons=(Button(CARRY.label, "From the newest sheets of {printer}. The curve is marked as not proved."),),
    speaks_for_the_curve=True,
)
