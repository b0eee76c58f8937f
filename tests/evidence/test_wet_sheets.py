"""No reading from before a sheet is dry is used, whatever the clocks say."""

import os
import time

import pytest

from inkd.config import load_config
from inkd.devices import ReadRequest
from inkd.durations import DAY, HOUR, MINUTE
from inkd.errors import InputError
from inkd.formats.readings.measurements import parse_measurements
from rig.one_sheet import known_sheet
from support.printers.darkroom import ti3
from support.stand_ins import Person
from support.trials import write_config


@pytest.fixture
def drying(studio):
    """The service, with a probe just printed."""
    studio.edit(instrument="files").serve().commands.start("rag", "calibrate")
    studio.service.settle()
    return studio


def save(studio):
    return studio.room.save(studio.last_sheet, studio.inbox)


def step(studio):
    return studio.service.settle().profile().jobs[0].step


def is_taken(studio):
    """The next sheet is printed once the probe has been used."""
    studio.service.settle()
    return len(studio.room.sheets) == 2


@pytest.mark.parametrize("saver_error", [0, HOUR, -DAY])
def test_a_file_seen_while_the_sheet_dries_is_set_aside_and_asked_for_again(drying, saver_error):
    drying.wait(2 * MINUTE).room.saver_error = saver_error
    save(drying)
    (need,) = drying.service.settle().status().needs
    assert "must be read again" in need.text and len(list(drying.inbox.glob("refused/*"))) == 1
    assert step(drying.wait(2 * HOUR)) == "readings"
    save(drying)
    assert is_taken(drying) and "reprint" not in drying.service.log()


@pytest.mark.parametrize(
    ("share_error", "saver_error", "words"),
    [
        (0, 0, "saved 58 minutes before it was dry"),
        (HOUR, 0, "saved 58 minutes before it was dry"),
        (-DAY, 0, "saved 58 minutes before it was dry"),
        (0, DAY, "may have been saved before it was dry"),
        (0, -DAY, "may have been saved before it was dry"),
    ],
)
def test_a_wet_file_that_nobody_saw_come_is_known_by_its_date(drying, share_error, saver_error, words):
    drying.wait(2 * MINUTE).stop()
    drying.room.share_error, drying.room.saver_error = share_error, saver_error
    other_export = drying.room.save(drying.last_sheet, drying.inbox)
    status = other_export.stat()
    os.utime(other_export.rename(other_export.with_suffix(".txt")), (status.st_atime, status.st_mtime))
    save(drying)
    assert words in drying.wait(3 * HOUR).serve().log()
    assert step(drying.wait(5 * HOUR)) == "readings" and len(list(drying.inbox.glob("refused/*"))) == 2
    save(drying)
    assert is_taken(drying)


@pytest.mark.parametrize(
    ("share_error", "saver_error"), [(-20 * MINUTE, 0), (-3 * HOUR, 0), (HOUR, 0), (0, -3 * HOUR), (0, 365 * DAY)]
)
def test_a_dry_reading_on_a_share_with_a_wrong_clock_is_taken(drying, share_error, saver_error):
    drying.wait(HOUR + MINUTE).room.share_error = share_error
    drying.room.saver_error = saver_error
    save(drying)
    assert is_taken(drying) and "read again" not in drying.service.log()


def test_a_dry_file_saved_while_inkd_was_off_is_taken(drying):
    drying.stop()
    drying.room.share_error = -3 * HOUR
    save(drying.wait(HOUR + MINUTE))
    drying.wait(DAY).serve()
    assert is_taken(drying)


def test_a_wet_reading_that_is_copied_in_later_is_refused_once(drying):
    drying.wait(HOUR + MINUTE).room.saver_error = -30 * MINUTE
    save(drying)
    assert not is_taken(drying) and "29 minutes before it was dry" in drying.service.log()
    save(drying.wait(MINUTE))
    assert is_taken(drying)


def test_a_reading_a_minute_early_will_do(drying):
    save(drying.wait(59 * MINUTE))
    assert is_taken(drying.wait(2 * MINUTE))


def test_the_command_looks_into_the_inbox_while_it_waits(studio):
    def print_and_read_at_once(sheet, operator, print_sheet=studio.room.print_sheet):
        print_sheet(sheet, operator)
        studio.room.save(sheet.id, studio.inbox)

    studio.room.print_sheet, studio.room.saver_error = print_and_read_at_once, HOUR
    result = studio.edit(instrument="files").run("calibrate")
    assert result["status"] == "released" and result["log"].count("must be read again") == result["sheets"]
    with studio.journal() as journal:
        (reading,) = journal.sheet(result["sheet"]).readings
    assert (
        studio.room.readings[reading.readings.source].read_at >= studio.room.sheets[result["sheet"]].printed_at + HOUR
    )


@pytest.mark.parametrize("is_watched", [True, False])
@pytest.mark.parametrize("error", [HOUR, 365 * DAY, -HOUR, -365 * DAY])
def test_setting_the_clock_neither_shortens_nor_lengthens_drying(studio, error, is_watched):
    studio.serve().commands.start("rag", "calibrate")
    studio.wait(10 * MINUTE)
    if not is_watched:
        studio.stop()
    studio.clock.error = error
    (studio.service or studio.serve()).pass_time(49 * MINUTE)
    assert not studio.room.readings
    studio.wait(2 * MINUTE)
    assert len(studio.room.readings) == 1 and len(studio.room.sheets) == 2


def test_the_command_too_waits_out_a_step_of_the_clock(studio):
    def set_it_once():
        studio.clock.error, studio.clock.before_passing = HOUR, lambda: None

    studio.clock.before_passing = set_it_once
    assert studio.run("calibrate")["status"] == "released"
    assert all(r.read_at >= studio.room.sheets[r.sheet].printed_at + HOUR for r in studio.room.readings.values())


def test_an_upload_is_refused_though_the_clock_has_jumped_past_the_deadline(drying):
    readings = parse_measurements(save(drying).read_bytes(), "sheet.ti3")
    drying.service.commands.pause("rag")
    drying.clock.error = DAY
    with pytest.raises(InputError, match="is to be read in 1h"):
        drying.service.commands.upload("rag", readings, "wet")


def test_a_longer_drying_time_holds_for_what_was_printed_and_read_before(studio):
    stopped = studio.edit(drying="0s", max_sheets=2, tolerance={"lightness": 0.01}).run("calibrate")
    result = studio.edit(drying="1h", max_sheets=8, tolerance={"lightness": 1}).run("calibrate")
    assert "was read before it had dried for 1h" in result["log"] and result["run"] != stopped["run"]
    assert result["status"] == "released" and "starts from nothing" in result["log"]


def test_the_folder_driver_dates_a_file_by_its_own_disk(tmp_path):
    path = write_config(tmp_path, driver="folder")
    profile, sheet = known_sheet(path, 2)
    (inbox := tmp_path / "inbox").mkdir()
    (file := inbox / f"{sheet.id}.ti3").write_text(ti3([[0.5] * 36] * len(sheet.rows)))
    os.utime(file, (time.time() - HOUR,) * 2)
    readings = load_config(path).profile(profile.name).instrument.open().read_sheet(ReadRequest(sheet), Person())
    assert readings.saved_ago == pytest.approx(HOUR, abs=60) and list(inbox.iterdir()) == [file]
