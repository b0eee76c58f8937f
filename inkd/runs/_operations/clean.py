"""A head cleaning, as a job of the service's."""

from inkd._findings import Finding
from inkd.errors import InputError
from inkd.runs._operations.definition import Button, Operation, Situation
from inkd.runs._station import Station
from inkd.runs.supervision import Wait


def _clean(station: Station, _: object) -> Finding | Wait:
    from inkd.devices import Maintains
    from inkd.runs.locks import holding

    printer = station.profile.printer.name
    if not isinstance(station.printer, Maintains):
        raise InputError(_refusal(Situation(station.profile, has_curve=False)))
    with holding(station.library.state_dir, "printer", printer):
        if wait := station.supervision.before_printing(None):
            return wait
        station.supervision.begin("printing", None)
        station.printer.maintain("clean", station.operator)
    station.journal.printers.note_cleaning(printer, station.now())
    return Finding("cleaned", f"Sent {printer} a head cleaning.")


def _refusal(now: Situation) -> str:
    from inkd.devices import Maintains, load_driver

    if isinstance(load_driver("printers", now.profile.printer.driver), Maintains):
        return ""
    return f"Printer '{now.profile.printer.name}' cannot be cleaned from here. Use its own panel."


OPERATION = Operation(
    "clean",
    "Head cleaning",
    act=_clean,
    refusal=_refusal,
    buttons=(Button("Clean the head", "For a nozzle that is clogged.", "Clean the head of {printer}? That uses ink."),),
    # A cleaning costs ink, and nobody can tell whether one that was cut short went through.
    if_interrupted=Finding("cleaned", "The head cleaning was interrupted, and is not repeated."),
)
