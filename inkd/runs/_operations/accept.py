"""Accepting the curve that is on offer for an unsteady printer."""

from inkd._actions import ACCEPT
from inkd.runs._operations.definition import Button, Operation, Situation


def _refusal(now: Situation) -> str:
    return f"Profile '{now.profile.name}' is being calibrated, so it has no curve on offer." * now.is_calibrating


OPERATION = Operation(
    "accept",
    "Acceptance",
    act=lambda station, _: station.accept(),
    refusal=_refusal,
    summary="release the curve on offer for a printer too unsteady to prove one",
    buttons=(Button(ACCEPT.label, "Releases it, marked as not proved.", when=lambda now: now.verdict == "offer"),),
)
