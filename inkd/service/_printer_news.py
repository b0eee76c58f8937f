"""What has been learned of a printer and a paper since a profile's own last sheet, and what that does to its health."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from inkd._findings import Finding, as_sentence
from inkd.config import Policy, Tolerance
from inkd.curves.quad import inked_channels
from inkd.procedures._printer.knowledge import Implication, PrinterKnowledge
from inkd.procedures._printer.records import CurveResponse, Note, SheetMark
from inkd.procedures.verdicts.evidence import Objection
from inkd.runs._knowledge.consequences import flow_shown, implication_in_words, withdrawal
from inkd.runs._knowledge.notes import notes_on
from inkd.runs._knowledge.standing import forget_knowledge, is_misread, knowledge_of, responses_on
from inkd.runs.journal.store import Journal
from inkd.service._profile_state import ProfileState

_DECIMALS = 3


@dataclass(frozen=True)
class PrinterNews:
    """`objection` is why the last sheet no longer shows that all is well. `moved` says that it is not, or only just.

    Papers whose objections have one `cause` need only one request. `withdrawn` says so if the curve's proof was luck.
    The last sheet `is_from_a_new_box` if a person has said that of its other white. Other papers' sheets have shown all
    the curve's inks up to the one that it is `followed_to`, with that `implication`.
    `paper_seen` is its own last sheet, or a later one of another look on its paper.
    """

    notes: tuple[Note, ...] = ()
    objection: Objection | None = None
    moved: Finding | None = None
    cause: str = ""
    withdrawn: tuple[Finding, ...] = ()
    is_from_a_new_box: bool = False
    followed_to: SheetMark | None = None
    implication: Implication | None = None
    paper_seen: SheetMark | None = None


@dataclass(frozen=True)
class Fault:
    """A clog or a sudden change on that `sheet` of that `profile`, whose inks no sheet has shown since."""

    profile: str
    sheet: str
    place: int
    is_a_clog: bool
    channels: tuple[str, ...]


@dataclass(frozen=True)
class PrinterState:
    """`notes` and `faults` are oldest first. `flows` has each channel's at each of the `sheets`, next to the first."""

    news: dict[str, PrinterNews]
    notes: tuple[Note, ...] = ()
    faults: tuple[Fault, ...] = ()
    sheets: tuple[SheetMark, ...] = ()
    flows: dict[str, list[float]] = field(default_factory=dict)

    @property
    def clog(self) -> Fault | None:
        return next((fault for fault in reversed(self.faults) if fault.is_a_clog), None)


def read_printer(
    journal: Journal, printer: str, policies: Iterable[Policy], states: dict[str, ProfileState]
) -> PrinterState:
    knowledge, curves = knowledge_of(journal, printer), responses_on(journal, printer)
    found = (_standing_fault(journal, knowledge, name, state) for name, state in states.items())
    faults = tuple(sorted(filter(None, found), key=lambda fault: fault.place))
    news = {
        each.name: _news_of(journal, each, states[each.name], faults, knowledge, curves.get(each.name))
        for each in policies
    }
    sheets, flows = knowledge.course()
    forget_knowledge()
    notes = tuple(note for note in journal.printers.notes(printer) if note.printer == printer)
    rounded = {channel: flow.round(_DECIMALS).tolist() for channel, flow in flows.items()}
    return PrinterState(news, notes, faults, tuple(sheets), rounded)


def _news_of(
    journal: Journal,
    policy: Policy,
    state: ProfileState,
    faults: tuple[Fault, ...],
    knowledge: PrinterKnowledge,
    curve: CurveResponse | None,
) -> PrinterNews:
    notes = tuple(notes_on(journal, policy))
    if not state.last_sheet:
        return PrinterNews(notes)
    sheet, printer = state.last_sheet.sheet, policy.printer.name
    own, tolerance = journal.printers.mark_of(sheet.id), policy.tolerance.at_least(state.accepted_within)
    is_proved = not (state.accepted_within or state.carried_in_force)
    withdrawn = withdrawal(journal, printer, curve, tolerance) if curve and is_proved else ()
    is_explained = any(note.kind == "box" and note.explains(own.turn) for note in notes)
    news = PrinterNews(notes, withdrawn=withdrawn, is_from_a_new_box=is_explained, paper_seen=own)
    as_of = sheet.id if state.check or not state.carried_in_force else state.carried_in_force.sheet
    if curve and knowledge.remembered(curve.proof.id):
        paper, last = knowledge.paper_of(policy.name), knowledge.followed_until(own, curve.channels)
        # Its own later sheets are of other curves, from a calibration that has released nothing.
        of_others = (each for each in knowledge.sheets_after(curve.proof) if each.profile != policy.name)
        on_its_paper = [each for each in of_others if knowledge.paper_of(each.profile) == paper]
        news = replace(
            news,
            followed_to=None if last == own else last,
            implication=knowledge.implication(curve, as_of, tolerance),
            paper_seen=max(own, own, *on_its_paper, key=lambda each: each.turn),
        )

    for fault in reversed(faults):
        if fault.place > state.last_place:
            return replace(news, objection=Objection("printer", _in_words(fault, printer)), cause="fault")
    if noted := _after_notes(news, policy, state, knowledge, own):
        return noted
    if curve and news.implication and news.implication.is_on_the_edge:
        return _implied(journal, printer, curve, as_of, tolerance, news)
    if withdrawn and not state.check:
        return replace(
            news, objection=Objection("luck", f"later sheets show that sheet {sheet.id} may have passed by luck")
        )
    return news


