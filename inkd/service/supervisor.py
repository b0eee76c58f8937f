"""Seeing jobs through: starting a worker for each that can go on, and acting on what it says.

Everything here runs on one thread. Other threads post work to it.
"""

import os
import queue
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

from inkd.clock import Clock
from inkd.config import Config, Policy
from inkd.devices import ReportsInk, TakesFiles, load_driver
from inkd.durations import HOUR
from inkd.errors import EXPECTED_ERRORS, DeviceError, explained
from inkd.runs.journal import Journal
from inkd.runs.locks import Lockable, is_free
from inkd.runs.supervision import Step
from inkd.service.log import EventLog
from inkd.service.messages import JobKind, Message, Order, Reply
from inkd.service.notify import Notifier
from inkd.service.process import Launch, Worker
from inkd.service.standing import Standing
from inkd.service.store import Job, Level, Store
from inkd.service.timetable import Timetable

_FIRST_RETRY, _LONGEST_RETRY = 2.0, 900.0
_INK_EVERY = 6 * HOUR
_MOST_COMPUTING = max(os.cpu_count() or 1, 2)
_HEADLINES = {"released": "released", "in_tolerance": "done", "drifted": "done", "cleaned": "done", "failed": "stopped"}


@dataclass
class Stint:
    """A worker at work. `claim` is the device it was started for, until it has that device's lock."""

    worker: Worker
    claim: tuple[Lockable, str] | None = None
    step: Step = "computing"
    sheet: str = ""
    request: Message | None = None
    last_word: Message | None = None
    token: str = field(default_factory=secrets.token_hex)


@dataclass
class Trouble:
    """`retry_at` is by the monotonic clock, since it is real devices that are given time."""

    text: str
    failures: int
    retry_at: float = field(init=False)

    def __post_init__(self) -> None:
        self.retry_at = time.monotonic() + min(_FIRST_RETRY * 2 ** min(self.failures - 1, 20), _LONGEST_RETRY)


