"""Correcting a curve for what other papers' sheets show of the printer, with no print of its own."""

from dataclasses import dataclass, replace

import numpy as np

from inkd.config import Profile, Tolerance
from inkd.durations import DAY
from inkd.procedures._background import Background
from inkd.procedures._grounds import Grounds
from inkd.procedures._printer.knowledge import PrinterKnowledge
from inkd.procedures._printer.measuring import flows_as_printed, response_of
from inkd.procedures._printer.records import CarriedOver, CurveResponse, Note, SheetMark
from inkd.procedures._printer.witnesses import common_part, lone_witness
from inkd.procedures.base_curve import method as along_a_base
from inkd.procedures.design._path_choice import on_path, path_of
from inkd.procedures.faults.clogs import SURE_LOSS, SUSPECT_LOSS
from inkd.procedures.records import History, Offer, Release
from inkd.procedures.twin import method as twinned
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.evidence import LIFETIME, age_in_words

# The chance of being out of tolerance that a corrected curve may have; and by how much the service must lower it, for
# a proved curve to be worth giving up.
_MOST_CHANCE, _LEAST_GAIN = 0.4, 0.1
# The loss in one ink that counts as drift for each week, and how far ahead of the others it must be for a clog.
_DRIFT_A_WEEK, _TIMES_THE_OTHERS = 0.01, 1.7
_LEAST_NAMED = 0.02
_DECIMALS = 4


@dataclass(frozen=True)
class TooLittleKnown:
    """Why not, and what would be enough."""

    text: str


@dataclass(frozen=True, eq=False)
class PrinterNow:
    """`curve` is the one in force, `own` its last sheet, and `fault` the turn of the printer's last bad sheet.

    `other_whites` gives by paper the turn of the last sheet that had another white, and was not said to be a new box.
    """

    knowledge: PrinterKnowledge
    curve: CurveResponse
    own: SheetMark
    notes: list[Note]
    fault: int
    now: float
    other_whites: dict[str, int]


def carry_over(profile: Profile, history: History, printer: PrinterNow) -> Release | TooLittleKnown:
    knowledge, curve, proof = printer.knowledge, printer.curve, history.earlier[-1]
    last = knowledge.followed_until(printer.own, curve.channels)
    if too_little := _unseen(profile, printer, last) or _like_a_clog(printer, history.unattended):
        return too_little
    witness = lone_witness(knowledge, printer.own, curve.channels, profile.name)
    if witness and witness.has_seen_all_move:
        return TooLittleKnown(
            f"All inks have moved by {np.expm1(witness.together):+.0%} on {witness.profile}, which that paper could "
            "explain by itself. A check on this paper or on a third one would tell."
        )
    # A third box may be in the tray by now, whose uptake hides a change of the printer.
    if witness and printer.other_whites.get(knowledge.paper_of(witness.profile), 0) > witness.since.turn:
        return TooLittleKnown(
            f"Only {witness.profile} has shown the printer lately, and its paper has not always been the same. "
            "A check on this paper or on a third one would tell."
        )

    profile, last = as_judged(profile, history), knowledge.last_sheet
    twin, changes = (
        twin_of(profile, history.earlier),
        knowledge.change(curve.proof, last, profile.name, as_printed=True),
    )
    unwitnessed = witness.of_printer if witness else 0.0
    flows = {
        ink: round(on_proof + float(changes[ink].mean()) - unwitnessed, _DECIMALS)
        for ink, on_proof in flows_as_printed(twin, proof).items()
        if ink in changes
    }
    offer = _corrected(profile, history, CarriedOver(last.id, last.profile, flows))
    response = response_of(profile, twin, Grounds(proof, offer), curve.proof)
    chance = knowledge.chance_out(response, profile.tolerance, last)
    if chance > _MOST_CHANCE:
        return TooLittleKnown(
            f"The sheets so far leave a chance of {chance:.0%} that the corrected curve would be out of tolerance. "
            "A recalibration prints it and tells."
        )
    if history.unattended and chance > knowledge.chance_out(curve, profile.tolerance, last) - _LEAST_GAIN:
        return TooLittleKnown("A correction would hardly make it surer. A check on this paper would tell.")
    moved = ", ".join(f"{ink} {np.expm1(flow):+.0%}" for ink, flow in flows.items() if abs(flow) >= _LEAST_NAMED)
    message = (
        f"The curve is corrected for the flow up to sheet {last.id} of {last.profile} ({moved or 'hardly changed'}). "
        f"It is carried over, not proved, until a check on this paper passes. The chance that it is within tolerance "
        f"is about {min(round(1 - chance, 1), 0.95):.0%}."
    )
    return Release(proof, offer.basis, message, accepted=offer)


