"""The first test: which link it blames, and the bug report that it leaves."""

import json
import zipfile

import pytest

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.curves.quad import BLACKNESS
from inkd.devices import Readings
from inkd.procedures._first_test import links_of
from inkd.procedures.design.ramp_sheet import plan_ramp_sheet
from inkd.procedures.faults.inspection import inspect
from inkd.procedures.records import History, MeasuredSheet
from inkd.procedures.trial import trial
from inkd.runs._privacy import without_the_personal
from inkd.sheets.sheet import Sheet
from rig.replay import replay_report
from support.printers.presses import Press
from support.trials import write_config
from support.workroom import Workroom

OK, NO, OPEN = "passed", "failed", "untested"


def all_of(archive):
    with zipfile.ZipFile(archive) as files:
        return "\n".join(f"{name} {files.read(name).decode()}" for name in files.namelist())


@pytest.mark.parametrize(
    ("device", "fault", "states"),
    [
        ("printer", None, [OK, OK, OK, OK]),
        ("printer", {"kind": "colour_managed"}, [OPEN, NO, OPEN, OK]),
        ("printer", {"kind": "swapped_inks", "channels": ["K", "LM"]}, [OK, OK, NO, OK]),
        ("printer", {"kind": "dead_channel", "channels": ["C"]}, [OK, OK, NO, OK]),
        ("instrument", {"kind": "misread", "patches": 40, "readings": 9}, [OPEN, OPEN, OPEN, NO]),
    ],
    ids=lambda each: each["kind"] if isinstance(each, dict) else "",
)
def test_each_fault_fails_its_own_link_and_so_does_the_report_played_back(inkd, tmp_path, device, fault, states):
    config = write_config(tmp_path, **{device: {"faults": [fault] if fault else []}})
    status, out, _ = inkd("doctor", "--print", "--config", config)
    marks = {OK: "ok  ", NO: "FAIL", OPEN: "--  "}
    assert all(f"{marks[state]}  {link.title}" in out for state, link in zip(states, links_of(), strict=True)), out
    assert bool(status) == bool(fault) and "first-test.zip" in out
    (replayed,) = replay_report(tmp_path / "state/first-test.zip")[1].values()
    assert list(replayed.values()) == states


def test_a_sheet_through_an_ordinary_curve_blames_the_curve(tmp_path):
    profile = load_config(write_config(tmp_path)).profile("rag")
    plan = plan_ramp_sheet(profile, most_steps=4)
    sheet = Sheet(
        "7F3K-1", plan.kind, "rag", plan.quad, profile.layout.arrange(plan.rows, 0), plan.expected, profile.stock
    )
    black_alone = 0.5 * BLACKNESS[sheet.rows, None] * [channel == "K" for channel in profile.channels]
    inspection = inspect(profile, History(), plan, sheet, Readings(Press(profile, SystemClock()).lab(black_alone)))
    measured = MeasuredSheet(sheet.id, "", plan, sheet.rows, inspection)
    assert [link.state for link in links_of(profile, measured)] == [NO, OPEN, OPEN, OK]
    assert "not through its own" in trial(profile, History(sheets=(measured,))).message


def test_a_set_up_that_cannot_print_leaves_a_report_too(inkd, tmp_path):
    config = write_config(tmp_path, printer={"driver": "qtr", "queue": "Smithsons"}, instrument={"driver": "folder"})
    assert inkd("doctor", "--print", "--config", config)[0] == 3
    report = all_of(tmp_path / "state/first-test.zip")
    assert "set-up.txt CUPS does not answer" in report and "Smithsons" not in report


def test_the_service_shows_a_failed_test_and_its_report_has_nothing_private(tmp_path, monkeypatch):
    monkeypatch.setattr("getpass.getuser", lambda: "jbloggs")
    (folder := tmp_path / "Wedding of Zoë").mkdir()
    name, printer = 'Zoë\'s "Kestrel" rag', {"faults": [{"kind": "colour_managed"}]}
    config = write_config(folder, printer, name=name, paper_name="Smithson job")
    with Workroom(config, SystemClock(), speed=None) as room:
        for text in ("noted: divorce pending", "jbloggs sent holiday.JPG to 192.168.1.20"):
            room.service.supervisor.log.add("notice", text)
        room.commands.start(name, "trial")
        finding = room.settle().profile(name).finding
    assert finding.findings[0].help == "/manual/troubleshooting#colour_managed"
    report = all_of(folder / "state/first-test.zip")
    private = ("Zo", "zo-", "Kestrel", "kestrel", "Smithson", "divorce", "jbloggs", "holiday", "192.168", str(tmp_path))
    assert [word for word in private if word in report] == [] and "sent" in report
    assert [states["greys"] for states in replay_report(folder / "state/first-test.zip")[1].values()] == [NO]


def test_serial_numbers_are_left_out_however_they_came(tmp_path):
    pieces = ["Serial Num", "ber:  10", "47731\n", f":31{'A' * 36}3930{'B' * 38}"]
    files = {
        "dialogues/a.jsonl": "".join(json.dumps({"heard": piece}) + "\n" for piece in pieces),
        "queue.json": '{"device": "usb://EPSON/3880?serial=4D4B5A", "job-originating-user-name": "mark"}',
        "sheet.json": '{"instrument":"SpectroScan 12345","counts":[12345]}',
    }
    cleaned = without_the_personal({name: text.encode() for name, text in files.items()}, tmp_path / "inkd.toml")
    heard = [json.loads(line)["heard"] for line in cleaned["dialogues/a.jsonl"].splitlines()]
    assert heard == ["Serial Num", "ber:  00", "00000\n", f":31{'A' * 36}0000{'B' * 38}"]
    assert b"4D4B5A" not in cleaned["queue.json"] and b"mark" not in cleaned["queue.json"]
    assert json.loads(cleaned["sheet.json"]) == {"instrument": "SpectroScan 0", "counts": [12345]}
