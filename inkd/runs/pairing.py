"""Having the check instrument read a proof too: once to pair the two, and again to see whether it has changed."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from inkd._actions import CALIBRATE
from inkd.devices import DeviceError, ReadRequest, TakesFiles
from inkd.durations import DAY
from inkd.errors import InputError
from inkd.procedures.faults.inspection import _with_surface
from inkd.procedures.pairing.pairs import Pairing, change_of_instrument, why_not_by_scan, why_not_paired
from inkd.procedures.records import History, MeasuredSheet, Plan
from inkd.runs._operations import OPERATIONS
from inkd.runs._station import Station
from inkd.runs.dating import dated, wet_fault
from inkd.runs.journal.entries import Reading, Run, SheetRecord
from inkd.runs.locks import holding
from inkd.runs.supervision import Wait
from inkd.sheets._scanning import can_read
from inkd.sheets.sheet import Readings, Sheet

# An older scan of the kept proof says nothing of the scanner today.
_SAME_OCCASION = DAY


class Pairer:
    """Pairs a profile's `check_instrument` with its own, and compares later readings of the kept proof."""

    def __init__(self, engine: Station) -> None:
        assert engine.profile.check_instrument
        self._engine, self._journal, self.name = engine, engine.journal, engine.profile.check_instrument.name

    def pairing_of(self, proof: MeasuredSheet) -> Pairing | None:
        """That of the proof itself, or of the one by which it was read. A change of the instrument ends it."""
        paired = proof.taught_by or proof.id
        if self._journal.instruments.is_outdated(paired, self.name):
            return None
        second = self._journal.pairings.latest(paired, self.name)
        return self._with(paired, second) if second else None

    def _with(self, proof: str, second: Readings) -> Pairing:
        record = self._journal.sheet(proof)
        measured, lab = record.measured(), record.readings[-1].readings.lab
        order = measured.inspection.order
        first = np.where(np.isnan(measured.inspection.lab[:, :1]), np.nan, lab if order is None else lab[order])
        return Pairing(measured, first, second, record.sheet.layout.per_strip)

    def proof_to_pair(self, run: Run, history: History, unfinished: SheetRecord | None = None) -> Sheet | None:
        """A calibration's every good proof; and before a check, that of its curve if it has been missed.

        An `unfinished` sheet for the check instrument waits for the kept proof, if that instrument has changed since.
        """
        if unfinished:
            if unfinished.sheet.instrument != self.name:
                return None
            proof = history.earlier[-1]
            is_outdated = self._journal.instruments.is_outdated(proof.taught_by or proof.id, self.name)
            return self.kept_proof(proof) if is_outdated else None
        if OPERATIONS[run.kind].judges_the_curve and not history.sheets and not self.pairing_of(history.earlier[-1]):
            return self.kept_proof(history.earlier[-1])
        for last in history.sheets[-1:] if OPERATIONS[run.kind].makes_a_curve else ():
            sheet = self._journal.sheet(last.id).sheet
            if last.plan.kind == "proof" and not last.fault and not self.pairing_of(last) and self._can_read(sheet):
                return sheet
        return None

    def kept_proof(self, proof: MeasuredSheet) -> Sheet:
        paired = proof.taught_by or proof.id
        if not (self._journal.has_read(paired) and self._can_read(sheet := self._journal.sheet(paired).sheet)):
            raise InputError(
                f"Instrument '{self.name}' cannot be paired by sheet {paired}, which was not made for it or is no "
                "longer on record. A calibration pairs it by a new proof.",
                actions=[CALIBRATE],
            )
        return sheet

    def _can_read(self, sheet: Sheet) -> bool:
        return not sheet.instrument and can_read(self._engine.profile.check_layout, sheet.layout)

    def reads(self, run: Run, history: History, plan: Plan) -> bool:
        """Whether the next sheet is for the check instrument."""
        profile = self._engine.profile
        if not OPERATIONS[run.kind].makes_a_curve or plan.kind != "proof" or not history.earlier:
            return OPERATIONS[run.kind].judges_the_curve
        pairing = self.pairing_of(history.earlier[-1])
        if not (pairing and pairing.second.scan):
            return False
        if why_not := why_not_by_scan(profile, history, plan, pairing):
            self._engine.operator.note(f"the next proof is for {profile.instrument.name}: {why_not}")
        return not why_not

    def pair(self, sheet: Sheet, untold: str | None = None) -> Wait | None:
        engine, patience = self._engine, None
        if wait := engine.supervision.before_reading(replace(sheet, instrument=self.name)):
            return wait
        engine.operator.note(
            f"sheet {sheet.id} is to be read with {self.name} too; keep it out of the light afterwards"
        )
        why_not = ""
        while readings := self._read(sheet, patience):
            if not (why_not := self._refusal(sheet, readings)):
                if self._has_lines(sheet, readings):
                    return None
                self._journal.pairings.add(sheet.id, self.name, readings, engine.now(), is_usable=True, untold=untold)
                engine.operator.note(f"{self.name} is paired with {engine.profile.instrument.name} by sheet {sheet.id}")
                return None
            patience = engine.profile.reread_wait
        raise DeviceError(f"Sheet {sheet.id}, by {self.name}: {why_not} Then try again, which goes on from here.")

    def _has_lines(self, sheet: Sheet, readings: Readings) -> bool:
        """What the scan of a new proof shows is added to its inspection, so that lines hold its curve back."""
        record = self._journal.sheet(sheet.id)
        inspection = record.measured().inspection
        if not readings.scan or inspection.surface or self._journal.run(record.run).outcome:
            return False
        inspection = _with_surface(inspection, readings.scan.surface, record.plan)
        self._journal._amend_inspection(sheet.id, inspection)
        if inspection.fault:
            self._engine.operator.note(f"sheet {sheet.id}: {inspection.fault.finding}")
        return bool(inspection.fault)

    def compare(self, proof: MeasuredSheet, patience: float | None) -> str:
        """Take a new reading of the kept proof if one comes in time, and say what it shows."""
        engine, before = self._engine, self.pairing_of(proof)
        if not (before and (readings := self._read(sheet := self.kept_proof(proof), patience))):
            return ""
        if why_not := self._refusal(sheet, readings):
            return f"Sheet {sheet.id} shows nothing: {why_not}"
        has_changed, change = change_of_instrument(engine.profile, sheet, before, readings)
        verdict = (
            f"Sheet {sheet.id} reads as it did, within {change:.1f} L*. So {self.name} has not changed, and what "
            "the checks show is the printer's."
        )
        if has_changed:
            how_far = f", by up to {change:.1f} L*" if np.isfinite(change) else ""
            verdict = (
                f"Sheet {sheet.id} no longer reads as it did{how_far}, so {self.name} has changed, or the sheet has "
                "faded. It is paired anew, and its checks before now no longer count, on any paper."
            )
        self._journal.pairings.add(
            sheet.id,
            self.name,
            readings,
            engine.now(),
            is_usable=True,
            has_changed=has_changed,
            confirms=(readings.saved_ago or 0.0) < _SAME_OCCASION,
            untold=verdict if has_changed and patience != 0 else None,
        )
        return verdict

    def _read(self, sheet: Sheet, patience: float | None) -> Readings | None:
        engine, instrument = self._engine, self._engine.instrument_named(self.name)
        lock = (
            nullcontext()
            if isinstance(instrument, TakesFiles)
            else holding(engine.library.state_dir, "instrument", self.name)
        )
        with lock:
            engine.supervision.begin("reading", sheet)
            request = ReadRequest(sheet, self._journal.pairings.sources(sheet.id), patience, again=True)
            return instrument.read_sheet(request, engine.operator)

    def _refusal(self, sheet: Sheet, readings: Readings) -> str:
        """A reading that is refused is recorded as such, and told of."""
        profile, now = self._engine.profile, self._engine.now()
        record = replace(self._journal.sheet(sheet.id), readings=(), was_awaited=False)
        record = replace(record, readings=(Reading(dated(readings, record, profile, now), now, None),))
        # The first instrument has read it dry, so only a file can be from before that, whatever the clock says.
        wet = None if readings.taken_at is None else wet_fault(record, profile)
        why_not = f"{wet.finding}. {wet.remedy}" if wet else why_not_paired(profile, self._with(sheet.id, readings))
        if why_not:
            self._journal.pairings.add(sheet.id, self.name, readings, now, is_usable=False)
            self._engine.operator.note(f"sheet {sheet.id} must be read again with {self.name}: {why_not}")
        return why_not
