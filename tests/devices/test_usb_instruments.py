"""A ColorMunki or i1Pro, through a stand-in for chartread. These tests confirm only inkd's side."""

import io
import json
import os
import pty
import tomllib

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.devices import ReadRequest
from inkd.errors import InkdError
from inkd.files import write_atomically
from inkd.runs.console import Console
from rig import usb_instrument
from support.stand_ins import Person, instrument_and_sheet
from support.trials import write_config

pytestmark = pytest.mark.integration

MUNKI, I1PRO, I1PRO3 = (f"usb1: (X-Rite {name})" for name in ("ColorMunki", "i1 Pro 2", "i1 Pro 3"))
SCREEN_READER = "hid1: (X-Rite i1 DisplayPro, ColorMunki Display)"


class Swiper(Person):
    """Presses Enter wherever that is offered, and otherwise the button, with `swipes` first."""

    def __init__(self, folder, *swipes, **answers):
        super().__init__(answers)
        self._button, self._swipes, self.beeps = folder / "button", list(swipes), 0

    def beep(self):
        self.beeps += 1

    def ask(self, request, choices=("",), until=None):
        if request.startswith("read strip"):
            if "" in choices:
                return ""
            write_atomically(self._button, self._swipes.pop(0) if self._swipes else "")
        return super().ask(request, choices, until)


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    (tmp_path / "usb/001").mkdir(parents=True)
    (tmp_path / "dev").mkdir()
    monkeypatch.setattr("inkd_drivers.argyll.session._USB_FOLDERS", (tmp_path / "usb",))
    monkeypatch.setattr("inkd_drivers.argyll.ports._DEVICES", tmp_path / "dev")

    def table(*ports, **settings):
        usb_instrument.install(tmp_path, ports, **settings)
        return {"driver": "chartread", "argyll_dir": str(tmp_path), "timeout": 20}

    return table


def read(folder, table, person=None):
    instrument, sheet = instrument_and_sheet(folder, table)
    return instrument.read_sheet(ReadRequest(sheet), person or Swiper(folder))


def calls(folder):
    return [json.loads(line) for line in (folder / "calls").read_text().splitlines()]


def test_ports_are_listed_once_and_bluetooth_is_never_probed(tmp_path, plug_in, monkeypatch):
    monkeypatch.setenv("ARGYLL_EXCLUDE_SERIAL_SCAN", "/dev/mine")
    (bluetooth := tmp_path / "dev/cu.Bluetooth-Incoming-Port").touch()
    read(tmp_path, plug_in(MUNKI))
    assert [arguments == ["-?"] for arguments, _ in calls(tmp_path)] == [True, False, False]
    assert {excluded for _, excluded in calls(tmp_path)} == {f"/dev/mine;{bluetooth}"}


def test_with_nothing_on_usb_only_wired_ports_are_probed(tmp_path, plug_in):
    (bluetooth := tmp_path / "dev/cu.Headphones").touch()
    (tmp_path / "dev/cu.usbserial-1").touch()
    with pytest.raises(InkdError, match="finds no instrument"):
        read(tmp_path, plug_in())
    assert calls(tmp_path)[-1] == [["-?"], str(bluetooth)]


def test_init_finds_the_instrument_without_libusb(inkd, tmp_path, plug_in, monkeypatch):
    plug_in(SCREEN_READER, I1PRO3)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n" * 9))
    status, _, asked = inkd("init", "--config", tmp_path / "inkd.toml")
    written = tomllib.loads((tmp_path / "inkd.toml").read_text())["instruments"]["main"]
    assert status == 0 and written == {"driver": "chartread", "device": "X-Rite i1 Pro 3", "layout": "i1"}
    assert "i1 Pro 3 Plus" in asked and "Display" not in asked


@pytest.mark.parametrize(("port", "words"), [(MUNKI, "in about 7 s"), (I1PRO, "wait for the beep or count one second")])
def test_it_waits_for_the_button_gives_the_pace_and_passes_the_beep_on(tmp_path, plug_in, port, words):
    read(tmp_path, plug_in(port), person := Swiper(tmp_path))
    assert person.count(words) == person.beeps == 2


