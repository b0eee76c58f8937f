"""How one ink darkens the paper."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from inkd.arrays import FloatArray


@dataclass(frozen=True)
class InkResponse:
    """The modified exponential L = floor + (paper - floor) exp(-rate amount^exponent) (Kuhlmann eq. 9.1).

    Amounts are 0..1, so `rate` is his s times 100^n. `floor` may be negative: it only shapes the fit.
    """

    paper: float
    floor: float
    rate: float
    exponent: float

    def lightness(self, amount: FloatArray | float) -> FloatArray:
        uncovered = np.exp(-self.rate * np.asarray(amount, dtype=np.float64) ** self.exponent)
        return self.floor + (self.paper - self.floor) * uncovered

    def amount_for(self, lightness: FloatArray | float) -> FloatArray:
        """Ink that prints `lightness` alone; inf where it cannot get that dark (Kuhlmann eq. 10.1)."""
        uncovered = np.clip((np.asarray(lightness) - self.floor) / (self.paper - self.floor), 0.0, 1.0)
        with np.errstate(divide="ignore"):
            amount: FloatArray = (np.abs(np.log(uncovered)) / self.rate) ** (1 / self.exponent)
        return amount

    def thinned(self, factor: float) -> "InkResponse":
        """The response of an ink that needs `factor` times the amount."""
        return replace(self, rate=self.rate / factor**self.exponent)


def fit_response(amounts: FloatArray, lightness: FloatArray, paper: float, noise: float) -> InkResponse:
    """Fit a ramp so that a stray reading has little pull. `noise` is a reading's standard error in L*."""

    def response(parameters: FloatArray) -> InkResponse:
        log_span, log_rate, exponent = parameters
        return InkResponse(paper, paper - float(np.exp(log_span)), float(np.exp(log_rate)), float(exponent))

    def misfit(parameters: FloatArray) -> FloatArray:
        return response(parameters).lightness(amounts) - lightness

    span = float(np.clip(paper - lightness.min(), 1.0, 150.0))
    halfway = amounts[np.argmin(np.abs(paper - span / 2 - lightness))]
    guess = np.array([np.log(1.1 * span), np.log(0.6 / max(halfway, 0.01)), 1.0])
    bounds = ([np.log(0.5), -8.0, 0.4], [np.log(600.0), 16.0, 4.0])
    scale = max(3 * noise, 0.5)
    rough = least_squares(misfit, guess, bounds=bounds, loss="soft_l1", f_scale=scale, ftol=1e-3)
    scale = max(scale, 3 * float(np.median(np.abs(rough.fun))))
    return response(least_squares(misfit, rough.x, bounds=bounds, loss="cauchy", f_scale=scale, ftol=1e-5).x)
