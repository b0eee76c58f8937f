"""A tone curve is the scanner's, for every paper that it reads."""

from unittest import mock

import pytest

from inkd.cli.support import foreground
from inkd.durations import DAY
from support.outcomes import answers_to, found
from support.printers.true_room import Paper

pytestmark = pytest.mark.slow


@pytest.fixture
def studio(studio):
    return studio.edit(check_instrument="flatbed", reread_wait="0s")


def readers_of_the_proof(studio):
    with studio.journal() as journal:
        proof = journal.in_force("rag").basis[-1]
    return {reading.instrument for reading in studio.room.readings.values() if reading.sheet == proof}


@pytest.mark.parametrize("factor", [0.9, 0.93, 1.06])
def test_the_service_does_not_replace_a_good_curve_on_the_word_of_a_changed_scanner(studio, factor):
    studio.calibrated(drift_check="7d", on_drift="recalibrate", on_clog="clean").room.gamma *= factor
    with mock.patch.object(studio.room, "maintain") as cleaning:
        studio.serve()
        studio.wait(8 * DAY)
    assert studio.service.profile().checks[0].state != "steady" and not cleaning.called
    assert studio.true_error() < 0.7 and "munki" in readers_of_the_proof(studio)


def test_scans_that_nothing_confirms_do_not_make_the_printer_an_unsteady_one(studio):
    gamma = studio.calibrated().room.gamma
    for factor in (0.95, 1.04, 0.95):
        studio.room.gamma = factor * gamma
        result = studio.wait(DAY).run("check")
    assert "instrument_suspect" in found(result) and "proof_withdrawn" not in found(result)


def test_a_clog_that_a_scan_finds_names_the_scanner_too_until_the_kept_proof_clears_it(studio):
    studio.calibrated(drift_check="7d", on_clog="clean").room.clog = {"C": 0.7}
    studio.serve()
    (need,) = studio.wait(8 * DAY).service.status().needs
    assert {"starved", "instrument_suspect"} <= found(studio.service.profile()).keys() and studio.room.clog
    assert need.choices[0].answer == "rescan" and "flatbed" in need.text
    studio.service.commands.answer(need.id, "rescan")
    (need,) = studio.service.settle().status().needs
    assert need.choices[0].answer == "clean" and "flatbed" not in need.text


def test_the_kept_proof_scanned_with_the_check_lets_one_scan_prove_the_correction(studio):
    studio.calibrated().drift(-7).room.scans_the_kept_proof = True
    assert "instrument_suspect" not in found(studio.run("check"))
    assert studio.run("calibrate")["sheets"] == 1 and readers_of_the_proof(studio) == {"flatbed"}
    assert studio.true_error() < 1


def test_a_change_that_one_profile_finds_holds_for_all(studio):
    studio.calibrated().with_papers("baryta").room.gamma *= 1.1
    assert "instrument_suspect" in found(studio.run("check", name="baryta"))
    assert found(studio.run("rescan"))["compared"] == {"has_changed": True}
    assert studio.healths() == {"rag": "steady", "baryta": "unknown"}
    assert found(studio.run("rescan", name="baryta"))["compared"] == {"has_changed": True}
    assert "steady" in found(studio.run("check", name="baryta"))


def test_a_scan_that_nothing_confirms_cannot_condemn_another_paper(studio):
    studio.calibrated().with_papers("baryta").run("check")
    studio.room.drift = {"C": 14}
    studio.run("check")
    assert studio.healths()["baryta"] == "unknown"
    studio.run("rescan")
    assert studio.healths()["baryta"] == "drifted"


@pytest.mark.parametrize("percent", [20, 30])
def test_more_black_is_not_taken_for_automatic_contrast(studio, percent):
    studio.calibrated(black_point=27).room.drift = {"K": percent}
    studio.room.scans_the_kept_proof = True
    check = studio.run("check")
    assert (check["status"], check["cause"]) == ("failed", "scan") and "calibrate" in answers_to(check)
    assert "black" not in check
    release, proof = studio.run("calibrate"), studio.room.sheets[studio.last_sheet]
    true_black = proof.physics.lab(proof.quad.amounts * proof.flow)[-1, 0]
    assert release["black"] == pytest.approx(true_black, abs=0.4) and true_black == pytest.approx(27, abs=1)


def test_a_proof_whose_contrast_had_to_be_undone_proves_nothing(studio):
    studio.calibrated().drift(-7).room.scans_the_kept_proof = True
    studio.run("check")
    studio.room.scans_the_kept_proof, studio.room.gamma = False, 0.85 * studio.room.gamma
    run = studio.run("calibrate")["run"]
    with studio.journal() as journal:
        assert journal.sheet(f"{run}-1").measured().fault.kind == "scan"
    assert "munki" in readers_of_the_proof(studio) and studio.true_error() < 1


def test_a_rescan_that_is_killed_gives_the_same_verdict_when_it_is_repeated(studio):
    studio.calibrated().room.gamma *= 1.1
    with mock.patch.object(foreground, "print_verdict", side_effect=KeyboardInterrupt):
        assert studio.run("rescan")["exit_status"] == 130
    assert found(studio.run("rescan"))["compared"] == {"has_changed": True}
    assert found(studio.run("rescan"))["compared"] == {"has_changed": False}


def test_new_settings_that_are_told_of_cost_no_sheet(studio):
    studio.calibrated().run("check")
    studio.room.gamma *= 1.1
    assert "inkd rescan rag" in studio.command("note", "rag", "scanner")[1] and studio.healths() == {"rag": "steady"}
    assert "steady" in found(studio.run("check"))


def test_a_white_that_the_scanner_may_have_hidden_is_left_to_the_spectrophotometer(studio):
    studio.calibrated().drift(-8).room.scans_the_kept_proof = True
    studio.room.boxes["rag"] = Paper(bluer=1.6)
    assert studio.run("check")["drift"]["state"] == "drifted"
    assert studio.run("calibrate")["cause"] == "paper" and studio.versions() == [1]


def test_a_kept_proof_is_dry_although_the_clock_has_gone_back(studio):
    studio.calibrated().clock.reboot()
    studio.clock.error = -365 * DAY
    assert found(studio.run("rescan")) == {"compared": {"has_changed": False}}
    assert "saved before it was dry" not in studio.run("rescan")["message"]
