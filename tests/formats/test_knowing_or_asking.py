"""A quantity is taken only on evidence. Otherwise the terminal asks, the page offers, and a script is told the flag."""

import io
import re

import numpy as np
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow

from inkd.clock import SystemClock
from inkd.curves.quad import Quad
from inkd.errors import InputError
from inkd.formats.curves.correction import read_correction
from inkd.formats.curves.quad import format_quad, parse_quad
from inkd.formats.readings.measurements import Hints, parse_measurements
from inkd.formats.readings.wedge import read_wedge
from inkd.sheets.by_hand import step_wedge
from inkd.sheets.chart import format_ti2, match_patches
from support.files.crossings import crossing, outcome
from support.pages.bench import Bench
from support.trials import write_config
from support.workroom import Workroom

STEPS = np.linspace(0, 100, 11)
LIGHTNESS = (95 - 77 * (STEPS / 100) ** 0.75).round(2)
LIGHT = ((LIGHTNESS + 16) / 116) ** 3
# L* of a glossy print, or K% from a scan that was read from its black end.
EITHER = [94, 85, 77, 68, 59, 50, 41, 33, 24, 15, 6]


def table(heading, *columns, mark="\t"):
    return "\n".join([heading, *(mark.join(map(str, row)) for row in zip(*columns, strict=True)), ""])


@pytest.fixture
def saved(tmp_path):
    def save(content, name="typed.txt"):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.slow
def test_of_files_in_every_quantity_none_is_misread_and_plain_ones_are_read(tmp_path):
    files = [crossing(seed) for seed in range(1500)]
    outcomes = [outcome(each, tmp_path / "typed.txt") for each in files]
    assert "misread" not in outcomes
    assert np.mean([told == "read" for told, each in zip(outcomes, files, strict=True) if each.is_plain]) > 0.95


def test_a_word_that_may_be_a_neighbours_says_nothing_of_a_reading(saved):
    wedge = read_wedge(saved(table("Niveau de gris % Output", STEPS, LIGHTNESS, mark=" ")))
    assert wedge.lab[:, 0] == pytest.approx(LIGHTNESS)
    twice = table("Niveau de gris % L 1 L 2", STEPS, LIGHTNESS, (LIGHTNESS + 0.4).round(2), mark=" ")
    assert read_wedge(saved(twice)).lab[:, 0] == pytest.approx(LIGHTNESS + 0.2)


def test_falling_whole_numbers_may_be_a_scan_or_densities_in_hundredths(saved):
    values = [236, 207, 191, 173, 160, 146, 133, 123, 111, 102, 92, 83, 75, 67, 59, 51, 44, 36, 28, 20, 10]
    with pytest.raises(InputError, match="densities in hundredths"):
        read_wedge(saved(table("Messwert", values)))


def test_densities_in_the_column_of_lightness_are_not_taken_for_it(saved):
    path = saved(table("Black %,L*", STEPS, (-np.log10(LIGHT)).round(3), mark=","))
    with pytest.raises(InputError, match="--columns auto,density"):
        read_wedge(path)
    assert read_wedge(path, hints=Hints("density")).lab[:, 0] == pytest.approx(LIGHTNESS, abs=0.1)


