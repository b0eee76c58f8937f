"""What is released or announced rests on a sheet that still counts, and on the approval that was asked for."""

import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from inkd.durations import DAY, HOUR
from inkd.errors import DeviceError, InputError
from inkd.runs.journal.store import Journal
from inkd.service.store import Job
from support.outcomes import answers_to, blamed, found
from support.studio import open_studio
from support.trials import run_virtual, write_config

pytestmark = pytest.mark.slow

TIGHT = {"max_sheets": 3, "tolerance": {"lightness": 0.01}}
USUAL = {"tolerance": {"lightness": 1.0}}


class Death(BaseException):
    pass


def unannounced(studio, kind):
    """Killed between its end and its verdict."""
    with mock.patch("inkd.cli.support.foreground.summary_of", side_effect=Death), pytest.raises(Death):
        studio.run(kind)
    return studio.last_sheet


def test_a_recent_proof_is_released_when_the_tolerance_is_loosened(studio, method):
    assert studio.edit(method=method, **TIGHT).run("calibrate")["status"] == "failed"
    proof = studio.last_sheet
    result = studio.wait(13 * DAY).edit(**USUAL).run("calibrate")
    assert (result["status"], result["sheet"]) == ("released", proof) and "read_late" in found(result)


def test_an_old_proof_is_not_but_its_run_is_built_on(studio, method):
    stopped = studio.edit(method=method, **TIGHT).run("calibrate")
    result = studio.wait(200 * DAY).drift(-8).edit(**USUAL).run("calibrate")
    assert result["status"] == "released" and not result["sheet"].startswith(stopped["run"])
    assert "200 days have passed" in result["log"] and "each ink alone" not in result["log"]
    assert studio.run("check")["status"] == "in_tolerance"


def test_a_probe_that_waited_for_weeks_is_still_read(studio, method):
    studio.edit(instrument="files", method=method).serve().commands.start("rag", "calibrate")
    studio.wait(30 * DAY).stop()
    result = studio.run("calibrate")
    assert result["status"] == "released" and result["log"].count("each ink alone") == 1


def test_a_sheet_is_as_old_as_the_first_try_to_print_it(studio):
    studio.calibrated()
    with mock.patch.object(Journal, "mark_printed", side_effect=Death), pytest.raises(Death):
        studio.run("check")
    studio.wait(90 * DAY).room.clog = {"C": 0.4}
    assert studio.run("check")["cause"] == "dead_channel"


def test_a_check_that_waited_unread_for_months_is_printed_anew(studio):
    studio.calibrated(instrument="files").serve().commands.start("rag", "check")
    studio.wait(90 * DAY).stop()
    studio.room.clog = {"C": 0.4}
    assert studio.run("check")["cause"] == "dead_channel"


@pytest.mark.parametrize(("later", "is_repeated"), [(0.9 * HOUR, True), (1.1 * HOUR, False), (90 * DAY, False)])
def test_an_untold_check_is_told_only_while_it_is_news(studio, later, is_repeated):
    sheet = unannounced(studio.calibrated(), "check")
    assert (studio.wait(later).run("check")["sheet"] == sheet) is is_repeated


def test_an_untold_check_is_not_told_under_other_goals(studio):
    sheet = unannounced(studio.calibrated().drift(-8), "check")
    assert studio.edit(tolerance={"lightness": 9}).run("check")["sheet"] != sheet


@pytest.mark.integration
def test_a_closed_pipe_neither_hides_the_exit_status_nor_keeps_the_verdict_for_later(tmp_path):
    run_virtual(tmp_path)
    config = write_config(tmp_path, printer={"drift": {"M": -12, "C": 9, "LC": -8}})
    unread, pipe = os.pipe()
    os.close(unread)
    command = [sys.executable, "-m", "inkd", "check", "rag", "--config", config]
    done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, text=True)
    assert subprocess.run([*command, "--json", "--config", "nowhere"], stdout=pipe, stderr=pipe).returncode == 2
    os.close(pipe)
    assert done.returncode == 1 and "Error" not in done.stderr
    clogged = run_virtual(tmp_path, "check", printer={"faults": [{"kind": "dead_channel", "channels": ["M"]}]})
    assert clogged.outcome.cause == "dead_channel"


