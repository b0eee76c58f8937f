"""Acting on what a worker says, and on how it ends. On the supervisor's thread."""

import traceback
from dataclasses import replace

from inkd._findings import Finding
from inkd.errors import EXPECTED_ERRORS, DeviceError, explained
from inkd.runs._operations import OPERATIONS
from inkd.runs._results import result_without_a_run
from inkd.runs.releases.on_disk import profile_folder
from inkd.runs.supervision import Wait
from inkd.service._job_board import JobBoard, RunningWorker
from inkd.service.sheet_view import SheetView
from inkd.service.store import Job
from inkd.service.troubles import MOST_CRASHES, MOST_KILLS, Trouble, keep_traceback
from inkd.service.workers.messages import Message, Reply


class MessageHandler:
    def __init__(self, supervisor: JobBoard) -> None:
        self._board = supervisor

    def hear(self, number: int, stint: RunningWorker, message: Message) -> None:
        """`handle`, by its released name and keywords."""
        self.handle(number, stint, message)

    def handle(self, number: int, running: RunningWorker, message: Message) -> None:
        board = self._board
        if board.workers.get(number) is not running:
            return
        job = board.jobs[number]
        if message.kind == "sheet":
            shown = board.sheets.get(job.profile, SheetView())
            board.sheets[job.profile] = shown.after(message.facts, message.text)
            return
        board.changed = True
        try:
            if message.kind == "gone":
                del board.workers[number]
                self._settle(job, running, message)
            elif message.kind in ("wait", "done", "error"):
                running.last_word, running.request = message, None
            else:
                self._follow(job, running, message)
        except Exception as error:
            # What could not be recorded is safe to do again.
            if board.workers.pop(number, None):
                running.worker.stop()
            if isinstance(error, EXPECTED_ERRORS):
                self._in_trouble(job, str(explained(error)))
            elif number in board.jobs:
                self.crashed(job, repr(error), traceback.format_exc())
            else:
                raise

    def _follow(self, job: Job, running: RunningWorker, message: Message) -> None:
        board = self._board
        if message.kind == "opened":
            if job.run != message.text:
                board.save(replace(job, run=message.text))
            running.worker.reply(Reply(message.serial))
        elif message.kind in ("may-print", "may-release") and running.config != board.config.text:
            running.worker.reply(Reply(message.serial, wait=Wait("profile", "the configuration has changed")))
        elif message.kind == "may-release":
            running.worker.reply(Reply(message.serial))
        elif message.kind == "may-print":
            now = board.clock.now()
            wait = (board.hold(job, now) or board.timetable.permit(message.sheet, now)) if job.automatic else None
            if OPERATIONS[job.kind].if_interrupted and not wait:
                board.save(replace(job, cleaning_sent=True))
            running.worker.reply(Reply(message.serial, wait=wait))
        elif message.kind == "step":
            if running.step != "computing":
                board.troubles.pop(job.id, None)
            running.step, running.sheet, running.request = message.step, message.sheet, None
            if message.step != "computing":
                running.claim = None
                reminders = job.reminders if message.step == "laying" else ()
                if job.wait or job.reminders != reminders:
                    board.save(replace(job, wait=None, reminders=reminders))
        elif message.kind == "ink":
            board.note_ink(message)
        elif message.kind == "note":
            board.say(job, "info", message.text)
        elif message.kind == "settled":
            running.request = None
        else:
            board.say(job, "notice", f"waiting for you: {message.text}")
            if message.kind == "remind":
                board.save(replace(job, reminders=(*job.reminders, message.text)))
            else:
                running.request = message

    def _settle(self, job: Job, running: RunningWorker, gone: Message) -> None:
        board = self._board
        word = running.last_word
        # A job that is being cancelled must not be kept alive by a device that cannot be reached.
        worth_retrying = job.state != "cancelling"
        if word is None:
            self.crashed(job, gone.text, gone.facts.get("traceback", ""))
        elif "traceback" in word.facts:
            self.crashed(job, word.text, word.facts["traceback"])
        elif word.kind == "error" and word.facts["exit_status"] == DeviceError.exit_status and worth_retrying:
            self._in_trouble(job, word.text)
        elif word.kind == "error":
            board.end(job, {"message": word.text} | word.facts, word.facts["exit_status"])
        elif word.wait and running.config != board.config.text:
            board.save(replace(job, wait=None))
        elif word.wait:
            board.save(replace(job, wait=word.wait))
            board.troubles.pop(job.id, None)
            if word.wait != job.wait:
                person = word.wait.reason in ("readings", "approval")
                board.say(job, "notice" if person else "info", "waiting for you: " * person + word.wait.text)
        else:
            board.end(job, word.facts)

    def _in_trouble(self, job: Job, text: str) -> None:
        board = self._board
        before = board.troubles.get(job.id)
        board.troubles[job.id] = Trouble(text, before.failures + 1 if before else 1)
        if not before or before.text != text:
            board.say(job, "error", f"{text} The service keeps trying.")

    def crashed(self, job: Job, how: str, details: str) -> None:
        board = self._board
        before, text = board.troubles.get(job.id, Trouble("", 0)), f"Its worker ended unexpectedly ({how})."
        if details:
            text += f" {keep_traceback(profile_folder(board.config.state_dir, job.profile), details)}"
        if (deaths := before.deaths + 1) >= (MOST_CRASHES if details else MOST_KILLS):
            board.end(job, result_without_a_run(Finding("error", f"{text} It did so {deaths} times in a row.")))
            return
        board.troubles[job.id], board.changed = Trouble(text, before.failures + 1, deaths), True
        if before.text != text:
            board.log.add(
                "error", f"{text} Nothing is lost, and the service tries again.", job.profile, job.id, details
            )
