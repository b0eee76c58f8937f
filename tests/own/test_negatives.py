"""Digital negatives: which inks block, paper white, and the way round."""

import logging
from unittest import mock

import numpy as np
import pytest
from PIL import Image

from inkd.config import Settings, load_config
from inkd.errors import InputError
from inkd.formats.curves.quad import format_quad
from inkd.models.grey.blocking import fit_blocking
from inkd.sheets.render import render
from support.outcomes import blamed, found
from support.printers.owned import CHANNELS, darkroom
from support.trials import run_foreign, run_virtual, write_config

NEGATIVE = {"negative": True, "inks": "ultrachrome", "paper": "glossy"}


def off_line(result):
    lightness = result.press.lab(result.quad.amounts)[:, 0]
    return np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_platinum_in_three_sheets_from_several_inks_that_just_give_paper_white(tmp_path, caplog, seed):
    caplog.set_level(logging.INFO, "inkd")
    result = run_foreign(tmp_path, darkroom(seed, 0.25), **NEGATIVE)
    assert (result.outcome.status, result.story) == ("released", ["blocking test", "proof", "proof"]) and off_line(
        result
    ) < 1
    densest, process = result.quad.amounts[-1:], result.press.ink
    assert result.press.lab(densest)[0, 0] > process.white() - 0.6 > result.press.lab(0.9 * densest)[0, 0]
    sky = result.quad.amounts[220] * process.blocking
    assert sky.max() < 0.6 * sky.sum() and sky[CHANNELS.index("Y")] > 0.15 * sky.sum() and not sky[CHANNELS.index("LM")]
    assert "the inks block" in caplog.text and "short_of_white" not in found(result)


def test_blocking_is_measured_through_a_process_of_any_shape():
    strengths, ramp = np.array([0.3, 1.0, 0.7, 0.0]), np.linspace(0, 1, 11)[1:] ** 2
    amounts = np.vstack([np.zeros(4), np.kron(np.eye(4), ramp[:, None])])
    fitted = fit_blocking(amounts, np.interp(amounts @ strengths, [0.05, 0.2, 0.45], [88, 65, 15]))
    assert fitted.strengths ** (1 / fitted.exponent) == pytest.approx(strengths, abs=0.05)


@pytest.mark.slow
def test_a_negative_is_checked_and_brought_back(tmp_path):
    press = run_foreign(tmp_path, darkroom(1, 0.25), **NEGATIVE).press
    assert run_foreign(tmp_path, lambda _: press, "check", **NEGATIVE).outcome.status == "in_tolerance"
    press.drift(**dict.fromkeys(CHANNELS, -2.5))
    assert run_foreign(tmp_path, lambda _: press, "check", **NEGATIVE).outcome.status == "drifted"
    again = run_foreign(tmp_path, lambda _: press, **NEGATIVE)
    assert again.story in (["proof"], ["proof", "proof"]) and off_line(again) < 1
    press.drift(K=-80)
    outcome = run_foreign(tmp_path, lambda _: press, "check", **NEGATIVE).outcome
    assert "white_lost" in found(outcome) and "correcting" not in outcome.message


def test_ink_that_cannot_give_paper_white_is_said(tmp_path):
    result = run_foreign(tmp_path, darkroom(1, 0.25), **NEGATIVE, total_ink=20)
    assert "short_of_white" in found(result) and result.quad.amounts.sum(axis=1).max() <= 0.2


def test_the_inks_may_be_chosen_and_a_negatives_curve_may_be_the_base(tmp_path):
    first = run_foreign(tmp_path, darkroom(1, 0.25), **NEGATIVE, curve={"greys": ["K", "Y"]})
    assert [c for c, counts in zip(CHANNELS, first.quad.counts.T, strict=True) if counts.any()] == ["K", "Y"]
    (tmp_path / "old.quad").write_text(format_quad(first.quad))
    first.press.drift(K=6, Y=6)
    second = run_foreign(tmp_path, lambda _: first.press, negative=True, base_curve="old.quad")
    assert second.story == ["proof", "proof"] and off_line(second) < 1


def test_a_negative_that_was_made_of_greys_alone_stays_valid_and_goes_on_as_it_began(tmp_path):
    keys = NEGATIVE | {"inks": "gcvt", "tolerance": {"lightness": 2}}
    with mock.patch.object(Settings, "blockers", {}):
        first = run_foreign(tmp_path, darkroom(1, 0.25), **keys)
    assert first.story[0] == "probe" and first.outcome.status == "released"
    assert run_foreign(tmp_path, lambda _: first.press, "check", **keys).outcome.status == "in_tolerance"
    again = run_foreign(tmp_path, lambda _: first.press, **keys)
    assert again.outcome.status == "released" and set(again.story) == {"proof"}


def test_sheets_are_mirrored_on_request(tmp_path):
    pages = []
    for mirror in (False, True):

        def make_press(profile):
            press = darkroom(1)(profile)
            press.before_printing = lambda sheet: pages.append(render(sheet))
            return press

        (folder := tmp_path / str(mirror)).mkdir()
        run_foreign(folder, make_press, **NEGATIVE, mirror=mirror, max_sheets=1)
    beside_the_title = slice(200, None)
    assert (pages[1][:, ::-1] == pages[0])[:, beside_the_title].all() and not (pages[1] == pages[0]).all()
    with pytest.raises(InputError, match="is for negatives"):
        load_config(write_config(tmp_path, mirror=True))


def test_print_inverts_and_mirrors_and_warns_if_told_neither(inkd, tmp_path):
    run_foreign(tmp_path, darkroom(1, 0.25), **NEGATIVE, driver="folder")
    picture = np.full((300, 200), 128, np.uint8)
    picture[:, :100] = 51
    Image.fromarray(picture).save(tmp_path / "photo.png")

    def printed(*flags):
        err = inkd("print", tmp_path / "photo.png", "--profile", "rag", *flags, "--config", tmp_path / "inkd.toml")[2]
        (path,) = (tmp_path / "outbox").glob("*.tif")
        with Image.open(path) as page:
            sides = [page.getpixel((page.width * third // 3, page.height // 2)) // 257 for third in (1, 2)]
        path.unlink()
        return sides, "--invert --mirror" in err

    assert printed() == ([51, 128], True)
    assert printed("--invert") == ([204, 127], False)
    assert printed("--mirror") == ([128, 51], False)
    assert printed("--invert", "--mirror") == ([127, 204], False)


def test_the_film_in_place_of_its_print_or_a_print_without_the_key_is_named(tmp_path):
    assert "Measure the contact print" in run_virtual(tmp_path, **NEGATIVE).outcome.message
    (folder := tmp_path / "other").mkdir()
    assert "write negative = true" in run_foreign(folder, darkroom(1), inks="ultrachrome").outcome.message


def test_a_changed_exposure_is_never_named_as_a_clog(tmp_path):
    press = run_foreign(tmp_path, darkroom(7, 0.25), **NEGATIVE).press
    for percent in (-4, -9, -20):
        press.drift(**dict.fromkeys(CHANNELS, percent))
        outcome = run_foreign(tmp_path, lambda _: press, "check", **NEGATIVE).outcome
        assert outcome.status == "drifted" and not blamed(outcome)
