"""Seeing jobs through: starting a worker for each that can go on, and acting on what it says.

Everything here runs on one thread. Other threads post work to it.
"""

import os
import queue
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from inkd.clock import Clock
from inkd.config import Config, Policy
from inkd.devices import ReportsInk, TakesFiles, load_driver
from inkd.durations import HOUR
from inkd.errors import EXPECTED_ERRORS, explained
from inkd.runs.dating import set_wet_files_aside
from inkd.runs.journal.store import Journal
from inkd.runs.journal.timekeeping import ClockChanges
from inkd.runs.locks import Lockable, is_free
from inkd.service.health import Healths
from inkd.service.log import EventLog
from inkd.service.notify import Notifier
from inkd.service.sheet_view import SheetView
from inkd.service.standing import Standing
from inkd.service.store import Job, Level, Store
from inkd.service.timetable import Timetable
from inkd.service.troubles import Trouble, keep_traceback, require_writable, written_places
from inkd.service.workers.hearing import Hearing, Stint
from inkd.service.workers.messages import JobKind, Message, Order
from inkd.service.workers.process import Launch

__all__ = ["Stint", "Supervisor", "Trouble"]

# In seconds. A clock that cannot count its uptime is taken to have been set if it goes back this far.
_SET_BACK = 60.0
_INK_EVERY = 6 * HOUR
_MOST_COMPUTING = max(os.cpu_count() or 1, 2)
_HEADLINES = {"released": "released", "failed": "stopped"}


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
        self.sheets: dict[str, SheetView] = {}
        self.ink: dict[str, tuple[float, dict[str, Any]]] = {}
        self.next_checks: dict[str, float | None] = {}
        self.storage_trouble, self.own_trouble, self.changed = "", "", True
        self._inbox: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._clock_changes: ClockChanges | None = None
        self._last_now = clock.now()
        self._hearing, self._last_traceback = Hearing(self), ""
        self._held_up_at: dict[str, int] = {}
        self.policies: dict[str, Policy] = {}
        self.configure(config)
        # The clock may have been set while the service was down.
        self._wake("drying")

    def configure(self, config: Config) -> None:
        """A worker keeps the configuration that it was started with, but neither prints nor releases by it."""
        before, policies = self.policies, {name: config.policy(name) for name in config.profile_names}
        inboxes = {
            device.name: device.open()
            for policy in policies.values()
            for device in policy.instruments
            if isinstance(load_driver("instruments", device.driver), TakesFiles)
        }
        self.healths = self._healths_for(config)
        self.config, self.policies, self._inboxes, self._places = config, policies, inboxes, written_places(config)
        self.timetable, self.log.style = Timetable(self.store, config.service), config.service.log_format
        self._revision, self._ink_due = -1, 0.0
        self.troubles.clear()
        self._wake("quiet", "budget", "readings", "approval")
        for job in list(self.jobs.values()):
            if job.profile not in policies:
                self.halt(job)
                self.end(job, {"status": "failed", "message": "Its profile is no longer in the configuration."}, 2)
                continue
            is_at_instrument = job.id in self.stints and self.stints[job.id].step in ("laying", "reading")
            if is_at_instrument and before[job.profile].instruments != policies[job.profile].instruments:
                self.halt(job)
                self.jobs[job.id] = replace(job, wait=None)

    def _healths_for(self, config: Config) -> Healths:
        def tell(profile: str, news: str) -> None:
            self.log.add("warning", news, profile)

        return Healths(config, self.journal, self.clock, tell, shares_clock=self._shares_clock)

    def _wake(self, *reasons: str) -> None:
        """Have the workers of jobs that wait for these reasons look again."""
        for job in self.jobs.values():
            if job.wait and job.wait.reason in reasons:
                self.jobs[job.id] = replace(job, wait=None)

    def close(self) -> None:
        for job in list(self.jobs.values()):
            self.halt(job)
        self.surviving(self.log.save)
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
                self.surviving(work)
                work = self._inbox.get_nowait()
        except queue.Empty:
            pass
        self.surviving(self._do_what_is_due)

    def surviving(self, work: Callable[[], object]) -> bool:
        """Returns whether it went well. No error of any one piece of work may end the service."""
        try:
            work()
            return True
        except EXPECTED_ERRORS as error:
            if not self.storage_trouble:
                self.log.add("error", str(explained(error)))
            self.changed |= not self.storage_trouble
            self.storage_trouble = self.storage_trouble or str(explained(error))
        except Exception as error:
            self.own_trouble, self.changed = f"inkd has met a fault of its own ({error!r}).", True
            if (details := traceback.format_exc()) != self._last_traceback:
                self._last_traceback = details
                where = keep_traceback(self.config.state_dir, details)
                self.log.add("error", f"{self.own_trouble} {where}", traceback=details)
        return False

    def _do_what_is_due(self) -> None:
        require_writable(self._places)
        self.store.reopen_if_replaced(self.jobs.values())
        self._follow_journal()
        now = self._follow_clock()
        for policy in self.policies.values():
            self._keep_schedule(policy, now)
        for job in list(self.jobs.values()):
            if job.id in self.jobs and self.first_job(job.profile) is job:
                self._look_after(job, now)
        if time.monotonic() >= self._ink_due:
            self._ask_for_ink()
        self.log.save()
        if self.storage_trouble:
            self.log.add("notice", "the state folder can be written again")
        if self.storage_trouble or self.own_trouble:
            self.storage_trouble, self.own_trouble, self.changed = "", "", True

    def _follow_journal(self) -> None:
        """Commands change it too, and people delete and restore it."""
        if (old := self.journal).is_replaced():
            for job in self.jobs.values():
                self.halt(job)
            self.journal = Journal(self.config.state_dir / "journal.sqlite")
            old.close()
            self.healths, self._revision, self._clock_changes = self._healths_for(self.config), -1, None
            self.log.add("warning", "journal.sqlite has been deleted or replaced, and is opened again")
        if (revision := self.journal.revision()) == self._revision:
            return
        self.healths.refresh()
        self._revision, self.changed = revision, True
        for job in self.jobs.values():
            if job.wait and job.wait.reason in ("drying", "readings", "approval") and not self._still_waits(job):
                self.jobs[job.id] = replace(job, wait=None, reminders=())

    def _still_waits(self, job: Job) -> bool:
        if job.id in self.stints:
            return True
        return bool(job.run and job.wait and self.journal.stands_at(job.run, job.wait.sheet))

    def _follow_clock(self) -> float:
        changes, now = self.journal.clock.watch(self.clock), self.clock.now()
        if (self._clock_changes and changes != self._clock_changes) or now < self._last_now - _SET_BACK:
            self.log.add("warning", "the clock has been set; drying times and the age of each sheet allow for that")
            self._wake("drying", "quiet", "budget", "approval")
            self.changed = True
        # Also at the first look, which may itself find that the clock was set while the service was down.
        if changes != self._clock_changes or now < self._last_now - _SET_BACK:
            self.healths.refresh()
            self.changed = True
        self._clock_changes, self._last_now = changes, now
        return now

    def _look_after(self, job: Job, now: float) -> None:
        try:
            wait = job.wait if job.kind != "dry-test" and job.id not in self.stints else None
            if wait and (request := set_wet_files_aside(self._inbox_for(job), wait, now)):
                self.say(job, "notice", f"waiting for you: {request}")
                (job,) = self.save(replace(job, reminders=(request,)))
            if self._can_go_on(job, now):
                self._start(job)
        except EXPECTED_ERRORS:
            raise
        except Exception as error:
            # A driver's fault must not hold up the other profiles.
            self._hearing.crashed(job, repr(error), traceback.format_exc())

    def standing(self, profile: str) -> Standing:
        return self.healths.standing(profile)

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
        if any(job.kind in ("check", "calibrate") for job in self.jobs_of(policy.name)):
            # It stays due: that job may be paused, or may come to nothing.
            self._held_up_at.setdefault(policy.name, standing.last_place)
            return
        has_new_sheet = standing.last_place != self._held_up_at.pop(policy.name, standing.last_place)
        mark = self.timetable.serving(policy, due, now)
        if has_new_sheet and self.healths.diagnose(policy).health != "unknown":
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
            return (inbox := self._inbox_for(job)) is None or inbox.has_file(wait.sheet)
        return wait.until is not None and now >= wait.until

    def _claim(self, job: Job) -> tuple[Lockable, str] | None:
        """Of all that wait for one device only the first is started, or each would start just to wait again."""
        reason = job.wait.reason if job.wait else "printer" if job.run is None else None
        if reason == "profile":
            return reason, job.profile
        if reason in ("printer", "instrument") and job.state == "active":
            return reason, (job.wait and job.wait.instrument) or getattr(self.policies[job.profile], reason).name
        return None

    def _inbox_for(self, job: Job) -> TakesFiles | None:
        inbox: TakesFiles | None = self._inboxes.get(
            (job.wait and job.wait.instrument) or self.policies[job.profile].instrument.name
        )
        return inbox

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
            anew=job.anew,
            ages=job.ages,
            cancel=job.state == "cancelling",
        )
        worker = self._launch(order, lambda message: self.post(lambda: self._hearing.hear(job.id, stint, message)))
        stint = self.stints[job.id] = Stint(worker, self._claim(job), config=self.config.text)
        self.changed = True

    def _order(self, kind: JobKind | Literal["ink"], subject: str) -> Order:
        path = str(self.config.path.absolute())
        return Order(path, self.config.text, kind, subject, shares_clock=self._shares_clock)

    def _ask_for_ink(self) -> None:
        def hear(message: Message) -> None:
            if message.kind == "ink":
                self.post(partial(self.note_ink, message))

        self._ink_due = time.monotonic() + _INK_EVERY
        for name in self.config.printer_names:
            if isinstance(load_driver("printers", self.config.printer(name).driver), ReportsInk):
                self._launch(self._order("ink", name), hear)

    def note_ink(self, message: Message) -> None:
        self.ink[message.text], self.changed = (self.clock.now(), message.facts), True

    def end(self, job: Job, facts: dict[str, Any], exit_status: int = 0) -> None:
        result: dict[str, Any] = {"sheets": 0, "patches": 0, "quad": None, "report": None, "exit_status": exit_status}
        result |= facts | {"ended_at": self.clock.now()}
        kinds: list[JobKind] = []
        why_not = ""
        if "run" in result and self.journal.has_run(result["run"]):
            # Before the job ends: the other way round, a crash between the two would hand this verdict to the next.
            self.journal.mark_announced(self.journal.run(result["run"]))
            self.healths.refresh()
            if "drift" in result:
                policy = self.policies[job.profile]
                kinds, why_not = self.standing(job.profile).after_check(policy, self.healths.clog_nearby(policy))
        queued = [other.kind for other in self.jobs_of(job.profile) if other.id != job.id]
        following = [Job(job.profile, kind, automatic=True) for kind in kinds if kind not in queued]
        self.save(replace(job, wait=None, reminders=(), result=result), *following)
        self.troubles.pop(job.id, None)

        calm = result["exit_status"] == 0 and result.get("drift", {}).get("state") in (None, "steady", "watch")
        headline = f"{job.kind} {_HEADLINES.get(result['status'], 'done')}"
        self.say(job, "notice" if calm else "warning", f"{headline}: {result['message']}")
        if why_not or following:
            self.say(job, "notice", why_not or f"next, by policy: {', then '.join(each.kind for each in following)}")
        if result["status"] in ("released", "cleaned") or (job.kind == "dry-test" and result.get("dry_down")):
            title = f"inkd: {job.profile}: {headline}"
            self.notifier.send(self.config.service.notify, title, result["message"], "success")
