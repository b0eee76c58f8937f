"""Print, dry, measure, record, ask again. Each step is chosen from the journal, so resuming is just running."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from inkd.clock import Clock, SystemClock
from inkd.config import Profile
from inkd.devices import (
    HoldsSheets,
    InstallsCurves,
    Instrument,
    KeepsTime,
    Operator,
    Printer,
    ReadRequest,
    TakesFiles,
    Withdraws,
)
from inkd.durations import HOUR
from inkd.procedures.calibrate import calibrate
from inkd.procedures.check import check
from inkd.procedures.dry_test import dry_test
from inkd.procedures.inspection import inspect
from inkd.procedures.records import History, Print, Release, Stop
from inkd.procedures.swatches import swatches
from inkd.procedures.trial import trial
from inkd.procedures.verdict import judge_sheet
from inkd.runs.console import Console
from inkd.runs.ending import end_run
from inkd.runs.journal import Journal, Run, RunKind, SheetRecord
from inkd.runs.library import Library
from inkd.runs.locks import BusyError, holding, is_free
from inkd.runs.opening import open_run
from inkd.runs.recall import recall
from inkd.runs.supervision import Supervision, Wait
from inkd.sheets.sheet import Sheet

_PROCEDURES = {"calibrate": calibrate, "check": check, "trial": trial, "dry-test": dry_test, "inks": swatches}
_MOST_FAILED_READINGS = 3


@contextmanager
def open_engine(state_dir: Path, profile: Profile) -> Iterator["Engine"]:
    """The profile is locked meanwhile."""
    library = Library(state_dir, profile)
    with holding(state_dir, "profile", profile.name), library.open_journal() as journal:
        yield Engine(library, journal, profile.printer.open(), profile.instrument.open())


class Engine:
    def __init__(self, library: Library, journal: Journal, printer: Printer, instrument: Instrument) -> None:
        self.library, self.journal, self.profile = library, journal, library.profile
        self.printer, self.instrument = printer, instrument
        self.clock: Clock = printer.clock if isinstance(printer, KeepsTime) else SystemClock()
        self.operator: Operator = Console(self.profile.name, self.clock)
        self.supervision = Supervision()

    def run(self, kind: RunKind, *, fresh: bool = False) -> Run:
        """Take the profile's unfinished run, or a new one, to its outcome, sitting out every wait."""
        run = self.open_run(kind, fresh=fresh)
        while isinstance(result := self.work(run), Wait):
            self._say(result.text)
            if result.until is not None:
                self.clock.sleep_until(result.until)
            elif result.reason in ("printer", "instrument"):
                while not is_free(self.library.state_dir, result.reason, getattr(self.profile, result.reason).name):
                    time.sleep(0.2)
        return result

    def open_run(self, kind: RunKind, *, fresh: bool = False, anew: bool = False) -> Run:
        return open_run(self.library, self.journal, kind, self.clock.now(), self._say, fresh, anew)

    def work(self, run: Run) -> Run | Wait:
        """Go on until the run has ended, or has to wait."""
        while run.outcome is None:
            self.supervision.begin("computing", None)
            history, unfinished = self._read(run)
            if unfinished:
                try:
                    if wait := self._advance(unfinished, history):
                        return wait
                except BusyError as busy:
                    return Wait(busy.kind, f"waiting for {busy.kind} {busy.name}", unfinished.sheet.id)
            elif isinstance(decision := _PROCEDURES[run.kind](self.profile, history), Print):
                self._add_sheet(run, len(history.sheets) + 1, decision)
            elif isinstance(decision, Release) and (wait := self.supervision.before_releasing(decision.proof.id)):
                return wait
            else:
                run = end_run(self.library, self.journal, run, history, decision, self.clock.now())
        in_force = self.journal.in_force(self.profile.name)
        if in_force and in_force.run == run.id:
            self.install()
        return run

    def install(self) -> None:
        """Offer the curve in force to the user's own printing, if the driver can."""
        if isinstance(self.printer, InstallsCurves) and (released := self.journal.in_force(self.profile.name)):
            self.printer.install(self.profile.slug, self.journal.sheet(released.basis[-1]).plan.quad, self.operator)

    def cancel(self, run: Run) -> Run:
        if run.outcome:
            return run
        history, unfinished = self._read(run)
        if unfinished and unfinished.printed_at is None and isinstance(self.printer, Withdraws):
            self.printer.withdraw(unfinished.sheet, self.operator)
        ending = Stop("cancelled", "The run was cancelled. Its sheets stay in the journal.")
        return end_run(self.library, self.journal, run, history, ending, self.clock.now())

    def history(self, run: Run) -> History:
        return self._read(run)[0]

    def _say(self, news: str) -> None:
        self.operator.note(news)

    def _read(self, run: Run) -> tuple[History, SheetRecord | None]:
        history, unfinished = recall(self.journal, self.profile, run)
        return replace(history, unattended=self.supervision.unattended), unfinished

    def _add_sheet(self, run: Run, number: int, decision: Print) -> None:
        profile, plan = self.profile, decision.plan
        # A seed of its own gives each sheet an order of its own, so one cannot pass for another.
        rows = profile.layout.arrange(plan.rows, seed=self.journal.count_sheets())
        sheet = Sheet(f"{run.id}-{number}", plan.kind, profile.slug, plan.quad, rows, plan.expected, profile.stock)
        self.journal.add_sheet(run, plan, sheet)
        self._say(f"sheet {sheet.id} is the {plan.kind}: {decision.reason} ({len(rows)} patches)")
        if decision.warning:
            self._say(decision.warning)

    def _advance(self, record: SheetRecord, history: History) -> Wait | None:
        """One step of one sheet, written to the journal before the next begins."""
        sheet, last = record.sheet, record.readings[-1] if record.readings else None
        sources = tuple(reading.readings.source for reading in record.readings)
        if record.dry_at is None:
            return self.supervision.before_printing(sheet) or self._print(record)
        if last is None:
            self._lay_down(sheet, record.dry_at)
            wait = self._drying(sheet, record.dry_at, "printed; dry") or self.supervision.before_reading(sheet)
            return wait or self._measure(ReadRequest(sheet))
        if last.inspection is None:
            return self._inspect(record, history)
        fault = last.inspection.fault
        if fault and fault.is_in_the_reading and record.failed_readings < _MOST_FAILED_READINGS:
            return self._measure(ReadRequest(sheet, sources, self.profile.reread_wait), fault.remedy)
        if not fault and (due := record.next_reading_at):
            wait = self._drying(sheet, due, "is to be read again")
            return wait or self._measure(ReadRequest(sheet, sources, again=True))
        self.journal.close_sheet(sheet.id)
        if fault:
            self._say(f"sheet {sheet.id} is not used. {fault.remedy}")
        return None

    def _print(self, record: SheetRecord) -> Wait | None:
        printer = self.profile.printer.name
        with holding(self.library.state_dir, "printer", printer):
            self.supervision.begin("printing", record.sheet)
            self.journal.set_loaded(f"printer {printer}", self.profile.name)
            self.printer.print_sheet(record.sheet, self.operator)
            now, drying = self.clock.now(), record.plan.ages[0] if record.plan.ages else self.profile.drying
            self.journal.mark_printed(record.sheet.id, now, now + drying)
        return None

    def _lay_down(self, sheet: Sheet, dry_at: float) -> None:
        """A table that is taken is not waited for: the sheet dries elsewhere, and is asked for when it is due."""
        if not isinstance(self.instrument, HoldsSheets):
            return
        name = self.profile.instrument.name
        owner, until = self.journal.loaded(f"instrument {name}")
        if (owner, until) == (self.profile.name, dry_at) or (owner != self.profile.name and until > self.clock.now()):
            return
        with holding(self.library.state_dir, "instrument", name):
            self.supervision.begin("laying", sheet)
            self.instrument.receive(sheet, self.operator)
            self.journal.set_loaded(f"instrument {name}", self.profile.name, dry_at)

    def _drying(self, sheet: Sheet, until: float, words: str) -> Wait | None:
        if (wait := until - self.clock.now()) <= 0:
            return None
        when = datetime.fromtimestamp(until).strftime("%H:%M" if wait < 12 * HOUR else "%H:%M on %a %d %b")
        return Wait("drying", f"sheet {sheet.id} {words} at {when}", sheet.id, until)

    def _measure(self, request: ReadRequest, why_again: str = "") -> Wait | None:
        sheet, shared = request.sheet, isinstance(self.instrument, TakesFiles)
        with nullcontext() if shared else holding(self.library.state_dir, "instrument", self.profile.instrument.name):
            self.supervision.begin("reading", sheet)
            if why_again:
                self._say(f"sheet {sheet.id} must be read again. {why_again}")
            if readings := self.instrument.read_sheet(request, self.operator):
                self.journal.add_readings(sheet.id, readings, self.clock.now())
            else:
                self._say(f"no new reading of sheet {sheet.id} came, so it is not used")
                self.journal.close_sheet(sheet.id)
        return None

    def _inspect(self, record: SheetRecord, history: History) -> Wait | None:
        sheet, readings = record.sheet, record.readings[-1].readings
        inspection = inspect(self.profile, history, record.plan, sheet, readings)
        if readings.taken_at and record.dry_at and (early := record.dry_at - readings.taken_at) > 120:
            note = f"its readings were saved {early / 60:.0f} minutes before it was dry, and may be too dark"
            inspection = replace(inspection, notes=(*inspection.notes, note))
        self.journal.add_inspection(sheet.id, inspection)
        for note in inspection.notes:
            self._say(f"sheet {sheet.id}: {note}")
        if inspection.fault:
            self._say(f"sheet {sheet.id}: {inspection.fault.finding}")
        elif record.plan.kind in ("proof", "check") and not record.plan.ages:
            self._say(f"sheet {sheet.id} read: {judge_sheet(self.profile, self.journal.sheet(sheet.id).measured())}")
        else:
            self._say(f"sheet {sheet.id} read")
        return None
