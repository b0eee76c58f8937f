"""What the QuadToneRIP and Gutenprint drivers share: an Epson behind a CUPS queue."""

import json
import re
import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from inkd import devices
from inkd.devices import Context, DeviceError, Finding, Operator, Sheet, Upkeep
from inkd_drivers.cups.ipp import Server
from inkd_drivers.cups.queue import Queue
from inkd_drivers.cups.spooler import Document, Spooler
from inkd_drivers.epson.link import NoStatusError, read_status
from inkd_drivers.epson.status import Status
from inkd_drivers.epson.upkeep import upkeep_job
from inkd_drivers.recorder import recording

RAW = "application/vnd.cups-raw"
_STATUS_POLL = 3.0


def _queue_name(name: str) -> str:
    where = "`lpstat -e` lists the queues' own names"
    if re.search(r"\s", name):
        raise ValueError(f"a queue's name has no spaces, unlike the printer's name on screen. {where}")
    if not re.fullmatch(r"[^/#\\'\"?.\x00-\x1f-][^/#\\'\"?\x00-\x1f]*", name):
        raise ValueError(f"a queue's name has no quotes, slashes, # or ?, and begins with no dot or hyphen. {where}")
    return name


class QueueOptions(devices.Options):
    queue: Annotated[str, Field(max_length=127), AfterValidator(_queue_name)]
    server: str | None = None
    outage: Annotated[float, Field(ge=0)] = 120.0
    usb_status: bool = True


class QueuePrinter:
    # A manual feed is asked for by the driver itself, for every sheet and photograph.
    feeds_itself = True

    def __init__(self, options: QueueOptions, context: Context) -> None:
        self._queue = Queue(Server(options.server), options.queue)
        self._queue_options, self._context = options, context
        self._has_introduced_itself = False

    def _print_once(self, label: str, make: Callable[[Path], Document], operator: Operator) -> None:
        def checked(scratch: Path) -> Document:
            self._wait_until_ready(operator)
            document = make(scratch)
            if feed := self._manual_feed():
                self._spooler(operator).wait_while_printing("before the paper goes in")
                operator.ask(f"put the paper for {label} in the manual feed of {self._context.name} ({feed})")
            return document

        with recording(self._context, label):
            self._spooler(operator).print_once(label, checked)

    def _manual_feed(self) -> str:
        """Its name, if each sheet has to be put in by hand."""
        return ""

    def bug_report_files(self) -> Mapping[str, bytes]:
        state = json.dumps(asdict(self._queue.state()), indent=1).encode()
        return {"queue.json": state} | ({"queue.ppd": ppd} if (ppd := self._queue.ppd()) else {})

    def _spooler(self, operator: Operator) -> Spooler:
        return Spooler(self._queue, self._context.state_dir / "drivers" / "cups", self._queue_options.outage, operator)

    def _epson_status(self) -> Status:
        if not self._queue_options.usb_status:
            raise NoStatusError("usb_status is off")
        state = self._queue.state()
        if not self._queue.server.is_local or not state.device.startswith("usb://"):
            raise NoStatusError("the queue does not lead to this machine's USB")
        if not state.idle:
            raise NoStatusError("the queue is busy")
        return read_status(state.device, self._context.state_dir / "drivers" / "epson.lock")

    def _wait_until_ready(self, operator: Operator) -> None:
        """An error that the printer reports is worth waiting for. A printer that reports nothing is not."""
        try:
            status = self._epson_status()
        except NoStatusError:
            return
        if not self._has_introduced_itself:
            self._has_introduced_itself = True
            operator.note("; ".join(status.lines()))
        if status.error:
            operator.ask(f"the printer reports: {status.error}. Mend that", ("ignore",), until=self._error_has_gone)

    def _error_has_gone(self) -> bool:
        time.sleep(_STATUS_POLL)
        try:
            return not self._epson_status().error
        except NoStatusError:
            return True

    def status(self) -> list[str]:
        state = self._queue.state()
        doing = "stopped" if state.stopped else "idle" if state.idle else "busy"
        lines = [f"Queue {state.name} is {', '.join([doing, *state.reasons])}"]
        try:
            return lines + self._epson_status().lines()
        except NoStatusError as reason:
            levels = ", ".join(f"{name} {level}%" for name, level in state.ink.items())
            return [
                *lines,
                f"Ink, as CUPS last saw it: {levels}" if levels else f"No status from the printer: {reason}",
            ]

    def ink_levels(self) -> Mapping[str, int | None]:
        try:
            return self._epson_status().ink
        except NoStatusError:
            return self._queue.state().ink

    def withdraw(self, sheet: Sheet, operator: Operator) -> None:
        try:
            self._spooler(operator).withdraw(sheet.id)
        except DeviceError as error:
            operator.note(f"sheet {sheet.id} may still be in queue {self._queue.name}: {error}")

    def maintain(self, task: Upkeep, operator: Operator) -> None:
        """Through the queue, which keeps it in turn with the prints."""

        def make(scratch: Path) -> Document:
            (path := scratch / "upkeep").write_bytes(upkeep_job(task))
            return Document(path, RAW)

        self._spooler(operator).print_once(f"{task}-{secrets.token_hex(4)}", make)

    def _examine_queue(self) -> Iterator[Finding]:
        state, name = self._queue.state(), self._queue.name
        yield Finding(f"CUPS at {self._queue.server.address} has queue {name}")
        if state.stopped:
            yield Finding(f"queue {name} is stopped", f"Check the printer, then run `cupsenable {name}`.")
        if not state.accepting:
            yield Finding(f"queue {name} takes no jobs", f"Run `cupsaccept {name}`.")
        if state.error_policy not in ("abort-job", ""):
            fix = f"Run `lpadmin -p {name} -o printer-error-policy=abort-job`."
            yield Finding(
                f"after an error, CUPS may print a sheet again by itself ({state.error_policy})", fix, advice=True
            )
        try:
            status = self._epson_status()
            yield Finding("; ".join(status.lines()), "Mend that at the printer." if status.error else "")
        except NoStatusError as reason:
            yield Finding(f"no ink levels or errors from the printer, which inkd can do without: {reason}", advice=True)
