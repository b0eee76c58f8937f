"""When a sheet is dry, when it was read, and so what it is worth as evidence."""

from dataclasses import replace

from inkd.config import Profile
from inkd.devices import SetsFilesAside
from inkd.procedures.records import Fault
from inkd.procedures.verdicts.evidence import DRYING_GRACE, Evidence, is_wet
from inkd.runs.journal.entries import Run, SheetRecord
from inkd.runs.journal.timekeeping import CLOCK_SLACK
from inkd.runs.supervision import Wait
from inkd.sheets.sheet import Readings

# In seconds. Some file systems round a file's date up.
_DATE_ROUNDING = 5.0


def dry_by(record: SheetRecord, profile: Profile) -> float:
    """By the clock as it is set now. A longer `drying` holds for a sheet already printed, and a shorter does not."""
    assert record.printed_at is not None and record.dry_at is not None
    least = 0.0 if record.plan.ages else profile.drying
    return max(record.dry_at, record.printed_at + least) + record.clock_step


def dated(readings: Readings, record: SheetRecord, profile: Profile, now: float) -> Readings:
    """As the journal keeps them: with their instrument, and `taken_at` by the clock that the sheet was printed by."""
    taken_at = now if readings.taken_at is None else _saved_at(readings, record, now)
    return replace(readings, reader=profile.instrument.name, taken_at=taken_at - record.clock_step)


def _saved_at(readings: Readings, record: SheetRecord, now: float) -> float:
    """A file's date is by a share's clock or by that of the computer that saved it, and either may be wrong."""
    assert record.printed_at is not None
    printed_at = record.printed_at + record.clock_step
    by_share = None if readings.saved_ago is None else now - readings.saved_ago
    dates = (date for date in (by_share, readings.taken_at) if date is not None)
    possible = [min(date, now) for date in dates if printed_at - DRYING_GRACE <= date <= now + _DATE_ROUNDING]
    if record.plan.ages:
        return next(iter(possible), now)
    if record.was_awaited and record.readings:
        return now  # Asked for again once the sheet was dry, and seen to arrive after that.
    if record.was_awaited:
        return max(possible, default=now)
    # Nobody saw it come, so the doubt goes against it.
    return min(possible, default=printed_at)


def wet_fault(record: SheetRecord, profile: Profile) -> Fault | None:
    """Of the sheet's last reading."""
    read_after, drying = _read_after(record), _drying(record, profile)
    if record.plan.ages or not is_wet(read_after, drying):
        return None
    finding = f"its readings were saved {(drying - read_after) / 60:.0f} minutes before it was dry"
    if read_after < 1:
        finding = "its readings may have been saved before it was dry, to judge by their file's date"
    return Fault("wet", finding, "A wet sheet reads too dark. If it was dry, check the clock where the file was saved.")


def set_wet_files_aside(instrument: object, wait: Wait, now: float) -> str:
    """A file that is there while its sheet dries is wet, whatever its date. Returns what to ask of a person."""
    is_early = wait.reason == "drying" and wait.until is not None and wait.until - now > DRYING_GRACE
    if is_early and isinstance(instrument, SetsFilesAside) and instrument.set_aside(wait.sheet):
        when = wait.text.rpartition("; ")[2]
        return f"sheet {wait.sheet} must be read again when it is {when}. Wet readings are too dark, and were set aside"
    return ""


def evidence_of(record: SheetRecord, run: Run, profile: Profile, now: float) -> Evidence:
    """Of a sheet that has at least been sent to the printer."""
    dates = [date for date in (record.sent_at, record.printed_at) if date is not None]
    is_undated = record.is_undated or max(dates) + record.clock_step > now + CLOCK_SLACK
    # A step forward may be time that really passed, as in a virtual machine that was paused.
    printed_at = None if is_undated else min(dates) + min(record.clock_step, 0.0)
    is_read = record.is_well_read and not record.plan.ages
    return replace(
        evidence_without_sheet(run, now),
        sheet=record.sheet.id,
        printed_at=printed_at,
        drying=_drying(record, profile),
        read_after=_read_after(record) if is_read else None,
        reader=record.reader if is_read else None,
    )


def evidence_without_sheet(run: Run, now: float) -> Evidence:
    """What a run has to go on until it prints."""
    is_released = run.outcome is not None and run.outcome.status == "released"
    return Evidence(
        "",
        run.started_at if run.started_at <= now + CLOCK_SLACK else None,
        run.setup,
        goals=run.goals if run.outcome else None,
        term=run.term if run.earlier or is_released else None,
        predates_restore=run.predates_restore,
    )


def _drying(record: SheetRecord, profile: Profile) -> float:
    if record.printed_at is None:
        return 0.0
    if record.plan.ages:
        return record.plan.ages[-1]
    return dry_by(record, profile) - record.clock_step - record.printed_at


def _read_after(record: SheetRecord) -> float:
    last = record.readings[-1]
    return (last.readings.taken_at or last.read_at) - (record.printed_at or 0.0)
