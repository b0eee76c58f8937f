"""How a profile stands, and what its policy makes of that. Read from the journal, so that it is just as true of
runs made without the service.
"""

from dataclasses import dataclass
from typing import Literal

from inkd.config import Policy
from inkd.devices import Maintains, load_driver
from inkd.procedures.drift import CHECKS_REMEMBERED, Assessment, State
from inkd.runs.journal import Journal, ReleasedCurve, Run
from inkd.service.messages import JobKind

Health = State | Literal["uncalibrated", "stopped"]
_TERMS_SHOWN, _RUNS_SHOWN = 20, 6
# After these, a good check shows that the cause has gone. After any other, trying again would only waste paper.
_PASSING_CAUSES = ("dead_channel", "paper", "colour_managed", "wrong_sheet", "misreads")


@dataclass(frozen=True)
class Standing:
    """`terms` and `runs` are latest first, `checks` oldest first."""

    milestone: tuple[object, ...]
    terms: list[ReleasedCurve]
    checks: list[tuple[str, Assessment]]
    runs: list[Run]
    calibration: Run | None

    @classmethod
    def read(cls, journal: Journal, profile: str) -> "Standing":
        return cls(
            journal.milestone(profile),
            journal.terms(profile, _TERMS_SHOWN),
            journal.checks(profile, CHECKS_REMEMBERED),
            journal.ended_runs(profile, _RUNS_SHOWN),
            journal.latest_run(profile, "calibrate"),
        )

    @property
    def check(self) -> Assessment | None:
        """The latest of the curve in force."""
        return self.checks[-1][1] if self.checks and self.checks[-1][1].since == self.terms[0].since else None

    @property
    def last_seen(self) -> float:
        return self.check.at if self.check else self.terms[0].since

    @property
    def failed_calibration(self) -> Run | None:
        """One that has ended badly since the curve came into force."""
        outcome = self.calibration and self.calibration.outcome
        if outcome and outcome.status == "failed" and not (self.terms and self.terms[0].since > outcome.ended_at):
            return self.calibration
        return None

    @property
    def can_resume(self) -> bool:
        return bool((failed := self.failed_calibration) and failed.outcome and failed.outcome.resumable)

    def health(self) -> tuple[Health, str, str]:
        """With the words for it, and the run that showed it."""
        failed, check = self.failed_calibration, self.check
        outcome = failed and failed.outcome
        if failed and outcome and outcome.cause != "cancelled" and not (check and check.at > outcome.ended_at):
            return "stopped", outcome.message, failed.id
        if not self.terms:
            return "uncalibrated", "No curve has been released yet.", ""
        if not check:
            return "steady", "Not checked since its curve came into force.", self.terms[0].run
        return check.state, check.message, self.checks[-1][0]

    def after_check(self, policy: Policy, printer_is_clogged: bool) -> tuple[list[JobKind], str]:
        """What to do by itself about the latest check; and why not, if the policy asks for more."""
        if not (check := self.check):
            return [], ""
        if check.state == "starved" and policy.on_clog == "clean":
            if not can_be_cleaned(policy):
                return [], f"the {policy.printer.driver} driver cannot clean the head"
            if len(self.checks) > 1 and self.checks[-2][1].state == "starved":
                return [], "no further cleaning without a person"
            return ["clean", "check"], ""
        if check.is_close and policy.drift_check:
            return ["check"], ""
        if check.state != "drifted" or policy.on_drift != "recalibrate":
            return [], ""
        if printer_is_clogged:
            return [], f"not recalibrating while another profile finds a clog in {policy.printer.name}"
        if (failed := self.failed_calibration) and failed.outcome and failed.outcome.cause not in _PASSING_CAUSES:
            return [], f"not recalibrating by itself, because run {failed.id} came to nothing"
        return ["calibrate"], ""


def can_be_cleaned(policy: Policy) -> bool:
    return isinstance(load_driver("printers", policy.printer.driver), Maintains)
