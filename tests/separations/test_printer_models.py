"""`inkd model`."""

import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from inkd.cli import main
from inkd.formats.model import MODEL_FILE
from inkd.formats.readings.colour_chart import read_chart, readings_of
from support.files.colour_charts import driven_by_rgb, halftone, lab_of, mean_error, read_spectra, split, write_ti3

RANDOM = np.random.default_rng(0).random((200, 7))
BANDS = [f"SPEC_{band}" for band in range(380, 731, 10)]
PATCH_SET = """<CxF><Resources><ObjectCollection><Object ObjectType="Target"><DeviceColorValues>
<ColorRGB><R>255</R><G>51</G><B>0</B></ColorRGB></DeviceColorValues></Object></ObjectCollection></Resources></CxF>"""


def write_table(path, heading, *columns, between=","):
    np.savetxt(path, np.hstack(columns), fmt="%.6g", delimiter=between, header=between.join(heading), comments="")
    return path


@pytest.fixture(scope="module")
def rgb_model(tmp_path_factory):
    """Fitted to inkd's own chart, measured on a scale of 255."""
    folder = tmp_path_factory.mktemp("rgb")
    assert main(["model", "chart", "-o", str(folder / "chart.txt")]) == 0
    rgb = read_chart(folder / "chart.txt").device
    chart = write_table(folder / "read.csv", ["R", "G", "B", *BANDS], 255 * rgb, driven_by_rgb(rgb))
    assert main(["model", "fit", str(chart), "-o", str(folder / "model")]) == 0
    return folder / "model"


@pytest.mark.parametrize(("name", "colprof"), [("isis_2871_M2.txt", 1.39), ("cmyk_r2_1617.txt", 1.55)])
@pytest.mark.slow
def test_130_patches_of_a_real_chart_predict_the_rest(inkd, shared, tmp_path, name, colprof):
    fit, test = split(shared / "data" / name, tmp_path)
    assert inkd("model", "fit", fit, "-o", tmp_path / "model")[0] == 0
    assert inkd("model", "predict", tmp_path / "model", test, "-o", tmp_path / "out.ti3")[0] == 0
    assert mean_error(tmp_path / "out.ti3", test) < 0.9 * colprof


def test_a_real_chart_of_seven_inks_without_spectra(inkd, shared, tmp_path):
    chart = read_chart(whole := shared / "data/aptec_cmykogv_lab.txt")
    some = slice(None, None, 20)
    part = write_table(
        tmp_path / "part.csv",
        [*chart.space.fields, "L", "a", "b"],
        100 * chart.device[some],
        readings_of(chart).lab[some],
    )
    status, _, log = inkd("model", "fit", part, "-o", tmp_path / "model")
    assert status == 0 and "no spectra" in log
    status, out, _ = inkd("model", "check", tmp_path / "model", whole, "--tolerance", "2.2")
    assert status == 0 and "3534 patches" in out and "D65" not in out


@pytest.mark.parametrize(("name", "inks"), [("CMYK", 4), ("6", 6)])
def test_the_published_model_alone_finds_n_from_a_chart_without_ramps(inkd, tmp_path, name, inks):
    chart = write_ti3(tmp_path / "chart.ti3", name, RANDOM[:130, :inks], halftone(RANDOM[:130, :inks], 1.6))
    assert inkd("model", "fit", chart, "-o", tmp_path / "model", "--plain")[0] == 0
    model, others = MODEL_FILE.read(tmp_path / "model").model, RANDOM[130:, :inks]
    assert model.residual is None and model.halftone.n == pytest.approx(1.6, rel=0.2)
    assert np.linalg.norm(lab_of(model.reflectance(others)) - lab_of(halftone(others, 1.6)), axis=1).mean() < 0.3


def test_black_gain_explains_a_driver_that_adds_black_under_colours(inkd, tmp_path):
    def printed(rgb):
        black = 1 - rgb.max(axis=1, keepdims=True)
        colours = 1 - rgb - black
        return halftone(
            np.hstack([colours, black + (colours.sum(axis=1, keepdims=True) + black) * 0.6 * black * (1 - black)]),
            gain=0,
        )

    chart, errors = write_ti3(tmp_path / "chart.ti3", "RGB", RANDOM[:60, :3], printed(RANDOM[:60, :3])), []
    for flags in (["--no-black-gain"], []):
        assert inkd("model", "fit", chart, "-o", tmp_path / "model", "--plain", *flags)[0] == 0
        predicted = MODEL_FILE.read(tmp_path / "model").model.reflectance(RANDOM[60:, :3])
        errors.append(np.linalg.norm(lab_of(predicted) - lab_of(printed(RANDOM[60:, :3])), axis=1).mean())
    assert errors[1] < 0.5 * errors[0]


