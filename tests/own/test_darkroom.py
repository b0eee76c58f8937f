"""Negatives through hand coatings that vary: exposure, the average print, an uneven coat, and what a check blames."""

import json
import logging

import numpy as np
import pytest

from inkd.config import load_config
from inkd.errors import InputError
from inkd.procedures._darkroom.as_seen import as_seen
from inkd.procedures.twin.fit import twin_of
from inkd.sheets.layout import PAGES
from support.outcomes import found
from support.printers.darkrooms import PROCESSES, room
from support.trials import run_foreign, write_config

NEGATIVE = {"negative": True, "inks": "ultrachrome", "paper": "glossy"}
STEADY = {"variation": 0.0, "noise": 0.3}


def facts_of(result, code):
    return next(each.facts for each in result.outcome.findings if each.code == code)


def exposed_in_turn(process, seed, stops, **conditions):
    """A room whose prints get these errors in exposure, one after the other, and then the last for good."""

    def make(profile):
        press = room(process, seed, **conditions)(profile)
        press.before_printing = lambda _: setattr(press, "stops", stops[min(len(press.sheets), len(stops) - 1)])
        return press

    return make


@pytest.mark.parametrize("process", PROCESSES)
def test_three_small_prints_give_nearly_the_best_curve_that_they_can(tmp_path, process):
    result = run_foreign(tmp_path, room(process, 1), **NEGATIVE)
    assert (result.outcome.status, result.outcome.sheets) == ("released", 3) and result.outcome.patches <= 330
    assert result.press.off_line(result.quad) < result.press.floor(result.quad) + 0.5
    assert not result.outcome.is_accepted and not {"underexposed", "overexposed", "uneven_coat"} & set(found(result))
    assert result.profile.tolerance.lightness == 2


@pytest.mark.parametrize("stops", [(0.2, -0.1, -0.1), (-0.1, 0.2, -0.1), (-0.1, -0.1, 0.2)])
def test_every_print_counts_alike_towards_the_average(tmp_path, stops):
    result = run_foreign(tmp_path, exposed_in_turn("platinum", 2, np.add(stops, 0.4), **STEADY), **NEGATIVE)
    result.press.stops = 0.4
    assert result.outcome.sheets == 3 and result.press.off_line(result.quad) < 0.6
    assert facts_of(result, "prints_vary")["lightness"] > 3


@pytest.mark.parametrize("process", PROCESSES)
def test_a_stop_too_little_is_named_with_the_change_to_make(tmp_path, process):
    result = run_foreign(tmp_path, room(process, 3, stops=-1), **NEGATIVE)
    assert "underexposed" in result.outcome.message and 1 <= facts_of(result, "underexposed")["stops"] <= 2


def test_far_too_much_light_is_named(tmp_path):
    result = run_foreign(tmp_path, room("platinum", 3, stops=3), **NEGATIVE)
    assert -4 <= facts_of(result, "overexposed")["stops"] <= -2


@pytest.mark.parametrize("stops", [(-1.5, 0), (-1.5, -1.5, 0)])
def test_advice_that_is_followed_half_way_ends_the_warning_and_spoils_nothing(tmp_path, caplog, stops):
    caplog.set_level(logging.INFO, "inkd")
    result = run_foreign(tmp_path, exposed_in_turn("platinum", 3, stops, **STEADY), **NEGATIVE)
    assert "underexposed" in caplog.text and not {"underexposed", "short_of_white"} & set(found(result))
    assert result.outcome.status == "released" and result.press.off_line(result.quad) < 0.8


def test_an_uneven_coat_is_allowed_for_and_reported(tmp_path):
    result = run_foreign(tmp_path, room("platinum", 4, uneven=0.1, **STEADY), **NEGATIVE)
    assert result.outcome.sheets == 3 and result.press.off_line(result.quad) < 0.5
    assert 3 < facts_of(result, "uneven_coat")["lightness"] < 6.5
    assert result.history.sheets[-1].steps.noise[0] < 0.4