def test_the_console_rings_and_offers_no_key_that_does_nothing(caplog):
    master, terminal = pty.openpty()
    console, stderr = Console("rag", SystemClock()), os.dup(2)
    os.dup2(terminal, 2)
    try:
        console.beep()
    finally:
        os.dup2(stderr, 2)
    assert os.read(master, 9) == b"\a"
    for descriptor in (master, terminal, stderr):
        os.close(descriptor)
    with caplog.at_level("INFO", "inkd"):
        console.ask("read strip A", (), until=lambda: True)
    assert caplog.messages[-1].endswith("read strip A")


@pytest.mark.parametrize("device", ["ColorMunki", "i1Studio", None])
def test_a_screen_colorimeter_is_ignored(tmp_path, plug_in, device):
    read(tmp_path, plug_in(SCREEN_READER, MUNKI) | {"device": device})
    assert calls(tmp_path)[-1][0][:3] == ["-v", "-c", "2"]


@pytest.mark.parametrize("swipe", ["odd", "odder"])
def test_a_strip_that_is_kept_despite_a_warning_counts_as_read(tmp_path, plug_in, swipe):
    readings = read(tmp_path, plug_in(MUNKI), person := Swiper(tmp_path, swipe, swipe, keep="keep"))
    assert (person.count("read strip A"), person.count("keep it"), person.count("read strip B")) == (2, 1, 1)
    assert readings.lab[:, 0] == pytest.approx([50] * 30, abs=0.01)


def test_a_held_button_a_hiccup_and_a_start_on_a_patch_each_cost_one_swipe(tmp_path, plug_in):
    read(tmp_path, plug_in(MUNKI), person := Swiper(tmp_path, "held", "hiccup", "off-paper"))
    assert (person.count("read strip A"), person.count("lost that reading"), person.count("blank paper")) == (4, 2, 1)
    with pytest.raises(InkdError, match="stopped answering"):
        read(tmp_path / "usb", plug_in(MUNKI), Swiper(tmp_path, *["hiccup"] * 3))


@pytest.mark.parametrize("swipe", ["few", "odd"])
def test_whoever_follows_is_shown_the_next_strip_and_each_good_and_bad_read(tmp_path, plug_in, swipe):
    person, shown = Swiper(tmp_path, swipe), []
    person.show_next = lambda patches: shown.append(("next", patches[0], len(patches)))
    person.show_read = lambda lab, is_news=True: shown.append((is_news, int(np.isfinite(lab[:, 0]).sum())))
    person.show_misread = lambda why: shown.append("bad")
    read(tmp_path, plug_in(MUNKI), person)
    assert shown == [(False, 0), ("next", 0, 15), "bad", ("next", 0, 15), (True, 15), ("next", 15, 15), (True, 30)]


def test_after_three_misreads_a_clog_is_named(tmp_path, plug_in):
    readings = read(tmp_path, plug_in(MUNKI), person := Swiper(tmp_path, *["few"] * 9, clog="clog"))
    assert readings.given_up == "clog" and person.count("read strip A") == 3 and person.count("nozzle check") == 1


@pytest.mark.parametrize(("fitted", "condition", "other"), [("Yes", "M2", "M0"), ("No", "M0", "M2")])
def test_an_i1pros_uv_filter_is_read_from_its_banner(tmp_path, plug_in, fitted, condition, other):
    table = plug_in(I1PRO, banner=f"U.V. filter ?:     {fitted}")
    with pytest.raises(InkdError, match=f"measures in {condition} only"):
        read(tmp_path, table | {"condition": other})
    assert read(tmp_path, table).condition == condition


def test_a_program_that_is_killed_as_it_starts_is_not_a_missing_instrument(tmp_path, plug_in):
    with pytest.raises(InkdError, match=r"Gatekeeper.*xattr -dr com.apple.quarantine"):
        read(tmp_path, plug_in(MUNKI, is_killed=True))


def test_an_i1pro_3_plus_is_known_by_its_banner_and_the_advice_works(inkd, tmp_path, plug_in):
    table = plug_in(I1PRO3, banner="Instrument Type:   X-Rite i1 Pro 3 Plus")
    config = ("--config", write_config(tmp_path, instrument=table | {"layout": "i1"}))
    status, out, _ = inkd("doctor", *config)
    assert status == 3 and 'Set layout = "i1-plus"' in out
    status, out, log = inkd("calibrate", "rag", *config)
    assert status == 2 and "i1-plus" in out and "read strip" not in log

    write_config(tmp_path, instrument={"layout": "i1-plus"})
    status, _, log = inkd("calibrate", "rag", *config)
    assert status == 0 and "continuing" in log and "(100 patches)" in log
