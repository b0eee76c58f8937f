"""Print, dry, measure, record, ask again. Each step is chosen from the journal, so resuming is just running."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

from inkd._actions import COAT
from inkd._findings import as_sentence, found
from inkd.clock import Clock, SystemClock
from inkd.config import Profile
from inkd.devices import (
    DeviceError,
    FeedsItself,
    HandsOver,
    InstallsCurves,
    Instrument,
    KeepsTime,
    Operator,
    Printer,
    Withdraws,
)
from inkd.errors import InputError
from inkd.procedures._printer.flow_patches import as_printed
from inkd.procedures.calibrate import calibrate
from inkd.procedures.design._bars import with_bars
from inkd.procedures.design.steps import for_layout
from inkd.procedures.offer import acceptance
from inkd.procedures.records import History, Print, Release, Stop
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.evidence import counts_until
from inkd.procedures.verdicts.tolerance import judge_sheet
from inkd.runs._icc_installing import update_installed_profiles
from inkd.runs._knowledge.ahead import comparable_patches, with_flow_ahead
from inkd.runs._knowledge.learning import learn
from inkd.runs._knowledge.standing import knowledge_of
from inkd.runs._like import with_look_in_force, with_look_of, with_look_to_aim_at
from inkd.runs._operations import OPERATIONS
from inkd.runs._operations.definition import Situation
from inkd.runs._scanner_alone import require_a_teacher
from inkd.runs.check_paper import on_shared_paper, request_for_paper
from inkd.runs.console import Console
from inkd.runs.dating import evidence_of, set_wet_files_aside
from inkd.runs.ending import end_run, outcome_of
from inkd.runs.journal._uses import PLAIN_PAPER
from inkd.runs.journal.approvals import AwaitsApprovalError
from inkd.runs.journal.store import Journal, ReleasedCurve, Run, RunKind, SheetRecord
from inkd.runs.locks import BusyError, holding, in_turn, is_free
from inkd.runs.measuring import Measuring
from inkd.runs.opening import objection_to_going_on, open_run, run_with_an_offer, start_successor
from inkd.runs.outcome import Outcome
from inkd.runs.pairing import Pairer
from inkd.runs.recall import recall
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.runs.releases.recovery import take_back
from inkd.runs.supervision import Supervision, Wait
from inkd.sheets.sheet import Sheet

# Seconds between looks at the clock and the inbox while a sheet dries.
_NAP = 0.5


@contextmanager
def open_engine(state_dir: Path, profile: Profile) -> Iterator["Engine"]:
    """Open a profile's journal and devices, holding its lock."""
    library = CurveLibrary(state_dir, profile)
    with holding(state_dir, "profile", profile.name), library.open_journal() as journal:
        yield Engine(library, journal, profile.printer.open(), profile.instrument.open())


