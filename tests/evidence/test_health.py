"""Health is "steady" only on a sheet that still counts, and the service outlives what goes wrong around it."""

import os
from dataclasses import replace
from unittest import mock

import pytest
from prometheus_client import CollectorRegistry

from inkd.durations import DAY, HOUR
from inkd.service import core
from inkd.service.troubles import MOST_CRASHES, MOST_KILLS
from inkd.service.web.metrics import StatusCollector
from support.workroom import HandClock

WEEK = 7 * DAY


def health(studio, name="rag"):
    return studio.service.settle().profile(name).health


def needs(studio):
    return studio.service.settle().status().needs


def answers(need):
    return [choice.answer for choice in need.choices]


def metric(studio, name, **labels):
    registry = CollectorRegistry()
    registry.register(StatusCollector(studio.service.status))
    return registry.get_sample_value(f"inkd_{name}", {"profile": "rag"} | labels)


def test_steady_names_its_sheet_and_says_for_how_long(studio):
    profile = studio.calibrated().serve().profile()
    printed_at = studio.room.sheets[studio.last_sheet].printed_at
    assert profile.health == "steady" and studio.last_sheet in profile.message
    assert (profile.evidence.sheet, profile.evidence.until) == (studio.last_sheet, printed_at + 2 * WEEK)
    assert metric(studio, "check_error", quantity="lightness") is None
    profile = studio.wait(WEEK + DAY).service.profile()
    assert len(profile.checks) == 1 and studio.last_sheet in profile.message
    assert metric(studio, "evidence_timestamp_seconds") == studio.room.sheets[studio.last_sheet].printed_at
    assert metric(studio, "check_error", quantity="lightness") and 1.4 < metric(studio, "dmax") < 1.7


@pytest.mark.parametrize("kind", ["check", "calibrate", "dry-test"])
@pytest.mark.slow
def test_a_paused_job_makes_health_unknown_and_swallows_no_check(studio, kind):
    studio.calibrated().serve().commands.start("rag", kind)
    studio.service.settle().commands.pause("rag")
    assert health(studio.wait(13 * DAY)) == "steady" and not needs(studio)
    (need,) = needs(studio.wait(107 * DAY))
    assert health(studio) == "unknown" and "paused" in need.text and answers(need)[0] == "resume"
    assert metric(studio, "profile_health", health="unknown") == 1 == metric(studio, "needs")
    studio.room.clog = {"C": 0.4}
    studio.service.commands.answer(need.id, "cancel")
    assert health(studio.wait(2 * HOUR)) == "starved"


def test_a_check_that_fell_due_during_a_job_is_served_by_that_jobs_sheet(studio):
    studio.calibrated().serve().pass_time(WEEK - 0.5 * HOUR).commands.start("rag", "check")
    assert len(studio.wait(DAY).service.profile().checks) == 1


def test_without_a_schedule_health_lapses_after_a_month(studio):
    studio.calibrated(drift_check=None).serve()
    assert health(studio.wait(29 * DAY)) == "steady"
    (need,) = needs(studio.wait(2 * DAY))
    assert health(studio) == "unknown" and answers(need) == ["check", "dismiss"] and "07 Jan 2036" in need.text
    studio.service.commands.answer(need.id, "dismiss")
    assert not needs(studio.wait(9 * DAY)) and health(studio) == "unknown"
    studio.service.commands.start("rag", "check")
    assert health(studio.wait(2 * HOUR)) == "steady"


def test_bad_news_does_not_lapse(studio):
    studio.calibrated(drift_check=None).drift(-8).wait(4 * WEEK).run("check")
    studio.serve()
    assert health(studio.wait(200 * DAY)) == "drifted" and studio.service.profile().evidence.until is None


@pytest.mark.parametrize("how", ["measured", "over a reboot", "by a clock with no uptime"])
@pytest.mark.slow
def test_a_sheet_printed_while_the_clock_was_a_year_fast_holds_up_nothing(studio, how):
    if how == "by a clock with no uptime":
        studio.room.clock = studio.clock = HandClock()
    studio.calibrated().serve()

    def set_by(seconds):
        name = "moment" if isinstance(studio.clock, HandClock) else "error"
        setattr(studio.clock, name, getattr(studio.clock, name) + seconds)

    set_by(365 * DAY)
    assert health(studio) == "unknown" and studio.service.profile().jobs[0].step == "drying"
    if how == "over a reboot":
        studio.stop()
        studio.clock.reboot()
    set_by(-365 * DAY)
    studio.room.sheets[studio.last_sheet].printed_at -= 365 * DAY * isinstance(studio.clock, HandClock)
    (studio.service or studio.serve()).pass_time(2 * HOUR)
    assert health(studio) == "steady" and len(studio.room.sheets) == (3 if how == "measured" else 4)
    studio.room.clog = {"C": 0.4}
    assert health(studio.wait(8 * DAY)) == "starved"


