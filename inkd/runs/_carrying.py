"""Releasing a curve that is corrected from the printer's newest sheets. It is a run that prints nothing."""

from inkd._actions import CHECK, RECALIBRATE
from inkd._findings import Finding
from inkd.procedures._carry_over import PrinterNow, TooLittleKnown, carry_over
from inkd.procedures.drift.assessment import CHECKS_REMEMBERED
from inkd.procedures.records import FaultKind, History, Release
from inkd.runs._aims import with_own_aims
from inkd.runs._knowledge.consequences import other_aims
from inkd.runs._knowledge.learning import learn
from inkd.runs._knowledge.standing import carried_over, is_misread, is_new_box, knowledge_of, responses_on
from inkd.runs._station import Station
from inkd.runs.ending import end_run
from inkd.runs.journal._printers import RecentSheet
from inkd.runs.journal.store import Journal, ReleasedCurve, Run
from inkd.runs.supervision import Wait


def carry(station: Station, kind: str) -> Run | Finding | Wait:
    station.catch_up()
    journal, profile = station.journal, station.profile
    curve = station.library.checkable_release(journal)
    learn(journal, profile)
    knowledge = knowledge_of(journal, profile.printer.name, is_strict=True)
    is_unattended, before = station.supervision.unattended, journal.run(curve.run)
    if (carried := carried_over(journal, curve)) and carried.sheet == knowledge.last_sheet.id and not before.announced:
        station.install()
        return before  # Cut short before it could say so.

    sheets = tuple(journal.sheet(sheet).measured() for sheet in curve.basis)
    history = History(earlier=sheets, unattended=is_unattended)
    decision = _objection(station, curve) or carry_over(with_own_aims(journal, profile), history, _printer_now(station))
    if not isinstance(decision, Release):
        return _refusal(decision)
    if carried and decision.accepted and decision.accepted.carried == carried:
        return before
    if wait := station.supervision.before_releasing(sheets[-1].id):
        return wait
    now = station.now()
    run = journal.start_run(profile.name, kind, profile.setup, profile.goals, curve.basis, now, is_unattended)
    run = end_run(station.library, journal, run, history, decision, now)
    learn(journal, profile)  # Its health rests on other papers' sheets from the start.
    station.install()
    return run


def _objection(station: Station, curve: ReleasedCurve) -> TooLittleKnown | None:
    """One that no further sheet on another paper could answer."""
    journal, profile = station.journal, station.profile
    if profile.target.negative:
        return TooLittleKnown("A negative moves too much with the flow to be corrected without a print.")
    if other_aims(journal, profile):
        return TooLittleKnown("The configuration has other aims than the curve, and a new look needs a proof.")
    if station.supervision.unattended and profile.needs_approval:
        return TooLittleKnown("The service's curves for this paper wait for your approval.")
    for run, check in journal.checks(profile.name, 1):
        turn = journal.printers.turn_of(journal.printers.last_sheet_of(run))
        if check.since == curve.since and check.state == "paper" and not is_new_box(journal, profile.name, turn):
            return TooLittleKnown("This paper's last check asked whether it is a new box. Answer that first.")
    return None


def _printer_now(station: Station) -> PrinterNow:
    journal, name, printer = station.journal, station.profile.name, station.profile.printer.name
    knowledge, response = knowledge_of(journal, printer, is_strict=True), responses_on(journal, printer)[name]
    checks = (journal.printers.last_sheet_of(run) for run, _ in reversed(journal.checks(name, CHECKS_REMEMBERED)))
    own = knowledge.remembered(*checks)
    own = own if own and own.turn > response.proof.turn else response.proof
    notes, sheets = journal.printers.notes(printer), journal.printers.recent_sheets(printer)
    whites = {knowledge.paper_of(sheet.profile): sheet.turn for sheet in sheets if _has_another_white(journal, sheet)}
    return PrinterNow(knowledge, response, own, notes, _last_fault(journal, printer), station.now(), whites)


def _fault_of(journal: Journal, sheet: RecentSheet) -> FaultKind | None:
    has_no_flow = not sheet.reading and journal.has_read(sheet.id)
    fault = journal.sheet(sheet.id).measured().fault if has_no_flow else None
    return fault.kind if fault else None


def _has_another_white(journal: Journal, sheet: RecentSheet) -> bool:
    is_another = "paper" in (sheet.state, _fault_of(journal, sheet))
    return is_another and not is_new_box(journal, sheet.profile, sheet.turn)


def _last_fault(journal: Journal, printer: str) -> int:
    """The turn of the latest sheet that showed a clog or a sudden change."""
    for sheet in reversed(journal.printers.recent_sheets(printer)):
        is_bad = sheet.state in ("starved", "sudden") or _fault_of(journal, sheet) == "dead_channel"
        if is_bad and not is_misread(journal, sheet.id):
            return sheet.turn
    return 0


def _refusal(why_not: TooLittleKnown) -> Finding:
    text = f"The curve stays as it is. {why_not.text}"
    return Finding("not_carried", text, {"cause": "too_little_known"}, (CHECK, RECALIBRATE))
