"""Piezography's inks and Epson's: presets, two families of greys, gloss optimiser, and newer printers."""

import io
import json
from pathlib import Path

import numpy as np
import pytest

from inkd.config import load_config
from inkd.curves.quad import BLACKNESS
from inkd.errors import InputError
from inkd.formats.curves.quad import read_quad
from inkd.inks import MODELS, PRESETS, Ink
from support.outcomes import blamed, found
from support.printers.owned import CHANNELS, press_holding
from support.printers.presses import Clog
from support.trials import run_foreign, write_config

JUDGED = BLACKNESS <= 0.9
LLK = CHANNELS.index("LLK")


def calibrated(folder, preset, physics="virtual", **keys):
    return run_foreign(folder, press_holding(preset, physics, 2, 0.5), **{"inks": preset} | keys)


def tint(result):
    lab = result.press.lab(result.quad.amounts)
    return lab[:, 1:] - lab[0, 1:]


@pytest.mark.parametrize(("paper", "physics"), [("matte", "virtual"), ("glossy", "dots")])
@pytest.mark.parametrize("preset", ["piezography-k7", "piezography-pro", "ultrachrome"])
@pytest.mark.slow
def test_each_preset_is_calibrated_in_three_sheets(tmp_path, preset, paper, physics):
    result = calibrated(tmp_path, preset, physics, paper=paper)
    truth = result.truth()
    assert result.outcome.status == "released" and result.outcome.sheets <= 3
    assert truth.lightness < 0.8 and truth.tone < 0.8 and result.profile.is_toned == (preset != "piezography-k7")
    assert result.quad.amounts.sum(axis=1).max() <= 1.2
    if preset == "ultrachrome":
        assert np.abs(tint(result)[JUDGED, 0]).max() < 0.8
    if preset == "piezography-k7":
        peaks = result.quad.amounts.argmax(axis=0)
        assert [CHANNELS[c] for c in np.argsort(peaks)] == ["LLK", "Y", "LK", "LM", "M", "LC", "C", "K"]


@pytest.mark.parametrize(
    ("tone", "wanted"), [("warm", {128: 2.5, 229: 0}), ([[0, 2], [35, 6], [70, 2.5], [90, 2.5]], {89: 6, 178: 2.5})]
)
def test_two_families_meet_a_tone_or_a_split_tone(tmp_path, tone, wanted):
    result = calibrated(tmp_path, "piezography-pro", tone=tone)
    b = result.press.lab(result.quad.amounts)[:, 2]
    assert result.outcome.status == "released" and result.outcome.sheets <= 3
    assert b[list(wanted)] - b[0] * (tone == "warm") == pytest.approx(list(wanted.values()), abs=0.6)


def test_a_tone_beyond_both_families_stops_and_says_so(tmp_path):
    outcome = calibrated(tmp_path, "piezography-pro", tone=-6).outcome
    assert outcome.cause == "toner" and "warm and cool greys" in outcome.message


def test_with_no_tone_the_families_are_mixed_as_in_the_vendors_neutral(tmp_path):
    amounts = calibrated(tmp_path, "piezography-pro", tone="none").quad.amounts.sum(axis=0)
    warm, cool = (sum(amounts[CHANNELS.index(c)] for c in family) for family in (("M", "LM", "Y"), ("C", "LC", "LK")))
    assert warm / (warm + cool) == pytest.approx(0.18, abs=0.04)


def described(with_families):
    inks = {c: ink for c, ink in PRESETS["piezography-pro"].items() if ink.hue}
    table = {c: {"kind": "grey", "dilution": 100 * ink.strength} for c, ink in inks.items()}
    return {"K": "black"} | {c: keys | ({"family": inks[c].hue} if with_families else {}) for c, keys in table.items()}


def test_warm_and_cool_greys_that_are_described_alike_get_a_warning_whose_advice_works(tmp_path):
    assert "unlike_inks" in found(calibrated(tmp_path, "piezography-pro", inks=described(False)))
    result = calibrated(tmp_path, "piezography-pro", inks=described(True))
    assert "unlike_inks" not in found(result) and np.abs(tint(result)[JUDGED, 1]).max() < 0.8


