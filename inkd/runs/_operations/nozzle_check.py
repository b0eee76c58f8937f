"""The printer's own nozzle check, for a person to look at."""

from inkd._findings import Finding
from inkd.runs._operations.definition import Button, Operation, Situation
from inkd.runs._station import Station
from inkd.runs.supervision import Wait


def _check_nozzles(station: Station, _: object) -> Finding | Wait:
    from inkd.runs._upkeep import check_nozzles

    return check_nozzles(station)


def _refusal(now: Situation) -> str:
    from inkd.devices import Maintains, load_driver

    if isinstance(load_driver("printers", now.profile.printer.driver), Maintains):
        return ""
    return f"Printer '{now.profile.printer.name}' prints a nozzle check only from its own panel."


OPERATION = Operation(
    "nozzle-check",
    "Nozzle check",
    act=_check_nozzles,
    refusal=_refusal,
    buttons=(Button("Print a nozzle check", "Gaps in its lines are clogs.", "Is plain paper loaded in {printer}?"),),
    if_interrupted=Finding("done", "The nozzle check was interrupted, and is not repeated."),
)
