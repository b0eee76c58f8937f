"""`inkd wedge`, and corrections as Photoshop's .acv and as .cube."""

import csv
import struct
import warnings
from itertools import pairwise
from typing import get_args

import numpy as np
import pytest
from PIL import Image
from scipy.interpolate import CubicSpline

from inkd.cli import parser
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.inks import PRESETS
from inkd.sheets.layout import LayoutName
from support.files.readings import write_wedge
from support.printers.foreign import ForeignPrinter
from support.printers.owned import CHANNELS, Platinum, vendors_curve

PRESS = ForeignPrinter("dots", 1, "matte", CHANNELS, PRESETS["ultrachrome"])
LEVELS = np.arange(256)


def off_line(lightness):
    return np.abs(lightness - np.linspace(lightness[0], lightness[-1], len(lightness))).max()


def rows_in_picture(image, count, layout):
    """The quad row of each patch, found in the pixels: column by column, and down each."""
    with Image.open(image) as opened:
        page = np.asarray(opened)
    side = 115
    columns, x = [], 140
    while x + side < page.shape[1] and sum(map(len, columns)) < count:
        strip = page[:, x + 30 : x + 90]
        is_flat = np.ptp(strip, axis=1) == 0
        edges = np.flatnonzero(np.diff(np.where(is_flat, strip[:, 0], -1).astype(int))) + 1
        runs = [(start, end) for start, end in pairwise(edges) if side <= end - start <= 215]
        columns.append([255 - int(strip[start, 0]) for start, _ in runs])
        x += layout
    return [row for column in columns for row in column]


def fill_in(table, lab, axes=3):
    heading, *lines = csv.reader(table.read_text().splitlines())
    filled = [
        [*line[:-3], *(f"{v:.2f}" for v in own[:axes]), *[""] * (3 - axes)]
        for line, own in zip(lines, lab, strict=True)
    ]
    table.write_text("\n".join(",".join(line) for line in [heading, *filled]) + "\n")


def listed_rows(path):
    lines = path.read_text().split("BEGIN_DATA\n")[1].split("END_DATA")[0].splitlines()
    return [round(2.55 * float(line.split()[2])) for line in lines if not line.startswith("0 ")]


def test_the_default_wedge_has_21_even_steps_where_its_list_says(inkd, tmp_path):
    assert inkd("wedge", "-o", tmp_path / "w.tif")[0] == 0
    steps = np.rint(np.linspace(0, 255, 21)).tolist()
    assert rows_in_picture(tmp_path / "w.tif", 21, 220) == listed_rows(tmp_path / "w.ti2") == steps


@pytest.mark.parametrize(
    ("flags", "axes"),
    [((), 1), ((), 3), (("--steps", 51, "--layout", "colormunki"), 3), (("--steps", 256, "--page", "letter"), 1)],
    ids=str,
)
def test_the_table_once_filled_in_linearizes_a_curve(inkd, tmp_path, flags, axes):
    base = vendors_curve(PRESS, "ultrachrome")
    (tmp_path / "old.quad").write_text(format_quad(base))
    inkd("wedge", "-o", tmp_path / "w.tif", *flags)
    fill_in(tmp_path / "w.csv", PRESS.lab(base.amounts[listed_rows(tmp_path / "w.ti2")]), axes)
    status, _, err = inkd("linearize", tmp_path / "old.quad", tmp_path / "w.csv", "-o", tmp_path / "new.quad")
    assert status == 0 and off_line(PRESS.lab(read_quad(tmp_path / "new.quad").amounts)[:, 0]) < 0.5, err

    filled = (tmp_path / "w.csv").read_text()
    assert "may hold your work" in inkd("wedge", "-o", tmp_path / "w.tif")[2]
    assert (tmp_path / "w.csv").read_text() == filled


@pytest.mark.parametrize(("layout", "axes"), [("spot", 1), ("i1", 3)])
def test_the_table_of_ramps_builds_a_curve(inkd, tmp_path, layout, axes):
    inkd("wedge", "-o", tmp_path / "r.tif", "--ramps", "K,LK,LLK", "--model", "P800", "--layout", layout)
    fill_in(
        tmp_path / "r.csv", PRESS.lab(read_quad(tmp_path / "r.quad").amounts[listed_rows(tmp_path / "r.ti2")]), axes
    )
    status, _, err = inkd("curve", "build", tmp_path / "r.csv", "--model", "P800", "-o", tmp_path / "new.quad")
    assert status == 0 and "21 steps of LLK" in err
    assert off_line(PRESS.lab(read_quad(tmp_path / "new.quad").amounts)[:, 0]) < 4


