"""A seeded life of a print room, with the real engine, service and commands. Shared with the benchmarks."""

import io
import json
import random
import re
import shutil
import sys
import tarfile
from argparse import Namespace
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from itertools import product
from pathlib import Path
from unittest import mock

from inkd.cli import main
from inkd.cli.records import history
from inkd.durations import DAY, HOUR, MINUTE
from inkd.errors import InkdError
from inkd.report import page
from inkd.runs.journal import store
from inkd.runs.journal.store import Journal
from inkd.runs.releases.curve_library import open_journal
from inkd.service.store import Store
from support.lives import agreement
from support.lives.changes import Changes
from support.lives.moves import EDITS, IN_EVERY_LIFE, MOVES
from support.lives.oracle import Harm, require, version_of
from support.lives.room_oracle import RoomOracle
from support.places import AS_DATA
from support.printers.true_room import SMALL_INKS, TrueRoom
from support.studio import NO_PICTURES
from support.trials import write_tables
from support.workroom import Workroom

_RUNS_JUDGED = 6
_PAPERS = ("rag", "baryta", "etching")
_KEYS_OF_THE_OTHERS = {key: choices[0] for key, choices in EDITS.items()} | {
    "max_sheets": 8,
    "drift_check": "14d",
    "tolerance": {"lightness": 1.0},
    "release": "automatic",
}
_WRITES = [(Journal, "_write"), (Journal, "end_run"), (Journal, "mark_printed"), (Store, "save"), (Path, "replace")]


def _keys_of(name, keys_of_rag):
    return keys_of_rag if name == "rag" else _KEYS_OF_THE_OTHERS


def _with_unique_runs():
    """The room knows a sheet by its id, and a new journal might draw one that a lost journal had."""
    return mock.patch.object(store, "_random_id", map("".join, product(store._ID_LETTERS[::-1], repeat=4)).__next__)


class Death(SystemExit):
    pass


class _ClosedPipe(io.StringIO):
    def write(self, text):
        raise BrokenPipeError

    def fileno(self):
        return self.spare.fileno()


