"""Zuffi and Schettini's recipe, step by step."""

import numpy as np
import pytest

from inkd.colour.spectra import WAVELENGTHS
from inkd.formats.model import MODEL_FILE
from inkd.models.colour.halftone import RGB
from inkd.models.colour.literal_recipe import fit_literally, literal_chart
from inkd.models.colour.printer import fit_printer
from inkd.models.colour.sampling import design_chart
from support.files.colour_charts import halftone, lab_of, write_ti3

CHART, OTHERS = 1 - literal_chart(), np.random.default_rng(0).uniform(0, 1, (200, 3))


def obedient(rgb, black_gain=0.0):
    """Eq. 3 and 11, with an opaque black."""
    black = 1 - rgb.max(axis=1, keepdims=True)
    colours = 1 - rgb - black
    black = black + (colours.sum(axis=1, keepdims=True) + black) * black_gain * black * (1 - black)
    return ((1 - black) * halftone(colours, n=4.0, gain=0.0) ** 0.25 + black * 0.02**0.25) ** 4


def error_of(model, black_gain):
    return np.linalg.norm(lab_of(model.reflectance(OTHERS)) - lab_of(obedient(OTHERS, black_gain)), axis=1).mean()


def test_it_finds_n_and_the_measured_primaries_of_a_printer_that_obeys_the_paper():
    model = fit_literally(CHART, obedient(CHART), lab_of, black_gain=True)
    # Its gain of a secondary takes two inks' dots for one, which costs most of this.
    assert model.n == 4.0 and error_of(model, 0.0) < 1
    assert model.primaries[1] ** 4 == pytest.approx(obedient(np.array([[0.0, 1, 1]]))[0])


def test_equation_10_halves_the_error_where_black_gains():
    without, corrected = (fit_literally(CHART, obedient(CHART, 0.5), lab_of, black_gain=on) for on in (False, True))
    assert error_of(corrected, 0.5) < 0.5 * error_of(without, 0.5)


def test_a_chart_without_the_ramps_is_refused(inkd, tmp_path):
    device = CHART[CHART.max(axis=1) == 1]
    chart = write_ti3(tmp_path / "a.ti3", "RGB", device, obedient(device))
    status, _, errors = inkd("model", "fit", chart, "--literal", "-o", tmp_path / "a.model")
    assert status == 2 and "a.ti3: --literal needs a patch of pure black" in errors


@pytest.mark.slow
def test_the_isis_chart_does_not_obey_it(inkd, shared, tmp_path):
    arguments = ("model", "fit", shared / "data/isis_2871_M2.txt", "-o", tmp_path / "a.model")
    assert 9 < float(inkd(*arguments, "--literal")[1].split("under D50")[1].split()[0]) < 12
    remarks = inkd(*arguments, "--plain")[2]
    unreal = (MODEL_FILE.read(tmp_path / "a.model").model.halftone.primaries.min(axis=1) < 0).sum()
    assert unreal >= 7 and f"{unreal} have negative roots" in remarks


@pytest.mark.slow
def test_the_plain_fit_is_nearly_exact_on_a_printer_that_obeys_the_paper():
    device = 1 - design_chart(3, 130, np.inf)
    assert error_of(fit_printer(RGB, device, obedient(device), WAVELENGTHS, learned=False).model, 0.0) < 0.1
