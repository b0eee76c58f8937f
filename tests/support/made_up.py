"""A finished calibration, from which histories are made up."""

from dataclasses import replace

import numpy as np

from inkd.config import Tolerance
from inkd.curves.quad import BLACKNESS
from inkd.durations import DAY
from inkd.procedures.classic import method as classic
from inkd.procedures.classic.prediction import Forecast
from inkd.procedures.design.curve import Curve
from inkd.procedures.drift import assessment as drift
from inkd.procedures.drift.check_sheet import plan_check
from inkd.procedures.records import History, Inspection, MeasuredSheet
from inkd.procedures.twin import method as twinned
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.verdicts.tolerance import judge
from inkd_drivers.virtual.physics import Physics
from support.printers.true_room import SMALL_INKS
from support.trials import run_virtual


class Calibration:
    def __init__(self, folder, method, **keys):
        result = run_virtual(folder, method=method, inks=SMALL_INKS, printer={"model": "860", "noise": 0.3}, **keys)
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


WEEK = 7 * DAY


def assessed(made, flows, weeks=1.0, past=(), white=0.0, **changes):
    """One check, `weeks` after the release."""
    profile, history = replace(made.profile, **changes), History((), made.sheets)
    history = replace(history, known_drift=drift.known_drift(past, 0.0))
    flow = np.array([flows.get(channel, 1.0) for channel in profile.channels])
    sheet = made.printed(plan_check(profile, history), "check", flow)
    sheet.inspection.lab[:, 2] += white
    return drift.assess(profile, replace(history, sheets=(sheet,)), past, weeks * WEEK, 0.0)
