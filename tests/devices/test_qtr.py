"""The QuadToneRIP driver against a real cupsd and its real image filter. The queue itself is a stand-in."""

import os

import numpy as np
import pytest

from inkd.config import load_config
from inkd.curves.quad import Quad
from inkd.errors import InkdError
from inkd.formats.curves.quad import parse_quad, read_quad
from inkd.sheets.picture import Picture, place
from inkd.sheets.render import render
from inkd_drivers.qtr.printer import _calibration_colours
from rig.backend import read_raster
from support.stand_ins import Person, printer_and_sheet
from support.trials import write_config

pytestmark = pytest.mark.integration


def arrived(cups):
    curve, raster = (cups.printed()[-1] / "job").read_bytes().split(b"END OF CURVE\n", 1)
    return parse_quad(curve.decode(), "curve") if curve else None, *read_raster(raster)


@pytest.mark.parametrize("page", ["A4", "Letter"])
def test_every_pixel_and_the_curve_arrive_exactly_and_in_place(tmp_path, cups, page):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr(options={"ripSpeed": "Bi"}), strips=14, page=page)
    printer.print_sheet(sheet, Person())
    quad, pixels, dpi, corner = arrived(cups)
    assert dpi == 360 and np.array_equal(quad.counts, sheet.quad.counts)
    left, top = (round(5 * points) for points in corner)
    height, width, _ = pixels.shape
    page_image = render(sheet)
    shifts = [(y, x) for y in range(top - 1, top + 2) for x in range(left - 1, left + 2)]
    assert any(np.array_equal(pixels[..., 0], page_image[y : y + height, x : x + width]) for y, x in shifts)
    assert (pixels < 255).sum() == 3 * (page_image < 255).sum()
    assert "ripSpeed=Bi" in (cups.printed()[0] / "options").read_text()
    assert not list(cups.curves.iterdir()) and b"inkd-" not in (cups.root / "etc/ppd/Quad3880.ppd").read_bytes()


def test_a_profile_adds_its_own_options_and_patches_stay_exact_at_another_resolution(tmp_path, cups):
    table, more = cups.qtr(options={"ripSpeed": "Bi"}), {"options": {"Resolution": 2880}}
    printer, sheet = printer_and_sheet(tmp_path, table, printer_options=more)
    printer.print_sheet(sheet, Person())
    assert arrived(cups)[2] == 720 and "ripSpeed=Bi" in (cups.printed()[0] / "options").read_text()
    assert_patches_inked(cups, sheet)


def assert_patches_inked(cups, sheet):
    amounts = np.load(cups.printed()[-1] / "amounts.npy")
    x, y = (sheet.layout.centres(len(sheet.rows)) * 72 / 25.4).astype(int).T
    assert amounts[y, x] == pytest.approx(sheet.quad.amounts[sheet.rows], abs=2e-5)


def test_calibration_mode_prints_the_same_ink_without_a_curve(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr(calibration_mode=True), strips=14)
    printer.print_sheet(sheet, Person())
    assert arrived(cups)[0] is None and "ColorModel=QTCAL" in (cups.printed()[0] / "options").read_text()
    assert_patches_inked(cups, sheet)


def test_calibration_colours_of_all_ten_slots():
    colours = _calibration_colours(Quad(tuple("ABCDEFGHIJ"), np.vstack([65535 * np.eye(10, dtype=int), [[0] * 10]])))
    assert colours[:, 0].tolist() == [127, 191, 223, 239, 247, 251, 253, 254, 255, 255, 127]
    assert colours[:, 1].tolist() == [0] * 10 + [255]
    assert colours[:, 2].tolist() == [255] * 8 + [127, 191, 255]


def test_channels_come_from_the_queue_and_curves_go_in_its_order(tmp_path, cups):
    assert load_config(write_config(tmp_path, printer=cups.qtr())).profile("rag").channels[-2:] == ("LK", "LLK")
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr(channels=["LK", "K"]), inks={"K": "black", "LK": "grey"})
    printer.print_sheet(sheet, Person())
    assert np.array_equal(arrived(cups)[0].counts[:, [6, 0]], sheet.quad.counts)


@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        ({"options": {"ripSpeed": "Fast"}}, {}, "does not offer 'Fast'. Choose from: Uni, Bi"),
        ({"options": {"Resolutoin": "2880"}}, {}, "Did you mean 'Resolution'"),
        ({"options": {"ripCurve1": "x"}}, {}, "inkd sets this itself"),
        ({"options": {"ColorModel": "QTRIP16"}}, {}, "blank page"),
        ({"options": {"ColorModel": "QTCAL"}}, {}, "calibration_mode"),
        ({"install_command": ["true"]}, {}, "does not offer curve inkd-7F3K-1"),
        ({"install_command": ["false"]}, {}, "`false` failed"),
        ({"install_command": ["no-such-program"]}, {}, "Check install_command"),
        ({"curve_dir": "elsewhere"}, {}, "no such folder"),
        ({"model": "P900"}, {"inks": {"MK": "black"}}, "has no channel MK"),
        ({}, {"page": "A3"}, "has no page of the profile's size"),
    ],
    ids=lambda _: "",
)
def test_what_cups_would_let_through_is_refused_before_printing(tmp_path, cups, table, settings, words):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr(**table), **settings)
    with pytest.raises(InkdError, match=words):
        printer.print_sheet(sheet, Person())
    assert not cups.run("lpstat", "-W", "all", "-o")


def test_old_throw_away_curves_go_and_the_users_own_stay(tmp_path, cups):
    for name in ("inkd-2345-1", "inkd-mine"):
        (cups.curves / f"{name}.quad").touch()
        os.utime(cups.curves / f"{name}.quad", (0, 0))
    (cups.curves / "inkd-6789-1.quad").touch()
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    printer.print_sheet(sheet, Person())
    assert {path.stem for path in cups.curves.iterdir()} == {"inkd-mine", "inkd-6789-1"}


def test_a_release_keeps_the_curve_it_replaces(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    (cups.curves / "rag.quad").write_text("the user's own")
    lighter = Quad(sheet.quad.channels, sheet.quad.counts // 2)
    for quad in (sheet.quad, sheet.quad, lighter):
        printer.install("rag", quad, Person())
    assert (cups.curves / "rag-old-1.quad").read_text() == "the user's own"
    assert np.array_equal(read_quad(cups.curves / "rag-old-2.quad").counts, sheet.quad.counts)
    assert np.array_equal(read_quad(cups.curves / "rag.quad").counts, lighter.counts)
    assert len(list(cups.curves.iterdir())) == 3


def test_a_16_bit_picture_keeps_its_tones_between_the_levels(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    grey = np.full((600, 400), round(100.25 * 257), np.uint16)
    printer.print_picture(Picture("print-1", sheet.quad, place(grey, sheet.stock, 360), sheet.stock), Person())
    pixels = arrived(cups)[1][..., 0]
    assert set(np.unique(pixels)) == {100, 101, 255} and (pixels < 255).sum() == 400 * 600
    assert pixels[pixels < 255].mean() == pytest.approx(100.25, abs=0.01)
