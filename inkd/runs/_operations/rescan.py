"""Reading the kept proof again, to tell a changed check instrument from a changed printer."""

from inkd._actions import RESCAN
from inkd._findings import Finding
from inkd.runs._operations.definition import Button, Operation, Situation
from inkd.runs._station import Station

_PURPOSE = "Tells whether {check_instrument} or the printer has changed. Nothing is printed."


def _rescan(station: Station, _: object) -> Finding:
    text = station.rescan(is_told=False)
    return Finding(
        "compared", text, {"has_changed": bool(station.journal.instruments.untold_change(station.profile.name))}
    )


def _refusal(now: Situation) -> str:
    if now.profile.check_instrument:
        return ""
    return f"Profile '{now.profile.name}' has no check_instrument, so there is nothing to compare."


OPERATION = Operation(
    "rescan",
    "Reading of the kept proof",
    act=_rescan,
    refusal=_refusal,
    summary="read the kept proof again, to tell a changed scanner from a changed printer",
    buttons=(Button(RESCAN.label, _PURPOSE, when=lambda now: now.has_curve),),
    when_told=lambda journal, profile: journal.instruments.mark_told(profile),
)
