"""What the service makes of a changing printer."""

import json
import shutil
import stat
import tarfile
from contextlib import ExitStack

import numpy as np
import pytest

from inkd.durations import DAY, HOUR
from inkd.models.trend import follow, kinks, learn_noise
from presses import Clog
from workroom import MONDAY, open_room, write_room

WEEK = 7 * DAY


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with open_room(write_room(folder, {"rag": {}})) as room:
        room.commands.start("rag", "calibrate")
        assert room.pass_time(8 * HOUR).profile().curves
    return folder / "state"


@pytest.fixture
def room_with(released, tmp_path):
    """A calibrated profile at noon on Monday, to be checked on Mondays at nine."""
    shutil.copytree(released, tmp_path / "state")
    with ExitStack() as stack:
        yield lambda **keys: stack.enter_context(
            open_room(write_room(tmp_path, {"rag": {"drift_check": "0 9 * * mon"} | keys}), MONDAY + 12 * HOUR)
        ).settle()


def states(room):
    return [check.state for check in room.profile().checks]


def versions(room):
    return [term.version for term in room.profile().curves]


def drift_all(press, percent):
    press.drift(**dict.fromkeys(press.channels, percent))


def test_a_steady_printer_is_left_alone(room_with):
    room = room_with(on_drift="recalibrate").pass_time(6 * WEEK)
    assert len(states(room)) == 6 and set(states(room)) <= {"steady", "watch"}
    assert versions(room) == [1] and not room.status().needs


def test_slow_drift_is_foretold_then_caught_then_corrected(room_with):
    room = room_with(on_drift="recalibrate")
    press = room.presses["rag"]
    press.noise, press.flow = 0.3, lambda moment: np.full(8, 1 - 0.005 * (moment - MONDAY) / WEEK)
    foretold = None
    while versions(room) == [1]:
        foretold = room.profile().lost_at or foretold
        assert room.pass_time(WEEK).clock.now() < MONDAY + 30 * WEEK
    caught = room.profile().checks[-1]
    assert caught.state == "drifted" and abs(foretold - caught.at) < 3 * WEEK
    first, *_, last = press.sheets.values()
    assert 0.6 < press.true_error(first.quad) < 1.3 and press.true_error(last.quad) < 0.6


def test_with_notify_a_person_decides(room_with):
    room = room_with()
    drift_all(room.presses["rag"], -7)
    (need,) = room.pass_time(WEEK).status().needs
    assert states(room) == ["drifted"] and versions(room) == [1]
    room.commands.answer(need.id, "calibrate")
    assert versions(room.pass_time(DAY)) == [2, 1] and not room.status().needs


@pytest.mark.parametrize(("answer", "expected"), [("approve", [2, 1]), ("cancel", [1])])
def test_a_curve_that_needs_approval_waits_for_it(room_with, tmp_path, answer, expected):
    room = room_with(on_drift="recalibrate", release="approval")
    drift_all(room.presses["rag"], 7)
    room.pass_time(WEEK + DAY).restart()
    (need,) = room.settle().status().needs
    assert need.kind == "approval" and versions(room) == [1] and not list(tmp_path.rglob("*v2.quad"))
    printed = len(room.presses["rag"].sheets)
    room.commands.answer(need.id, answer)
    assert versions(room.settle()) == expected and len(room.presses["rag"].sheets) == printed


@pytest.mark.parametrize(
    ("channel", "flow"), [("LM", 0.5), ("LC", 0.8), ("M", 0.0), ("C", 0.7), ("LK", 0.6), ("LLK", 0.4)]
)
def test_a_clog_is_named_and_never_calibrated_over(room_with, channel, flow):
    room = room_with(on_drift="recalibrate")
    room.presses["rag"].clog = Clog(channel, flow)
    (need,) = room.pass_time(3 * WEEK).status().needs
    assert states(room) == ["starved"] * 3 and versions(room) == [1]
    assert f"hannel {channel} " in need.text and need.choices[0].answer == "clean"
    assert not room.presses["rag"].cleanings


