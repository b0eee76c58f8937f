"""`calibrate --like`: a later curve prints as an earlier one did, and goes on doing so."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkd.curves._look import rolled_off
from inkd.curves.quad import BLACKNESS
from inkd.durations import DAY
from inkd.formats.curves.quad import read_quad
from support.editions import Edition
from support.outcomes import found


@given(st.floats(88, 98), st.floats(2, 40), st.floats(88, 98), st.floats(2, 40))
def test_a_roll_off_meets_the_new_ends_keeps_steps_apart_and_leaves_the_rest(white, deepest, paper, black):
    look = np.linspace(white, deepest, 256)
    aim = rolled_off(look, (white, deepest), paper, black)
    assert aim[[0, -1]] == pytest.approx([paper, max(black, deepest)])
    assert (np.diff(aim) < 0.15 * np.diff(look)).all()
    is_far = (look > max(black, deepest) + max(6, black - deepest)) & (look < min(paper, white) - 10)
    assert np.array_equal(aim[is_far], look[is_far])


@pytest.mark.slow
def test_after_drift_and_with_a_weaker_black_and_on_a_second_printer(tmp_path):
    edition = Edition(tmp_path, seed=3)
    first = edition.truth(edition.run())
    second, later = edition.likeness(first, "other", "rag:v1"), edition.age().likeness(first)
    assert later.black_lost > 2.2 and found(later.outcome)["weak_channel"] == {"channel": "Y"}
    for each in (second, later):
        assert each.outcome.sheets <= 2 and each.worst < 0.6 and each.falls
        assert found(each.outcome)["like"]["worst"] == pytest.approx(each.worst, abs=0.4)
    assert "deepest shadows are rolled off" in later.outcome.message


def printed(studio, name="rag"):
    physics = [sheet.physics for sheet in studio.room.sheets.values() if sheet.profile == name][-1]
    quad = read_quad(studio.quad(name))
    return physics.lab(quad.amounts * studio.room.flow_of(quad.channels))


def with_a_look(studio, **keys):
    """v1 has the G curve. v2 is made like it, although the configuration has since asked for a straight line."""
    first = printed(studio.calibrated(target="g", **keys))
    assert np.abs(first[:, 0] - np.linspace(*first[[0, -1], 0], 256)).max() > 3
    assert studio.edit(target="linear").drift(-5).run("calibrate", "--like", "v1")["status"] == "released"
    assert np.abs(printed(studio) - first).max() < 0.8
    return first


def test_checks_and_recalibrations_hold_the_look_until_it_is_ended(studio, method):
    first = with_a_look(studio, method=method)
    check = studio.run("check")
    assert check["status"] == "in_tolerance" and "other_aims" not in found(check)
    for flags in ((), ("--fresh",)):
        assert found(studio.drift(-10).run("calibrate", *flags))["like"]["version"] == 1
        assert np.abs(printed(studio) - first).max() < 0.8
    assert studio.predicted()["status"] == "in_tolerance" and "v4 (like v1)" in studio.command("history")[1]
    assert "like" not in found(studio.run("calibrate", "--like", "none")) and studio.true_error() < 1


def test_the_service_holds_it_too_and_new_aims_or_a_rollback_end_it(studio):
    first = with_a_look(studio, on_drift="recalibrate")
    studio.drift(-13).serve()
    studio.wait(8 * DAY).stop()
    assert studio.versions()[0] == 3 and np.abs(printed(studio) - first).max() < 0.8
    result = studio.edit(tone="cool").run("calibrate")
    assert "like" not in found(result) and "no longer those of an earlier version" in result["log"]
    studio.edit(tone=None).command("rollback", "rag", "v3")
    assert "like" in found(studio.run("calibrate"))


def test_a_run_that_stopped_goes_on_to_the_look_without_the_flag(studio):
    studio.calibrated(target="g").edit(target="linear", max_sheets=1).drift(-10)
    assert studio.run("calibrate", "--like", "1")["cause"] == "sheets_used_up"
    assert found(studio.edit(max_sheets=8).run("calibrate"))["like"]["version"] == 1


def test_a_calibration_under_way_in_the_service_takes_the_look_that_is_asked_for(studio):
    first = printed(studio.calibrated(target="g"))
    service = studio.edit(target="linear").serve()
    service.commands.start("rag", "calibrate")
    service.settle().commands.start("rag", "calibrate", like="v1")
    studio.wait(DAY)
    assert studio.versions() == [2, 1] and np.abs(printed(studio) - first).max() < 0.8


def test_a_deeper_black_is_not_used_and_a_tone_out_of_reach_is_told_and_does_not_stop_it(studio):
    first = printed(studio.calibrated(black_point=26, tone=-5))
    studio.others["other"] = {"black_point": None, "tone": None, "ink_limit": {"Y": 5}}
    studio.room.drift = {"Y": -30}
    result = studio.edit().run("calibrate", "--like", "rag:v1", "--fresh", name="other")
    assert result["status"] == "released" and "look_missed" in found(result) and "weak_black" not in found(result)
    lab = printed(studio, "other")
    assert np.abs(lab - first)[:, 0].max() < 0.8 and "b* warmer than v1 of rag" in result["message"]
    assert found(result)["look_missed"]["worst"] == pytest.approx(np.linalg.norm(lab - first, axis=1).max(), abs=0.5)
    assert studio.run("check", name="other")["status"] == "in_tolerance"


def test_a_clog_is_not_taken_for_an_older_black(studio):
    studio.calibrated().room.clog = {"K": 0.45}
    assert studio.run("calibrate", "--like", "v1")["cause"] == "dead_channel"


def test_a_picture_is_converted_as_it_was_for_the_first_print_whatever_the_black_is_now(printing):
    printing.print("--match", "screen")
    printing.edit(ink_limit={"K": 25}).run("calibrate", "--like", "v1")
    assert printed(printing)[-1, 0] > 22
    assert found(printing.run("calibrate", "--like", "v2"))["like"]["version"] == 2
    printing.print("--match", "screen")
    then, now = printing.pictures
    assert np.array_equal(then.page, now.page) and not np.array_equal(then.quad.counts, now.quad.counts)
    assert np.interp(0.5, BLACKNESS, printed(printing)[:, 0] - printing.true_print(then.quad)[:, 0]) < 0.6


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--like", "v7"], "has no version 7"),
        (["--like", "rg:v1"], "Did you mean 'rag'"),
        (["--like", "latest"], "give a version such as v2"),
        (["--like", "v1", "--no-print"], "does not go with --like"),
    ],
)
def test_what_cannot_be_aimed_at_is_refused_before_a_sheet(studio, flags, words):
    sheets = len(studio.calibrated().room.sheets)
    status, _, errors = studio.command("calibrate", "rag", *flags)
    assert status == 2 and words in errors and len(studio.room.sheets) == sheets
