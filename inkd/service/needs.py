"""What needs a person now, and what each of its buttons does."""

import hashlib
from collections.abc import Iterator
from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from inkd._actions import CLEAN_ONLY, NOZZLE_CHECK, NOZZLES_CLEAR, Action
from inkd.config import Policy
from inkd.config.profile import slug
from inkd.devices import ANY_TEXT, HandsOver, load_driver
from inkd.runs._operations import OPERATIONS
from inkd.runs._results import actions_in
from inkd.runs.supervision import Wait
from inkd.service._health import Diagnosis
from inkd.service._links import report_link, report_url
from inkd.service._profile_state import can_be_cleaned
from inkd.service.store import Job
from inkd.service.supervisor import Supervisor

_LABELS = {
    "": "Done, go on",
    "whole": "It came out whole",
    "again": "Do it again",
    "back": "Back one patch",
    "teach": "Teach the jig anew",
    "read": "Read it as it lies",
    "keep": "Keep it",
    "clog": "It is clogged",
    "spot": "Read it patch by patch",
    "ignore": "Go on regardless",
}


class Choice(BaseModel):
    answer: str
    label: str


class Need(BaseModel):
    """The `id` changes with the request, so that a late answer cannot be taken for an answer to the next.

    The first choice is the usual one. With `takes_upload`, a measurement file answers it too; with `takes_text`,
    whatever is typed, which is for the sheet's `patch` of that number. A `download` is the file that it is about.
    """

    id: str
    kind: Literal["question", "request", "approval", "trouble", "concern"]
    profile: str
    profile_id: str
    job: int | None
    text: str
    choices: list[Choice]
    takes_upload: bool = False
    report: str | None = None
    topic: str
    takes_text: bool = False
    patch: int | None = None
    download: str | None = None


def all_needs(supervisor: Supervisor) -> list[Need]:
    """Those that hold up a run come first."""
    needs = [need for policy in supervisor.policies.values() for need in _needs(supervisor, policy)]
    needs += filter(None, (_to_install(supervisor, policy) for policy in supervisor.policies.values()))
    return sorted(needs, key=lambda need: need.kind == "concern")


def _need(kind: str, profile: str, job: Job | None, text: str, topic: str, serial: object = "", **labels: str) -> Need:
    """One notification is sent per `topic`, so that a sheet's fourteen strips do not send fourteen."""
    topic = f"{slug(profile)} {job.id if job else ''} {kind} {topic}"
    return Need.model_validate(
        {
            "id": hashlib.sha256(f"{topic} {serial} {text}".encode()).hexdigest()[:12],
            "kind": kind,
            "profile": profile,
            "profile_id": slug(profile),
            "job": job.id if job else None,
            "text": text,
            "choices": [{"answer": answer, "label": label} for answer, label in labels.items()],
            "topic": topic,
        }
    )


def _needs(supervisor: Supervisor, policy: Policy) -> Iterator[Need]:
    job = supervisor.first_job(policy.name)
    if job and job.state == "active" and (need := _of_job(supervisor, job)):
        yield need
        return
    if look := _look_at_the_nozzles(supervisor, policy):
        yield look
        return
    concern = _in_the_way(supervisor, policy, job) if job else _concern(supervisor, policy)
    if concern and supervisor.store.mark(f"dismissed {policy.name}") != concern.id:
        yield concern


def _to_install(supervisor: Supervisor, policy: Policy) -> Need | None:
    """inkd cannot put a curve into a RIP that it only hands sheets to."""
    name, state = policy.name, supervisor.state_of(policy.name)
    if not (state.terms and isinstance(load_driver("printers", policy.printer.driver), HandsOver)):
        return None
    version = state.terms[0].version
    text = f"Curve v{version} is in force. Install it in your RIP, and print with it from now on."
    need = _need("concern", name, None, text, f"install {state.term}", installed="It is installed")
    if supervisor.store.mark(f"installed {name}") == need.id:
        return None
    return need.model_copy(update={"download": f"/api/profiles/{slug(name)}/curves/{version}"})


