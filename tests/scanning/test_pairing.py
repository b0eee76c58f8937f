"""A scanner paired with a spectrophotometer, and a scanner alone."""

import copy
import json
import logging
import shutil

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.durations import HOUR
from inkd.errors import DeviceError, InputError
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.procedures.verdicts.tolerance import judge_sheet
from inkd.runs.recall import latest_sheets
from inkd.service.store import Job
from inkd.sheets.by_hand import step_wedge
from support.outcomes import answers_to, assert_released_well, blamed, found
from support.pages.bench import Bench
from support.printers.darkroom import wait_for
from support.printers.scanned import SRGB, ScannedPress, save_scan
from support.printers.true_room import SMALL_INKS
from support.served import Served
from support.trials import run_foreign, run_virtual, write_config
from support.workroom import Workroom

pytestmark = pytest.mark.slow
KEYS = {"inks": SMALL_INKS, "printer": {"model": "860"}, "reread_wait": "0s"}
PAIRED = KEYS | {"second": {"driver": "scanner"}}


@pytest.fixture(scope="module")
def paired(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paired")
    return folder, run_foreign(folder, lambda profile: ScannedPress(profile, seed=3, noise=0.4), **PAIRED)


@pytest.fixture
def room(paired, tmp_path, caplog):
    caplog.set_level(logging.INFO, logger="inkd")
    shutil.copytree(paired[0], tmp_path, dirs_exist_ok=True)
    shared_parts = {id(part): part for part in (paired[1].press.flow, paired[1].press.spoil)}
    press = copy.deepcopy(paired[1].press, shared_parts)
    press.inbox, press.read_by_hand = tmp_path / "scans", []
    press.proof = paired[1].history.sheets[-1].id
    press.run = lambda kind="check", **more: run_foreign(tmp_path, lambda _: press, kind, **PAIRED | more)
    return press


def test_only_the_proof_is_read_by_both(paired):
    result = paired[1]
    assert_released_well(result, sheets=2)
    assert [sheet.layout.is_marked for sheet in result.press.prints.values()] == [False, True]


def test_a_check_is_one_scan_of_all_levels_but_its_bars_and_reads_as_the_spectrophotometer_would(room):
    result = room.run()
    sheet = result.history.sheets[0]
    assert result.outcome.status == "in_tolerance" and not room.read_by_hand
    assert len(sheet.steps.rows) == 256 - len(SMALL_INKS) and "coarse_scan" in found(result)
    assert np.abs(sheet.inspection.lab - room.printed_lab(sheet.id))[sheet.in_steps].max() < 0.6
    assert found(result)["paired_reading"] == {"proof": room.proof}


def test_small_drift_is_found_and_corrected_with_no_spectrophotometer(room):
    room.drift(K=-8, C=-8, M=-8)
    assert room.run().outcome.status == "drifted"
    room.scan(room.proof)
    assert_released_well(room.run("calibrate"), sheets=2)
    assert room.run().outcome.status == "in_tolerance" and not room.read_by_hand


def test_a_large_change_asks_for_the_spectrophotometer_and_is_paired_anew(room, caplog):
    room.drift(K=-10, C=-10, M=-10, Y=-10)
    room.run()
    room.scan(room.proof)
    again = room.run("calibrate")
    assert_released_well(again)
    assert "too far for a scan" in caplog.text and again.outcome.sheet in room.read_by_hand
    assert found(room.run())["paired_reading"] == {"proof": again.outcome.sheet}


def test_a_clog_and_another_paper_are_told_apart(room):
    room.drift(C=-35)
    assert blamed(room.run()) == ["C"]
    room.drift()
    room.other_paper = (1.0, -0.08)
    assert "paper" in found(room.run())


def s_curve(values):
    return values - 0.035 * np.sin(2 * np.pi * values)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (s_curve, "automatic contrast, which cannot be undone"),
        (lambda values: values[..., 1], "the scan is grey"),
        (lambda values: 1.3 * values, "whites are clipped"),
        (lambda values: values[:1000], "outside the scan"),
    ],
)
def test_a_bad_scan_gives_no_verdict(room, spoil, words):
    room.spoil = spoil
    outcome = room.run().outcome
    assert (outcome.status, outcome.cause, outcome.exit_status) == ("failed", "scan", 3) and words in outcome.message


