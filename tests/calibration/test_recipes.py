"""Targets and recipes through the loop, judged on what the simulated printer truly prints."""

import re
from pathlib import Path

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.colour.difference import density_of
from inkd.colour.spectra import spectra_to_xyz
from inkd.config import load_config
from inkd.curves.limits import handovers_of
from inkd.errors import InputError
from inkd.report._summary import write_report
from inkd.runs.engine import Engine
from inkd.runs.releases.curve_library import CurveLibrary, open_journal
from support.files.readings import STEPS, off_line, write_wedge
from support.outcomes import assert_released_well, assert_stopped
from support.printers.presses import Press
from support.published import DILUTIONS, DRAWN_BLACKS, DRAWN_GREYS
from support.trials import run_foreign, run_virtual, write_config

pytestmark = pytest.mark.slow

STEADY = {"seed": 3, "noise": 0.5}
FREE = {
    channel: dict(zip(("start", "peak", "end", "height"), drawn, strict=True))
    for channel, drawn in zip(DILUTIONS, DRAWN_GREYS, strict=True)
} | {
    channel: dict(zip(("start", "height", "power"), drawn, strict=True))
    for channel, drawn in zip("KY", DRAWN_BLACKS, strict=True)
}


def printed(result):
    assert result.outcome.status == "released", result.outcome.message
    return result.press.lab(result.quad.amounts)


def column(result, channel):
    return result.quad.amounts[:, result.quad.channels.index(channel)]


@pytest.mark.parametrize(
    ("method", "target", "darkness"),
    [
        ("twin", "g", {128: 0.502 + 3.96 / 76.95, 191: 0.749 + 7.64 / 76.95}),
        ("classic", {"g": 0.5}, {128: 0.502 + 1.98 / 76.95, 191: 0.749 + 3.82 / 76.95}),
        ("twin", {"gamma": 1.4}, {51: 1 - 0.8**1.4, 204: 1 - 0.2**1.4}),
        ("twin", {"table": [[0, 90], [20, 80], [80, 20], [100, 10]]}, {51: 0.125, 204: 0.875}),
        ("twin", {"wedge": "abw.txt"}, {51: 1 - 0.8**1.25, 153: 1 - 0.4**1.25}),
    ],
    ids=str,
)
def test_each_target_is_met_with_the_tone_held(tmp_path, method, target, darkness):
    write_wedge(tmp_path / "abw.txt", np.outer(5 + 90 * (1 - STEPS) ** 1.25, [1, 0, 0]))
    result = run_virtual(tmp_path, method=method, target=target, printer=STEADY)
    lightness, _, b = printed(result).T
    wanted = lightness[0] - np.ptp(lightness) * np.array(list(darkness.values()))
    assert lightness[list(darkness)] == pytest.approx(wanted, abs=0.8)
    assert np.abs(b - b[0])[:230].max() < 1 and result.outcome.sheets <= 4
    assert run_virtual(tmp_path, "check", method=method, target=target, printer=STEADY).outcome.exit_status == 0


class ContactPrint:
    """The more ink on the film, the less light reaches a paper with a toe and a shoulder."""

    def __init__(self, film):
        self._film = film

    def spectra(self, amounts):
        blocked = -1.6 * np.log10(spectra_to_xyz(self._film.spectra(amounts))[:, 1:2] / 0.92)
        return np.tile(10 ** -(0.05 + 1.5 / (1 + np.exp(2.8 * (blocked - 0.7)))), 36)


def negative_press(profile):
    press = Press(profile, SystemClock(), "virtual", 1, 0.5)
    press.ink = ContactPrint(press.ink)
    return press


@pytest.mark.parametrize("target", ["linear", "density"])
def test_a_digital_negative_where_more_ink_prints_lighter(tmp_path, target):
    result = run_foreign(tmp_path, negative_press, negative=True, paper="glossy", target=target)
    lightness = printed(result)[:, 0]
    assert lightness[0] < 30 and lightness[-1] > 93
    assert off_line(lightness) < 1 if target == "linear" else off_line(density_of(lightness)) < 0.02


def test_a_negatives_report_shows_the_prints_own_paper(tmp_path):
    profile = run_foreign(tmp_path, negative_press, negative=True, paper="glossy").profile
    with open_journal(tmp_path / "state") as journal:
        press = negative_press(profile)
        engine = Engine(CurveLibrary(tmp_path / "state", profile), journal, press, press)
        page = Path(write_report(engine, engine.run("check"))).read_text()
    assert re.search(r"Paper</dt><dd><b>L\* 9\d\.\d</b>b\* 0\.0<", page)