def test_a_toner_takes_two_families_further(tmp_path):
    inks = described(True) | {"LLK": "toner"}
    result = run_foreign(tmp_path, press_holding(None, "virtual", 2, 0.5), inks=inks, tone="cool")
    assert result.outcome.status == "released" and tint(result)[128, 1] == pytest.approx(-3, abs=0.6)


def test_families_in_each_others_slots_are_found(tmp_path):
    swapped = {
        c: ink if c == "K" else ink | {"family": "warm" if c in ("C", "LC", "LK") else "cool"}
        for c, ink in described(True).items()
    }
    outcome = calibrated(tmp_path, "piezography-pro", inks=swapped).outcome
    assert (outcome.cause, outcome.sheets) == ("slots", 1) and "print no warmer" in outcome.message


def test_a_clog_in_one_family_is_named(tmp_path):
    press = calibrated(tmp_path, "piezography-pro", tone="warm").press
    press.clog = Clog("LM", 0.4)
    assert (
        "channel LM "
        in run_foreign(tmp_path, lambda _: press, "check", inks="piezography-pro", tone="warm").outcome.message
    )


@pytest.mark.parametrize("paper", ["matte", "glossy"])
@pytest.mark.slow
def test_sepia_is_red_as_well_as_yellow(tmp_path, paper):
    result = calibrated(tmp_path, "ultrachrome", tone="sepia", paper=paper)
    assert result.outcome.status == "released" and result.outcome.sheets <= 3
    assert tint(result)[128] == pytest.approx([4, 8], abs=0.7)


@pytest.mark.parametrize(
    ("loaded", "configured"),
    [
        ("piezography-k7", "seven-grey"),
        ("piezography-k7", "piezography-pro"),
        ("piezography-pro", "piezography-k7"),
        ("ultrachrome", "gcvt"),
        ("gcvt", "seven-grey"),
    ],
)
def test_one_sheet_names_the_preset_that_fits(tmp_path, loaded, configured):
    outcome = calibrated(tmp_path, loaded, inks=configured).outcome
    assert (outcome.sheets, outcome.exit_status) == (1, 2) and f'write inks = "{loaded}".' in outcome.message


@pytest.mark.parametrize(("preset", "channel"), [("piezography-k7", "Y"), ("piezography-pro", "M"), ("gcvt", "LLK")])
def test_a_dead_channel_is_not_put_down_to_another_preset(tmp_path, preset, channel):
    def make_press(profile):
        press = press_holding(preset, "dots", 2)(profile)
        press.clog = Clog(channel, 0.0)
        return press

    outcome = run_foreign(tmp_path, make_press, inks=preset).outcome
    assert outcome.cause == "dead_channel" and channel in blamed(outcome)


def test_gloss_optimiser_in_the_same_pass_is_on_every_sheet_and_on_bare_paper(tmp_path):
    keys = {"inks": "piezography-pro", "paper": "glossy"}
    result = calibrated(tmp_path, "piezography-pro", **keys)
    check = run_foreign(tmp_path, lambda _: result.press, "check", **keys)
    probe, proof, checked = (sheet.quad for sheet in result.press.sheets.values())
    assert check.outcome.status == "in_tolerance" and "file_altered" not in found(check)
    assert (result.quad.counts == proof.counts).all() and (checked.counts == proof.counts).all()
    assert [probe.amounts[0, LLK], *result.quad.amounts[[0, -1], LLK]] == pytest.approx([0.47, 0.47, 0], abs=0.002)
    assert np.abs(np.diff(result.quad.amounts[:, LLK])).max() < 0.03
    with pytest.raises(InputError, match="other gloss"):
        run_foreign(tmp_path, lambda _: result.press, "check", gloss_amount=30, **keys)