@pytest.mark.parametrize(
    ("text", "within"),
    [
        (table("Step\tZork %", STEPS, (100 * LIGHT).round(2)), 0.05),
        (table("Step\tY%", STEPS, (100 * LIGHT).round(2)), 0.05),
        (table("Step\tScan, gamma 1.8", STEPS, np.rint(255 * LIGHT ** (1 / 1.8))), 0.3),
        (table("Step\tScan", STEPS, np.rint(65535 * (1.055 * LIGHT ** (1 / 2.4) - 0.055))), 0.05),
        (table("V\tC\tM\tY", *[(-scale * np.log10(LIGHT)).round(3) for scale in (1, 0.9, 0.95, 1.1)]), 0.1),
        (table("Density R\tDensity V", *[(-scale * np.log10(LIGHT)).round(3) for scale in (0.9, 1)]), 0.1),
        (table("Wedge", [f"V{-100 * np.log10(each):03.0f}" for each in LIGHT]), 0.5),
        (
            table(
                "Patch\tL*",
                *zip(
                    *sorted(zip([f"{'AB'[n // 10]}{n % 10 + 1}" for n in range(11)], LIGHTNESS, strict=True)),
                    strict=True,
                ),
            ),
            0,
        ),
        (table("L*", [95.1, 94.9, *LIGHTNESS[::-1]]), 0),
    ],
    ids=["Y% unnamed", "Y%", "gamma", "16 bits", "VCMY", "visual", "X-Rite", "sorted as text", "fillers first"],
)
def test_what_people_bring(saved, text, within):
    wedge = read_wedge(saved(text))
    assert 100 * wedge.blackness == pytest.approx(STEPS) and wedge.lab[:, 0] == pytest.approx(LIGHTNESS, abs=within)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Step\tK", STEPS, LIGHTNESS), "--columns auto,L for L"),
        (table("Step\tL %", STEPS, LIGHTNESS), "--columns auto,L for L"),
        (table("L*", np.delete(np.repeat(LIGHTNESS, 3), [4, 20])), "not equally often"),
        ("R+0.06D\nR+0.50D\nR+0.9\nR+1.20D\nR+1.60D\n", "line 3"),
        ("T+0.06D\nT+0.50D\nT+1.60D\n", "transmission"),
        (table("Patch\tGray\tL*", "ABC", [0, 50, 100], [95, 555, 18]), r"L\* is '555'.*patch 'B'"),
    ],
    ids=["K", "percent", "uneven repeats", "cut line", "film", "the file's own words"],
)
def test_what_is_not_taken(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_wedge(saved(text))


def test_a_script_is_told_the_flags_and_each_gives_its_reading(inkd, saved):
    status, _, said = inkd("readings", path := saved(table("Step\tZork", STEPS, EITHER)))
    flags = dict(re.findall(r"--columns (\S+) for (L\*|a scan's K%)", said))
    assert status == 2 and sorted(flags) == ["auto,L", "auto,scan%"]
    papers = [inkd("readings", path, "--columns", names)[1].splitlines()[1] for names in sorted(flags)]
    assert papers == ["0.000,94.000,,", "0.000,94.692,,"]


def test_repeats_that_are_unclear_are_asked_about(inkd, saved):
    path = saved(table("L*", (95 - np.cumsum([0, *[1, 3] * 19, 1])).astype(float)))
    status, _, said = inkd("readings", path)
    assert status == 2 and "--repeats 2 for 20 steps" in said and "--repeats 1 for 40 steps" in said
    assert [len(inkd("readings", path, "--repeats", times)[1].splitlines()) - 1 for times in (1, 2)] == [40, 20]
    assert "not 3 of each" in inkd("readings", path, "--repeats", 3)[2]


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("typed", "status"), [("7\n1\n", 0), ("\n", 2)])
def test_a_terminal_asks_and_has_no_default(inkd, saved, monkeypatch, typed, status):
    monkeypatch.setattr("sys.stdin", Keyboard(typed))
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    told = inkd("readings", saved(table("Step\tZork", STEPS, EITHER)))
    assert told[0] == status and "  1  L*, with paper at L* 94" in told[2]
    assert ("Next time, add --columns auto,L" in told[2]) == ("0.000,94.000" in told[1]) == (not status)


def test_the_page_offers_each_way(saved, tmp_path):
    path = saved(table("Step\tZork", STEPS, EITHER))
    with Workroom(write_config(tmp_path), SystemClock(), speed=None) as room:
        bench = Bench(room)
        asked = bench("correct", readings=(file := bench.upload(path)), offers_choices=True)
        assert "typed.txt: 'Zork' runs from 94 to 6" in asked["question"] and "steps" not in asked
        papers = [bench("correct", readings=file, **each["wishes"])["steps"][0][1] for each in asked["choices"]]
    assert papers == [94, 94.692]


