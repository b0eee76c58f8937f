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

from inkd._findings import finding_of
from inkd.clock import Clock
from inkd.config import Config, Policy
from inkd.devices import ReportsInk, TakesFiles, load_driver
from inkd.durations import HOUR
from inkd.errors import EXPECTED_ERRORS, InputError, explained
from inkd.runs._operations import OPERATIONS
from inkd.runs._results import result_without_a_run
from inkd.runs.dating import set_wet_files_aside
from inkd.runs.journal.store import Journal
from inkd.runs.journal.timekeeping import ClockChanges
from inkd.runs.locks import Lockable, is_free
from inkd.service._health import HealthMonitor
from inkd.service._job_board import JobBoard, RunningWorker
from inkd.service._printer_care import PrinterCare
from inkd.service.notify import Notifier
from inkd.service.store import Job
from inkd.service.timetable import Timetable
from inkd.service.troubles import keep_traceback, require_writable, written_places
from inkd.service.workers._message_handler import MessageHandler
from inkd.service.workers.messages import JobKind, Message, Order
from inkd.service.workers.process import Launch

# In seconds. A clock that cannot count its uptime is taken to have been set if it goes back this far.
_SET_BACK = 60.0
_INK_EVERY = 6 * HOUR
_MOST_COMPUTING = max(os.cpu_count() or 1, 2)