def _corrected(profile: Profile, history: History, carried: CarriedOver) -> Offer:
    """By the twin, whichever method made the curve."""
    certain = {channel: np.full(2, flow) for channel, flow in carried.flows.items()}
    history = replace(history, background=Background(flow_ahead=certain))
    method = along_a_base if profile.base_curve else twinned
    # Another path needs a proof, even if its owner has asked for it since.
    if proved := history.earlier[-1].plan.design:
        profile = on_path(profile, path_of(proved))
    design = method.current_design(profile, history)
    assert design
    curve, basis = method.best_guess(profile, history, design), tuple(sheet.id for sheet in history.earlier)
    return Offer(curve.quad, profile.coated(curve.quad), curve.position, Tolerance(0.0, 0.0), basis, carried)


def _unseen(profile: Profile, printer: PrinterNow, last: SheetMark) -> TooLittleKnown | None:
    """`last` is the latest sheet up to which all the curve's inks have been followed."""
    knowledge, own, any_check = printer.knowledge, printer.own, "A check on any paper of this printer would tell."
    if printer.fault > last.turn:
        return TooLittleKnown(
            "A sheet has shown a fault, and no later one all this curve's inks. Mend it, and check again."
        )
    if not knowledge.sheets_after(printer.curve.proof):
        unconfirmed = " A scan counts only with the kept proof beside it." * bool(profile.check_instrument)
        return TooLittleKnown(f"No sheet has shown the printer since the proof, {own.id}. {any_check}{unconfirmed}")
    on_this_paper = [
        s for s in knowledge.sheets_after(own) if knowledge.paper_of(s.profile) == knowledge.paper_of(own.profile)
    ]
    if any(note.after_turn >= [own, *on_this_paper][-1].turn for note in knowledge.boxes_of(profile.name)):
        return TooLittleKnown("Nothing has been printed on the new box. A check on this paper would tell.")
    for note in printer.notes:
        if note.kind in ("refill", "cleaning") and note.after_turn >= last.turn:
            return TooLittleKnown(f"No sheet has shown all this curve's inks since the {note.kind}. {any_check}")
    if (age := printer.now - last.printed_at) > LIFETIME and last == knowledge.last_sheet:
        return TooLittleKnown(f"{age_in_words(age)} have passed since the printer's last sheet. {any_check}")
    if last == printer.curve.proof or age > LIFETIME:
        unseen = (c for c in printer.curve.channels if knowledge.followed_until(own, [c]) != knowledge.last_sheet)
        text = f"The later sheets do not tell how {', '.join(unseen)} changed since sheet {last.id}."
        return TooLittleKnown(f"{text} A check on this paper would tell.")
    return None


def _like_a_clog(printer: PrinterNow, is_unattended: bool) -> TooLittleKnown | None:
    """One ink has fallen behind that nobody has refilled, by more than a calibration would take for drift."""
    knowledge, own = printer.knowledge, printer.own
    changes = knowledge.changes_since(own.id)
    together = common_part(changes, printer.curve.channels)
    refills = (note for note in printer.notes if note.kind == "refill" and note.after_turn >= own.turn)
    unexplained = set(printer.curve.channels) & changes.keys() - {c for note in refills for c in note.channels}
    losses = {channel: float(-np.expm1(changes[channel].mean() - together)) for channel in sorted(unexplained)}
    if not losses:
        return None
    weeks = (knowledge.last_sheet.printed_at - own.printed_at) / (7 * DAY)
    limit = (SUSPECT_LOSS if is_unattended else SURE_LOSS) + _DRIFT_A_WEEK * max(weeks, 0.0)
    weakest = max(losses, key=losses.__getitem__)
    others = [abs(loss) for loss in losses.values() if loss <= limit]
    if losses[weakest] <= max(limit, _TIMES_THE_OTHERS * max(others, default=0.0)):
        return None
    return TooLittleKnown(
        f"Channel {weakest} has lost about {losses[weakest]:.0%} of its ink, which may be a clog. Run a nozzle check. "
        "If it was refilled, note that."
    )