def ti2_with_other_ids(sheet):
    """As printtarg writes it: in the order of its ids, which is not that of the sheet."""
    head, _, data = format_ti2(sheet).partition("BEGIN_DATA\n")
    rows = sorted(data.splitlines()[:-1], key=lambda row: float(row.split()[2]))
    return "\n".join([f"{head}BEGIN_DATA", *rows, "END_DATA", ""])


@pytest.mark.parametrize("listing", [format_ti2, ti2_with_other_ids])
def test_readings_alone_are_joined_to_their_list(saved, listing):
    sheet = step_wedge("wedge", 21, "colormunki", "A4", mirror=False).sheet
    path = saved(table("L*", (95 - 0.3 * sheet.rows).round(2)), "chart.csv")
    with pytest.raises(InputError, match="--patches"):
        read_wedge(path)
    wedges = [read_wedge(path, hints=Hints(patches=saved(listing(sheet), "other.ti2")))]
    listed = saved(listing(sheet), "chart.ti2")
    for wedge in (*wedges, read_wedge(path)):
        assert wedge.lab[:, 0] == pytest.approx(95 - 76.5 * wedge.blackness, abs=0.01) and ".ti2" in wedge.notes[0]
    shuffled = np.random.default_rng(0).permutation(95 - 0.3 * sheet.rows).round(2)
    for values, words in ((shuffled, "do not clearly follow"), (shuffled[1:], "lists 22 patches")):
        with pytest.raises(InputError, match=words):
            read_wedge(saved(table("L*", values)), hints=Hints(patches=listed))


@pytest.mark.parametrize("by_number", [False, True])
def test_a_patch_column_places_a_sheets_rows_in_any_order(by_number):
    sheet = step_wedge("wedge", 51, "i1", "A4", mirror=False).sheet
    labels = [str(number + 1) for number in range(len(sheet.rows))] if by_number else sheet.locations
    text = table("Patch,L*", *zip(*sorted(zip(labels, 95 - sheet.rows / 4, strict=True)), strict=True), mark=",")
    readings = match_patches(sheet, parse_measurements(text.encode(), "a.csv"), "", 0.0)
    assert readings.lab[:, 0] == pytest.approx(95 - sheet.rows / 4)


def percent_ods():
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Wedge")
    sheet.addElement(TableRow(numberrowsrepeated=2))
    for step, value in zip(STEPS[:-1], LIGHTNESS[:-1], strict=True):
        sheet.addElement(row := TableRow())
        for cell in ({}, {"valuetype": "percentage", "value": step / 1000}, {"valuetype": "float", "value": value}):
            row.addElement(TableCell(**cell))
    book.spreadsheet.addElement(sheet)
    book.write(file := io.BytesIO())
    return file.getvalue()


def percent_xls():
    sheet = (book := xlwt.Workbook()).add_sheet("Wedge")
    for row, (step, value) in enumerate(zip(STEPS[:-1], LIGHTNESS[:-1], strict=True)):
        sheet.write(row + 2, 1, step / 1000, xlwt.easyxf(num_format_str="0%"))
        sheet.write(row + 2, 2, value)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("write", [percent_ods, percent_xls])
def test_cells_that_are_shown_as_percentages(saved, write):
    assert read_wedge(saved(write())).blackness == pytest.approx(STEPS[:-1] / 1000)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (table("Gray\tL* (D65)", STEPS, LIGHTNESS), "illuminant D65"),
        (table("Gray,L*,Illuminant,Observer", STEPS, LIGHTNESS, ["D50"] * 11, ["10°"] * 11, mark=","), "10° observer"),
        (table("Dried at 10°C under D50\nGray\tL*", STEPS, LIGHTNESS), ""),
        (table("", [f"Result is XYZ: 1 1 1, D65 Lab: {each} 0.1 0.2" for each in LIGHTNESS]), "illuminant D65"),
        (
            table(
                'CGATS.17\nOBSERVER_ANGLE "10"\nBEGIN_DATA_FORMAT\nGRAY_K LAB_L\nEND_DATA_FORMAT\nBEGIN_DATA',
                STEPS,
                LIGHTNESS,
            )
            + "END_DATA\n",
            "10° observer",
        ),
    ],
    ids=["heading", "cells", "none", "spotread", "CGATS"],
)
def test_lab_under_another_light_gets_a_note(saved, text, said):
    notes = [note for note in read_wedge(saved(text)).notes if "its Lab is for" in note]
    assert len(notes) == bool(said) and all(said in note for note in notes)