def test_setting_the_clock_back_does_not_make_a_sheet_younger(studio):
    studio.calibrated(drift_check=None).serve().pass_time(20 * DAY)
    studio.clock.error = -19 * DAY
    assert health(studio.wait(9 * DAY)) == "steady" and health(studio.wait(2 * DAY)) == "unknown"


def test_a_stop_and_a_later_check_keep_their_order_whatever_the_clock(studio):
    studio.calibrated().clock.error = 365 * DAY
    studio.room.clog = {"C": 0.3}
    assert studio.run("calibrate")["status"] == "failed"
    studio.room.clog, studio.clock.error = {}, 0
    studio.run("check")
    studio.serve()
    assert health(studio) == "steady"
    studio.room.clog = {"C": 0.3}
    studio.service.commands.start("rag", "calibrate")
    assert health(studio.wait(DAY)) == "stopped"


@pytest.mark.parametrize(
    ("keys", "first_answer"),
    [
        ({"tolerance": {"lightness": 0.1}}, "check"),
        ({"total_ink": 90}, "calibrate"),
        ({"instrument": "spare"}, "calibrate"),
    ],
    ids=str,
)
@pytest.mark.slow
def test_an_edit_that_the_last_sheet_does_not_speak_for(studio, keys, first_answer):
    studio.calibrated().serve()
    (need,) = needs(studio.edit(**keys))
    assert health(studio) == "unknown" and answers(need)[0] == first_answer
    studio.service.commands.answer(need.id, first_answer)
    assert health(studio.wait(DAY)) == ("drifted" if first_answer == "check" else "steady")


def test_after_a_rollback_even_a_recent_proof_does_not_count(studio):
    studio.calibrated().calibrated().serve()
    studio.command("rollback", "rag")
    assert health(studio) == "unknown"
    studio.command("rollback", "rag", "2")
    assert health(studio) == "unknown" and health(studio.wait(WEEK + DAY)) == "steady"


def test_a_clog_that_a_later_sheet_shows_is_not_forgotten_by_cancelling(studio):
    studio.calibrated().room.clog = {"C": 0.3}
    studio.serve().commands.start("rag", "calibrate")
    studio.wait(1.5 * HOUR).service.commands.cancel("rag")
    assert health(studio) == "unknown" and "has since shown a clog" in needs(studio)[0].text


@pytest.mark.slow
def test_no_recalibration_and_no_steady_beside_another_papers_clog(studio):
    studio.others = {"pearl": {"drift_check": None}}
    studio.calibrated(on_drift="recalibrate").run("calibrate", name="pearl")
    studio.room.clog = {"C": 0.3}
    studio.run("check", name="pearl")
    studio.room.clog = {}
    studio.drift(-8).serve()
    assert health(studio) == "unknown" and "of pearl has since shown a clog" in studio.service.profile().message
    assert studio.wait(WEEK + DAY).service.profile().jobs[0].step == "nozzles"
    studio.service.commands.start("rag", "check")
    assert health(studio.wait(DAY)) == "drifted" and studio.versions() == [1]
    assert "not recalibrating while another profile finds a clog" in studio.service.log()
    studio.service.commands.start("pearl", "check")
    assert studio.wait(WEEK).versions() == [2, 1]


def test_a_check_by_another_instrument_is_not_drift(studio):
    studio.calibrated(on_drift="recalibrate").drift(-8).edit(instrument="spare").serve().pass_time(WEEK + DAY)
    (check,) = studio.service.profile().checks
    assert (health(studio), check.trend, studio.versions()) == ("instrument", None, [1])
    assert "read with spare, and the curve's proof with munki" in needs(studio)[0].text
    studio.stop()
    assert studio.command("check", "rag")[1].lstrip().startswith("Another instrument: rag")


