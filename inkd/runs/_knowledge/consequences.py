"""What a printer's sheets mean for the curves that they were not printed through, as findings."""

from collections.abc import Iterator

from inkd._actions import OWN_AIMS, RECALIBRATE, RESCAN
from inkd._findings import Finding
from inkd.config import Profile, Tolerance
from inkd.config._stored_settings import Goals
from inkd.procedures._printer.knowledge import Implication
from inkd.procedures._printer.records import CurveResponse
from inkd.runs._knowledge.standing import carried_over, knowledge_of, responses_on
from inkd.runs.journal.store import Journal


def last_sheet_of(journal: Journal, profile: str) -> str:
    """The latest check of the curve in force, or else the sheet that it was carried over from, or its proof."""
    curve = journal.in_force(profile)
    assert curve and curve.basis
    checks = [run for run, check in journal.checks(profile, 1) if check.since == curve.since]
    if checks:
        return journal.printers.last_sheet_of(checks[0])
    return carried.sheet if (carried := carried_over(journal, curve)) else curve.basis[-1]


def implication_in_words(found: Implication, *, is_sure: bool) -> str:
    errors = f"ΔL* {found.lightness:.1f}" + f" and {found.tone:.1f} in tone" * (found.tone > found.lightness)
    how_far = f"which puts this curve at about {errors}" if is_sure else "which may put this curve out of tolerance"
    return f"{flow_shown(found)}, {how_far}"


def flow_shown(found: Implication) -> str:
    return f"sheet {found.sheet.id} of {found.sheet.profile} shows that {found.flow_in_words}"


def withdrawal(
    journal: Journal, printer: str, curve: CurveResponse, tolerance: Tolerance, judging: str = ""
) -> tuple[Finding, ...]:
    """If the curve's proof may have been luck.

    Leaving sudden sheets out would hide a printer's worst wander. What unconfirmed scans show may be the scanner's.
    """
    knowledge = knowledge_of(journal, printer, judging=judging, is_strict=True, with_sudden=True)
    if (chance := knowledge.chance_of_luck(curve, tolerance)) is None:
        return ()
    text = (
        f"The curve no longer counts as proved. Later sheets differ so much that sheet {curve.proof.id} may have "
        "passed by luck, unless the printer has changed since."
    )
    return (Finding("proof_withdrawn", text, {"proof": curve.proof.id, "chance": chance}, (RECALIBRATE,)),)


def other_aims(journal: Journal, profile: Profile) -> tuple[Finding, ...]:
    """If the configuration asks for another look than the curve in force was made for."""
    if not (curve := journal.in_force(profile.name)):
        return ()
    if not (keys := Goals(profile.goals).other_aims(Goals(journal.run(curve.run).goals))):
        return ()
    text = (
        f"Curve v{curve.version} was made for other aims than the configuration has now ({', '.join(keys)}). "
        "Checks still judge it by its own."
    )
    return (Finding("other_aims", text, {"keys": keys, "version": curve.version}, (RECALIBRATE, OWN_AIMS)),)


def instrument_suspect(instrument: str, proof: str) -> Finding:
    text = f"The printer may not be to blame: {instrument} is a suspect too, since its own scale may have changed."
    return Finding("instrument_suspect", text, {"proof": proof}, (RESCAN,))


def on_the_printers_curves(journal: Journal, profile: Profile, check: str) -> Iterator[Finding]:
    """At the end of a run. `check` is its sheet, if it is a check that shows the printer."""
    curves, in_doubt = responses_on(journal, profile.printer.name), []
    if not (check or curves.keys() - {profile.name}):
        return
    knowledge = knowledge_of(journal, profile.printer.name, judging=check)
    for name, curve in curves.items():
        released = journal.in_force(name)
        assert released
        offer = journal.accepted_offer(released.run)
        tolerance = Tolerance(*Goals(journal.run(released.run).goals).keys["tolerance"])
        if name != profile.name:
            tolerance = tolerance.at_least(offer.tolerance if offer else None)
            if (found := knowledge.implication(curve, last_sheet_of(journal, name), tolerance)) and found.is_in_doubt:
                in_doubt.append(name)
        elif check and not offer:
            yield from withdrawal(journal, profile.printer.name, curve, profile.tolerance, check)
    if in_doubt:
        text = f"The printer's flow seems to have changed, which may put {' and '.join(in_doubt)} out of tolerance."
        yield Finding("other_papers", text, {"profiles": in_doubt})