def _after_notes(
    news: PrinterNews, policy: Policy, state: ProfileState, knowledge: PrinterKnowledge, own: SheetMark
) -> PrinterNews | None:
    """If a person has told of a change that no sheet has shown."""
    assert state.last_sheet and news.paper_seen
    for note in (note for note in news.notes if note.after_turn >= own.turn):
        if note.kind == "box" and note.after_turn >= news.paper_seen.turn:
            objection = Objection("paper", f"a new box has been opened since sheet {own.id}")
            return replace(news, objection=objection, cause=f"box of {policy.paper_name}")
        if note.kind == "scanner" and note.instrument == policy.instrument.name:
            return replace(news, objection=Objection("old", f"{note.instrument} has new settings since sheet {own.id}"))
        inks = inked_channels(state.last_sheet.plan.quad).keys()
        if unseen := inks & set(note.channels) - knowledge.shown_across(note.after_turn):
            text = f"no sheet has shown {', '.join(sorted(unseen))} since the refill. One check tells for every paper"
            return replace(news, objection=Objection("printer", text), cause="refill")
    return None


def _implied(
    journal: Journal, printer: str, curve: CurveResponse, sheet: str, tolerance: Tolerance, news: PrinterNews
) -> PrinterNews:
    """A scan that no kept proof has confirmed can cast doubt on another paper, but not condemn it."""
    assert news.implication
    if not news.implication.is_in_doubt:
        words = f"{flow_shown(news.implication)}, which puts this curve on the edge of its tolerance"
        return replace(news, moved=_as_finding("moving", news.implication, words))
    found = knowledge_of(journal, printer, is_strict=True).implication(curve, sheet, tolerance)
    if not (found and found.is_in_doubt and found.is_sure):
        doubt = implication_in_words(news.implication, is_sure=False)
        return replace(news, objection=Objection("printer", doubt), cause="doubt")
    words = implication_in_words(found, is_sure=True)
    return replace(news, objection=Objection("printer", words), moved=_as_finding("moved", found, words))


def _as_finding(code: str, found: Implication, words: str) -> Finding:
    facts = {
        "sheet": found.sheet.id,
        "profile": found.sheet.profile,
        "flows": found.moved,
        "lightness": found.lightness,
    }
    return Finding(code, as_sentence(words), facts)


def _standing_fault(journal: Journal, knowledge: PrinterKnowledge, name: str, state: ProfileState) -> Fault | None:
    if state.clog:
        place, sheet = state.clog
    elif state.check and state.check.state == "sudden":
        place, sheet = state.last_place, journal.printers.last_sheet_of(state.checks[-1][0])
    else:
        return None
    if is_misread(journal, sheet):
        return None
    record = journal.sheet(sheet)
    check, inspection = journal.assessment(journal.run(record.run)), record.readings[-1].inspection
    blamed = check.channels if check else inspection.fault.channels if inspection and inspection.fault else ()
    if set(blamed or inked_channels(record.plan.quad)) <= knowledge.shown_across(journal.printers.turn_of(sheet)):
        return None
    return Fault(name, sheet, place, bool(state.clog), blamed)


def _in_words(fault: Fault, printer: str) -> str:
    what = "a clog" if fault.is_a_clog else "a sudden change"
    where = f"{', '.join(fault.channels)} of {printer}" if fault.channels else printer
    return f"sheet {fault.sheet} of {fault.profile} has since shown {what} in {where}"
