"""One stretch of one job, up to its end or its next wait, in a process of its own.

The engine survives being killed at any moment. So pausing a job is ending this process, a drying sheet costs no
memory, and neither a fit nor a stuck driver can slow the service.
"""

import os
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from pydantic import TypeAdapter

from inkd.arrays import FloatArray
from inkd.config import Config
from inkd.config.loading import parse_config
from inkd.devices import FeedsItself, KeepsTime, Maintains, ReportsInk, Sheet, TakesFiles
from inkd.errors import EXPECTED_ERRORS, DeviceError, InputError, explained
from inkd.procedures.verdicts.evidence import objection_to
from inkd.report.summary import summarize, write_report_for_approval
from inkd.runs.dating import evidence_of
from inkd.runs.engine import Engine, open_engine
from inkd.runs.journal.store import Run
from inkd.runs.locks import BusyError, holding
from inkd.runs.opening import verdict_stands
from inkd.runs.supervision import Step, Supervision, Wait
from inkd.service.children import take_pipes
from inkd.service.sheet_view import drawing_of, screen_colours
from inkd.service.standing import Standing
from inkd.service.workers.messages import Message, Order, Reply

_POLL = 0.05


class Line:
    """The worker's end of the talk, and the Operator of its devices."""

    def __init__(self, send: Callable[[Message], None], replies: "queue.SimpleQueue[Reply]") -> None:
        self.send, self._replies, self._serials = send, replies, count(1)
        self.requests_outlast_step = False
        self.old_news = ""

    def call(self, message: Message, until: Callable[[], bool] | None = None) -> Reply | None:
        self.send(replace(message, serial=(serial := next(self._serials))))
        while not (until and until()):
            with suppress(queue.Empty):
                if (reply := self._replies.get(timeout=_POLL if until else None)).serial == serial:
                    return reply
        self.send(Message("settled"))
        return None

    def note(self, news: str) -> None:
        if news != self.old_news:
            self.send(Message("note", news))

    def tell(self, request: str) -> None:
        self.send(Message("remind" if self.requests_outlast_step else "tell", request))

    def ask(
        self, request: str, choices: tuple[str, ...] = ("",), until: Callable[[], bool] | None = None
    ) -> str | None:
        reply = self.call(Message("ask", request, choices=choices), until)
        return reply.answer if reply else None

    def show_next(self, patches: Sequence[int]) -> None:
        self.send(Message("sheet", facts={"next": list(patches)}))

    def show_read(self, lab: FloatArray, *, is_news: bool = True) -> None:
        self.send(Message("sheet", "good" if is_news else "", facts={"read": screen_colours(lab), "next": []}))

    def show_misread(self, why: str) -> None:
        self.send(Message("sheet", "bad", facts={"misread": why}))


class _Supervised(Supervision):
    def __init__(self, order: Order, config: Config, engine: Engine, line: Line) -> None:
        self._order, self._config, self._engine, self._line = order, config, engine, line
        self.unattended, self.has_printed = order.automatic, False

    def opened(self, run: str) -> None:
        self._line.call(Message("opened", run))

    def before_printing(self, sheet: Sheet) -> Wait | None:
        reply = self._line.call(Message("may-print", sheet=sheet.id))
        return reply.wait if reply else None

    def before_reading(self, sheet: Sheet) -> Wait | None:
        instrument = self._engine.instrument_named(sheet.instrument)
        # A rescan has no run to come back to, so it waits at the instrument.
        if self._order.kind != "rescan" and isinstance(instrument, TakesFiles) and not instrument.has_file(sheet.id):
            return Wait("readings", instrument.request_file(sheet.id), sheet.id, instrument=sheet.instrument)
        return None

    def before_releasing(self, proof: str) -> Wait | None:
        reply = self._line.call(Message("may-release", sheet=proof))
        return reply.wait if reply else None

    def begin(self, step: Step, sheet: Sheet | None) -> None:
        printer = self._engine.printer
        feeds_itself = isinstance(printer, FeedsItself) and printer.feeds_itself
        if sheet and step == "reading":
            self._line.send(Message("sheet", facts=drawing_of(sheet)))
        self._line.send(Message("step", sheet=sheet.id if sheet else "", step=step))
        self._line.requests_outlast_step = step == "laying" or (step == "printing" and not feeds_itself)
        self.has_printed |= step == "printing"
        if step == "printing" and feeds_itself:
            self._ask_for_paper()

    def _ask_for_paper(self) -> None:
        config, profile = self._config, self._engine.profile
        before, _ = self._engine.journal.loaded(f"printer {profile.printer.name}")
        wanted = config.policy(profile.name).paper_name
        if before and wanted != (config.policy(before).paper_name if before in config.profile_names else before):
            self._line.ask(f"load {wanted} paper in {profile.printer.name}")


def perform(order: Order, line: Line) -> Message:
    """Returns the last word."""
    try:
        config = parse_config(order.config, Path(order.config_path))
        if order.kind == "ink":
            _report_ink(config.printer(order.subject).open(), order.subject, line)
            return Message("done")
        return _clean(order, config, line) if order.kind == "clean" else _run(order, config, line)
    except BusyError as busy:
        return Message("wait", wait=Wait(busy.kind, f"waiting for {busy.kind} {busy.name}, which is in use"))
    except EXPECTED_ERRORS as caught:
        error = explained(caught)
        return Message("error", str(error), facts={"exit_status": error.exit_status})
    except Exception as error:
        facts = {"exit_status": DeviceError.exit_status, "traceback": traceback.format_exc()}
        return Message("error", f"{type(error).__name__}: {error}", facts=facts)


