"""Every table and correction in the shared folder of new cases, through the commands."""

import pytest

from inkd.formats.curves.quad import read_quad

pytestmark = pytest.mark.integration

RIGHT = 13021
# K in row 128 of the corrected curve, how near it must be, and what must be said. Whole percents are half an L* apart.
CORRECTED = {
    "k-percent.csv": (RIGHT, 200, "a scan's K% from 'Measured K%'"),
    "k-percent-negative.csv": (19950, 200, "taken as sRGB"),
    "comma-density-hundredths.csv": (RIGHT, 60, "density in hundredths from 'Density'"),
    "comma-scan-rgb.csv": (RIGHT, 60, "may be 6 L* off"),
    "three-of-each.txt": (RIGHT, 60, "each read 3 times"),
    "densitometer-vrgb.tsv": (RIGHT, 60, "density from 'Vis'"),
    "densitometer-lines.txt": (RIGHT, 60, "21 steps"),
    "filler-after-black.txt": (RIGHT, 60, "line 52: taken for blank"),
    "scan-rgb-columns.csv": (RIGHT, 60, "a scan's values from 'G'"),
    "ideal-scan.tsv": (RIGHT, 60, "stretched"),
    "wedge-twice.txt": (RIGHT, 60, "each read 2 times"),
    "overshoot.cube": (12600, 20, "moves blackness 50"),
    "one-column.cube": (12605, 20, "moves blackness 50"),
    "grey-3d.cube": (12608, 20, "moves blackness 50"),
    "map.amp": (12600, 65, "moves blackness 50"),
}
OTHERS = {"README.md", "draw_scan.py", "ramp.quad", "copied-toners.txt", "drawn-curves.qidf"}


@pytest.fixture
def cases(shared):
    return shared / "new-cases"


def test_every_case_is_named_here_and_is_there(cases):
    assert {*CORRECTED, *OTHERS} <= {path.name for path in cases.iterdir()}


@pytest.mark.parametrize("name", CORRECTED)
def test_the_curve_is_corrected_rightly(inkd, cases, tmp_path, name):
    flags, (middle, within, words) = ["--negative"] * ("negative" in name), CORRECTED[name]
    status, _, said = inkd("linearize", cases / "ramp.quad", cases / name, "-o", tmp_path / "new.quad", *flags)
    assert status == 0 and words in said
    assert read_quad(tmp_path / "new.quad").counts[128, 0] == pytest.approx(middle, abs=within)


def test_copied_curves_are_toners_and_drawn_ones_ask_for_the_quad(inkd, cases):
    status, keys, said = inkd("curve", "import", cases / "copied-toners.txt")
    assert status == 0 and all(f'inks.{channel} = "toner"' in keys for channel in ("C", "LC", "LM"))
    assert "taken for toners" in said and "raised to 5" in said
    status, _, said = inkd("curve", "import", cases / "drawn-curves.qidf")
    assert status == 2 and "LM at 50" in said and "`base_curve`" in said