def test_a_mirrored_wedge_and_every_layout(inkd, tmp_path):
    assert set(parser._LAYOUTS) == set(get_args(LayoutName))
    for layout in parser._LAYOUTS:
        pages = []
        for flags in ((), ("--mirror",)):
            assert inkd("wedge", "-o", tmp_path / f"{layout}.tif", "--layout", layout, *flags)[0] == 0
            with Image.open(tmp_path / f"{layout}.tif") as page:
                pages.append(np.asarray(page))
        assert (pages[0] == pages[1][:, ::-1]).all() and len(np.unique(pages[0])) == 21


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--steps", 256, "--layout", "colormunki"), "--page 11x14"),
        (("--ramps",), "--model"),
        (("--model", "P800"), "are for --ramps"),
        (("--ramps", "V", "--model", "P800"), "no channel V"),
        (("--ramps", "--model", "P5300"), "--model K,C,M,Y"),
        (("--ramps", "--model", "K,K"), "each channel once"),
        (("--ramps", "--model", "P700", "--steps", 26), "--steps 25"),
        (("--page", "B5"), "unknown size"),
        (("-o", "w.jpg"), ".tif"),
    ],
    ids=str,
)
def test_a_wedge_that_cannot_be_made_is_refused_and_nothing_is_written(inkd, tmp_path, flags, words):
    status, _, err = inkd("wedge", "-o", tmp_path / "w.tif", *flags)
    assert status == 2 and words in err and not list(tmp_path.iterdir())


def acv(*curves, version=4):
    """Each curve is points of input and output."""
    words = [version, len(curves) if version == 4 else 2 ** len(curves) - 1]
    for points in curves:
        words += [len(points), *(value for point in points for value in reversed(point))]
    return struct.pack(f">{len(words)}h", *words)


def applied(path):
    """What each level becomes, read without inkd."""
    if path.suffix == ".cube":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import colour

            return colour.read_LUT(str(path)).apply(np.outer(BLACKNESS, [1, 1, 1]))[:, 0]
    version, curves, count, *words = struct.unpack(f">{path.stat().st_size // 2}h", path.read_bytes())
    outputs, inputs = np.reshape(words[: 2 * count], (count, 2)).T
    assert (version, curves) == (4, 5) and count <= 16 and np.diff(inputs).min() >= 4
    return np.clip(CubicSpline(inputs, outputs, bc_type="natural")(LEVELS) / 255, 0, 1)


@pytest.mark.parametrize("suffix", [".acv", ".cube"])
def test_a_correction_applied_to_the_picture_makes_the_print_linear(inkd, tmp_path, suffix):
    base, out = vendors_curve(PRESS, "ultrachrome"), tmp_path / f"fix{suffix}"
    write_wedge(tmp_path / "w.txt", PRESS.lab(resample(base.amounts, np.linspace(0, 1, 21))))
    assert inkd("curve", "export", tmp_path / "w.txt", "-o", out)[0] == 0
    assert off_line(PRESS.lab(resample(base.amounts, 1 - applied(out)))[:, 0]) < 0.6

    (tmp_path / "old.quad").write_text(format_quad(base))
    assert inkd("linearize", tmp_path / "old.quad", out, "-o", tmp_path / "new.quad")[0] == 0
    assert off_line(PRESS.lab(read_quad(tmp_path / "new.quad").amounts)[:, 0]) < 0.6
    inkd("linearize", tmp_path / "old.quad", tmp_path / "w.txt", "-o", tmp_path / f"same{suffix}")
    assert (tmp_path / f"same{suffix}").read_bytes() == out.read_bytes()


