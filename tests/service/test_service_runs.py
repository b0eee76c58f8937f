"""The service's jobs and schedules, on a clock that moves only when told."""

from contextlib import ExitStack

import pytest

from inkd.durations import DAY, HOUR
from inkd.errors import DeviceError, InputError
from inkd.formats.readings.measurements import parse_measurements
from inkd.runs.locks import holding
from support.printers.darkroom import ti3
from support.workroom import MONDAY, open_room, write_room

QUICK = {"inks": "oem-three-grey"}


@pytest.fixture
def room_with(tmp_path):
    with ExitStack() as stack:
        yield lambda *settings, **more: stack.enter_context(open_room(write_room(tmp_path, *settings, **more)))


def calibrated(room, *names):
    for name in names or ["rag"]:
        room.commands.start(name, "calibrate")
    room.pass_time(6 * HOUR)
    assert all(room.profile(name).curves for name in names or ["rag"])
    return room


def check_hours(room, name="rag"):
    return [(check.at - MONDAY) / HOUR for check in room.profile(name).checks]


def step(room, name="rag"):
    return room.settle().profile(name).jobs[0].step


def test_a_drying_sheet_blocks_neither_printer_nor_instrument(room_with):
    shared = QUICK | {"printer": "p", "instrument": "i"}
    room = room_with({"slow": shared | {"drying": "1d"}, "fast": shared})
    room.commands.start("slow", "calibrate")
    calibrated(room.settle(), "fast")
    assert step(room, "slow") == "drying" and room.profile("slow").jobs[0].until == MONDAY + DAY


def test_an_unanswered_request_holds_its_own_device_and_no_other(room_with):
    by_hand = QUICK | {"printer": "p", "instrument": "munki"}
    room = room_with(
        {"a": by_hand, "b": by_hand, "c": QUICK | {"printer": "p"}}, instruments={"munki": {"hands": True}}
    )
    room.commands.start("a", "calibrate")
    room.commands.start("b", "calibrate")
    calibrated(room, "c")
    (need,) = room.status().needs
    other = "b" if need.profile == "a" else "a"
    assert step(room, need.profile) == "reading" and step(room, other) == "instrument"
    room.commands.answer(need.id, "")
    assert [need.profile for need in room.settle().pass_time(1).status().needs] == [other]
    with pytest.raises(InputError, match="dealt with already"):
        room.commands.answer(need.id, "")


def test_a_device_in_use_by_another_process_is_waited_for(room_with):
    room = room_with({"rag": QUICK})
    with holding(room.service.config.state_dir, "printer", "rag"):
        room.commands.start("rag", "calibrate")
        assert step(room) == "queued" and not room.presses["rag"].sheets
    assert step(room) == "drying"


def test_a_printer_that_feeds_itself_asks_before_another_paper(room_with):
    room = room_with({"rag": QUICK | {"printer": "p"}, "pearl": QUICK | {"printer": "p", "paper_name": "Pearl 310"}})
    room.presses["p"].feeds_itself = True
    printed = len(calibrated(room).presses["p"].sheets)
    room.commands.start("pearl", "calibrate")
    (need,) = room.settle().status().needs
    assert need.text == "load Pearl 310 paper in p" and len(room.presses["p"].sheets) == printed
    room.commands.answer(need.id, "")
    calibrated(room, "pearl")


def test_pause_outlasts_a_restart_and_resume_keeps_the_sheet(room_with):
    room = room_with({"rag": QUICK})
    room.commands.start("rag", "calibrate")
    room.settle().commands.pause("rag")
    room.restart(after=DAY)
    assert step(room.pass_time(DAY)) == "paused" and len(room.presses["rag"].sheets) == 1
    room.commands.resume("rag")
    room.pass_time(DAY)
    assert room.supervisor.last_ended["rag"].result["sheets"] == len(room.presses["rag"].sheets)
    assert room.profile().curves


def test_a_cancelled_run_is_not_continued(room_with):
    room = room_with({"rag": QUICK})
    room.commands.start("rag", "calibrate")
    cancelled = room.settle().commands.cancel("rag").run
    assert not room.pass_time(DAY).profile().jobs and not room.status().needs
    assert [(run.id == cancelled, run.status) for run in calibrated(room).profile().runs] == [
        (False, "released"),
        (True, "cancelled"),
    ]
    with pytest.raises(InputError, match="nothing under way"):
        room.commands.pause("rag")