class Supervisor(JobBoard):
    def __init__(self, config: Config, clock: Clock, launch: Launch, *, shares_clock: bool = False) -> None:
        super().__init__(config, clock)
        self._launch, self._shares_clock = launch, shares_clock
        self.notifier = Notifier(lambda text: self.post(partial(self.log.add, "warning", text)))
        self.next_checks: dict[str, float | None] = {}
        self.storage_trouble, self.own_trouble = "", ""
        self._inbox: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._clock_changes: ClockChanges | None = None
        self._last_now = clock.now()
        self._messages, self._last_traceback = MessageHandler(self), ""
        self._held_up_at: dict[str, int] = {}
        self._terms_seen: dict[str, int] = {}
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
        self.care = PrinterCare(self)
        self.hold = self.care.hold
        self.troubles.clear()
        self._wake("quiet", "budget", "readings", "approval")
        for job in list(self.jobs.values()):
            if job.profile not in policies:
                self.halt(job)
                self.end(
                    job, result_without_a_run(finding_of(InputError("Its profile is no longer in the configuration.")))
                )
                continue
            is_at_instrument = job.id in self.workers and self.workers[job.id].step in ("laying", "reading")
            if is_at_instrument and before[job.profile].instruments != policies[job.profile].instruments:
                self.halt(job)
                self.jobs[job.id] = replace(job, wait=None)

    def _healths_for(self, config: Config) -> HealthMonitor:
        def tell(profile: str, news: str) -> None:
            self.log.add("warning", news, profile)

        return HealthMonitor(config, self.journal, self.clock, tell, shares_clock=self._shares_clock)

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
                self.surviving(self._reopen_journal)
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
        self.care.keep_schedules(now)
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

    def _reopen_journal(self) -> None:
        """People delete and restore it."""
        if (old := self.journal).is_replaced():
            for job in self.jobs.values():
                self.halt(job)
            self.journal = Journal(self.config.state_dir / "journal.sqlite")
            old.close()
            self.healths, self._revision, self._clock_changes = self._healths_for(self.config), -1, None
            self.log.add("warning", "journal.sqlite has been deleted or replaced, and is opened again")

    def _follow_journal(self) -> None:
        """Commands change it too."""
        self._reopen_journal()
        if (revision := self.journal.revision()) == self._revision:
            return
        self.healths.refresh()
        self._revision, self.changed = revision, True
        self._log_rollbacks()
        for job in self.jobs.values():
            if (
                job.wait
                and job.wait.reason in ("drying", "readings", "approval", "hands")
                and not self._still_waits(job)
            ):
                self.jobs[job.id] = replace(job, wait=None, reminders=())

    def _log_rollbacks(self) -> None:
        """They are made by other processes: a page's, or a command's."""
        for name in self.policies:
            state = self.state_of(name)
            is_new = state.term > self._terms_seen.get(name, state.term)
            self._terms_seen[name] = state.term
            if is_new and state.terms[0].since != state.terms[0].released_at:
                self.log.add("notice", f"rolled back: curve v{state.terms[0].version} is in force", name)

    def _still_waits(self, job: Job) -> bool:
        if job.id in self.workers:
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
            wait = job.wait if not OPERATIONS[job.kind].reads_wet_sheets and job.id not in self.workers else None
            if wait and (request := set_wet_files_aside(self._inbox_for(job), wait, now)):
                self.say(job, "notice", f"waiting for you: {request}")
                (job,) = self.save(replace(job, reminders=(request,)))
            if self._can_go_on(job, now):
                self._start(job)
        except EXPECTED_ERRORS:
            raise
        except Exception as error:
            # A driver's fault must not hold up the other profiles.
            self._messages.crashed(job, repr(error), traceback.format_exc())

    def _keep_schedule(self, policy: Policy, now: float) -> None:
        state = self.state_of(policy.name)
        due = self.timetable.next_check(policy, state.last_seen, now) if state.terms else None
        self.changed |= self.next_checks.get(policy.name) != due
        self.next_checks[policy.name] = due
        if due is None or due > now or self.care.puts_off_checks(policy, now):
            return
        if any(OPERATIONS[job.kind].shows_health for job in self.jobs_of(policy.name)):
            # It stays due: that job may be paused, or may come to nothing.
            self._held_up_at.setdefault(policy.name, state.last_place)
            return
        has_new_sheet = state.last_place != self._held_up_at.pop(policy.name, state.last_place)
        mark = self.timetable.serving(policy, due, now)
        if has_new_sheet and self.healths.diagnose(policy).health != "unknown":
            self.save(marks=mark)
        else:
            self.say(self.save(Job(policy.name, "check", automatic=True), marks=mark)[0], "info", "a check is due")

    def _can_go_on(self, job: Job, now: float) -> bool:
        trouble, wait = self.troubles.get(job.id), job.wait
        if job.id in self.workers or job.state == "paused" or (trouble and time.monotonic() < trouble.retry_at):
            return False
        if sum(running.step == "computing" for running in self.workers.values()) >= _MOST_COMPUTING:
            return False
        is_held = wait and wait.reason == "nozzles" and job.automatic and job.state == "active"
        if is_held and self.care.hold(job, now) == wait:
            return False
        if claim := self._claim(job):
            taken = any(running.claim == claim for running in self.workers.values())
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
        if reason == "nozzles":
            # Started together, each would find that no other sheet is on its way to show the nozzles.
            reason = "printer"
        if reason in ("printer", "instrument") and job.state == "active":
            return reason, (job.wait and job.wait.instrument) or getattr(self.policies[job.profile], reason).name
        return None

    def _inbox_for(self, job: Job) -> TakesFiles | None:
        inbox: TakesFiles | None = self._inboxes.get(
            (job.wait and job.wait.instrument) or self.policies[job.profile].instrument.name
        )
        return inbox

    def _start(self, job: Job) -> None:
        if job.cleaning_sent and (verdict := OPERATIONS[job.kind].if_interrupted):
            self.end(job, result_without_a_run(verdict))
            return
        order = replace(
            self._order(job.kind, job.profile),
            run=job.run,
            automatic=job.automatic,
            fresh=job.fresh,
            anew=job.anew,
            ages=job.ages,
            options=job.options,
            cancel=job.state == "cancelling",
        )
        worker = self._launch(order, lambda message: self.post(lambda: self._messages.handle(job.id, running, message)))
        running = self.workers[job.id] = RunningWorker(worker, self._claim(job), config=self.config.text)
        self.changed = True

    def _order(self, kind: JobKind, subject: str) -> Order:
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