def test_check_reports_six_lights_and_judges_the_mean(inkd, rgb_model, tmp_path):
    chart = write_ti3(tmp_path / "chart.ti3", "RGB", RANDOM[:, :3], driven_by_rgb(RANDOM[:, :3]))
    status, out, _ = inkd("model", "check", rgb_model, chart, "--tolerance", "1")
    assert status == 0 and re.findall(r"under (\w+) +0\.", out) == ["D50", "D65", "A", "F1", "F2", "F3"]
    write_ti3(chart, "RGB", RANDOM[:, :3], 0.9 * driven_by_rgb(RANDOM[:, :3]))
    assert inkd("model", "check", rgb_model, chart, "--tolerance", "1")[0] == 1


@pytest.mark.parametrize(
    ("text", "device"),
    [
        ("RGB_R,RGB_G,RGB_B\n255,51,0\n", [100, 20, 0]),
        ("R;G;B\n51;25,5;0\n", [20, 10, 0]),
        ("R G B\n100 20 0\n", [100, 20, 0]),
        ("Red\tGreen\tBlue\n1\t0.2\t0\n", [100, 20, 0]),
        ("b*,L*,a*,B,G,R\n5,50,5,0,51,255\n", [100, 20, 0]),
        (PATCH_SET, [100, 20, 0]),
        ("RGB_B,RGB_G,RGB_R\n0,51,255\n", [100, 20, 0]),
        ("CTI1\nBEGIN_DATA_FORMAT\nRGB_R RGB_G RGB_B\nEND_DATA_FORMAT\nBEGIN_DATA\n51 20 0\nEND_DATA\n", [51, 20, 0]),
    ],
)
def test_device_values_alone_are_read_on_their_own_scale(inkd, rgb_model, tmp_path, text, device):
    (tmp_path / "chart.txt").write_text(text)
    assert inkd("model", "predict", rgb_model, tmp_path / "chart.txt", "-o", tmp_path / "out.ti3")[0] == 0
    table = read_chart(tmp_path / "out.ti3").table
    assert [float(table.words(f"RGB_{band}")[0]) for band in "RGB"] == pytest.approx(device)
    wanted = 100 * driven_by_rgb(np.array([device]) / 100)[0]
    assert [float(table.words(band)[0]) for band in BANDS] == pytest.approx(wanted, abs=2.5)


def test_labels_are_kept_in_order_and_stay_text(inkd, rgb_model, tmp_path):
    (tmp_path / "chart.csv").write_text('ID,RGB_R,RGB_G,RGB_B\n7,0,0,0\n"=A1 ""x""",255,0,0\nEND_DATA,0,0,0\n')
    assert inkd("model", "predict", rgb_model, tmp_path / "chart.csv", "-o", tmp_path / "out.ti3")[0] == 0
    assert read_chart(tmp_path / "out.ti3").table.words("SAMPLE_ID") == ["7", "_A1__x_", "_END_DATA"]


def test_argylls_light_inks_are_told_from_the_dark_ones(tmp_path):
    fields = [f"CMYKcm_{ink}" for ink in "CMYKcm"]
    chart = read_chart(write_table(tmp_path / "chart.csv", fields, np.array([[10, 20, 30, 40, 50, 60]])))
    assert chart.space.fields == fields and chart.device[0] == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])


def test_inversion_finds_the_device_values_of_measured_spectra(inkd, rgb_model, tmp_path):
    rgb = np.vstack([0.3 + 0.7 * RANDOM[:40, :3], np.eye(3), np.ones(3)])
    spectra = write_table(tmp_path / "spectra.csv", BANDS, driven_by_rgb(rgb))
    assert inkd("model", "invert", rgb_model, spectra, "-o", tmp_path / "out.ti3")[0] == 0
    assert read_chart(tmp_path / "out.ti3").device == pytest.approx(rgb, abs=0.04)


def test_chart_and_inversion_keep_an_ink_limit(inkd, tmp_path):
    assert inkd("model", "chart", "--device", "cmyk", "--ink-limit", "220", "-o", tmp_path / "chart.txt")[0] == 0
    cmyk = read_chart(tmp_path / "chart.txt").device
    assert len(np.unique(cmyk, axis=0)) == 130 and 2.1 < cmyk.sum(axis=1).max() <= 2.2 + 1e-9 and not cmyk[0].any()
    assert (
        inkd("model", "fit", write_ti3(tmp_path / "read.ti3", "CMYK", cmyk, halftone(cmyk)), "-o", tmp_path / "m")[0]
        == 0
    )
    dark = write_table(tmp_path / "dark.csv", BANDS, halftone(np.full((1, 4), 0.8)))
    assert inkd("model", "invert", tmp_path / "m", dark, "--ink-limit", "150", "-o", tmp_path / "out.ti3")[0] == 0
    assert read_chart(tmp_path / "out.ti3").device.sum() == pytest.approx(1.5, abs=1e-4)


