import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkd.errors import InputError
from inkd.formats.curves.quad import format_quad, parse_quad, read_quad
from inkd.formats.readings.measurements import parse_measurements, stated_blackness
from inkd.formats.readings.wedge import read_wedge
from support.files.savings import QUAD, QUAD_TEXT, SAVINGS

TABLE = "GRAY\tLAB_L\tLAB_A\tLAB_B\n0\t95.5\t0.5\t2.25\n12.5\t80.25\t-0.5\t3\n100\t18.5\t0\t1\n"
CGATS = (
    'CGATS.17\nDESCRIPTOR "tab\there # and ""more"""\nNUMBER_OF_FIELDS 99\nBEGIN_DATA_FORMAT\n'
    "SAMPLE_ID SAMPLE_NAME GRAY_K LAB_L LAB_A LAB_B\nEND_DATA_FORMAT\nNUMBER_OF_SETS 1\nBEGIN_DATA\n"
    '3 "a b" 100 18.5 0 1\n1 [5 0 95.5 0.5 2.25\n2 \\9 12.5 80.25 -0.5 3\nEND_DATA\n'
)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "sample.txt").write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def without(text, prefix):
    return "\n".join(line for line in text.split("\n") if not line.startswith(prefix))


@pytest.mark.parametrize(
    "content",
    [
        *(save(QUAD_TEXT) for save in SAVINGS.values()),
        without(QUAD_TEXT, "##"),
        without(QUAD_TEXT, "# "),
        without(QUAD_TEXT, "#"),
        without(QUAD_TEXT, "# ").replace("K,C,M,Y,LC,LM,LK", "KCMYcmk"),
        QUAD_TEXT.replace("curve", "Curve"),
        QUAD_TEXT.replace("# made for a test", '"# my curve, {""limit"": 5}"\n# New curve'),
    ],
    ids=lambda _: "",
)
def test_quads_as_people_have_them(saved, content):
    quad = read_quad(saved(content))
    assert quad.channels == QUAD.channels
    assert np.array_equal(quad.counts, QUAD.counts)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("## QuadToneRIP K\n" + "0\n" * 255 + "65536\n", r"line 257: '65536' is not a whole number from 0 to 65535"),
        ("## QuadToneRIP K\n" + "0\n" * 255 + "-1\n", "line 257"),
        ("## QuadToneRIP K,C\n" + "0\n" * 256, "has 256 values, but 2 channels need 512"),
        ("# K curve\n" + "1\n" * 255 + "# C curve\n" + "0\n" * 257, "line 1: channel K has 255 values"),
        ("0\n" * 2560, "nothing says which inks its 10 channels are"),
        (QUAD_TEXT.replace("K,C,M", "C,K,M"), "blocks are marked K,C,M"),
        ("", "has 0 values"),
        (b"II*\0\x08\0\0\0\xff\xfe\x01", "not a text file"),
        ("0\n" * 600_000, "limit of 1 MB"),
    ],
    ids=lambda _: "",
)
def test_bad_quads_are_refused_with_the_place(saved, content, complaint):
    with pytest.raises(InputError, match=rf"sample\.txt.*{complaint}"):
        read_quad(saved(content))


def test_a_comment_cannot_add_lines_to_a_quad():
    text = format_quad(QUAD, ["évil\n123", "K curve"])
    assert text.isascii()
    assert np.array_equal(parse_quad(text, "x").counts, QUAD.counts)


@pytest.mark.parametrize(
    "content",
    [
        *(save(text) for save in SAVINGS.values() for text in (TABLE, CGATS)),
        TABLE.replace("\t", "   "),
        TABLE.replace("\t", ","),
        TABLE.replace("\t", ";").replace(".", ","),
        TABLE.replace(".", ","),
        "My wedge: L and more\n\n// notes\n" + TABLE,
        TABLE.replace("GRAY\tLAB_L\tLAB_A\tLAB_B", '"Grey %"\t"L*"\t"a*"\t"b*"').replace("12.5", "12.5%"),
        TABLE.replace("12.5\t80.25\t-0.5\t3", "12.5\t80\t-1\t2\n12.5\t80.5\t0\t4"),
        TABLE.replace("12.5", "0.125").replace("100", "1"),
        CGATS.replace("SAMPLE_ID", "SampleID").replace("LAB_L", "Lab_L").replace("80.25", "80,25"),
    ],
    ids=lambda _: "",
)
def test_wedges_as_people_have_them(saved, content):
    wedge = read_wedge(saved(content))
    assert wedge.blackness.tolist() == [0, 0.125, 1]
    assert wedge.lab.tolist() == [[95.5, 0.5, 2.25], [80.25, -0.5, 3], [18.5, 0, 1]]


