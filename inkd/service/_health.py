"""Each profile's health: what the journal last said of it, if the sheet behind that still counts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache

from inkd._actions import CALIBRATE, CHECK, RECALIBRATE, Action
from inkd._findings import Finding
from inkd.clock import Clock
from inkd.config import Config, Policy, Profile
from inkd.errors import InputError
from inkd.procedures.verdicts.evidence import Evidence, Objection, objection_to, shows_health_until
from inkd.runs._operations.definition import Situation
from inkd.runs._results import actions_in, result_of
from inkd.runs.dating import evidence_of
from inkd.runs.journal.store import Journal, Run
from inkd.runs.recall import configured_profile
from inkd.runs.releases.recovery import take_back_if_free
from inkd.service._profile_state import Health, ProfileState

_ANSWERS_KEPT = 256


@dataclass(frozen=True)
class Diagnosis:
    """A profile's health. `run` and `evidence` are what showed it, and the first of the `findings` is its verdict.

    A good state lapses at `until`. `objection` is why it is unknown.
    """

    health: Health
    message: str
    run: str
    evidence: Evidence | None = None
    until: float | None = None
    objection: Objection | None = None
    findings: tuple[Finding, ...] = ()


class HealthMonitor:
    """The health of each profile in one configuration and journal. `tell` is given a profile and news of it."""

    def __init__(
        self, config: Config, journal: Journal, clock: Clock, tell: Callable[[str, str], None], *, shares_clock: bool
    ) -> None:
        self._config, self._journal, self._tell, self._zone = config, journal, tell, config.service.zone
        self._clocks: dict[str, Clock] = {}
        self._profiles_of: dict[str, list[str]] = {}
        for policy in map(config.policy, config.profile_names):
            self._clocks[policy.name] = clock if shares_clock else _clock_of(policy, clock)
            self._profiles_of.setdefault(policy.printer.name, []).append(policy.name)
        self._states: dict[str, ProfileState] = {}
        self._profiles: dict[tuple[str, str], Profile] = {}
        # Cron is slow to ask, and the status asks often.
        self._shows_health_until = lru_cache(_ANSWERS_KEPT)(shows_health_until)

    def now(self, profile: str) -> float:
        """By the clock that dates the profile's sheets."""
        return self._clocks[profile].now()

    def state_of(self, profile: str) -> ProfileState:
        if profile not in self._states:
            if news := take_back_if_free(self._config.state_dir, self._journal, profile):
                self._tell(profile, news)
            self._states[profile] = ProfileState.read(self._journal, profile)
        return self._states[profile]

    def refresh(self) -> None:
        """After the journal has changed."""
        self._states = {n: s for n, s in self._states.items() if s.milestone == self._journal.milestone(n)}

    def diagnose(self, policy: Policy) -> Diagnosis:
        state = self.state_of(policy.name)
        found = Diagnosis(*state.health(), findings=state.findings)
        if not state.terms:
            return found
        objection: Objection | None = Objection("restored", "the sheets behind its curve were lost with the journal")
        if state.last_sheet:
            try:
                found, objection = self._weighed(policy, state, found)
            except InputError as error:
                objection = Objection("setup", str(error).rstrip("."))
        if state.is_discredited and state.last_sheet and found.health != "stopped":
            # Bad news goes too: it may have been the instrument's alone.
            sheet = state.last_sheet.sheet
            objection = objection or Objection(
                "old", f"{sheet.instrument} has changed, so sheet {sheet.id} tells nothing"
            )
        elif found.health not in ("steady", "watch") or not (objection := objection or self._later_clog(policy)):
            return replace(found, until=found.until if found.health in ("steady", "watch") else None)
        facts, ways = {"ground": objection.ground}, _ways_to_know(objection, can_be_checked=bool(state.last_sheet))
        verdict = Finding("unknown", f"Not known lately: {objection.text}.", facts, ways)
        return Diagnosis("unknown", verdict.text, found.run, found.evidence, None, objection, (verdict,))

    def answers_to(self, found: Diagnosis, policy: Policy) -> list[Action]:
        """What can be started about a health that needs a person."""
        if found.health in ("steady", "watch", "uncalibrated"):
            return []
        return [each for each in actions_in(result_of(found.findings, self.situation(policy))["findings"]) if each.jobs]

    def situation(self, policy: Policy, *, is_calibrating: bool = False) -> Situation:
        has_curve = bool(self.state_of(policy.name).terms)
        return Situation(policy, has_curve, self.state_of(policy.name).findings[0].code, is_calibrating)

    def clog_nearby(self, policy: Policy) -> bool:
        """Whether the last word of another profile on this printer is a clog."""
        others = (name for name in self._profiles_of[policy.printer.name] if name != policy.name)
        return any(self.state_of(name).clog for name in others)

    def _weighed(self, policy: Policy, state: ProfileState, found: Diagnosis) -> tuple[Diagnosis, Objection | None]:
        assert state.last_sheet and state.last_run
        profile, now = self._profile(policy.name, state.last_run), self.now(policy.name)
        evidence = evidence_of(state.last_sheet, state.last_run, profile, now)
        until = self._shows_health_until(evidence, policy.drift_check, self._zone)
        objection = objection_to(evidence, profile, state.term, now, until)
        if objection and objection.ground == "old" and evidence.printed_at:
            # A date instead of an age, so that the request stays the same from day to day.
            day = f"{datetime.fromtimestamp(evidence.printed_at, self._zone):%d %b %Y}"
            objection = replace(objection, text=f"no sheet has shown the printer since {evidence.sheet}, on {day}")
        return replace(found, evidence=evidence, until=until), objection

    def _later_clog(self, policy: Policy) -> Objection | None:
        place = self.state_of(policy.name).last_place
        for name in self._profiles_of[policy.printer.name]:
            if (clog := self.state_of(name).clog) and clog[0] > place:
                return Objection("old", f"sheet {clog[1]} of {name} has since shown a clog in {policy.printer.name}")
        return None

    def _profile(self, name: str, run: Run) -> Profile:
        if (name, run.setup) not in self._profiles:
            self._profiles[name, run.setup] = configured_profile(self._config, name, run)
        return self._profiles[name, run.setup]


def _ways_to_know(objection: Objection, *, can_be_checked: bool) -> tuple[Action, ...]:
    if objection.ground in ("setup", "instrument") or not can_be_checked:
        return (CALIBRATE,)
    return (CHECK, RECALIBRATE) if objection.ground in ("goals", "wet") else (CHECK,)


def _clock_of(policy: Policy, usual: Clock) -> Clock:
    if policy.printer.is_simulated:
        simulated: Clock = policy.printer.open().clock
        return simulated
    return usual