@pytest.mark.parametrize(("device", "count"), [("2", 130), ("rgb", 130), ("7", 325)])
def test_a_chart_repeats_no_patch(inkd, tmp_path, device, count):
    assert inkd("model", "chart", "--device", device, "-o", tmp_path / "chart.txt")[0] == 0
    assert len(np.unique(read_chart(tmp_path / "chart.txt").device, axis=0)) == count


def test_a_misread_patch_is_named(inkd, tmp_path):
    spectra = halftone(RANDOM[:100, :4])
    spectra[37] = spectra[37] * 0.6 + 0.3
    chart = write_table(tmp_path / "chart.csv", [*"CMYK", *BANDS], 100 * RANDOM[:100, :4], spectra)
    status, _, log = inkd("model", "fit", chart, "-o", tmp_path / "model")
    assert status == 0 and "chart.csv, line 39" in log.splitlines()[0]


@pytest.mark.integration
@pytest.mark.skipif(not shutil.which("printtarg"), reason="ArgyllCMS is not installed")
def test_argyll_lays_out_the_chart_and_reads_the_prediction(inkd, rgb_model, tmp_path):
    for device in ("CMYK", "RGB"):
        assert inkd("model", "chart", "--device", device, "-o", tmp_path / "chart.ti1")[0] == 0
        subprocess.run(["printtarg", "-ii1", "-pA4", "chart"], cwd=tmp_path, check=True, capture_output=True)
    assert inkd("model", "predict", rgb_model, tmp_path / "chart.ti2", "-o", tmp_path / "out.ti3")[0] == 0
    subprocess.run(["spec2cie", "out.ti3", "cie.ti3"], cwd=tmp_path, check=True, capture_output=True)
    table = read_chart(tmp_path / "cie.ti3").table
    theirs = np.column_stack([table.numbers(f"LAB_{axis}", -200, 200) for axis in "LAB"])
    assert len(theirs) >= 130 and theirs == pytest.approx(lab_of(read_spectra(tmp_path / "out.ti3")), abs=0.3)


GREYS = np.linspace(0, 255, 30)[:, None] * np.ones(3)


@pytest.mark.parametrize(
    ("heading", "columns", "words"),
    [
        (["R", "G", "B"], [255 * RANDOM[:, :3]], "has patches but no readings"),
        (BANDS, [halftone(RANDOM)], "has no device values"),
        (["RGB_R", "RGB_G", *BANDS], [255 * RANDOM[:, :2], halftone(RANDOM)], "has no column RGB_B"),
        ([*"RGB", *BANDS], [GREYS, driven_by_rgb(GREYS / 255)], "is a single ramp"),
        ([*"RGB", *BANDS], [255 * RANDOM[:9, :3], halftone(RANDOM[:9])], "has 9 different patches, and a fit needs 16"),
        ([*"RGB", *BANDS], [90 * RANDOM[:, :3], halftone(RANDOM)], "Add --device-max"),
        ([*"CMYK", *BANDS], [130 * RANDOM[:, :4], halftone(RANDOM)], r"line \d+: a device value of 129.* is over 100%"),
        ([*"RGBCMYK", *BANDS], [100 * RANDOM, halftone(RANDOM)], "has both RGB and CMYK"),
        ([*"RGB", "L"], [255 * RANDOM[:, :3], 90 * RANDOM[:, :1]], r"line 2: has no a\* or b\*"),
    ],
)
def test_a_chart_that_cannot_be_fitted_is_refused_with_the_cause(inkd, tmp_path, heading, columns, words):
    status, _, log = inkd("model", "fit", write_table(tmp_path / "chart.csv", heading, *columns), "-o", tmp_path / "m")
    assert status == 2 and "chart.csv" in log and re.search(words, log) and not (tmp_path / "m").exists()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:500], "is damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer inkd"),
        (lambda text: text.replace('"weights": [[', '"weights": [[1, '), "is damaged"),
        (lambda text: text.replace('"wavelengths": [380.0,', '"wavelengths": ['), "is damaged"),
        (lambda text: json.dumps([1]), "is not inkd's printer model"),
    ],
)
def test_a_spoilt_model_is_refused(inkd, rgb_model, tmp_path, spoil, words):
    (tmp_path / "model").write_text(spoil(rgb_model.read_text()))
    status, _, log = inkd(
        "model", "predict", tmp_path / "model", rgb_model.with_name("chart.txt"), "-o", tmp_path / "o"
    )
    assert status == 2 and words in log


def test_a_chart_of_other_inks_is_refused_and_no_input_is_overwritten(inkd, rgb_model, tmp_path):
    chart = write_ti3(tmp_path / "chart.ti3", "CMYK", RANDOM[:, :4], halftone(RANDOM[:, :4]))
    assert "for CMYK, and the model for RGB" in inkd("model", "predict", rgb_model, chart, "-o", tmp_path / "o")[2]
    assert "would be lost" in inkd("model", "fit", chart, "-o", chart)[2]