def test_automatic_levels_are_undone_and_said(room):
    room.spoil = lambda values: (
        0.02 + 0.95 * (values - np.quantile(values, 0.005)) / np.ptp(np.quantile(values, [0.005, 0.999]))
    )
    outcome = room.run().outcome
    assert outcome.status == "in_tolerance" and "had been stretched" in outcome.message


def test_a_scanner_whose_gamma_has_changed_a_little_is_a_suspect(room):
    room.flatbed.gamma *= 1.06
    assert "instrument_suspect" in found(room.run())


@pytest.mark.parametrize("has_changed", [False, True])
def test_the_kept_proof_tells_a_changed_scanner_from_a_changed_printer(room, inkd, tmp_path, has_changed):
    if has_changed:
        room.flatbed.gamma *= 1.12
    else:
        room.drift(K=-8, C=-8, M=-8)
    assert "rescan" in answers_to(room.run())
    room.scan(room.proof)
    status, out, _ = inkd("rescan", "rag", "--json", "--config", tmp_path / "inkd.toml")
    assert status == 0 and found(json.loads(out))["compared"] == {"has_changed": has_changed}
    after = room.run().outcome
    assert (after.status, "rescan" in answers_to(after)) == (
        ("in_tolerance", False) if has_changed else ("drifted", True)
    )


def until(service, condition):
    wait_for(lambda: service.service.tick(0.05) or condition())


@pytest.mark.parametrize("change", ["printer", "scanner", "scanner, after a good check"])
def test_the_service_waits_for_the_kept_proof_and_believes_no_changed_scanner(room, tmp_path, change):
    if change == "printer":
        room.drift(K=-8, C=-8, M=-8)
    room.flatbed.gamma *= 1.12 if change == "scanner" else 1.0
    room.run()
    room.flatbed.gamma *= 1.12 if "good check" in change else 1.0
    with Workroom(tmp_path / "inkd.toml", room.clock) as service:
        before = service.profile().health
        assert before != "unknown" and (before == "steady") == ("good check" in change)
        service.commands.start("rag", "rescan")
        until(service, lambda: any(f"scan sheet {room.proof}" in need.text for need in service.status().needs))
        assert not service.profile().finding
        room.scan(room.proof)
        until(service, lambda: not service.profile().jobs)
        profile, needs = service.profile(), service.status().needs
        predicts_from = latest_sheets(service.supervisor.journal, service.service.config.profile("rag"))[-1]
    assert (predicts_from.id == room.proof) == (change != "printer")
    if change == "printer":
        assert "is the printer's" in profile.finding.message and profile.health == before
    else:
        assert "second has changed" in profile.finding.message and "second has changed" in profile.message
        assert profile.health == "unknown" and needs[0].choices[0].label == "Check now"
        room.run()
        with Workroom(tmp_path / "inkd.toml", room.clock) as service:
            assert service.profile().health == "steady"


def test_the_service_does_not_recalibrate_on_the_word_of_a_changed_scanner(room, tmp_path):
    room.drift(K=-8, C=-8, M=-8)
    room.run(), room.run()
    room.flatbed.gamma *= 1.12
    room.scan(room.proof)
    with Workroom(tmp_path / "inkd.toml", room.clock) as service:
        assert service.profile().health == "drifted"
        service.commands.start("rag", "rescan")
        (job,) = service.supervisor.save(Job("rag", "calibrate", automatic=True))
        until(service, lambda: job.id not in service.supervisor.jobs or service.supervisor.jobs[job.id].run)
        assert "The check that called for it no longer counts" in service.log()


