"""One printer's ink flow over time, from how its sheets differ on any of its papers.

A sheet's flow is the printer's at that time, times its paper's uptake, times its own variation from print to print.
In logarithms those add, so this is Bayesian linear regression. The printer's flow takes a random walk with a trend
and a few steps. Several sizes of variation and paces of drift are tried side by side, and weighted by their evidence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from inkd.arrays import BoolArray, FloatArray
from inkd.models._covariance import symmetric_root

# Standard deviations of flow from print to print, of each ink and of all together; and how common such a printer is.
_VARIATIONS = (
    (0.004, 0.004, 0.2),
    (0.008, 0.009, 0.5),
    (0.008, 0.018, 0.07),
    (0.016, 0.016, 0.06),
    (0.008, 0.03, 0.07),
    (0.024, 0.028, 0.04),
    (0.008, 0.05, 0.06),
)
_LEAST_UNSTEADY = 0.015
# The random walk's standard deviation after a week, and how common it is.
_PACES = ((0.003, 0.6), (0.012, 0.4))
# A trend's standard deviation a week, as a share of the pace: of one ink and of all. It fades over these weeks.
_TREND_EACH, _TREND_TOGETHER, _TREND_WEEKS = 0.4, 0.8, 13.0
# Standard deviations of flow: of a step that nobody has told of, of a refill, and of a new box in each ink and in all.
_STEP, _REFILL, _BOX_EACH, _BOX_TOGETHER = 0.1, 0.08, 0.02, 0.08
# The odds of a step in one ink between two sheets: at once, more for each week, and after a head cleaning.
_STEP_ODDS, _STEP_ODDS_A_WEEK, _STEP_ODDS_AFTER_CLEANING = 0.004, 0.004, 0.05
# All inks together step this many times as often, since weather and paper move them alike.
_TOGETHER_TIMES = 5
# A step is taken in from these posterior odds, if it makes the sheets this many times as likely.
_LEAST_ODDS, _LEAST_LIKELIHOOD_RATIO = 0.5, 10.0
# In the logarithm of the odds: how far behind the best another place for the same step may be.
_RIVALS = 3.0
_MOST_STEPS = 24
_NEGLIGIBLE_WEIGHT = 0.005
# The kinds of unknown. Each sheet has one of each for every ink, and one for all inks together.
_KINDS = _OF_THE_PRINTER, _OF_THE_TREND, _OF_THE_PAPER, _OF_THE_SHEET = range(4)


@dataclass(frozen=True, eq=False)
class Occasion:
    """A sheet, and what is known to have happened since the one before. `refilled` has an entry for each ink."""

    paper: str
    weeks_later: float
    refilled: BoolArray
    is_new_box: bool = False
    was_cleaned: bool = False


@dataclass(frozen=True, eq=False)
class Difference:
    """`values` is `design` times the later sheet's logarithms of flow less the earlier's, with errors of one."""

    earlier: int
    later: int
    design: FloatArray
    values: FloatArray


@dataclass(frozen=True, eq=False)
class _Fit:
    """Under one size of variation and one pace. `steps` is each unknown's share in a step that was taken in."""

    variation: tuple[float, float]
    pace: float
    log_evidence: float
    variance: FloatArray
    steps: FloatArray


