"""Printing something once.

The job's name goes on disk, the job is submitted held, its id goes on disk, and only then is it released.
So a job that cannot be found and has no id never printed, and any other doubt goes to the operator.
"""

import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from inkd.devices import Operator
from inkd_drivers.cups.ipp import UnreachableError
from inkd_drivers.cups.queue import Job, JobState, Queue, QueueState, current_user
from inkd_drivers.stored import Stored

_POLL = 0.25
# Seconds for which a busy queue may say the same: that it waits for the printer, or anything else.
_LONGEST_WAITING, _LONGEST_SILENCE = 20.0, 600.0
_WAITING = re.compile(r"waiting for|connecting|unable to|not (connected|responding|available)|off-?line", re.IGNORECASE)
_TROUBLES = {
    "media-empty": "load paper in the printer",
    "media-needed": "load paper in the printer",
    "media-jam": "clear the paper jam",
    "cover-open": "close the printer's cover",
    "door-open": "close the printer's cover",
    "marker-supply-empty": "replace the empty cartridge",
    "marker-waste-full": "replace the maintenance tank",
    "offline": "switch the printer on and check its cable",
}


@dataclass(frozen=True)
class Document:
    path: Path
    kind: str
    options: Mapping[str, str | int] = field(default_factory=dict)


@dataclass(frozen=True)
class _Receipt:
    name: str
    user: str
    job: int | None = None
    done: bool = False


class Spooler:
    """`outage` is how many seconds CUPS may be away, as in a restart, before inkd stops."""

    def __init__(self, queue: Queue, folder: Path, outage: float, operator: Operator) -> None:
        self._queue, self._folder, self._outage, self._operator = queue, folder, outage, operator
        self._waiting_for = ""
        self._last_word: tuple[str | None, float] = (None, 0.0)

    def wait_while_printing(self, why: str) -> None:
        if (state := self._queue.state()).printing:
            self._operator.note(f"waiting for queue {state.name} to finish what it is printing, {why}")
        while state.printing:
            self._need(self._obstacle(state))
            state = self._queue.state()

    def print_once(self, label: str, make: Callable[[Path], Document]) -> None:
        """`make` is given a scratch folder, and is called only if something has to be sent."""
        file = Stored(self._folder / f"{label}.json", _Receipt)
        away_since = None
        while not ((receipt := file.read()) and receipt.done):
            try:
                self._step(label, file, receipt, make)
                away_since = None
            except UnreachableError:
                if not receipt or time.monotonic() - (away_since := away_since or time.monotonic()) > self._outage:
                    raise
                self._need("start CUPS again. If it was printing, it will send that sheet a second time")

    def withdraw(self, label: str) -> None:
        receipt = Stored(self._folder / f"{label}.json", _Receipt).read()
        if receipt and not receipt.done and (job := self._queue.find(receipt.user, receipt.name)):
            self._queue.cancel(receipt.user, job.id)

    def _step(
        self, label: str, file: Stored[_Receipt], receipt: _Receipt | None, make: Callable[[Path], Document]
    ) -> None:
        queue, state = self._queue, self._queue.state()
        if receipt is None:
            file.write(_Receipt(f"inkd {label} {secrets.token_hex(3)}", current_user()))
        elif receipt.job is None:
            if job := queue.find(receipt.user, receipt.name):
                file.write(replace(receipt, job=job.id))
            elif not state.accepting:
                self._need(f"let queue {queue.name} take jobs, with `cupsaccept {queue.name}`")
            else:
                with _scratch(file.path.with_suffix(".scratch")) as scratch:
                    document = make(scratch)
                    job_id = queue.submit_held(
                        receipt.user, receipt.name, document.path, document.kind, document.options
                    )
                file.write(replace(receipt, job=job_id))
                self._operator.note(f"{label} is job {job_id} on {queue.name}")
        else:
            job = queue.job(receipt.user, receipt.job)
            # CUPS numbers its jobs anew once it has lost its history.
            job = job if job and job.name in (receipt.name, "") else None
            if failure := _failure(job):
                self._settle(label, file, receipt, job, failure)
            elif job and job.state == JobState.COMPLETED:
                file.write(replace(receipt, done=True))
            elif job and job.state == JobState.HELD and not job.started:
                queue.release(receipt.user, job.id)
                time.sleep(_POLL)
            else:
                self._need(self._obstacle(state))

    def _settle(self, label: str, file: Stored[_Receipt], receipt: _Receipt, job: Job | None, failure: str) -> None:
        """Only a person can see what came out of the printer."""
        question = f"job {receipt.job} {failure}. Did {label} get through whole? If not, mend that first"
        if job and job.state == JobState.HELD:
            # CUPS may try such a job again by itself.
            answer = self._operator.ask(question, ("whole", "again"), until=lambda: self._has_moved(receipt, job))
        else:
            answer = self._operator.ask(question, ("whole", "again"))
        if answer is None:
            return
        if job:
            self._queue.cancel(receipt.user, job.id)
        if answer == "whole":
            file.write(replace(receipt, done=True))
        else:
            file.path.unlink()

    def _has_moved(self, receipt: _Receipt, job: Job) -> bool:
        time.sleep(_POLL)
        now = self._queue.job(receipt.user, job.id)
        return now is None or now.state != job.state

    def _obstacle(self, state: QueueState) -> str:
        requests = [words for reason in state.reasons for key, words in _TROUBLES.items() if reason.startswith(key)]
        if state.stopped:
            why = f" ({state.message})" if state.message else ""
            requests.append(
                f"queue {state.name} is stopped{why}. Check the printer, then run `cupsenable {state.name}`"
            )
        requests = requests or self._standstill(state)
        errors = [reason for reason in state.reasons if reason.endswith("-error")]
        return "; ".join(dict.fromkeys(requests)) or (
            f"look at the printer, which reports {errors[0]}" if errors else ""
        )

    def _standstill(self, state: QueueState) -> list[str]:
        """The USB backend gives no reason for a printer that is off, and says nothing at all about paper."""
        is_waiting = bool(_WAITING.search(" ".join([state.message, *state.reasons])))
        word = None if not state.printing else "waiting" if is_waiting else state.message
        if word != self._last_word[0]:
            self._last_word = (word, time.monotonic())
        seconds = time.monotonic() - self._last_word[1]
        says = f"queue {state.name} " + (f'says "{state.message}"' if state.message else "is not getting on")
        if word is None or seconds < (_LONGEST_WAITING if is_waiting else _LONGEST_SILENCE):
            return []
        if is_waiting:
            return [f"{says}. Switch the printer on and check its cable"]
        return [f"{says}. Unless the printer is at work, see whether it wants paper or ink"]

    def _need(self, request: str) -> None:
        if request and request != self._waiting_for:
            self._operator.tell(request)
        self._waiting_for = request
        time.sleep(_POLL)


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """Named for the sheet, so that the next try clears away what a killed process left: a page can be 200 MB."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _failure(job: Job | None) -> str:
    """Goes by the state, since finished, cancelled and aborted jobs can all give the same reason."""
    if job is None:
        return "is no longer known to CUPS"
    detail = f" ({job.message})" if job.message else ""
    if job.state == JobState.CANCELLED:
        return f"was cancelled{detail}"
    if job.state in (JobState.STOPPED, JobState.ABORTED) or "job-completed-with-errors" in job.reasons:
        return f"failed{detail}"
    return f"was held after an error{detail}" if job.state == JobState.HELD and job.started else ""