def _look_at_the_nozzles(supervisor: Supervisor, policy: Policy) -> Need | None:
    """It is the printer's request, and goes by its first profile."""
    printer = policy.printer.name
    since = supervisor.care.idle_since.get(printer)
    if since is None or supervisor.healths.policies_on(printer)[0].name != policy.name:
        return None
    day = f"{datetime.fromtimestamp(since, supervisor.config.service.zone):%d %b %Y}"
    text = (
        f"inkd has printed nothing on {printer} since {day}. Before a check takes good paper, print a nozzle check on "
        "plain paper, and look for gaps in its lines."
    )
    actions = (NOZZLE_CHECK, NOZZLES_CLEAR, CLEAN_ONLY) if can_be_cleaned(policy) else (NOZZLES_CLEAR,)
    return _need("concern", policy.name, None, text, f"idle {since}", **{each.answer: each.label for each in actions})


def _is_in_hand(supervisor: Supervisor, policy: Policy, found: Diagnosis) -> bool:
    """Whether the printer's own care will answer this, or has put it off."""
    care, printer = supervisor.care, policy.printer.name
    cause, is_old = supervisor.healths.cause_of(policy, found), found.objection and found.objection.ground == "old"
    if is_old and (care.is_away(printer) or printer in care.idle_since):
        return True
    will_be_carried = policy.on_drift == "carry-over" and found.findings[0].code == "moved"
    return (will_be_carried or cause in ("old", "refill", "doubt")) and care.is_finding_out(printer)


def _in_the_way(supervisor: Supervisor, policy: Policy, job: Job) -> Need | None:
    """While nothing is known of the printer, a job that is not finding out."""
    is_paused = job.state == "paused"
    if not (is_paused or OPERATIONS[job.kind].reads_wet_sheets):
        return None
    if (found := supervisor.healths.diagnose(policy)).objection:
        text = f"{found.message} Checks wait for the {job.kind}" + (", which is paused." if is_paused else ".")
    elif is_paused and not supervisor.state_of(policy.name).terms:
        text = f"The {OPERATIONS[job.kind].title.lower()} is paused, and this paper has no curve yet."
    else:
        return None
    labels = {"resume": "Resume it"} if is_paused else {}
    return _need("concern", policy.name, job, text, found.run, **labels, cancel="Cancel it", dismiss="Dismiss")


def _of_job(supervisor: Supervisor, job: Job) -> Need | None:
    running, trouble, wait = supervisor.workers.get(job.id), supervisor.troubles.get(job.id), job.wait
    if running and (request := running.request):
        topic, serial = f"{running.sheet} {running.step}", f"{running.token} {request.serial}"
        labels = {choice: _LABELS.get(choice, choice.capitalize()) for choice in request.choices if choice != ANY_TEXT}
        kind = "question" if request.kind == "ask" else "request"
        need = _need(kind, job.profile, job, request.text, topic, serial, **labels)
        takes_text, shown = ANY_TEXT in request.choices, supervisor.sheets.get(job.profile)
        patch = shown.next[0] if takes_text and shown and shown.next else None
        return need.model_copy(
            update={"takes_upload": running.step == "reading", "takes_text": takes_text, "patch": patch}
        )
    if trouble:
        return _need("trouble", job.profile, job, trouble.text, trouble.text, resume="Try again now", cancel="Cancel")
    if wait and wait.reason == "approval" and job.run:
        text, label = wait.text, "Release it"
        if has_lapsed(supervisor, job):
            text, label = f"sheet {wait.sheet} is too old to release the new curve on", "Print a new proof"
        topic = f"{wait.sheet} {label}"
        need = _need("approval", job.profile, job, text, topic, approve=label, cancel="Keep the old one")
        return need.model_copy(update={"report": report_url(job.profile, job.run)})
    if wait and (request_to_print := supervisor.journal.hand_printing.request_for(wait.sheet)):
        return _to_print(job, wait, request_to_print)
    if wait and wait.reason == "readings":
        text = "; then ".join([*job.reminders, wait.text])
        return _need("request", job.profile, job, text, f"{wait.sheet} reading").model_copy(
            update={"takes_upload": True}
        )
    if wait and wait.reason == "instrument" and (refused := _to_read_again(supervisor, job)):
        return refused
    if job.reminders:
        return _need("request", job.profile, job, "; then ".join(job.reminders), job.reminders[0], done="Done")
    return None


