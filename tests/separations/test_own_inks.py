"""Adding a user's inks to the library, and printing separations with them."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PIL import Image

from inkd.config import load_config
from inkd.models.colour.overprint_fit import Variation, fit_films, predict
from inkd.models.colour.sampling import design_chart
from inkd.separation.ink_library import LIBRARY_FILE, built_in
from inkd_drivers.virtual.physics import Physics
from support.files.colour_charts import halftone, lab_of, write_ti3
from support.files.pictures import PROCESS, portrait, press_of
from support.trials import write_config

INKS = {"K": "photo-black", "C": "colour", "M": "color", "Y": "colour"}
KEYS = {"inks": INKS, "paper": "glossy", "total_ink": 160}


def error_of(fit, amounts, spectra):
    return np.linalg.norm(lab_of(predict(*fit, amounts)) - lab_of(spectra), axis=1).mean()


@pytest.mark.parametrize(("made_by", "too_simple"), [("D", "A"), ("H", "D")])
def test_a_variation_finds_the_values_that_printed_the_chart(made_by, too_simple):
    press, amounts = press_of(PROCESS, library=built_in(made_by)), design_chart(4, 130)
    spectra = predict(press.paper, press.inks, amounts)
    paper, films = fit = fit_films("", "KMCY", amounts, spectra, Variation.named(made_by))
    assert [film.gamma for film in films] == pytest.approx([ink.gamma for ink in press.inks], abs=0.005)
    assert paper.trapping[1:] == pytest.approx(press.paper.trapping[1:], abs=0.025) and paper.n == 1
    simpler = fit_films("", "KMCY", amounts, spectra, Variation.named(too_simple))
    assert error_of(fit, amounts, spectra) < min(0.15, error_of(simpler, amounts, spectra) / 2)


def test_each_variation_frees_what_table_7_1_says():
    press, amounts = press_of("Blue 072, Red 032, Yellow", library=built_in("H")), design_chart(3, 50)
    inks = [replace(ink, back_reflectance=ink.reflectance + 0.2) for ink in press.inks]
    spectra, freed = predict(press.paper, inks, amounts)[:, ::6], ["", "", "", ""]
    for letter in "ABCDEFGHIJKL":
        paper, films = fit_films("", "BRY", amounts, spectra, Variation.named(letter))
        moved = [min(paper.trapping) < 1, any(paper.fresnel), np.any([film.reflectance for film in films])]
        moved.append(np.any([film.back_reflectance for film in films]))
        freed = [letters + letter * bool(is_moved) for letters, is_moved in zip(freed, moved, strict=True)]
    assert freed == ["BDFHJL", "CDGHKL", "EFGHIJKL", "IJKL"]


def test_a_chart_becomes_a_library_that_joins_the_built_in_one(inkd, tmp_path):
    amounts = design_chart(4, 60)
    chart = write_ti3(tmp_path / "rag.ti3", "CMYK", amounts, halftone(amounts, gain=0))
    status, out, _ = inkd("inks", "fit", chart, "-o", tmp_path / "rag.json", "--variation", "a")
    assert status == 0 and float(re.search(r"Variation A, kept +(\S+)", out)[1]) < 0.1
    assert LIBRARY_FILE.read(tmp_path / "rag.json").papers[0].n == pytest.approx(2.5, abs=0.05)
    out = inkd("inks", "list", "--library", tmp_path / "rag.json")[1]
    assert "rag K" in out and "Rubine Red" in out and "Stollnitz" in out and "ΔE76" in out
    portrait(24).save(photo := tmp_path / "photo.png")
    flags = ("--library", tmp_path / "rag.json", "--paper", "rag", "--use", "rag-k,orange-021", "-o", tmp_path / "out")
    assert inkd("separate", photo, *flags)[1].startswith("Orange 021, rag K on rag")


def test_one_sheet_adds_the_loaded_inks_and_their_plates_print_near_the_proof(inkd, tmp_path):
    faults = [{"kind": "backwards"}, {"kind": "misread", "patches": 2}]
    config = write_config(tmp_path, instrument={"faults": faults}, **KEYS)
    portrait(32).save(photo := tmp_path / "photo.png")
    separate = ("separate", photo, "--inks", 4, "--profile", "rag", "--config", config, "-o", tmp_path / "out")
    assert "Run `inkd inks add` first" in inkd(*separate)[2]
    status, out, log = inkd("inks", "add", "rag", "--config", config)
    assert status == 0 and "Added K, C, M, Y" in out and log.count("printed") == 1
    assert inkd(*separate)[0] == 0

    plates = 1 - np.array([tifffile.imread(path).ravel() for path in sorted(tmp_path.glob("out/*.tif"))]).T / 65535
    assert plates.max() <= 0.8 and plates.sum(axis=1).max() <= 1.6
    library, profile = LIBRARY_FILE.read(tmp_path / "state/profiles/rag/inks.json"), load_config(config).profile("rag")
    truth = Physics(1, "glossy", profile.channels, profile.inks).spectra(np.pad(plates, ((0, 0), (0, 4))))
    assert error_of((library.papers[0], library.inks), plates, truth) < 5

    status, _, log = inkd("inks", "add", "rag", "--config", config, "--refit", "--variation", "A", "--plain")
    assert status == 0 and "printed" not in log
    write_config(tmp_path, **KEYS | {"inks": INKS | {"LC": "colour"}})
    assert "has changed since its inks were measured" in inkd(*separate)[2]


def test_colours_stay_out_of_a_curve(inkd, tmp_path):
    config = write_config(tmp_path, **KEYS)
    assert list(load_config(config).profile("rag").inks_used) == ["K"]
    status, out, _ = inkd("calibrate", "rag", "--config", config, "--json")
    assert status == 0 and json.loads(out)["status"] == "released"


def test_a_dead_channel_adds_nothing(inkd, tmp_path):
    config = write_config(tmp_path, printer={"faults": [{"kind": "dead_channel", "channels": ["Y"]}]}, **KEYS)
    status, out, _ = inkd("inks", "add", "rag", "--config", config)
    assert status == 3 and "Y left no mark" in out and not list(tmp_path.rglob("inks.json"))


@pytest.mark.integration
@pytest.mark.usefixtures("gutenprint")
def test_separations_print_through_gutenprint_each_on_its_channel(inkd, tmp_path, cups):
    printer = cups.gutenprint() | {"model": "R2880"}
    config, out = write_config(tmp_path, printer=printer, **KEYS | {"paper": "matte"}), tmp_path / "out"
    portrait(24).save(photo := tmp_path / "photo.png")
    assert inkd("separate", photo, "--use", PROCESS, "--paper", "luna-matte", "-o", out)[0] == 0
    printing = ("print", out, "--profile", "rag", "--config", config, "--ppi", 12)
    assert "say where its inks are loaded" in inkd(*printing)[2]
    assert "no ink in channel LC" in inkd(*printing, "--channels", "K,M,LC,Y")[2]
    assert "--ink-limit 160" in inkd(*printing, "--channels", "K,M,C,Y")[2] and not cups.printed()

    assert inkd("separate", photo, "--use", PROCESS, "--paper", "luna-matte", "--ink-limit", 160, "-o", out)[0] == 0
    assert inkd(*printing, "--channels", "K,M,C,Y")[0] == 0
    landed = np.load(cups.printed()[0] / "amounts.npy")
    plates = [1 - tifffile.imread(path) / 65535 for path in sorted(out.glob("*.tif"))]
    top, left = (np.flatnonzero(landed.sum(axis=(other, 2)))[0] for other in (1, 0))
    for channel, plate in zip((0, 2, 1, 3), plates, strict=True):
        # Each pixel is six points wide, and 0.713 is Gutenprint's full ink for this printer and paper.
        wanted = 0.713 * np.asarray(Image.fromarray(plate).resize((144, 168), Image.Resampling.BILINEAR))
        assert np.abs(landed[top + 1 : top + 169, left + 1 : left + 145, channel] - wanted).mean() < 0.01
    assert not landed[..., 4:].any()
