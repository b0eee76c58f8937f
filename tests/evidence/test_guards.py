"""Each guard on a release and on a call of drift, on a history made up so that it alone decides."""

from dataclasses import replace

import numpy as np
import pytest

from inkd.config import Tolerance
from inkd.curves.recipe import Recipe
from inkd.durations import HOUR
from inkd.procedures.calibrate import calibrate, method_of
from inkd.procedures.design.curve import Curve
from inkd.procedures.drift import assessment as drift
from inkd.procedures.drift.check_sheet import plan_check
from inkd.procedures.drift.forecast import Outlook
from inkd.procedures.faults.inspection import inspect
from inkd.procedures.records import Fault, History, Print, Release, Stop
from inkd.procedures.twin import method as twinned
from inkd.procedures.twin import steadiness
from inkd.procedures.verdicts.tolerance import judge_sheet
from inkd.runs.dating import dated
from inkd.runs.journal.entries import Reading, SheetRecord
from inkd.sheets.sheet import Readings, Sheet
from support.made_up import WEEK, Calibration, assessed
from support.printers.true_room import SMALL_INKS


@pytest.fixture
def taken_for_steady(monkeypatch):
    """A made-up lucky proof also shows an unsteady printer, whose own guard would hide the one under test."""
    monkeypatch.setattr(steadiness, "_TIMES_TYPICAL", np.inf)


@pytest.mark.usefixtures("taken_for_steady")
def test_one_lucky_proof_is_not_released_when_the_other_sheets_disagree(calibrations, method):
    made = calibrations[method]
    history, pooled = made.with_one_lucky_proof()
    assert judge_sheet(made.profile, history.sheets[-1]).worst_lightness < 0.7 * pooled
    on_the_last_sheet = {"max_sheets": len(history.sheets)}
    assert made.decide(history, 0.95 * pooled, **on_the_last_sheet) is not Release
    assert made.decide(history, 1.05 * pooled, **on_the_last_sheet) is Release


@pytest.mark.usefixtures("taken_for_steady")
def test_a_close_call_is_proved_again_while_a_better_curve_is_known(twin):
    history, pooled = twin.with_one_lucky_proof()
    assert twin.decide(history, pooled / 0.85) is Print
    assert twin.decide(history, pooled / 0.75) is Release


