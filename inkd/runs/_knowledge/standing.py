"""Which sheets still speak for the printer, and the printer as they show it."""

from dataclasses import replace
from functools import lru_cache
from itertools import zip_longest

from inkd.procedures._printer.knowledge import PrinterKnowledge
from inkd.procedures._printer.records import CarriedOver, CurveResponse, Note, SheetMark
from inkd.runs._operations import OPERATIONS
from inkd.runs.journal._printers import FLOW_READING, RecentSheet
from inkd.runs.journal.store import Journal, ReleasedCurve

_SHOWS_THE_PRINTER = ("steady", "watch", "drifted")
_PRINTERS_KEPT = 4


def is_unconfirmed(journal: Journal, sheet: str) -> bool:
    """Whether a paired scanner read it, and might have changed for all that is known."""
    return journal.instruments.is_scanned(sheet) and not journal.instruments.is_confirmed(sheet)


def is_misread(journal: Journal, sheet: str, *, showed_steady: bool = False) -> bool:
    """Whether a change of the instrument has voided it.

    A kept proof cannot say when the change came, so it voids every sheet since the pairing. A change that a person
    tells of is taken to be recent, and leaves standing a sheet that `showed_steady`.
    """
    change = journal.instruments.change_after(sheet)
    if not change or journal.instruments.is_confirmed(sheet):
        return False
    return change == "found" or not showed_steady


def is_new_box(journal: Journal, profile: str, turn: int) -> bool:
    """Whether a person has said that the other white on the sheet of that turn was a new box."""
    return any(note.kind == "box" and note.explains(turn) for note in journal.printers.notes(None, profile))


def responses_on(journal: Journal, printer: str) -> dict[str, CurveResponse]:
    """Of its curves in force by profile, the latest last."""
    found = {name: journal.printers.response(run) for name, run in journal.printers.releases_in_force(printer).items()}
    return {name: response for name, response in found.items() if response}


def knowledge_of(
    journal: Journal, printer: str, *, judging: str = "", is_strict: bool = False, with_sudden: bool = False
) -> PrinterKnowledge:
    """`judging` is a check's sheet that has no verdict yet, and counts all the same.

    If it `is_strict`, a sheet that `is_unconfirmed` does not count. A sudden change may be a misprint, and counts
    only `with_sudden`.
    """
    recent, notes = journal.printers.recent_sheets(printer), tuple(journal.printers.notes(printer))
    sheets = [
        each
        for each, following in zip_longest(recent, recent[1:])
        if _counts(journal, _as_it_turned_out(each, following, notes), judging, with_sudden)
        and not (is_strict and is_unconfirmed(journal, each.id))
    ]
    proofs = tuple(response.proof for response in responses_on(journal, printer).values())
    readings, papers = tuple(str(each.reading) for each in sheets), tuple(journal.printers.papers().items())
    return _knowledge(readings, notes, proofs, papers)


def forget_knowledge() -> None:
    """It holds megabytes for each printer, which a service should not keep from week to week."""
    _knowledge.cache_clear()


def carried_over(journal: Journal, curve: ReleasedCurve) -> CarriedOver | None:
    offer = journal.accepted_offer(curve.run)
    return offer.carried if offer else None


def is_proved(journal: Journal, profile: str) -> bool:
    """Whether a sheet through the curve in force has been found within the tolerance that was asked for."""
    if not (curve := journal.in_force(profile)):
        return False
    offer = journal.accepted_offer(curve.run)
    if not offer or offer.is_centred:
        return True
    return bool(offer.carried and curve.version in journal.printers.versions_that_passed(profile))


def _as_it_turned_out(sheet: RecentSheet, following: RecentSheet | None, notes: tuple[Note, ...]) -> RecentSheet:
    """What looked like a fault was drift, if a person has had that paper recalibrated with nothing mended first."""
    if sheet.state not in ("starved", "sudden") or not (following and following.reading):
        return sheet
    is_recalibrated = following.profile == sheet.profile and OPERATIONS[following.kind].makes_a_curve
    is_mended = any(note.kind in ("cleaning", "refill") and note.after_turn == sheet.turn for note in notes)
    return replace(sheet, state="drifted") if is_recalibrated and not is_mended else sheet


def _counts(journal: Journal, sheet: RecentSheet, judging: str, with_sudden: bool) -> bool:
    if not sheet.reading or is_misread(journal, sheet.id, showed_steady=sheet.state == "steady"):
        return False
    if sheet.state == "sudden":
        return with_sudden
    if sheet.state == "paper":
        return is_new_box(journal, sheet.profile, sheet.turn)
    return sheet.state in _SHOWS_THE_PRINTER or sheet.id == judging or not OPERATIONS[sheet.kind].judges_the_curve


@lru_cache(_PRINTERS_KEPT)
def _knowledge(
    readings: tuple[str, ...],
    notes: tuple[Note, ...],
    proofs: tuple[SheetMark, ...],
    papers: tuple[tuple[str, str], ...],
) -> PrinterKnowledge:
    return PrinterKnowledge(list(map(FLOW_READING.validate_json, readings)), notes, proofs, dict(papers))
