"""Negatives without QuadToneRIP: the exposure strip, and the colour that blocks best."""

import csv

import numpy as np
import pytest
from PIL import Image

from support.printers.darkrooms import CYAN_BLOCKS, YELLOW_BLOCKS, contact_print, fill_in


def off_line(cube, blocking):
    lightness = contact_print(255 * np.loadtxt(cube, skiprows=2), blocking)
    assert lightness[-1] > 94
    return np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max()


@pytest.mark.parametrize("blocking", [YELLOW_BLOCKS, CYAN_BLOCKS])
def test_the_best_colour_is_picked_and_a_finer_wedge_of_it_makes_the_print_linear(inkd, tmp_path, blocking):
    chart, fine, cube = tmp_path / "chart.tif", tmp_path / "fine.tif", tmp_path / "negative.cube"
    assert inkd("wedge", "--colours", "--page", "8x10", "--mirror", "-o", chart)[0] == 0
    rows = list(csv.reader(chart.with_suffix(".csv").read_text().splitlines()))[1:]
    with Image.open(chart) as page:
        printed = {colour for _, colour in page.getcolors()}
    assert len(rows) <= 110 and printed == {tuple(map(int, row[1:4])) for row in rows}

    fill_in(chart.with_suffix(".csv"), blocking)
    status, out, _ = inkd("curve", "export", chart.with_suffix(".csv"), "--colours", "-o", cube)
    assert status == 0 and "RGB 0,255,0 blocks best" in out and off_line(cube, blocking) < 4

    assert inkd("wedge", "--colours", out.split("--colours ")[1].split()[0], "--steps", "31", "-o", fine)[0] == 0
    fill_in(fine.with_suffix(".csv"), blocking)
    status, out, _ = inkd("curve", "export", fine.with_suffix(".csv"), "--colours", "-o", cube)
    assert status == 0 and "rough" not in out and off_line(cube, blocking) < 1


def test_a_process_that_no_colour_brings_to_white_is_said(inkd, tmp_path):
    inkd("wedge", "--colours", "--page", "5x7", "-o", tmp_path / "chart.tif")
    fill_in(tmp_path / "chart.csv", 0.4 * YELLOW_BLOCKS)
    out = inkd("curve", "export", tmp_path / "chart.csv", "--colours", "-o", tmp_path / "n.cube")[1]
    assert "short of paper white" in out


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ("Step,L*\n0,20\n50,60\n100,95\n", "RGB_R"),
        ("RGB_R,RGB_G,RGB_B,L*\n" + "".join(f"{v},{v},0,50\n" for v in range(5)), "clear film"),
        ("RGB_R,RGB_G,RGB_B,L*\n255,255,255,20\n0,0,0,90\n255,0,0,80\n0,255,9,61\n9,0,255,43\n", "no ramp"),
        ("RGB_R,RGB_G,RGB_B,L*\n" + "".join(f"255,{v},{v},{20 + v / 4}\n" for v in range(0, 256, 51)), "not the film"),
    ],
)
def test_readings_of_anything_else_are_refused(inkd, tmp_path, table, problem):
    (path := tmp_path / "read.csv").write_text(table)
    status, _, err = inkd("curve", "export", path, "--colours", "-o", tmp_path / "n.cube")
    assert status == 2 and problem in err and not (tmp_path / "n.cube").exists()


def test_the_exposure_strip_goes_in_half_stops_around_the_guess(inkd, tmp_path):
    status, out, _ = inkd("wedge", "--exposure", "4m", "-o", tmp_path / "strip.tif")
    assert status == 0 and "step 1 at 0:00, step 2 at 4:41, step 3 at 8:00" in out
    assert "step 9 at 15:00. Stop at 16:00" in out
    with Image.open(tmp_path / "strip.tif") as page:
        ink = np.asarray(page) < 255
    assert ink.any() and not ink[:, round(35 / 25.4 * 360) :].any()


@pytest.mark.parametrize("flags", [("--exposure", "6"), ("--colours", "300,0,0"), ("--colours", "green")])
def test_a_time_or_a_colour_that_is_none_is_refused(inkd, tmp_path, flags):
    status, _, err = inkd("wedge", *flags, "-o", tmp_path / "sheet.tif")
    assert status == 2 and flags[0] in err


@pytest.mark.parametrize("colour", ["0,0,0", "96,96,0", "40,96,10", "255,255,0"])
def test_a_wedge_of_any_one_colour_is_read(inkd, tmp_path, colour):
    inkd("wedge", "--colours", colour, "-o", tmp_path / "fine.tif")
    fill_in(tmp_path / "fine.csv", YELLOW_BLOCKS)
    status, out, err = inkd("curve", "export", tmp_path / "fine.csv", "--colours", "-o", tmp_path / "n.cube")
    darkest = contact_print([list(map(int, colour.split(",")))], YELLOW_BLOCKS)[0]
    assert status == 0, err
    assert float(out.split("L* ")[1].split()[0]) == pytest.approx(darkest, abs=1)