def cgats(fields, *rows, signature="CGATS.17"):
    lines = [signature, "BEGIN_DATA_FORMAT", fields, "END_DATA_FORMAT", "BEGIN_DATA", *rows, "END_DATA"]
    return "\n".join(lines)


@pytest.mark.parametrize(
    "content",
    [
        cgats("RGB_R RGB_G RGB_B LAB_L", "255 255 255 95", "204 204 204 80", "0 0 0 18"),
        cgats("RGB_R RGB_G RGB_B LAB_L", "100 100 100 95", "80 80 80 80", "0 0 0 18", signature="CTI3"),
        cgats("GRAY_W LAB_L", "100 95", "80 80", "0 18"),
        cgats("CMYK_C CMYK_M CMYK_Y CMYK_K LAB_L", "0 0 0 0 95", "0 0 0 20 80", "0 0 0 100 18"),
        "GRAY L\n255 95\n204 80\n0 18",
        "GRAY L\n0 95\n51 80\n255 18",
    ],
    ids=lambda _: "",
)
def test_every_way_to_give_grey(saved, content):
    wedge = read_wedge(saved(content))
    assert wedge.blackness.tolist() == [0, 0.2, 1]
    assert wedge.lab[:, 0].tolist() == [95, 80, 18]


@pytest.mark.parametrize("band", ["SPECTRAL_NM{}", "SPECTRAL_NM_{}", "SPECTRAL_{}", "SPEC_{}", "NM_{}"])
@pytest.mark.parametrize("value", ["0.184187", "18.4187"])
def test_lab_comes_from_the_spectra_whatever_is_stored(band, value):
    bands = " ".join(band.format(nm) for nm in range(400, 701, 10))
    lab = parse_measurements(cgats(f"LAB_L LAB_A LAB_B {bands}", "70 9 9" + f" {value}" * 31).encode(), "x").lab
    assert lab[0] == pytest.approx([50, 0, 0], abs=0.01)


@pytest.mark.parametrize("xyz", ["17.7597 18.4187 15.1993", "0.177597 0.184187 0.151993"])
def test_xyz_on_either_scale(xyz):
    lab = parse_measurements(cgats("XYZ_X XYZ_Y XYZ_Z", xyz).encode(), "x").lab
    assert lab[0] == pytest.approx([50, 0, 0], abs=0.01)


def test_a_wedge_without_grey_values_may_run_either_way(saved):
    wedge = read_wedge(saved("LAB_L\n18\n50\n95\n"))
    assert wedge.lab[:, 0].tolist() == [95, 50, 18]
    assert "evenly spaced" in wedge.notes[0]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (TABLE.replace("80.25", "8O.25"), "line 3: LAB_L is '8O.25'"),
        (TABLE.replace("80.25", "nan"), "line 3: LAB_L"),
        (TABLE.replace("12.5", "#DIV/0!"), "line 3: GRAY is '#DIV/0!'"),
        (TABLE.replace("80.25", "8025"), "line 3: LAB_L"),
        (TABLE.replace("80.25", ""), "line 3: LAB_L"),
        (TABLE.replace("\t", ",").replace(".", ","), "line 2: has 7 values under 4 headings"),
        (TABLE.replace("LAB_A", "L"), "two different columns"),
        (TABLE.replace("100\t", "180\t"), "line 4: a grey value of 180"),
        (CGATS.replace("END_DATA\n", ""), "ends before END_DATA"),
        (CGATS.replace(" 2.25", ""), "line 10: has 5 values"),
        (cgats("RGB_R RGB_G RGB_B LAB_L", "255 255 255 95", "255 0 0 50"), "line 7: this is a colour chart"),
        ("LAB_L\n95\n20\n70\n18\n", "Add a GRAY column"),
        ("ZORK LAB_L\n0 95\n5 90\n50 55\n90 18\n", "--columns step,auto for the percentage of black"),
        ("GRAY LAB_L\n", "no readings"),
        ("hello", "no readings found"),
        ("GRAY LAB_L\n" + "0 95\n" * 20_001, "past the limit"),
    ],
    ids=lambda _: "",
)
def test_bad_wedges_are_refused_with_the_place(saved, content, complaint):
    with pytest.raises(InputError, match=rf"sample\.txt.*{complaint}"):
        read_wedge(saved(content))


@given(st.sampled_from([TABLE, CGATS, QUAD_TEXT]), st.integers(0, 200), st.integers(0, 9), st.text(max_size=6))
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_but_never_crashes(text, at, cut, junk):
    damaged = text[:at] + junk + text[at + cut :]
    with contextlib.suppress(InputError):
        assert parse_quad(damaged, "x").counts.shape[0] == 256
    with contextlib.suppress(InputError):
        measurements = parse_measurements(damaged.encode(), "x")
        assert np.isfinite(measurements.lab[:, 0]).all()
        stated_blackness(measurements)