@pytest.mark.parametrize("suffix", [".acv", ".cube"])
def test_a_negatives_correction_is_for_the_positive(inkd, tmp_path, suffix):
    process, out = Platinum(1, CHANNELS, PRESETS["ultrachrome"]), tmp_path / f"fix{suffix}"
    base = Quad.from_amounts(CHANNELS, np.outer(BLACKNESS, [0.45, 0, 0, 0, 0, 0, 0, 0]), 1)

    def printed(amounts):
        return 116 * np.cbrt(process.spectra(amounts)[:, 17]) - 16

    inkd("wedge", "-o", tmp_path / "w.tif", "--steps", 52, "--mirror")
    fill_in(tmp_path / "w.csv", printed(base.amounts[::5])[:, None] * [1, 0, 0], 1)
    assert inkd("curve", "export", tmp_path / "w.csv", "--negative", "-o", out)[0] == 0
    # Inverted, a positive's white is the negative's most ink.
    assert off_line(printed(resample(base.amounts, applied(out)))) < 1 < 10 < off_line(printed(base.amounts))
    (tmp_path / "old.quad").write_text(format_quad(base))
    inkd("linearize", tmp_path / "old.quad", out, "--negative", "-o", tmp_path / "new.quad")
    assert off_line(printed(read_quad(tmp_path / "new.quad").amounts)) < 1


LIFT, PLAIN = [(0, 0), (100, 140), (255, 255)], [(0, 0), (255, 255)]


@pytest.mark.parametrize(
    "content",
    [acv(LIFT), acv(LIFT, *[PLAIN] * 4), acv(PLAIN, LIFT), acv(PLAIN, LIFT, LIFT, LIFT), acv(LIFT, version=1)],
    ids=["alone", "composite", "grey channel", "each colour", "version 1"],
)
def test_an_acv_is_read_wherever_it_keeps_the_curve(inkd, tmp_path, content):
    (tmp_path / "a.ACV").write_bytes(content)
    assert inkd("curve", "export", tmp_path / "a.ACV", "-o", tmp_path / "a.cube")[0] == 0
    assert 255 * applied(tmp_path / "a.cube")[[0, 100, 255]] == pytest.approx([0, 140, 255], abs=0.01)


def test_a_cube_as_other_programs_write_it(inkd, tmp_path):
    text = '# made elsewhere\r\nTITLE "a # b"\r\nLUT_1D_SIZE 3\r\nDOMAIN_MIN 0 0 0\r\nDOMAIN_MAX 1.0 1.0 1.0\r\n\r\n'
    (tmp_path / "a.cube").write_bytes((text + "0 0 0\r\n0,6\t0,6\t0,6\r\n1 1 1").encode("utf-8-sig"))
    assert inkd("curve", "export", tmp_path / "a.cube", "-o", tmp_path / "b.cube")[0] == 0
    assert applied(tmp_path / "b.cube")[[51, 204]] == pytest.approx([0.24, 0.84], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.acv", b"", "not a Photoshop curve"),
        ("a.acv", acv(LIFT)[:-2], "cut short"),
        ("a.acv", acv([(0, 0), (0, 9), (255, 255)]), "damaged"),
        ("a.acv", acv(PLAIN, LIFT, PLAIN, PLAIN), "differently"),
        ("a.acv", acv([(0, 255), (255, 0)]), "inverts"),
        ("a.cube", b"LUT_3D_SIZE 2\n", "3D"),
        ("a.cube", b"LUT_1D_SIZE 3\n0 0 0\n1 1 1\n", "2 rows and a LUT_1D_SIZE of 3"),
        ("a.cube", b"LUT_1D_SIZE 2\n0 0 0\n255 255 255\n", "line 3"),
        ("a.cube", b"LUT_1D_SIZE 2\nDOMAIN_MAX 4 4 4\n0 0 0\n1 1 1\n", "from 0 to 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_correction_that_cannot_be_trusted_is_refused(inkd, tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    status, _, err = inkd("curve", "export", tmp_path / name, "-o", tmp_path / "out.cube")
    assert status == 2 and name in err and words in err and not (tmp_path / "out.cube").exists()


def test_a_target_is_refused_where_it_would_do_nothing(inkd, tmp_path):
    (tmp_path / "a.acv").write_bytes(acv(LIFT))
    assert "finished correction" in inkd("curve", "export", tmp_path / "a.acv", "--target", "g", "-o", "b.cube")[2]
    assert "is for an .acv" in inkd("curve", "export", tmp_path / "w.txt", "--target", "g")[2]
    assert "has no readings" in inkd("curve", "export", tmp_path / "a.acv")[2]
