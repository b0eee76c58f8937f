"""Smooth functions of device values, learned from a chart by Gaussian process regression.

The covariance is a Matérn 5/2 over all channels, plus a rougher Matérn 3/2 of each channel alone. The chart decides
their sizes, how each channel's scale is stretched and bent, and how noisy it is itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from inkd.arrays import FloatArray

# How much shorter the length scale of each channel's own part is.
_ROUGHER = 3.0
_ROOT_THREE, _ROOT_FIVE = np.sqrt(3), np.sqrt(5)
# The hyperparameters' prior: logarithms of the noise, of the physical part and of `alone`; `twist`; and for each
# channel the logarithm of `stretch`, and `bend`. Its means depend on whether a physical model is fitted beside.
_MEANS_BESIDE = (-3.0, 5.0, -1.0, 0.0, 0.5, 0.0)
_MEANS_ALONE = (-8.0, 0.0, -5.0, 0.0, -0.5, 0.0)
_DEVIATIONS = (3.0, 1.0, 2.0, 0.4, 1.0, 0.4)
_NOISE, _PHYSICAL, _ALONE, _TWIST, _OF_CHANNELS = range(5)
_MOST_DEVIATIONS, _TOLERANCE = 3, 1e-6
# However many bands there are, they are worth this many independent ones.
_INDEPENDENT_BANDS = 3
_LEAST_SQUARES = 1e-30
_ROWS_AT_A_TIME = 1000


@dataclass(frozen=True, eq=False)
class Kernel:
    """`alone` is the variance of each channel's own part, next to one for all together."""

    stretch: FloatArray
    bend: FloatArray
    twist: float
    alone: float

    def places(self, device: FloatArray) -> FloatArray:
        return np.asarray(self.stretch * (device + device * (1 - device) * (self.bend + self.twist * (2 * device - 1))))

    def between(self, device: FloatArray, others: FloatArray) -> FloatArray:
        here, there = self.places(device), self.places(others)
        distance = _ROOT_FIVE * cdist(here, there)
        covariance: FloatArray = (1 + distance + distance**2 / 3) * np.exp(-distance) + 1
        for one, other in zip(here.T, there.T, strict=True):
            distance = _ROOT_THREE * _ROUGHER * np.abs(one[:, None] - other)
            covariance += self.alone * (1 + distance) * np.exp(-distance)
        return covariance

    def gradient(self, device: FloatArray, by_covariance: FloatArray) -> FloatArray:
        """From a gradient by `between(device, device)` to that by log `alone`, `twist`, log `stretch` and `bend`."""
        places = self.places(device)
        distance = _ROOT_FIVE * cdist(places, places)
        together = -5 / 3 * (1 + distance) * np.exp(-distance) * by_covariance
        by_places, by_alone = np.empty_like(places), 0.0
        for channel, place in enumerate(places.T):
            away = place[:, None] - place
            distance = _ROOT_THREE * _ROUGHER * np.abs(away)
            own = self.alone * np.exp(-distance) * by_covariance
            by_alone += np.sum((1 + distance) * own)
            by_places[:, channel] = 2 * np.sum((together - 3 * _ROUGHER**2 * own) * away, axis=1)
        by_bend = by_places * self.stretch * device * (1 - device)
        by_twist = np.sum(by_bend * (2 * device - 1))
        return np.concatenate([[by_alone, by_twist], np.sum(by_places * places, axis=0), by_bend.sum(axis=0)])


@dataclass(frozen=True, eq=False)
class Smooth:
    kernel: Kernel
    centres: FloatArray
    weights: FloatArray

    def __call__(self, device: FloatArray) -> FloatArray:
        parts = np.array_split(device, len(device) // _ROWS_AT_A_TIME + 1)
        return np.vstack([self.kernel.between(part, self.centres) @ self.weights for part in parts])


@dataclass(frozen=True, eq=False)
class Learned:
    """`beside` is the variance of the part that the smooth one was learned beside. `left_out` is each value as the
    others predict it, and `doubt` the standard deviation of that, up to a common factor.
    """

    smooth: Smooth
    beside: float
    left_out: FloatArray
    doubt: FloatArray


def learn(
    device: FloatArray, values: FloatArray, importance: FloatArray, few: int, beside: FloatArray | None = None
) -> Learned:
    """`values` is (patches, bands), and `importance` weighs the bands. The kernel is chosen on the first `few` patches.

    `beside` is the covariance of a physical model, which is then fitted jointly and leaves the smooth part the rest.
    """
    counts = [1] * _OF_CHANNELS + [device.shape[1]] * 2
    prior_mean = np.repeat(_MEANS_ALONE if beside is None else _MEANS_BESIDE, counts)
    prior_deviation = np.repeat(_DEVIATIONS, counts)

    def unpack(hyperparameters: FloatArray, count: int) -> tuple[Kernel, FloatArray, FloatArray]:
        stretch, bend = hyperparameters[_OF_CHANNELS:].reshape(2, -1)
        kernel = Kernel(np.exp(stretch), bend, float(hyperparameters[_TWIST]), float(np.exp(hyperparameters[_ALONE])))
        physical = np.zeros((count, count))
        if beside is not None:
            physical = np.exp(hyperparameters[_PHYSICAL]) * beside[:count, :count]
        covariance = kernel.between(device[:count], device[:count]) + physical
        covariance[np.diag_indices(count)] += np.exp(hyperparameters[_NOISE])
        return kernel, physical, covariance

    def negative_log_posterior(hyperparameters: FloatArray) -> tuple[float, FloatArray]:
        """With its gradient. Each band's own variance is profiled out of the marginal likelihood."""
        count = min(few, len(device))
        kernel, physical, covariance = unpack(hyperparameters, count)
        factor = cho_factor(covariance)
        precision = cho_solve(factor, np.eye(count))
        weights = precision @ values[:count]
        shares = importance / importance.sum()
        squares = np.sum(weights * values[:count], axis=0) + _LEAST_SQUARES
        z_scores = (hyperparameters - prior_mean) / prior_deviation
        data_fit = _INDEPENDENT_BANDS / 2 * count * np.log(squares) @ shares
        complexity = _INDEPENDENT_BANDS * np.log(np.diag(factor[0])).sum()
        by_covariance = _INDEPENDENT_BANDS / 2 * (precision - count * (weights * shares / squares) @ weights.T)
        by_variances = [np.exp(hyperparameters[_NOISE]) * np.trace(by_covariance), np.sum(by_covariance * physical)]
        gradient = np.concatenate([by_variances, kernel.gradient(device[:count], by_covariance)])
        return float(data_fit + complexity + z_scores @ z_scores / 2), gradient + z_scores / prior_deviation

    reach = _MOST_DEVIATIONS * prior_deviation
    bounds = list(zip(prior_mean - reach, prior_mean + reach, strict=True))
    best = minimize(
        negative_log_posterior, prior_mean, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": _TOLERANCE}
    ).x
    kernel, _, covariance = unpack(best, len(device))
    precision = np.linalg.inv(covariance)
    weights = precision @ values
    left_out_precision = np.diag(precision)
    left_out = values - weights / left_out_precision[:, None]
    return Learned(Smooth(kernel, device, weights), float(np.exp(best[_PHYSICAL])), left_out, left_out_precision**-0.5)