def test_the_service_does_not_call_a_scanner_paired_before_it_has_read_the_proof(room, tmp_path):
    (tmp_path / "state/journal.sqlite").unlink()
    shutil.rmtree(tmp_path / "scans")
    with Workroom(tmp_path / "inkd.toml", room.clock) as service:
        service.commands.start("rag", "rescan")
        until(service, lambda: not service.profile().jobs or f"scan sheet {room.proof}" in service.log())
        assert not service.profile().finding
        room.scan(room.proof)
        until(service, lambda: not service.profile().jobs)
        assert "had not been paired, and is now" in service.profile().finding.message


def test_a_proof_that_is_scanned_again_is_picked_up_by_the_next_check(room, caplog):
    room.flatbed.gamma *= 1.12
    room.scan(room.proof)
    assert {"steady", "instrument_changed"} <= found(room.run()).keys() and "second has changed" in caplog.text


def test_a_lost_pairing_is_made_again_from_the_kept_proof(room, tmp_path):
    (tmp_path / "state/journal.sqlite").unlink()
    assert room.run().outcome.status == "in_tolerance"


def test_a_proof_whose_scan_is_bad_holds_the_release_until_a_good_one_comes(tmp_path):
    def make(profile):
        made.append(ScannedPress(profile, seed=3, noise=0.4))
        made[0].spoil = lambda values: 2.5 * values
        return made[0]

    made = []
    with pytest.raises(DeviceError, match="whites are clipped"):
        run_foreign(tmp_path, make, **PAIRED)
    made[0].spoil = lambda values: values
    made[0].scan(list(made[0].prints)[-1])
    assert_released_well(run_foreign(tmp_path, lambda _: made[0], **PAIRED), sheets=2)


def test_a_scanner_that_burns_out_the_paper_judges_what_it_sees_and_says_what_it_does_not(tmp_path):
    def burning(profile):
        press = ScannedPress(profile, seed=3, noise=0.4)
        press.spoil = lambda values: np.minimum(1.25 * values, 1) - 0.02
        return press

    first = run_foreign(tmp_path, burning, **PAIRED)
    assert_released_well(first, sheets=2)
    press = first.press
    for drift, status in ((0, "in_tolerance"), (-8, "drifted")):
        press.drift(K=drift, C=drift, M=drift)
        result = run_foreign(tmp_path, lambda _: press, "check", **PAIRED)
        sheet, unseen = result.history.sheets[0], found(result)["burnt_out"]["unseen_levels"]
        assert result.outcome.status == status and 10 < unseen == sheet.steps.rows[1] < 50
        assert np.abs(sheet.inspection.lab - press.printed_lab(sheet.id))[sheet.in_steps, 0].max() < 0.8
    press.scan(first.outcome.sheet)
    again = run_foreign(tmp_path, lambda _: press, **PAIRED)
    assert_released_well(again)
    assert again.outcome.sheet in press.read_by_hand and "instrument_changed" not in found(again)


def test_a_curve_from_before_the_scanner_cannot_be_checked_by_it(tmp_path):
    run_virtual(tmp_path, **KEYS)
    with pytest.raises(InputError, match="cannot be paired") as refusal:
        run_virtual(tmp_path, "check", **PAIRED)
    assert [action.answer for action in refusal.value.actions] == ["calibrate"]


def test_any_second_instrument_can_be_paired(tmp_path):
    keys = KEYS | {"second": {"driver": "virtual", "layout": "i1"}}
    run_virtual(tmp_path, **keys)
    result = run_virtual(tmp_path, "check", **keys)
    assert (result.outcome.status, result.outcome.patches) == (
        "in_tolerance",
        42,
    ) and "read with second" in result.outcome.message


def test_the_service_checks_by_scanner_with_nobody_there(tmp_path):
    path = write_config(tmp_path, **KEYS, second={"driver": "virtual", "scanner": True}, drift_check="6h")
    with Workroom(path, load_config(path).printer("p").open().clock) as room:
        room.commands.start("rag", "calibrate")
        profile = room.pass_time(10 * HOUR).profile()
        assert "(578 patches)" in room.log() and not room.status().needs
    assert profile.checks and profile.check_instrument == "second"


