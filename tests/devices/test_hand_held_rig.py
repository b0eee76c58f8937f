"""Strips under the real chartread: beside a port that is no instrument, with a dead black, and played back."""

import json
import re
import shutil
import zipfile

import pytest

from inkd.clock import SystemClock
from inkd.sheets.layout import Layout
from rig.bench import Bench, once
from rig.hands import Hands
from rig.instruments import Bystander, Dtp41, Spectrolino, SpectroScan, Swiped
from rig.quadcurves import CHANNELS
from rig.replay import Diverged, replay, replay_report
from support.printers.presses import Press
from support.trials import run_foreign, write_config

pytestmark = [pytest.mark.integration, pytest.mark.usefixtures("argyll")]

CHARTREAD = {"driver": "chartread", "device": "/dev/ttyS0"}


def test_a_port_that_is_no_instrument_is_not_written_to(tmp_path):
    with Dtp41() as reader, Bystander() as other:
        bench = Bench(tmp_path, reader, 1, driver="chartread")
        bench.hands.bystander = other.port
        bench.assert_read(within=0.1)
    assert other.requests == []


def test_a_strip_that_will_not_read_is_read_spot_by_spot(tmp_path):
    with Dtp41() as reader:
        bench = Bench(tmp_path, reader, 3, driver="chartread")
        spoil = once("read strip B", lambda: reader.faults.update({"RM": ["<27>"] * 3}))
        bench.assert_read(lambda line: "spot" if "failed 3 times" in line else spoil(line), within=0.1)
    assert [bench.log.count(words) for words in ("read strip B", "read patch B", "read strip C")] == [3, 15, 1]


@pytest.mark.parametrize("dead", [["K"], CHANNELS], ids=["the black", "every ink"])
def test_a_dead_black_ends_in_a_clog_within_three_tries_of_one_strip(tmp_path, cups, dead):
    for channel in dead:
        cups.control(f"dead-{channel}").touch()
    settings = {"printer": cups.qtr(), "instrument": CHARTREAD, "curve": {"greys": ["K", "LK", "C", "M", "LC", "LM"]}}
    run_foreign(tmp_path, lambda profile: Press(profile, SystemClock(), seed=3), **settings)

    def meddle(line):
        return "clog" if "failed 3 times" in line else "keep" if "keep it" in line else None

    with Swiped() as reader:
        hands = Hands(tmp_path, reader, Layout.of("colormunki", "A4"), cups, meddle)
        status, out, log = hands.inkd("check", "rag", "--config", tmp_path / "inkd.toml")
    assert status == 3 and "nozzle check" in " ".join(out.split()), out + log
    assert max(log.count(f"read strip {letter} ") for letter in "ABCDEFG") <= 3
    assert ("failed 3 times" in log) == (len(dead) > 2), "the spacers must outlast the black alone"


def test_a_table_under_chartread_is_not_given_staggered_strips(tmp_path):
    with SpectroScan() as table:
        hands = Hands(tmp_path, table, Layout.of("colormunki", "A4"))
        status, out, log = hands.inkd("calibrate", "rag", "--config", write_config(tmp_path, instrument=CHARTREAD))
    assert status == 2 and '"table"' in out and "sight" not in log


@pytest.mark.parametrize(
    ("emulator", "table", "faults", "words"),
    [
        (Dtp41, {"driver": "chartread"}, {"RM": ["<27>"]}, "misread"),
        (Spectrolino, {"driver": "spotread", "layout": "spot"}, {";22": [":2532"]}, "the calibration failed"),
        (SpectroScan, {"driver": "spectroscan", "layout": "table", "device": None, "port": "/dev/ttyS0"}, {}, "sight"),
    ],
    ids=["chartread", "spotread", "spectroscan"],
)
def test_a_recorded_reading_plays_back_to_the_same_result(tmp_path, emulator, table, faults, words):
    with emulator() as instrument:
        bench = Bench(tmp_path, instrument, 2 if emulator is SpectroScan else 1, **table)
        instrument.faults.update(faults)
        bench.assert_read(within=0.1)
    (recorded,) = (tmp_path / "state/dialogues").glob("*.reading.jsonl")
    (readings,), said = replay(recorded)
    assert (readings.lab == bench.readings["lab"]).all() and any(words in line for line in said)

    events = [json.loads(line) for line in recorded.read_text().splitlines()]
    next(event for event in events if "sent" in event)["sent"] = "q"
    recorded.write_text("".join(f"{json.dumps(event)}\n" for event in events))
    with pytest.raises(Diverged, match="expected 'q'"):
        replay(recorded)


@pytest.fixture
def as_on_windows(tmp_path, monkeypatch):
    """On pipes. From 3.1.2, Argyll keeps nothing in a buffer there, which stdbuf gives this older one."""
    (programs := tmp_path / "bin").mkdir()
    for name in ("chartread", "spotread"):
        (programs / name).write_text(f'#!/bin/sh\nexec stdbuf -o0 {shutil.which(name)} "$@"\n')
        (programs / name).chmod(0o755)
    monkeypatch.setenv("RIG_PIPES_FROM_VERSION", "2.0")
    return {"argyll_dir": str(programs)}


@pytest.mark.parametrize(
    ("emulator", "table", "faults"),
    [(Dtp41, {"driver": "chartread"}, {"RM": ["<27>"]}), (Spectrolino, {"driver": "spotread", "layout": "spot"}, {})],
    ids=["chartread", "spotread"],
)
def test_through_pipes_with_a_newline_after_each_key(tmp_path, as_on_windows, emulator, table, faults):
    with emulator() as instrument:
        bench = Bench(tmp_path, instrument, 2 if faults else 1, **table, **as_on_windows)
        instrument.faults.update(faults)
        bench.assert_read(within=0.1)
    assert bench.log.count("misread") == len(faults)


def test_an_argyll_that_would_hang_on_pipes_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("RIG_PIPES_FROM_VERSION", "99.1.2")
    with Dtp41() as reader:
        bench = Bench(tmp_path, reader, 1, driver="chartread")
        assert bench.read() == 3 and "Install version 99.1.2 or later" in bench.log


def test_a_first_test_leaves_a_report_that_plays_back_without_the_serial_number(tmp_path, cups):
    instrument = {"driver": "spotread", "device": "/dev/ttyS0", "layout": "spot"}
    config = write_config(tmp_path, cups.qtr(), instrument, name="Anna Müller's rag", drying="0s")
    with Spectrolino() as reader:
        status, out, log = Hands(tmp_path, reader, Layout.of("spot", "A4"), cups).inkd(
            "doctor", "--print", "--config", config
        )
    assert status == 0, out + log
    (recorded,) = (tmp_path / "state/dialogues").glob("*.reading.jsonl")
    heard = "".join(json.loads(line).get("heard", "") for line in recorded.read_text().splitlines())
    serial = re.search(r"Serial No: +[1-9]\d*", heard)[0]
    with zipfile.ZipFile(tmp_path / "state/first-test.zip") as archive:
        texts = [f"{name} {archive.read(name).decode()}" for name in archive.namelist()]
    assert [word for word in (serial, "TILE-1", "Anna", "anna", str(tmp_path)) if word in "".join(texts)] == []
    readings, links = replay_report(tmp_path / "state/first-test.zip")
    (((played,), _),) = readings.values()
    assert (played.lab == replay(recorded)[0][0].lab).all()
    assert [set(states.values()) for states in links.values()] == [{"passed"}]
