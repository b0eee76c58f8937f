"""What people can ask of the service. All of it runs on the supervisor's thread."""

from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from inkd._actions import action_answered_by
from inkd._findings import cancellation
from inkd.config import Policy
from inkd.config.profile import slug
from inkd.devices import TakesScans, load_driver
from inkd.durations import format_duration
from inkd.errors import InputError, suggest
from inkd.formats.readings.measurements import Measurements
from inkd.procedures._printer.records import NoteKind
from inkd.runs._hand_printing import confirm_printing
from inkd.runs._operations import JOBS
from inkd.runs._results import result_without_a_run
from inkd.runs.dating import dated, dry_by
from inkd.runs.locks import holding
from inkd.service._looks import Looks
from inkd.service._notes import record_note
from inkd.service.needs import all_needs, has_lapsed
from inkd.service.store import Job
from inkd.service.supervisor import Supervisor
from inkd.service.workers.messages import JobKind, Reply
from inkd.sheets.chart import match_patches


class UnknownError(InputError):
    """There is no such thing."""


class ConflictError(InputError):
    """It cannot be done as things stand."""


class Commands:
    def __init__(self, supervisor: Supervisor, looks: Looks | None = None) -> None:
        self._supervisor, self._looks = supervisor, looks

    def policy(self, profile: str) -> Policy:
        """By its name, or by the id that stands for it in URLs."""
        policies = self._supervisor.policies
        if policy := policies.get(profile) or next((p for p in policies.values() if slug(p.name) == profile), None):
            return policy
        raise UnknownError(f"The service has no profile '{profile}'. {suggest(profile, policies)}")

    def start(
        self, profile: str, kind: JobKind, fresh: bool = False, ages: tuple[float, ...] = (), **options: Any
    ) -> Job:
        """Start an operation. A job of that kind that is already under way is taken over, and goes on.

        That ends a wait for quiet hours or the budget. Its run keeps the service's limits, and any need for approval.
        """
        supervisor, policy = self._supervisor, self.policy(profile)
        operation = JOBS[kind]
        is_calibrating = any(JOBS[job.kind].makes_a_curve for job in supervisor.jobs_of(policy.name))
        if refusal := operation.refusal(supervisor.healths.situation(policy, is_calibrating=is_calibrating)):
            raise ConflictError(refusal)
        for job in supervisor.jobs_of(policy.name):
            if job.state == "cancelling":
                continue
            if job.kind == kind and not fresh and not operation.goes_first:
                held_back = job.wait and job.wait.reason in ("quiet", "budget", "nozzles")
                supervisor.troubles.pop(job.id, None)
                taken = replace(job, automatic=False, state="active", wait=None if held_back else job.wait)
                if options and options != job.options:
                    supervisor.halt(job)
                    taken = replace(taken, options=options, wait=None)
                return supervisor.save(taken)[0]
            if operation.makes_a_curve and (job.kind == kind or (job.automatic and JOBS[job.kind].judges_the_curve)):
                self._cancel(job)
        (job,) = supervisor.save(Job(policy.name, kind, fresh=fresh, ages=ages, options=options))
        ahead = supervisor.first_job(policy.name)
        supervisor.say(
            job, "info", f"{kind} asked for" + (f"; it follows the {ahead.kind}" if ahead and ahead != job else "")
        )
        return job

    def prove(self, profile: str) -> Job:
        """Calibrate from the curve in force alone, so that the first sheet is the curve that was predicted from it."""
        (job,) = self._supervisor.save(Job(self.policy(profile).name, "calibrate", anew=True))
        self._supervisor.say(job, "info", "a proof of the edited curve is asked for")
        return job

    def pause(self, profile: str) -> Job:
        job = self.current(profile)
        if job.state == "active":
            (job,) = self._supervisor.save(replace(job, state="paused"))
            self._supervisor.halt(job)
            self._supervisor.say(job, "notice", f"{job.kind} paused")
        return job

    def resume(self, profile: str) -> Job:
        """Also tries again after trouble, and goes on with a calibration that stopped for something to be mended."""
        supervisor, name = self._supervisor, self.policy(profile).name
        if not supervisor.first_job(name) and supervisor.state_of(name).can_resume:
            return self.start(name, "calibrate")
        job = self.current(profile)
        supervisor.troubles.pop(job.id, None)
        if job.state == "paused":
            (job,) = supervisor.save(replace(job, state="active"))
            supervisor.say(job, "notice", f"{job.kind} resumed")
        return job

    def cancel(self, profile: str) -> Job:
        """With the automatic jobs that were to follow it."""
        job = self.current(profile)
        for follower in self._supervisor.jobs_of(job.profile)[1:]:
            if follower.automatic:
                self._cancel(follower)
        return self._cancel(job)

    def _cancel(self, job: Job) -> Job:
        (job,) = self._supervisor.save(replace(job, state="cancelling", wait=None, reminders=()))
        self._supervisor.halt(job)
        if job.run is None:
            self._supervisor.end(job, result_without_a_run(cancellation()))
        return job

    def approve(self, profile: str) -> Job:
        job = self.current(profile)
        if not (job.wait and job.wait.reason == "approval"):
            raise ConflictError(f"Profile '{job.profile}' has no curve that waits for approval.")
        supervisor = self._supervisor
        if is_in_time := not has_lapsed(supervisor, job):
            supervisor.journal.approvals.give(str(job.run), job.wait.sheet)
        (job,) = supervisor.save(replace(job, approved=is_in_time, wait=None, state="active"))
        supervisor.say(job, "notice", "the new curve is approved" if is_in_time else "the curve is to be proved again")
        return job

    def answer(self, need_id: str, answer: str) -> None:
        supervisor = self._supervisor
        if not (need := next((need for need in all_needs(supervisor) if need.id == need_id), None)):
            raise ConflictError("That request has been dealt with already.")
        answers = [choice.answer for choice in need.choices]
        if need.takes_text and not (answer.strip() and answer.isprintable()):
            raise InputError("Type the values on one line.")
        if answer not in answers and not need.takes_text:
            known = ", ".join(repr(each) for each in answers)
            raise InputError(f"Answer with one of: {known}." if answers else "That request takes no answer.")
        if need.kind == "question" and need.job:
            running = supervisor.workers[need.job]
            assert running.request
            running.worker.reply(Reply(running.request.serial, answer))
            running.request = None
            supervisor.say(supervisor.jobs[need.job], "info", f"answered: {answer or 'go on'}")
        elif answer in ("done", "dry") and need.job:
            self._done(supervisor.jobs[need.job], has_dried=answer == "dry")
        elif answer == "installed":
            supervisor.save(marks={f"installed {need.profile}": need.id})
        elif answer == "dismiss":
            supervisor.care.dismiss_clog(self.policy(need.profile))
            supervisor.save(marks={f"dismissed {need.profile}": need.id})
        elif answer in ("resume", "cancel", "approve"):
            getattr(self, answer)(need.profile)
        else:
            if (action := action_answered_by(answer)).records == "aims" and self._looks:
                self._looks.put_back(need.profile)
            elif action.records:
                record_note(supervisor, need.profile, cast(NoteKind, action.records))
                supervisor.save(marks={f"dismissed {need.profile}": need.id})
            for kind in action.jobs:
                self.start(need.profile, kind, action.fresh)

    def _done(self, job: Job, *, has_dried: bool) -> None:
        supervisor, journal = self._supervisor, self._supervisor.journal
        if not (job.wait and journal.hand_printing.request_for(sheet := job.wait.sheet)):
            supervisor.save(replace(job, reminders=()))
            return
        supervisor.halt(job)
        journal.clock.watch(supervisor.clock)
        with holding(supervisor.config.state_dir, "profile", job.profile):
            # First, so that a crash between the two cannot leave the job with the old drying time.
            supervisor.save(replace(job, wait=None, reminders=()))
            if has_dried:
                journal.hand_printing.mark_answered(sheet)
            elif journal.hand_printing.request_for(sheet):
                confirm_printing(journal, sheet, supervisor.healths.now(job.profile))

    def upload(self, profile: str, measurements: Measurements, source: str) -> Job:
        """Take a file as the reading of the sheet that is due, whatever the instrument."""
        supervisor, job = self._supervisor, self.current(profile)
        sheet, journal = self._sheet_due(job), supervisor.journal
        journal.clock.watch(supervisor.clock)
        record, now = journal.sheet(sheet), supervisor.healths.now(job.profile)
        settings = supervisor.config.profile(job.profile, record.sheet.stock.channels)
        due = record.next_reading_at if record.is_well_read else dry_by(record, settings)
        if due and due > now:
            raise ConflictError(
                f"Too early: sheet {sheet} is to be read in {format_duration(due - now)}. "
                "A wet sheet reads too dark, so read it then."
            )
        if source in (reading.readings.source for reading in record.readings):
            raise ConflictError(f"That file has been tried for sheet {sheet} already. Read the sheet again.")
        readings = replace(match_patches(record.sheet, measurements, source, 0.0), taken_at=None)
        if np.isnan(readings.lab[:, 0]).all():
            raise InputError(f"{measurements.table.name}: is not of sheet {sheet}. Check the id in the sheet's margin.")
        supervisor.halt(job)
        with holding(supervisor.config.state_dir, "profile", job.profile):
            latest = journal.sheet(sheet)
            if latest.closed or len(latest.readings) != len(record.readings):
                raise ConflictError(f"Sheet {sheet} has just been read, so the file is not needed.")
            # First, so that a crash between the two cannot leave the job waiting for a file that has come.
            supervisor.save(replace(job, wait=None, reminders=()))
            journal.add_readings(sheet, dated(readings, latest, settings, now), now)
        supervisor.say(job, "info", f"readings of sheet {sheet} uploaded as {measurements.table.name}")
        return supervisor.jobs[job.id]

    def scans_folder(self, profile: str) -> Path:
        policy = self.policy(profile)
        for device in policy.instruments:
            if isinstance(load_driver("instruments", device.driver), TakesScans):
                return Path(device.open().scans_folder)
        raise ConflictError(f"Profile '{policy.name}' has no scanner. Upload a file of readings, or configure one.")

    def _sheet_due(self, job: Job) -> str:
        journal = self._supervisor.journal
        sheets = journal.sheet_ids(journal.run(job.run)) if job.run and journal.has_run(job.run) else []
        if not sheets or not journal.sheet(sheets[-1]).awaits_reading:
            raise ConflictError(f"Profile '{job.profile}' has no sheet that waits to be read.")
        return sheets[-1]

    def current(self, profile: str) -> Job:
        name = self.policy(profile).name
        if not (job := self._supervisor.first_job(name)):
            raise ConflictError(f"Profile '{name}' has nothing under way.")
        return job