def test_gloss_optimiser_never_takes_a_row_past_the_limit(tmp_path):
    result = calibrated(tmp_path, "piezography-k7", paper="glossy", gloss="same-pass", gloss_amount=80, total_ink=90)
    assert max(sheet.quad.amounts.sum(axis=1).max() for sheet in result.press.sheets.values()) <= 0.9


def test_the_second_pass_has_a_curve_and_a_command(inkd, tmp_path):
    keys = {"inks": "piezography-k7", "paper": "glossy"}
    _, out, err = inkd("calibrate", "rag", "--json", "--config", write_config(tmp_path, **keys))
    summary = json.loads(out)
    coat = read_quad(Path(summary["quad"]).with_name("rag-gloss.quad"))
    assert not read_quad(Path(summary["quad"])).counts[:, LLK].any() and "rag-gloss.quad" in summary["message"]
    assert err.count("inkd print gloss") == summary["sheets"] == err.count("to be coated now")
    assert coat.amounts == pytest.approx(np.tile(0.47 * np.eye(8)[LLK], (256, 1)), abs=1e-4)

    command = ("print", "gloss", "--profile", "rag", "--config")
    assert inkd(*command, write_config(tmp_path, driver="folder", **keys))[0] == 0
    assert (read_quad(next((tmp_path / "outbox").glob("*.quad"))).counts == coat.counts).all()
    assert "no second pass" in inkd(*command, write_config(tmp_path, driver="folder", inks="piezography-k7"))[2]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"gloss": "same pass"}, "needs a free ink"),
        ({"inks": "piezography-pro", "gloss_amount": 30}, "no gloss optimiser is added"),
        ({"inks": "piezography-pro", "paper": "glossy", "total_ink": 40}, "more than total_ink"),
        ({"inks": "piezography-pro", "method": "classic"}, "blended only"),
        ({"inks": {"K": "black", "C": {"kind": "toner", "family": "cool"}}}, "only greys"),
        ({"inks": "piezography-k7", "printer": {"model": "2200"}}, "describe the inks in a table"),
        ({"printer": {"inks": "k7"}}, "unknown ink set"),
        ({"printer": {"model": "SC-P7500"}, "driver": "folder"}, "P7500's. Copy them from the first line"),
    ],
    ids=str,
)
def test_what_cannot_work_is_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        load_config(write_config(tmp_path, **keys))


@pytest.mark.parametrize("kind", ["gloss", "GO", "Gloss Optimizer"])
def test_gloss_optimiser_as_people_spell_it(tmp_path, kind):
    profile = load_config(write_config(tmp_path, inks={"K": "black", "Y": kind}, paper="glossy")).profile("rag")
    assert profile.inks["Y"] == Ink("gloss-optimiser") and not profile.gloss.is_second_pass


@pytest.mark.parametrize("name", ["P5300", "Epson SureColor SC-P7500", "p9500", "EcoTank ET-8550", "et8550"])
def test_a_printer_whose_channels_are_unknown_takes_them_from_the_file_or_the_driver(tmp_path, name):
    listed = {"model": name, "channels": ["K", "LK", "LLK"]}
    config = load_config(write_config(tmp_path, printer=listed, driver="folder", inks="oem-three-grey"))
    assert config.profile("rag").channels == ("K", "LK", "LLK")
    assert load_config(write_config(tmp_path, printer={"model": name})).profile("rag").channels == CHANNELS


def test_the_px1v_is_the_p700(tmp_path):
    assert load_config(write_config(tmp_path, printer={"model": "SC-PX1V"})).profile("rag").channels == MODELS["P700"]


def test_init_asks_for_unknown_channels(inkd, tmp_path, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    monkeypatch.setattr("sys.stdin", io.StringIO("\nP5300\nK,K\nk, lk, llk\n" + "\n" * 6))
    assert "each channel once" in inkd("init", "--config", tmp_path / "inkd.toml")[2]
    assert load_config(tmp_path / "inkd.toml").profile("matte").channels == ("K", "LK", "LLK")
