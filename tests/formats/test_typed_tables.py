"""Typed tables at their edges: what is refused, whether the advice then works, other spreadsheets, and limits."""

import io
import re
import zipfile

import numpy as np
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from PIL import ImageCms

from inkd.curves.quad import Quad
from inkd.errors import InputError
from inkd.formats.curves.icc import format_icc
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.formats.readings.ramps import read_ramps
from inkd.formats.readings.target import read_target
from inkd.formats.readings.wedge import read_wedge

STEPS, LIGHTNESS = [0, 10, 25, 50, 75, 100], [95.1, 88.2, 76.4, 55.3, 35.7, 18.2]
ROWS = [["Gray", "L*"], *map(list, zip(STEPS, LIGHTNESS, strict=True))]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="typed.txt"):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def table(heading, *columns):
    return "\n".join([heading, *("\t".join(map(str, row)) for row in zip(*columns, strict=True)), ""])


def assert_is_the_wedge(wedge):
    assert (100 * wedge.blackness).tolist() == STEPS and wedge.lab[:, 0] == pytest.approx(LIGHTNESS, abs=0.06)


REFLECTANCE = [round(100 * ((value + 16) / 116) ** 3, 3) for value in LIGHTNESS]
AIM = [round(95.1 - 76.9 * step / 100, 2) for step in STEPS]


@pytest.mark.parametrize(
    ("text", "ignored"),
    [
        (table("Gray\tReflectance %", STEPS, REFLECTANCE), ""),
        *((table(f"{heading}\tL*", STEPS, LIGHTNESS), "") for heading in ("Density", "D", "A", "Time", "L")),
        *((table(heading, STEPS, LIGHTNESS), "") for heading in ("x\ty", "A\tB", "Step\tGray")),
        (table("Name\tL*", [f"Step {n} ({step}%)" for n, step in enumerate(STEPS)], LIGHTNESS), ""),
        (table("Gray\tL*a*b*", STEPS, [f"{value}, 0.3, -1.2" for value in LIGHTNESS]), ""),
        *(("".join(f"{form}\n".format(*row) for row in ROWS[1:]), "") for form in ("({}, {})", "{}%-{}", "{}/{}")),
        (table("Gray\tTarget L*\tL*\tΔL*", STEPS, AIM, LIGHTNESS, [0, 0.8, 0.5, -1.3, -1.7, 0]), "'Target L*', 'ΔL*'"),
        (table("Gray\tZork\tL*", STEPS, [3, 1, 4, 1, 5, 9], LIGHTNESS), "'Zork'"),
        (table("Wedge\tReading\n(%)\t(L*)", STEPS, LIGHTNESS), ""),
        (table("# step L", STEPS, LIGHTNESS), ""),
        ("#;Gray;Lab L\n" + table("", range(1, 7), STEPS, LIGHTNESS).replace("\t", ";").lstrip(), "'#'"),
        (table("Ink limit\t60\nGray\tL*", STEPS, LIGHTNESS), ""),
        (table("Name\tL*", [f"Grey {step}%" for step in STEPS], LIGHTNESS), ""),
        ("| Gray | L* |\n|---|---|\n" + "".join(f"| {step} | {value} |\n" for step, value in ROWS[1:]), ""),
        ("".join(f"{step}% -> {value}\n" for step, value in ROWS[1:]), ""),
        ("".join(f"{s}% Result is XYZ: 1 1 1, D50 Lab: {v} 0.1 0.2\nHit ESC or Q\n" for s, v in ROWS[1:]), ""),
    ],
    ids=lambda _: "",
)
def test_more_ways_to_write_it(saved, text, ignored):
    assert_is_the_wedge(wedge := read_wedge(saved(text)))
    assert "".join(note.partition("ignored ")[2] for note in wedge.notes) == ignored


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (table("Patch\tL*", [1, 2, 3, 5, 6, 7], LIGHTNESS), "may hold the steps"),
        (table("Patch\tL*", [1, 2, 3, 4, 5, "Black"], LIGHTNESS), "18.2 may be another patch"),
        (table("Patch\tL*", [f"Patch {n}" for n in range(1, 7)], [*LIGHTNESS[:5], "missing"]), "line 7"),
        ("95.1\n88.2\n76.4\nsmudged\n35.7\n18.2\n", "line 4: 'smudged'"),
        (table("Gray\tL*", STEPS, LIGHTNESS) + table("Second print", STEPS, AIM), "two tables"),
        ("0,95,1\n10,88,2\n25,76,4\n50,55,3\n100,18,2\n", "decimal commas"),
        (table("Gray\tL*\tL* soll", STEPS, LIGHTNESS, AIM).replace("soll", "zork"), "two different columns"),
        (
            table(
                "Name\tL*", ["weiß", "hell", "mittel", "dunkel", "schwarz", "Maximaldichte"], [*LIGHTNESS[:4], 18, 1.6]
            ),
            "footer",
        ),
        (table("Patch L*\nPaper 95.1", range(2, 7), LIGHTNESS[1:]).replace("\t", " "), "95.1 may be another patch"),
        ("L*\n95.1\n76.4\n55.3\n18.2\n\n1.59\n", "footer"),
        (b"PK\x03\x04" + bytes(40), "not a whole"),
    ],
    ids=lambda _: "",
)
def test_what_could_be_misread_is_refused(saved, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_wedge(saved(text))


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        (table("Zork\tL*", [0, 10, 25, 50, 75, 90], LIGHTNESS), {(90, 18.2), (100, 18.2)}),
        (table("Zork\tFrob", STEPS, [0.05, 0.1, 0.3, 0.5, 0.7, 0.9]), {(100, 42.1), (100, 96.0)}),
        (table("Gray\tBefore\tAfter", STEPS, LIGHTNESS, [95, 80, 60, 40, 30, 25]), {(100, 18.2), (100, 25)}),
        (table("Gray\tY", STEPS, REFLECTANCE), {(100, 2.6), (100, 95.1)}),
    ],
    ids=["steps", "scale", "readings", "luminance"],
)
def test_each_flag_that_is_offered_gives_its_own_reading(inkd, saved, text, readings):
    status, _, errors = inkd("readings", path := saved(text))
    found = set()
    for flag in re.findall(r"--(?:columns|scale) \w+(?:,\w+)*", errors):
        rows = np.genfromtxt(io.StringIO(inkd("readings", path, *flag.split())[1]), delimiter=",", skip_header=1)
        found.add((rows[-1, 0], round(rows[0 if "reflectance" in flag else -1, 1], 1)))
    assert status == 2 and found == readings


