"""The status that the page and the terminal show, as plain data. Times are seconds since the Unix epoch."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal
from weakref import WeakKeyDictionary

from pydantic import BaseModel

from inkd import __version__
from inkd._findings import VERDICTS, Finding, Mood
from inkd.colour._surface import Lines
from inkd.config import Policy, Tolerance
from inkd.config._stored_settings import Setup
from inkd.config.profile import slug
from inkd.procedures.drift.assessment import State
from inkd.procedures.verdicts._remarks import Remarks
from inkd.runs._operations import JOBS, OPERATIONS
from inkd.runs._operations.definition import Situation
from inkd.runs._results import ListedNote, ShownFinding, listed_note, listed_run, shown
from inkd.runs.journal.store import SheetRecord
from inkd.runs.outcome import Status as RunStatus
from inkd.runs.supervision import Reason, Step
from inkd.service._health import ABOUT_THE_PRESENT
from inkd.service._links import report_link
from inkd.service._profile_state import Health, ProfileState, can_be_cleaned
from inkd.service.needs import Need, all_needs
from inkd.service.store import Event, Job
from inkd.service.supervisor import Supervisor
from inkd.service.workers.messages import JobKind


class JobStatus(BaseModel):
    """`result` is what `--json` prints, once the job has ended."""

    id: int
    profile: str
    kind: JobKind
    automatic: bool
    run: str | None
    step: Step | Reason | Literal["queued", "paused", "cancelling", "trouble", "ended"]
    text: str
    sheet: str | None = None
    until: float | None = None
    takes_upload: bool = False
    result: dict[str, Any] | None = None
    approved: bool = False
    title: str = ""


class Check(BaseModel):
    """`measured` and `trend` are the worst ΔL* and Δb*: on the sheet, and with the noise averaged out."""

    run: str
    at: float
    state: State
    measured: tuple[float, float | None] | None
    trend: tuple[float, float | None] | None


class Term(BaseModel):
    """A curve is `withdrawn` as proved if later sheets show that its proof may have been luck.

    One that was `carried` over `awaits_proof` until a check has found it in tolerance.
    """

    version: int
    since: float
    download: str
    accepted: bool = False
    withdrawn: bool = False
    carried: bool = False
    awaits_proof: bool = False


class EndedRun(BaseModel):
    id: str
    kind: str
    status: RunStatus | Literal["cancelled"]
    ended_at: float
    message: str
    report: str | None
    title: str = ""
    headline: str = ""
    findings: list[ShownFinding] = []


class EvidenceStatus(BaseModel):
    """The latest sheet through the curve in force. `until` is when the health that it shows becomes unknown."""

    sheet: str
    printed_at: float | None
    until: float | None
    remarks: Remarks | None


class JobFinding(BaseModel):
    """What the profile's last job found, if that is nothing that its health could say."""

    kind: JobKind
    ended_at: float
    message: str
    title: str = ""
    findings: list[ShownFinding] = []


class _Button(BaseModel):
    """Starts a job by posting its `order`."""

    label: str
    purpose: str
    question: str
    order: dict[str, Any]


class ProfileStatus(BaseModel):
    """`curves` is each time that one came into force, the present one first. `lines` are the last sheet's."""

    name: str
    id: str
    printer: str
    instrument: str
    tolerance: Tolerance
    health: Health
    message: str
    lost_at: float | None
    next_check: float | None
    can_clean: bool
    jobs: list[JobStatus]
    curves: list[Term]
    checks: list[Check]
    runs: list[EndedRun]
    evidence: EvidenceStatus | None = None
    check_instrument: str | None = None
    finding: JobFinding | None = None
    headline: str = ""
    mood: Mood = "soft"
    findings: list[ShownFinding] = []
    buttons: list[_Button] = []
    notes: list[ListedNote] = []
    channels: tuple[str, ...] = ()
    paper_name: str = ""
    lines: Lines | None = None


class PrinterStatus(BaseModel):
    """`flows` has each channel's flow at each of the `flow_times`, next to that at the first.

    `next_paper` is the profile that the printer's `next_check` would take as things stand.
    """

    name: str
    ink: dict[str, int | None]
    ink_read_at: float | None
    flow_times: list[float] = []
    flows: dict[str, list[float]] = {}
    notes: list[ListedNote] = []
    next_check: float | None = None
    next_paper: str | None = None
    is_away: bool = False
    has_plain_paper: bool = False
    next_keep_alive: float | None = None
    clog: str | None = None


class Status(BaseModel):
    """`speed` is how much faster than real time `now` runs.

    `config_revision` changes with the configuration's file, which `config_is_edited` until the service has taken it.
    That file is in the `folder`.
    """

    version: str = __version__
    now: float
    speed: float = 1.0
    problem: str | None
    quiet_until: float | None
    sheets_today: int
    daily_sheets: int
    needs: list[Need]
    profiles: list[ProfileStatus]
    printers: list[PrinterStatus]
    events: list[Event]
    config_revision: str = ""
    config_is_edited: bool = False
    folder: str = ""


