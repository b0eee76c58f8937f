"""Findings in the form that `--json`, the API and the page get. Every result and listing is made here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, TypedDict

from inkd._actions import Action
from inkd._findings import VERDICTS, Finding, Mood
from inkd._manual import address_of
from inkd.runs._operations import OPERATIONS
from inkd.runs._operations.definition import Situation

if TYPE_CHECKING:
    from inkd.procedures._printer.records import Note
    from inkd.runs.journal.store import Run


@dataclass(frozen=True)
class ShownFinding:
    """A finding with its remedy in its `text`, and with only those `actions` that are open to its profile.

    `help` is the address of its entry in the manual.
    """

    code: str
    level: str
    text: str
    facts: dict[str, Any]
    actions: tuple[Action, ...]
    help: str


class Result(TypedDict):
    """All that follows from a verdict."""

    status: str
    exit_status: int
    headline: str
    mood: Mood
    cause: str | None
    findings: list[dict[str, Any]]


class RunResult(Result):
    run: str
    kind: str
    title: str
    ended_at: float
    message: str
    sheets: int
    worst_lightness: float | None
    worst_tone: float | None


class ListedRun(RunResult):
    """A run as a history lists it. `drift` is the verdict of a check."""

    id: str
    drift: str | None
    report: str | None


@dataclass(frozen=True)
class ListedNote:
    """What a person has said that they did. `text` has all of it in words."""

    kind: str
    at: float
    title: str
    text: str
    channels: tuple[str, ...]
    lot: str


def listed_note(note: Note) -> ListedNote:
    return ListedNote(note.kind, note.at, note.title, str(note), note.channels, note.lot)


def shown(findings: Iterable[Finding], now: Situation | None) -> list[ShownFinding]:
    return [
        ShownFinding(each.code, each.level, str(each), each.facts, _open_to(now, each), address_of(each.topic))
        for each in findings
    ]


def _open_to(now: Situation | None, finding: Finding) -> tuple[Action, ...]:
    if now is None:
        return finding.actions
    possible = (each for each in finding.actions if not any(OPERATIONS[kind].refusal(now) for kind in each.jobs))
    return tuple(action.for_profile(now.profile.name) for action in possible)


def actions_in(findings: Iterable[Mapping[str, Any]]) -> list[Action]:
    """Of findings as JSON has them, each answer once."""
    actions = {each["answer"]: each for finding in findings for each in finding["actions"]}
    return [Action(**each | {"jobs": tuple(each["jobs"])}) for each in actions.values()]


def result_of(findings: Sequence[Finding], now: Situation | None) -> Result:
    meaning = findings[0].meaning
    return Result(
        status=meaning.status,
        exit_status=meaning.exit_status,
        headline=meaning.headline,
        mood=meaning.mood,
        cause=findings[0].facts.get("cause"),
        findings=list(map(asdict, shown(findings, now))),
    )


def result_of_run(run: Run, now: Situation) -> RunResult:
    outcome = run.outcome
    assert outcome
    return {
        **result_of(outcome.findings, now),
        "run": run.id,
        "kind": run.kind,
        "title": OPERATIONS[run.kind].title,
        "ended_at": outcome.ended_at,
        "message": outcome.message,
        "sheets": outcome.sheets,
        "worst_lightness": outcome.worst_lightness,
        "worst_tone": outcome.worst_tone,
    }


def listed_run(run: Run, now: Situation, report: str | None) -> ListedRun:
    """A command has only four statuses to end with, but a list can tell a cancelled run from one that failed."""
    result = result_of_run(run, now)
    verdict = result["findings"][0]["code"]
    if verdict == "cancelled":
        result["status"] = verdict
    is_a_check = OPERATIONS[run.kind].judges_the_curve and VERDICTS[verdict].health
    return {**result, "id": run.id, "drift": verdict if is_a_check else None, "report": report}


def result_without_a_run(verdict: Finding, now: Situation | None = None) -> dict[str, Any]:
    return {
        "sheets": 0,
        "patches": 0,
        "proved": False,
        "quad": None,
        "report": None,
        "message": str(verdict),
        **result_of([verdict], now),
    }
