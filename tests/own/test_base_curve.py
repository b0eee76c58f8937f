"""Calibrating from a curve that someone owns."""

import io
import json
import re
import tarfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from inkd._findings import WARNINGS
from inkd.clock import SystemClock
from inkd.colour.lab import lab_to_xyz
from inkd.config import load_config
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.durations import DAY
from inkd.errors import InputError
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.formats.readings.wedge import read_wedge
from inkd.inks import PRESETS
from inkd_drivers.virtual.physics import Physics
from support.outcomes import blamed, found
from support.printers.owned import CHANNELS, off_its_mixtures, press_holding, vendors_curve
from support.printers.presses import Clog, Press
from support.trials import run_foreign, write_config


class Owner:
    """Someone with a printer and a vendor's curve, whose profile does not say which inks they are."""

    def __init__(self, folder, preset="piezography-k7", off=6.0, paper="matte", physics="dots", gloss=0.0):
        self.folder, self.paper = folder, paper
        self.press = press_holding(preset, physics, 3, 0.4)(SimpleNamespace(channels=CHANNELS, finish=paper))
        self.save(vendors_curve(self.press, preset, off, gloss))

    def save(self, base):
        self.base = base
        (self.folder / "vendor.quad").write_text(format_quad(base))

    def run(self, kind="calibrate", **keys):
        return run_foreign(self.folder, lambda _: self.press, kind, paper=self.paper, base_curve="vendor.quad", **keys)

    def bend(self, quad):
        lightness = self.press.lab(quad.amounts)[:, 0]
        return lightness - np.linspace(lightness[0], lightness[-1], 256)


@pytest.mark.parametrize(
    ("preset", "paper", "physics", "gloss"),
    [
        ("piezography-k7", "glossy", "dots", 0),
        ("piezography-pro", "glossy", "virtual", 0.47),
        ("ultrachrome", "matte", "stack", 0),
    ],
)
@pytest.mark.slow
def test_a_curve_that_is_six_off_is_linear_after_two_sheets_on_its_own_mixtures(
    tmp_path, preset, paper, physics, gloss
):
    owner = Owner(tmp_path, preset, 6.0, paper, physics, gloss)
    result = owner.run()
    assert np.abs(owner.bend(owner.base)).max() == pytest.approx(6, abs=0.05)
    assert (result.outcome.status, result.story) == ("released", ["proof", "proof"])
    assert np.abs(owner.bend(result.quad)).max() < 0.6 and off_its_mixtures(result.quad, owner.base) <= 1
    assert (result.quad.counts[[0, -1]] == owner.base.counts[[0, -1]]).all()
    assert found(result).keys() & {"base_curve_moved", "light_base_curve"} and "colour_cast" not in found(result)


@pytest.mark.parametrize("off", [0.0, 0.65])
def test_a_curve_that_passes_is_released_unchanged_whatever_its_ink_load(tmp_path, off):
    owner = Owner(tmp_path, off=off)
    result = owner.run(total_ink=100)
    assert owner.base.amounts.sum(axis=1).max() > 1.05
    assert (result.outcome.status, result.outcome.sheets) == ("released", 1) and "base_curve_kept" in found(result)
    assert (result.quad.counts == owner.base.counts).all()


def test_named_inks_leave_the_mixtures_alone_unless_a_tone_is_asked_for(tmp_path):
    owner = Owner(tmp_path, "ultrachrome")
    result = owner.run(inks="ultrachrome")
    assert result.outcome.sheets == 2 and off_its_mixtures(result.quad, owner.base) <= 1


@pytest.mark.slow
def test_a_tone_is_met_with_the_named_toners_on_the_curves_own_greys(tmp_path):
    owner, keys = Owner(tmp_path, "ultrachrome", physics="virtual"), {"inks": "ultrachrome", "tone": "paper"}
    result = owner.run(**keys)
    before, after = (owner.press.lab(quad.amounts)[:230, 2] for quad in (owner.base, result.quad))
    assert (result.outcome.status, result.story) == ("released", ["proof", "survey", "proof"])
    assert np.abs(before - before[0]).max() > 2 and np.abs(after - after[0]).max() < 0.8
    greys = [channel in ("K", "LK", "LLK") for channel in CHANNELS]
    assert off_its_mixtures(*(Quad(CHANNELS, quad.counts * greys) for quad in (result.quad, owner.base))) <= 1
    owner.press.drift(K=-7, LK=-7, LLK=-7)
    owner.run("check", **keys)
    assert owner.run(**keys).story == ["proof"]


