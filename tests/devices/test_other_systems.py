"""What differs on a Mac and on Windows, as far as Linux can show it."""

import errno
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from inkd.config.choices import find_devices
from inkd.devices import DeviceError
from inkd.files import write_atomically
from inkd.sheets.layout import PAGES
from inkd.sheets.render import PPI, render
from inkd_drivers.argyll import Chartread, _installations
from inkd_drivers.argyll.dialogue import failure
from inkd_drivers.cups.ipp import Server
from inkd_drivers.cups.queue import all_queues
from inkd_drivers.cups.raster import read_inked_part
from inkd_drivers.qtr import QtrPrinter
from rig import usb_instrument
from support.stand_ins import Person, instrument_and_sheet, printer_and_sheet

MUNKI = "usb1: (X-Rite ColorMunki)"
# Of an Epson, in millimetres.
SIDE_MARGIN, END_MARGIN = 3.2, 14.0


@pytest.fixture
def mac(tmp_path, monkeypatch):
    """With nothing on the PATH, so that only a stand-in for ArgyllCMS can be started."""
    (tmp_path / "usb/001").mkdir(parents=True)
    monkeypatch.setattr("inkd_drivers.argyll.session._USB_FOLDERS", (tmp_path / "usb",))
    monkeypatch.setattr("inkd_drivers.argyll.ports._DEVICES", tmp_path / "usb")
    monkeypatch.setattr(_installations, "_APPLICATIONS", tmp_path / "Applications")
    monkeypatch.setattr(_installations, "_OF_PACKAGE_MANAGERS", (tmp_path / "brew/bin",))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))

    def unpack(place, ports=(MUNKI,), **more):
        (folder := tmp_path / place / "bin").mkdir(parents=True)
        usb_instrument.install(folder, list(ports), **more)
        return folder

    return unpack


@pytest.mark.parametrize(
    "place",
    [
        *("Applications/Argyll_V3.5.0", "Applications/Argyll", "home/Argyll_V3.5.0", "home/bin/Argyll_V3.5.0", "brew"),
        *("home/Downloads/Argyll_V3.5.0", "home/Argyll_V3.5.0_win64_exe/Argyll_V3.5.0"),
    ],
)
def test_argyll_is_found_where_its_manual_has_it_unpacked(tmp_path, mac, place):
    folder = mac(place)
    found = next(Chartread.discover())
    assert "ColorMunki" in found.description and not found.problem
    instrument, sheet = instrument_and_sheet(tmp_path, {"driver": "chartread"})
    findings = list(instrument.examine(sheet.stock))
    assert str(folder) in findings[0].text and not any(finding.fix for finding in findings)


def test_the_newest_argyll_is_taken(mac):
    folders = [mac(f"home/Argyll_V{version}") for version in ("3.9.0", "3.10.0", "2.3.1")]
    assert Path(_installations.find_program("chartread")).parent == folders[1]


@pytest.mark.parametrize(
    ("installed", "words"),
    [(None, "ArgyllCMS was not found"), ({"ports": []}, "Plug it in"), ({"is_killed": True}, "xattr")],
)
def test_a_spectrophotometer_that_is_not_offered_says_why(mac, installed, words):
    if installed:
        mac("home/Argyll_V3.5.0", **installed)
    (found,) = Chartread.discover()
    assert words in found.problem


@pytest.mark.parametrize(("system", "words"), [("darwin", "Install script"), ("win32", "QTRgui")])
def test_so_does_quadtonerip(monkeypatch, system, words):
    monkeypatch.setattr("inkd_drivers.qtr.printer.sys", SimpleNamespace(platform=system))
    (found,) = QtrPrinter.discover()
    assert words in found.problem


def test_a_driver_that_fails_to_look_hides_no_other(monkeypatch):
    monkeypatch.setattr("inkd.config.choices.driver_names", lambda role: ["folder", "qtr"])
    monkeypatch.setattr(QtrPrinter, "discover", lambda: 1 / 0)
    assert [(name, bool(found.problem)) for name, found in find_devices("printers")] == [
        ("folder", False),
        ("qtr", True),
    ]


@pytest.mark.parametrize(("before", "words"), [("Device being used ?\n", "X-Rite's device service"), ("", "cable")])
def test_an_instrument_that_is_held_names_x_rites_service(before, words):
    text = "Failed to initialise communications with instrument"
    assert words in str(failure(SimpleNamespace(exit_status=0, transcript=before + text), text))


