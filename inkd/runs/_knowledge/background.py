"""Giving a run what is known of its printer, paper and instrument from outside it."""

from dataclasses import dataclass, replace

from inkd.arrays import FloatArray
from inkd.config import Profile
from inkd.procedures._background import InkDemand
from inkd.procedures._printer.clogs import starved_by_patches
from inkd.procedures._printer.knowledge import PrinterKnowledge
from inkd.procedures._printer.measuring import labels_of
from inkd.procedures._printer.records import CarriedOver, Note, SheetMark
from inkd.procedures._printer.witnesses import lone_witness
from inkd.procedures.drift.assessment import CHECKS_REMEMBERED
from inkd.procedures.records import History
from inkd.runs._knowledge.standing import carried_over, is_misread, is_new_box, knowledge_of, responses_on
from inkd.runs._operations import OPERATIONS
from inkd.runs.journal.store import Journal, Run


@dataclass(frozen=True, eq=False)
class _GoodSheet:
    id: str
    turn: int
    white: FloatArray


def nearest_paper(journal: Journal, profile: Profile) -> tuple[SheetMark, InkDemand] | None:
    """Of the printer's curves with the same inks, the latest on the same finish; as it was at its proof."""
    labels, found = labels_of(profile), []
    for name, curve in responses_on(journal, profile.printer.name).items():
        # An ink that is only described as black is matte black on one finish, and photo black on the other.
        alike = [ink for ink in labels if curve.finish == profile.finish or profile.inks[ink].kind != "black"]
        amounts = {ink: each for ink, each in curve.log_amounts.items() if ink in alike}
        is_same_set = all(labels.get(ink, label) == label for ink, label in curve.labels.items())
        if is_same_set and len(amounts) > 1:
            found.append((curve.proof, InkDemand(name, curve.finish == profile.finish, amounts)))
    return max(reversed(found), key=lambda each: each[1].is_same_finish, default=None)


def with_background(journal: Journal, profile: Profile, run: Run, history: History, sheet: str) -> History:
    """For judging that `sheet`, whether or not the history has it yet."""
    if not OPERATIONS[run.kind].shows_health:
        return history
    before = replace(history, sheets=tuple(each for each in history.sheets if each.id != sheet))
    turn, seen = journal.printers.turn_of(sheet), _good_sheets(journal, profile, run, before)
    notes = [note for note in journal.printers.notes(profile.printer.name, profile.name) if note.after_turn < turn]
    if not seen:
        other = _other_paper_now(journal, profile)
        return replace(history, background=replace(history.background, other_paper=other, is_fresh=run.fresh))

    opened = max((note.after_turn for note in notes if note.kind == "box"), default=-1)
    from_this_box = [each for each in seen if each.turn > opened]
    refills = (note for note in notes if note.kind == "refill" and note.after_turn >= seen[-1].turn)
    knowledge, curve = knowledge_of(journal, profile.printer.name, is_strict=True), journal.in_force(profile.name)
    carried = carried_over(journal, curve) if curve and curve.basis == run.earlier else None
    background = replace(
        history.background,
        whites=((from_this_box or seen)[0].white, seen[-1].white),
        is_new_box=not from_this_box,
        is_paper_in_doubt=_is_paper_in_doubt(journal, profile),
        refilled=tuple(channel for note in refills for channel in note.channels),
        flow_changes={} if before.has_seen_the_printer else _flow_changes(run, knowledge, seen, carried),
    )
    if sheet in (each.id for each in history.sheets):
        own = knowledge.remembered(seen[-1].id)
        witness = own and lone_witness(knowledge, own, list(profile.inks_used), profile.name)
        background = replace(background, has_moved_elsewhere=bool(witness and witness.has_seen_all_move))
        if reading := journal.printers.flow_on(sheet):
            background = replace(background, starved=starved_by_patches(reading, knowledge, background.refilled))
        knowledge = knowledge_of(journal, profile.printer.name, judging=sheet)
        carried_from = carried.sheet if carried else ""
        notes = [note for note in notes if note.after_turn >= journal.printers.turn_of(carried_from)]
        steps_at = (*knowledge.steps_at(profile.name, carried_from), *_changed_at(journal, notes, seen, sheet))
        background = replace(background, steps_at=steps_at, wander=knowledge.wander)
    return replace(history, background=background)


def _flow_changes(
    run: Run, knowledge: PrinterKnowledge, seen: list[_GoodSheet], carried: CarriedOver | None
) -> dict[str, float]:
    """Those that neither the sheet's prediction nor the curve's last check allows for."""
    flows, is_checked = carried.flows if carried else {}, len(seen) > 1
    # The checks of a curve that was carried over are predicted with its flows, and a calibration's sheets without.
    if OPERATIONS[run.kind].judges_the_curve:
        return knowledge.moved_since(seen[-1].id, seen[0].id, less={} if is_checked else flows)
    moved = knowledge.moved_since(seen[-1].id, seen[0].id)
    return moved | {ink: flow + moved.get(ink, 0.0) for ink, flow in flows.items() if is_checked}


def _good_sheets(journal: Journal, profile: Profile, run: Run, history: History) -> list[_GoodSheet]:
    """Oldest first: the proof that the run builds on, the good checks of its curve, and the run's own."""
    printers, own = journal.printers, (each for each in history.sheets if not each.fault)
    seen = {
        each.id: _GoodSheet(each.id, printers.turn_of(each.id), each.steps.paper)
        for each in (*history.earlier[-1:], *history.checks, *own)
    }
    if (curve := journal.in_force(profile.name)) and run.earlier and curve.basis == run.earlier:
        for check_run, check in journal.checks(profile.name, CHECKS_REMEMBERED):
            sheet = printers.last_sheet_of(check_run)
            if check.since != curve.since or check.change is None:
                continue
            if is_misread(journal, sheet, showed_steady=check.state == "steady"):
                continue
            turn = printers.turn_of(sheet)
            if check.shows_the_printer or (check.state == "paper" and is_new_box(journal, profile.name, turn)):
                seen.setdefault(sheet, _GoodSheet(sheet, turn, history.earlier[-1].steps.paper + check.change[0]))
    return sorted(seen.values(), key=lambda each: each.turn)


def _is_paper_in_doubt(journal: Journal, profile: Profile) -> bool:
    curve = journal.in_force(profile.name)
    return any(
        curve
        and check.since == curve.since
        and check.state == "paper"
        and not is_new_box(journal, profile.name, journal.printers.turn_of(journal.printers.last_sheet_of(run)))
        for run, check in journal.checks(profile.name, 1)
    )


def _changed_at(journal: Journal, notes: list[Note], seen: list[_GoodSheet], sheet: str) -> list[float]:
    """When the first sheet after each refill and each new box was printed."""
    sheets = [*((each.turn, each.id) for each in seen), (journal.printers.turn_of(sheet), sheet)]
    changes = (note for note in notes if note.kind in ("refill", "box") and note.after_turn >= seen[0].turn)
    firsts = {next(name for turn, name in sheets if turn > note.after_turn) for note in changes}
    return [journal.sheet(name).printed_at or 0.0 for name in firsts]


def _other_paper_now(journal: Journal, profile: Profile) -> InkDemand | None:
    if not (nearest := nearest_paper(journal, profile)):
        return None
    proof, other = nearest
    moved = knowledge_of(journal, profile.printer.name, is_strict=True).moved_since(proof.id)
    return replace(other, log_amounts={ink: each - moved.get(ink, 0.0) for ink, each in other.log_amounts.items()})
