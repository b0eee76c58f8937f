"""inkd's files and colorimetry against ArgyllCMS itself."""

import subprocess

import numpy as np
import pytest

from inkd.colour.spectra import WAVELENGTHS
from inkd.formats.readings.cgats import format_cgats
from inkd.formats.readings.measurements import read_measurements
from inkd.sheets.chart import format_ti2, match_patches
from rig.isolation import isolated
from support.files.sheets import LAYOUTS, ramp_sheet

pytestmark = [
    pytest.mark.integration,
    pytest.mark.usefixtures("argyll"),
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_chartread_takes_the_chart_and_its_answer_matches_the_patches(tmp_path, layout):
    sheet = ramp_sheet(tmp_path, layout)
    (tmp_path / "sheet.ti2").write_text(format_ti2(sheet))
    typed = np.linspace(10.1, 90.1, len(sheet.rows))
    keys = "".join(f"{lightness:.3f} 1.5 -2.5\n" for lightness in typed) + "d\n"
    # Argyll 2 crashes after writing a good file, so the exit status says nothing.
    command = isolated(tmp_path, ["env", "ARGYLL_NOT_INTERACTIVE=1", "chartread", "-xl", "sheet"])
    subprocess.run(command, input=keys.encode(), stdout=subprocess.DEVNULL, cwd=tmp_path, timeout=30)
    readings = match_patches(sheet, read_measurements(tmp_path / "sheet.ti3"), "", 0)
    assert readings.lab[:, 0] == pytest.approx(typed, abs=0.01)


def test_lab_agrees_with_spec2cie(tmp_path):
    spectra = 50 + 40 * np.sin(WAVELENGTHS / np.array([[45], [70], [150], [400]])) + 0.001
    keywords = {"DEVICE_CLASS": "OUTPUT", "COLOR_REP": "K_XYZ", "TARGET_INSTRUMENT": "GretagMacbeth i1 Pro"}
    keywords |= {"SPECTRAL_BANDS": "36", "SPECTRAL_START_NM": "380.0", "SPECTRAL_END_NM": "730.0"}
    fields = ["SAMPLE_ID", "GRAY_K", *(f"SPEC_{nm:.0f}" for nm in WAVELENGTHS)]
    rows = [[str(n + 1), "0.5", *(f"{value:.4f}" for value in spectrum)] for n, spectrum in enumerate(spectra)]
    (tmp_path / "in.ti3").write_text(format_cgats("CTI3", keywords, fields, rows))
    subprocess.run(["spec2cie", "in.ti3", "out.ti3"], cwd=tmp_path, check=True, capture_output=True)
    both = read_measurements(tmp_path / "out.ti3")
    argyll = np.stack([both.table.numbers(f"LAB_{axis}", -200, 200) for axis in "LAB"], axis=1)
    assert both.lab == pytest.approx(argyll, abs=0.15)
