"""What a run's first sheet is planned from, besides the paper's own sheets."""

from dataclasses import replace

from inkd.config import Profile
from inkd.config._stored_settings import Setup
from inkd.procedures._printer.flow_patches import has_printed
from inkd.procedures._printer.records import FlowPatches
from inkd.procedures._printer.witnesses import lone_witness
from inkd.procedures.drift.assessment import MOST_LOOKS
from inkd.procedures.records import History, MeasuredSheet
from inkd.procedures.verdicts.evidence import Reader
from inkd.runs._knowledge.standing import carried_over, is_misread, knowledge_of
from inkd.runs.journal.store import Journal

# As a share of a channel's flow. A proof of the curve as it is does as well for less.
_LEAST_CHANGE = 0.025


def with_flow_ahead(journal: Journal, profile: Profile, history: History) -> History:
    """For a calibration that has printed nothing yet. Its proof is the second witness of what one paper has shown."""
    if history.sheets or not history.earlier or profile.target.negative:
        return history
    knowledge = knowledge_of(journal, profile.printer.name, is_strict=True)
    own = knowledge.remembered(*(sheet.id for sheet in reversed(history.trusted())))
    if not (own and (later := knowledge.sheets_after(own))):
        return history
    curve = journal.in_force(profile.name)
    # Its own checks are in the history, unless there was a reason to leave them out.
    if later[-1].profile == profile.name and not (curve and carried_over(journal, curve)):
        return history
    changes = knowledge.change(own, later[-1], profile.name)
    witness = lone_witness(knowledge, own, list(changes), profile.name)
    if witness and all(note.after_turn < witness.since.turn for note in knowledge.boxes_of(witness.profile)):
        changes = {channel: draws + witness.together - witness.of_printer for channel, draws in changes.items()}
    if all(abs(changes[ink].mean()) < _LEAST_CHANGE for ink in profile.inks_used if ink in changes):
        return history
    return replace(history, background=replace(history.background, flow_ahead=changes, flow_as_of=later[-1].id))


def comparable_patches(journal: Journal, profile: Profile, first: MeasuredSheet) -> tuple[FlowPatches, ...]:
    """Those of the paper's `first` sheet or of its latest checks, each naming the sheet that had them first."""
    found = [] if profile.check_instrument else [(first, True)]
    for run, check in journal.checks(profile.name, MOST_LOOKS) if profile.neighbours.channels else ():
        if journal.run(run).earlier[:1] == (first.id,):
            sheet = journal.sheet(journal.printers.last_sheet_of(run)).measured()
            if bool(sheet.taught_by) == bool(profile.check_instrument):
                found.append((sheet, check.shows_the_printer))
    patches: dict[str, FlowPatches] = {}
    for sheet, is_sound in found:
        for each in sheet.plan.flow_patches:
            reference = each.reference or (sheet.id if is_sound and has_printed(sheet, each) else "")
            if reference and not is_misread(journal, reference):
                patches.setdefault(each.channel, replace(each, reference=reference))
    return tuple(each for each in patches.values() if len(each.amounts) > 1)


def sheets_of_another_look(journal: Journal, profile: Profile) -> tuple[str, tuple[str, ...]]:
    """The latest profile on this paper whose sheets hold for this one too, and those sheets; or nothing."""
    mine, found = Setup(profile.setup), []
    for name in profile.neighbours.looks_beside(profile.name):
        if not ((curve := journal.in_force(name)) and curve.basis):
            continue
        theirs, proof = Setup(journal.run(curve.run).setup), journal.sheet(curve.basis[-1])
        has_all_inks = all(theirs.keys["inks"].get(channel) == ink for channel, ink in mine.keys["inks"].items())
        can_leave_out_inks = profile.method == "twin" and not profile.base_curve and not profile.target.negative
        differences = set(mine.differences(theirs)) - ({"inks"} if has_all_inks and can_leave_out_inks else set())
        if not differences and not proof.reader.differs_from(Reader(profile.instrument.name)):
            found.append((journal.place_of(proof.sheet.id), name, curve.basis))
    return max(found)[1:] if found else ("", ())
