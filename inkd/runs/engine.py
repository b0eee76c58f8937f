"""Print, dry, measure, record, ask again. Each step is chosen from the journal, so resuming is just running."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from inkd.clock import Clock, SystemClock
from inkd.config import Profile
from inkd.devices import HoldsSheets, InstallsCurves, Instrument, KeepsTime, Printer, ReadRequest
from inkd.errors import DeviceError
from inkd.procedures.calibrate import calibrate
from inkd.procedures.check import check
from inkd.procedures.inspection import inspect
from inkd.procedures.records import Checked, History, Passed, Print, Release, Stop
from inkd.procedures.trial import trial
from inkd.procedures.verdict import judge_sheet
from inkd.runs.console import Console
from inkd.runs.journal import Journal, Run, RunKind, SheetRecord
from inkd.runs.library import Library
from inkd.runs.outcome import Outcome
from inkd.sheets.sheet import Sheet

_PROCEDURES = {"calibrate": calibrate, "check": check, "trial": trial}
_MOST_READINGS = 3


@contextmanager
def open_engine(state_dir: Path, profile: Profile) -> Iterator["Engine"]:
    """The profile is locked meanwhile. The system drops the lock if the process dies."""
    library = Library(state_dir, profile)
    library.folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(library.folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise DeviceError(
            f"Profile '{profile.name}' is already running in another inkd process. Let it finish, or stop it."
        ) from None
    try:
        with library.open_journal() as journal:
            yield Engine(library, journal, profile.printer.open(), profile.instrument.open())
    finally:
        lock.release()


class Engine:
    def __init__(self, library: Library, journal: Journal, printer: Printer, instrument: Instrument) -> None:
        self.library, self.journal, self.profile = library, journal, library.profile
        self._printer, self._instrument = printer, instrument
        self.clock: Clock = printer.clock if isinstance(printer, KeepsTime) else SystemClock()
        self.operator = Console(self.profile.name, self.clock)
        self._say = self.operator.note

    def run(self, kind: RunKind, *, fresh: bool = False) -> Run:
        """Take the profile's unfinished run, or a new one, to its outcome."""
        run = self._open_run(kind, fresh)
        while run.outcome is None:
            history, unfinished = self._read(run)
            if unfinished:
                self._advance(unfinished, history)
            elif isinstance(decision := _PROCEDURES[kind](self.profile, history), Print):
                self._add_sheet(run, len(history.sheets) + 1, decision)
            else:
                run = self._end(run, history, decision)
        if run.outcome.status == "released" and isinstance(self._printer, InstallsCurves):
            self._printer.install(self.profile.slug, self.history(run).sheets[-1].plan.quad, self.operator)
        return run

    def history(self, run: Run) -> History:
        return self._read(run)[0]

    def _read(self, run: Run) -> tuple[History, SheetRecord | None]:
        records = [self.journal.sheet(sheet) for sheet in self.journal.sheet_ids(run)]
        earlier = tuple(self.journal.sheet(sheet).measured() for sheet in run.earlier)
        history = History(tuple(r.measured() for r in records if r.closed), earlier, run.acknowledged)
        return history, next((record for record in records if not record.closed), None)

    def _open_run(self, kind: RunKind, fresh: bool) -> Run:
        profile, journal = self.profile, self.journal
        released = journal.in_force(profile.name)
        changed = profile.changes_since(journal.run(released.run).setup) if released else ""
        earlier = released.basis if released and not changed and not fresh and kind != "trial" else ()
        if released:
            self.library.restore(journal, released)
        if kind == "check":
            self.library.usable_release(journal)

        last = journal.latest_run(profile.name, kind)
        if last and (kept := self._continuation(last, earlier, fresh)):
            return kept
        run = journal.start_run(profile.name, kind, profile.setup, profile.goals, earlier, self.clock.now())
        if kind == "trial":
            return run
        if released and earlier:
            self._say(f"run {run.id} starts from released curve v{released.version}")
        else:
            self._say(
                f"run {run.id} starts from nothing" + (f": the profile has changed ({changed})" if changed else "")
            )
        if profile.tone == "paper" and not profile.is_toned:
            self._say("the inks hold no toner, so only lightness is calibrated and judged")
        return run

    def _continuation(self, last: Run, earlier: tuple[str, ...], fresh: bool) -> Run | None:
        outcome = last.outcome
        if outcome and last.announced:
            mended = outcome.resumable or (outcome.status == "failed" and last.goals != self.profile.goals)
            if last.kind != "calibrate" or not mended:
                return None
        outdated = last.kind == "check" and last.earlier != earlier
        if why := "--fresh" if fresh else "a new release" if outdated else self.profile.changes_since(last.setup):
            self._say(f"run {last.id} is set aside ({why}); its sheets stay in the journal")
            return None
        self._say(f"continuing run {last.id}")
        return self.journal.reopen(last) if last.announced else last

    def _add_sheet(self, run: Run, number: int, decision: Print) -> None:
        profile, plan = self.profile, decision.plan
        # A seed of its own gives each sheet an order of its own, so one cannot pass for another.
        rows = profile.layout.arrange(plan.rows, seed=self.journal.count_sheets())
        sheet = Sheet(f"{run.id}-{number}", plan.kind, profile.slug, plan.quad, rows, plan.expected, profile.stock)
        self.journal.add_sheet(run, plan, sheet)
        self._say(f"sheet {sheet.id} is the {plan.kind}: {decision.reason} ({len(rows)} patches)")

    def _advance(self, record: SheetRecord, history: History) -> None:
        """One step of one sheet, written to the journal before the next begins."""
        sheet, last = record.sheet, record.readings[-1] if record.readings else None
        if record.dry_at is None:
            self._printer.print_sheet(sheet, self.operator)
            now = self.clock.now()
            self.journal.mark_printed(sheet.id, now, now + self.profile.drying)
        elif last is None:
            if isinstance(self._instrument, HoldsSheets):
                self._instrument.receive(sheet, self.operator)
            self._wait_until_dry(sheet, record.dry_at)
            self._measure(ReadRequest(sheet))
        elif last.inspection is None:
            self._inspect(record, history)
        elif (fault := last.inspection.fault) and fault.is_in_the_reading and len(record.readings) < _MOST_READINGS:
            self._say(f"sheet {sheet.id} must be read again. {fault.remedy}")
            refused = tuple(reading.readings.source for reading in record.readings)
            self._measure(ReadRequest(sheet, refused, self.profile.reread_wait))
        else:
            self.journal.close_sheet(sheet.id)
            if fault:
                self._say(f"sheet {sheet.id} is not used. {fault.remedy}")

    def _wait_until_dry(self, sheet: Sheet, dry_at: float) -> None:
        if (wait := dry_at - self.clock.now()) > 0:
            when = datetime.fromtimestamp(dry_at).strftime("%H:%M" if wait < 12 * 3600 else "%H:%M on %a %d %b")
            self._say(f"sheet {sheet.id} printed; dry at {when}")
            self.clock.sleep_until(dry_at)

    def _measure(self, request: ReadRequest) -> None:
        if readings := self._instrument.read_sheet(request, self.operator):
            self.journal.add_readings(request.sheet.id, readings, self.clock.now())
        else:
            self._say(f"no new reading of sheet {request.sheet.id} came, so it is not used")
            self.journal.close_sheet(request.sheet.id)

    def _inspect(self, record: SheetRecord, history: History) -> None:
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
        elif record.plan.kind in ("proof", "check"):
            self._say(f"sheet {sheet.id} read: {judge_sheet(self.profile, self.journal.sheet(sheet.id).measured())}")
        else:
            self._say(f"sheet {sheet.id} read")

    def _end(self, run: Run, history: History, decision: Release | Checked | Passed | Stop) -> Run:
        now, release = self.clock.now(), None
        patches = sum(len(sheet.rows) for sheet in history.sheets)
        outcome = Outcome("failed", decision.message, now, len(history.sheets), patches)
        if isinstance(decision, Stop):
            best = self.library.keep_unreleased(run, decision.best) if decision.best else None
            outcome = replace(outcome, cause=decision.cause, resumable=decision.resumable, best_quad=best)
        elif isinstance(decision, Passed):
            outcome = replace(outcome, status="in_tolerance")
        else:
            if isinstance(decision, Release):
                release = self.library.add(self.journal, run, decision, now)
                outcome, wedge = replace(outcome, status="released"), decision.proof
            else:
                outcome = replace(outcome, status="in_tolerance" if decision.in_tolerance else "drifted")
                wedge = decision.sheet
            curve = release or self.journal.in_force(self.profile.name)
            verdict = judge_sheet(self.profile, wedge)
            assert curve
            outcome = replace(
                outcome,
                quad=curve.file,
                worst_lightness=verdict.worst_lightness,
                worst_tone=verdict.worst_tone,
            )
        return self.journal.end_run(run, self.profile.goals, outcome, release)
