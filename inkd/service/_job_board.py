"""The service's jobs, their workers and their troubles, and how a job ends."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from inkd._findings import VERDICTS, Finding
from inkd.clock import Clock
from inkd.config import Config, Policy
from inkd.runs._operations import OPERATIONS
from inkd.runs._results import result_without_a_run
from inkd.runs.journal.store import Journal
from inkd.runs.locks import Lockable
from inkd.runs.supervision import Step, Wait
from inkd.service._health import HealthMonitor
from inkd.service._others import with_others
from inkd.service._profile_state import ProfileState
from inkd.service.log import EventLog
from inkd.service.notify import Notifier
from inkd.service.sheet_view import SheetView
from inkd.service.store import Job, Level, Store
from inkd.service.timetable import Timetable
from inkd.service.troubles import Trouble
from inkd.service.workers.messages import JobKind, Message
from inkd.service.workers.process import Worker


@dataclass
class RunningWorker:
    """A worker at work. `claim` is the device it was started for, until it has that device's lock.

    `config` is the text that it was started with.
    """

    worker: Worker
    claim: tuple[Lockable, str] | None = None
    step: Step = "computing"
    sheet: str = ""
    request: Message | None = None
    last_word: Message | None = None
    token: str = field(default_factory=secrets.token_hex)
    config: str = ""


class JobBoard:
    config: Config
    policies: dict[str, Policy]
    healths: HealthMonitor
    timetable: Timetable
    notifier: Notifier
    next_checks: dict[str, float | None]
    # Says why an automatic job's next sheet has to wait, if it has.
    hold: Callable[[Job, float], Wait | None]

    def __init__(self, config: Config, clock: Clock) -> None:
        self.clock, self.changed = clock, True
        self.journal, self.store = Journal(config.state_dir / "journal.sqlite"), Store(config.state_dir)
        self.log = EventLog(self.store, clock, config.service.log_format)
        self.jobs = {job.id: job for job in self.store.open_jobs()}
        self.last_ended = {job.profile: job for job in self.store.ended_jobs()}
        self.workers: dict[int, RunningWorker] = {}
        self.troubles: dict[int, Trouble] = {}
        # The profiles whose proof of new aims has just been cancelled.
        self.abandoned_looks: list[str] = []
        self.sheets: dict[str, SheetView] = {}
        self.ink: dict[str, tuple[float, dict[str, Any]]] = {}

    def state_of(self, profile: str) -> ProfileState:
        return self.healths.state_of(profile)

    def jobs_of(self, profile: str) -> list[Job]:
        jobs = [job for job in self.jobs.values() if job.profile == profile]
        return sorted(jobs, key=lambda job: (job.id not in self.workers, not OPERATIONS[job.kind].goes_first))

    def first_job(self, profile: str) -> Job | None:
        """A profile's jobs run one after the other."""
        return next(iter(self.jobs_of(profile)), None)

    def save(self, *jobs: Job, marks: dict[str, Any] | None = None) -> list[Job]:
        saved, self.changed = self.store.save(jobs, marks), True
        for job in saved:
            if job.result is None:
                self.jobs[job.id] = job
            else:
                self.last_ended[job.profile] = job
                del self.jobs[job.id]
        return saved

    def say(self, job: Job, level: Level, text: str) -> None:
        self.log.add(level, text, job.profile, job.id)
        self.changed = True

    def warn(self, text: str) -> None:
        self.log.add("warning", text)
        self.changed = True

    def halt(self, job: Job) -> None:
        self.troubles.pop(job.id, None)
        if running := self.workers.pop(job.id, None):
            running.worker.stop()
        self.changed = True

    def note_ink(self, message: Message) -> None:
        self.ink[message.text], self.changed = (self.clock.now(), message.facts), True

    def end(self, job: Job, facts: dict[str, Any], exit_status: int = 0) -> None:
        verdict = Finding("error" if exit_status else "done", "", {"exit_status": exit_status})
        result = result_without_a_run(verdict)
        result |= facts | {"ended_at": self.clock.now()}
        kinds: list[JobKind] = []
        why_not = ""
        if "run" in result and self.journal.has_run(result["run"]):
            # Before the job ends: the other way round, a crash between the two would hand this verdict to the next.
            self.journal.mark_announced(self.journal.run(result["run"]))
            self.healths.refresh()
            if "drift" in result:
                policy, result = (
                    self.policies[job.profile],
                    with_others(self.config, self.journal, self.healths, result),
                )
                is_clogged, other_aims = self.healths.clog_nearby(policy), self.healths.other_aims(policy)
                kinds, why_not = self.state_of(job.profile).after_check(policy, is_clogged, bool(other_aims))
        queued = [other.kind for other in self.jobs_of(job.profile) if other.id != job.id]
        following = [Job(job.profile, kind, automatic=True) for kind in kinds if kind not in queued]
        self.save(replace(job, wait=None, reminders=(), result=result), *following)
        self.troubles.pop(job.id, None)
        if not result["exit_status"] and job.kind in OPERATIONS:
            OPERATIONS[job.kind].when_told(self.journal, job.profile)
        if job.anew and result.get("cause") == "cancelled" and job.kind not in queued:
            self.abandoned_looks.append(job.profile)

        meaning = VERDICTS[result["findings"][0]["code"]]
        headline = f"{job.kind} {meaning.headline.lower()}"
        self.say(job, "warning" if result["exit_status"] else "notice", f"{headline}: {result['message']}")
        if why_not or following:
            self.say(job, "notice", why_not or f"next, by policy: {', then '.join(each.kind for each in following)}")
        if meaning.is_announced:
            title = f"inkd: {job.profile}: {headline}"
            self.notifier.send(self.config.service.notify, title, result["message"], "success")
