"""What the service does for a printer as a whole: its check, carrying corrections over, and care while it is idle."""

from collections.abc import Iterable
from dataclasses import replace

from inkd.config import Policy
from inkd.config._stored_settings import Setup
from inkd.durations import DAY, HOUR
from inkd.runs._operations import OPERATIONS
from inkd.runs.journal._uses import PLAIN_PAPER
from inkd.runs.journal.timekeeping import CLOCK_SLACK
from inkd.runs.supervision import Wait
from inkd.schedule import Interval
from inkd.service._job_board import JobBoard
from inkd.service.store import Job

# A paper that has not been printed on for so long takes the printer's next check, since its box may have changed.
_EACH_PAPER_EVERY = 60 * DAY
# An Epson that has stood for longer may have clogged. An estimate. The second is in periods of the printer's schedule.
_LONG_PAUSE, _LONG_PAUSE_IN_PERIODS = 14 * DAY, 1.5
# A keep-alive print at a time of day is skipped if the printer has been used within this.
_JUST_USED = 20 * HOUR


def _is_finding_out(job: Job) -> bool:
    is_stuck = job.state != "active" or (job.wait and job.wait.reason in ("approval", "nozzles"))
    return OPERATIONS[job.kind].shows_health and not is_stuck


class PrinterCare:
    """Its tables are by printer. `idle_since` has those that wait for a look at the nozzles."""

    def __init__(self, board: JobBoard) -> None:
        self._board = board
        self.next_checks: dict[str, float | None] = {}
        self.next_keep_alive: dict[str, float | None] = {}
        self.idle_since: dict[str, float] = {}
        self._held_up_at: dict[str, int] = {}
        self._considered: dict[str, object] = {}

    def keep_schedules(self, now: float) -> None:
        board = self._board
        before = dict(self.next_checks), dict(self.next_keep_alive), dict(self.idle_since)
        self.idle_since.clear()
        for printer in board.config.printer_names:
            if policies := board.healths.policies_on(printer):
                self._carry_over(policies)
                self.next_checks[printer] = self._keep_check(printer, policies, now)
                self.next_keep_alive[printer] = self._keep_alive(printer, policies, now)
        for policy in board.policies.values():
            if (due := board.next_checks.get(policy.name)) and due <= now:
                self._ask_for_a_look(policy, now)
        board.changed |= before != (self.next_checks, self.next_keep_alive, self.idle_since)

    def is_away(self, printer: str) -> bool:
        return self._last_of(printer, ("away", "back"))[0] == "away"

    def has_plain_paper(self, printer: str) -> bool:
        return self._board.journal.loaded(f"printer {printer}")[0] == PLAIN_PAPER

    def puts_off_checks(self, policy: Policy, now: float) -> bool:
        return self.is_away(policy.printer.name) or self._long_pause_since(policy, now) is not None

    def is_finding_out(self, printer: str) -> bool:
        """Whether a sheet that will show the printer is under way."""
        return any(map(_is_finding_out, self._jobs_on(self._board.healths.policies_on(printer))))

    def paper_to_check(self, printer: str, now: float) -> Policy | None:
        """The one that is loaded, unless another would tell more."""
        board = self._board
        loaded, _ = board.journal.loaded(f"printer {printer}")
        policies = board.healths.policies_on(printer)
        last_check = max((s.last_place for s in (board.state_of(p.name) for p in policies) if s.check), default=0)

        def rank(policy: Policy) -> tuple[object, ...]:
            state, news, found = (
                board.state_of(policy.name),
                board.healths.news_of(policy),
                board.healths.diagnose(policy),
            )
            assert news.paper_seen
            cause, chance = board.healths.cause_of(policy, found), news.implication.chance if news.implication else 0.0
            has_a_fault = found.health in ("starved", "sudden", "paper", "unread", "lines")
            is_in_doubt = found.health == "unknown" and cause not in ("old", "refill", "fault")
            awaits_a_witness = bool(news.moved) and (policy.on_drift == "carry-over" or found.health == "watch")
            # The printer's next check is the further look that one too close to call needs.
            is_in_doubt |= bool(state.check and state.check.is_close)
            followed_to = board.journal.place_of(news.followed_to.id) if news.followed_to else state.last_place
            is_left_out = followed_to < last_check and not board.healths.state_of_printer(printer).faults
            is_overdue = now - news.paper_seen.printed_at > _EACH_PAPER_EVERY
            return (
                has_a_fault,
                1 + chance if is_in_doubt or awaits_a_witness else is_left_out or is_overdue,
                not is_overdue and policy.name == loaded,
                -news.paper_seen.printed_at,
            )

        return max(filter(self._can_be_checked, policies), key=rank, default=None)

    def hold(self, job: Job, now: float) -> Wait | None:
        """Why an automatic job's next sheet would be wasted for now."""
        board = self._board
        printer = board.policies[job.profile].printer.name
        if not OPERATIONS[job.kind].shows_health:
            return None
        if self.is_away(printer):
            return Wait("nozzles", "held back while you are away")
        clog = board.healths.state_of_printer(printer).clog
        if clog and clog.profile == job.profile:
            return None
        if clog and board.store.mark(f"dismissed clog of {printer}") != clog.sheet:
            return Wait("nozzles", f"held back by the clog that sheet {clog.sheet} of {clog.profile} shows")
        for other in filter(_is_finding_out, self._jobs_on(board.healths.policies_on(printer))):
            if other.profile != job.profile and (sent := board.journal.uses.last_sent(other.run or "")):
                sheet, sent_at = sent
                if clog or sent_at - (board.journal.uses.last(printer, before=sent_at) or sent_at) > _LONG_PAUSE:
                    return Wait("nozzles", f"held back until sheet {sheet} shows that no nozzle is clogged")
        return None

    def dismiss_clog(self, policy: Policy) -> None:
        """The other papers' sheets then go one at a time, until one shows that it has gone."""
        printer = policy.printer.name
        if (clog := self._board.healths.state_of_printer(printer).clog) and clog.profile == policy.name:
            self._board.save(marks={f"dismissed clog of {printer}": clog.sheet})

    def _jobs_on(self, policies: Iterable[Policy]) -> list[Job]:
        return [job for policy in policies for job in self._board.jobs_of(policy.name)]

    def _last_of(self, printer: str, kinds: tuple[str, ...]) -> tuple[str, float]:
        """The kind and time of the latest such note."""
        notes = (note for note in reversed(self._board.healths.state_of_printer(printer).notes) if note.kind in kinds)
        return next(((note.kind, note.at) for note in notes), ("", 0.0))

    def _can_be_checked(self, policy: Policy) -> bool:
        state = self._board.state_of(policy.name)
        if not (state.last_sheet and state.last_run) or Setup(state.last_run.setup).keys.get("negative"):
            return False
        objection = self._board.healths.diagnose(policy).objection
        is_busy = any(OPERATIONS[job.kind].shows_health for job in self._board.jobs_of(policy.name))
        return not is_busy and not (objection and objection.ground in ("setup", "instrument"))

    def _keep_check(self, printer: str, policies: list[Policy], now: float) -> float | None:
        """Returns when the next is due."""
        board = self._board
        states = [state for state in (board.state_of(policy.name) for policy in policies) if state.terms]
        if not (states and policies[0].of_printer.drift_check):
            return None
        # The timetable knows schedules by their profile, and no profile's name has a tab.
        own = replace(policies[0], name=f"\t{printer}", drift_check=policies[0].of_printer.drift_check)
        due = board.timetable.next_check(own, max(state.last_seen for state in states), now)
        if due is None or due > now or self.is_away(printer):
            return due
        last_place = max(state.last_place for state in states)
        if self.is_finding_out(printer):
            self._held_up_at.setdefault(printer, last_place)
        elif (paper := self.paper_to_check(printer, now)) and not self._ask_for_a_look(paper, now):
            mark = board.timetable.serving(own, due, now)
            has_new_sheet = last_place != self._held_up_at.pop(printer, last_place)
            if has_new_sheet and all(board.healths.diagnose(policy).health != "unknown" for policy in policies):
                board.save(marks=mark)
            else:
                (job,) = board.save(Job(paper.name, "check", automatic=True), marks=mark)
                board.say(job, "info", f"the check of {printer} is due, and takes this paper")
        return due

    def _long_pause_since(self, policy: Policy, now: float) -> float | None:
        """Only for a printer that has a schedule of its own, or that has been left."""
        printer, schedule = policy.printer.name, policy.of_printer.drift_check
        used = self._board.journal.uses.last(printer, before=now + CLOCK_SLACK)
        if used is None or now - used <= _LONG_PAUSE:
            return None
        if self._last_of(printer, ("away", "back"))[1] > used:
            return used
        if not schedule:
            return None
        first = schedule.after(used, zone := self._board.config.service.zone)
        return used if now - used > _LONG_PAUSE_IN_PERIODS * (schedule.after(first, zone) - first) else None

    def _ask_for_a_look(self, policy: Policy, now: float) -> bool:
        if self.is_away(policy.printer.name) or (since := self._long_pause_since(policy, now)) is None:
            return False
        self.idle_since[policy.printer.name] = since
        return True

    def _keep_alive(self, printer: str, policies: list[Policy], now: float) -> float | None:
        """Returns when the next is due."""
        board, schedule = self._board, policies[0].of_printer.keep_alive
        if not (schedule and self._last_of(printer, ("plain", "back"))[0] == "plain" and self.has_plain_paper(printer)):
            return None
        tried = board.store.mark(f"kept alive {printer}") or 0.0
        used = max(board.journal.uses.last(printer, now + CLOCK_SLACK) or 0.0, tried if tried <= now else 0.0)
        due = schedule.after(used + (0.0 if isinstance(schedule, Interval) else _JUST_USED), board.config.service.zone)
        is_queued = any(job.kind == "keep-alive" for job in self._jobs_on(policies))
        if due <= now and not is_queued and (free := [each for each in policies if not board.jobs_of(each.name)]):
            board.save(Job(free[0].name, "keep-alive", automatic=True), marks={f"kept alive {printer}": now})
        return due

    def _carry_over(self, policies: list[Policy]) -> None:
        """Once the checked paper's own sheets are all in, and once for each sheet."""
        board, printer = self._board, policies[0].printer.name
        wanting = [each for each in policies if each.on_drift == "carry-over" and each.release == "automatic"]
        if not wanting or self.is_finding_out(printer):
            return
        if self._considered.get(printer) is (state := board.healths.state_of_printer(printer)):
            return
        self._considered[printer] = state
        for policy in wanting:
            news, found = state.news[policy.name], board.healths.diagnose(policy)
            has_moved = found.findings[0] is news.moved or board.healths.cause_of(policy, found) == "doubt"
            if not (has_moved and news.implication) or board.jobs_of(policy.name):
                continue
            if board.store.mark(mark := f"carried {policy.name}") != (sheet := news.implication.sheet.id):
                (job,) = board.save(Job(policy.name, "carry", automatic=True), marks={mark: sheet})
                board.say(job, "info", f"next, by policy: a correction from sheet {sheet}, without a print")