LEVELS = np.linspace(0, 1, 256)
SAMPLES = " ".join(f"{value:.6f}" for value in LEVELS**0.8)


@pytest.mark.parametrize(
    ("name", "content", "middle"),
    [
        ("preset", f"# GIMP curves tool settings\n(channel value)\n(curve\n (samples 256 {SAMPLES}))\n", 1 - 0.5**0.8),
        ("linear", f"# GIMP curves tool settings\n(trc linear)(channel value)(curve (samples 256 {SAMPLES}))", 0.4236),
        ("old.crv", "# GIMP Curves File\n0 0 -1 -1 128 153 255 255\n" + "0 0 255 255\n" * 4, 0.402),
        ("rgb.amp", np.rint(255 * LEVELS**0.8).astype(np.uint8).tobytes() * 3, 1 - 0.5**0.8),
        ("fix.txt", 'PRINTER=Quad3880\nGRAY_CURVE="0;0 50;40 100;100"\n', 0.4),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 9 else "",
)
def test_curves_of_other_programs(inkd, saved, tmp_path, name, content, middle):
    assert inkd("curve", "export", saved(content, name), "-o", tmp_path / "fix.cube")[0] == 0
    assert np.interp(0.5, LEVELS, read_correction(tmp_path / "fix.cube", negative=False)) == pytest.approx(
        middle, abs=0.003
    )


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.amp", bytes(200), "256 for each"),
        ("a.txt", "GRAY_CURVE=mine.acv\n", "Give that file"),
        ("a.txt", 'GRAY_CURVE="0;0 60;40 50;50 100;100"\n', "must rise"),
        ("a", "# GIMP curves tool settings\n(channel value)\n(curve (samples 256 0 0.1", "cut short"),
        ("a.cube", "LUT_1D_SIZE 2\n-0.2\n1\n", "line 2"),
        ("a.cube", "LUT_3D_SIZE 2\n0 0 0\n1 1 1\n", "must agree"),
    ],
    ids=lambda _: "",
)
def test_curves_that_cannot_be_read(saved, name, content, words):
    with pytest.raises(InputError, match=words):
        read_correction(saved(content, name), negative=False)


def test_no_ink_or_key_of_a_descriptor_is_left_out_unsaid(inkd, saved):
    text = 'GRAY_INK_1=K\nCOPY_CURVE_Y=K\nCURVE_C="0;0 100;50"\nCURVE_M="0;0 100;5"\nLIMIT_M=0\nUC_NEUTRALIZER=YES\n'
    status, _, said = inkd("curve", "import", saved(text))
    assert status == 0 and "what an ink is: Y, C." in said and "UC_NEUTRALIZER" in said


@pytest.mark.parametrize("has_markers", [True, False])
def test_a_last_channel_in_use_may_have_a_zero_too_many(has_markers):
    quad, notes = Quad(("K", "LK"), np.outer(np.arange(256), [100, 50])), []
    text = format_quad(quad) if has_markers else re.sub(r"# \w+ curve\n", "", format_quad(quad))
    assert np.array_equal(parse_quad(text + "0\n", "a.quad", notes).counts, quad.counts) and "zero too many" in notes[0]
    with pytest.raises(InputError, match="257 values"):
        parse_quad(format_quad(quad).replace("# LK", "0\n# LK"), "a.quad")
