"""One profile in the true room, worked by commands or by the service."""

import json
import shutil
from contextlib import ExitStack, contextmanager
from unittest import mock

from inkd.config import load_config
from inkd.durations import DAY
from inkd.formats.curves.quad import read_quad
from inkd.runs.releases.curve_library import open_journal
from support.printers.true_room import SMALL_INKS, TrueRoom
from support.trials import write_tables
from support.workroom import Workroom

NO_PICTURES = {"sheets": [], "inks": None, "curve": None}


class Studio:
    def __init__(self, folder, inkd, stack):
        self.folder, self.state, self._inkd, self._stack = folder, folder / "state", inkd, stack
        self.room, self.service, self.keys, self.others = TrueRoom(noise=0.3), None, {}, {}
        self.model = "860"
        self.clock, self.inbox = self.room.clock, folder / "inbox"
        stack.enter_context(self.room.standing_in())
        stack.callback(self.stop)
        self.edit(printer="p", instrument="munki", inks=SMALL_INKS, drift_check="7d")

    def edit(self, **keys):
        self.keys |= keys
        tables = {
            "service": {"timezone": "UTC"},
            f"printers.{self.keys['printer']}": {"driver": "virtual", "model": self.model},
            "instruments.munki": {"driver": "virtual"},
            "instruments.spare": {"driver": "virtual"},
            "instruments.files": {"driver": "folder"},
            "instruments.flatbed": {"driver": "virtual", "scanner": True},
            "profiles.rag": self.keys,
        }
        self.path = write_tables(self.folder, tables | {f"profiles.{n}": self.keys | k for n, k in self.others.items()})
        if self.service:
            self.service.service.reload()
        return self

    @property
    def profile(self):
        return load_config(self.path).profile("rag")

    def command(self, *words):
        return self._inkd(*words, "--config", self.path)

    def run(self, kind, *flags, name="rag"):
        """What --json prints, with the log."""
        _, out, log = self.command(kind, name, "--json", *flags)
        return json.loads(out) | {"log": log}

    def calibrated(self, **keys):
        result = self.edit(**keys).run("calibrate")
        assert result["status"] == "released", result
        return self

    def with_papers(self, *names, **keys):
        """Further profiles on the same printer, each calibrated."""
        self.others |= dict.fromkeys(names, keys)
        for name in names:
            result = self.edit().run("calibrate", name=name)
            assert result["status"] == "released", result
        return self

    def quad(self, name="rag"):
        with self.journal() as journal:
            return self.state / journal.in_force(name).file

    def true_error(self, name="rag"):
        return self.room.true_error(read_quad(self.quad(name)), name)

    def predicted(self, name="rag"):
        return json.loads(self.command("predict", self.quad(name), "--profile", name, "--json")[1])

    def healths(self):
        """As the running service has them, or one that is started for this."""
        was_running, service = self.service, self.service or self.serve()
        status = service.status()
        if not was_running:
            self.stop()
        return {profile.name: profile.health for profile in status.profiles}

    def drift(self, percent):
        self.room.drift = dict.fromkeys(SMALL_INKS, percent)
        return self

    def serve(self):
        self.stop()
        self.service = Workroom(self.path, self.clock).settle()
        return self.service

    def stop(self):
        if self.service:
            self.service.supervisor.close()
        self.service = None

    def wait(self, seconds):
        if self.service:
            self.service.pass_time(seconds)
        else:
            self.clock.true += seconds
        return self

    def awaiting_approval(self):
        """v1 is in force, and the service has proved a correction."""
        self.calibrated(on_drift="recalibrate", release="approval").drift(-8).serve()
        (need,) = self.wait(8 * DAY).service.status().needs
        assert need.kind == "approval"
        return need

    def journal(self):
        return open_journal(self.state)

    def versions(self):
        """Each time that one came into force, the present one first."""
        with self.journal() as journal:
            return [term.version for term in journal.terms("rag")]

    def files(self):
        return {path.name: path.read_bytes() for path in self.state.glob("profiles/rag/curves/*")}

    def copy_of_journal(self):
        """Returns what puts it back."""
        shutil.copy(self.state / "journal.sqlite", copy := self.folder / "older.sqlite")
        return lambda: shutil.copy(copy, self.state / "journal.sqlite")

    @property
    def last_sheet(self):
        return list(self.room.sheets)[-1]


@contextmanager
def open_studio(folder, inkd, *, with_reports=False):
    """A report's pictures take longer to draw than the runs that they tell of."""
    with ExitStack() as stack:
        if not with_reports:
            stack.enter_context(mock.patch("inkd.report.page._illustrations", return_value=NO_PICTURES))
        yield Studio(folder, inkd, stack)