def test_an_untold_release_is_told_unless_it_has_been_rolled_back(studio):
    proof = unannounced(studio.calibrated(), "calibrate")
    assert studio.wait(DAY).run("calibrate")["sheet"] == proof
    unannounced(studio, "calibrate")
    assert studio.command("rollback", "rag")[0] == 0
    result = studio.run("calibrate")
    assert result["quad"] == result["in_force"] and studio.versions() == [4, 2, 3, 2, 1]


def test_a_curve_whose_installing_was_cut_short_is_installed_by_the_next_run(studio):
    with mock.patch.object(studio.room, "install", side_effect=DeviceError("No queue.")):
        assert studio.run("calibrate")["status"] == "failed"
    assert studio.wait(30 * DAY).run("check")["status"] == "in_tolerance"
    assert (studio.room.installed.counts == studio.room.sheets[studio.last_sheet].quad.counts).all()
    studio.room.installed = None
    assert studio.run("check")["status"] == "in_tolerance" and not studio.room.installed


def test_an_approval_left_for_months_proves_again_and_finds_the_clog(studio):
    studio.awaiting_approval()
    studio.wait(120 * DAY).room.clog = {"C": 0.5}
    (need,) = studio.service.status().needs
    assert "too old" in need.text and need.choices[0].label == "Print a new proof"
    assert not studio.service.commands.approve("rag").approved
    assert studio.wait(DAY).versions() == [1] and blamed(studio.service.profile()) == ["C"]


def test_an_approval_does_not_carry_over_to_a_new_proof(studio):
    first = studio.awaiting_approval()
    studio.service.commands.approve("rag")
    studio.service.commands.pause("rag")
    studio.wait(30 * DAY).service.commands.resume("rag")
    (need,) = studio.wait(DAY).service.status().needs
    assert need.kind == "approval" and need.text != first.text and studio.versions() == [1]
    studio.service.commands.answer(need.id, "approve")
    assert studio.wait(1).versions() == [2, 1]


@pytest.mark.parametrize("keys", [{"tone": -2}, {"tolerance": {"lightness": 3}}], ids=str)
def test_an_approval_is_of_the_curve_and_goals_that_were_shown(studio, keys):
    studio.awaiting_approval()
    studio.service.commands.approve("rag")
    studio.stop()
    (need,) = studio.edit(**keys).serve().pass_time(DAY).status().needs
    assert need.kind == "approval" and studio.versions() == [1]


def test_starting_the_job_again_does_not_release_its_curve(studio):
    need = studio.awaiting_approval()
    studio.service.commands.start("rag", "calibrate")
    assert studio.serve().status().needs == [need] and studio.versions() == [1]


def test_nor_does_the_command_but_approving_needs_no_service(tmp_path, inkd):
    with open_studio(tmp_path, inkd, with_reports=True) as studio:
        studio.awaiting_approval()
        studio.stop()
        printed = len(studio.room.sheets)
        status, _, errors = studio.command("calibrate", "rag")
        assert status == 3 and "`inkd approve rag`" in errors and studio.versions() == [1]
        assert "awaits your approval" in Path(errors.rpartition("Report: ")[2].split()[0]).read_text(encoding="utf-8")
        status, out, _ = studio.command("approve")
        assert status == 0 and "Released" in out and len(studio.room.sheets) == printed
        assert "nothing to approve" in studio.command("approve")[2]
        assert studio.service is None and not studio.serve().profile().jobs


def test_a_lapsed_run_still_needs_approval_when_the_command_takes_it_over(studio):
    studio.awaiting_approval()
    studio.stop()
    assert "approve" in answers_to(studio.wait(30 * DAY).run("calibrate")) and studio.versions() == [1]


def test_a_persons_own_calibration_needs_no_approval(studio):
    studio.awaiting_approval()
    studio.stop()
    assert studio.run("calibrate", "--fresh")["status"] == "released"
    assert studio.run("calibrate")["status"] == "released"


@pytest.mark.parametrize("by", ["service", "command"])
def test_taking_over_the_services_run_keeps_its_stricter_limits(studio, by):
    """A loss of 13% passes for drift where a person vouches for the printer."""

    def clog_the_proofs(sheet, operator, print_sheet=studio.room.print_sheet):
        studio.room.clog = {"C": 0.87} if sheet.kind != "check" else {}
        print_sheet(sheet, operator)

    studio.calibrated(on_drift="recalibrate").drift(8).room.print_sheet = clog_the_proofs
    studio.serve().pass_time(7 * DAY + 1.5 * HOUR)
    assert [(job.kind, job.automatic) for job in studio.service.profile().jobs] == [("calibrate", True)]
    if by == "service":
        studio.service.commands.start("rag", "calibrate")
        assert blamed(studio.wait(DAY).service.profile()) == ["C"]
    else:
        studio.stop()
        assert studio.run("calibrate")["cause"] == "dead_channel"
    assert studio.versions() == [1]


