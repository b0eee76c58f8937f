"""The PDF that a Mac is sent, through real rasterizers, and the doctor's test of a machine's filters."""

import io
import shutil
import struct
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from inkd.sheets.picture import Picture
from inkd.sheets.render import render
from inkd_drivers.cups.raster import read_inked_part
from inkd_drivers.qtr.dry_run import _judged, ramp_page
from inkd_drivers.qtr.pdf import exact_pdf
from rig.backend import read_raster
from support.stand_ins import Person, printer_and_sheet
from support.trials import write_config

pytestmark = pytest.mark.integration


def inked(page):
    rows, columns = (np.flatnonzero((page < 255).any(axis=axis)) for axis in (1, 0))
    return page[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], np.array([columns[0], rows[0]])


@pytest.mark.parametrize(("page", "resolution", "scale"), [("A4", "1440", 1), ("Letter", "1440", 1), ("A4", "2880", 2)])
def test_a_mac_is_sent_a_pdf_whose_raster_is_the_sheet_at_all_256_values(
    tmp_path, cups, monkeypatch, page, resolution, scale
):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr(options={"Resolution": resolution}), strips=14, page=page)
    image = render(sheet)
    image[-350:-330, 200:712] = np.arange(256).repeat(2)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        printer.print_picture(Picture(sheet.id, sheet.quad, image * np.uint16(257), sheet.stock), Person())
    (printed,) = cups.printed()
    assert "AP_ColorMatchingMode=AP_ApplicationColorMatching" in (printed / "options").read_text()
    pixels, dpi, corner = read_raster((printed / "job").read_bytes().split(b"END OF CURVE\n", 1)[1])
    assert dpi == 360 * scale and pixels.shape[2] == 3 and (pixels[..., 1:] == pixels[..., :1]).all()
    (arrived, at), (sent, laid_out) = inked(pixels[..., 0]), inked(image)
    assert len(np.unique(sent)) == 256 and np.array_equal(arrived, sent.repeat(scale, 0).repeat(scale, 1))
    assert at / scale + 5 * np.array(corner) == pytest.approx(laid_out, abs=1)


def test_another_rasterizer_agrees(tmp_path):
    if not shutil.which("pdftoppm"):
        pytest.skip("Poppler is not installed")
    ramp = np.arange(256, dtype=np.uint8).reshape(16, 16).repeat(10, 0).repeat(10, 1)
    (tmp_path / "page.pdf").write_bytes(exact_pdf(ramp, (50, 100), (72, 144)))
    done = subprocess.run(["pdftoppm", "-r", "360", tmp_path / "page.pdf"], capture_output=True, check=True)
    page = np.asarray(Image.open(io.BytesIO(done.stdout)))
    assert not done.stderr and page.shape == (720, 360, 3)
    assert (page[105:260:10, 55:210:10] == np.arange(256).reshape(16, 16, 1)).all()


@pytest.mark.parametrize("send_as", ["pdf", "tiff"])
def test_the_doctor_tests_the_filters_without_paper(inkd, tmp_path, cups, send_as):
    status, out, _ = inkd("doctor", "--config", write_config(tmp_path, printer=cups.qtr(send_as=send_as)))
    assert status == 0 and "ok    this machine's filters pass all 256 greys unchanged" in out
    assert not cups.run("lpstat", "-W", "all", "-o")


def test_and_fails_on_filters_that_change_them(inkd, tmp_path, cups, monkeypatch):
    monkeypatch.setattr("inkd_drivers.qtr.printer._EXACT_TIFF", {"ppi": 360, "gamma": 1200})
    status, out, _ = inkd("doctor", "--config", write_config(tmp_path, printer=cups.qtr()))
    assert status == 3 and "FAIL  this machine's filters change" in out and "Print-Tool" in out


def packed_raster(grey, dpi):
    """Big-endian and run-length coded, in 16-bit RGB."""
    header = bytearray(1796)
    height, width = grey.shape
    for at, value in {276: dpi, 280: dpi, 372: width, 376: height, 384: 16, 392: 6 * width, 400: 1}.items():
        struct.pack_into(">I", header, at, value)
    pixels = (grey[::40, :, None].astype(np.uint16) * np.full(3, 257, np.uint16)).astype(">u2")
    lines = b""
    for line in pixels:
        runs = (b"\x25" + line[x].tobytes() + b"\xff" + line[x : x + 2].tobytes() for x in range(0, width, 40))
        lines += b"\x27" + b"".join(runs)
    return io.BytesIO(b"RaS2" + header + lines)


@pytest.mark.parametrize(
    ("spoil", "dpi", "words"),
    [
        (lambda page: page, 360, "unchanged"),
        (lambda page: page, 300, "at 120.0% of its size"),
        (np.rot90, 360, "of 256 greys"),
        (lambda page: np.where(page == 128, 129, page), 360, "change 1 of 256 greys: 128 to 129/129/129"),
        (lambda page: np.full_like(page, 255), 360, "blank page"),
    ],
)
def test_a_packed_16_bit_raster_is_judged_too(tmp_path, spoil, dpi, words):
    page = ramp_page(printer_and_sheet(tmp_path, {})[1].stock)[640:1520, 640:1520]
    finding = _judged(read_inked_part(packed_raster(spoil(page), dpi)))
    assert words in finding.text and bool(finding.fix) == (words != "unchanged")
