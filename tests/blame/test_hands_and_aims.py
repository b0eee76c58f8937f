"""A sheet that a person prints dries from when they say so, and a curve keeps the aims that it was made for."""

import os
import tomllib

import pytest

from inkd.config import load_config
from inkd.config._aims import text_with_aims
from inkd.config._stored_settings import Goals
from inkd.config.loading import parse_config
from inkd.durations import DAY, HOUR, MINUTE
from inkd.runs.console import Console
from support.outcomes import answers_to, found
from support.pages.bench import Bench
from support.trials import write_config
from support.workroom import HandClock, Workroom

pytestmark = pytest.mark.slow


def handed_over(studio, instrument):
    studio.calibrated(instrument=instrument, drying="15m").room.print_by_hand()
    studio.serve().commands.start("rag", "check")
    studio.service.settle()
    return next(iter(studio.room.outbox.values()))


def press(studio, answer):
    (need,) = studio.service.status().needs
    studio.service.commands.answer(need.id, answer)


@pytest.mark.parametrize("minutes", [14, 300])
def test_drying_starts_at_done(studio, minutes):
    sheet = handed_over(studio, "munki")
    studio.wait(minutes * MINUTE).room.print_now(sheet)
    assert "printed;" not in studio.service.log()
    press(studio, "done")
    assert studio.wait(HOUR).service.profile().checks[-1].state == "steady"
    reading = list(studio.room.readings.values())[-1]
    assert reading.read_at - studio.room.sheets[sheet.id].printed_at == pytest.approx(15 * MINUTE, abs=1)


def test_a_file_from_a_sheet_that_is_one_minute_old_is_set_aside(studio):
    sheet = handed_over(studio, "files")
    studio.wait(14 * MINUTE).room.print_now(sheet)
    press(studio, "done")
    studio.wait(MINUTE).room.save(sheet.id, studio.inbox)
    assert not studio.wait(HOUR).service.profile().checks and list(studio.inbox.glob("refused/*"))


def test_the_request_stays_through_a_restart_and_a_script_need_not_answer_it(studio):
    sheet = handed_over(studio, "files")
    studio.room.print_now(sheet)
    studio.wait(DAY).serve()
    (need,) = studio.service.status().needs
    assert f"print sheet {sheet.id}" in need.text and need.choices[0].answer == "done"
    studio.room.save(sheet.id, studio.inbox)
    assert studio.service.settle().profile().checks[-1].state == "steady" and not studio.service.status().needs


def test_someone_who_forgot_to_press_done_need_not_wait_again(studio):
    studio.room.print_now(handed_over(studio, "munki"))
    press(studio.wait(DAY), "dry")
    assert studio.service.settle().profile().checks[-1].state == "steady"


def test_in_a_terminal_drying_starts_at_enter(studio, monkeypatch):
    def print_and_press_enter(*_, **__):
        studio.wait(14 * MINUTE).room.print_now(*studio.room.outbox.values())
        return ""

    studio.calibrated(drying="15m").room.print_by_hand()
    monkeypatch.setattr(os, "isatty", lambda descriptor: descriptor == 0)
    monkeypatch.setattr(Console, "ask", print_and_press_enter)
    sheet = studio.run("check")["sheet"]
    assert list(studio.room.readings.values())[-1].read_at - studio.room.sheets[sheet].printed_at >= 15 * MINUTE


def test_the_folder_printer_hands_its_sheets_over(tmp_path):
    with Workroom(write_config(tmp_path, driver="folder"), HandClock()) as room:
        room.commands.start("rag", "calibrate")
        (need,) = room.pass_time(2 * HOUR).status().needs
        assert ".tif" in need.text and need.choices[0].answer == "done"


@pytest.mark.parametrize("is_restarted", [False, True])
def test_a_cancelled_proof_takes_its_aims_out_of_the_file_again(studio, is_restarted):
    before = studio.calibrated(tone=-1).path.read_text()
    bench = Bench(studio.serve())
    shown = bench("shape", profile="rag", tone="cool")
    bench("prove", profile="rag", tone="cool", revision=shown["revision"], curve=shown["curve"])
    assert studio.service.settle().profile().health == "steady" and "cool" in studio.path.read_text()
    (studio.serve() if is_restarted else studio.service).commands.cancel("rag")
    assert not studio.service.settle().status().needs
    assert tomllib.loads(studio.path.read_text()) == tomllib.loads(before)
    assert is_restarted or studio.path.read_text() == before


def test_a_cancelled_proof_takes_its_ink_path_out_of_the_file_again(studio):
    before = studio.calibrated().path.read_text()
    bench = Bench(studio.serve())
    shown = bench("shape", profile="rag", path="finest-grain")
    bench("prove", profile="rag", path="finest-grain", revision=shown["revision"], curve=shown["curve"])
    assert studio.service.settle() and "finest-grain" in studio.path.read_text()
    studio.service.commands.cancel("rag")
    assert not studio.service.settle().status().needs and studio.path.read_text() == before


def test_the_curve_in_force_is_judged_by_its_own_aims_and_the_service_does_not_change_its_look(studio):
    studio.calibrated(drift_check="7d", on_drift="recalibrate").edit(tone="cool", target={"gamma": 1.3})
    check = studio.run("check")
    assert check["status"] == "in_tolerance" and found(check)["other_aims"]["keys"] == ["target", "tone"]
    assert "aims" in answers_to(check)
    studio.drift(-8).serve()
    assert studio.wait(8 * DAY).service.profile().health == "drifted" and studio.versions() == [1]
    press(studio, "aims")
    assert "other_aims" not in found(studio.wait(7 * DAY).service.profile())
    assert studio.versions() == [2, 1] and studio.true_error() < 1


def test_any_versions_aims_can_be_had_back(studio):
    first = studio.calibrated(tone="cool").profile.goals
    second = studio.calibrated(tone=-1, black_point=24).profile.goals
    assert studio.command("rollback", "rag", "v1", "--aims")[0] == 0
    assert studio.profile.goals == first and studio.versions() == [2, 1]
    Bench(studio.serve())("take_aims", profile="rag", version=2)
    assert not Goals(studio.profile.goals).other_aims(Goals(second))


AIMS = [
    {},
    {"tone": "sepia"},
    {"tone": [[0, 1.7], [33.3, 3.5], [70.1, -1]], "tone_a": "paper"},
    {"tone": -2, "tone_a": [[7, 1], [57, 2]], "target": "g"},
    {"target": {"g": -0.5}, "curve": {"handovers": {"K": 41.5}}},
    {"target": {"density": [[0, 0.05], [29, 0.4], [100, 1.5]]}},
    {"target": "density", "black_point": 23, "reserve": 7},
]


@pytest.mark.parametrize("then", AIMS, ids=str)
def test_every_kind_of_aim_goes_back_into_the_file(tmp_path, then):
    profile = load_config(write_config(tmp_path, inks="ultrachrome", **then)).profile("rag")
    for now in AIMS:
        config = load_config(write_config(tmp_path, inks="ultrachrome", **now))
        restored = parse_config(text_with_aims(config, "rag", profile.setup, profile.goals), config.path).profile("rag")
        assert Goals(restored.goals).keys == Goals(profile.goals).keys