def test_nor_is_one_that_only_its_files_reveal(studio):
    def read_with(model):
        studio.room.read = lambda *given: replace(type(studio.room).read(studio.room, *given), instrument=model)
        return studio

    read_with("i1Pro 2").calibrated()
    stopped = read_with("ColorMunki").run("calibrate")
    assert (stopped["cause"], stopped["exit_status"]) == ("instrument", 2) and "with i1Pro 2" in stopped["message"]
    assert studio.run("check")["drift"]["state"] == "instrument"
    (need,) = studio.serve().status().needs
    studio.service.commands.answer(need.id, "fresh")
    assert health(studio.wait(DAY)) == "steady" and studio.versions() == [2, 1]


def test_changing_a_folder_instrument_under_a_running_worker(studio):
    studio.edit(instrument="files").serve().commands.start("rag", "calibrate")
    studio.service.settle().clock.true += 2 * HOUR
    studio.service.service.tick(0)
    assert studio.service.supervisor.workers
    assert studio.edit(instrument="munki").wait(DAY).versions() == [1]
    assert "fault of its own" not in studio.service.log() and "unexpectedly" not in studio.service.log()


def test_a_worker_that_waits_on_the_old_instrument_is_moved_to_the_new(studio):
    studio.serve().commands.start("rag", "calibrate")
    with mock.patch(
        "support.printers.true_room.TrueReader.read_sheet", lambda self, request, operator: operator.ask("lay it down")
    ):
        assert needs(studio.wait(2 * HOUR))[0].text == "lay it down"
    assert studio.edit(instrument="spare").wait(DAY).versions() == [1]


def retried(studio):
    """Without the real seconds between two tries."""
    supervisor, tries = studio.service.supervisor, 1
    while studio.service.settle().profile().jobs:
        tries += 1
        assert tries < 20
        for trouble in supervisor.troubles.values():
            trouble.retry_at = 0
    return tries


def test_a_workers_traceback_is_kept_whole_and_it_is_not_tried_for_ever(studio, capsys):
    def broken_driver(sheet, operator):
        return {}["nozzle"]

    studio.room.print_sheet = broken_driver
    studio.serve().commands.start("rag", "calibrate")
    assert retried(studio) == MOST_CRASHES
    (need,) = needs(studio)
    assert "KeyError" in need.text and "last-crash.txt" in need.text
    kept = (studio.state / "profiles/rag/last-crash.txt").read_text()
    assert "in broken_driver" in kept and capsys.readouterr().err.count("in broken_driver") == 1


def test_nor_is_one_that_is_killed_every_time(studio):
    studio.room.print_sheet = mock.Mock(side_effect=SystemExit)
    studio.serve().commands.start("rag", "calibrate")
    assert retried(studio) == MOST_KILLS


def test_a_drivers_fault_on_the_services_own_thread_ends_only_its_job(studio):
    studio.edit(instrument="files").serve().commands.start("rag", "calibrate")
    studio.wait(2 * HOUR)
    with mock.patch("inkd_drivers.folder.FolderInstrument.has_file", side_effect=ZeroDivisionError):
        retried(studio)
    assert "ZeroDivisionError" in needs(studio)[0].text and not studio.service.service.ailment()


def test_a_fault_of_the_services_own_is_shown_and_outlived(studio):
    service = studio.calibrated().serve()
    with mock.patch.object(core, "take_status", side_effect=ZeroDivisionError):
        status = service.status()
        assert service.service.ailment() == "faulty" and "ZeroDivisionError" in service.status().problem
    assert status.profiles[0].health == "unknown" and service.log().count("fault of its own") == 1
    assert health(studio) == "steady" and not service.service.ailment()


@pytest.mark.parametrize("place", ["", "journal.sqlite", "profiles/rag/curves"])
def test_an_idle_service_notices_what_it_cannot_write(studio, place):
    service, access = studio.calibrated().serve(), os.access
    # As root, nothing but a read-only mount refuses; tests/ordeal.py has a real one.
    with mock.patch(
        "os.access", lambda path, mode: access(path, mode) and (path, mode) != (studio.state / place, os.W_OK)
    ):
        assert f"{studio.state / place}: cannot be written" in service.status().problem
        assert service.service.ailment() == "cannot write"
    assert not service.status().problem and not service.service.ailment()