@pytest.mark.slow
def test_the_look_is_kept_through_drift(tmp_path):
    owner = Owner(tmp_path)
    look, first = owner.bend(owner.base), owner.run(target="as-is")
    assert first.outcome.sheets == 1 and (first.quad.counts == owner.base.counts).all()
    assert owner.run("check", target="as-is").outcome.status == "in_tolerance"
    for percent in (-7, -13):
        owner.press.drift(**dict.fromkeys(CHANNELS, percent))
        assert owner.run("check", target="as-is").outcome.status == "drifted"
        again = owner.run(target="as-is")
        assert again.outcome.sheets == 1 and np.abs(owner.bend(again.quad) - look).max() < 0.6


@pytest.mark.parametrize("channel", ["LM", "M", "C", "K"])
@pytest.mark.slow
def test_a_clog_is_named_though_no_ink_was(tmp_path, channel):
    owner = Owner(tmp_path)
    owner.run()
    owner.press.clog = Clog(channel, 0.5)
    outcome = owner.run("check").outcome
    assert outcome.cause == "dead_channel" and channel in blamed(outcome)
    assert owner.run().outcome.cause == "dead_channel"


def test_the_loss_of_an_unnamed_toner_is_not_taken_for_drift(tmp_path):
    owner = Owner(tmp_path, "ultrachrome", physics="virtual")
    owner.run()
    owner.press.clog = Clog("LC", 0.4)
    outcome = owner.run("check").outcome
    assert "may be failing" in outcome.message and "tone_moved" in found(outcome)


@pytest.mark.parametrize(("preset", "dead"), [("ultrachrome", "LK"), ("piezography-k7", "all")])
def test_a_dead_ink_on_the_first_wedge_is_not_calibrated_over(tmp_path, preset, dead):
    owner = Owner(tmp_path, preset, 0.0, "glossy")
    owner.press.drift(**dict.fromkeys(["K", "C", "LC", "M"] if dead == "all" else [dead], -100))
    outcome = owner.run().outcome
    assert outcome.cause == "dead_channel" and "nozzle check" in outcome.message
    assert dead == "all" or dead in blamed(outcome)


@pytest.mark.parametrize("off", [-7.0, 7.0])
def test_only_a_curve_that_is_far_too_light_gets_a_word_on_clogs(tmp_path, off):
    owner = Owner(tmp_path, off=off)
    is_light, outcome = owner.bend(owner.base).max() > 6, owner.run().outcome
    assert (found(outcome)["light_base_curve" if is_light else "base_curve_moved"]["error"] > 0) == is_light
    assert ("nozzle check" in outcome.message) == is_light


def test_a_black_point_ends_the_curve_early_and_one_out_of_reach_stops(tmp_path):
    owner = Owner(tmp_path)
    assert owner.run(black_point=5).outcome.cause == "black_point"
    result = owner.run(black_point=28)
    assert result.outcome.sheets == 2 and owner.press.lab(result.quad.amounts)[-1, 0] == pytest.approx(28, abs=0.5)


def test_a_curve_that_floods_the_paper_ends_where_it_is_deepest(tmp_path):
    owner = Owner(tmp_path, physics="awkward")
    flood = np.maximum(BLACKNESS - 0.9, 0)[:, None] * 4 * [channel in ("C", "LC", "M") for channel in CHANNELS]
    owner.save(Quad.from_amounts(CHANNELS, resample(owner.base.amounts, BLACKNESS / 0.9) + flood, 10))
    lightness = owner.press.lab(owner.base.amounts)[:, 0]
    black = owner.press.lab(owner.run().quad.amounts)[-1, 0]
    assert lightness[-1] > lightness.min() + 2 and black < lightness.min() + 0.5


