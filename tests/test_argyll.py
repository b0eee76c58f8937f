"""inkd's files and colorimetry against ArgyllCMS itself."""

import shutil
import subprocess

import numpy as np
import pytest

from inkd.colour.spectra import WAVELENGTHS
from inkd.formats.cgats import format_cgats
from inkd.formats.measurements import read_measurements
from inkd.sheets.chart import format_ti2, match_patches
from test_sheets import LAYOUTS, separation_sheet

pytestmark = [
    pytest.mark.integration,
    pytest.mark.skipif(not shutil.which("chartread"), reason="ArgyllCMS is not installed"),
]

# Where it finds no USB bus, chartread reads every device in /dev. So it only ever gets a /dev of its own.
ISOLATE = """
set -e
mount -t tmpfs -o mode=755 none dev
for name in null zero urandom; do touch dev/$name; mount --bind /dev/$name dev/$name; done
mkdir -p dev/pts dev/bus/usb/001
mount -t devpts -o newinstance,ptmxmode=0666 none dev/pts
ln -s pts/ptmx dev/ptmx
mount --rbind dev /dev
ulimit -c 0
ulimit -f 4096
exec "$@"
"""


@pytest.mark.parametrize("layout", LAYOUTS)
def test_chartread_takes_the_chart_and_its_answer_matches_the_patches(tmp_path, layout):
    (tmp_path / "dev").mkdir()
    isolated = ["unshare", "-rmn", "sh", "-c", ISOLATE, "sh"]
    if not shutil.which("unshare") or subprocess.run([*isolated, "true"], cwd=tmp_path).returncode:
        pytest.skip("no user namespaces here, so chartread cannot be isolated")

    sheet = separation_sheet(tmp_path, layout)
    (tmp_path / "sheet.ti2").write_text(format_ti2(sheet))
    typed = np.linspace(10.1, 90.1, len(sheet.rows))
    keys = "".join(f"{lightness:.3f} 1.5 -2.5\n" for lightness in typed) + "d\n"
    with (tmp_path / "log").open("wb") as log:
        # Argyll 2 crashes after writing a good file, so the exit status says nothing.
        command = [*isolated, "env", "ARGYLL_NOT_INTERACTIVE=1", "chartread", "-xl", "sheet"]
        subprocess.run(command, input=keys.encode(), stdout=log, stderr=log, cwd=tmp_path, timeout=30)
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