def test_device_trouble_is_shown_and_tried_again(room_with):
    room = room_with({"rag": QUICK})

    def jam(sheet):
        raise DeviceError("The printer is jammed.")

    room.presses["rag"].before_printing = jam
    room.commands.start("rag", "calibrate")
    (need,) = room.settle().status().needs
    assert (need.kind, need.text) == ("trouble", "The printer is jammed.")
    room.presses["rag"].before_printing = lambda sheet: None
    room.commands.answer(need.id, "resume")
    assert room.pass_time(DAY).profile().curves


def test_an_upload_stands_in_for_the_instrument_once_the_sheet_is_dry(room_with):
    room = room_with({"rag": QUICK}, instruments={"rag": {"hands": True}})
    room.commands.start("rag", "calibrate")
    (printed,) = room.settle().presses["rag"].sheets.values()
    readings = parse_measurements(ti3(printed.spectra).encode(), "sheet.ti3")
    with pytest.raises(InputError, match="A wet sheet reads too dark"):
        room.commands.upload("rag", readings, "first")
    room.pass_time(HOUR).commands.upload("rag", readings, "first")
    assert step(room) == "drying" and len(room.presses["rag"].sheets) == 2
    with pytest.raises(InputError, match="is not of sheet"):
        room.pass_time(HOUR).commands.upload("rag", readings, "first")
    assert step(room) == "reading"


def test_checks_missed_while_down_run_once(room_with):
    room = calibrated(room_with({"rag": QUICK | {"drift_check": "0 9 * * *"}}))
    room.pass_time(6 * HOUR).restart(after=5 * DAY)
    room.pass_time(2 * HOUR).restart()
    assert check_hours(room.pass_time(DAY)) == [9, 5 * 24 + 12, 6 * 24 + 9]


def test_a_clock_set_back_does_not_double_a_check(room_with):
    room = calibrated(room_with({"rag": QUICK | {"drift_check": "0 9 * * *"}}))
    room.pass_time(5 * HOUR).restart(after=-3 * HOUR)
    assert check_hours(room.pass_time(30 * HOUR)) == [9, 33]


def test_an_interval_counts_from_the_release_and_keeps_its_rhythm(room_with):
    room = calibrated(room_with({"rag": QUICK | {"drift_check": "2d"}}))
    released = (room.profile().curves[0].since - MONDAY) / HOUR
    room.restart(after=3 * DAY)
    assert check_hours(room.pass_time(2 * DAY)) == [78, released + 96]


def test_quiet_hours_hold_back_the_service_but_not_a_person(room_with):
    room = calibrated(room_with({"rag": QUICK | {"drift_check": "0 23 * * *"}}, {"quiet_hours": "22:00-07:00"}))
    assert step(room.pass_time(20 * HOUR)) == "quiet"
    assert check_hours(room.pass_time(22 * HOUR)) == [31]
    room.commands.start("rag", "check")
    assert check_hours(room.pass_time(12 * HOUR)) == [31, 48]


def test_the_daily_budget_is_kept_through_a_restart(room_with):
    room = calibrated(room_with({"rag": QUICK | {"drift_check": "0 8-20/2 * * *"}}, {"daily_sheets": 2}))
    room.pass_time(7 * HOUR).restart()
    assert step(room) == "budget"
    assert check_hours(room.pass_time(DAY)) == [8, 10, 24, 32]


def test_a_bad_configuration_leaves_the_old_one_in_force(room_with, tmp_path):
    room = calibrated(room_with({"rag": QUICK | {"drift_check": "0 9 * * *"}}))
    write_room(tmp_path, {"rag": QUICK | {"drift_chek": "0 7 * * *"}})
    with pytest.raises(InputError, match="Did you mean 'drift_check'"):
        room.service.reload()
    assert check_hours(room.pass_time(6 * HOUR)) == [9]
    write_room(tmp_path, {"rag": QUICK | {"drift_check": "0 14 * * *"}})
    room.service.reload()
    assert check_hours(room.pass_time(DAY)) == [9, 14]


def test_a_job_ends_when_its_profile_is_taken_away(room_with, tmp_path):
    room = room_with({"rag": QUICK})
    job = room.commands.start("rag", "calibrate")
    write_room(tmp_path, {"other": QUICK | {"printer": "rag"}})
    room.settle().service.reload()
    assert "no longer in the configuration" in room.supervisor.store.job(job.id).result["message"]
