"""A run's verdict, from what it came to. Also for the outcomes that were stored before they had findings."""

from dataclasses import asdict, replace
from typing import cast

from inkd._findings import Finding
from inkd.procedures.drift.assessment import Assessment
from inkd.procedures.records import Fault
from inkd.runs.outcome import Outcome, Status


def with_verdict(
    outcome: Outcome, check: Assessment | None, *, is_calibration: bool, fault: Fault | None = None
) -> Outcome:
    """The outcome with its verdict as the first finding, and the status that follows from that.

    `fault` is that for which the run has stopped.
    """
    facts = {
        "cause": outcome.cause,
        "sheet": outcome.sheet,
        "out_of_tolerance": outcome.status == "drifted",
        "channels": list(check.channels if check else fault.channels if fault else ()),
        "has_lines": bool(fault and fault.lines),
        "step": check and check.step,
        "carried_from": outcome.offer and outcome.offer.carried and outcome.offer.carried.sheet,
        "tolerance": outcome.offer and outcome.offer.needs_accepting and asdict(outcome.offer.tolerance),
    }
    code = check.state if check else _code_of(outcome, is_calibration)
    verdict = Finding(code, outcome.message, {name: fact for name, fact in facts.items() if fact})
    return replace(outcome, status=cast(Status, verdict.meaning.status), findings=(verdict, *outcome.findings))


def _code_of(outcome: Outcome, is_calibration: bool) -> str:
    if outcome.status == "released" and outcome.offer and not outcome.offer.is_centred:
        return "carried" if outcome.offer.carried else "accepted"
    if outcome.status == "released":
        return "released"
    if outcome.cause == "cancelled":
        return "cancelled"
    if outcome.dry_down:
        return "not_dry" if outcome.cause else "dry"
    if outcome.status != "failed":
        return "passed"
    if not is_calibration:
        return "failed"
    return "offer" if outcome.offer else "resumable" if outcome.resumable else "stopped"