def profiled(profile):
    press = ScannedPress(profile, seed=3, noise=0.4)
    press.profile, press.flatbed.gamma, press.flatbed.contrast = SRGB, 1.0, 0.0
    press.flatbed.white_balance = 1.0
    press.spoil = lambda light: np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    return press


def test_a_whole_calibration_by_scanner_says_how_far_it_can_be_trusted(tmp_path):
    result = run_foreign(tmp_path, profiled, **KEYS, instrument={"driver": "scanner"})
    assert result.outcome.status == "released" and result.outcome.sheets == 2 and not result.press.read_by_hand
    assert result.truth().lightness < 1 and "scanner_alone" in found(result)
    assert judge_sheet(result.profile, result.history.sheets[-1]).blackness.size == 256


def test_a_scan_with_nothing_to_go_by_is_refused(tmp_path):
    outcome = run_foreign(tmp_path, ScannedPress, **KEYS, instrument={"driver": "scanner"}).outcome
    assert outcome.cause == "scan" and "no ICC profile and no reference" in outcome.message


@pytest.mark.parametrize("layout", ["spot", "scanner"])
def test_linearize_and_the_page_take_the_scan_of_a_wedge(paired, inkd, tmp_path, layout):
    press, quad = profiled(paired[1].profile), paired[1].quad
    bent = type(quad).from_amounts(
        quad.channels, quad.amounts[np.rint(255 * np.linspace(0, 1, 256) ** 1.3).astype(int)], 2
    )
    (tmp_path / "old.quad").write_text(format_quad(bent))
    sheet, by_row = step_wedge("wedge", 21, layout, "A4", mirror=False).sheet, press.ink.spectra(bent.amounts)
    scan = press.spoil(press.flatbed.scan(sheet, by_row, by_row[sheet.rows], 1))
    arguments = ("linearize", tmp_path / "old.quad", tmp_path / "scan.png", "-o", tmp_path / "new.quad")
    save_scan(tmp_path / "scan.png", scan)
    status, _, errors = inkd(*arguments)
    assert status == 2 and "--reference" in errors
    save_scan(tmp_path / "scan.png", scan, profile=SRGB)
    status, _, errors = inkd(*arguments)
    lightness = press.lab(read_quad(tmp_path / "new.quad").amounts)[:, 0]
    assert status == 0 and "may be 6 L* off" in errors
    assert np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max() < 0.8
    with Workroom(write_config(tmp_path), SystemClock(), speed=None) as room:
        bench = Bench(room)
        found = bench("correct", curve=bench.upload(arguments[1]), readings=bench.upload(arguments[2]))
    assert found["quad"] == (tmp_path / "new.quad").read_text() and "may be 6 L* off" in str(found["notes"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"check_instrument": "i"}, "own instrument"),
        ({"check_instrument": "flatbed"}, "no instrument 'flatbed'"),
        ({"second": {"driver": "scanner", "layout": "i1"}}, "is for scanners"),
        ({"second": {"driver": "scanner", "feeder": True}}, "Name its `device`"),
        ({"second": {"driver": "scanner"}, "check_sheet": "shared"}, "fills its sheet"),
        ({"second": {"driver": "folder"}, "instrument": {"driver": "scanner"}}, "Swap them"),
        ({"instrument": {"driver": "densitometer", "port": "x"}}, "does not give"),
    ],
    ids=str,
)
def test_what_cannot_work_is_refused_in_the_configuration(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        load_config(write_config(tmp_path, **keys))


@pytest.mark.integration
def test_rescan_hands_over_to_a_running_service(room, inkd, tmp_path):
    path = write_config(tmp_path, drying="0s", service={"listen": "127.0.0.1:0"}, **PAIRED)
    room.flatbed.gamma *= 1.12
    room.scan(room.proof)
    with Served(path) as served:
        status, out, log = inkd("rescan", "rag", "--json", "--config", path)
        assert served.status()["profiles"][0]["finding"]["kind"] == "rescan"
    assert status == 0 and "The service at" in log and found(json.loads(out))["compared"]["has_changed"]
