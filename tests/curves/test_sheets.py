import io

import numpy as np
import pytest
from PIL import Image

from inkd.errors import IncompleteFileError
from inkd.formats.readings.cgats import parse_cgats
from inkd.formats.readings.measurements import parse_measurements
from inkd.procedures.faults.misreads import find_misreads, is_another_sheet, reading_order
from inkd.sheets.chart import format_ti2, match_patches
from inkd.sheets.layout import PAGES, Layout
from inkd.sheets.render import PPI, pixels, render, tiff_bytes
from support.files.sheets import LAYOUTS, ramp_sheet
from support.stand_ins import Person, printer_and_sheet


@pytest.fixture
def sheet(tmp_path):
    return ramp_sheet(tmp_path)


def test_colormunki_gets_210_patches_on_a4():
    assert Layout.of("colormunki", "A4").capacity == 210


@pytest.mark.parametrize("page", ["A4", "Letter", "A3+"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_image_and_the_chart_agree_and_keep_clear_of_the_edges(tmp_path, layout, page):
    sheet = ramp_sheet(tmp_path, layout, page)
    with Image.open(io.BytesIO(tiff_bytes(render(sheet)))) as image:
        assert (image.mode, image.info["dpi"], image.info.get("icc_profile")) == ("L", (PPI, PPI), None)
        grey = np.asarray(image)
    assert np.array(grey.shape[::-1]) / PPI * 25.4 == pytest.approx(PAGES[page], abs=0.1)
    letters = pixels(sheet.layout.geometry.letter_top)
    assert letters >= pixels(15) and (grey[:letters] == 255).all() and (grey[-PPI:] == 255).all()
    assert sheet.layout.corners(len(sheet.rows))[:, 1].min() > 25.4
    assert (grey[:, : pixels(4)] == 255).all() and (grey[:, -pixels(4) :] == 255).all()
    assert (grey[:, : pixels(8.5)] == 0).any(), "the id is missing from the margin"

    chart = parse_cgats(format_ti2(sheet), "chart")
    rows = np.rint(chart.numbers("GRAY_K", 0, 100) * 2.55)
    assert len(rows) == int(chart.keywords["STEPS_IN_PASS"]) * int(chart.keywords["PASSES_IN_STRIPS2"])
    for (x, y), row in zip(sheet.layout.centres(len(rows)), rows, strict=True):
        assert (grey[pixels(y - 3) : pixels(y + 3), pixels(x - 3) : pixels(x + 3)] == 255 - row).all()
    assert set(np.unique(grey)) <= {0, *(255 - rows)}, "something was smoothed"
    assert np.unique(rows, return_counts=True)[1].min() >= 2
    assert (rows == 0).sum() >= 4 and not sheet.quad.counts[0].any()


def as_file(sheet, label, patches):
    """A table whose L* is each patch's number over ten."""
    cells = {"SAMPLE_ID": lambda p: p + 1, "SAMPLE_LOC": sheet.layout.location, "GRAY": lambda p: sheet.rows[p] / 2.55}
    return parse_measurements(
        "\n".join([f"{label} LAB_L", *(f"{cells.get(label, int)(p)} {p / 10}" for p in patches)]).encode(), "file"
    )


@pytest.mark.parametrize("label", ["SAMPLE_ID", "SAMPLE_LOC"])
def test_patches_are_matched_by_label_in_any_order(sheet, label):
    shuffled = np.random.default_rng(0).permutation(210)
    assert match_patches(sheet, as_file(sheet, label, shuffled), "", 0).lab[:, 0] == pytest.approx(np.arange(210) / 10)


def test_patches_are_matched_by_order_or_by_grey_if_sorted(sheet):
    for label, order in (("OTHER", range(210)), ("GRAY", np.argsort(sheet.rows, kind="stable"))):
        assert match_patches(sheet, as_file(sheet, label, order), "", 0).lab[:, 0] == pytest.approx(np.arange(210) / 10)


def test_padding_is_ignored(sheet):
    readings = match_patches(sheet, as_file(sheet, "SAMPLE_ID", [-1, *range(210), -1]), "", 0)
    assert readings.lab[:, 0] == pytest.approx(np.arange(210) / 10)


def test_a_short_file_is_incomplete_and_a_long_one_is_of_another_sheet(sheet):
    with pytest.raises(IncompleteFileError, match="holds 209 of the 210 patches"):
        match_patches(sheet, as_file(sheet, "SAMPLE_ID", range(209)), "", 0)
    assert np.isnan(match_patches(sheet, as_file(sheet, "SAMPLE_ID", range(294)), "", 0).lab).all()


def noisy(sheet):
    return sheet.expected[sheet.rows] + np.random.default_rng(1).normal(0, 0.2, (len(sheet.rows), 3))


def zigzag(grid):
    return np.where(np.arange(len(grid))[:, None] % 2, grid[:, ::-1], grid)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("misorder", "words"),
    [
        (lambda grid: grid[::-1, ::-1], "it was read backwards"),
        (lambda grid: grid[:, ::-1], "every strip"),
        (lambda grid: grid[::-1], "right to left"),
        (lambda grid: grid.T, "across"),
        (zigzag, "strips "),
    ],
)
def test_a_sheet_read_in_another_order_is_put_right(tmp_path, layout, misorder, words):
    sheet = ramp_sheet(tmp_path, layout)
    lightness = noisy(sheet)[:, 0]
    as_read = misorder(lightness.reshape(-1, sheet.layout.per_strip)).ravel()
    order, how = reading_order(sheet.rows, as_read, sheet.layout.per_strip)
    assert np.array_equal(as_read[order], lightness)
    assert words in how


def test_the_same_patches_in_another_sheets_order_are_noticed(tmp_path, sheet):
    other = noisy(ramp_sheet(tmp_path, seed=1))[:, 0]
    assert is_another_sheet(sheet.rows, other[reading_order(sheet.rows, other, 15)[0]])
    assert not is_another_sheet(sheet.rows, noisy(sheet)[:, 0])


def test_only_the_misread_patches_are_set_aside(sheet):
    lab = noisy(sheet)
    lab[17, 0] += 6
    lab[90, 2] -= 8
    lab[130] = np.nan
    assert np.flatnonzero(find_misreads(sheet.rows, lab, sheet.expected)).tolist() == [17, 90, 130]


def test_noisy_blacks_are_not_misreads(sheet):
    lab = noisy(sheet)
    dark = lab[:, 0] < 27
    lab[dark] += np.random.default_rng(2).normal(0, 0.9, (dark.sum(), 3))
    assert dark.sum() >= 30 and not find_misreads(sheet.rows, lab, sheet.expected).any()


def test_the_patch_list_gives_rows_columns_and_pixels(tmp_path):
    printer, sheet = printer_and_sheet(tmp_path, {"driver": "folder"}, strips=4)
    printer.print_sheet(sheet, Person())
    listed = parse_cgats((tmp_path / "outbox/7F3K-1-patches.txt").read_text(), "list")
    assert "4 rows of 15 columns" in listed.keywords["DESCRIPTOR"] and listed.words("SAMPLE_NAME")[15] == "B1"
    page = render(sheet)
    for channel in "RGB":
        values = [page[pixels(y), pixels(x)] for x, y in sheet.layout.centres(60)]
        assert listed.numbers(f"RGB_{channel}", 0, 255).tolist() == values