class Supervisor:
    def __init__(self, config: Config, clock: Clock, launch: Launch, *, shares_clock: bool = False) -> None:
        self.clock, self._launch, self._shares_clock = clock, launch, shares_clock
        self.journal, self.store = Journal(config.state_dir / "journal.sqlite"), Store(config.state_dir)
        self.log = EventLog(self.store, clock, config.service.log_format)
        self.notifier = Notifier(lambda text: self.post(partial(self.log.add, "warning", text)))
        self.jobs = {job.id: job for job in self.store.open_jobs()}
        self.last_ended = {job.profile: job for job in self.store.ended_jobs()}
        self.stints: dict[int, Stint] = {}
        self.troubles: dict[int, Trouble] = {}
        self.ink: dict[str, tuple[float, dict[str, Any]]] = {}
        self.next_checks: dict[str, float | None] = {}
        self.storage_trouble, self.changed = "", True
        self._inbox: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self.configure(config)

    def configure(self, config: Config) -> None:
        """A worker keeps the configuration that it was started with, until its next wait."""
        self.config, self.policies = config, {name: config.policy(name) for name in config.profile_names}
        self.timetable, self.log.style = Timetable(self.store, config.service), config.service.log_format
        self._inboxes = {
            name: policy.instrument.open()
            for name, policy in self.policies.items()
            if isinstance(load_driver("instruments", policy.instrument.driver), TakesFiles)
        }
        self._standings: dict[str, Standing] = {}
        self._revision, self._ink_due = self.journal.revision(), 0.0
        self.troubles.clear()
        for job in list(self.jobs.values()):
            if job.profile not in self.policies:
                self.halt(job)
                self.end(job, {"status": "failed", "message": "Its profile is no longer in the configuration."}, 2)
            elif job.wait and job.wait.reason in ("quiet", "budget", "readings", "approval"):
                self.jobs[job.id] = replace(job, wait=None)

    def close(self) -> None:
        for job in list(self.jobs.values()):
            self.halt(job)
        self._surviving(self.log.save)
        self.store.close()
        self.journal.close()

    def post(self, work: Callable[[], object]) -> None:
        """Safe from any thread, and from a signal handler."""
        self._inbox.put(work)

    def tick(self, patience: float) -> None:
        """Do what has been posted, waiting that many seconds for some, and then whatever is due."""
        try:
            work = self._inbox.get(timeout=patience)
            while True:
                self._surviving(work)
                work = self._inbox.get_nowait()
        except queue.Empty:
            pass
        self._surviving(self._do_what_is_due)

    def _surviving(self, work: Callable[[], object]) -> None:
        try:
            work()
        except EXPECTED_ERRORS as error:
            if not self.storage_trouble:
                self.log.add("error", str(explained(error)))
            self.changed |= not self.storage_trouble
            self.storage_trouble = self.storage_trouble or str(explained(error))

    def _do_what_is_due(self) -> None:
        if (revision := self.journal.revision()) != self._revision:
            self._standings = {n: s for n, s in self._standings.items() if s.milestone == self.journal.milestone(n)}
            self._revision, self.changed = revision, True
        now = self.clock.now()
        for policy in self.policies.values():
            self._keep_schedule(policy, now)
        for job in list(self.jobs.values()):
            if job.id in self.jobs and self.first_job(job.profile) is job and self._can_go_on(job, now):
                self._start(job)
        if time.monotonic() >= self._ink_due:
            self._ask_for_ink()
        self.log.save()
        if self.storage_trouble:
            self.log.add("notice", "the state folder can be written again")
            self.storage_trouble, self.changed = "", True

    def standing(self, profile: str) -> Standing:
        if profile not in self._standings:
            self._standings[profile] = Standing.read(self.journal, profile)
        return self._standings[profile]

    def jobs_of(self, profile: str) -> list[Job]:
        return [job for job in self.jobs.values() if job.profile == profile]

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

    def halt(self, job: Job) -> None:
        self.troubles.pop(job.id, None)
        if stint := self.stints.pop(job.id, None):
            stint.worker.stop()
        self.changed = True

    def _keep_schedule(self, policy: Policy, now: float) -> None:
        standing = self.standing(policy.name)
        due = self.timetable.next_check(policy, standing.last_seen, now) if standing.terms else None
        self.changed |= self.next_checks.get(policy.name) != due
        self.next_checks[policy.name] = due
        if due is None or due > now:
            return
        mark = self.timetable.serving(policy, due, now)
        if any(job.kind in ("check", "calibrate") for job in self.jobs_of(policy.name)):
            self.save(marks=mark)
        else:
            self.say(self.save(Job(policy.name, "check", automatic=True), marks=mark)[0], "info", "a check is due")

    def _can_go_on(self, job: Job, now: float) -> bool:
        trouble, wait = self.troubles.get(job.id), job.wait
        if job.id in self.stints or job.state == "paused" or (trouble and time.monotonic() < trouble.retry_at):
            return False
        if sum(stint.step == "computing" for stint in self.stints.values()) >= _MOST_COMPUTING:
            return False
        if claim := self._claim(job):
            taken = any(stint.claim == claim for stint in self.stints.values())
            return not taken and is_free(self.config.state_dir, *claim)
        if wait is None or job.state == "cancelling":
            return True
        if wait.reason == "readings":
            return bool(self._inboxes[job.profile].has_file(wait.sheet))
        return wait.until is not None and now >= wait.until

    def _claim(self, job: Job) -> tuple[Lockable, str] | None:
        """Of all that wait for one device only the first is started, or each would start just to wait again."""
        reason = job.wait.reason if job.wait else "printer" if job.run is None else None
        if reason == "profile":
            return reason, job.profile
        if reason in ("printer", "instrument") and job.state == "active":
            return reason, getattr(self.policies[job.profile], reason).name
        return None

    def _start(self, job: Job) -> None:
        if job.cleaning_sent:
            # A cleaning costs ink, and nobody can tell whether one that was cut short went through.
            self.end(job, {"status": "cleaned", "message": "The head cleaning was interrupted, and is not repeated."})
            return
        order = replace(
            self._order(job.kind, job.profile),
            run=job.run,
            automatic=job.automatic,
            fresh=job.fresh,
            ages=job.ages,
            needs_approval=job.automatic and self.policies[job.profile].release == "approval" and not job.approved,
            cancel=job.state == "cancelling",
        )
        worker = self._launch(order, lambda message: self.post(lambda: self._hear(job.id, stint, message)))
        stint = self.stints[job.id] = Stint(worker, self._claim(job))
        self.changed = True

    def _order(self, kind: JobKind | Literal["ink"], subject: str) -> Order:
        path = str(self.config.path.absolute())
        return Order(path, self.config.text, kind, subject, shares_clock=self._shares_clock)

    def _ask_for_ink(self) -> None:
        def hear(message: Message) -> None:
            if message.kind == "ink":
                self.post(partial(self._note_ink, message))

        self._ink_due = time.monotonic() + _INK_EVERY
        for name in self.config.printer_names:
            if isinstance(load_driver("printers", self.config.printer(name).driver), ReportsInk):
                self._launch(self._order("ink", name), hear)

    def _note_ink(self, message: Message) -> None:
        self.ink[message.text], self.changed = (self.clock.now(), message.facts), True

    def _hear(self, number: int, stint: Stint, message: Message) -> None:
        if self.stints.get(number) is not stint:
            return
        job, self.changed = self.jobs[number], True
        try:
            if message.kind == "gone":
                del self.stints[number]
                self._settle(job, stint.last_word, message.text)
            elif message.kind in ("wait", "done", "error"):
                stint.last_word, stint.request = message, None
            else:
                self._follow(job, stint, message)
        except EXPECTED_ERRORS as error:
            # What could not be recorded is safe to do again.
            if self.stints.pop(number, None):
                stint.worker.stop()
            self._in_trouble(job, str(explained(error)))

    def _follow(self, job: Job, stint: Stint, message: Message) -> None:
        if message.kind == "opened":
            if job.run != message.text:
                self.save(replace(job, run=message.text))
            stint.worker.reply(Reply(message.serial))
        elif message.kind == "may-print":
            wait = self.timetable.permit(message.sheet, self.clock.now()) if job.automatic else None
            if job.kind == "clean" and not wait:
                self.save(replace(job, cleaning_sent=True))
            stint.worker.reply(Reply(message.serial, wait=wait))
        elif message.kind == "step":
            if stint.step != "computing":
                self.troubles.pop(job.id, None)
            stint.step, stint.sheet, stint.request = message.step, message.sheet, None
            if message.step != "computing":
                stint.claim = None
                reminders = job.reminders if message.step == "laying" else ()
                if job.wait or job.reminders != reminders:
                    self.save(replace(job, wait=None, reminders=reminders))
        elif message.kind == "ink":
            self._note_ink(message)
        elif message.kind == "note":
            self.say(job, "info", message.text)
        elif message.kind == "settled":
            stint.request = None
        else:
            self.say(job, "notice", f"waiting for you: {message.text}")
            if message.kind == "remind":
                self.save(replace(job, reminders=(*job.reminders, message.text)))
            else:
                stint.request = message

    def _settle(self, job: Job, word: Message | None, how_it_went: str) -> None:
        # A job that is being cancelled must not be kept alive by a device that cannot be reached.
        worth_retrying = job.state != "cancelling"
        if word is None:
            self._in_trouble(job, f"Its worker ended unexpectedly ({how_it_went}). Nothing is lost.")
        elif word.kind == "error" and word.facts["exit_status"] == DeviceError.exit_status and worth_retrying:
            self._in_trouble(job, word.text)
        elif word.kind == "error":
            self.end(job, {"status": "failed", "message": word.text} | word.facts)
        elif word.wait:
            self.save(replace(job, wait=word.wait))
            self.troubles.pop(job.id, None)
            if word.wait != job.wait:
                person = word.wait.reason in ("readings", "approval")
                self.say(job, "notice" if person else "info", "waiting for you: " * person + word.wait.text)
        else:
            self.end(job, word.facts)

    def _in_trouble(self, job: Job, text: str) -> None:
        before = self.troubles.get(job.id)
        self.troubles[job.id] = Trouble(text, before.failures + 1 if before else 1)
        if not before or before.text != text:
            self.say(job, "error", f"{text} The service keeps trying.")

    def end(self, job: Job, facts: dict[str, Any], exit_status: int = 0) -> None:
        result: dict[str, Any] = {"sheets": 0, "patches": 0, "quad": None, "report": None, "exit_status": exit_status}
        result |= facts | {"ended_at": self.clock.now()}
        kinds: list[JobKind] = []
        why_not = ""
        if "run" in result:
            # Before the job ends: the other way round, a crash between the two would hand this verdict to the next.
            self.journal.mark_announced(self.journal.run(result["run"]))
            self._standings.pop(job.profile, None)
            if "drift" in result:
                policy = self.policies[job.profile]
                kinds, why_not = self.standing(job.profile).after_check(policy, self._finds_a_clog_nearby(policy))
        queued = [other.kind for other in self.jobs_of(job.profile) if other.id != job.id]
        following = [Job(job.profile, kind, automatic=True) for kind in kinds if kind not in queued]
        self.save(replace(job, wait=None, reminders=(), result=result), *following)
        self.troubles.pop(job.id, None)

        calm = result["exit_status"] == 0 and result.get("drift", {}).get("state") in (None, "steady", "watch")
        self.say(
            job, "notice" if calm else "warning", f"{job.kind} {_HEADLINES[result['status']]}: {result['message']}"
        )
        if why_not or following:
            self.say(job, "notice", why_not or f"next, by policy: {', then '.join(each.kind for each in following)}")
        if result["status"] in ("released", "cleaned") or (job.kind == "dry-test" and result.get("dry_down")):
            title = f"inkd: {job.profile}: {job.kind} {_HEADLINES[result['status']]}"
            self.notifier.send(self.config.service.notify, title, result["message"], "success")

    def _finds_a_clog_nearby(self, policy: Policy) -> bool:
        neighbours = (p.name for p in self.policies.values() if p.printer.name == policy.printer.name and p != policy)
        return any((check := self.standing(name).check) and check.state == "starved" for name in neighbours)