def test_a_file_that_no_flag_reaches_is_told_what_heading_to_write(saved):
    text = table("Gray\tBefore\tAfter", STEPS, LIGHTNESS, [95, 80, 60, 40, 30, 25])
    with pytest.raises(InputError) as refusal:
        read_target(saved(text))
    (heading, _) = re.findall(r"the heading row '(.*?)'", str(refusal.value))
    assert "--" not in str(refusal.value)
    assert_is_the_wedge(read_wedge(saved(text.replace("Gray\tBefore\tAfter", heading.replace(", ", "\t")))))


@pytest.mark.parametrize("is_negative", [False, True])
@pytest.mark.parametrize("counts_from_black", [False, True])
@pytest.mark.parametrize("flags", [set(), {"--reverse"}, {"--negative"}, {"--reverse", "--negative"}])
def test_advice_on_direction_leads_to_the_right_curve(inkd, saved, tmp_path, is_negative, counts_from_black, flags):
    """Whoever knows what they printed takes the sentence that fits, and is done."""
    base = saved(format_quad(Quad(("K",), 128 * np.arange(256)[:, None])), "base.quad")
    lightness = 20 + 75 * np.abs((not is_negative) - np.linspace(0, 1, 11) ** 0.7)
    greys = np.linspace(0, 100, 11)[:: -1 if counts_from_black else 1]
    command = ("linearize", base, saved(table("Gray\tL*", greys, lightness)), "-o", tmp_path / "new.quad")
    right = {flag for flag, is_so in (("--negative", is_negative), ("--reverse", counts_from_black)) if is_so}
    status, _, errors = inkd(*command, *flags)
    if len(right ^ flags) == 1 and flags - right != {"--negative"}:
        offered = [flags ^ {flag} for flag in re.findall(r"(?:add|[Ll]eave out) (--\w+)", errors)]
        assert status == 2 and right in offered
    assert inkd(*command, *right)[0] == 0
    assert read_quad(tmp_path / "new.quad").counts[128, 0] == pytest.approx(128 * 255 * 0.502 ** (1 / 0.7), rel=0.02)


