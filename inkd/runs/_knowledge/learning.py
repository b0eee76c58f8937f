"""Filing what each sheet shows under its printer. It may be repeated, and catches up on an older journal."""

from dataclasses import replace

from inkd.config import Profile
from inkd.config._stored_settings import Setup
from inkd.procedures._grounds import Grounds
from inkd.procedures._printer.flow_patches import flows_of_patches
from inkd.procedures._printer.measuring import flow_across_papers, flow_between, response_of
from inkd.procedures._printer.records import FlowReading, SheetMark
from inkd.procedures.base_curve.look import with_look
from inkd.procedures.records import MeasuredSheet
from inkd.procedures.twin.fit import teaching_a_twin, twin_of
from inkd.runs._knowledge.background import nearest_paper
from inkd.runs._knowledge.earlier import as_it_was
from inkd.runs._operations import OPERATIONS
from inkd.runs.journal._printers import RecentSheet
from inkd.runs.journal.store import Journal, Run
from inkd.runs.recall import recall


def learn(journal: Journal, profile: Profile) -> None:
    """Of the profile's printer, on all its papers."""
    printers = journal.printers
    printers.name_papers(profile.neighbours.papers)
    for name, run in printers.releases_in_force(profile.printer.name).items():
        if not printers.has_response(run):
            _add_response(journal, profile, name)
    for sheet in printers.recent_sheets(profile.printer.name):
        if not sheet.is_measured and journal.has_read(sheet.id):
            printers.add_flow(sheet.id, _flow_on(journal, profile, sheet))


def _add_response(journal: Journal, like: Profile, name: str) -> None:
    curve = journal.in_force(name)
    if not (curve and curve.basis):
        return
    sheets = [journal.sheet(sheet).measured() for sheet in curve.basis]
    profile = as_it_was(journal, like, name, journal.run(curve.run), sheets)
    grounds = Grounds(sheets[-1], journal.accepted_offer(curve.run))
    mark = replace(journal.printers.mark_of(sheets[-1].id), profile=name)
    response = response_of(with_look(profile, sheets), twin_of(profile, sheets), grounds, mark)
    journal.printers.add_response(curve.run, response)


def _flow_on(journal: Journal, like: Profile, recent: RecentSheet) -> FlowReading | None:
    run, sheet = journal.run(recent.run), journal.sheet(recent.id).measured()
    # A run that was taken back from a file no longer says what it built on, nor in which order sheets came.
    if not OPERATIONS[run.kind].shows_health or run.predates_restore:
        return None
    # In a negative's print, the darkroom's variation would pass for the printer's.
    if sheet.fault or sheet.was_stretched or sheet.is_burnt or sheet.inspection.is_mirrored:
        return None
    known = recall(journal, replace(like, name=recent.profile), run)[0].trusted()
    before = teaching_a_twin(known[: [each.id for each in known].index(sheet.id)])
    profile, mark = (
        as_it_was(journal, like, recent.profile, run, [*before, sheet]),
        journal.printers.mark_of(sheet.id),
    )
    if not before:
        return _flow_on_a_first_sheet(journal, profile, run, sheet, mark)
    earlier = next(each for each in reversed(before) if each.plan.kind != "check")
    if sheet.reader.differs_from(earlier.reader):
        return None
    twin = twin_of(profile, before if sheet.plan.kind == "check" else known)
    reading = flow_between(twin, earlier, sheet, (journal.printers.mark_of(earlier.id), mark))
    beside = (
        flows_of_patches(twin, sheet, journal.sheet(reference).measured(), (journal.printers.mark_of(reference), mark))
        for reference in sorted({each.reference for each in sheet.plan.flow_patches})
        if journal.has_read(reference)
    )
    return replace(reading, beside=tuple(filter(None, beside)))


def _flow_on_a_first_sheet(
    journal: Journal, profile: Profile, run: Run, sheet: MeasuredSheet, mark: SheetMark
) -> FlowReading | None:
    """Next to the curve that a start from nothing is to replace, or else to another paper."""
    place = journal.place_of(sheet.id)
    older = (term for term in journal.terms(profile.name) if term.basis and journal.place_of(term.basis[-1]) < place)
    if (curve := next(older, None)) and not Setup(run.setup).changes_since(Setup(journal.run(curve.run).setup)):
        sheets = [journal.sheet(each).measured() for each in curve.basis]
        if sheet.reader.differs_from(sheets[-1].reader):
            return None
        marks = journal.printers.mark_of(sheets[-1].id), mark
        return flow_between(twin_of(profile, sheets), sheets[-1], sheet, marks)
    other = nearest_paper(journal, profile) if sheet.plan.kind in ("probe", "separation") else None
    if not other or other[0].turn >= mark.turn:
        return None
    return flow_across_papers(profile, twin_of(profile, [sheet]), other[1], (other[0], mark))
