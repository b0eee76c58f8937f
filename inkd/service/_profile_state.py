"""A profile's state, and what its policy makes of that.

It is read from the journal, so that it is just as true of runs made without the service.
"""

from dataclasses import dataclass, field, replace
from typing import Literal, cast

from inkd._findings import Finding, found
from inkd.config import Policy, Tolerance
from inkd.devices import Maintains, load_driver
from inkd.procedures._printer.records import CarriedOver
from inkd.procedures.drift.assessment import CHECKS_REMEMBERED, Assessment, State
from inkd.runs._knowledge.standing import is_misread, is_unconfirmed
from inkd.runs.journal.store import Journal, ReleasedCurve, Run, SheetRecord
from inkd.service.workers.messages import JobKind

Health = State | Literal["uncalibrated", "stopped", "unknown"]
_TERMS_SHOWN, _RUNS_SHOWN = 20, 6
# After these, a good check shows that the cause has gone. After any other, trying again would only waste paper.
_PASSING_CAUSES = ("dead_channel", "paper", "colour_managed", "wrong_sheet", "misreads", "lines")


def _in_brief(checks: list[tuple[str, Assessment]]) -> list[tuple[str, Assessment]]:
    """Only a worker needs each step's change, which is most of a check. Only the latest check's words are shown."""
    earlier = [(run, replace(check, change=None, message="", noise=None)) for run, check in checks[:-1]]
    return earlier + [(run, replace(check, change=None)) for run, check in checks[-1:]]


