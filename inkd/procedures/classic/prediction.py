"""The best curve that the sheets so far allow, and what it should print."""

from itertools import pairwise

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.curves.shift import source_positions
from inkd.curves.toner import toner_curve
from inkd.curves.tones import tone_aim
from inkd.models.grey.correction import Correction, Mixtures, Observations
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design, smooth_bracket
from inkd.procedures.design.toning import PRESSING, TONER_PRICE, is_judged, judged_weight
from inkd.procedures.records import History, MeasuredSheet

# Standard deviations, in mid-tone L*, of how the printer may move from one sheet to the next...
_CREEP = 0.2
# ...and between two runs, or when it has been seen to change.
_DRIFT = 2.5
# a* and b* vary less from print to print than L* does.
_UNSTEADINESS = (1.0, 0.3, 0.5)
# How far past the most toner yet printed the next curve may go.
_TONER_VENTURE = 1.6
# In Lab: added to every step's standard error; and the uncertainty of the first guess, before any wedge.
_LEAST_ERROR, _UNCERTAINTY_OF_THE_GUESS = 0.03, 3.0
# Shares of the tolerance by which the tone may fall short, past the toner yet printed and within it.
_SHORT_BEYOND, _SHORT_WITHIN = 0.5, 0.9
# Another survey needs room for this many times the toner yet printed.
_ROOM_WORTH_A_SURVEY = 1.3
# A wider bracket holds this many times what seems needed, and at most so many times the last. The toner is taken to
# move b* at least a little.
_BRACKET_MARGIN, _MOST_WIDENING, _LEAST_EFFECT = 1.8, 10.0, 0.05
# The toner is solved at each of the first rows, and then at every few.
_DENSE_ROWS, _ROW_STRIDE = 12, 5
# Toner levels that are predicted, and that are interpolated between those.
_LEVELS_PREDICTED, _LEVELS_TRIED = 17, 321
_LEAST_CEILING = 1e-6
# A place's weight grows by this factor in each round in which smoothness costs it more than this much b*.
_ROUNDS, _URGENCY_GROWTH, _LEAST_COST = 8, 1.8, 0.1
# No place weighs less than this share of the median.
_LEAST_WEIGHT = 0.1


def wedges_of(design: Design, history: History) -> list[MeasuredSheet]:
    """The trusted sheets that were printed along this design's blend."""
    return [sheet for sheet in history.trusted() if sheet.plan.design and sheet.plan.design.key == design.key]