@pytest.mark.parametrize(("system", "words"), [("darwin", "Local Network"), ("linux", "Start it")])
def test_no_route_to_cups_is_explained_on_a_mac(monkeypatch, system, words):
    def refuse(*_, **__):
        raise OSError(errno.EHOSTUNREACH, "No route to host")

    monkeypatch.setattr("http.client.HTTPConnection.request", refuse)
    monkeypatch.setattr("inkd_drivers.cups.ipp.sys", SimpleNamespace(platform=system))
    with pytest.raises(DeviceError, match=words):
        all_queues(Server())


@pytest.mark.parametrize(
    ("system", "refusals", "is_written"), [("win32", 3, True), ("win32", 99, False), ("linux", 1, False)]
)
def test_windows_is_given_two_seconds_to_let_go_of_a_file(tmp_path, monkeypatch, system, refusals, is_written):
    replace, pauses = Path.replace, []

    def held_open(source, target):
        if len(pauses) < refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held_open)
    monkeypatch.setattr("inkd.files.sys", SimpleNamespace(platform=system))
    monkeypatch.setattr("inkd.files.time", SimpleNamespace(sleep=pauses.append))
    if is_written:
        write_atomically(tmp_path / "a.quad", "new")
        assert (tmp_path / "a.quad").read_text() == "new"
    else:
        with pytest.raises(PermissionError):
            write_atomically(tmp_path / "a.quad", "new")
        assert sum(pauses) == pytest.approx(2 * (system == "win32"), abs=0.3)


def pixels_of(path):
    with Image.open(path) as image:
        return np.asarray(image)


def assert_it_fits(image, page):
    height, width = np.array(image.shape[:2]) / PPI * 25.4
    assert width <= PAGES[page][0] - 2 * SIDE_MARGIN and height <= PAGES[page][1] - 2 * END_MARGIN


@pytest.mark.parametrize("page", ["A4", "Letter", "A3+"])
def test_the_folders_sheet_fits_the_printable_area_and_centred_is_the_whole_page(tmp_path, page):
    printer, sheet = printer_and_sheet(tmp_path, {"driver": "folder"}, page=page)
    printer.print_sheet(sheet, Person())
    assert_it_fits(image := pixels_of(tmp_path / f"outbox/{sheet.id}.tif"), page)
    whole = render(sheet)
    margins = [[cut // 2] * 2 for cut in np.subtract(whole.shape, image.shape)]
    assert np.array_equal(np.pad(image, margins, constant_values=255), whole)


@pytest.mark.parametrize(
    "flags",
    ["", "--layout colormunki", "--layout scanner", "--mirror", "--colours", "--exposure 6m", "--ramps --model P800"],
)
def test_so_does_every_wedge(inkd, tmp_path, flags):
    assert inkd("wedge", "-o", tmp_path / "wedge.tif", *flags.split())[0] == 0
    assert_it_fits(pixels_of(tmp_path / "wedge.tif"), "A4")


@pytest.mark.integration
def test_cups_puts_a_wedge_on_one_page_pixel_for_pixel(inkd, tmp_path, cups):
    inkd("wedge", "-o", tmp_path / "wedge.tif")
    printer, _ = printer_and_sheet(tmp_path, cups.qtr())
    (ppd := tmp_path / "queue.ppd").write_bytes(printer.bug_report_files()["queue.ppd"])
    options = [
        word for each in ("ppi=360", "PageSize=A4", "ColorModel=QTRIP", "cm-calibration=true") for word in ("-o", each)
    ]
    command = ["/usr/sbin/cupsfilter", "-p", ppd, "-m", "application/vnd.cups-raster", *options, tmp_path / "wedge.tif"]
    with (tmp_path / "raster").open("w+b") as raster:
        said = subprocess.run(command, stdout=raster, stderr=subprocess.PIPE, text=True, check=True).stderr
        raster.seek(0)
        printed = read_inked_part(raster).pixels[..., 0]
    sent = pixels_of(tmp_path / "wedge.tif")
    assert said.count("Formatting page") == 1 and np.array_equal(np.unique(printed), np.unique(sent))


@pytest.mark.integration
def test_quadtonerips_advice_names_the_install_script_and_print_tool(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr() | {"install_command": ["/no/quadcurves"]})
    (fix,) = (finding.fix for finding in printer.examine(sheet.stock) if "quadcurves" in finding.text)
    assert "own Install script" in fix and "quadinstall" not in fix
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    printer.install("rag", sheet.quad, person := Person())
    assert person.count("reopen Print-Tool") == 1