class Life(Changes):
    """One to three papers on one printer. Only "rag" is edited, and `name` is the one that the person attends to.

    One that `is_plain` has one paper, no scanner, and a printer that needs no hands.
    Only `share_of_reports` have their pictures, which take longer than ten moves.
    """

    def __init__(self, folder, seed, share_of_reports=0.0, is_plain=False):
        self.folder, self.state, self.dice = folder.resolve(), folder.resolve() / "state", random.Random(seed)
        self.room, self.service, self.story = TrueRoom(seed), None, []
        self.names, self.name = _PAPERS[: 1 if is_plain else self.dice.choice([1, 2, 2, 3])], "rag"
        self.has_scanner = not is_plain and self.dice.random() < 0.25
        if not is_plain and self.dice.random() < 0.25:
            self.room.print_by_hand()
        self.clock, self.oracle = self.room.clock, RoomOracle(self.room, self.state, self.names)
        self.oracles = self.oracle.of_papers
        self.keys = {key: choices[0] for key, choices in EDITS.items()} | {"max_sheets": 8, "drift_check": "7d"}
        self.keys |= {"tolerance": {"lightness": 1.0}, "instrument": self.dice.choice(["munki", "files"])}
        self._method = self.dice.choice(["twin", "twin", "twin", "classic"])
        self._working_keys, self._writes_left, self._share_of_reports = self.keys, None, share_of_reports
        self._old_journal = self._backup = None
        self._last_judged = {}
        self._diligence = self.dice.choice([0.1, 0.7, 0.7])
        self._is_clock_seen = True
        self.clock.before_passing = self._look

    def live(self, moves):
        """Raises Harm. Ends by showing that inkd can still get to a steady curve."""
        log = (self.folder / "log").open("w")
        with (
            log,
            redirect_stderr(log),
            self.room.standing_in(),
            self._mortal(),
            self._few_reports(),
            _with_unique_runs(),
            self._at_a_terminal(),
        ):
            try:
                self._write_config()
                for name in self.names:
                    self.name = name
                    self._do("calibrate")
                for name in self.dice.choices(list(MOVES), self._habits(), k=moves):
                    self._do(name)
                    self.oracle.tally["moves"] += 1
                self._do("put_all_right")
            except Harm as harm:
                harm.add_note(f"after {len(self.story)} moves, the last being {', '.join(self.story[-25:])}")
                raise
            finally:
                self._writes_left = None
                self.stop_the_service()
        return self.oracle.tally

    def _habits(self):
        """Each life has much of some moves and none of others, or no rare state would last long enough to be upset."""
        weights = {name: weight * self.dice.choice([0, 0.5, 1, 3]) for name, weight in MOVES.items()}
        return [MOVES[name] if name in IN_EVERY_LIFE else weight for name, weight in weights.items()]

    def _do(self, name):
        self.story.append(name)
        print(f"--- {len(self.story)} {name}", file=sys.stderr)
        try:
            with suppress(InkdError):  # Refused, as a person often is.
                getattr(self, name)()
            self._settle()
        except Death:
            self._writes_left = None
            self.stop_the_service()
        self._look()
        self.oracle.judge_files()

    def _settle(self):
        if not self.service:
            return
        supervisor = self.service.supervisor
        while True:
            self.service.settle()
            self._look()
            troubles = [trouble for trouble in supervisor.troubles.values() if trouble.retry_at]
            if not troubles:
                break
            for trouble in troubles:
                require(trouble.deaths and "ended unexpectedly ()" in trouble.text, "service dead", trouble.text)
                trouble.retry_at = 0
        require(not self.service.service.ailment(), "service dead", self.service.service.status().problem)
        self._is_clock_seen = True
        if not supervisor.workers:
            for profile in self.service.status().profiles:
                name = profile.name
                self.oracles[name].judge_health(profile, _keys_of(name, self._working_keys))
                if (seen := (profile.health, profile.runs[:1], profile.curves[:1])) != self._last_judged.get(name):
                    self._last_judged[name] = seen
                    agreement.judge_profile(profile, self._history(name))

    def _look(self):
        for name, oracle in self.oracles.items():
            oracle.look(_keys_of(name, self._working_keys))
        if self.service:
            self.oracle.automatic_runs |= {job.run for job in self.service.supervisor.jobs.values() if job.automatic}

    def _write_config(self):
        profile = {"printer": "p", "inks": SMALL_INKS, "method": self._method, "on_clog": "clean", "reread_wait": "0s"}
        tables = {
            "service": {"timezone": "UTC", "quiet_hours": "23:00-06:00"},
            "printers.p": {"driver": "virtual", "model": "860"},
            "instruments.munki": {"driver": "virtual"},
            "instruments.spare": {"driver": "virtual"},
            "instruments.files": {"driver": "folder"},
            "instruments.flatbed": {"driver": "virtual", "scanner": True},
        }
        profile |= {"check_instrument": "flatbed"} if self.has_scanner else {}
        tables |= {f"profiles.{name}": profile | _keys_of(name, self.keys) for name in self.names}
        self.path = write_tables(self.folder, tables)

    @contextmanager
    def _mortal(self):
        """A kill strikes whoever writes next but so many, just before that write or just after."""

        def fatal(write):
            def counted(*arguments, **keywords):
                # Not the service's writes beside a worker's, whose order no seed decides. tests/ordeal.py has those.
                is_a_race = isinstance(arguments[0], Store) and self.service and self.service.supervisor.workers
                if self._writes_left is None or is_a_race:
                    return write(*arguments, **keywords)
                self._writes_left -= 1
                if self._writes_left > 0:
                    return write(*arguments, **keywords)
                self._writes_left = None
                self.oracle.tally["kills"] += 1
                if len(self.story) % 2:
                    write(*arguments, **keywords)
                raise Death

            return counted

        with ExitStack() as stack:
            for owner, name in _WRITES:
                stack.enter_context(mock.patch.object(owner, name, fatal(getattr(owner, name))))
            yield

    def _few_reports(self):
        illustrate, dice = page._illustrations, random.Random(0)

        def sometimes(*given):
            return illustrate(*given) if dice.random() < self._share_of_reports else NO_PICTURES

        return mock.patch.object(page, "_illustrations", sometimes)

    def _command(self, *words, closed_pipe=False):
        """Its exit status and output."""
        out, before = _ClosedPipe() if closed_pipe else io.StringIO(), self._working_keys
        self._working_keys = self.keys
        try:
            with (self.folder / "spare").open("w") as out.spare, redirect_stdout(out):
                return main([*map(str, words), "--config", str(self.path)]), out.getvalue()
        finally:
            self._look()
            self._working_keys = before

    def _run(self, kind, fresh=False):
        if self.service:
            self.reload()
            self.service.commands.start(self.name, kind, fresh)
            return
        status, out = self._command(
            kind, self.name, "--json", *["--fresh"] * fresh, closed_pipe=self.dice.random() < 0.2
        )
        if out:
            self.oracles[self.name].judge_verdict(json.loads(out), _keys_of(self.name, self.keys))
            agreement.judge_command(status, json.loads(out), self._history(self.name))

    def _history(self, name):
        """As the terminal lists it, with each run judged against its report and the sheets that came out."""
        armed, self._writes_left, out = self._writes_left, None, io.StringIO()
        with redirect_stdout(out):
            history.run(Namespace(config=self.path, profile=name, lines=_RUNS_JUDGED, json=True))
        self._writes_left, runs = armed, json.loads(out.getvalue())["profiles"][0]["runs"]
        with open_journal(self.state) as journal:
            for run in runs:
                recorded = journal.run(run["run"])
                printed = sum(sheet.startswith(f"{recorded.id}-") for sheet in self.room.outbox or self.room.sheets)
                # After a kill, nobody may know that the last sheet came out.
                counts = (printed, printed - 1) if self.oracle.tally["kills"] else (printed,)
                # A journal that was restored knows nothing of how a stopped run went on.
                counts = range(printed + 1) if recorded.predates_restore else counts
                agreement.judge_listed(run, run["report"] and Path(run["report"]).read_text(), counts)
                run["place"] = max(map(journal.place_of, journal.sheet_ids(recorded)), default=0)
                # A calibration that is begun after a stop, even if it is cancelled, puts that stop aside.
                is_last = recorded.kind == "check" or journal.latest_run(name, "calibrate").id == recorded.id
                # One that is resumed keeps its place in the list, however many checks have come since.
                calibration = journal.latest_run(name, "calibrate")
                is_last &= run["place"] >= max(map(journal.place_of, journal.sheet_ids(calibration)), default=0)
                run["still_speaks"] = is_last and journal.term(name) == recorded.term
                self.oracle.tally[f"listed {agreement.codes_of(run)[0]}"] += 1
        return runs

    def _pass(self, seconds):
        end = self.clock.true + seconds
        while self.service and self.clock.true < end - 1:
            # A day at most, so that health is also looked at while nothing happens.
            self._settle()
            jobs = [job for profile in self.service.status().profiles for job in profile.jobs]
            steps = [job.step for job in jobs]
            if any("to be printed" in job.text for job in jobs) and self.dice.random() < self._diligence:
                self.press_done()
                continue
            if "readings" in steps and self.dice.random() < self._diligence:
                self.read_a_sheet()
                continue
            if "approval" in steps and self.dice.random() < 0.3:
                return
            self.clock.sleep_until(min(self.service.next_moment(), self.clock.now() + min(end - self.clock.true, DAY)))
        self.clock.true = max(self.clock.true, end)

    def hours_pass(self):
        self._pass(self.dice.choice([2 * MINUTE, 30 * MINUTE, HOUR, 3 * HOUR, 9 * HOUR]))

    def days_pass(self):
        self._pass(self.dice.uniform(1, 10) * DAY)

    def months_pass(self):
        self._pass(self.dice.uniform(20, 130) * DAY)

    def set_the_clock(self):
        size = self.dice.choice([10 * MINUTE, HOUR, DAY, 20 * DAY, 365 * DAY]) * self.dice.choice([1, -1])
        self.clock.error = 0.0 if self.clock.error and self.dice.random() < 0.7 else size
        self._is_clock_seen = False

    def reboot(self):
        # Nothing can tell a clock that was set while inkd was off, before a restart, from time that passed.
        if self._is_clock_seen:
            self.stop_the_service()
            self.clock.true += self.dice.choice([MINUTE, DAY])
            self.clock.reboot()
            self.start_the_service()

    def read_a_sheet(self):
        """The last one printed, without a look at the time."""
        sheets = [name for name, sheet in self.room.sheets.items() if sheet.profile == "rag"]
        for sheet in sheets[-1:] if self._working_keys["instrument"] == "files" else []:
            self.room.save(sheet, self.folder / "inbox")

    def skew_the_share(self):
        # The files that are there keep their dates, so a clock is set only when none is waiting.
        shutil.rmtree(self.folder / "inbox", ignore_errors=True)
        self.room.share_error = self.dice.choice([0, -3 * HOUR, -20 * MINUTE, 20 * MINUTE, HOUR])
        self.room.saver_error = self.dice.choice([0, 0, -3 * HOUR, -20 * MINUTE])

    def arm_a_kill(self):
        self._writes_left = self.dice.randint(1, 25)

    def stop_the_service(self):
        service, self.service, self._writes_left = self.service, None, None
        if service:
            service.supervisor.close()

    def start_the_service(self):
        if not self.service:
            armed, self._writes_left, self._working_keys = self._writes_left, None, self.keys
            self.service, self._writes_left = Workroom(self.path, self.clock), armed

    def edit(self):
        weights = [3, 3, 1, 2, 2, 1, 2, 1, 0.4, 0.3]
        (key,) = self.dice.choices(list(EDITS), weights)
        self.keys = self.keys | {key: self.dice.choice(EDITS[key])}
        self._write_config()
        if self.dice.random() < 0.6:
            self.reload()

    def reload(self):
        if self.service:
            self._working_keys = self.keys
            self.service.service.reload()

    def calibrate(self):
        self._run("calibrate", fresh=self.dice.random() < 0.1)

    def check(self):
        self._run("check")

    def pause(self):
        if self.service:
            self.service.commands.pause(self.name)

    def resume(self):
        if self.service:
            self.service.commands.resume(self.name)

    def cancel(self):
        if self.service:
            self.service.commands.cancel(self.name)

    def approve(self):
        if self.service:
            for need in self.service.status().needs:
                if need.kind == "approval":
                    self._shown(need.profile, need.text, self._working_keys)
                    self.service.commands.approve(need.profile)
            return
        with open_journal(self.state) as journal:
            if not (run := journal.latest_run(self.name, "calibrate")) or run.outcome:
                return
        # Without the service, a person learns of the curve from the command that refuses to release it.
        _, out = self._command("calibrate", self.name, "--json")
        result = json.loads(out)
        if any(action["answer"] == "approve" for action in result["findings"][0]["actions"]):
            self._shown(self.name, result["message"], self.keys)
            self._command("approve", self.name)

    def _shown(self, name, text, keys):
        if proof := re.search(r"which sheet (\S+) proves", text):
            self.oracles[name].approve(proof[1], _keys_of(name, keys))

    def answer(self):
        for need in self.service.status().needs if self.service else []:
            if need.choices:
                answer = self.dice.choice([need.choices[0], *need.choices]).answer
                if answer in ("done", "dry"):
                    self._print_and_press_done(need)
                    continue
                # The file is the life's own to write, and nobody calls the wrong paper a new box.
                if answer == "aims" or (answer == "box" and not self._is_truly_a_new_box(need.profile)):
                    continue
                if answer == "approve":
                    self._shown(need.profile, need.text, self._working_keys)
                if answer == "box":
                    self.oracles[need.profile].told_of_a_box(is_an_answer=True)
                self.service.commands.answer(need.id, answer)

    def rollback(self):
        self._writes_left, oracle = None, self.oracles[self.name]
        line = oracle.line
        if self.service and self.service.supervisor.jobs and self.dice.random() < 0.5:
            self.stop_the_service()
        if not line or (self.service and self.service.supervisor.jobs):
            return
        named = [version_of(self.dice.choice(oracle.curves()))] if self.dice.random() < 0.3 else []
        if self._command("rollback", self.name, *named)[0] == 0:
            require(named or len(line) > 1, "wrong curve in force", "there was nothing to go back to")
            oracle.roll_back(named[0] if named else line[-2])

    def keep_copies(self):
        self._writes_left = None
        (archive := self.folder / "backup.tar.gz").unlink(missing_ok=True)
        if self._command("backup", archive)[0] == 0:
            self._backup = (
                archive,
                {name: (list(each.line), each.rolled_back_at) for name, each in self.oracles.items()},
            )
            self._old_journal = (self.state / "journal.sqlite").read_bytes()

    def lose_the_journal(self):
        self._replace_journal(self.dice.choice([None, b""]))

    def restore_the_journal(self):
        if self._old_journal:
            self._replace_journal(self._old_journal)

    def _replace_journal(self, content):
        if self.dice.random() < 0.5:
            self.stop_the_service()
        self.oracle.forget_the_journal()
        path = self.state / "journal.sqlite"
        if content is None or self.dice.random() < 0.5:
            path.unlink(missing_ok=True)
        if content is not None:
            path.write_bytes(content)

    def restore_a_backup(self):
        """In place of the state folder, or unpacked over it."""
        if not self._backup:
            return
        self.stop_the_service()
        self.oracle.forget_the_journal()
        archive, lines = self._backup
        if is_in_its_place := self.dice.random() < 0.5:
            shutil.rmtree(self.state)
        with tarfile.open(archive) as files:
            files.extractall(self.folder, [each for each in files if each.name != "inkd.toml"], **AS_DATA)
        for name, oracle in self.oracles.items() if is_in_its_place else ():
            oracle.line, oracle.rolled_back_at = list(lines[name][0]), lines[name][1]
            oracle.files = {path: oracle.files[path] for path in oracle.curves()}

    def put_all_right(self):
        self.stop_the_service()
        self.mend()
        self.keys = self.keys | {"max_sheets": 8, "tolerance": {"lightness": 1.5}, "instrument": "munki", "tone": -1}
        self.keys |= {"black_point": "auto", "paper": "matte"}
        self._write_config()
        self.start_the_service()
        while jobs := list(self.service.settle().supervisor.jobs.values()):
            self.service.commands.cancel(jobs[0].profile)
        self.service.commands.start("rag", "calibrate", fresh=True)
        self._diligence, deadline = 1.0, self.clock.true + 12 * HOUR
        while self.service.settle().supervisor.jobs_of("rag") and self.clock.true < deadline:
            self._pass(HOUR)
        with open_journal(self.state) as journal:
            outcome = journal.latest_run("rag", "calibrate").outcome
        health = self.service.profile().health
        require(outcome.status == "released" and health in ("steady", "watch"), "service dead", f"{health}: {outcome}")
