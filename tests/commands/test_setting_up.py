"""`inkd init` and `inkd doctor`."""

import io
import re
import tomllib

import pytest
from serial.tools.list_ports_common import ListPortInfo

from inkd.config import load_config
from inkd.inks import Ink
from inkd_drivers.access import UDEV_RULES
from inkd_drivers.argyll.program import USB_INSTRUMENTS
from support.printers.fake_epson import FakeEpson
from support.trials import write_config


@pytest.fixture
def init(inkd, tmp_path, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)

    def run(*answers):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{answer}\n" for answer in answers)))
        return inkd("init", "--config", tmp_path / "inkd.toml")

    return run


def test_with_nothing_found_the_defaults_give_folders_that_the_doctor_accepts(init, inkd, tmp_path):
    assert init(*[""] * 8)[0] == 0
    text = (tmp_path / "inkd.toml").read_text()
    profile = load_config(tmp_path / "inkd.toml").profile("matte")
    assert (profile.printer.driver, profile.instrument.driver, profile.is_toned) == ("folder", "folder", True)
    assert text.count("#") >= 10
    assert inkd("doctor", "--config", tmp_path / "inkd.toml")[0] == 0
    assert init()[0] == 2 and (tmp_path / "inkd.toml").read_text() == text


def test_a_serial_port_is_never_the_default(init, tmp_path, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [ListPortInfo("/dev/ttyUSB9")])
    assert "/dev/ttyUSB9" in init(*[""] * 8)[2]
    assert "ttyUSB9" not in (tmp_path / "inkd.toml").read_text()


def test_inks_are_described_and_wrong_answers_asked_again(init, tmp_path):
    inks = ["none"] * 4 + ["matte", "lots", "33,5 %", "", "toner"]
    status, _, err = init("7", "1", "8600", "Epson 860", "", "2", "", "2", "", *inks, 'a"b', "Mein Büttenpapier")
    assert status == 0 and "Did you mean" in err and "no black or grey ink" in err
    profile = load_config(tmp_path / "inkd.toml").profile("Mein Büttenpapier")
    assert profile.inks == {"K": Ink("matte-black"), "C": Ink("photo-black", 0.335), "Y": Ink("toner")}


def test_answers_that_end_early_write_nothing(init, tmp_path):
    assert init("1")[0] == 2 and not (tmp_path / "inkd.toml").exists()


@pytest.mark.integration
@pytest.mark.parametrize(
    ("answers", "printer", "instrument"),
    [
        (
            ("1", "4"),
            {"driver": "gutenprint", "queue": "Epson", "model": "3880"},
            {"driver": "spectroscan", "port": "/dev/ttyUSB9"},
        ),
        (
            ("2", "1"),
            {"driver": "qtr", "options": {"Resolution": "2880"}},
            {"driver": "chartread", "device": "ColorMunki"},
        ),
    ],
)
def test_queues_and_instruments_are_found(init, tmp_path, cups, monkeypatch, answers, printer, instrument):
    monkeypatch.setenv("CUPS_SERVER", cups.socket)
    monkeypatch.setattr("usb.backend.libusb1.get_backend", lambda: FakeEpson(product=(0x0971, 0x2007)))
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [ListPortInfo("/dev/ttyUSB9")])
    assert init(*answers, *[""] * 4)[0] == 0
    written = tomllib.loads((tmp_path / "inkd.toml").read_text())
    assert written["printers"]["main"].items() >= printer.items()
    assert written["instruments"]["main"].items() >= instrument.items()


@pytest.mark.integration
def test_the_doctor_gives_each_failure_its_fix_and_prints_nothing(inkd, tmp_path, cups):
    cups.run("cupsdisable", "Quad3880")
    printer = cups.qtr(curve_dir="missing", install_command=["no-such-program"], options={"ripSpeed": "Fast"})
    config = write_config(tmp_path, printer=printer, instrument={"driver": "chartread", "argyll_dir": "nowhere"})
    status, out, _ = inkd("doctor", "--print", "--config", config)
    fixes = re.findall(r"  FAIL  .*\n {8}(.*)", out)
    assert status == 3 and len(fixes) == out.count("FAIL") == 5
    for fix, words in zip(fixes, ("cupsenable", "curve_dir", "install_command", "Uni, Bi", "argyll_dir"), strict=True):
        assert words in fix
    assert not cups.run("lpstat", "-W", "all", "-o")


def test_the_doctor_names_a_cups_that_is_not_running(inkd, tmp_path):
    config = write_config(tmp_path, printer={"driver": "qtr", "queue": "Quad3880", "model": None})
    status, out, _ = inkd("doctor", "--config", config)
    assert status == 3 and "FAIL  CUPS does not answer" in out


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"kind": "colour_managed"}, "colour-managed"),
        ({"kind": "swapped_inks", "channels": ["C", "LC"]}, "other slots"),
    ],
)
def test_the_trial_sheet_can_fail(inkd, tmp_path, fault, words):
    status, out, _ = inkd("doctor", "--print", "--config", write_config(tmp_path, printer={"faults": [fault]}))
    assert status in (2, 3) and re.search(f"FAIL .*{words}", out)


def test_the_udev_rule_covers_every_instrument_that_is_looked_for():
    rules = re.findall(r'idVendor}=="(\w+)", ATTR{idProduct}=="([\w|]+)"', UDEV_RULES.read_text())
    covered = {(int(vendor, 16), int(product, 16)) for vendor, products in rules for product in products.split("|")}
    assert covered >= set(USB_INSTRUMENTS)
