"""Acting on what a worker says, and on how it ends. On the supervisor's thread."""

import secrets
import traceback
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from inkd.errors import EXPECTED_ERRORS, DeviceError, explained
from inkd.runs.locks import Lockable
from inkd.runs.releases.on_disk import profile_folder
from inkd.runs.supervision import Step, Wait
from inkd.service.sheet_view import SheetView
from inkd.service.store import Job
from inkd.service.troubles import MOST_CRASHES, MOST_KILLS, Trouble, keep_traceback
from inkd.service.workers.messages import Message, Reply
from inkd.service.workers.process import Worker

if TYPE_CHECKING:
    from inkd.service.supervisor import Supervisor


@dataclass
class Stint:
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


class Hearing:
    def __init__(self, supervisor: "Supervisor") -> None:
        self._supervisor = supervisor

    def hear(self, number: int, stint: Stint, message: Message) -> None:
        supervisor = self._supervisor
        if supervisor.stints.get(number) is not stint:
            return
        job = supervisor.jobs[number]
        if message.kind == "sheet":
            shown = supervisor.sheets.get(job.profile, SheetView())
            supervisor.sheets[job.profile] = shown.after(message.facts, message.text)
            return
        supervisor.changed = True
        try:
            if message.kind == "gone":
                del supervisor.stints[number]
                self._settle(job, stint, message)
            elif message.kind in ("wait", "done", "error"):
                stint.last_word, stint.request = message, None
            else:
                self._follow(job, stint, message)
        except Exception as error:
            # What could not be recorded is safe to do again.
            if supervisor.stints.pop(number, None):
                stint.worker.stop()
            if isinstance(error, EXPECTED_ERRORS):
                self._in_trouble(job, str(explained(error)))
            elif number in supervisor.jobs:
                self.crashed(job, repr(error), traceback.format_exc())
            else:
                raise

    def _follow(self, job: Job, stint: Stint, message: Message) -> None:
        supervisor = self._supervisor
        if message.kind == "opened":
            if job.run != message.text:
                supervisor.save(replace(job, run=message.text))
            stint.worker.reply(Reply(message.serial))
        elif message.kind in ("may-print", "may-release") and stint.config != supervisor.config.text:
            stint.worker.reply(Reply(message.serial, wait=Wait("profile", "the configuration has changed")))
        elif message.kind == "may-release":
            stint.worker.reply(Reply(message.serial))
        elif message.kind == "may-print":
            wait = supervisor.timetable.permit(message.sheet, supervisor.clock.now()) if job.automatic else None
            if job.kind == "clean" and not wait:
                supervisor.save(replace(job, cleaning_sent=True))
            stint.worker.reply(Reply(message.serial, wait=wait))
        elif message.kind == "step":
            if stint.step != "computing":
                supervisor.troubles.pop(job.id, None)
            stint.step, stint.sheet, stint.request = message.step, message.sheet, None
            if message.step != "computing":
                stint.claim = None
                reminders = job.reminders if message.step == "laying" else ()
                if job.wait or job.reminders != reminders:
                    supervisor.save(replace(job, wait=None, reminders=reminders))
        elif message.kind == "ink":
            supervisor.note_ink(message)
        elif message.kind == "note":
            supervisor.say(job, "info", message.text)
        elif message.kind == "settled":
            stint.request = None
        else:
            supervisor.say(job, "notice", f"waiting for you: {message.text}")
            if message.kind == "remind":
                supervisor.save(replace(job, reminders=(*job.reminders, message.text)))
            else:
                stint.request = message

    def _settle(self, job: Job, stint: Stint, gone: Message) -> None:
        supervisor = self._supervisor
        word = stint.last_word
        # A job that is being cancelled must not be kept alive by a device that cannot be reached.
        worth_retrying = job.state != "cancelling"
        if word is None:
            self.crashed(job, gone.text, gone.facts.get("traceback", ""))
        elif "traceback" in word.facts:
            self.crashed(job, word.text, word.facts["traceback"])
        elif word.kind == "error" and word.facts["exit_status"] == DeviceError.exit_status and worth_retrying:
            self._in_trouble(job, word.text)
        elif word.kind == "error":
            supervisor.end(job, {"status": "failed", "message": word.text} | word.facts)
        elif word.wait and stint.config != supervisor.config.text:
            supervisor.save(replace(job, wait=None))
        elif word.wait:
            supervisor.save(replace(job, wait=word.wait))
            supervisor.troubles.pop(job.id, None)
            if word.wait != job.wait:
                person = word.wait.reason in ("readings", "approval")
                supervisor.say(job, "notice" if person else "info", "waiting for you: " * person + word.wait.text)
        else:
            supervisor.end(job, word.facts)

    def _in_trouble(self, job: Job, text: str) -> None:
        supervisor = self._supervisor
        before = supervisor.troubles.get(job.id)
        supervisor.troubles[job.id] = Trouble(text, before.failures + 1 if before else 1)
        if not before or before.text != text:
            supervisor.say(job, "error", f"{text} The service keeps trying.")

    def crashed(self, job: Job, how: str, details: str) -> None:
        supervisor = self._supervisor
        before, text = supervisor.troubles.get(job.id, Trouble("", 0)), f"Its worker ended unexpectedly ({how})."
        if details:
            text += f" {keep_traceback(profile_folder(supervisor.config.state_dir, job.profile), details)}"
        if (deaths := before.deaths + 1) >= (MOST_CRASHES if details else MOST_KILLS):
            supervisor.end(job, {"status": "failed", "message": f"{text} It did so {deaths} times in a row."}, 3)
            return
        supervisor.troubles[job.id], supervisor.changed = Trouble(text, before.failures + 1, deaths), True
        if before.text != text:
            supervisor.log.add(
                "error", f"{text} Nothing is lost, and the service tries again.", job.profile, job.id, details
            )
