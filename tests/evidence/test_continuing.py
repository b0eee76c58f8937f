"""Which run a command goes on with, and whose it then is."""

from unittest import mock

import pytest

from inkd.durations import DAY, HOUR
from inkd.runs.engine import open_engine
from inkd.runs.journal.approvals import AwaitsApprovalError
from inkd.service.workers.messages import Order
from inkd.service.workers.worker import _run_for
from support.outcomes import answers_to

TIGHT = {"max_sheets": 2, "tolerance": {"lightness": 0.01}}


def opened(studio, kind="calibrate", *, unattended=False, **how):
    with open_engine(studio.state, studio.profile) as engine:
        engine.supervision.unattended = unattended
        return engine.open_run(kind, **how)


def ended_untold(studio, kind="calibrate"):
    with open_engine(studio.state, studio.profile) as engine:
        return engine.run(kind)


@pytest.mark.parametrize("how", [{"fresh": True}, {"anew": True}], ids=str)
def test_asking_for_a_new_run_neither_repeats_a_verdict_nor_continues(studio, how):
    released = ended_untold(studio)
    assert opened(studio).id == released.id
    second = opened(studio, **how)
    assert len({released.id, second.id, opened(studio, **how).id}) == 3


def test_an_untold_release_is_still_told_after_the_tolerance_is_loosened(studio):
    released = ended_untold(studio)
    assert opened(studio.edit(tolerance={"lightness": 2})).id == released.id


def test_a_fresh_job_that_was_killed_before_it_learned_of_its_run_goes_on_with_that(studio):
    order = Order(str(studio.path), "", "calibrate", "rag", fresh=True)
    begun = opened(studio, fresh=True)
    with open_engine(studio.state, studio.profile) as engine:
        assert _run_for(order, engine).id == begun.id
    ordinary = opened(studio, anew=True)
    with open_engine(studio.state, studio.profile) as engine:
        assert _run_for(order, engine).id != ordinary.id


def test_a_cancelled_run_is_over_whatever_is_edited(studio):
    with open_engine(studio.state, studio.profile) as engine:
        cancelled = engine.cancel(engine.open_run("calibrate"))
    assert opened(studio).id != cancelled.id
    with open_engine(studio.state, studio.profile) as engine:
        engine.journal.mark_announced(cancelled := engine.cancel(engine.open_run("calibrate")))
    assert opened(studio.edit(max_sheets=5)).id != cancelled.id


def test_only_a_failed_calibration_is_reopened_and_only_by_new_goals(studio):
    stopped = studio.edit(**TIGHT).run("calibrate")["run"]
    assert studio.run("calibrate")["run"] != stopped
    released = studio.edit(max_sheets=8, tolerance={"lightness": 1}).run("calibrate")["run"]
    assert opened(studio.edit(max_sheets=7)).id != released
    studio.room.clog = {"C": 0.3}
    failed = studio.run("check")["run"]
    assert opened(studio.edit(max_sheets=6), "check").id != failed


def test_a_run_that_no_longer_counts_is_not_even_opened(studio):
    first = opened(studio)
    assert opened(studio.edit(total_ink=90)).id != first.id


def test_an_old_checks_successor_is_a_check_of_the_released_curve(studio):
    first = opened(studio.calibrated(), "check")
    result = studio.wait(20 * DAY).run("check")
    assert result["run"] != first.id and "starts from released curve v1" in result["log"]


def test_a_recalibration_with_no_sheet_yet_is_bound_to_the_proofs_instrument(studio):
    first = opened(studio.calibrated())
    assert not opened(studio.edit(instrument="spare")).earlier and first.earlier


def test_a_new_set_up_makes_the_services_run_the_persons_own(studio):
    assert opened(studio.calibrated(), unattended=True).unattended
    assert not opened(studio.edit(total_ink=90)).unattended


def test_a_persons_run_needs_approval_once_the_service_takes_it_on_by_itself(studio):
    run = opened(studio.calibrated(release="approval"))
    with open_engine(studio.state, studio.profile) as engine:
        engine.supervision.unattended = True
        with pytest.raises(AwaitsApprovalError):
            engine.run("calibrate")
    assert opened(studio).id == run.id and studio.versions() == [1]
    assert studio.edit(release="automatic").run("calibrate")["status"] == "released"


def test_a_sheet_from_before_the_clock_went_back_stays_undated_when_the_clock_catches_up(studio):
    studio.calibrated(drift_check=None).clock.reboot()
    studio.clock.error = -DAY
    assert studio.serve().profile().health == "unknown"
    assert studio.wait(2 * DAY).service.profile().health == "unknown"


def test_a_clog_on_another_paper_says_nothing_against_a_later_sheet(studio):
    studio.others = {"pearl": {"drift_check": None}}
    studio.calibrated().run("calibrate", name="pearl")
    studio.room.clog = {"C": 0.3}
    studio.run("check", name="pearl")
    studio.room.clog = {}
    studio.wait(HOUR).run("check")
    assert studio.serve().profile().health == "steady"


def test_a_rollback_leaves_an_ended_run_as_it_was(studio):
    studio.calibrated().calibrated()
    assert "cancelled" not in studio.command("rollback", "rag")[2]


def test_a_badly_printed_sheet_is_not_read_again(studio):
    studio.calibrated().room.clog = {"C": 0.3}
    before = len(studio.room.readings)
    assert studio.run("check")["cause"] == "dead_channel" and len(studio.room.readings) == before + 1


@pytest.mark.parametrize("later", [0, 100 * DAY])
@pytest.mark.slow
def test_the_services_stopped_run_needs_approval_however_late_a_person_goes_on(studio, later):
    def clog_the_proofs(sheet, operator, print_sheet=studio.room.print_sheet):
        studio.room.clog = {"C": 0.3} if sheet.kind != "check" else {}
        print_sheet(sheet, operator)

    studio.calibrated(on_drift="recalibrate", release="approval").drift(-8)
    with mock.patch.object(studio.room, "print_sheet", clog_the_proofs):
        studio.serve()
        studio.wait(8 * DAY).stop()
    with studio.journal() as journal:
        assert journal.latest_run("rag", "calibrate").outcome.resumable
    studio.wait(later).room.clog = {}
    assert "approve" in answers_to(studio.run("calibrate")) and studio.versions() == [1]
