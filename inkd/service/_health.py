"""Each profile's health: what the journal last said of it, if the sheet behind that still counts."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import lru_cache
from weakref import WeakKeyDictionary

from inkd._actions import CALIBRATE, CHECK, RECALIBRATE, Action
from inkd._findings import Finding, in_words
from inkd.clock import Clock
from inkd.config import Config, Policy, Profile
from inkd.errors import InputError
from inkd.procedures.verdicts.evidence import Evidence, Objection, objection_to, shows_health_until
from inkd.runs._aims import with_own_aims
from inkd.runs._knowledge.consequences import other_aims
from inkd.runs._knowledge.notes import question_on_printer
from inkd.runs._operations.definition import Situation
from inkd.runs._results import actions_in, shown
from inkd.runs.dating import evidence_of
from inkd.runs.journal.store import Journal, Run
from inkd.runs.recall import configured_profile
from inkd.runs.releases.recovery import take_back_if_free
from inkd.service._printer_news import PrinterNews, read_news
from inkd.service._profile_state import Health, ProfileState

_ANSWERS_KEPT = 256
# Warnings that ask for a person even while the print is in tolerance, and those that a run's verdict cannot keep true.
NEEDING_A_DECISION = ("other_aims", "proof_withdrawn")
ABOUT_THE_PRESENT = (*NEEDING_A_DECISION, "other_papers")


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

    @property
    def concern(self) -> str:
        """What to tell a person who is asked to act."""
        if self.health not in ("steady", "watch"):
            return self.message
        return in_words(each for each in self.findings if each.code in NEEDING_A_DECISION)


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
        # By printer: its milestone, and each of its profiles' news as of that.
        self._news: dict[str, tuple[tuple[int, ...], dict[str, PrinterNews]]] = {}
        self._aims_known: WeakKeyDictionary[ProfileState, tuple[Profile, tuple[Finding, ...]]] = WeakKeyDictionary()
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
        for printer, (milestone, _) in list(self._news.items()):
            is_unchanged = all(name in self._states for name in self._profiles_of[printer])
            if not is_unchanged or milestone != self._journal.printers.milestone(printer):
                del self._news[printer]

    def news_of(self, policy: Policy) -> PrinterNews:
        if (printer := policy.printer.name) not in self._news:
            states = {name: self.state_of(name) for name in self._profiles_of[printer]}
            milestone = self._journal.printers.milestone(printer)
            policies = map(self._config.policy, states)
            self._news[printer] = milestone, read_news(self._journal, printer, policies, states)
        return self._news[printer][1][policy.name]

    def diagnose(self, policy: Policy) -> Diagnosis:
        state = self.state_of(policy.name)
        found = Diagnosis(*state.health(), findings=state.findings)
        if not state.terms:
            return found
        news = self.news_of(policy)
        objection: Objection | None = Objection("restored", "the sheets behind its curve were lost with the journal")
        if state.last_sheet:
            try:
                found, objection = self._weighed(policy, state, found)
                found = self._with_present_warnings(policy, state, found)
            except InputError as error:
                objection = Objection("setup", str(error).rstrip("."))
        if objection and objection.ground == "setup":
            question = question_on_printer(self._config, self._journal, policy.name)
            if question:
                return _unknown(found, objection, question.actions, str(question))
        if state.is_discredited and state.last_sheet and found.health != "stopped":
            # Bad news goes too: it may have been the instrument's alone.
            sheet = state.last_sheet.sheet
            objection = objection or Objection(
                "old", f"{sheet.instrument} has changed, so sheet {sheet.id} tells nothing"
            )
        elif found.health == "paper" and news.is_from_a_new_box:
            objection = Objection("paper", "the curve has not been proved on the new box")
            return _unknown(found, objection, (RECALIBRATE, CHECK))
        elif found.health not in ("steady", "watch"):
            return replace(found, until=None)
        elif news.moved and not objection:
            return Diagnosis("drifted", news.moved.text, "", found.evidence, findings=(news.moved, *news.withdrawn))
        elif not (objection := objection or news.objection):
            return found
        return _unknown(found, objection, _ways_to_know(objection, can_be_checked=bool(state.last_sheet)))

    def answers_to(self, found: Diagnosis, policy: Policy) -> list[Action]:
        """What can be started about a health that needs a person."""
        findings = found.findings
        if found.health in ("steady", "watch", "uncalibrated"):
            findings = tuple(each for each in findings if each.code in NEEDING_A_DECISION)
        # The cheapest answer comes first.
        findings = tuple(sorted(findings, key=lambda each: each.code != "instrument_suspect"))
        offered = (asdict(each) for each in shown(findings, self.situation(policy)))
        return [action for action in actions_in(offered) if action.is_a_button]

    def other_aims(self, policy: Policy) -> tuple[Finding, ...]:
        state = self.state_of(policy.name)
        return self._aims(policy, state)[1] if state.last_run else ()

    def _aims(self, policy: Policy, state: ProfileState) -> tuple[Profile, tuple[Finding, ...]]:
        """The profile as its curve is judged, and a warning if it is configured otherwise."""
        assert state.last_run
        if state not in self._aims_known:
            profile = self._profile(policy.name, state.last_run)
            self._aims_known[state] = with_own_aims(self._journal, profile), other_aims(self._journal, profile)
        return self._aims_known[state]

    def is_left_to_another(self, policy: Policy, found: Diagnosis) -> bool:
        """One refill is one request. It goes to the paper that is loaded, or else to the one last printed on."""
        news = self.news_of(policy)
        if not (news.refill and found.objection is news.objection):
            return False
        policies = map(self._config.policy, self._profiles_of[policy.printer.name])
        alike = [each for each in policies if self.diagnose(each).objection == news.objection]
        loaded, _ = self._journal.loaded(f"printer {policy.printer.name}")
        asked = max(alike, key=lambda each: (each.name == loaded, self.state_of(each.name).last_place))
        return asked.name != policy.name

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
        objection = objection_to(evidence, self._aims(policy, state)[0], state.term, now, until)
        if objection and objection.ground == "old" and evidence.printed_at:
            # A date instead of an age, so that the request stays the same from day to day.
            day = f"{datetime.fromtimestamp(evidence.printed_at, self._zone):%d %b %Y}"
            objection = replace(objection, text=f"no sheet has shown the printer since {evidence.sheet}, on {day}")
        return replace(found, evidence=evidence, until=until), objection

    def _with_present_warnings(self, policy: Policy, state: ProfileState, found: Diagnosis) -> Diagnosis:
        """Some warnings are about more than the run that gave them, and may have come or gone since."""
        sheet = state.last_sheet.sheet if state.last_sheet else None
        is_cleared = sheet and sheet.instrument and self._journal.instruments.is_confirmed(sheet.id)
        outdated = (*ABOUT_THE_PRESENT, *["instrument_suspect"] * bool(is_cleared))
        kept = [each for each in found.findings if each.code not in outdated]
        suspects = (str(each) for each in kept if each.code == "instrument_suspect" and each.text not in found.message)
        findings = (*kept, *self.news_of(policy).withdrawn, *self.other_aims(policy))
        return replace(found, message=" ".join([found.message, *suspects]), findings=findings)

    def _profile(self, name: str, run: Run) -> Profile:
        if (name, run.setup) not in self._profiles:
            self._profiles[name, run.setup] = configured_profile(self._config, name, run)
        return self._profiles[name, run.setup]


def _unknown(found: Diagnosis, objection: Objection, ways: Sequence[Action], text: str = "") -> Diagnosis:
    verdict = Finding("unknown", text or f"Not known lately: {objection.text}.", {"ground": objection.ground}, (*ways,))
    return Diagnosis("unknown", verdict.text, found.run, found.evidence, None, objection, (verdict,))


def _ways_to_know(objection: Objection, *, can_be_checked: bool) -> tuple[Action, ...]:
    if objection.ground in ("setup", "instrument") or not can_be_checked:
        return (CALIBRATE,)
    return (CHECK, RECALIBRATE) if objection.ground in ("goals", "wet", "luck") else (CHECK,)


def _clock_of(policy: Policy, usual: Clock) -> Clock:
    if policy.printer.is_simulated:
        simulated: Clock = policy.printer.open().clock
        return simulated
    return usual
