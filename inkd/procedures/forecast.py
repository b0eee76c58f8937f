"""The best curve that the sheets so far allow, and what it should print."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from inkd.arrays import FloatArray
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.curves.shift import source_positions
from inkd.curves.targets import TONE_JUDGED_UP_TO, tone_aim
from inkd.curves.toner import toner_curve
from inkd.models.surface import Correction, Observations
from inkd.procedures.design import Design
from inkd.procedures.records import History, MeasuredSheet, Plan

# Standard deviations, in mid-tone L*, of how the printer may move from one sheet to the next...
_CREEP = 0.2
# ...and between two runs, or when it has been seen to change.
_DRIFT = 2.5
# a* and b* vary less from print to print than L* does.
_UNSTEADINESS = (1.0, 0.3, 0.5)
# How far past the most toner yet printed the next curve may go.
_TONER_VENTURE = 1.6
# The b* error accepted to save a full bracket of toner where toner does next to nothing.
_TONER_PRICE = 0.3


@dataclass(frozen=True, eq=False)
class Curve:
    """A quad, with each row's position along the design's blend."""

    quad: Quad
    position: FloatArray

    @classmethod
    def of(cls, plan: Plan) -> "Curve":
        assert plan.position is not None
        return cls(plan.quad, plan.position)


def wedges_of(design: Design, history: History) -> list[MeasuredSheet]:
    """The trusted sheets that were printed along this design's blend."""
    key = (design.separation, design.black_point)
    return [s for s in history.trusted() if (d := s.plan.design) and (d.separation, d.black_point) == key]


class Forecast:
    def __init__(self, design: Design, history: History) -> None:
        self.design = design
        self._corrections: list[Correction] = []
        self._highest_level = 1.0
        if wedges := wedges_of(design, history):
            self._learn(wedges)

    def _learn(self, wedges: list[MeasuredSheet]) -> None:
        moves = [
            _DRIFT if after.run != before.run or after.plan.kind == "survey" else _CREEP
            for before, after in pairwise(wedges)
        ]
        columns = []
        for index, wedge in enumerate(wedges):
            steps, places = wedge.steps, wedge.plan.position
            assert places is not None
            on_path = ~np.isnan(places[steps.rows])
            rows = steps.rows[on_path]
            position, toner = places[rows], self.design.toner_in(wedge.plan.quad)[rows]
            columns.append(
                (
                    position,
                    self._level(position, toner),
                    steps.lab[on_path] - self.design.guess_along(position, toner),
                    steps.noise**2 / steps.repeats[on_path, None] + 0.03**2,
                    np.full(len(rows), index),
                    np.full(len(rows), sum(move**2 for move in moves[index:]), dtype=np.float64),
                )
            )
        position, level, miss, variance, sheet, staleness = map(np.concatenate, zip(*columns, strict=True))
        self._highest_level = max(float(level.max()), 1.0)
        self._corrections = [
            Correction(Observations(position, level, miss[:, axis], variance[:, axis], sheet, staleness), scale)
            for axis, scale in enumerate(_UNSTEADINESS)
        ]

    def _level(self, position: FloatArray, toner: FloatArray) -> FloatArray:
        return toner / np.interp(position, BLACKNESS, self.design.bracket)

    def _predict(self, position: FloatArray, toner: FloatArray, axis: int) -> FloatArray:
        values = self.design.guess_along(position, toner)[:, axis]
        if self._corrections:
            values += self._corrections[axis](position, self._level(position, toner))
        return values

    def lab(self, curve: Curve) -> FloatArray:
        return self.lab_along(curve.position, self.design.toner_in(curve.quad))

    def lab_along(self, position: FloatArray, toner: FloatArray) -> FloatArray:
        return np.stack([self._predict(position, toner, axis) for axis in range(3)], axis=1)

    def doubt(self, curve: Curve) -> FloatArray:
        """Standard deviation of L* and of b* on the next print of `curve`, (256, 2)."""
        if not self._corrections:
            return np.full((ROWS, 2), 3.0)
        level = self._level(curve.position, self.design.toner_in(curve.quad))
        return np.stack([self._corrections[axis].doubt(curve.position, level) for axis in (0, 2)], axis=1)

    def best_curve(self, profile: Profile) -> Curve:
        """Toner first, then the K-shift of greys and toner together."""
        toner = self._neutralize(profile) if self.design.toner else np.zeros(ROWS)
        position = source_positions(self._predict(BLACKNESS, toner, 0))
        amounts = self.design.amounts(position, np.interp(position, BLACKNESS, toner))
        return Curve(Quad.from_amounts(self.design.channels, amounts, self.design.total_ink), position)

    def _neutralize(self, profile: Profile) -> FloatArray:
        design = self.design
        ceiling = np.minimum(design.toner_room, _TONER_VENTURE * self._highest_level * design.bracket)
        sampled = np.unique(np.concatenate([np.arange(12), np.arange(0, ROWS, 5)]))
        places = BLACKNESS[sampled]
        trials = np.outer(np.maximum(ceiling[sampled], 1e-6), np.linspace(0.0, 1.0, 17))
        b = self._predict(np.repeat(places, trials.shape[1]), trials.ravel(), 2).reshape(trials.shape)
        fine = np.linspace(0.0, 1.0, 321)
        between = np.array([np.interp(fine, np.linspace(0.0, 1.0, 17), pick) for pick in np.eye(17)])
        slope = np.abs(np.gradient(b, axis=1) / trials[:, 1:2]) @ between
        trials, b = trials @ between, b @ between
        price = (_TONER_PRICE * trials / design.bracket[sampled, None]) ** 2

        # Toner darkens, which moves each position to another blackness, and the aim goes by blackness.
        toner = np.zeros(ROWS)
        for _ in range(5):
            lightness = self._predict(places, toner[sampled], 0)
            blackness = np.clip((lightness[0] - lightness) / (lightness[0] - lightness[-1]), 0.0, 1.0)
            aim = tone_aim(blackness, float(b[0, 0]), profile.aim_b)
            best = np.arange(len(places)), np.argmin((b - aim[:, None]) ** 2 + price, axis=1)
            judged = np.interp(blackness, [TONE_JUDGED_UP_TO + 0.01, TONE_JUDGED_UP_TO + 0.05], [1.0, 0.05])
            weights = np.maximum(slope[best], 0.1 * np.median(slope[best])) * judged
            toner = toner_curve(places, trials[best], weights, ceiling)
        return toner
