"""A worker: the process that takes one job to its end or to its next wait.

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

from inkd._findings import Finding, cancellation, finding_of
from inkd.arrays import FloatArray
from inkd.config import Config
from inkd.config.loading import parse_config
from inkd.devices import FeedsItself, HandsOver, KeepsTime, ReportsInk, Sheet, TakesFiles
from inkd.errors import EXPECTED_ERRORS, DeviceError, explained
from inkd.procedures.verdicts.evidence import objection_to
from inkd.report._summary import summary_of, write_report_for_approval
from inkd.runs._knowledge.consequences import other_aims
from inkd.runs._knowledge.notes import require_a_known_printer
from inkd.runs._operations import OPERATIONS
from inkd.runs._results import result_without_a_run
from inkd.runs.dating import evidence_of
from inkd.runs.engine import Engine, open_engine
from inkd.runs.journal.store import Run
from inkd.runs.locks import BusyError
from inkd.runs.opening import verdict_stands
from inkd.runs.supervision import Step, Supervision, Wait
from inkd.service._bug_reports import leave_first_test_report
from inkd.service._profile_state import ProfileState
from inkd.service._transport import Parent
from inkd.service.sheet_view import drawing_of, screen_colours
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

    def beep(self) -> None:
        self.send(Message("sheet", "beep"))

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

    def before_printing(self, sheet: Sheet | None) -> Wait | None:
        reply = self._line.call(Message("may-print", sheet=sheet.id if sheet else ""))
        return reply.wait if reply else None

    def before_reading(self, sheet: Sheet) -> Wait | None:
        instrument = self._engine.instrument_named(sheet.instrument)
        # Only a file can show by itself that the sheet has been printed. Without drying, it is no matter when.
        may_be_wet = self._engine.profile.drying > 0 and not isinstance(instrument, TakesFiles)
        if may_be_wet and self._engine.journal.hand_printing.request_for(sheet.id):
            return Wait("hands", f"waiting for sheet {sheet.id} to be printed", sheet.id)
        # An act has no run to come back to, so it waits at the instrument.
        if (
            not OPERATIONS[self._order.kind].act
            and isinstance(instrument, TakesFiles)
            and not instrument.has_file(sheet.id)
        ):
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
        # The journal keeps the request of a printer that only hands the sheet over.
        needs_hands = not (feeds_itself or isinstance(printer, HandsOver))
        self._line.requests_outlast_step = step == "laying" or bool(sheet and step == "printing" and needs_hands)
        self.has_printed |= step == "printing"
        if (sheet or OPERATIONS[self._order.kind].goes_first) and step == "printing" and feeds_itself:
            self._ask_for_paper()

    def _ask_for_paper(self) -> None:
        config, profile = self._config, self._engine.profile
        before, _ = self._engine.journal.loaded(f"printer {profile.printer.name}")
        wanted = config.policy(profile.name).paper_name
        if before and wanted != (config.policy(before).paper_name if before in config.profile_names else before):
            self._line.ask(f"load {wanted} paper in {profile.printer.name}")


def perform(order: Order, line: Line) -> Message:
    """Returns the last word."""
    last = _performed(order, line)
    is_a_first_test = order.kind in OPERATIONS and OPERATIONS[order.kind].tests_the_print_path
    if is_a_first_test and last.kind != "wait":
        ending = last.facts.get("traceback") or last.facts.get("message") or last.text
        leave_first_test_report(parse_config(order.config, Path(order.config_path)), order.subject, ending)
    return last


def _performed(order: Order, line: Line) -> Message:
    try:
        config = parse_config(order.config, Path(order.config_path))
        if order.kind == "ink":
            _report_ink(config.printer(order.subject).open(), order.subject, line)
            return Message("done")
        return _run(order, config, line)
    except BusyError as busy:
        return Message("wait", wait=Wait(busy.kind, f"waiting for {busy.kind} {busy.name}, which is in use"))
    except EXPECTED_ERRORS as caught:
        error = explained(caught)
        return Message("error", str(error), facts=result_without_a_run(finding_of(error)))
    except Exception as error:
        facts = {"exit_status": DeviceError.exit_status, "traceback": traceback.format_exc()}
        return Message("error", f"{type(error).__name__}: {error}", facts=facts)


def _run(order: Order, config: Config, line: Line) -> Message:
    operation, options = OPERATIONS[order.kind], {"fresh": order.fresh, "ages": order.ages} | order.options
    profile = operation.with_options(config.profile(order.subject), options)
    profile = replace(profile, needs_approval=profile.needs_approval or order.needs_approval)
    if not (order.fresh or order.cancel):
        require_a_known_printer(config, profile.name)
    with open_engine(config.state_dir, profile) as engine:
        engine.operator = line
        engine.supervision = supervision = _Supervised(order, config, engine, line)
        line.old_news = f"continuing run {order.run}"
        result = operation.act(engine, options) if operation.act else _work(order, engine, line)
        if supervision.has_printed:
            _report_ink(engine.printer, profile.printer.name, line)
        if isinstance(result, Wait):
            if result.reason == "approval":
                write_report_for_approval(engine, engine.journal.sheet(result.sheet).run)
            return Message("wait", wait=result)
        # Years of reports that all say "no news" would only fill the disk.
        is_uneventful = isinstance(result, Run) and result.outcome and result.outcome.status == "in_tolerance"
        return Message("done", facts=summary_of(engine, result, with_report=not (order.automatic and is_uneventful)))


def _work(order: Order, engine: Engine, line: Line) -> Run | Finding | Wait:
    if isinstance(run := _run_for(order, engine), Finding):
        return run
    skips_waits = isinstance(engine.printer, KeepsTime) and not order.shares_clock
    while isinstance(result := engine.work(run), Wait) and skips_waits and result.reason == "drying":
        line.note(result.text)
        engine.clock.sleep_until(result.until or 0.0)
        run = engine.journal.run(engine.journal.sheet(result.sheet).run)
    return result


def _run_for(order: Order, engine: Engine) -> Run | Finding:
    """The run to work on, or why the job has come to nothing."""
    operation = OPERATIONS[order.kind]
    engine.catch_up()
    journal, now = engine.journal, engine.now()
    run = journal.run(order.run) if order.run and journal.has_run(order.run) else None
    if run and run.outcome:
        if run.outcome.cause == "cancelled" or verdict_stands(journal, engine.profile, run, now):
            return run
        journal.mark_announced(run)
        if not operation.judges_the_curve:
            return cancellation(f"Run {run.id} has ended, but its verdict no longer holds. The history has it.")
        run = None
    latest = journal.latest_run(order.subject, order.kind)
    if order.fresh and not order.run and latest and latest.fresh and not (latest.outcome or journal.sheet_ids(latest)):
        run = latest  # A kill came between the run's start and the job's learning of it.
    # Another run may have taken over from the job's own.
    under_way = latest if run and latest and not latest.outcome else None
    if order.cancel:
        return engine.cancel(under_way) if under_way else cancellation()
    if order.automatic and operation.makes_a_curve and not under_way and not _has_drifted(engine, now):
        return cancellation("The check that called for it no longer counts.")
    if run and run.unattended is None:
        journal.set_unattended(run, order.automatic)  # Of an older journal, where only the job knew.
    anew = (order.automatic and not under_way) or (order.anew and not run)
    run = engine.open_run(order.kind, fresh=order.fresh and not run, anew=anew)
    engine.supervision.opened(run.id)
    return run


def _has_drifted(engine: Engine, now: float) -> bool:
    state = ProfileState.read(engine.journal, engine.profile.name)
    if not (state.check and state.check.state == "drifted" and state.last_sheet and state.last_run):
        return False
    evidence = evidence_of(state.last_sheet, state.last_run, engine.profile, now)
    if state.is_discredited or other_aims(engine.journal, engine.profile):
        return False
    return objection_to(evidence, engine.profile, state.term, now) is None


def _report_ink(printer: object, name: str, line: Line) -> None:
    with suppress(*EXPECTED_ERRORS):
        if isinstance(printer, ReportsInk) and (levels := printer.ink_levels()):
            line.send(Message("ink", name, facts=dict(levels)))


def main() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if hasattr(os, "nice"):
        os.nice(5)
    service = Parent()
    if not (first := next(incoming := service.lines(), b"")):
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
        service.send(messages.dump_json(message))

    threading.Thread(target=listen, daemon=True).start()
    send(perform(TypeAdapter(Order).validate_json(first), Line(send, replies)))


if __name__ == "__main__":
    main()
