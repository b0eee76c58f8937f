"""A printed sheet's way to good readings: laying it down, drying, reading, inspecting, and reading again."""

import os
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np

from inkd.devices import HoldsSheets, ReadRequest, SetsFilesAside, TakesFiles, follower
from inkd.durations import HOUR
from inkd.procedures.faults._lines import fault_in
from inkd.procedures.faults.inspection import inspect
from inkd.procedures.pairing.pairs import as_read
from inkd.procedures.records import History, Inspection
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.tolerance import judge_sheet
from inkd.runs._hand_printing import confirm_printing
from inkd.runs._knowledge.background import with_background
from inkd.runs._station import Station
from inkd.runs.console import Console
from inkd.runs.dating import dated, dry_by, wet_fault
from inkd.runs.journal.store import SheetRecord
from inkd.runs.locks import holding
from inkd.runs.pairing import Pairer
from inkd.runs.recall import recall
from inkd.runs.supervision import Wait
from inkd.sheets.sheet import Readings

_MOST_FAILED_READINGS = 3


class Measuring:
    """One step of one sheet."""

    def __init__(self, engine: Station, record: SheetRecord, history: History) -> None:
        self._engine, self._journal, self._profile = engine, engine.journal, engine.profile
        self._record, self._sheet, self._history = record, record.sheet, history
        self._name = record.sheet.instrument or engine.profile.instrument.name
        self._instrument = engine.instrument_named(record.sheet.instrument)
        self._say = engine.operator.note
        self._pairer = Pairer(engine) if engine.profile.check_instrument else None

    def advance(self) -> Wait | None:
        record, sheet = self._record, self._sheet
        sources = tuple(reading.readings.source for reading in record.readings)
        if not record.readings and sheet.instrument and not self._is_paired():
            self._add(Readings(np.full((len(sheet.rows), 3), np.nan), given_up="layout"))
            return None
        if not record.readings:
            self._lay_down()
            return self._read_when_dry(ReadRequest(sheet))
        if (inspection := record.readings[-1].inspection) is None:
            self._inspect()
            return None
        fault = inspection.fault
        if fault and fault.is_in_the_reading and record.failed_readings < _MOST_FAILED_READINGS:
            if fault.kind == "wet":
                return self._read_when_dry(ReadRequest(sheet, sources))
            return self._measure(ReadRequest(sheet, sources, self._profile.reread_wait), fault.remedy)
        if not fault and (due := record.next_reading_at):
            return self._drying(due, "is to be read again") or self._measure(ReadRequest(sheet, sources, again=True))
        self._journal.close_sheet(sheet.id)
        if fault:
            self._say(f"sheet {sheet.id} is not used. {fault.remedy}")
        return None

    def _is_paired(self) -> bool:
        """The configuration may have lost the check instrument since the sheet was laid out for it."""
        pairer = self._pairer
        return bool(pairer and pairer.name == self._name and pairer.pairing_of(self._history.earlier[-1]))

    def _lay_down(self) -> None:
        """A table that is taken is not waited for: the sheet dries elsewhere, and is asked for when it is due."""
        if not isinstance(self._instrument, HoldsSheets):
            return
        engine, dry_at = self._engine, self._record.dry_at
        owner, until = self._journal.loaded(f"instrument {self._name}")
        is_taken = owner != self._profile.name and until > engine.clock.now()
        if (owner, until) == (self._profile.name, dry_at) or is_taken:
            return
        with holding(engine.library.state_dir, "instrument", self._name):
            engine.supervision.begin("laying", self._sheet)
            self._instrument.receive(self._sheet, engine.operator)
            self._journal.set_loaded(f"instrument {self._name}", self._profile.name, dry_at)

    def _read_when_dry(self, request: ReadRequest) -> Wait | None:
        gloss = self._profile.gloss
        words = "printed, to be coated now; dry" if gloss and gloss.is_second_pass else "printed; dry"
        words = "is on film; its contact print is read" if self._profile.target.negative else words
        if self._journal.hand_printing.request_for(self._sheet.id):
            if self._is_confirmed_at_the_keyboard():
                return None
            words = "is ready to print; dry at the earliest"
        if wait := self._drying(dry_by(self._record, self._profile), words):
            return wait
        if isinstance(self._instrument, TakesFiles) and not self._instrument.has_file(self._sheet.id):
            self._journal.mark_awaited(self._sheet.id)
        return self._engine.supervision.before_reading(self._sheet) or self._measure(request)

    def _is_confirmed_at_the_keyboard(self) -> bool:
        """A script in a terminal presses no key, so a file of readings ends the wait too."""
        operator, instrument, sheet = self._engine.operator, self._instrument, self._sheet.id
        if not (isinstance(operator, Console) and os.isatty(0)):
            return False
        has_come = partial(instrument.has_file, sheet) if isinstance(instrument, TakesFiles) else None
        if (
            operator.ask(f"say when sheet {sheet} has come out of the printer, so that it can dry", until=has_come)
            is None
        ):
            return False
        confirm_printing(self._journal, sheet, self._engine.now())
        return True

    def _drying(self, until: float, words: str) -> Wait | None:
        if (wait := until - self._engine.clock.now()) <= 0:
            return None
        when = datetime.fromtimestamp(until).strftime("%H:%M" if wait < 12 * HOUR else "%H:%M on %a %d %b")
        text = f"sheet {self._sheet.id} {words} at {when}"
        return Wait(
            "drying",
            text,
            self._sheet.id,
            until,
            instrument=self._sheet.instrument,
            is_film=self._profile.target.negative,
        )

    def _measure(self, request: ReadRequest, why_again: str = "") -> Wait | None:
        engine, sheet, shared = self._engine, self._sheet, isinstance(self._instrument, TakesFiles)
        with nullcontext() if shared else holding(engine.library.state_dir, "instrument", self._name):
            engine.supervision.begin("reading", sheet)
            if why_again:
                self._say(f"sheet {sheet.id} must be read again. {why_again}")
            if readings := self._instrument.read_sheet(request, engine.operator):
                self._add(readings)
            else:
                self._say(f"no new reading of sheet {sheet.id} came, so it is not used")
                self._journal.close_sheet(sheet.id)
        return None

    def _add(self, readings: Readings) -> None:
        now, sheet = self._engine.now(), self._sheet
        self._journal.add_readings(sheet.id, dated(readings, self._journal.sheet(sheet.id), self._profile, now), now)

    def _as_lab(self, readings: Readings) -> Readings:
        """The journal has what came from the instrument before any of this, which a crash only repeats."""
        pairer, pairing = self._pairer, None
        if readings.taught_by or not (readings.scan or self._sheet.instrument):
            return readings
        instruments = self._journal.instruments
        if self._sheet.instrument and pairer and self._is_paired():
            last_row = instruments.last_row()
            if readings.scan and (news := pairer.compare(self._history.earlier[-1], patience=0)):
                self._say(news)
            if pairing := pairer.pairing_of(self._history.earlier[-1]):
                # Lines are there whatever has become of the scanner's tones, and need no kept proof.
                by_scan = bool(readings.scan and not fault_in(readings.scan.surface, self._record.plan))
                instruments.mark_taught(self._sheet.id, pairing.proof.id, pairer.name, last_row, by_scan=by_scan)
        elif self._sheet.instrument:
            readings = replace(readings, given_up="layout")
        readings = as_read(self._profile, self._sheet, readings, pairing)
        self._journal.replace_last_readings(self._sheet.id, readings)
        return readings

    def _inspect(self) -> None:
        record, sheet, history = self._record, self._sheet, self._history
        readings = self._as_lab(record.readings[-1].readings)
        run = self._journal.run(record.run)
        if sheet.instrument:
            # A changed instrument voids earlier checks.
            history, _ = recall(self._journal, self._profile, run)
        history = with_background(self._journal, self._profile, run, history, sheet.id)
        if wet := wet_fault(record, self._profile):
            inspection = Inspection(readings.lab, readings.condition, fault=wet)
            if isinstance(self._instrument, SetsFilesAside):
                self._instrument.set_aside(sheet.id)  # Any other export of the same reading too.
        else:
            inspection = inspect(self._profile, history, record.plan, sheet, readings)
        self._journal.add_inspection(sheet.id, inspection)
        if inspection.fault:
            follower(self._engine.operator).show_misread(inspection.fault.finding)
        for note in inspection.notes:
            self._say(f"sheet {sheet.id}: {note}")
        if wet:
            self._say(f"sheet {sheet.id} must be read again: {wet.finding}. {wet.remedy}")
        elif inspection.fault:
            self._say(f"sheet {sheet.id}: {inspection.fault.finding}")
        elif record.plan.kind in ("proof", "check") and not record.plan.ages:
            measured = self._journal.sheet(sheet.id).measured()
            aims = as_judged(self._profile, replace(history, sheets=(*history.sheets, measured)))
            self._say(f"sheet {sheet.id} read: {judge_sheet(aims, measured)}")
        else:
            self._say(f"sheet {sheet.id} read")
