"""Each guard on a release and on a call of drift, on a history made up so that it alone decides."""

from dataclasses import replace

import numpy as np
import pytest

from inkd.config import Tolerance
from inkd.curves.quad import BLACKNESS
from inkd.durations import DAY
from inkd.procedures.classic import method as classic
from inkd.procedures.classic.prediction import Forecast
from inkd.procedures.design.curve import Curve
from inkd.procedures.drift import assessment as drift
from inkd.procedures.drift.check_sheet import plan_check
from inkd.procedures.drift.forecast import Outlook
from inkd.procedures.faults.inspection import inspect
from inkd.procedures.records import History, Inspection, MeasuredSheet, Print, Release
from inkd.procedures.twin import method as twinned
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.verdicts.tolerance import judge, judge_sheet
from inkd.sheets.sheet import Readings, Sheet
from inkd_drivers.virtual.physics import Physics
from support.printers.true_room import SMALL_INKS
from support.trials import run_virtual

WEEK = 7 * DAY


class Calibration:
    def __init__(self, folder, method):
        result = run_virtual(folder, method=method, inks=SMALL_INKS, printer={"model": "860", "noise": 0.3})
        self.profile, self.sheets = result.profile, result.history.sheets
        self.proof, self.refine = self.sheets[-1], (classic if method == "classic" else twinned).refine
        self._physics = Physics(1, "matte", self.profile.channels, self.profile.inks)

    def printed(self, plan, name, flow=1.0):
        """A noise-free sheet."""
        lab = self._physics.lab(plan.quad.amounts[plan.rows] * flow)
        return MeasuredSheet(name, self.proof.run, plan, plan.rows, Inspection(lab))

    def with_one_lucky_proof(self):
        """A curve that prints too dark, and a last proof of it that happens to read as the right curve does."""
        quad = self.proof.plan.quad
        plan = replace(self.proof.plan, quad=type(quad).from_amounts(quad.channels, 1.06 * quad.amounts, 2.0))
        if self.profile.method == "classic":
            position = np.clip(self.proof.plan.position + 0.015 * np.sin(np.pi * BLACKNESS), 0, 1)
            toner = self.proof.plan.design.toner_in(quad)
            quad = type(quad).from_amounts(quad.channels, plan.design.amounts(position, toner), 2.0)
            plan = replace(plan, quad=quad, position=position)
        lucky = replace(self.printed(self.proof.plan, "lucky"), plan=plan)
        history = History((*self.sheets, self.printed(plan, "a"), self.printed(plan, "b"), lucky))
        if self.profile.method == "classic":
            lab = Forecast(plan.design, history).lab(Curve.of(plan))
        else:
            lab = twin_of(self.profile, history.trusted()).lab(plan.quad.amounts)
        return history, judge(self.profile, BLACKNESS, lab).worst_lightness

    def decide(self, history, tolerance, **changes):
        profile = replace(self.profile, tolerance=Tolerance(tolerance, 5.0), **changes)
        return type(self.refine(profile, history))


@pytest.fixture(scope="module")
def calibrations(tmp_path_factory):
    return {method: Calibration(tmp_path_factory.mktemp(method), method) for method in ("twin", "classic")}


@pytest.fixture
def twin(calibrations):
    return calibrations["twin"]


def test_one_lucky_proof_is_not_released_when_the_other_sheets_disagree(calibrations, method):
    made = calibrations[method]
    history, pooled = made.with_one_lucky_proof()
    assert judge_sheet(made.profile, history.sheets[-1]).worst_lightness < 0.7 * pooled
    on_the_last_sheet = {"max_sheets": len(history.sheets)}
    assert made.decide(history, 0.95 * pooled, **on_the_last_sheet) is not Release
    assert made.decide(history, 1.05 * pooled, **on_the_last_sheet) is Release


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


def assessed(made, flows, weeks=1.0, past=(), white=0.0, **changes):
    """One check, `weeks` after the release."""
    profile, history = replace(made.profile, **changes), History((), made.sheets)
    history = replace(history, known_drift=drift.known_drift(past, 0.0))
    flow = np.array([flows.get(channel, 1.0) for channel in profile.channels])
    sheet = made.printed(plan_check(profile, history), "check", flow)
    sheet.inspection.lab[:, 2] += white
    return drift.assess(profile, replace(history, sheets=(sheet,)), past, weeks * WEEK, 0.0)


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
        ([BETWEEN, BETWEEN], 1.0, ["again", "drifted"]),
        ([LEANS_OUT, SOUND], 1.0, ["again", "steady"]),
        ([LEANS_OUT] * 4, 1.0, ["again", "again", "again", "drifted"]),
        ([LEANS_SOUND] * 5, 1.0, ["again", "again", "again", "steady", "again"]),
        ([SOUND, SOUND], 1.07, ["again", "watch"]),
    ],
)
def test_what_is_made_of_the_chances_of_being_out_and_of_being_sound(twin, monkeypatch, chances, flow, states):
    assert states_for(twin, monkeypatch, chances, flow) == states