def _run(order: Order, config: Config, line: Line) -> Message:
    assert order.kind not in ("ink", "clean")
    profile = config.profile(order.subject)
    profile = replace(profile, dry_test_ages=order.ages or profile.dry_test_ages)
    profile = replace(profile, needs_approval=profile.needs_approval or order.needs_approval)
    with open_engine(config.state_dir, profile) as engine:
        engine.operator = line
        engine.supervision = supervision = _Supervised(order, config, engine, line)
        line.old_news = f"continuing run {order.run}"
        if order.kind == "accept":
            return Message("done", facts=summarize(engine, engine.accept()))
        if order.kind == "rescan":
            return Message("done", facts={"status": "compared", "message": engine.rescan()})
        if isinstance(run := _run_for(order, engine), str):
            return Message("done", facts={"status": "failed", "cause": "cancelled", "message": run, "exit_status": 1})

        skips_waits = isinstance(engine.printer, KeepsTime) and not order.shares_clock
        while isinstance(result := engine.work(run), Wait) and skips_waits and result.reason == "drying":
            line.note(result.text)
            engine.clock.sleep_until(result.until or 0.0)
            run = engine.journal.run(engine.journal.sheet(result.sheet).run)
        if supervision.has_printed:
            _report_ink(engine.printer, profile.printer.name, line)
        if isinstance(result, Wait):
            if result.reason == "approval":
                write_report_for_approval(engine, engine.journal.sheet(result.sheet).run)
            return Message("wait", wait=result)
        # Years of reports that all say "no news" would only fill the disk.
        check = engine.journal.assessment(result) if result.outcome and result.outcome.exit_status == 0 else None
        uneventful = order.automatic and check and check.state in ("steady", "watch")
        return Message("done", facts=summarize(engine, result, with_report=not uneventful))


def _run_for(order: Order, engine: Engine) -> Run | str:
    """The run to work on, or why the job has come to nothing."""
    assert order.kind not in ("ink", "clean", "accept", "rescan")
    engine.catch_up()
    journal, now = engine.journal, engine.now()
    run = journal.run(order.run) if order.run and journal.has_run(order.run) else None
    if run and run.outcome:
        if run.outcome.cause == "cancelled" or verdict_stands(journal, engine.profile, run, now):
            return run
        journal.mark_announced(run)
        if order.kind != "check":
            return f"Run {run.id} has ended, but its verdict no longer holds. `inkd history` has it."
        run = None
    # Another run may have taken over from the job's own.
    latest = journal.latest_run(order.subject, order.kind)
    under_way = latest if run and latest and not latest.outcome else None
    if order.cancel:
        return engine.cancel(under_way) if under_way else "It was cancelled."
    if order.automatic and order.kind == "calibrate" and not under_way and not _has_drifted(engine, now):
        return "The check that called for it no longer counts."
    if run and run.unattended is None:
        journal.set_unattended(run, order.automatic)  # Of an older journal, where only the job knew.
    anew = (order.automatic and not under_way) or (order.anew and not run)
    run = engine.open_run(order.kind, fresh=order.fresh and not run, anew=anew)
    engine.supervision.opened(run.id)
    return run


def _has_drifted(engine: Engine, now: float) -> bool:
    standing = Standing.read(engine.journal, engine.profile.name)
    if not (standing.check and standing.check.state == "drifted" and standing.last_sheet and standing.last_run):
        return False
    evidence = evidence_of(standing.last_sheet, standing.last_run, engine.profile, now)
    return not standing.is_discredited and objection_to(evidence, engine.profile, standing.term, now) is None


def _clean(order: Order, config: Config, line: Line) -> Message:
    device = config.policy(order.subject).printer
    if not isinstance(printer := device.open(), Maintains):
        raise InputError(f"Printer '{device.name}' cannot be cleaned from here. Use its own panel or utility.")
    with holding(config.state_dir, "printer", device.name):
        if (reply := line.call(Message("may-print"))) and reply.wait:
            return Message("wait", wait=reply.wait)
        line.send(Message("step", step="printing"))
        printer.maintain("clean", line)
    _report_ink(printer, device.name, line)
    return Message("done", facts={"status": "cleaned", "message": f"Sent {device.name} a head cleaning."})


def _report_ink(printer: object, name: str, line: Line) -> None:
    with suppress(*EXPECTED_ERRORS):
        if isinstance(printer, ReportsInk) and (levels := printer.ink_levels()):
            line.send(Message("ink", name, facts=dict(levels)))


def main() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if hasattr(os, "nice"):
        os.nice(5)
    from_service, outgoing = take_pipes()
    incoming = os.fdopen(from_service, "rb", buffering=0)
    if not (first := incoming.readline()).endswith(b"\n"):
        return
    replies: queue.SimpleQueue[Reply] = queue.SimpleQueue()
    messages, main_thread = TypeAdapter(Message), threading.get_ident()

    def listen() -> None:
        for text in incoming:
            replies.put(TypeAdapter(Reply).validate_json(text))
        # The service has died. Its successor needs this profile and these devices.
        if hasattr(signal, "pthread_kill"):
            signal.pthread_kill(main_thread, signal.SIGTERM)
            threading.Event().wait(5)
        os._exit(1)

    def send(message: Message) -> None:
        content = messages.dump_json(message) + b"\n"
        try:
            while content:
                content = content[os.write(outgoing, content) :]
        except BrokenPipeError:
            sys.exit(0)

    threading.Thread(target=listen, daemon=True).start()
    send(perform(TypeAdapter(Order).validate_json(first), Line(send, replies)))


if __name__ == "__main__":
    main()
