"""What the journal holds: runs, sheets with their readings, and released curves."""

from dataclasses import dataclass, replace
from itertools import takewhile

from inkd.procedures.faults.inspection import bands_of
from inkd.procedures.records import Inspection, MeasuredSheet, Plan
from inkd.procedures.verdicts.evidence import Reader
from inkd.runs.outcome import Outcome
from inkd.sheets.sheet import Readings, Sheet

# The name of an operation that has a procedure.
RunKind = str


@dataclass(frozen=True)
class Run:
    """`earlier` names the sheets it started from. `announced` is whether the user has seen its outcome.

    `term` counts the curves that had come into force when it began, or once it has ended, by then. It is `unattended`
    if the service began it by itself; that is None where an older journal does not say. A `fresh` run
    takes nothing from any other.
    """

    id: str
    kind: RunKind
    setup: str
    goals: str
    earlier: tuple[str, ...]
    started_at: float
    acknowledged: int
    outcome: Outcome | None
    announced: bool
    term: int | None = None
    unattended: bool | None = False
    predates_restore: bool = False
    fresh: bool = False


@dataclass(frozen=True, eq=False)
class Reading:
    readings: Readings
    read_at: float
    inspection: Inspection | None


@dataclass(frozen=True, eq=False)
class SheetRecord:
    """A `closed` sheet has had its last reading.

    Its times are by the clock as it was set then. That has since been set forward by `clock_step`, or if the sheet
    `is_undated`, back by an unknown amount. It `was_awaited` if it was seen to have no file of readings when dry.
    """

    run: str
    plan: Plan
    sheet: Sheet
    printed_at: float | None
    dry_at: float | None
    closed: bool
    readings: tuple[Reading, ...]
    sent_at: float | None = None
    clock_step: float = 0.0
    is_undated: bool = False
    was_awaited: bool = False

    def measured(self) -> MeasuredSheet:
        inspection = self.readings[-1].inspection
        assert inspection
        good = [(self._age(r), r.inspection) for r in self.readings if r.inspection and not r.inspection.fault]
        series = tuple(good) if self.plan.ages else ()
        last = self.readings[-1].readings
        sheet = MeasuredSheet(self.sheet.id, self.run, self.plan, self.sheet.rows, inspection, series)
        sheet = replace(sheet, bands=bands_of(last, inspection), reader=self.reader)
        if last.scan:
            sheet = replace(sheet, was_stretched=last.scan.was_stretched, white_wander=last.scan.white_wander)
            sheet = replace(sheet, is_burnt=bool(last.scan.burnt))
        return replace(sheet, taught_by=last.taught_by, error=last.error, trust=last.trust)

    @property
    def reader(self) -> Reader:
        last = self.readings[-1].readings
        return Reader(last.reader, last.instrument)

    @property
    def is_well_read(self) -> bool:
        found = self.readings[-1].inspection if self.readings else None
        return found is not None and not (found.fault and found.fault.is_in_the_reading)

    @property
    def failed_readings(self) -> int:
        """How many there have been since the last good one."""
        return len(list(takewhile(lambda r: r.inspection and r.inspection.fault, reversed(self.readings))))

    @property
    def awaits_reading(self) -> bool:
        if self.closed or self.printed_at is None:
            return False
        if not self.readings:
            return True
        found = self.readings[-1].inspection
        return found is not None and (found.fault.is_in_the_reading if found.fault else bool(self.next_reading_at))

    @property
    def next_reading_at(self) -> float | None:
        """For a drying test. A time that the last reading came close to, or missed, is left out."""
        ahead = [age for age in self.plan.ages if age > 1.1 * self._age(self.readings[-1])]
        return (self.printed_at or 0.0) + self.clock_step + ahead[0] if ahead else None

    def _age(self, reading: Reading) -> float:
        return max((reading.readings.taken_at or reading.read_at) - (self.printed_at or 0.0), 1.0)


@dataclass(frozen=True)
class ReleasedCurve:
    """`file` is relative to the state folder, so that the folder can move. `since` is when it came into force.

    `basis` is empty if its sheets were lost with a journal.
    """

    version: int
    run: str
    file: str
    basis: tuple[str, ...]
    released_at: float
    since: float