@pytest.mark.parametrize(
    ("method", "curve"),
    [
        ("twin", {"shape": "gauss", "overlap": 30, "response": "spline", "smoothing": "average"}),
        ("classic", {"power": 1.7, "asymmetry": 1.5, "reach": 100, "mix": "pigment-weighted", "toner_limit": "hook"}),
        ("twin", {"mix": "pigment", "even": "b"}),
        ("twin", {"free": FREE, "power": 1.7}),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_recipe_changes_the_inks_and_not_the_print(tmp_path, method, curve):
    plain = run_virtual(tmp_path, method=method, printer=STEADY)
    result = run_virtual(tmp_path, method=method, printer=STEADY, curve=curve)
    assert_released_well(result)
    assert np.abs(result.quad.amounts - plain.quad.amounts)[:200].max() > 0.02


def test_k_only(tmp_path):
    result = run_virtual(tmp_path, tone="none", curve={"greys": ["K"]})
    assert_released_well(result)
    assert not any(sheet.plan.quad.counts[:, 1:].any() for sheet in result.history.sheets)


def test_a_boost_and_a_second_black(tmp_path):
    result = run_virtual(tmp_path, ink_limit=25, curve={"black_boost": 45, "second_black": True}, printer=STEADY)
    assert_released_well(result)
    blacks = column(result, "K") + column(result, "Y")
    assert blacks[-1] >= 0.449 and min(column(result, "K")[-1], column(result, "Y")[-1]) > 0.1
    assert np.delete(result.quad.amounts, [0, 3], axis=1).max() <= 0.25


STANDARD = {"paper": "glossy", "black_point": 12, "reserve": 15, "curve": {"handovers": {"M": 75, "LK": 35}}}


def test_two_unlike_printers_match_and_a_printer_matches_itself_after_drift(tmp_path):
    """The same paper white, but other physics, dilutions and flow."""

    def press_of(physics, flow):
        def make(profile):
            press = Press(profile, SystemClock(), physics, 4, 0.5)
            press.flow, spectra = lambda _: np.full(8, flow), press.ink.spectra
            white = 0.9 / spectra_to_xyz(spectra(np.zeros((1, 8))))[0, 1]
            press.ink.spectra = lambda amounts: white * spectra(amounts)
            return press

        return make

    (other := tmp_path / "other").mkdir()
    first = run_foreign(tmp_path, press_of("virtual", 1.0), **STANDARD)
    results = [first, run_foreign(other, press_of("dots", 1.2), **STANDARD)]
    first_print, press = printed(first)[:, 0], first.press
    press.flow = lambda _: np.full(8, 0.92)
    assert run_foreign(tmp_path, lambda _: press, "check", **STANDARD).outcome.status == "drifted"
    results[0] = again = run_foreign(tmp_path, lambda _: press, **STANDARD)
    assert again.quad.amounts[-1].max() > 1.05 * first.quad.amounts[-1].max()
    for result in results:
        lightness = printed(result)[:, 0]
        assert np.abs(lightness - first_print).max() < 1 and lightness[-1] == pytest.approx(12, abs=0.4)
        starts = handovers_of(result.quad, lightness)
        assert (starts["M"], starts["LK"]) == pytest.approx((75, 35), abs=1.5)


def test_a_standard_that_leaves_no_reserve_is_refused(tmp_path):
    assert_stopped(run_virtual(tmp_path, black_point=19, reserve=60), "black_point", 2, "in reserve")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"target": "abw"}, '"density"'),
        ({"target": {"g": 9}}, "from -1 to 3"),
        ({"target": {"table": [[0, 95], [50, 96], [100, 18]]}}, "darker at every point"),
        ({"target": {"density": [[10, 0.1], [100, 1.5]]}}, "from blackness 0 to 100"),
        ({"target": {"wedge": "none.txt"}}, "none.txt"),
        ({"reserve": 10}, "needs a black_point"),
        ({"negative": True, "tone": 2}, "no meaning"),
        ({"curve": {"shap": "gauss"}}, "'shape'"),
        ({"curve": {"greys": ["OR"]}}, "OR is not one"),
        ({"curve": {"handovers": {"M": 70}}, "method": "classic"}, '"twin"'),
        ({"curve": {"second_black": True}, "paper": "glossy"}, "two channels"),
        ({"curve": {"free": {"K": {"start": 50, "peak": 40, "height": 9}}}}, "start before peak"),
    ],
    ids=str,
)
def test_recipes_that_cannot_work_are_refused(tmp_path, settings, words):
    with pytest.raises(InputError) as refusal:
        load_config(write_config(tmp_path, **settings))
    assert words in str(refusal.value)