class AsMeasured:
    """Prints one real curve as its real wedge was read, by the total of ink."""

    def __init__(self, quad, wedge):
        total = resample(quad.amounts, wedge.blackness).sum(axis=1)
        is_rising = np.append(True, np.diff(np.maximum.accumulate(total)) > 0.002)
        self._top = total[is_rising][-1]
        self._lightness = PchipInterpolator(total[is_rising], wedge.lab[is_rising, 0])

    def spectra(self, amounts):
        lightness = self._lightness(np.minimum(amounts.sum(axis=1), self._top))
        return np.tile(lab_to_xyz(np.outer(lightness, [1.0, 0.0, 0.0]))[:, 1:2], 36)


@pytest.mark.parametrize("name", ["P800_21K", "P800_K35_1440S_V2"])
def test_real_curves_with_their_real_toes_and_kinks(tmp_path, shared, name):
    path = shared / "data" / f"{name}.quad"

    def make_press(profile):
        press = Press(profile, SystemClock(), "dots", 0, 0.4)
        press.ink = AsMeasured(read_quad(path), read_wedge(path.with_suffix(".txt")))
        return press

    result = run_foreign(tmp_path, make_press, base_curve=str(path))
    assert (result.outcome.status, result.outcome.sheets) == ("released", 2) and result.truth().lightness < 0.6


@pytest.fixture
def room(tmp_path):
    """Writes a configuration for the virtual room with a K7 curve."""
    base = vendors_curve(Physics(1, "matte", CHANNELS, PRESETS["piezography-k7"]), "piezography-k7")
    (tmp_path / "vendor.quad").write_text(format_quad(base))

    def configure(drift=0, **keys):
        printer = {"inks": "piezography-k7", "noise": 0.4, "drift": dict.fromkeys(CHANNELS, drift)}
        return "--config", write_config(tmp_path, printer=printer, **{"base_curve": "vendor.quad"} | keys)

    return configure


@pytest.mark.slow
@pytest.mark.parametrize("target", ["linear", "as-is"])
def test_reports_history_rollback_prediction_and_backup(inkd, room, tmp_path, target):
    first = json.loads(inkd("calibrate", "rag", "--json", *room(target=target))[1])
    assert "base curve" in Path(first["report"]).read_text() and inkd("doctor", "--print", *room(target=target))[0] == 0
    status, _, remarks = inkd("predict", first["quad"], "--profile", "rag", *room(target=target))
    # This vendor's curve leaps to its deepest black in the last row, and there is nothing else to say of it.
    *cliffs, remedy = remarks.splitlines()
    assert status == 0 and [line.endswith("between levels 254 and 255") for line in cliffs] == [True] * 2
    assert remedy.endswith(WARNINGS["cliff"])
    drifted = room(-8, target=target)
    assert inkd("check", "rag", *drifted)[0] == 1 and inkd("calibrate", "rag", *drifted)[0] == 0
    assert "v2" in inkd("history", *drifted)[1] and inkd("rollback", "rag", *drifted)[0] == 0
    (tmp_path / "state" / "journal.sqlite").unlink()
    check = json.loads(inkd("check", "rag", "--json", *room(target=target))[1])
    assert (check["status"], check["quad"]) == ("in_tolerance", first["quad"])
    inkd("backup", tmp_path / "all.tar.gz", *room(target=target))
    with tarfile.open(tmp_path / "all.tar.gz") as archive:
        assert any(name.endswith("vendor.quad") for name in archive.getnames())

    base = read_quad(tmp_path / "vendor.quad")
    (tmp_path / "other.quad").write_text(format_quad(Quad(CHANNELS, base.counts * [c != "M" for c in CHANNELS])))
    assert "only the base curve's" in inkd("predict", tmp_path / "other.quad", "--profile", "rag", *room())[2]
    status, _, err = inkd("check", "rag", *room(base_curve="other.quad"))
    assert status == 2 and "other base_curve" in err


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"base_curve": "none.quad"}, "profiles.rag.base_curve: .*none.quad: cannot be read"),
        ({"base_curve": "gloss.quad"}, "no ink in it grows"),
        ({"base_curve": "violet.quad"}, "uses channel V.*curve remap"),
        ({"base_curve": None, "target": "as is"}, "needs a base_curve"),
        ({"target": "as-is", "black_point": 25}, "would change"),
        ({"tone": "warm"}, "Name one under `inks`"),
        ({"method": "classic"}, "method: does not go with"),
        ({"ink_limit": 50}, "ink_limit: does not go with"),
        ({"black_point": 25, "reserve": 10}, "reserve: does not go with"),
        ({"curve": {"overlap": 20}}, "curve.overlap: does not go with"),
        ({"inks": "piezography-k7", "gloss": "same-pass"}, "gloss: does not go with"),
    ],
    ids=str,
)
def test_keys_that_cannot_work_with_it_are_refused(room, tmp_path, keys, words):
    (tmp_path / "gloss.quad").write_text(format_quad(Quad(("LLK",), np.full((256, 1), 30000))))
    (tmp_path / "violet.quad").write_text(format_quad(Quad(("V",), np.arange(256)[:, None])))
    with pytest.raises(InputError, match=words):
        load_config(room(**keys)[1])