def _to_read_again(supervisor: Supervisor, job: Job) -> Need | None:
    """A reading was refused, and the instrument is not free to ask for another."""
    journal = supervisor.journal
    sheets = journal.sheet_ids(journal.run(job.run)) if job.run and journal.has_run(job.run) else []
    readings = journal.sheet(sheets[-1]).readings if sheets else ()
    if not (readings and (inspection := readings[-1].inspection) and (fault := inspection.fault)):
        return None
    text = (
        f"The reading of sheet {sheets[-1]} was refused: {fault.finding}. {fault.remedy} "
        "Upload a new one, or wait until the instrument is free."
    )
    need = _need("request", job.profile, job, text, f"{sheets[-1]} refused {len(readings)}")
    return need.model_copy(update={"takes_upload": True})


def _to_print(job: Job, wait: Wait, request: str) -> Need:
    """It stands until a person answers, or the sheet's readings come."""
    takes_upload = wait.reason == "readings"
    text = "; then ".join([request, *job.reminders, *[wait.text] * takes_upload])
    labels = {"done": "Done"} | ({} if wait.reason == "drying" else {"dry": "It is printed and dry already"})
    topic = f"{wait.sheet} reading" if takes_upload else request
    return _need("request", job.profile, job, text, topic, **labels).model_copy(update={"takes_upload": takes_upload})


def _concern(supervisor: Supervisor, policy: Policy) -> Need | None:
    name, last = policy.name, supervisor.last_ended.get(policy.name)
    state, found = supervisor.state_of(name), supervisor.healths.diagnose(policy)
    if last and last.result and last.result["exit_status"] and "run" not in last.result:
        overtaken = state.terms and state.last_seen > last.result["ended_at"]
        # Where the service could not carry a correction over, the paper's health has the request.
        is_told_otherwise = last.automatic and OPERATIONS[last.kind].speaks_for_the_curve
        if (
            last.state != "cancelling"
            and last.result.get("cause") != "cancelled"
            and not (overtaken or is_told_otherwise)
        ):
            text = f"The {OPERATIONS[last.kind].title.lower()} could not be made. {last.result['message']}"
            return _need(
                "concern", name, None, text, str(last.id), **_labels(actions_in(last.result.get("findings", ())))
            )
    if not (actions := supervisor.healths.answers_to(found, policy)):
        return None
    if _is_in_hand(supervisor, policy, found) or supervisor.healths.is_left_to_another(policy, found):
        return None
    need = _need("concern", name, None, found.concern, f"{found.run} {found.health}", **_labels(actions))
    report = None if found.health == "unknown" else _report_of(supervisor, name, found.run)
    return need.model_copy(update={"report": report})


def _report_of(supervisor: Supervisor, profile: str, run: str) -> str | None:
    journal = supervisor.journal
    return report_link(supervisor.config.state_dir, profile, journal.run(run)) if journal.has_run(run) else None


def _labels(actions: list[Action]) -> dict[str, str]:
    return {action.answer: action.label for action in actions if action.is_a_button} | {"dismiss": "Dismiss"}


def has_lapsed(supervisor: Supervisor, job: Job) -> bool:
    """Of a job that waits for approval. Only for the words: the engine asks for itself."""
    return bool(job.wait and job.wait.lapses_at and supervisor.healths.now(job.profile) > job.wait.lapses_at)