_NOTES_SHOWN = 30
# Years of checks are most of a status, and seldom change.
_checks_shown: WeakKeyDictionary[ProfileState, list[Check]] = WeakKeyDictionary()
# Shared, since a set of its own would be most of each check's memory.
_FIELDS_OF_A_CHECK = set(Check.model_fields)


def take_status(supervisor: Supervisor) -> Status:
    now, config = supervisor.clock.now(), supervisor.config
    return Status(
        now=now,
        problem=supervisor.storage_trouble or supervisor.own_trouble or None,
        quiet_until=supervisor.timetable.quiet_until(now),
        sheets_today=len(supervisor.timetable.sheets_today(now)),
        daily_sheets=config.service.daily_sheets,
        needs=all_needs(supervisor),
        profiles=[_profile(supervisor, policy) for policy in supervisor.policies.values()],
        printers=[_printer(supervisor, name, now) for name in config.printer_names],
        events=list(supervisor.log.recent),
        folder=str(config.path.absolute().parent),
    )


def in_doubt(status: Status, problem: str) -> Status:
    """For when no new status can be taken: the old one must not go on saying that all is well."""
    verdict = Finding("unknown", "Not known lately: the service cannot read its records.")
    unknown = _health([verdict], None) | {"message": verdict.text}
    profiles = [p.model_copy(update=unknown) if p.health in ("steady", "watch") else p for p in status.profiles]
    return status.model_copy(update={"problem": problem, "profiles": profiles})


def job_status(supervisor: Supervisor, job: Job) -> JobStatus:
    keys = ("id", "profile", "kind", "automatic", "run", "result", "approved")
    facts: dict[str, Any] = {key: getattr(job, key) for key in keys} | {"title": JOBS[job.kind].title}
    running, trouble, wait = supervisor.workers.get(job.id), supervisor.troubles.get(job.id), job.wait
    if job.result is not None:
        return JobStatus(**facts, step="ended", text=job.result["message"])
    if job.state != "active":
        return JobStatus(**facts, step=job.state, text=job.state)
    if running and running.step != "computing":
        text = (
            f"{running.step.replace('laying', 'laying down')} sheet {running.sheet}" if running.sheet else "under way"
        )
        reading = running.step == "reading"
        return JobStatus(**facts, step=running.step, text=text, sheet=running.sheet or None, takes_upload=reading)
    if trouble:
        return JobStatus(**facts, step="trouble", text=trouble.text, takes_upload=job.run is not None)
    if running:
        return JobStatus(**facts, step="computing", text="computing")
    if wait:
        text = {"drying": f"sheet {wait.sheet} is drying", "approval": "waiting for approval"}.get(
            wait.reason, wait.text
        )
        text = f"waiting for the readings of sheet {wait.sheet}" if wait.reason == "readings" else text
        text = f"make a contact print of film {wait.sheet}, and let it dry" if wait.is_film else text
        if supervisor.journal.hand_printing.request_for(wait.sheet):
            text = f"waiting for sheet {wait.sheet} to be printed"
        upload = wait.reason in ("readings", "instrument")
        return JobStatus(
            **facts, step=wait.reason, text=text, sheet=wait.sheet or None, until=wait.until, takes_upload=upload
        )
    return JobStatus(**facts, step="queued", text="waiting for its turn")


def _printer(supervisor: Supervisor, name: str, now: float) -> PrinterStatus:
    care, state = supervisor.care, supervisor.healths.state_of_printer(name)
    read_at, ink = supervisor.ink.get(name, (None, {}))
    due = care.next_checks.get(name)
    paper = care.paper_to_check(name, max(due, now)) if due else None
    runs = (supervisor.state_of(policy.name).calibration for policy in supervisor.healths.policies_on(name))
    order = next((Setup(run.setup).channels for run in runs if run), ())
    boxes = {note for news in state.news.values() for note in news.notes if note.kind == "box"}
    notes = sorted((*state.notes, *boxes), key=lambda note: note.at)
    return PrinterStatus(
        name=name,
        ink=ink,
        ink_read_at=read_at,
        flow_times=[sheet.printed_at for sheet in state.sheets],
        flows={channel: state.flows[channel] for channel in (*order, *state.flows) if channel in state.flows},
        notes=list(map(listed_note, notes[-_NOTES_SHOWN:])),
        next_check=due,
        next_paper=paper.name if paper else None,
        is_away=care.is_away(name),
        has_plain_paper=care.has_plain_paper(name),
        next_keep_alive=care.next_keep_alive.get(name),
        clog=(", ".join(state.clog.channels) or "a channel") if state.clog else None,
    )


