import contextlib
import errno
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkd_drivers.cups.queue import Queue
from inkd_drivers.epson.link import NoStatusError, read_status
from inkd_drivers.epson.status import parse_status
from inkd_drivers.epson.upkeep import upkeep_job
from support.printers.fake_epson import IDLE, JAMMED, FakeEpson, st2
from support.stand_ins import Person, printer_and_sheet
from support.trials import write_config

URI = "usb://EPSON/Stylus%20Pro%203880?serial=X123"


@pytest.fixture
def epson(monkeypatch):
    fake = FakeEpson()
    monkeypatch.setattr("usb.backend.libusb1.get_backend", lambda: fake)
    return fake


@pytest.fixture
def on_usb(monkeypatch):
    """The rig's cupsd has no USB backend, so its queue only claims to lead there."""
    state = Queue.state
    monkeypatch.setattr(Queue, "state", lambda queue: replace(state(queue), device=URI))
    monkeypatch.setattr("inkd_drivers.cups.printer._STATUS_POLL", 0)


@pytest.mark.integration
def test_real_captures(shared):
    text = (shared / "reference/cups-gutenprint-epson.md").read_text()
    idle, full = (parse_status(bytes.fromhex(capture)) for capture in re.findall(r"`(40424443\w+)`", text))
    assert (idle.state, idle.error, idle.ink) == ("idle", "", {"K": 11, "Y": 65, "M": 63, "C": 66})
    assert (full.error, list(full.ink.values())) == ("waste ink pad full", [None] * 5)


def test_error_zero_is_an_error_and_a_leading_byte_is_skipped():
    assert parse_status(b"\0" + st2(t01=b"\0", t02=b"\0")).error == "fatal error"


@given(st.integers(0, len(IDLE)), st.integers(0, 5), st.binary(max_size=4))
def test_a_damaged_block_is_read_or_refused(at, cut, junk):
    with contextlib.suppress(ValueError):
        assert parse_status(IDLE[:at] + junk + IDLE[at + cut :]).lines()


@pytest.mark.parametrize("chunk", [5, 1024])
def test_the_status_is_only_read_and_the_printer_is_given_back(tmp_path, epson, chunk):
    epson.chunk = chunk
    assert read_status(URI, tmp_path / "lock").lines() == [
        "Epson Stylus Pro 3880 (X123) is idle",
        "Ink: K 80%, C 9%, LK unknown, LLK 100%",
        "Warning: ink is low",
    ]
    assert epson.control_requests == [b"st\x01\x00\x01"]
    assert (epson.in_d4, epson.claimed, epson.kernel_has_it) == (False, False, True)


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        ({"status": None}, "does not answer"),
        ({"status": b"junk"}, ""),
        ({"claim_error": errno.EACCES}, "70-inkd.rules"),
    ],
)
def test_trouble_leaves_it_as_it_was_too(tmp_path, epson, monkeypatch, trouble, words):
    monkeypatch.setattr("inkd_drivers.epson.d4._PATIENCE", 0.1)
    vars(epson).update(trouble)
    with pytest.raises(NoStatusError, match=words or "status block"):
        read_status(URI, tmp_path / "lock")
    assert (epson.in_d4, epson.claimed, epson.kernel_has_it) == (False, False, True)


@pytest.mark.integration
def test_a_reported_error_holds_the_sheet_back_until_it_clears(tmp_path, cups, epson, on_usb):
    def clear(_):
        assert not cups.run("lpstat", "-W", "all", "-o")
        epson.status = IDLE

    epson.status = JAMMED
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    printer.print_sheet(sheet, person := Person({"reports: paper jam": clear}))
    assert (person.count("reports: paper jam"), person.count("K 80%"), len(cups.printed())) == (1, 1, 1)


@pytest.mark.integration
def test_missing_status_never_blocks(tmp_path, cups, on_usb):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    printer.print_sheet(sheet, Person())
    assert len(cups.printed()) == 1


@pytest.mark.integration
def test_usb_is_left_alone_while_the_queue_has_work(inkd, tmp_path, cups, epson, on_usb):
    config = write_config(tmp_path, printer=cups.gutenprint())
    assert "K 80%" in inkd("printer", "p", "--config", config)[1]
    cups.run("lp", "-d", "Epson", "-H", "hold", "-o", "raw", config)
    assert "the queue is busy" in inkd("printer", "p", "--config", config)[1]
    assert len(epson.control_requests) == 1


@pytest.mark.integration
@pytest.mark.parametrize(("task", "flag", "driver"), [("nozzle-check", "-n", "gutenprint"), ("clean", "-c", "qtr")])
def test_upkeep_arrives_as_escputil_would_send_it(inkd, tmp_path, cups, task, flag, driver):
    if not shutil.which("escputil"):
        pytest.skip("escputil is not installed")
    (expected := tmp_path / "expected").touch()
    subprocess.run(["escputil", "-q", "-m", "escp2-r2880", "-r", expected, flag], check=True, capture_output=True)
    assert inkd("printer", "p", task, "--config", write_config(tmp_path, printer=getattr(cups, driver)()))[0] == 0
    assert (cups.printed()[0] / "job").read_bytes() == expected.read_bytes() == upkeep_job(task)
