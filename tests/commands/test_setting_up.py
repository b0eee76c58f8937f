"""`inkd init` and `inkd doctor`."""

import io
import re
import tomllib
from urllib.parse import quote

import pytest
from serial.tools.list_ports_common import ListPortInfo

from inkd.config import load_config
from inkd.inks import Ink
from inkd_drivers.access import UDEV_RULES
from inkd_drivers.argyll.program import USB_INSTRUMENTS
from inkd_drivers.gutenprint.discovery import epson_model
from support.printers.fake_epson import FakeEpson
from support.trials import write_config

PINNED = {"Resolution": "2880", "MediaType": "Photo", "ripSpeed": "Uni", "stpDither": "Ordered", "ripBlack": "PK"}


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
            ("2", "7"),
            {"driver": "gutenprint", "queue": "Epson", "model": "3880"},
            {"driver": "spectroscan", "port": "/dev/ttyUSB9"},
        ),
        (
            ("", ""),
            {"driver": "qtr", "options": PINNED},
            {"driver": "chartread", "device": "ColorMunki"},
        ),
    ],
)
def test_queues_and_instruments_are_found(init, tmp_path, cups, monkeypatch, answers, printer, instrument):
    monkeypatch.setenv("CUPS_SERVER", cups.socket)
    monkeypatch.setattr("usb.backend.libusb1.get_backend", lambda: FakeEpson(product=(0x0971, 0x2007)))
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [ListPortInfo("/dev/ttyUSB9")])
    assert init(*answers, *[""] * 5)[0] == 0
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


@pytest.mark.integration
@pytest.mark.parametrize(("paper", "black"), [("1", "MK"), ("2", "PK")])
def test_the_black_is_asked_for_and_goes_with_the_paper(init, tmp_path, cups, monkeypatch, paper, black):
    monkeypatch.setenv("CUPS_SERVER", cups.socket)
    assert "Which black ink" in init("", "", "", paper, *[""] * 4)[2]
    config = load_config(tmp_path / "inkd.toml")
    assert config.profile(config.profile_names[0]).printer.options.options == PINNED | {"ripBlack": black}


@pytest.mark.integration
def test_the_doctor_notices_photo_black_on_matte_paper_and_options_left_loose(inkd, tmp_path, cups):
    _, out, _ = inkd("doctor", "--config", write_config(tmp_path, printer=cups.qtr()))
    assert "matte paper would be printed with Photo Black" in out and 'stpDither = "Ordered"' in out
    _, out, _ = inkd(
        "doctor", "--config", write_config(tmp_path, printer=cups.qtr(options=PINNED | {"ripBlack": "MK"}))
    )
    assert "Photo Black" not in out and "cannot tell if" not in out


@pytest.mark.parametrize(
    ("description", "model"),
    [
        ("usb://EPSON/ET-4800%20Series?serial=3880", None),
        ("EPSON XP-860 Series", None),
        ("Epson WorkForce Pro 4000", None),
        ("HP Stylus Pro 3880", None),
        ("Epson Stylus Pro 4800 - CUPS+Gutenprint v5.3.4", "4800"),
        ("usb://EPSON/Stylus%20Photo%20R3000", "R3000"),
        ("dnssd://EPSON%20SC-P800%20Series._ipp._tcp.local", "P800"),
        ("EPSON_Artisan_1430", "1430"),
        ("EPSON XP-15000 Series", "15000"),
    ],
)
def test_a_model_is_known_by_family_and_number(description, model):
    assert epson_model(description) == model


@pytest.mark.integration
@pytest.mark.parametrize("name", ["Stylus Pro 7900", "Stylus Pro 3880", "Stylus Photo R2880"])
def test_what_init_writes_for_gutenprint_passes_the_doctor(init, inkd, tmp_path, cups, gutenprint, monkeypatch, name):
    monkeypatch.setenv("CUPS_SERVER", cups.socket)
    cups.run("lpadmin", "-p", "Epson", "-v", f"rig:/EPSON/{quote(name)}")
    assert init("2", *[""] * 6)[0] == 0
    status, out, _ = inkd("doctor", "--config", tmp_path / "inkd.toml")
    assert status == 0 and "PrintingDirection=Unidirectional" in out and "`input_slot` may be Standard" in out, out


@pytest.mark.integration
@pytest.mark.parametrize(
    "name", ["Stylus Photo R1800", "SC-P400", "Stylus Color 3000", "Stylus Photo EX", "SC-P900", ""]
)
def test_what_gutenprint_cannot_do_is_named_and_not_offered(init, tmp_path, cups, gutenprint, monkeypatch, name):
    monkeypatch.setenv("CUPS_SERVER", cups.socket)
    if name:
        cups.run("lpadmin", "-p", "Epson", "-v", f"rig:/EPSON/{quote(name)}")
    else:
        (tmp_path / "sitecustomize.py").write_text("import inkd_drivers.gutenprint.libgutenprint as it; it._NAMES = ()")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    asked = init()[2]
    assert "Not offered: queue Epson" in asked and asked.count("through Gutenprint") == 1
    assert ("is not installed" in asked) == (not name)