def test_a_worker_does_not_release_by_a_configuration_that_has_been_replaced(studio):
    studio.calibrated(on_drift="recalibrate").drift(-8).serve().pass_time(7 * DAY + 1.5 * HOUR)
    studio.clock.true += HOUR
    studio.service.service.tick(0)
    assert studio.service.supervisor.workers
    (need,) = studio.edit(release="approval").service.settle().status().needs
    assert need.kind == "approval" and studio.versions() == [1]


@pytest.mark.parametrize("keys", [{"total_ink": 100}, {"instrument": "spare"}], ids=str)
def test_the_service_does_not_start_from_nothing_by_itself(studio, keys):
    studio.calibrated(on_drift="recalibrate").drift(-8).serve().pass_time(7 * DAY + 1.5 * HOUR)
    studio.edit(**keys).wait(DAY)
    assert studio.versions() == [1] and "does not start from nothing" in studio.service.status().needs[0].text


@pytest.mark.parametrize(("drift", "later", "versions"), [(-8, DAY, [2, 1]), (-8, 20 * DAY, [1]), (0, DAY, [1])])
def test_a_queued_recalibration_needs_a_check_that_still_calls_for_it(studio, drift, later, versions):
    studio.calibrated(drift_check="90d").drift(drift).wait(30 * DAY).run("check")
    studio.wait(later).serve().supervisor.save(Job("rag", "calibrate", automatic=True))
    assert studio.wait(DAY).versions() == versions and not studio.service.profile().jobs
    assert ("no longer counts" in studio.service.log()) == (versions == [1])
    assert not any("could not be made" in need.text for need in studio.service.status().needs)


def test_a_rollback_goes_to_the_curve_that_was_replaced(studio):
    def roll_back(*version):
        status, _, errors = studio.command("rollback", "rag", *version)
        return errors if status else studio.versions()[0]

    studio.calibrated().calibrated()
    assert roll_back() == 1
    studio.calibrated()
    assert roll_back() == 1 and "no version before 1" in roll_back()
    assert (roll_back(2), roll_back(3), roll_back(), roll_back()) == (2, 3, 2, 1)


def test_a_rollback_ends_the_recalibration_that_builds_on_the_rejected_curve(studio):
    studio.calibrated().awaiting_approval()
    studio.stop()
    assert "is cancelled" in studio.command("rollback", "rag")[2]
    service = studio.serve()
    assert not service.profile().jobs and studio.versions() == [1, 2, 1]
    with pytest.raises(InputError):
        service.commands.approve("rag")
    studio.stop()
    assert "starts from released curve v1" in studio.run("calibrate")["log"]


def test_a_stopped_recalibration_is_not_continued_after_a_rollback(studio):
    stopped = studio.calibrated().calibrated().edit(**TIGHT).run("calibrate")
    studio.command("rollback", "rag")
    result = studio.edit(**USUAL).run("calibrate")
    assert result["run"] != stopped["run"] and "starts from released curve v1" in result["log"]


def test_a_run_from_nothing_outlives_a_rollback(studio):
    studio.calibrated().calibrated().serve().commands.start("rag", "calibrate", fresh=True)
    studio.service.settle()
    studio.stop()
    run = studio.last_sheet[:4]
    studio.command("rollback", "rag")
    assert studio.run("calibrate")["run"] == run


def test_sheets_of_two_instruments_are_not_fitted_together(studio):
    stopped = studio.edit(**TIGHT).run("calibrate")
    result = studio.edit(instrument="spare", **USUAL).run("calibrate")
    assert result["run"] != stopped["run"] and "instrument has changed from munki" in result["log"]
    assert "starts from nothing" in result["log"]
    assert "from nothing: the instrument has changed" in studio.edit(instrument="munki").run("calibrate")["log"]


def test_an_unread_probe_can_be_read_with_the_new_instrument(studio):
    studio.serve().commands.start("rag", "calibrate")
    run = studio.service.settle().profile().jobs[0].run
    assert studio.edit(instrument="spare").wait(DAY).service.profile().evidence.sheet.startswith(run)
