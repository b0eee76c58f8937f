"""How one ink darkens the paper."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import isotonic_regression, least_squares

from inkd.arrays import FloatArray
from inkd.curves.smoothing import smooth_within_noise


@dataclass(frozen=True)
class InkResponse:
    """The modified exponential L = floor + (paper - floor) exp(-rate amount^exponent) (Kuhlmann eq. 9.1).

    Amounts are 0..1, so `rate` is his s times 100^n. `floor` may be negative: it only shapes the fit.
    A `table` of amounts and falling L* takes the formula's place as far as it goes.
    """

    paper: float
    floor: float
    rate: float
    exponent: float
    table: tuple[tuple[float, float], ...] = ()

    def lightness(self, amount: FloatArray | float) -> FloatArray:
        if self.table:
            return np.asarray(np.interp(amount, *self._columns))
        uncovered = np.exp(-self.rate * np.asarray(amount, dtype=np.float64) ** self.exponent)
        return self.floor + (self.paper - self.floor) * uncovered

    @cached_property
    def _columns(self) -> tuple[FloatArray, FloatArray]:
        amounts, lightness = np.array(self.table).T
        return amounts, lightness

    def amount_for(self, lightness: FloatArray | float) -> FloatArray:
        """Ink that prints `lightness` alone; inf where it cannot get that dark (Kuhlmann eq. 10.1)."""
        if self.table:
            return np.asarray(np.interp(-np.asarray(lightness), -self._columns[1], self._columns[0], right=np.inf))
        uncovered = np.clip((np.asarray(lightness) - self.floor) / (self.paper - self.floor), 0.0, 1.0)
        with np.errstate(divide="ignore"):
            amount: FloatArray = (np.abs(np.log(uncovered)) / self.rate) ** (1 / self.exponent)
        return amount

    def thinned(self, factor: float) -> "InkResponse":
        """The response of an ink that needs `factor` times the amount."""
        table = tuple((factor * amount, lightness) for amount, lightness in self.table)
        return replace(self, rate=self.rate / factor**self.exponent, table=table)


def through_readings(formula: InkResponse, amounts: FloatArray, lightness: FloatArray) -> InkResponse:
    """A monotone spline through a ramp that the formula fits badly (Kuhlmann 15.5)."""
    smooth = smooth_within_noise(amounts, lightness - formula.lightness(amounts), np.full(len(amounts), 0.12))
    falling = isotonic_regression(formula.lightness(amounts) + smooth, increasing=False).x
    falling = np.minimum(np.append(formula.paper, falling[1:]), formula.paper) - 1e-3 * amounts
    fine = amounts[-1] * np.linspace(0.0, 1.0, 161) ** 2
    return replace(
        formula, table=tuple(zip(fine.tolist(), PchipInterpolator(amounts, falling)(fine).tolist(), strict=True))
    )


def fit_response(
    amounts: FloatArray, lightness: FloatArray, paper: float, noise: float, weights: FloatArray | float = 1.0
) -> InkResponse:
    """Fit a ramp so that a stray reading has little pull. `noise` is a reading's standard error in L*."""

    def response(parameters: FloatArray) -> InkResponse:
        log_span, log_rate, exponent = parameters
        return InkResponse(paper, paper - float(np.exp(log_span)), float(np.exp(log_rate)), float(exponent))

    def misfit(parameters: FloatArray) -> FloatArray:
        return (response(parameters).lightness(amounts) - lightness) * weights**0.5

    span = float(np.clip(paper - lightness.min(), 1.0, 150.0))
    halfway = amounts[np.argmin(np.abs(paper - span / 2 - lightness))]
    guess = np.array([np.log(1.1 * span), np.log(0.6 / max(halfway, 0.01)), 1.0])
    bounds = ([np.log(0.5), -8.0, 0.4], [np.log(600.0), 16.0, 4.0])
    scale = max(3 * noise, 0.5)
    rough = least_squares(misfit, guess, bounds=bounds, loss="soft_l1", f_scale=scale, ftol=1e-3)
    scale = max(scale, 3 * float(np.median(np.abs(rough.fun))))
    return response(least_squares(misfit, rough.x, bounds=bounds, loss="cauchy", f_scale=scale, ftol=1e-5).x)
