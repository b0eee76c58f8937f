"""Every file in the shared folder of cases, through the commands."""

import io
import re

import numpy as np
import pytest

from inkd.formats.curves.quad import read_quad
from inkd.formats.readings.colour_chart import read_chart
from inkd.formats.readings.ramps import read_ramps

pytestmark = pytest.mark.integration

UNEVEN = [0, 10, 25, 50, 75, 90, 100]
PIXELS = [100 - value / 2.55 for value in (255, 230, 191, 128, 64, 26, 0)]
FINE_ENDS = [0, 2, 4, 6]


def even(count):
    return np.linspace(0, 100, count).tolist()


# The first steps, how many there are in all, and L* at both ends.
WEDGES = {
    "across.csv bare-01.txt black-pct.csv density-sp.tsv german-l.csv gray-level.csv gray-value.csv l-d50.tsv "
    "l-value.xlsx lab-equals.txt notes-sheet.xlsx pct-colon.txt pct-space.txt step-pct-uneven.csv step-uneven.csv "
    "tone.csv two-readings.csv": (UNEVEN, 7, 95.1, 18.2),
    "rgb-255.csv rgb-lab.csv": (PIXELS, 7, 95.1, 18.2),
    "dmax-footer-even.csv measured-l.tsv patch-1.csv patch-colon.txt step-pct-spaces.txt": (even(6), 6, 95.1, 18.2),
    "bare-pct-to-90.txt step-pct-to-90.csv": (even(11)[:10], 10, 95.1, 24),
    "linear-gray.csv linear-ink-pct.csv": (FINE_ENDS, 16, 95, 18),
    "uneven-input-percent.csv uneven-patch-percent.csv": ([0, 2.5, 5, 7.5], 25, 95, 20),
    "formatted-row-30000.xlsx qtr-out.txt": (even(21), 21, 95, 18),
    "argyll-spot-paste.txt": (even(11), 11, 95, 20),
    "cyanotype-lab.csv": (even(21), 21, 93, 27),
    "lab-l.tsv": (even(3), 3, 95.1, 18),
    "pairs-21.csv": (even(21), 21, 95, 23),
    "pairs-4.csv": ([0, 30, 70, 100], 4, 95, 18),
    "pairs-plateau-headed.csv": ([0, 20, 40, 60, 80, 90, 100], 7, 95, 18),
    "sample-l-value.tsv": (even(21), 21, 95, 19),
    "two-density-readings.csv": (even(21), 21, 94.4, 17.8),
}
WEDGES = {name: wanted for names, wanted in WEDGES.items() for name in names.split()}
NEGATIVES = [
    *("neg-gray255-density.csv", "neg-light-to-dark.txt", "neg-linearize-line.txt", "neg-positive-labels.txt"),
    *("neg-print-density-heading.csv", "neg-two-densities.csv", "neg-two-densities-percent.csv"),
]
RAMPS = ["ramp-amount-pct.csv", "ramp-ink-pct.csv", "ramp-side-mixed.csv", "ramp-side-names.csv"]
OTHERS = [
    *("README.md", "chart-pct.csv", "chart-units.csv", "div0-row.quad", "ramp.quad", "ramps-glossy.csv"),
    *("ramps-matte.csv", "textedit.rtf", "trailing-zero-257.quad", "unused-channel-255.quad"),
]


@pytest.fixture
def cases(shared):
    return shared / "cases"


@pytest.fixture
def linearize(inkd, cases, tmp_path):
    """Gives the exit status, K in row 128 of the new curve, and all that was said."""

    def run(name, *flags):
        (out := tmp_path / "new.quad").unlink(missing_ok=True)
        status, said, notes = inkd("linearize", cases / "ramp.quad", cases / name, "-o", out, *flags)
        return status, read_quad(out).counts[128, 0] if out.exists() else None, notes + said

    return run


def test_every_case_is_named_here_and_is_there(cases):
    assert {*WEDGES, *NEGATIVES, *RAMPS, *OTHERS} <= {path.name for path in cases.iterdir()}


@pytest.mark.parametrize("name", WEDGES)
def test_the_steps_and_readings_that_a_person_sees(inkd, cases, name):
    status, out, _ = inkd("readings", cases / name)
    table = np.genfromtxt(io.StringIO(out), delimiter=",", skip_header=1)
    steps, count, paper, black = WEDGES[name]
    assert (status, len(table)) == (0, count) and table[: len(steps), 0] == pytest.approx(steps, abs=0.001)
    assert table[[0, -1], 1] == pytest.approx([paper, black], abs=0.06)


