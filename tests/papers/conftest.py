import json
import shutil
from contextlib import ExitStack
from copy import deepcopy
from unittest import mock

import pytest

from inkd.config import load_config
from inkd.durations import DAY
from inkd.formats.curves.quad import read_quad
from inkd.runs.engine import open_engine
from inkd.runs.releases.curve_library import open_journal
from support.printers.presses import standing_in
from support.printers.shared_head import SharedHead
from support.studio import NO_PICTURES
from support.trials import write_tables
from support.workroom import HandClock, Workroom

PAPERS = {"rag": {}, "etching": {}, "baryta": {"paper": "glossy"}}


class Papers:
    """Two matte papers and a glossy one on a quiet printer. The glossy one is loaded."""

    def __init__(self, folder, press=None):
        self.folder, self.state, self.press, self.service = folder, folder / "state", press, None
        self.of_printer, self.of_all, self.profiles = {}, {}, deepcopy(PAPERS)
        self.edit()

    def edit(self, printer=None, **of_all):
        self.of_printer, self.of_all = self.of_printer | (printer or {}), self.of_all | of_all
        tables = {
            "service": {"timezone": "UTC"},
            "printers.p": {"driver": "virtual", "model": "R2880"} | self.of_printer,
            "instruments.i": {"driver": "virtual"},
        }
        usual = {"printer": "p", "instrument": "i"} | self.of_all
        self.path = write_tables(self.folder, tables | {f"profiles.{n}": usual | k for n, k in self.profiles.items()})
        return self

    def add_look(self, name, on, **keys):
        self.profiles[name] = PAPERS[on] | {"paper_name": on} | keys
        self.press.paper_of[name] = on
        return self.edit()

    def command(self, *words):
        return self.inkd(*words, "--config", self.path)

    def run(self, *words):
        status, out, log = self.command(*words, "--json")
        return json.loads(out) | {"log": log, "exit": status}

    def wait(self, days):
        if self.service:
            self.service.pass_time(days * DAY)
        else:
            self.press.clock.moment += days * DAY
        return self

    def serve(self):
        self.service = self.stack.enter_context(Workroom(self.path, self.press.clock)).settle()
        return self.service

    def quad(self, name):
        with open_journal(self.state) as journal:
            return self.state / journal.in_force(name).file

    def error(self, name):
        return self.press.error_on(name, read_quad(self.quad(name)))

    def healths(self):
        return {profile.name: profile.health for profile in (self.service or self.serve()).status().profiles}

    @property
    def printed_on(self):
        """Since the calibrations."""
        return self.press.printed_on[2 * len(PAPERS) :]


@pytest.fixture(scope="session")
def calibrated_papers(tmp_path_factory):
    papers = Papers(tmp_path_factory.mktemp("papers"))
    config = load_config(papers.path)
    papers.press = SharedHead(list(map(config.profile, PAPERS)), HandClock(), "dots", "humps", seed=3, noise=0.4)
    with standing_in({"p": papers.press}):
        for name in PAPERS:
            with open_engine(config.state_dir, config.profile(name)) as engine:
                engine.journal.mark_announced(run := engine.run("calibrate"))
                assert (run.outcome.status, run.outcome.sheets) == ("released", 2)
    return papers


@pytest.fixture
def papers(calibrated_papers, tmp_path, inkd, request):
    shutil.copytree(calibrated_papers.folder, tmp_path, dirs_exist_ok=True)
    papers = Papers(tmp_path, deepcopy(calibrated_papers.press))
    with ExitStack() as papers.stack:
        papers.inkd = inkd
        papers.stack.enter_context(standing_in({"p": papers.press}))
        if not request.node.get_closest_marker("charts"):
            papers.stack.enter_context(mock.patch("inkd.report.page._illustrations", return_value=NO_PICTURES))
        yield papers
