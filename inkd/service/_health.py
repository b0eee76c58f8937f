"""Each profile's health: what the journal last said of it, if the sheet behind that still counts."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import lru_cache
from weakref import WeakKeyDictionary

from inkd._actions import CALIBRATE, CARRY, CHECK, RECALIBRATE, Action
from inkd._findings import Finding, in_words
from inkd.clock import Clock
from inkd.config import Config, Policy, Profile
from inkd.durations import DAY
from inkd.errors import InputError
from inkd.procedures.verdicts.evidence import Evidence, Objection, objection_to, shows_health_until
from inkd.runs._aims import with_own_aims
from inkd.runs._knowledge.consequences import other_aims
from inkd.runs._knowledge.notes import question_on_printer
from inkd.runs._operations.definition import Situation
from inkd.runs._results import actions_in, shown
from inkd.runs.dating import evidence_of
from inkd.runs.journal.store import Journal, Run, SheetRecord
from inkd.runs.recall import configured_profile
from inkd.runs.releases.recovery import take_back_if_free
from inkd.service._printer_news import PrinterNews, PrinterState, read_printer
from inkd.service._profile_state import Health, ProfileState

_ANSWERS_KEPT = 256
# Other papers' sheets speak for one only for so long after it was last printed on, since its box may have changed.
_PAPER_LIFETIME = 183 * DAY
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
        self._policies_on: dict[str, list[Policy]] = {}
        for policy in map(config.policy, config.profile_names):
            self._clocks[policy.name] = clock if shares_clock else _clock_of(policy, clock)
            self._policies_on.setdefault(policy.printer.name, []).append(policy)
        self._states: dict[str, ProfileState] = {}
        # By printer: its milestone, and its state as of that.
        self._news: dict[str, tuple[tuple[int, ...], PrinterState]] = {}
        self._followed: WeakKeyDictionary[ProfileState, tuple[str, SheetRecord, Run]] = WeakKeyDictionary()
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
            is_unchanged = all(policy.name in self._states for policy in self.policies_on(printer))
            if not is_unchanged or milestone != self._journal.printers.milestone(printer):
                del self._news[printer]

    def policies_on(self, printer: str) -> list[Policy]:
        return self._policies_on.get(printer, [])

    def news_of(self, policy: Policy) -> PrinterNews:
        return self.state_of_printer(policy.printer.name).news[policy.name]

    def state_of_printer(self, printer: str) -> PrinterState:
        if printer not in self._news:
            states = {policy.name: self.state_of(policy.name) for policy in self.policies_on(printer)}
            milestone = self._journal.printers.milestone(printer)
            self._news[printer] = milestone, read_printer(self._journal, printer, self.policies_on(printer), states)
        return self._news[printer][1]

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
            return _as_moved(found, news.moved)
        elif not (objection := objection or news.objection):
            return found
        ways = _ways_to_know(objection, can_be_checked=bool(state.last_sheet))
        is_only_in_doubt = objection is news.objection and news.cause == "doubt"
        return _unknown(found, objection, (*ways, CARRY) if is_only_in_doubt else ways)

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
        """One cause is one request. That of a fault goes to the paper that showed it, and of a doubt to the paper most
        in doubt. Any other goes to the paper that is loaded, or else to the one last printed on.
        """
        printer = self.state_of_printer(policy.printer.name)
        if (cause := self.cause_of(policy, found)) == "fault":
            return printer.faults[-1].profile != policy.name
        if not cause:
            return False
        loaded, _ = self._journal.loaded(f"printer {policy.printer.name}")

        def claim(each: Policy) -> tuple[float, bool, int]:
            implication = printer.news[each.name].implication if cause == "doubt" else None
            return implication.chance if implication else 0.0, each.name == loaded, self.state_of(each.name).last_place

        alike = (e for e in self.policies_on(policy.printer.name) if self.cause_of(e, self.diagnose(e)) == cause)
        return max(alike, key=claim).name != policy.name

    def cause_of(self, policy: Policy, found: Diagnosis) -> str:
        """Of a health that other papers of the printer may share, and that one sheet may answer for all."""
        printer = self.state_of_printer(policy.printer.name)
        news = printer.news[policy.name]
        if printer.clog and any(fault.is_a_clog and fault.profile == policy.name for fault in printer.faults):
            return "fault" if printer.faults[-1].is_a_clog and found.health == "starved" else ""
        if not found.objection:
            return ""
        if found.objection is news.objection or (found.objection.ground == "old" and news.cause == "fault"):
            return news.cause
        return "old" if found.objection.ground == "old" and _is_checked_with_its_printer(policy) else ""

    def situation(self, policy: Policy, *, is_calibrating: bool = False) -> Situation:
        has_curve = bool(self.state_of(policy.name).terms)
        return Situation(policy, has_curve, self.state_of(policy.name).findings[0].code, is_calibrating)

    def clog_nearby(self, policy: Policy) -> bool:
        """Whether the last word of another profile on this printer is a clog."""
        others = (each.name for each in self.policies_on(policy.printer.name) if each.name != policy.name)
        return any(self.state_of(name).clog for name in others)

    def _weighed(self, policy: Policy, state: ProfileState, found: Diagnosis) -> tuple[Diagnosis, Objection | None]:
        assert state.last_sheet and state.last_run
        profile, now = self._profile(policy.name, state.last_run), self.now(policy.name)
        evidence = evidence_of(state.last_sheet, state.last_run, profile, now)
        is_negative = profile.target.negative
        schedule = policy.drift_check or (None if is_negative else policy.of_printer.drift_check)
        until, last, what = self._shows_health_until(evidence, schedule, self._zone), evidence, "the printer"
        news = self.news_of(policy)
        # A profile with a schedule of its own is not excused from it, except until a carried curve's first check.
        may_follow = not policy.drift_check or (state.carried_in_force and not state.check)
        if until and may_follow and not is_negative and (later := self._followed_to(news, state, profile, now)):
            assert news.paper_seen and news.followed_to
            followed_until = self._shows_health_until(later, schedule, self._zone) or 0.0
            papers_end = news.paper_seen.printed_at + _PAPER_LIFETIME
            until = max(until, min(followed_until, papers_end))
            last, what = (later, what) if followed_until < papers_end else (evidence, "this paper")
            if found.health in ("steady", "watch"):
                since = f"The printer was last seen on sheet {later.sheet} of {news.followed_to.profile}."
                found = replace(found, message=f"{found.message} {since}")
        objection = objection_to(evidence, self._aims(policy, state)[0], state.term, now, until)
        if objection and objection.ground == "old" and last.printed_at:
            # A date instead of an age, so that the request stays the same from day to day.
            day = f"{datetime.fromtimestamp(last.printed_at, self._zone):%d %b %Y}"
            objection = replace(objection, text=f"no sheet has shown {what} since {last.sheet}, on {day}")
        return replace(found, evidence=evidence, until=until), objection

    def _followed_to(self, news: PrinterNews, state: ProfileState, profile: Profile, now: float) -> Evidence | None:
        """Of the latest sheet on another paper that has shown all the curve's inks."""
        if not (mark := news.followed_to):
            return None
        if self._followed.get(state, ("",))[0] != mark.id:
            record = self._journal.sheet(mark.id)
            self._followed[state] = mark.id, record, self._journal.run(record.run)
        evidence = evidence_of(*self._followed[state][1:], profile, now)
        return None if evidence.predates_restore else evidence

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


def _is_checked_with_its_printer(policy: Policy) -> bool:
    return bool(policy.of_printer.drift_check and not policy.drift_check)


def _as_moved(found: Diagnosis, verdict: Finding) -> Diagnosis:
    warnings = (each for each in found.findings if each.code in NEEDING_A_DECISION)
    health: Health = "drifted" if verdict.code == "moved" else "watch"
    until = found.until if health == "watch" else None
    return Diagnosis(health, verdict.text, "", found.evidence, until, findings=(verdict, *warnings))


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