def _profile(supervisor: Supervisor, policy: Policy) -> ProfileStatus:
    name, state = policy.name, supervisor.state_of(policy.name)
    found, evidence = supervisor.healths.diagnose(policy), None
    if found.evidence and state.last_run and (outcome := state.last_run.outcome):
        remarks = outcome.remarks and _as_they_stand(outcome.remarks, outcome.findings, found.findings)
        evidence = EvidenceStatus(
            sheet=found.evidence.sheet, printed_at=found.evidence.printed_at, until=found.until, remarks=remarks
        )
    news = supervisor.healths.news_of(policy)
    now = supervisor.healths.situation(policy)
    downloads = f"/api/profiles/{slug(name)}/curves"
    runs = (listed_run(run, now, report_link(supervisor.config.state_dir, name, run)) for run in state.runs)
    return ProfileStatus(
        name=name,
        id=slug(name),
        printer=policy.printer.name,
        paper_name=policy.paper_name,
        instrument=policy.instrument.name,
        check_instrument=policy.check_instrument.name if policy.check_instrument else None,
        tolerance=policy.tolerance.at_least(state.accepted_within),
        **_health(found.findings, now),
        buttons=list(_buttons(policy, now)),
        message=found.message,
        evidence=evidence,
        finding=_finding(supervisor.last_ended.get(name)),
        lost_at=state.check.lost_at if state.check and found.run and not found.objection else None,
        next_check=supervisor.next_checks.get(name),
        can_clean=can_be_cleaned(policy),
        jobs=[job_status(supervisor, job) for job in supervisor.jobs_of(name)],
        curves=[
            Term(
                version=t.version,
                since=t.since,
                download=f"{downloads}/{t.version}",
                accepted=t.version in state.accepted,
                withdrawn=bool(news.withdrawn) and t.version == state.terms[0].version,
                carried=t.version in state.carried,
                awaits_proof=t.version in state.awaiting_proof,
            )
            for t in state.terms
        ],
        checks=_checks(state),
        lines=_lines_on(state.last_sheet),
        notes=list(map(listed_note, news.notes[-_NOTES_SHOWN:])),
        channels=Setup(state.calibration.setup).channels if state.calibration else (),
        runs=list(map(EndedRun.model_validate, runs)),
    )


def _lines_on(sheet: SheetRecord | None) -> Lines | None:
    inspection = sheet.readings[-1].inspection if sheet and sheet.readings else None
    shown = [each for each in inspection.surface.lines if each.crop] if inspection and inspection.surface else []
    return max(shown, key=lambda each: each.depth, default=None)


def _as_they_stand(remarks: Remarks, then: Sequence[Finding], now: Sequence[Finding]) -> Remarks:
    """A suspect instrument is in the health's own message."""
    gone = {str(each) for each in then if each.code in (*ABOUT_THE_PRESENT, "instrument_suspect")}
    present = (str(each) for each in now if each.code in ABOUT_THE_PRESENT)
    return replace(remarks, warnings=(*(each for each in remarks.warnings if each not in gone), *present))


def _health(findings: Sequence[Finding], now: Situation | None) -> dict[str, Any]:
    meaning = findings[0].meaning
    # As a run's verdict it says what happened, and as a health how things are.
    headline = VERDICTS["steady"].headline if findings[0].code == "released" else meaning.headline
    return {"health": meaning.health, "headline": headline, "mood": meaning.mood, "findings": shown(findings, now)}


def _buttons(policy: Policy, now: Situation) -> Iterator[_Button]:
    names = {"profile": policy.name, "printer": policy.printer.name}
    names["check_instrument"] = policy.check_instrument.name if policy.check_instrument else ""
    for operation in sorted(JOBS.values(), key=lambda operation: not operation.judges_the_curve):
        for each in () if operation.refusal(now) else operation.buttons:
            if each.when(now):
                purpose, question = each.purpose.format_map(names), each.question.format_map(names)
                order = {"kind": operation.name, **each.options}
                yield _Button(label=each.label, purpose=purpose, question=question, order=order)


def _finding(last: Job | None) -> JobFinding | None:
    if not (last and (result := last.result)) or (operation := OPERATIONS[result.get("kind", last.kind)]).shows_health:
        return None
    has_found_a_fault = result.get("dry_down") or (operation.tests_the_print_path and "run" in result)
    if operation.speaks_for_the_curve or (result["exit_status"] and not has_found_a_fault):
        return None
    told = {"message": result["message"], "findings": [each for each in result.get("findings", ()) if "help" in each]}
    return JobFinding(kind=last.kind, title=operation.title, ended_at=result["ended_at"], **told)


def _checks(state: ProfileState) -> list[Check]:
    if state not in _checks_shown:
        _checks_shown[state] = [
            Check.model_construct(
                _FIELDS_OF_A_CHECK, run=run, at=c.at, state=c.state, measured=c.measured, trend=c.trend
            )
            for run, c in state.checks
        ]
    return _checks_shown[state]