@pytest.mark.parametrize(("stubbornness", "cured"), [(1, True), (5, False)])
def test_one_cleaning_is_run_if_allowed_and_then_a_person_is_asked(room_with, stubbornness, cured):
    room = room_with(on_drift="recalibrate", on_clog="clean")
    room.presses["rag"].clog = Clog("M", 0.5, stubbornness)
    room.pass_time(2 * WEEK + DAY)
    assert room.presses["rag"].cleanings == 1 and versions(room) == [1]
    assert [state == "starved" for state in states(room)] == [True, not cured, not cured]
    assert len(room.status().needs) == (not cured)


def test_a_clog_that_strikes_during_a_recalibration_stops_it(room_with):
    room = room_with(on_drift="recalibrate")
    drift_all(press := room.presses["rag"], -7)
    press.before_printing = lambda sheet: setattr(press, "clog", Clog("M", 0.75) if sheet.kind != "check" else None)
    assert versions(room.pass_time(WEEK + DAY)) == [1]
    assert room.profile().health == "stopped" and "channel M " in room.profile().message


@pytest.mark.parametrize(("uptake", "tint", "state"), [(1.05, 0.04, "paper"), (1.3, 0.0, "sudden")])
def test_another_paper_is_never_calibrated_over(room_with, uptake, tint, state):
    room = room_with(on_drift="recalibrate")
    room.presses["rag"].other_paper = (uptake, tint)
    assert states(room.pass_time(4 * WEEK)) == [state] * 4 and versions(room) == [1]


def test_history_rollback_and_backup(room_with, inkd, tmp_path):
    room, config = room_with(on_drift="recalibrate"), ("--config", tmp_path / "inkd.toml")
    drift_all(room.presses["rag"], -7)
    assert versions(room.pass_time(WEEK + DAY)) == [2, 1]
    assert "no version 9" in inkd("rollback", "rag", "9", *config)[2]
    assert inkd("rollback", "rag", *config)[0] == 0 and versions(room) == [1, 2, 1]
    assert "rolled back to v1, in force" in inkd("history", *config)[1]
    assert json.loads(inkd("check", "rag", "--json", *config)[1])["quad"].endswith("rag-v1.quad")
    assert json.loads(inkd("calibrate", "rag", "--json", *config)[1])["quad"].endswith("rag-v3.quad")

    archive, restored = tmp_path / "backup.tar.gz", tmp_path / "restored"
    assert inkd("backup", archive, *config)[0] == 0 and stat.S_IMODE(archive.stat().st_mode) == 0o600
    assert "exists already" in inkd("backup", archive, *config)[2]
    with tarfile.open(archive) as files:
        files.extractall(restored, filter="data")
    before, after = (inkd("history", "--json", "--config", folder / "inkd.toml")[1] for folder in (tmp_path, restored))
    assert after.replace("/restored/state", "/state") == before and len(list(restored.rglob("*.quad"))) == 3


def test_the_trend_averages_noise_but_follows_a_slope_and_a_jump():
    days, noise = 7.0 * np.arange(1, 41), np.random.default_rng(0).normal(0, 0.3, (40, 200))
    flat, rising, jumped = (
        follow(days, noise + truth[:, None], np.full(200, 0.3)) for truth in (0 * days, days / 100, 2.0 * (days > 275))
    )
    assert flat.level.std() < 0.15
    assert rising.level.mean() == pytest.approx(2.8, abs=0.1) and rising.slope.mean() == pytest.approx(0.01, rel=0.2)
    assert jumped.level.mean() > 1.7


@pytest.mark.parametrize("noise", [0.1, 0.8])
def test_a_printers_own_noise_is_learned_whatever_its_drift(noise):
    days = np.cumsum(np.random.default_rng(1).uniform(2, 12, 50))
    series = np.random.default_rng(2).normal(0, noise, (50, 16)) + days[:, None] / 30
    assert learn_noise(kinks(days, series), np.full(16, 0.33)).mean() == pytest.approx(noise, rel=0.3)
