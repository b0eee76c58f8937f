"""What has been learned of a printer and a paper since a profile's own last sheet, and what that does to its health."""

from collections.abc import Iterable
from dataclasses import dataclass

from inkd._findings import Finding
from inkd.config import Policy, Tolerance
from inkd.curves.quad import inked_channels
from inkd.procedures._printer.knowledge import PrinterKnowledge
from inkd.procedures._printer.records import CurveResponse, Note
from inkd.procedures.verdicts.evidence import Objection
from inkd.runs._knowledge.consequences import implication_in_words, withdrawal
from inkd.runs._knowledge.notes import notes_on
from inkd.runs._knowledge.standing import is_misread, knowledge_of, responses_on
from inkd.runs.journal.store import Journal
from inkd.service._profile_state import ProfileState


@dataclass(frozen=True)
class PrinterNews:
    """`objection` is why the last sheet no longer shows that all is well. `moved` says that all is surely not.

    `refill` is the note behind the objection, if it is one that a sheet on any paper can answer. `withdrawn` says so if
    the curve's proof was luck. The last sheet `is_from_a_new_box` if a person has said that of its other white.
    """

    notes: tuple[Note, ...] = ()
    objection: Objection | None = None
    moved: Finding | None = None
    refill: Note | None = None
    withdrawn: tuple[Finding, ...] = ()
    is_from_a_new_box: bool = False


def read_news(
    journal: Journal, printer: str, policies: Iterable[Policy], states: dict[str, ProfileState]
) -> dict[str, PrinterNews]:
    """For all the profiles of one printer."""
    knowledge, curves = knowledge_of(journal, printer), responses_on(journal, printer)
    return {each.name: _news_of(journal, each, states, knowledge, curves.get(each.name)) for each in policies}


def _news_of(
    journal: Journal,
    policy: Policy,
    neighbours: dict[str, ProfileState],
    knowledge: PrinterKnowledge,
    curve: CurveResponse | None,
) -> PrinterNews:
    notes, state = tuple(notes_on(journal, policy)), neighbours[policy.name]
    if not state.last_sheet:
        return PrinterNews(notes)
    sheet, printer = state.last_sheet.sheet, policy.printer.name
    turn, tolerance = journal.printers.turn_of(sheet.id), policy.tolerance.at_least(state.accepted_within)
    withdrawn = withdrawal(journal, printer, curve, tolerance) if curve and not state.accepted_within else ()
    is_explained = any(note.kind == "box" and note.explains(turn) for note in notes)

    def news(objection: Objection | None, moved: Finding | None = None, refill: Note | None = None) -> PrinterNews:
        return PrinterNews(notes, objection, moved, refill, withdrawn, is_explained)

    if fault := _later_fault(journal, printer, knowledge, state, neighbours):
        return news(Objection("printer", fault))
    for note in (note for note in notes if note.after_turn >= turn):
        if note.kind == "box":
            return news(Objection("paper", f"a new box has been opened since sheet {sheet.id}"))
        if note.kind == "scanner" and note.instrument == policy.instrument.name:
            return news(Objection("old", f"{note.instrument} has new settings since sheet {sheet.id}"))
        unseen = set(note.channels) & set(inked_channels(sheet.quad)) - knowledge.shown_across(note.after_turn)
        if unseen:
            text = f"no sheet has shown {', '.join(sorted(unseen))} since the refill. One check tells for every paper"
            return news(Objection("printer", text), refill=note)
    if curve and (found := knowledge.implication(curve, sheet.id, tolerance)):
        return news(*_implied(journal, printer, curve, sheet.id, tolerance, implication_in_words(found, is_sure=False)))
    if withdrawn and not state.check:
        return news(Objection("luck", f"later sheets show that sheet {sheet.id} may have passed by luck"))
    return news(None)


def _implied(
    journal: Journal, printer: str, curve: CurveResponse, sheet: str, tolerance: Tolerance, doubt: str
) -> tuple[Objection, Finding | None]:
    """A scan that no kept proof has confirmed can cast doubt on another paper, but not condemn it."""
    found = knowledge_of(journal, printer, is_strict=True).implication(curve, sheet, tolerance)
    if not (found and found.is_sure):
        return Objection("printer", doubt), None
    facts = {
        "sheet": found.sheet.id,
        "profile": found.sheet.profile,
        "flows": found.moved,
        "lightness": found.lightness,
    }
    words = implication_in_words(found, is_sure=True)
    return Objection("printer", words), Finding("moved", f"{words[:1].upper()}{words[1:]}.", facts)


def _later_fault(
    journal: Journal,
    printer: str,
    knowledge: PrinterKnowledge,
    state: ProfileState,
    neighbours: dict[str, ProfileState],
) -> str:
    """A clog or a sudden change on any paper, unless a sheet has since shown its channels to be as they were."""
    for name, neighbour in neighbours.items():
        sheet, what = "", ""
        if neighbour.clog and neighbour.clog[0] > state.last_place:
            sheet, what = neighbour.clog[1], "a clog"
        elif neighbour.last_place > state.last_place and neighbour.check and neighbour.check.state == "sudden":
            sheet, what = journal.printers.last_sheet_of(neighbour.checks[-1][0]), "a sudden change"
        if not sheet or is_misread(journal, sheet):
            continue
        record = journal.sheet(sheet)
        check, inspection = journal.assessment(journal.run(record.run)), record.readings[-1].inspection
        blamed = check.channels if check else inspection.fault.channels if inspection and inspection.fault else ()
        if not set(blamed or inked_channels(record.plan.quad)) <= knowledge.shown_across(
            journal.printers.turn_of(sheet)
        ):
            where = f"{', '.join(blamed)} of {printer}" if blamed else printer
            return f"sheet {sheet} of {name} has since shown {what} in {where}"
    return ""