@dataclass(frozen=True, eq=False)
class ProfileState:
    """A profile's curves, checks and runs. `terms` and `runs` are latest first, `checks` oldest first.

    `last_sheet` is the latest check of the curve in force, or else its proof; `last_run` printed it, and `last_place`
    is its place among all sheets. `clog` is the place and id of the latest sheet since that showed one.
    `accepted` has the tolerance of each version that was accepted rather than proved, and `carried` what each that was
    carried over was corrected for. Those are `awaiting_proof` until a check passes. The last sheet
    `is_discredited` if the check instrument read it, and has since been found to have changed. It
    `is_unconfirmed` if that is a scanner, and the kept proof has not shown it to be unchanged.
    """

    milestone: tuple[object, ...]
    terms: list[ReleasedCurve]
    checks: list[tuple[str, Assessment]]
    runs: list[Run]
    calibration: Run | None
    term: int = 0
    is_checked_since_calibration: bool = False
    last_sheet: SheetRecord | None = None
    last_run: Run | None = None
    last_place: int = 0
    clog: tuple[int, str] | None = None
    accepted: dict[int, Tolerance] = field(default_factory=dict)
    is_discredited: bool = False
    is_unconfirmed: bool = False
    carried: dict[int, CarriedOver] = field(default_factory=dict)
    awaiting_proof: frozenset[int] = frozenset()

    @classmethod
    def read(cls, journal: Journal, profile: str) -> "ProfileState":
        state = cls(
            journal.milestone(profile),
            journal.terms(profile, _TERMS_SHOWN),
            _in_brief(journal.checks(profile, CHECKS_REMEMBERED)),
            journal.ended_runs(profile, _RUNS_SHOWN),
            journal.latest_run(profile, "calibrate"),
            journal.term(profile),
        )
        if state.calibration and journal.was_checked_after(state.calibration):
            state = replace(state, is_checked_since_calibration=True)
        if state.terms:
            run = journal.run(state.checks[-1][0] if state.check else state.terms[0].run)
            for sheet in journal.sheet_ids(run)[-1:] if state.check else state.terms[0].basis[-1:]:
                place = journal.place_of(sheet)
                state = replace(state, last_sheet=journal.sheet(sheet), last_run=run, last_place=place)
            if state.last_sheet and state.last_sheet.sheet.instrument:
                sheet, showed_steady = state.last_sheet.sheet.id, not state.check or state.check.state == "steady"
                state = replace(state, is_discredited=is_misread(journal, sheet, showed_steady=showed_steady))
                state = replace(state, is_unconfirmed=is_unconfirmed(journal, sheet))
        offers = {term.version: journal.accepted_offer(term.run) for term in state.terms}
        accepted = {version: offer.tolerance for version, offer in offers.items() if offer and offer.needs_accepting}
        carried = {version: offer.carried for version, offer in offers.items() if offer and offer.carried}
        passed = journal.printers.versions_that_passed(profile) if carried else set()
        state = replace(state, carried=carried, awaiting_proof=frozenset(carried.keys() - passed))
        clog = journal.last_clog(profile, state.last_place)
        return replace(state, clog=None if clog and is_misread(journal, clog[1]) else clog, accepted=accepted)

    @property
    def check(self) -> Assessment | None:
        """The latest of the curve in force."""
        return (
            self.checks[-1][1]
            if self.checks and self.terms and self.checks[-1][1].since == self.terms[0].since
            else None
        )

    @property
    def last_seen(self) -> float:
        return self.check.at if self.check else self.terms[0].since

    @property
    def failed_calibration(self) -> Run | None:
        """One that has ended badly since the curve came into force."""
        run = self.calibration
        has_failed = run and run.outcome and run.outcome.status == "failed" and run.term in (None, self.term)
        return run if has_failed else None

    @property
    def can_resume(self) -> bool:
        return bool((failed := self.failed_calibration) and failed.outcome and failed.outcome.resumable)

    @property
    def has_an_offer(self) -> bool:
        return bool((failed := self.failed_calibration) and failed.outcome and failed.outcome.offer)

    @property
    def accepted_within(self) -> Tolerance | None:
        """Of the curve in force."""
        return self.accepted.get(self.terms[0].version) if self.terms else None

    @property
    def carried_in_force(self) -> CarriedOver | None:
        return self.carried.get(self.terms[0].version) if self.terms else None

    @property
    def _stopped(self) -> Run | None:
        """A calibration that has stopped, unless it was cancelled or a check has since shown how the printer is."""
        failed = None if self.check and self.is_checked_since_calibration else self.failed_calibration
        return failed if failed and failed.outcome and failed.outcome.cause != "cancelled" else None

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Of the run that has the last word on the profile."""
        if (run := self._stopped or self.last_run) and run.outcome:
            return run.outcome.findings
        return (Finding("released", ""),) if self.terms else found("uncalibrated", "No curve has been released yet.")

    def health(self) -> tuple[Health, str, str]:
        """As the journal last had it, with the words for it and the run that showed it.

        Whether that still holds is for `HealthMonitor.diagnose` to say.
        """
        health, check = cast(Health, self.findings[0].meaning.health), self.check
        if (stopped := self._stopped) and stopped.outcome:
            return health, stopped.outcome.message, stopped.id
        if not self.terms:
            return health, self.findings[0].text, ""
        sheet = self.last_sheet.sheet.id if self.last_sheet else ""
        if not check and (carried := self.carried_in_force):
            message = f"Carried over from sheet {carried.sheet} of {carried.profile}, and not printed since."
            return health, message, self.terms[0].run
        if not check:
            how = "Accepted, not proved, after" if self.accepted_within else "Proved on"
            return health, f"{how} sheet {sheet}, and not checked since.", self.terms[0].run
        message = check.message if sheet in check.message else f"Checked on sheet {sheet}. {check.message}"
        return health, message, self.checks[-1][0]

    def after_check(
        self, policy: Policy, printer_is_clogged: bool, has_other_aims: bool = False
    ) -> tuple[list[JobKind], str]:
        """What to do by itself about the latest check; and why not, if the policy asks for more."""
        if not (check := self.check):
            return [], ""
        if check.state == "starved" and policy.on_clog == "clean":
            if not can_be_cleaned(policy):
                return [], f"the {policy.printer.driver} driver cannot clean the head"
            if self.is_unconfirmed:
                return [], "no cleaning on the word of a scan, until the kept proof shows that the scanner is right"
            if len(self.checks) > 1 and self.checks[-2][1].state == "starved":
                return [], "no further cleaning without a person"
            return ["clean", "check"], ""
        if check.is_close and policy.drift_check:
            return ["check"], ""
        if check.state != "drifted" or policy.on_drift == "notify":
            return [], ""
        if printer_is_clogged:
            return [], f"not recalibrating while another profile finds a clog in {policy.printer.name}"
        if has_other_aims:
            return [], "not recalibrating by itself, since the configuration's aims would change the curve's look"
        if (failed := self.failed_calibration) and failed.outcome and failed.outcome.cause not in _PASSING_CAUSES:
            return [], f"not recalibrating by itself, because run {failed.id} came to nothing"
        return ["calibrate"], ""


def can_be_cleaned(policy: Policy) -> bool:
    return isinstance(load_driver("printers", policy.printer.driver), Maintains)
