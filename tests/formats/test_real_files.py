"""`inkd readings` and `inkd linearize` on curves and wedges from other people's printers."""

import io

import numpy as np
import pytest

from inkd.formats.curves.quad import read_quad
from inkd.formats.readings.measurements import read_measurements
from support.files.pairs import PAIRS, predicted_error

pytestmark = pytest.mark.integration

WEDGES = {
    "P800_21K.txt": (25, 95.2, 19.65),
    "P800_K35_1440S_V2.txt": (25, 95.23, 18.8),
    "P800_K36C26LK25_V19.txt": (25, 95.05, 21.32),
    "P800_K37_C26_LK25_V1_correction.txt": (25, 95.26, 18.99),
    "TRIFORCE_V3.txt": (25, 94.79, 21.06),
    "cgats17_21step_lab_colormuse.txt": (21, 97.15, 21.33),
    "POPS_MEASUREMENTS.cgats": (80, 94.68, 25.5),
    "POPS_i1pro2.cgats": (80, 94.68, 25.5),
    "grey_epson9800_52x5.txt": (52, None, None),
}


@pytest.mark.parametrize("name", WEDGES)
def test_every_real_wedge_reads(inkd, shared, name):
    status, out, _ = inkd("readings", shared / "data" / name)
    assert (status, out.split("\n")[0]) == (0, "blackness,L,a,b")
    table, (steps, paper, black) = np.loadtxt(io.StringIO(out), delimiter=",", skiprows=1), WEDGES[name]
    assert (len(table), table[0, 0], table[-1, 0]) == (steps, 0, 100)
    assert table[0, 1] > 90 > 30 > table[-1, 1]
    if paper:
        assert table[[0, -1], 1] == pytest.approx([paper, black], abs=0.03)


@pytest.mark.parametrize("name", ["grey_epson9800_52x5.txt", "isis_2871_M2.txt"])
def test_lab_from_spectra_agrees_with_i1profiler(shared, name):
    measurements = read_measurements(shared / "data" / name)
    stored = np.stack([measurements.table.numbers(f"LAB_{axis}", -200, 200) for axis in "LAB"], axis=1)
    assert np.linalg.norm(measurements.lab - stored, axis=1).mean() < 0.1
    assert measurements.condition == "M2"


@pytest.mark.parametrize(
    ("name", "greys", "paper", "black"),
    [("CGATS.17.txt", 12, 87.6, 15.8), ("cmyk_r2_1617.txt", 28, 96.5, 10.6), ("dry_957_24h.txt", 237, 94.7, 2.1)],
)
def test_the_greys_of_a_colour_chart_are_a_wedge(inkd, shared, name, greys, paper, black):
    status, out, err = inkd("readings", shared / "data" / name)
    lightness = np.array([float(line.split(",")[1]) for line in out.splitlines()[1:]])
    assert status == 0 and f"only the {greys} greys" in err and np.diff(lightness).max() < 1
    assert lightness[[0, -1]] == pytest.approx([paper, black], abs=0.06)


@pytest.mark.parametrize("name", ["nix-spectro2-Photo-paper.csv", "master.quad"])
def test_what_is_no_grey_wedge_is_refused(inkd, shared, name):
    status, out, err = inkd("readings", shared / "data" / name)
    assert (status, out) == (2, "")
    assert name in err


def test_every_real_quad_with_every_real_wedge(inkd, shared, tmp_path):
    quads = sorted((shared / "data").glob("*.quad"))
    assert len(quads) >= 6
    for path in quads:
        base = read_quad(path)
        for wedge in WEDGES:
            assert inkd("linearize", path, shared / "data" / wedge, "-o", tmp_path / "out.quad")[0] == 0
            new = read_quad(tmp_path / "out.quad")
            assert new.channels == base.channels
            assert np.array_equal(new.counts[[0, -1]], base.counts[[0, -1]])
            assert (new.counts.max(axis=0) <= base.counts.max(axis=0)).all()


@pytest.mark.parametrize("quad", PAIRS)
def test_one_pass_straightens_a_real_pair(inkd, shared, tmp_path, quad):
    base, wedge, out = shared / "data" / quad, shared / "data" / PAIRS[quad], tmp_path / "out.quad"
    inkd("linearize", base, wedge, "-o", out)
    assert predicted_error(base, wedge, out) <= 1.0


def test_an_argyll_ti3(shared):
    measurements = read_measurements(shared / "reference/argyll-transcripts/28-chartread-strip-dtp41.ti3")
    assert measurements.spectra.shape == (41, 31)
    assert measurements.lab[0] == pytest.approx([100, 0, 0], abs=0.02)