def test_a_proof_that_misses_is_not_released_though_the_other_sheets_pass(calibrations, method):
    made = calibrations[method]
    last = made.printed(made.proof.plan, "last")
    last.inspection.lab[last.rows == last.rows[len(last.rows) // 3], 0] += 1.3
    history = History((*made.sheets, made.printed(made.proof.plan, "a"), last))
    worst = judge_sheet(made.profile, last).worst_lightness
    assert made.decide(history, 0.98 * worst, max_sheets=len(history.sheets)) is Print
    assert made.decide(history, 1.02 * worst, max_sheets=len(history.sheets)) is Release


def test_a_curve_from_before_the_drift_is_not_handed_back_if_it_only_just_passes(calibrations, method):
    made = calibrations[method]
    blind = replace(made.printed(made.proof.plan, "blind", 1.03), run="next")
    history, worst = History((blind,), made.sheets), judge_sheet(made.profile, blind).worst_lightness
    assert made.decide(history, worst / 0.77) is Print
    assert made.decide(history, worst / 0.77, max_sheets=1) is Release


def test_the_released_curves_old_proof_is_no_proof_of_a_new_run(calibrations, method):
    made = calibrations[method]
    assert made.decide(History((), made.sheets), 9.0) is Print


def inspected(made, kind, spoil):
    history = History((), made.sheets)
    plan = plan_check(made.profile, history) if kind == "check" else made.proof.plan
    rows = made.profile.layout.arrange(plan.rows, seed=1)
    lab = made.printed(replace(plan, rows=rows), "x").inspection.lab
    row = next(row for row in np.unique(rows) if row > 100 and (rows == row).sum() == 2)
    lab[rows == row, 0] += spoil
    sheet = Sheet("7F3K-1", kind, "rag", plan.quad, rows, plan.expected, made.profile.stock)
    return inspect(made.profile, history, plan, sheet, Readings(lab))


@pytest.mark.parametrize("kind", ["proof", "check"])
@pytest.mark.parametrize("spoil", [(0.2, 2.9), (3.0, 5.5), (5.0, -9.0), (np.nan, np.nan)], ids=str)
def test_the_prediction_does_not_settle_a_step_of_a_verdict(twin, kind, spoil):
    fault = inspected(twin, kind, spoil).fault
    assert fault.is_in_the_reading and "either may be right" in fault.finding


@pytest.mark.parametrize("spoil", [(0.0, 9.0), (np.nan, 0.0)], ids=str)
def test_but_a_plain_misread_or_a_gap_costs_nothing(twin, spoil):
    found = inspected(twin, "proof", spoil)
    assert not found.fault and np.isnan(found.lab[:, 0]).sum() == 1


def test_a_small_loss_is_a_clog_if_it_is_sudden_and_drift_if_it_is_slow(twin):
    assert (assessed(twin, {"C": 0.87}).state, assessed(twin, {"C": 0.87}).channels) == ("starved", ("C",))
    assert assessed(twin, {"C": 0.87}, weeks=20).state == "drifted"
    assert assessed(twin, {"C": 0.78}, weeks=40).state == "starved"


def test_a_fault_does_not_turn_into_drift_by_being_left_alone(twin):
    first = assessed(twin, {"C": 0.87})
    assert assessed(twin, {"C": 0.87}, weeks=20, past=[first]).state == "starved"


def test_a_channel_that_starves_slowly_is_named_in_the_end(twin):
    past = []
    for week, flow in enumerate(np.arange(0.95, 0.55, -0.05), start=1):
        past.append(assessed(twin, {"C": flow}, weeks=4 * week, past=past))
    starved = next(check for check in past if check.state == "starved")
    assert past[3].state == "drifted" and "first measured" in starved.message


def test_another_white_and_a_jump_are_not_drift(twin):
    everything = dict.fromkeys(SMALL_INKS, 1.22)
    assert assessed(twin, {}, white=1.6).state == "paper" and assessed(twin, {}, white=1.0).state != "paper"
    assert assessed(twin, everything).state == "sudden" and assessed(twin, everything, weeks=50).state == "drifted"


def test_a_curve_that_misses_new_aims_has_drifted_though_nothing_has_moved(twin):
    assert assessed(twin, {}).state == "steady" and assessed(twin, {}, tone=-3.0).state == "drifted"


def states_for(twin, monkeypatch, chances, flow):
    past = []
    for out, sound in chances:
        outlook = Outlook(np.ones(3), np.ones(3), out, np.inf, sound)
        monkeypatch.setattr(drift, "look_ahead", lambda *_, outlook=outlook: outlook)
        past.append(assessed(twin, dict.fromkeys(SMALL_INKS, flow), past=past))
    return ["again" if check.is_close else check.state for check in past]


SOUND, OUT, BETWEEN, LEANS_OUT, LEANS_SOUND = (0.0, 0.9), (0.9, 0.01), (0.2, 0.04), (0.3, 0.2), (0.2, 0.3)


@pytest.mark.parametrize(
    ("chances", "flow", "states"),
    [
        ([SOUND], 1.0, ["steady"]),
        ([(0.03, 0.0)], 1.0, ["steady"]),
        ([OUT], 1.0, ["drifted"]),
        ([BETWEEN, (0.03, 0.0)], 1.0, ["again", "steady"]),
        ([BETWEEN, BETWEEN], 1.0, ["again", "drifted"]),
        ([LEANS_OUT, SOUND], 1.0, ["again", "steady"]),
        ([LEANS_OUT] * 4, 1.0, ["again", "again", "again", "drifted"]),
        ([LEANS_SOUND] * 5, 1.0, ["again", "again", "again", "watch", "again"]),
        ([SOUND], 1.07, ["watch"]),
        ([SOUND, (0.08, 0.5)], 1.07, ["watch", "again"]),
        ([(0.08, 0.5)] * 3, 1.0, ["watch", "again", "watch"]),
        ([(0.08, 0.5), (0.08, 0.05)], 1.0, ["watch", "drifted"]),
    ],
)
def test_what_is_made_of_the_chances_of_being_out_and_of_being_sound(twin, monkeypatch, chances, flow, states):
    assert states_for(twin, monkeypatch, chances, flow) == states


@pytest.mark.usefixtures("taken_for_steady")
def test_a_close_call_is_released_if_no_better_curve_is_known(twin, monkeypatch):
    history, pooled = twin.with_one_lucky_proof()
    monkeypatch.setattr(twinned, "solve", lambda *_: Curve.of(history.sheets[-1].plan))
    assert twin.decide(history, pooled / 0.85) is Release


def test_only_a_proof_of_this_run_is_released(calibrations, method):
    made = calibrations[method]
    assert made.decide(History(made.sheets[:-1]), 50.0) is Print
    spoiled = spoiled_by("paper", made.proof)
    assert made.decide(History((spoiled,), made.sheets), 50.0) is Print


def spoiled_by(kind, sheet):
    return replace(sheet, inspection=replace(sheet.inspection, fault=Fault(kind, "spoiled", "Mend it.", ("C",))))


def test_the_last_sheet_allowed_may_still_release(twin):
    assert isinstance(calibrate(replace(twin.profile, max_sheets=len(twin.sheets)), History(twin.sheets)), Release)


def test_a_fault_is_reprinted_once_and_then_stops_the_run_with_its_best_curve(twin):
    clogged = spoiled_by("dead_channel", twin.proof)
    once, twice = History((twin.sheets[0], clogged)), History((twin.sheets[0], clogged, clogged))
    assert isinstance(calibrate(twin.profile, once), Print)
    stop = calibrate(twin.profile, twice)
    assert (stop.cause, stop.resumable) == ("dead_channel", True) and stop.best is not None
    assert calibrate(replace(twin.profile, max_sheets=2), once).cause == "dead_channel"
    assert calibrate(twin.profile, History((clogged, clogged), twin.sheets)).best is None


def test_proofs_that_keep_missing_stop_the_run_before_its_sheets_are_used_up(calibrations, method):
    made = calibrations[method]
    proofs = [made.printed(made.proof.plan, f"proof {n}", flow) for n, flow in enumerate((1.1, 0.9, 1.1))]
    profile, history = replace(made.profile, tolerance=Tolerance(0.5, 5.0)), History((*made.sheets[:-1], *proofs))
    assert calibrate(profile, history).cause == "unsteady"
    shifted = History((*history.sheets[:-1], spoiled_by("shifted", proofs[-1])))
    assert calibrate(profile, shifted).cause == "unsteady"
    at_the_end = replace(profile, tolerance=Tolerance(1.3, 5.0), max_sheets=len(history.sheets))
    assert calibrate(at_the_end, history).cause == calibrate(at_the_end, shifted).cause == "unsteady"


@pytest.mark.parametrize("change", [{"black_point": 25.0}, {"recipe": Recipe(power=2.0)}, {"tone": -3.0}], ids=str)
def test_a_printed_path_is_kept_only_while_its_aims_are(calibrations, method, change):
    made = calibrations[method]
    way, history = method_of(made.profile), History(made.sheets)
    assert way.current_design(made.profile, history).blend is made.proof.plan.design.blend
    is_kept = way.current_design(replace(made.profile, **change), history).key == made.proof.plan.design.key
    assert is_kept == (method == "classic" and "tone" in change)


def test_a_checks_own_fault_decides_its_state(twin):
    history = History((), twin.sheets)
    sheet = twin.printed(plan_check(twin.profile, history), "check")
    for kind, state in (("dead_channel", "starved"), ("paper", "paper"), ("misreads", "unread")):
        found = drift.assess(twin.profile, replace(history, sheets=(spoiled_by(kind, sheet),)), [], WEEK, 0.0)
        assert found.state == state


def test_one_ink_is_not_blamed_while_the_others_have_moved_nearly_as_far(twin):
    assert assessed(twin, {"C": 0.87, "K": 1.12}).state != "starved"


@pytest.mark.parametrize(("trend", "is_said_to_be_uncertain"), [(0.6, True), (1.2, False)])
def test_a_trend_within_tolerance_is_not_given_as_the_reason_to_correct(
    twin, monkeypatch, trend, is_said_to_be_uncertain
):
    monkeypatch.setattr(drift, "look_ahead", lambda *_: Outlook(np.array([trend, 0, 0]), np.ones(3), 0.7, np.inf))
    check = assessed(twin, {})
    assert check.state == "drifted" and ("uncertain" in check.message) == is_said_to_be_uncertain


def test_a_trend_says_when_it_will_leave_the_tolerance(twin, monkeypatch):
    for weeks, lost_at in ((3.0, 4 * WEEK), (30.0, None)):
        outlook = Outlook(np.ones(3), np.ones(3), 0.0, weeks, 0.9)
        monkeypatch.setattr(drift, "look_ahead", lambda *_, outlook=outlook: outlook)
        assert assessed(twin, {}).lost_at == lost_at


def test_a_second_file_is_dry_on_sight_only_if_the_sheet_was_seen_dry_and_unread(twin):
    """Otherwise it may be another export of the wet reading."""
    wet = Readings(twin.proof.inspection.lab, taken_at=600.0)
    record = SheetRecord("7F3K", twin.proof.plan, None, 0.0, HOUR, False, (Reading(wet, HOUR, None),))
    assert dated(wet, record, twin.profile, 2 * HOUR).taken_at == 600
    assert dated(wet, replace(record, was_awaited=True), twin.profile, 2 * HOUR).taken_at == 2 * HOUR


def test_the_reserve_is_asked_only_of_a_first_curve_and_then_spent(twin):
    standard = {"black_point": float(twin.proof.steps.lab[-1, 0]) + 0.5, "reserve": 0.7}
    assert twin.decide(History(twin.sheets[:1]), 1.0, **standard) is Stop
    assert twin.decide(History((), twin.sheets[:1]), 1.0, **standard) is Stop
    assert twin.decide(History((), twin.sheets), 1.0, **standard) is Print


def test_the_classic_method_prints_new_ramps_only_when_black_is_lost(tmp_path):
    made = Calibration(tmp_path, "classic", black_point=24)
    for flow, kind in ((1.0, "proof"), (0.8, "separation")):
        proof = replace(made.printed(made.proof.plan, "proof", flow), run="next")
        proof.inspection.lab[proof.rows == 130, 0] += 2
        assert made.refine(made.profile, History((proof,), made.sheets)).plan.kind == kind