def test_pixel_values_in_a_label_are_steps(saved):
    labels = [",".join([str(255 - 51 * step)] * 3) for step in (0, 1, 2, 4, 5)]
    assert read_wedge(saved(table("RGB\tL*", labels, LIGHTNESS[:5]))).blackness.tolist() == [0, 0.2, 0.4, 0.8, 1]


def test_ramps_in_another_language_are_named_by_order_or_by_columns(inkd, saved):
    path = saved(table("Menge\tDunkel\tHell", STEPS, LIGHTNESS, [95, 92, 88, 80, 74, 70.5]))
    assert read_ramps([path], ["K", "LK"]).ramp("LK")[1][-1, 0] == 70.5
    assert inkd("curve", "channels", path)[0] == 2
    assert inkd("curve", "channels", path, "--columns", "amount,K,LK")[0] == 0


def test_a_ramp_keeps_its_own_steps_under_order(saved):
    assert (100 * read_ramps([saved(table("Zork\tL*", STEPS, LIGHTNESS))], ["K"]).ramp("K")[0]).tolist() == STEPS


def test_ramps_with_lab_under_each_ink(saved):
    tone = [0.5] * len(STEPS)
    text = table("\tK\t\t\tLK\t\t\n%\tL*\ta*\tb*\tL*\ta*\tb*", STEPS, LIGHTNESS, tone, tone, AIM, tone, [1.5] * 6)
    assert read_ramps([saved(text)]).ramp("LK")[1][-1].tolist() == [18.2, 0.5, 1.0 + 0.5]


def ods(rows, repeated=1):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Wedge")
    for row in rows:
        sheet.addElement(line := TableRow(numberrowsrepeated=repeated))
        for value in row:
            kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
            line.addElement(cell := TableCell(numbercolumnsrepeated=repeated, **kind))
            cell.addElement(P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.write(file := io.BytesIO())
    return file.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    notes, sheet = book.add_sheet("Notes"), book.add_sheet("Wedge")
    for row, values in enumerate([["Ink limit", 60], ["Resolution", 2880], ["Hours", 24]]):
        notes.write(row, 0, values[0]), notes.write(row, 1, values[1])
    book.add_sheet("Empty")
    for row, values in enumerate(rows, start=2):
        for column, value in enumerate(values, start=1):
            sheet.write(row, column, value)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("write", [ods, xls])
def test_other_spreadsheets(saved, write):
    assert_is_the_wedge(read_wedge(saved(write(ROWS))))
    with pytest.raises(InputError, match="not a whole"):
        read_wedge(saved(write(ROWS)[:700]))


def test_a_numbers_file_is_named(saved):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("Index/Document.iwa", "")
    with pytest.raises(InputError, match=r"Apple Numbers.*Export"):
        read_wedge(saved(file.getvalue()))


@pytest.mark.parametrize(
    "content",
    [
        lambda: ",".join(["L"] * 9000) + "\n" + "1\n" * 19_000,
        lambda: "BEGIN_DATA_FORMAT\n" + "L " * 9000 + "\nEND_DATA_FORMAT\nBEGIN_DATA\n1\nEND_DATA\n",
        lambda: ("95.5 " * 150 + "\n") * 1000,
        lambda: ("95.512345678901234 " * 30 + "\n") * 4000,
        lambda: "#\n" * 200_000,
        lambda: ods([[1.0]], repeated=100_000),
    ],
    ids=["headings", "fields", "bare", "megabytes", "comments", "repeated cells"],
)
def test_limits(saved, content):
    with pytest.raises(InputError, match="past the limit"):
        read_wedge(saved(content()))


def test_a_profiles_description_keeps_its_accents():
    profile = format_icc(np.outer(LIGHTNESS, [1.0, 0, 0]), "Hahnemühle")
    assert b"Hahnemuhle\0" in profile and "Hahnemühle".encode("utf-16-be") in profile
    assert ImageCms.getProfileDescription(io.BytesIO(profile)).strip() in ("Hahnemühle", "Hahnemuhle")