@pytest.mark.parametrize("page", ["A4", "8x10", "5x7"])
def test_charts_fit_a_small_coating(tmp_path, page):
    sheets = []

    def make(profile):
        press = room("platinum", 5, **STEADY)(profile)
        press.before_printing = sheets.append
        return press

    result = run_foreign(tmp_path, make, **NEGATIVE, page=page)
    assert result.outcome.sheets == 3 and result.press.off_line(result.quad) < 1
    for sheet in sheets:
        assert len(sheet.rows) <= 110
        assert (sheet.layout.extent(len(sheet.rows))[1] < np.minimum(PAGES[page], PAGES["8x10"])).all()


def test_a_page_that_is_too_small_is_refused_with_the_key(tmp_path):
    with pytest.raises(InputError, match=r"page.*only a negative's charts"):
        load_config(write_config(tmp_path, page="5x7"))
    with pytest.raises(InputError, match=r"page.*room for only"):
        load_config(write_config(tmp_path, instrument={"layout": "i1-plus"}, page="5x7", **NEGATIVE))


def test_no_channel_does_most_of_the_blocking_in_a_sky(tmp_path):
    result = run_foreign(tmp_path, room("platinum", 6), **NEGATIVE | {"inks": "piezography-pro"})
    sky = result.quad.amounts[220] ** result.press.gain * result.press.blocking
    assert sky.max() < 0.36 * sky.sum()
    assert max(facts_of(result, "blocking_inks")["shares"].values()) == pytest.approx(sky.max() / sky.sum(), abs=0.07)


def test_a_check_tells_the_darkroom_from_the_printer(tmp_path):
    press = run_foreign(tmp_path, room("platinum", 7, stops=0.5, **STEADY), **NEGATIVE).press

    def checked(stops=0.5, depth=1.0, flow=0):
        press.stops, press.depth = stops, depth
        press.drift(**dict.fromkeys(press.channels, flow))
        outcome = run_foreign(tmp_path, lambda _: press, "check", **NEGATIVE).outcome
        return outcome.findings[0].code, outcome.message

    assert checked(stops=0.6)[0] == "steady"
    code, message = checked(stops=1.0)
    assert code == "darkroom" and "stops more light" in message
    code, message = checked(depth=0.85)
    assert code == "darkroom" and "weaker" in message
    code, message = checked(flow=-4)
    assert code in ("watch", "drifted") and "the film's ink has changed" in message
    press.stops = 1.0
    again = run_foreign(tmp_path, lambda _: press, **NEGATIVE)
    assert again.outcome.sheets <= 3 and press.off_line(again.quad) < 0.6


def test_the_darkrooms_words_and_the_print_as_it_is(inkd, tmp_path, caplog):
    caplog.set_level(logging.INFO, "inkd")
    noted = "6 min, Platine, <Pd & Na2>"
    result = run_foreign(tmp_path, room("platinum", 8), **NEGATIVE, darkroom=noted)
    assert f"make a contact print of it ({noted})" in caplog.text and noted in result.outcome.message
    state = tmp_path / "state"
    assert json.loads((state / result.outcome.quad).with_suffix(".json").read_text())["darkroom"] == noted
    status, out, _ = inkd("history", "rag", "--config", tmp_path / "inkd.toml", "--json")
    assert status == 0 and '"accepted": true' not in out
    with pytest.raises(InputError, match=r"darkroom.*is for negatives"):
        load_config(write_config(tmp_path, darkroom=noted))


def test_greys_are_shown_in_the_processs_own_colour(tmp_path):
    result = run_foreign(tmp_path, room("cyanotype", 8, **STEADY), **NEGATIVE)
    sheets = result.history.trusted()
    shown = as_seen(result.profile.target, sheets, twin_of(result.profile, sheets).lab(result.quad.amounts))
    truth = result.press.lab(result.quad.amounts)[::-1]
    assert truth[-1, 2] < -20 and np.abs(shown - truth).max() < 1.5