class PrinterFlow:
    """`occasions` are oldest first, and are known by their index."""

    def __init__(self, occasions: Sequence[Occasion], differences: Sequence[Difference]) -> None:
        self._occasions, inks = occasions, len(occasions[0].refilled)
        self._papers = np.array([occasion.paper for occasion in occasions])
        self._patterns = np.column_stack([np.eye(inks), np.ones(inks)])
        self._shape = (len(_KINDS), len(occasions), inks + 1)
        self._weeks = np.cumsum([occasion.weeks_later for occasion in occasions])
        rows = [
            np.kron((self._acting_on(each.later) - self._acting_on(each.earlier)).ravel(), each.design @ self._patterns)
            for each in differences
        ]
        # A reading of nothing, so that there is always one.
        self._design = np.vstack([np.zeros(np.prod(self._shape)), *rows])
        self._values = np.concatenate([[0.0], *(each.values for each in differences)])

        # The covariance is linear in the squares of the two variations and of the pace.
        priors = [self._prior((each, together), pace)[0] for each, together, pace in np.eye(4, 3, -1)]
        self._covariances = np.array([self._through(priors[0]), *(self._through(p - priors[0]) for p in priors[1:])])
        self._covariances[0] += np.eye(len(self._values))

        fits = [self._fit(variation, pace) for variation, pace in product(_VARIATIONS, _PACES)]
        log_evidence = np.array([fit.log_evidence for fit in fits])
        weights = np.exp(log_evidence - log_evidence.max())
        is_kept = weights > _NEGLIGIBLE_WEIGHT * weights.sum()
        self._fits = [fit for fit, kept in zip(fits, is_kept, strict=True) if kept]
        self._weights: FloatArray = weights[is_kept] / weights[is_kept].sum()
        self._factors = [
            cho_factor(self._covariance(fit.variation, fit.pace) + self._through(_STEP**2 * fit.steps))
            for fit in self._fits
        ]

    @property
    def chance_unsteady(self) -> float:
        """That prints differ by clearly more than a typical printer's."""
        return float(self._weights @ [max(fit.variation) > _LEAST_UNSTEADY for fit in self._fits])

    @property
    def variation(self) -> tuple[float, float]:
        """From print to print: of each ink, and of all together."""
        each, together = self._weights @ [fit.variation for fit in self._fits]
        return float(each), float(together)

    def chances_of_a_step(self, paper: str) -> FloatArray:
        """Just before each sheet, in the printer or in that paper."""
        steps = np.tensordot(self._weights, [fit.steps for fit in self._fits], 1).reshape(self._shape).sum(axis=2)
        return np.asarray(np.minimum(steps[_OF_THE_PRINTER] + steps[_OF_THE_PAPER] * (self._papers == paper), 1.0))

    def course(self) -> FloatArray:
        """(sheets, inks): the likely logarithm of the printer's own flow at each sheet, from an arbitrary start."""
        means = [
            fit.variance * (cho_solve(factor, self._values) @ self._design)
            for fit, factor in zip(self._fits, self._factors, strict=True)
        ]
        own = [_OF_THE_PRINTER, _OF_THE_TREND]
        changes = np.tensordot(self._weights, means, 1).reshape(self._shape)[own]
        acting = [self._acting_on(sheet)[own] for sheet in range(len(self._occasions))]
        return np.asarray(np.tensordot(acting, changes) @ self._patterns.T)

    def draws(self, since: int, until: int, count: int, paper: str, *, as_printed: bool) -> FloatArray:
        """(count, inks): how the logarithms of the average flow on that `paper` may have changed.

        With `as_printed`, the change counts from that very sheet, and not from the average print of its day.
        """
        acting = self._acting_on(until, paper) - self._acting_on(since, paper)
        acting[_OF_THE_SHEET] = 0.0
        acting[_OF_THE_SHEET, since] = -float(as_printed)
        target = np.kron(acting.ravel(), self._patterns)
        # In opposite pairs, so that their mean is exact.
        normal = np.kron(np.random.default_rng(0).standard_normal((count // 2, len(target))), [[1.0], [-1.0]])
        fit_of_draw = np.searchsorted(np.cumsum(self._weights)[:-1], (np.arange(count) + 0.5) / count)
        draws = np.zeros_like(normal)
        for index, (fit, factor) in enumerate(zip(self._fits, self._factors, strict=True)):
            with_readings = (target * fit.variance) @ self._design.T
            gain = cho_solve(factor, with_readings.T).T
            root = symmetric_root((target * fit.variance) @ target.T - gain @ with_readings.T)
            draws[fit_of_draw == index] = gain @ self._values + normal[fit_of_draw == index] @ root
        return draws

    def _acting_on(self, sheet: int, paper: str = "") -> FloatArray:
        """(kinds, sheets): each unknown's part in that sheet's flow."""
        places = np.arange(len(self._occasions))
        is_that_paper = self._papers == (paper or self._papers[sheet])
        of_trend = -_TREND_WEEKS * np.expm1(-np.maximum(self._weeks[sheet] - self._weeks, 0.0) / _TREND_WEEKS)
        return np.array([places <= sheet, of_trend, (places <= sheet) & is_that_paper, places == sheet])

    def _covariance(self, variation: Sequence[float], pace: float) -> FloatArray:
        """Of the readings, without steps."""
        return np.asarray(np.tensordot(np.square([1.0, *variation, pace]), self._covariances, 1))

    def _through(self, variance: FloatArray) -> FloatArray:
        """What these variances of the unknowns add to that."""
        columns = self._design[:, variance != 0]
        return np.asarray((columns * variance[variance != 0]) @ columns.T)

    def _prior(self, variation: tuple[float, float], pace: float) -> tuple[FloatArray, FloatArray]:
        """Each unknown's variance, and the odds that it holds a step besides."""
        variance, odds = np.zeros(self._shape), np.zeros(self._shape)
        variance[_OF_THE_SHEET, :, :-1], variance[_OF_THE_SHEET, :, -1] = np.square(variation)
        for index, occasion in enumerate(self._occasions):
            variance[_OF_THE_PRINTER, index] = pace**2 * occasion.weeks_later
            renewed = -np.expm1(-2 * occasion.weeks_later / _TREND_WEEKS) if index else 1.0
            variance[_OF_THE_TREND, index, :-1] = renewed * (_TREND_EACH * pace) ** 2
            variance[_OF_THE_TREND, index, -1] = renewed * (_TREND_TOGETHER * pace) ** 2
            variance[_OF_THE_PRINTER, index, :-1] += _REFILL**2 * occasion.refilled
            usual_odds = _STEP_ODDS + _STEP_ODDS_A_WEEK * occasion.weeks_later
            odds[_OF_THE_PRINTER, index] = usual_odds + _STEP_ODDS_AFTER_CLEANING * occasion.was_cleaned
            odds[[_OF_THE_PRINTER, _OF_THE_PAPER], index, -1] = _TOGETHER_TIMES * usual_odds
            if occasion.is_new_box:
                variance[_OF_THE_PAPER, index, :-1] = _BOX_EACH**2
                variance[_OF_THE_PAPER, index, -1] = _BOX_TOGETHER**2
        return variance.ravel(), odds.ravel()

    def _fit(self, variation: tuple[float, float, float], pace: tuple[float, float]) -> _Fit:
        """Many inks that step at once would never be found one at a time, and would pass for wander."""
        fit = self._fit_from(variation, pace, np.zeros(np.prod(self._shape)))
        if not (many := self._step_of_many_inks(variation[:2], pace[0])):
            return fit
        steps, log_prior_odds = many
        other = self._fit_from(variation, pace, steps)
        other = replace(other, log_evidence=other.log_evidence + log_prior_odds)
        return max(fit, other, key=lambda each: each.log_evidence)

    def _step_of_many_inks(self, variation: tuple[float, float], pace: float) -> tuple[FloatArray, float] | None:
        """Where a refill that nobody has told of is likeliest, if anywhere; and the logarithm of its prior odds."""
        factor, prior_odds = cho_factor(self._covariance(variation, pace)), self._prior(variation, pace)[1]
        columns = _REFILL * self._design.reshape(-1, *self._shape)[:, _OF_THE_PRINTER, :, :-1]
        solved = cho_solve(factor, columns.reshape(len(columns), -1)).reshape(columns.shape)
        inflation = np.eye(columns.shape[-1]) + columns.transpose(1, 2, 0) @ solved.transpose(1, 0, 2)
        shown = np.tensordot(self._values, solved, 1)[..., None]
        explained = np.sum(shown * np.linalg.solve(inflation, shown), axis=(1, 2))
        log_prior_odds = np.log(prior_odds.reshape(self._shape)[_OF_THE_PRINTER, :, 0])
        log_odds = log_prior_odds + (explained - np.linalg.slogdet(inflation)[1]) / 2
        if log_odds.max() < np.log(_LEAST_ODDS):
            return None
        steps = np.zeros(self._shape)
        steps[_OF_THE_PRINTER, log_odds.argmax(), :-1] = (_REFILL / _STEP) ** 2
        return steps.ravel(), float(log_prior_odds[log_odds.argmax()])

    def _fit_from(self, variation: tuple[float, float, float], pace: tuple[float, float], steps: FloatArray) -> _Fit:
        """More steps are taken in one at a time. One that could be in several places is shared out among them."""
        variance, prior_odds = self._prior(variation[:2], pace[0])
        variance += _STEP**2 * steps
        factor = cho_factor(self._covariance(variation[:2], pace[0]) + self._through(_STEP**2 * steps))
        deviance = self._values @ cho_solve(factor, self._values) + 2 * np.log(np.diag(factor[0])).sum()
        log_evidence = np.log(variation[2] * pace[1]) - deviance / 2

        candidates = np.flatnonzero(prior_odds)
        columns, steps = self._design[:, candidates], steps.copy()
        solved = cho_solve(factor, columns)
        for _ in range(_MOST_STEPS):
            inflation = 1 + _STEP**2 * np.einsum("ij,ij->j", columns, solved)
            log_ratio = (_STEP**2 * (self._values @ solved) ** 2 / inflation - np.log(inflation)) / 2
            log_odds = np.where(
                log_ratio > np.log(_LEAST_LIKELIHOOD_RATIO), log_ratio + np.log(prior_odds[candidates]), -np.inf
            )
            rivals = np.flatnonzero(log_odds > log_odds.max() - _RIVALS)
            if not len(rivals) or (total := np.logaddexp.reduce(log_odds[rivals])) < np.log(_LEAST_ODDS):
                break
            log_evidence += np.logaddexp(0.0, total)
            for rival, share in zip(rivals, np.exp(log_odds[rivals] - total), strict=True):
                # Sherman and Morrison's update, for one more variance.
                own, added = solved[:, rival], share * _STEP**2
                solved = solved - np.outer(own, own @ columns) / (1 / added + own @ columns[:, rival])
                variance[candidates[rival]] += added
                steps[candidates[rival]] += share
        return _Fit(variation[:2], pace[0], float(log_evidence), variance, steps)