class Engine:
    def __init__(self, library: CurveLibrary, journal: Journal, printer: Printer, instrument: Instrument) -> None:
        self.library, self.journal = library, journal
        self._aim(with_look_in_force(journal, library.profile))
        self.printer, self.instrument = printer, instrument
        self.clock: Clock = printer.clock if isinstance(printer, KeepsTime) else SystemClock()
        self.operator: Operator = Console(self.profile.name, self.clock)
        self.supervision = Supervision()
        self.pairer = Pairer(self) if self.profile.check_instrument else None
        self.check_instrument: Instrument | None = None

    def _aim(self, profile: Profile) -> None:
        self.library, self.profile = replace(self.library, profile=profile), profile

    def instrument_named(self, name: str) -> Instrument:
        """The check instrument if that is its name, and otherwise the profile's own."""
        if not (self.profile.check_instrument and name == self.profile.check_instrument.name):
            return self.instrument
        self.check_instrument = self.check_instrument or self.profile.check_instrument.open()
        return self.check_instrument

    def run(self, kind: RunKind, *, fresh: bool = False) -> Run:
        """Take the profile's unfinished run, or a new one, to its outcome, sitting out every wait but for approval."""
        run = self.open_run(kind, fresh=fresh)
        while isinstance(result := self.work(run), Wait):
            run = self.journal.latest_run(self.profile.name, kind) or run
            if result.reason == "approval":
                raise AwaitsApprovalError(self.profile.name, result.text, run.id)
            self._say(result.text)
            if result.until is not None:
                self._sit_out(run, result)
            elif result.reason in ("printer", "instrument"):
                device = result.instrument or getattr(self.profile, result.reason).name
                while not is_free(self.library.state_dir, result.reason, device):
                    time.sleep(0.2)
        return result

    def open_run(self, kind: RunKind, *, fresh: bool = False, anew: bool = False) -> Run:
        self.catch_up()
        before, unattended = self.journal.latest_run(self.profile.name, kind), self.supervision.unattended
        if OPERATIONS[kind].makes_a_curve:
            self._aim(with_look_to_aim_at(self.library.state_dir, self.journal, self.profile, unattended=unattended))
        run = open_run(self.library, self.journal, kind, self.now(), self._say, fresh, anew, unattended=unattended)
        if before and before.id != run.id and not before.outcome:
            with suppress(DeviceError):
                self._withdraw(before)
        return run

    def catch_up(self) -> None:
        """Take back whatever the journal has lost."""
        if news := take_back(self.library.state_dir, self.journal, self.profile.name):
            self._aim(with_look_in_force(self.journal, self.profile))
            self._say(news)

    def work(self, run: Run) -> Run | Wait:
        """Go on until the run, or one that has taken over from it, has ended or has to wait."""
        self.catch_up()
        run = self.journal.run(run.id)
        if OPERATIONS[run.kind].makes_a_curve:
            self._aim(with_look_of(self.profile, run))
        if self.supervision.unattended and not (run.unattended or run.outcome):
            run = self.journal.set_unattended(run, True)
        while run.outcome is None:
            self.supervision.begin("computing", None)
            if isinstance(result := self._step(run), Wait):
                return result
            run = result
        in_force = self.journal.in_force(self.profile.name)
        if in_force and (in_force.run == run.id or self.journal.awaits_install(self.profile.name)):
            self.install()
        self.journal.parts.pack_older_sheets()
        return run

    def install(self) -> None:
        """Offer the curve in force to the user's own printing, if the driver can."""
        if isinstance(self.printer, InstallsCurves) and (released := self.journal.in_force(self.profile.name)):
            with in_turn(self.library.state_dir, "printer", self.profile.printer.name, self._say):
                self.printer.install(self.profile.slug, self.library.quad_of(self.journal, released), self.operator)
        update_installed_profiles(self.library, self.journal, self._say)
        self.journal.mark_installed(self.profile.name)

    def cancel(self, run: Run, why: str = "The run was cancelled.") -> Run:
        if run.outcome:
            return run
        self._withdraw(run)
        ending = Stop("cancelled", f"{why} Its sheets stay in the journal.")
        return end_run(self.library, self.journal, run, self.history(run), ending, self.now())

    def accept(self) -> Run:
        """Release the curve that the latest calibration has on offer. Nothing is printed."""
        self.catch_up()
        self._aim(with_look_of(self.profile, self.journal.latest_run(self.profile.name, "calibrate")))
        run = run_with_an_offer(self.journal, self.profile, self.now())
        assert run.outcome and run.outcome.offer
        if not run.outcome.is_accepted:
            history = self.history(run)
            release = acceptance(self.profile, history, run.outcome.offer)
            run = end_run(self.library, self.journal, run, history, release, self.now())
        self.install()
        return run

    def rescan(self, *, is_told: bool = True) -> str:
        """Have the check instrument read the kept proof again, and say whether it has changed. Nothing is printed.

        Unless it `is_told` at once, a change is said again by each rescan until the journal knows that it has been.
        """
        self.catch_up()
        if not self.pairer:
            raise InputError(OPERATIONS["rescan"].refusal(Situation(self.profile, has_curve=True)))
        proof = self.journal.sheet(self.library.checkable_release(self.journal).basis[-1]).measured()
        instruments, name, kept = self.journal.instruments, self.pairer.name, proof.taught_by or proof.id
        if instruments.is_outdated(kept, name):
            self.pairer.pair(self.pairer.kept_proof(proof), f"{name} has changed, and is paired anew by sheet {kept}.")
        elif not self.pairer.pairing_of(proof):
            self.pairer.pair(self.pairer.kept_proof(proof))
            return f"{name} had not been paired, and is now."
        verdict = instruments.untold_change(self.profile.name) or self.pairer.compare(proof, patience=None)
        if is_told:
            instruments.mark_told(self.profile.name)
        return verdict

    def roll_back(self, version: int | None) -> ReleasedCurve:
        """Put an earlier curve back in force, and end the runs that build on the one that it replaces."""
        self.catch_up()
        curve, name = self.library.reinstate(self.journal, version, self.now()), self.profile.name
        for run in (self.journal.latest_run(name, kind) for kind in OPERATIONS if OPERATIONS[kind].shows_health):
            if run and run.earlier and not run.outcome and run.term != self.journal.term(name):
                self.cancel(run, f"The run was cancelled by the rollback to v{curve.version}.")
                self._say(f"run {run.id} is cancelled, since it builds on the curve that was in force")
        self.install()
        return curve

    def history(self, run: Run) -> History:
        return recall(self.journal, self.profile, run)[0]

    def outcome_if_approved(self, run: Run) -> Outcome:
        release = calibrate(self.profile, history := self.history(run))
        assert isinstance(release, Release)
        return outcome_of(self.library, self.journal, history, release, self.now())

    def _say(self, news: str) -> None:
        self.operator.note(news)

    def now(self) -> float:
        """The journal learns of any change of the clock before a time is compared with its own."""
        self.journal.clock.watch(self.clock)
        return self.clock.now()

    def _step(self, run: Run) -> Run | Wait:
        now = self.now()
        if objection := objection_to_going_on(self.journal, self.profile, run, now):
            with suppress(DeviceError):
                self._withdraw(run)
            unattended = self.supervision.unattended
            run = start_successor(self.library, self.journal, run, objection, now, self._say, unattended=unattended)
            self.supervision.opened(run.id)
            return run
        history, unfinished = recall(self.journal, self.profile, run)
        if history.background.are_checks_unconfirmed and not unfinished and self._takes_the_kept_proof(history):
            history, _ = recall(self.journal, self.profile, run)
        # The classic method has no use for a twin until it ends, and so is spared the fitting of one for each sheet.
        if not unfinished and (self.profile.method == "twin" or not history.sheets):
            learn(self.journal, self.profile)
        to_pair = self.pairer.proof_to_pair(run, history, unfinished) if self.pairer else None
        try:
            if self.pairer and to_pair:
                return self.pairer.pair(to_pair) or run
            if unfinished:
                return self._advance(unfinished, history) or run
        except BusyError as busy:
            sheet = to_pair or (unfinished.sheet if unfinished else None)
            assert sheet
            second = busy.name if busy.kind == "instrument" and busy.name != self.profile.instrument.name else ""
            return Wait(busy.kind, f"waiting for {busy.kind} {busy.name}", sheet.id, instrument=second)
        history = self._with_what_is_ahead(run, history)
        if isinstance(decision := resolve_name(OPERATIONS[run.kind].procedure)(self.profile, history), Print):
            self._add_sheet(run, history, decision)
            return run
        learn(self.journal, self.profile)
        if isinstance(decision, Release) and (wait := self._held_back(run, history, decision)):
            return wait
        return end_run(self.library, self.journal, run, history, decision, self.now())

    def _with_what_is_ahead(self, run: Run, history: History) -> History:
        if OPERATIONS[run.kind].makes_a_curve:
            return with_flow_ahead(self.journal, self.profile, history)
        if history.sheets or not OPERATIONS[run.kind].judges_the_curve:
            return history
        patches = comparable_patches(self.journal, self.profile, history.earlier[0])
        return replace(history, background=replace(history.background, flow_patches=patches))

    def _takes_the_kept_proof(self, history: History) -> bool:
        """If a scan of it has come since the check, and so may spare the spectrophotometer."""
        with suppress(BusyError):
            if self.pairer and not history.sheets and (news := self.pairer.compare(history.earlier[-1], patience=0)):
                self._say(news)
                return True
        return False

    def _held_back(self, run: Run, history: History, release: Release) -> Wait | None:
        profile, proof, approvals = self.profile, release.proof.id, self.journal.approvals
        if wait := self.supervision.before_releasing(proof):
            return wait
        if not profile.needs_approval or run.unattended is False or approvals.is_given(run.id, proof, profile.goals):
            return None
        approvals.ask(run.id, proof, profile.goals)
        now = self.now()
        remarks = outcome_of(self.library, self.journal, history, release, now).remarks
        verdict = judge_sheet(as_judged(profile, history), release.proof)
        text = f"approve the new curve, which sheet {proof} proves: {verdict}. {remarks}"
        lapses_at = counts_until(evidence_of(self.journal.sheet(proof), run, profile, now))
        return Wait("approval", text, proof, lapses_at=lapses_at)

    def _withdraw(self, run: Run) -> None:
        if isinstance(self.printer, Withdraws):
            for record in map(self.journal.sheet, self.journal.sheet_ids(run)[-1:]):
                if record.printed_at is None:
                    self.printer.withdraw(record.sheet, self.operator)

    def _sit_out(self, run: Run, wait: Wait) -> None:
        """Returns early if the clock is set meanwhile, since the deadline is then another."""
        assert wait.until is not None
        changes, skips = self.journal.clock.watch(self.clock), isinstance(self.printer, KeepsTime)
        instrument = self.instrument_named(wait.instrument)
        while (now := self.clock.now()) < wait.until and self.journal.clock.watch(self.clock) == changes:
            if not OPERATIONS[run.kind].reads_wet_sheets and (request := set_wet_files_aside(instrument, wait, now)):
                self.operator.tell(request)
            self.clock.sleep_until(wait.until if skips else min(now + _NAP, wait.until))

    def _add_sheet(self, run: Run, history: History, decision: Print) -> None:
        profile, operation, second = self.profile, OPERATIONS[run.kind], ""
        layout = profile.proof_layout if decision.plan.kind == "proof" else profile.layout
        if self.pairer and profile.check_layout and self.pairer.reads(run, history, decision.plan):
            layout, second = profile.check_layout, self.pairer.name
        plan, layout = with_bars(profile, for_layout(decision.plan, layout), layout)
        stock = replace(profile.stock, layout=layout)
        # Kept with the sheet, so that they reach the verdict however the run is interrupted.
        remarks = found("remark", decision.warning and as_sentence(decision.warning))
        plan = replace(plan, findings=decision.findings or remarks)
        if not history.sheets:
            require_a_teacher(self.instrument, profile.instrument.name, self._say)
        if operation.makes_a_curve and not (history.sheets or run.fresh):
            plan = replace(plan, wander=knowledge_of(self.journal, profile.printer.name, is_strict=True).wander)
        # A seed of its own gives each sheet an order of its own, so one cannot pass for another.
        printed, name = as_printed(plan), f"{run.id}-{len(history.sheets) + 1}"
        rows = layout.arrange(plan.rows, self.journal.count_sheets(), printed.expected)
        sheet = Sheet(name, plan.kind, profile.slug, printed.quad, rows, printed.expected, stock, bars=plan.bars)
        sheet = replace(
            sheet, tests_the_path=operation.tests_the_print_path, is_mirrored=profile.mirror, instrument=second
        )
        if plan.kind != "swatches":
            sheet = replace(sheet, quad=profile.coated(printed.quad))
        if operation.judges_the_curve and profile.checks_share_sheets:
            sheet = on_shared_paper(self.journal, profile.name, sheet, self.now())
        self.journal.add_sheet(run, plan, sheet)
        self._say(f"sheet {sheet.id} is the {plan.kind}: {decision.reason} ({len(rows)} patches)")
        if decision.warning:
            self._say(decision.warning)

    def _advance(self, record: SheetRecord, history: History) -> Wait | None:
        """One step of one sheet, written to the journal before the next begins."""
        if record.dry_at is None:
            return self.supervision.before_printing(record.sheet) or self._print(record)
        return Measuring(self, record, history).advance()

    def _print(self, record: SheetRecord) -> Wait | None:
        printer = self.profile.printer.name
        with holding(self.library.state_dir, "printer", printer):
            self.supervision.begin("printing", record.sheet)
            self._ask_for_shared_paper(record)
            if self.journal.loaded(f"printer {printer}")[0] == PLAIN_PAPER and isinstance(self.operator, Console):
                self.operator.tell(f"{printer} held plain paper: see that {self.profile.name}'s own is loaded now")
            self.journal.set_loaded(f"printer {printer}", self.profile.name)
            changes = self.journal.clock.watch(self.clock)
            self.journal.mark_sent(record.sheet.id, self.clock.now(), changes)
            self.library.leave_trace(self.journal, record.sheet.id)
            self.printer.print_sheet(record.sheet, self.operator)
            if isinstance(self.printer, HandsOver):
                self.journal.hand_printing.ask(record.sheet.id, self.printer.request_print(record.sheet.id))
            now, drying = self.now(), record.plan.ages[0] if record.plan.ages else self.profile.drying
            self.journal.mark_printed(record.sheet.id, now, now + drying)
        if self.profile.target.negative:
            noted = f" ({self.profile.darkroom})" if self.profile.darkroom else ""
            self.operator.tell(
                f"once the film of sheet {record.sheet.id} is printed and dry, make a contact print of it{noted}, "
                "and dry that: it is the print that is read"
            )
        if record.plan.kind != "swatches" and (gloss := self.library.keep_gloss_curve()):
            command = COAT.for_profile(self.profile.name).command
            self._say(f"feed sheet {record.sheet.id} again and coat it like a print, with `{command}` or {gloss}")
        return None

    def _ask_for_shared_paper(self, record: SheetRecord) -> None:
        if record.sheet.follows and record.sent_at is None:
            takes_any_paper = isinstance(self.printer, FeedsItself) and self.printer.feeds_itself
            (self.operator.ask if takes_any_paper else self.operator.tell)(request_for_paper(record.sheet))
        elif record.plan.kind == "check" and self.profile.checks_share_sheets and not record.sheet.follows:
            self._say(f"keep sheet {record.sheet.id} out of the light: the next checks go beside it")
