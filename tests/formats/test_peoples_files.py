"""One wedge in every form that people have it in."""

import contextlib
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkd.colour.difference import density_of
from inkd.colour.lab import lab_to_xyz
from inkd.errors import InputError
from inkd.formats.curves.descriptor import parse_descriptor
from inkd.formats.curves.quad import read_quad
from inkd.formats.readings.measurements import Hints, parse_measurements, read_measurements
from inkd.formats.readings.ramps import read_ramps
from inkd.formats.readings.wedge import read_wedge
from support.files.savings import DESCRIPTOR, QUAD, QUAD_TEXT, SAVINGS

LIGHTNESS = np.array([95.5, 80.25, 61.5, 47.75, 31.5, 18.25])
FLAT = lab_to_xyz(np.outer(LIGHTNESS, [1, 0, 0]))[:, 1]
ROWS = list(zip(range(0, 101, 20), LIGHTNESS, FLAT, strict=True))


def lines(pattern, head="", tail=""):
    cells = ({"n": k // 20 + 1, "k": k, "L": L, "R": f"{R:.6f}", "D": f"{density_of(L):.5f}"} for k, L, R in ROWS)
    return head + "".join(pattern.format(**each) + "\n" for each in cells) + tail


def cxf(conditions=("M2",)):
    def objects(kind, values):
        place = '<cc:TagCollection><cc:Tag Name="Row" Value="{n}"/></cc:TagCollection>'
        return lines(f'<cc:Object ObjectType="{kind}">{values}{place}</cc:Object>').splitlines()

    spectrum = (
        '<cc:ColorValues><cc:ReflectanceSpectrum ColorSpecification="s">%s</cc:ReflectanceSpectrum></cc:ColorValues>'
    )
    parts = objects(
        "Target", "<cc:DeviceColorValues><cc:ColorCMYK><cc:Black>{k}</cc:Black></cc:ColorCMYK></cc:DeviceColorValues>"
    )
    for condition in conditions:
        parts += objects(f"{condition}_Measurement", spectrum % (("{R} " if condition == "M2" else "0.5 ") * 31))[::-1]
    grid = '<cc:ColorSpecification Id="s"><cc:WavelengthRange StartWL="400" Increment="10"/></cc:ColorSpecification>'
    return '<?xml version="1.0" encoding="UTF-8"?>\n<cc:CxF xmlns:cc="x">\n' + "\n".join([*parts, grid, "</cc:CxF>\n"])


def workbook(text, *, title=True, more=None):
    book = openpyxl.Workbook()
    for row in [["Hahnemühle, March"], []] * title + [line.split("\t") for line in text.splitlines()]:
        book.active.append([None] + [float(cell) if cell.replace(".", "").isdecimal() else cell for cell in row])
    for row in more or []:
        book.create_sheet("Old") if len(book.worksheets) == 1 else None
        book["Old"].append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


BANDS = range(400, 701, 10)
FORMS = {
    "bare L*": lines("{L}"),
    "bare densities": lines("{D}"),
    "under a title": lines("{L}", "L* values for rag, 2 March\n\n"),
    "dark to light": "\n".join(map(str, LIGHTNESS[::-1])),
    "one row": " ".join(map(str, LIGHTNESS)) + "\n",
    "LINEARIZE": 'LINEARIZE="' + " ".join(map(str, LIGHTNESS)) + '"\n',
    "steps and L*": lines("{k}\t{L}"),
    "steps, densities and L*": lines("{k}\t{D}\t{L}"),
    "read twice": lines("{L}\t{L}"),
    "densities by step": lines("{k};{D}", "Gray;Density\n"),
    "SpyderPrint": lines("{n}\t{L}\t0.0\t0.0"),
    "QuadToneProfiler": lines("{n}\t{L}\t0.0\t0.0", "Measurement file\nStep\tL\ta\tb\n"),
    "QTR": lines("{k}\t{D}\t{L}\t0.0\t0.0", "Step\tDens\tLab\tA\tB\n"),
    "ColorMunki": lines("P{n};50;9;9" + ";{R}" * 31, "Name;L*;a*;b*;" + ";".join(f"{w} nm" for w in BANDS) + "\n"),
    "Nix": lines(
        '{n};"-";{L};0e+0;0e+0;{L};0;0' + ";{R}" * 31,
        "sep=;\nExport Date/Time;Thu\nIndex;Note;L;a;b;L;c;h;" + ";".join(f"R{w} nm" for w in BANDS) + "\n",
    ),
    "MeasureTool": lines(
        "{n}\tA{n}\t{k}\t{L}\t0.0\t0.0",
        "LGOROWLENGTH\t6\nBEGIN_DATA_FORMAT\nSampleID\tSAMPLE_NAME\tGray\tLab_L\tLab_a\tLab_b\nEND_DATA_FORMAT\nBEGIN_DATA\n",
        "END_DATA\n",
    ),
    "CxF3": cxf(),
}
RESAVINGS = SAVINGS | {"decimal commas": lambda text: text.replace(".", ",").encode()}


def read(tmp_path, content, **how):
    (path := tmp_path / "sample").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_wedge(path, **how)


def assert_is_the_wedge(wedge):
    assert wedge.blackness == pytest.approx(np.linspace(0, 1, 6)) and wedge.lab[:, 0] == pytest.approx(
        LIGHTNESS, abs=0.01
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_however_it_was_saved(tmp_path, form):
    for name, save in RESAVINGS.items():
        if form != "CxF3" or name not in ("latin-1 comment", "decimal commas"):
            assert_is_the_wedge(read(tmp_path, save(FORMS[form])))


@pytest.mark.parametrize("form", ["bare L*", "steps and L*", "SpyderPrint", "QTR", "MeasureTool"])
def test_workbooks(tmp_path, form):
    assert_is_the_wedge(read(tmp_path, workbook(FORMS[form], more=[["notes"]])))


def test_a_quad_in_a_workbook(tmp_path):
    (path := tmp_path / "curve.xlsx").write_bytes(workbook(QUAD_TEXT, title=False))
    assert np.array_equal(read_quad(path).counts, QUAD.counts)


def test_a_comma_between_whole_numbers_is_told_from_a_decimal_one(tmp_path):
    assert read(tmp_path, "0,95\n25,70\n50,52\n75,30\n100,18\n").lab[:, 0].tolist() == [95, 70, 52, 30, 18]
    assert read(tmp_path, "95,3\n70,9\n52,1\n30,5\n18,2\n").lab[:, 0].tolist() == [95.3, 70.9, 52.1, 30.5, 18.2]


def test_flags_settle_what_a_file_cannot(tmp_path):
    faint = "0.05\n0.3\n0.6\n0.9\n"
    with pytest.raises(InputError, match=r"--columns reflectance for .*--columns density for"):
        read(tmp_path, faint)
    assert read(tmp_path, faint, hints=Hints(scale="density")).lab[-1, 0] == pytest.approx(42.14, abs=0.01)
    assert_is_the_wedge(both := read(tmp_path, cxf(["M0", "M2"])))
    assert "--condition" in both.notes[0]
    assert np.ptp(read(tmp_path, cxf(["M0", "M2"]), hints=Hints(condition="M0")).lab[:, 0]) == 0
    assert read(tmp_path, FORMS["bare L*"], negative=True).lab[:, 0].tolist() == LIGHTNESS[::-1].tolist()


def test_i1profilers_real_mxf(shared):
    cut, uncut = (read_measurements(shared / "data/p800_glossy_680.mxf", Hints(condition=c)) for c in ("", "M0"))
    rgb = np.stack([cut.table.numbers(f"RGB_{band}", 0, 255) for band in "RGB"], axis=1)
    white, black = (rgb == 255).all(axis=1), (rgb == 0).all(axis=1)
    assert (cut.condition, uncut.condition, cut.spectra.shape) == ("M2", "M0", (680, 36))
    assert cut.lab[white, 0].min() > 93 and cut.lab[black, 0].max() < 6
    assert (uncut.lab[white, 2] < cut.lab[white, 2] - 0.4).all()


def zip_bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(41 * 2**20))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (FORMS["bare L*"].replace("61.5", "6l.5"), "line 3: '6l.5' is not a number"),
        (FORMS["SpyderPrint"].replace("61.5\t0.0", "61.5"), "line 3: has 3 values"),
        (FORMS["bare L*"].replace("95.5", "9S.5"), "line 1: '9S.5' is not a number"),
        (FORMS["SpyderPrint"].replace("95.5", "n/a"), "line 1: 'n/a' is not a number"),
        (FORMS["ColorMunki"] + "P7;0;0;0" + ";1.99" * 31, "line 8: this is far lighter"),
        (lines("{k}", "Gray\n"), "no column holds readings"),
        (lines("{k}\t{L}\t{R}"), "what its 3 columns are"),
        (lines("{L}\t{n}1.5"), "two different columns"),
        (QUAD_TEXT, "no readings found"),
        (cxf()[:-9], "not whole XML"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><CxF>&b;</CxF>', "DOCTYPE"),
        ("<CxF>" + "<a>" * 100_000, "nested 32 deep"),
        ('<?xml version="1.0"?><svg/>', "not CxF3"),
        (lambda: workbook(FORMS["bare L*"], more=[[95], [52], [13]]), "several sheets"),
        (lambda: workbook(FORMS["bare L*"])[:-30], "not a whole .xlsx"),
        (zip_bomb, "unpacks to over 40 MB"),
    ],
    ids=lambda _: "",
)
def test_what_cannot_be_read_is_refused_with_the_cause(tmp_path, content, complaint):
    with pytest.raises(InputError, match=f"sample.*{complaint}"):
        read(tmp_path, content() if callable(content) else content)


RAMPS = {
    "labelled": lines("K,{k},{L}", "Ink,Amount,L*\n") + lines("LK,{k},9{n}").replace(",91", ",95.5"),
    "side by side": lines("{k}\t{L}\t9{n}", "Rag\nInk %\tK\tLK\n").replace("\t91", "\t95.5"),
    "in another order": lines("{L};x;{k};9{n}", "K;Note;Percent;LK\n").replace(";91", ";95.5"),
    "device values": lines("{k}\t0\t{L}", "K\tLK\tLAB_L\n") + lines("0\t{k}\t9{n}").replace("\t91", "\t95.5"),
}


@pytest.mark.parametrize("form", RAMPS)
def test_ramps_as_spreadsheets_hold_them(tmp_path, form):
    for save in SAVINGS.values():
        (path := tmp_path / "ramps").write_bytes(save(RAMPS[form]))
        ramps = read_ramps([path], top=0.6)
        amounts, lab = ramps.ramp("K")
        assert ramps.channels == ("K", "LK") and ramps.ramp("LK")[1][:, 0].tolist() == [95.5, 92, 93, 94, 95, 96]
        assert amounts == pytest.approx(np.linspace(0, 0.6, 6)) and lab[:, 0] == pytest.approx(LIGHTNESS)


SAMPLES = [*FORMS.values(), *RAMPS.values(), DESCRIPTOR]
JUNK = st.text(max_size=6) | st.sampled_from(['"', "\n", "\t", ",", "<", "e99", "-", "=", "&#0;"])


@given(st.sampled_from(SAMPLES), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), JUNK), max_size=4))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, text, damage):
    for where, cut, junk in damage:
        text = text[: (at := int(where * len(text)))] + junk + text[at + cut :]
    (path := tmp_path_factory.getbasetemp() / "damaged").write_bytes(text.encode())
    with contextlib.suppress(InputError):
        assert np.isfinite(read_wedge(path).lab[:, 0]).all()
    with contextlib.suppress(InputError):
        assert 0 <= read_ramps([path], ["K"]).amounts.max() <= 1
    with contextlib.suppress(InputError):
        assert all(0 < strength <= 100 for strength in parse_descriptor(text, "x").greys.values())


@given(st.lists(st.floats(0.5, 6), min_size=5, max_size=12), st.sampled_from("\n\t; "), st.booleans())
def test_any_falling_column_or_row_comes_back(falls, separator, commas):
    lightness = (99 - np.cumsum(falls)).round(2)
    text = separator.join(f"{value:.2f}" for value in lightness)
    text = text.replace(".", ",") if commas else text
    assert parse_measurements(text.encode(), "x").lab[:, 0] == pytest.approx(lightness)
