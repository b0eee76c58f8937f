"""The real command, in its own process, with only files between it and the printer."""

import json
import random
import sqlite3
import threading
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd.config import load_config
from inkd.devices import ReadRequest
from inkd.formats.curves.quad import read_quad
from inkd.runs.releases.curve_library import open_journal
from support.files.sheets import ramp_sheet
from support.printers.darkroom import Darkroom, start_inkd, ti3, wait_for
from support.trials import write_config

pytestmark = pytest.mark.integration


@pytest.fixture
def calibrate(tmp_path):
    started = []

    def start(**settings):
        config = write_config(tmp_path, driver="folder", **{"drying": "0s"} | settings)
        started.append(start_inkd("calibrate", "rag", "--config", config, "--json"))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def finish(process):
    out, err = process.communicate(timeout=120)
    assert "Traceback" not in err
    return json.loads(out), err


def query(folder, statement):
    with closing(sqlite3.connect(folder / "state/journal.sqlite")) as database:
        return database.execute(statement).fetchall()


def lab_table(lab):
    return "L*;a*;b*\n" + "".join(";".join(f"{v:.3f}".replace(".", ",") for v in row) + "\n" for row in lab)


def assert_linear(room, result):
    assert result["status"] == "released"
    lightness = room.press.lab(read_quad(Path(result["quad"])).amounts)[:, 0]
    assert np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max() <= 1


def test_killed_again_and_again_it_prints_each_sheet_once(tmp_path, calibrate):
    moments, kills = random.Random(1), 0
    with Darkroom(tmp_path) as room:
        while True:
            process = calibrate()
            process.stderr.readline()
            time.sleep(moments.uniform(0, 0.15 * 1.4**kills))
            if query(tmp_path, "SELECT 1 FROM releases"):
                break
            process.kill()
            kills += 1
            process.wait()
        result, _ = finish(process)
    assert kills >= 1
    assert_linear(room, result)
    assert room.printed == [f"{result['run']}-{n}" for n in range(1, result["sheets"] + 1)]
    assert query(tmp_path, "SELECT count(*) FROM readings") == [(result["sheets"],)]


def test_a_second_process_is_told_and_a_kill_keeps_the_drying_deadline(tmp_path, calibrate):
    with Darkroom(tmp_path) as room:
        first = calibrate(drying="1h")
        wait_for(lambda: room.printed and query(tmp_path, "SELECT 1 FROM sheets WHERE dry_at"))
        deadline = query(tmp_path, "SELECT dry_at FROM sheets")

        second = calibrate(drying="1h")
        result, err = finish(second)
        assert (second.returncode, result["status"]) == (3, "failed")
        assert "already running" in err

        first.kill()
        first.wait()
        third = calibrate(drying="0s")
        assert "continuing" in third.stderr.readline()
        assert "dry at" in third.stderr.readline()
        assert query(tmp_path, "SELECT dry_at FROM sheets") == deadline
        assert not query(tmp_path, "SELECT 1 FROM readings")
        assert len(room.printed) == 1


def test_odd_files_in_the_inbox(tmp_path, calibrate):
    def deliver(room, sheet, spectra):
        if sheet.endswith("-1"):
            room.save(sheet, "Measuring...", ".txt")
            wait_for(complained.is_set)
            room.save(sheet, ti3(spectra[::-1]), ".csv")
        else:
            room.save(sheet, lab_table(xyz_to_lab(spectra_to_xyz(spectra))), ".csv")
        last[sheet] = spectra[-1]

    last, complained = {}, threading.Event()
    with Darkroom(tmp_path, deliver) as room:
        process = calibrate()
        assert any("-1.txt: no readings found" in line for line in process.stderr)
        complained.set()
        result, err = finish(process)
    assert_linear(room, result)
    assert "read backwards" in err
    with open_journal(tmp_path / "state") as journal:
        for (sheet,) in query(tmp_path, "SELECT sheet FROM readings")[1:]:
            lab = journal.sheet(sheet).readings[-1].readings.lab
            assert lab[-1] == pytest.approx(xyz_to_lab(spectra_to_xyz(last[sheet])), abs=1e-3)


def test_a_slow_writers_table_is_not_taken_while_it_only_looks_whole(tmp_path, monkeypatch):
    """The driver's own naps are what moves the clock, and the writer with it."""
    sheet = ramp_sheet(tmp_path)
    text, now = lab_table(lab := sheet.expected[sheet.rows] + 1.234), 0.0
    lengths = {0.0: len(text) // 2, 2.5: len(text) - 4, 5.0: len(text)}  # The second ends inside the last number.

    def nap(seconds):
        nonlocal now
        now += seconds
        for due in [due for due in lengths if due <= now]:
            (tmp_path / "inbox" / f"{sheet.id}.csv").write_text(text[: lengths.pop(due)])

    monkeypatch.setattr("inkd_drivers.folder.instrument.time", SimpleNamespace(sleep=nap, monotonic=lambda: now))
    instrument = load_config(write_config(tmp_path, driver="folder")).profile("rag").instrument.open()
    readings = instrument.read_sheet(ReadRequest(sheet, patience=60), mock.Mock())
    assert readings.lab == pytest.approx(lab, abs=1e-3)


@pytest.mark.parametrize("read_again", [True, False])
def test_the_wrong_sheet_is_read_again_or_else_reprinted(tmp_path, calibrate, read_again):
    def deliver(room, sheet, spectra):
        seen.append(spectra)
        if sheet.endswith("-2"):
            room.save(sheet, ti3(seen[0]))
            wait_for(lambda: not (room.inbox / f"{sheet}.ti3").exists())
            if not read_again:
                return
        room.save(sheet, ti3(spectra))

    seen = []
    with Darkroom(tmp_path, deliver) as room:
        result, err = finish(calibrate(reread_wait="1h" if read_again else "1s"))
    assert_linear(room, result)
    assert "must be read again" in err
    assert ("a reprint of" in err) != read_again
    assert len(list((tmp_path / "inbox/refused").iterdir())) == 1
