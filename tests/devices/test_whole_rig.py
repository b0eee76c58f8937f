"""From nothing to a released, installed curve, through a real cupsd and the real chartread."""

import json
import re
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from inkd.formats.curves.quad import read_quad
from inkd.sheets.layout import Layout
from rig.__main__ import calibrate
from rig.hands import Hands
from rig.instruments import SpectroScan
from rig.paper import PHYSICS, Paper
from support.trials import write_config

pytestmark = [pytest.mark.integration, pytest.mark.usefixtures("argyll")]


def test_a_whole_calibration_and_then_a_print(inkd, tmp_path, cups):
    status, out, log = calibrate(tmp_path, cups, "--json")
    assert status == 0, log
    result = json.loads(out)
    assert len(cups.printed()) == result["sheets"] <= 4

    assert [path.name for path in cups.curves.iterdir()] == ["rag.quad"]
    installed = read_quad(cups.curves / "rag.quad")
    assert np.array_equal(installed.counts, read_quad(Path(result["quad"])).counts)
    lightness, _, b = PHYSICS.lab(installed.amounts).T
    assert np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max() <= 1
    assert np.abs(b - b[0])[:230].max() <= 1

    assert inkd("print", "bulls-eye", "--profile", "rag", "--config", tmp_path / "inkd.toml")[0] == 0
    radius = np.load(cups.printed()[-1] / "amounts.npy")[421, 298:555]
    assert np.abs(PHYSICS.lab(radius)[:, 0] - np.linspace(lightness[0], lightness[-1], 262)[:257]).max() < 2


def test_one_run_survives_every_mishap_in_turn(tmp_path, cups):
    instrument = {"driver": "spectroscan", "port": "/dev/ttyS0", "layout": "table", "timeout": 2}
    config = write_config(tmp_path, printer=cups.qtr(), instrument=instrument, drying="2s", method="classic")

    def attempt(words="", mishap=None):
        """One more `inkd calibrate`, with the table plugged in anew and the newest sheet on it."""
        with SpectroScan() as table:
            table.paper = Paper.from_tray(cups.printed()[-1]) if cups.printed() else None
            hands = Hands(tmp_path, table, Layout.of("table", "A4"), cups)
            hands.meddle = lambda line: mishap(hands, line) if words and re.search(words, line) else None
            status, _, log = hands.inkd("calibrate", "rag", "--config", config)
        with closing(sqlite3.connect(tmp_path / "state/journal.sqlite")) as journal:
            assert journal.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            return status, journal.execute("SELECT count(*) FROM readings").fetchone()[0], log

    def restart_cups(hands, line):
        if "load paper" in line and not restarted:
            restarted.append(cups.stop())
        elif "start CUPS again" in line:
            cups.control("paper-out").unlink()
            cups.start()
        elif "reading sheet" in line:
            hands.instrument.unplug()

    cups.control("paper-out").touch()
    assert attempt("load paper", lambda hands, _: hands.process.kill())[:2] == (-signal.SIGKILL, 0)

    restarted = []
    status, readings, log = attempt(".", restart_cups)
    assert (status, readings) == (3, 0) and "start CUPS again" in log and "does not answer" in log

    status, readings, log = attempt("-2 printed", lambda hands, _: hands.instrument.faults.update({";D007": [":2504"]}))
    assert (status, readings) == (3, 1) and "lamp failure" in log

    status, readings, log = attempt("-3 printed", lambda hands, _: setattr(hands.instrument, "silent", True))
    assert (status, readings) == (3, 2) and "does not answer" in log

    status, readings, log = attempt()
    assert status == 0, log
    assert readings == len(cups.printed()) == len(cups.run("lpstat", "-W", "all", "-o").splitlines())