def test_a_release_is_never_installed_over_its_own_base(room, tmp_path):
    room()
    printer = {"driver": "qtr", "queue": "Quad", "curve_dir": "."}
    assert load_config(write_config(tmp_path, printer=printer, base_curve="vendor.quad")).profile("rag").base_curve
    with pytest.raises(InputError, match="installed over it"):
        load_config(write_config(tmp_path, printer=printer, name="vendor", base_curve="vendor.quad"))


@pytest.mark.parametrize("spelling", ["{}", "'{}'", '"{}" '])
def test_init_asks_for_the_curve_and_takes_it_as_a_terminal_drops_it(inkd, room, tmp_path, monkeypatch, spelling):
    path = (tmp_path / "vendor.quad").rename(tmp_path / "My K7.quad")
    answers = [*[""] * 6, "8", "missing.quad", spelling.format(path), "2", ""]
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(answers) + "\n"))
    status, _, asked = inkd("init", "--config", tmp_path / "new.toml")
    profile = load_config(tmp_path / "new.toml").profile("matte")
    assert status == 0 and "Do you have a curve" in asked and "missing.quad: cannot be read" in asked
    assert profile.target.kind == "as-is" and (profile.base_curve.counts == read_quad(path).counts).all()


@pytest.mark.slow
def test_the_service_holds_a_look_and_asks_before_it_releases(studio):
    amounts = np.zeros((256, 4))
    amounts[:, 0], amounts[:, 1] = 0.6 * BLACKNESS**3, 0.3 * np.sin(0.8 * np.pi * BLACKNESS)
    (studio.folder / "mine.quad").write_text(format_quad(Quad.from_amounts(("K", "C", "M", "Y"), amounts, 2)))
    need = studio.edit(base_curve="mine.quad", target="as-is").awaiting_approval()
    assert studio.versions() == [1] and float(re.search(r"ΔL\* (\S+)", need.text)[1]) < 1
    studio.service.commands.approve("rag")
    assert studio.wait(7 * DAY).versions() == [2, 1] and studio.service.profile().health == "steady"


def test_with_no_sheet_left_the_best_guess_is_the_corrected_curve(tmp_path):
    owner = Owner(tmp_path)
    result = owner.run(max_sheets=1)
    assert result.outcome.cause == "sheets_used_up" and np.abs(owner.bend(result.quad)).max() < 1


@pytest.mark.slow
def test_a_sudden_change_in_mid_run_gets_a_second_wedge(tmp_path):
    owner = Owner(tmp_path)

    def change_after_the_first(sheet):
        if owner.press.sheets:
            owner.press.drift(**dict.fromkeys(CHANNELS, -15))

    owner.press.before_printing = change_after_the_first
    result = owner.run()
    assert result.story == ["proof", ("proof", "shifted"), ("proof", "shifted"), "proof", "proof"]
    assert result.history.sheets[3].plan.is_base_wedge and np.abs(owner.bend(result.quad)).max() < 0.6
