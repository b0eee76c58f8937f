"""What the service makes of a changing printer."""

import json
import shutil
import stat
import tarfile
from contextlib import ExitStack
from unittest import mock

import numpy as np
import pytest

from inkd.durations import DAY, HOUR
from inkd.formats.curves.quad import read_quad
from inkd.models.drift.trend import follow
from inkd.procedures.drift.forecast import look_ahead
from support.outcomes import blamed
from support.places import AS_DATA
from support.printers.presses import Clog
from support.workroom import MONDAY, open_room, write_room

pytestmark = pytest.mark.slow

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
    assert len(states(room)) in range(6, 11) and set(states(room)) <= {"steady", "watch"}
    assert versions(room) == [1] and not room.status().needs


def test_slow_drift_is_foretold_then_caught_then_corrected(room_with):
    room = room_with(on_drift="recalibrate")
    press = room.presses["rag"]
    press.noise, press.flow = 0.3, lambda moment: np.full(8, 1 - 0.005 * (moment - MONDAY) / WEEK)
    foretold = None
    while versions(room) == [1]:
        foretold = room.profile().lost_at or foretold
        assert room.pass_time(WEEK).clock.now() < MONDAY + 30 * WEEK
    (caught,) = (check for check in room.profile().checks if check.state == "drifted")
    assert abs(foretold - caught.at) < 3 * WEEK
    first, *_, last = press.sheets.values()
    assert 0.6 < press.true_error(first.quad) < 1.3 and press.true_error(last.quad) < 0.6


def drift_past(error, room, folder):
    (press := room.presses["rag"]).noise = 0.0
    quad = read_quad(next(folder.rglob("*v1.quad")))
    drift_all(press, next(p for p in np.arange(0, -9, -0.1) if press.true_error(quad, 1 + p / 100) > error))
    return press


def test_a_check_that_is_probably_noise_is_left_for_the_next_which_catches_it(room_with, tmp_path):
    drift_past(1.0, room := room_with(on_drift="recalibrate"), tmp_path)
    assert states(room.pass_time(WEEK + DAY)) == ["watch"]
    assert states(room.pass_time(WEEK))[-1] == "drifted" and versions(room) == [2, 1]


def test_a_verdict_does_not_depend_on_the_signs_that_rounding_gives_an_svd(room_with, tmp_path, monkeypatch):
    def other_signs(matrix, **options):
        left, sizes, right = svd(matrix, **options)
        signs = np.resize([-1, 1, -1], len(sizes))
        return left * signs, sizes, right * signs[:, None]

    def both_ways(*arguments):
        with mock.patch("numpy.linalg.svd", other_signs):
            outlooks.append(look_ahead(*arguments))
        outlooks.append(look_ahead(*arguments))
        return outlooks[-1]

    svd, outlooks = np.linalg.svd, []
    monkeypatch.setattr("inkd.procedures.drift.assessment.look_ahead", both_ways)
    drift_past(1.1, room := room_with(), tmp_path)
    room.pass_time(WEEK)
    one, other = outlooks[:2]
    assert 0 < one.chance == other.chance and 0 < one.chance_sound == other.chance_sound


def test_a_check_too_close_to_call_is_repeated_and_all_its_sheets_are_used(room_with, tmp_path):
    press = drift_past(1.1, room := room_with(on_drift="recalibrate"), tmp_path)
    room.pass_time(WEEK + DAY)
    assert states(room)[0] == "watch" and states(room)[-1] == "drifted" and len(states(room)) <= 3
    assert versions(room) == [2, 1] and len(press.sheets) == len(states(room)) + 1
    assert press.true_error([*press.sheets.values()][-1].quad) < 0.5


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
    ("channel", "flow"), [("LM", 0.5), ("LC", 0.8), ("M", 0.0), ("C", 0.7), ("LK", 0.4), ("LLK", 0.4)]
)
def test_a_clog_is_named_and_never_calibrated_over(room_with, channel, flow):
    room = room_with(on_drift="recalibrate")
    room.presses["rag"].clog = Clog(channel, flow)
    (need,) = room.pass_time(3 * WEEK).status().needs
    assert states(room) == ["starved"] * 3 and versions(room) == [1]
    assert f"hannel {channel} " in need.text and need.choices[0].answer == "clean"
    assert not room.presses["rag"].cleanings


def test_a_smaller_loss_of_the_darkest_grey_is_named_on_the_path_that_leans_on_it(room_with):
    room = room_with(on_drift="recalibrate", curve={"path": "least-ink"})
    room.commands.start("rag", "calibrate")
    room.pass_time(DAY).presses["rag"].clog = Clog("LK", 0.6)
    (need,) = room.pass_time(3 * WEEK).status().needs
    assert states(room) == ["starved"] * 3 and versions(room) == [2, 1] and "hannel LK " in need.text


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
    assert room.profile().health == "stopped" and blamed(room.profile()) == ["M"]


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
        files.extractall(restored, **AS_DATA)
    before, after = (inkd("history", "--json", "--config", folder / "inkd.toml")[1] for folder in (tmp_path, restored))
    assert after.replace("/restored/state", "/state") == before and len(list(restored.rglob("*.quad"))) == 3


def test_the_trend_averages_noise_but_follows_a_slope_and_a_jump():
    weeks, sizes = np.arange(1.0, 41), np.full(30, 3.0)
    noise = np.random.default_rng(0).normal(0, np.hypot(3, 1), (40, 30))
    flat, rising, jumped = (
        follow([(weeks, noise + truth[:, None])], sizes) for truth in (0 * weeks, 0.7 * weeks, 20.0 * (weeks > 39))
    )
    assert flat.level.std() < 1 and 0.7 < flat.level.std() / (flat.draws(500) - flat.level).std() < 1.4
    assert rising.level.mean() == pytest.approx(28, abs=1) and rising.slope.mean() == pytest.approx(0.7, rel=0.2)
    assert jumped.level.mean() > 17


@pytest.mark.parametrize("noise", [0.45, 2.1])
def test_a_printers_own_noise_is_learned_whatever_its_drift_and_outlasts_a_release(noise):
    weeks = np.cumsum(np.random.default_rng(1).uniform(0.3, 2, 30))
    readings = np.random.default_rng(2).normal(0, np.hypot(3 * noise, 1), (30, 8)) + weeks[:, None]
    trend = follow([(weeks, readings), (np.ones(1), np.zeros((1, 8)))], np.full(8, 3.0))
    assert trend.noise == pytest.approx(noise, rel=0.2)