@pytest.mark.parametrize("name", ["linear-gray.csv", "linear-ink-pct.csv"])
def test_a_linear_printer_keeps_its_curve_and_is_told_what_was_understood_first(linearize, name):
    status, middle, said = linearize(name)
    assert status == 0 and middle == pytest.approx(16384, abs=60)
    assert re.fullmatch(
        r".*: steps from '(Gray|Ink %)', L\* from 'L\*'; 16 steps, from paper at L\* 95.0 to black at L\* 18.0; "
        r"not turned round\.",
        said.splitlines()[0],
    )


@pytest.mark.parametrize("name", ["step-pct-to-90.csv", "bare-pct-to-90.txt"])
def test_a_wedge_without_black_is_not_stretched(linearize, name):
    status, middle, said = linearize(name)
    assert (status, middle) == (2, None) and "Black is missing" in said


def test_a_footer_is_named_and_two_densities_are_repeats(linearize):
    assert "line 9: 'Dmax,1.59' is not taken for a patch" in linearize("dmax-footer-even.csv")[2]
    _, middle, said = linearize("two-density-readings.csv")
    assert middle == pytest.approx(10800, abs=150) and "13.87 as measured" in said


@pytest.mark.parametrize("name", NEGATIVES)
def test_a_negative_is_corrected_once_the_advice_is_followed(linearize, name):
    status, middle, said = linearize(name, "--negative")
    if name == "neg-positive-labels.txt":
        assert status == 2 and "from 93.0 at grey 0% to 24.0 at 100%" in said
        status, middle, _ = linearize(name, "--negative", *re.findall(r"add (--\w+)", said))
    assert status == 0 and middle == pytest.approx(9660, abs=150)


@pytest.mark.parametrize("name", NEGATIVES)
def test_what_may_be_a_negative_is_not_turned_round_unsaid(linearize, name):
    runs_from_light = name in ("neg-light-to-dark.txt", "neg-positive-labels.txt")
    assert "add --negative" in linearize(name, *["--reverse"] * runs_from_light)[2]


@pytest.mark.parametrize("name", RAMPS)
def test_ramps(inkd, cases, tmp_path, name):
    ramps = read_ramps([cases / name])
    amounts, lab = ramps.ramp("LLK")
    assert ramps.channels == ("K", "LK", "LLK") and (100 * amounts).tolist() == [0, 10, 20, 40, 60, 80, 100]
    assert lab[[0, -1], 0] == pytest.approx([95.1, 64.75])
    status, _, notes = inkd("curve", "build", cases / name, "--model", "P800", "-o", tmp_path / "new.quad")
    assert status == 0 and "7 steps of LLK" in notes.splitlines()[0]


@pytest.mark.parametrize("paper", ["matte", "glossy"])
def test_the_controls_for_ramps(inkd, cases, tmp_path, paper):
    flags = ("--model", "R2880", "--paper", paper, "--inks", "gcvt", "-o", tmp_path / "new.quad")
    assert inkd("curve", "build", cases / f"ramps-{paper}.csv", *flags)[0] == 0


def test_a_charts_units(cases):
    assert read_chart(cases / "chart-pct.csv").device.tolist() == [[0.5, 0.5, 0.5], [0.1, 0.2, 0.3]]
    assert 255 * read_chart(cases / "chart-units.csv").device == pytest.approx(np.array([[255, 0, 0], [10, 20, 30]]))


@pytest.mark.parametrize(("name", "zeros"), [("unused-channel-255.quad", 255), ("trailing-zero-257.quad", 257)])
def test_quads_as_vendors_ship_them(inkd, cases, name, zeros):
    status, _, notes = inkd("curve", "show", cases / name)
    assert status == 0 and f"channel LLK has {zeros} zeros" in notes
    assert np.array_equal(read_quad(cases / name).counts[:, :8], read_quad(cases / "ramp.quad").counts)


def test_what_is_refused_is_named(inkd, cases):
    status, _, errors = inkd("curve", "show", cases / "div0-row.quad")
    assert status == 2 and "line 4: '#DIV/0!'" in errors
    status, _, errors = inkd("readings", cases / "textedit.rtf")
    assert status == 2 and "RTF" in errors and "Make Plain Text" in errors