class Forecast:
    def __init__(self, design: Design, history: History) -> None:
        self.design = design
        self._corrections: list[Correction] = []
        self._explored = design.bracket
        if wedges := wedges_of(design, history):
            surprises = [b.id for a, b in pairwise(history.sheets) if a.fault and a.fault.kind == "shifted"]
            self._learn(wedges, surprises)

    def _learn(self, wedges: list[MeasuredSheet], after_surprises: list[str]) -> None:
        moves = [
            _DRIFT
            if after.run != before.run or (after.plan.kind == "survey" and after.id in after_surprises)
            else _CREEP
            for before, after in pairwise(wedges)
        ]
        columns = []
        for index, wedge in enumerate(wedges):
            steps, places = wedge.steps, Curve.of(wedge.plan).position
            on_path = ~np.isnan(places[steps.rows])
            rows = steps.rows[on_path]
            columns.append(
                (
                    places[rows],
                    self.design.toner_in(wedge.plan.quad)[rows],
                    steps.lab[on_path],
                    steps.variance[on_path] + _LEAST_ERROR**2,
                    np.full(len(rows), index),
                    np.full(len(rows), sum(move**2 for move in moves[index:]), dtype=np.float64),
                )
            )
        position, toner, lab, variance, sheet, staleness = map(np.concatenate, zip(*columns, strict=True))
        for axis, scale in enumerate(_UNSTEADINESS):
            guess, mixtures = self._guess(position, toner, axis)
            seen = Observations(mixtures, lab[:, axis] - guess, variance[:, axis], sheet, staleness)
            self._corrections.append(Correction(seen, scale))
        self._explored = self.design.bracket * max(float(mixtures.level.max()), 1.0)

    def _guess(self, position: FloatArray, toner: FloatArray, axis: int) -> tuple[FloatArray, Mixtures]:
        toned, untoned = (self.design.guess_along(position, amount)[:, axis] for amount in (toner, 0 * toner))
        level = toner / np.interp(position, BLACKNESS, self.design.bracket)
        return toned, Mixtures(position, level, toned - untoned)

    def _predict(self, position: FloatArray, toner: FloatArray, axis: int) -> FloatArray:
        guess, mixtures = self._guess(position, toner, axis)
        return guess + self._corrections[axis](mixtures) if self._corrections else guess

    def lab(self, curve: Curve) -> FloatArray:
        return self.lab_along(curve.position, self.design.toner_in(curve.quad))

    def lab_along(self, position: FloatArray, toner: FloatArray) -> FloatArray:
        return np.stack([self._predict(position, toner, axis) for axis in range(3)], axis=1)

    def uncertainty(self, curve: Curve) -> FloatArray:
        """Standard deviation of L* on the next print of `curve`."""
        if not self._corrections:
            return np.full(ROWS, _UNCERTAINTY_OF_THE_GUESS)
        _, mixtures = self._guess(curve.position, self.design.toner_in(curve.quad), L_STAR)
        return self._corrections[L_STAR].uncertainty(mixtures)

    def best_curve(self, profile: Profile) -> Curve:
        """Toner first, then the K-shift of greys and toner together."""
        toner = self._neutralize(profile) if self.design.toner else np.zeros(ROWS)
        position = source_positions(self._predict(BLACKNESS, toner, L_STAR), profile.target, profile.recipe.smoothing)
        amounts = self.design.amounts(position, np.interp(position, BLACKNESS, toner))
        return Curve(Quad.from_amounts(self.design.channels, amounts, self.design.total_ink), position)

    def needs_more_toner(self, curve: Curve, tone_error: FloatArray, tolerance: float) -> bool:
        """Whether `curve` is short of toner where there is room for more than any sheet has shown."""
        if not self.design.toner or not self._corrections:
            return False
        explored, room = (np.interp(curve.position, BLACKNESS, top) for top in (self._explored, self.design.toner_room))
        shortfall = -self.design.toner_push * tone_error / tolerance
        # Half the tolerance is left for the noise of the proof.
        short = shortfall > np.where(self.design.toner_in(curve.quad) > explored, _SHORT_BEYOND, _SHORT_WITHIN)
        return bool(np.any(short & (room > _ROOM_WORTH_A_SURVEY * explored)))

    def wider_bracket(self, profile: Profile) -> FloatArray:
        """From the toner's effect across the present bracket, carried on in a straight line."""
        bracket = self.design.bracket
        untoned, toned = (self._predict(BLACKNESS, share * bracket, B_STAR) for share in (0.0, 1.0))
        wanted = tone_aim(BLACKNESS, float(untoned[0]), profile.aim_b) - untoned
        needed = np.abs(wanted) / np.maximum(np.abs(toned - untoned), _LEAST_EFFECT)
        wider = smooth_bracket(bracket * np.clip(_BRACKET_MARGIN * needed, 1.0, _MOST_WIDENING))
        return wider.clip(max=max(self.design.toner_room.max(), bracket.max()))

    def _neutralize(self, profile: Profile) -> FloatArray:
        design = self.design
        ceiling = np.minimum(design.toner_room, _TONER_VENTURE * self._explored)
        sampled = np.unique(np.concatenate([np.arange(_DENSE_ROWS), np.arange(0, ROWS, _ROW_STRIDE)]))
        places = BLACKNESS[sampled]
        coarse = np.linspace(0.0, 1.0, _LEVELS_PREDICTED)
        trials = np.outer(np.maximum(ceiling[sampled], _LEAST_CEILING), coarse)
        b = self._predict(np.repeat(places, len(coarse)), trials.ravel(), B_STAR).reshape(trials.shape)
        fine = np.linspace(0.0, 1.0, _LEVELS_TRIED)
        between = np.array([np.interp(fine, coarse, pick) for pick in np.eye(len(coarse))])
        slope = np.abs(np.gradient(b, axis=1) / trials[:, 1:2]) @ between
        trials, b = trials @ between, b @ between
        price = (TONER_PRICE * trials) ** 2

        # Toner darkens, which moves each position to another blackness, and the aim goes by blackness.
        toner = np.zeros(ROWS)
        urgency = np.ones(len(places))
        each_place = np.arange(len(places))
        for attempt in range(_ROUNDS):
            blackness = profile.target.blackness_of(self._predict(places, toner[sampled], L_STAR))
            aim = tone_aim(blackness, float(b[0, 0]), profile.aim_b)
            error = np.abs(b - aim[:, None])
            toner_helps = design.toner_push * (aim - b[:, 0]) > 0
            best = each_place, np.argmin(error**2 + price, axis=1) * toner_helps
            if attempt > 1:
                now = error[each_place, np.argmin(np.abs(trials - toner[sampled, None]), axis=1)]
                is_costly = (now - error[best] > _LEAST_COST) & (now > PRESSING * profile.tolerance.tone)
                urgency *= np.where(is_costly & is_judged(blackness), _URGENCY_GROWTH, 1.0)
            weights = np.maximum(slope[best], _LEAST_WEIGHT * np.median(slope[best]))
            toner = toner_curve(places, trials[best], weights * judged_weight(blackness) * urgency, ceiling)
        return toner
