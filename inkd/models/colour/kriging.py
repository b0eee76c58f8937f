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

_ROUGHER = 3.0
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
        apart = np.sqrt(5) * cdist(here, there)
        covariance: FloatArray = (1 + apart + apart**2 / 3) * np.exp(-apart) + 1
        for one, other in zip(here.T, there.T, strict=True):
            apart = np.sqrt(3) * _ROUGHER * np.abs(one[:, None] - other)
            covariance += self.alone * (1 + apart) * np.exp(-apart)
        return covariance

    def slopes(self, device: FloatArray, by_covariance: FloatArray) -> FloatArray:
        """From a slope by `between(device, device)` to those by log `alone`, `twist`, log `stretch` and `bend`."""
        places = self.places(device)
        apart = np.sqrt(5) * cdist(places, places)
        together = -5 / 3 * (1 + apart) * np.exp(-apart) * by_covariance
        by_places, by_alone = np.empty_like(places), 0.0
        for channel, place in enumerate(places.T):
            away = place[:, None] - place
            apart = np.sqrt(3) * _ROUGHER * np.abs(away)
            own = self.alone * np.exp(-apart) * by_covariance
            by_alone += np.sum((1 + apart) * own)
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
    others predict it, and `doubt` how far off that is expected to be, up to a common factor.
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
    channels, is_residual = device.shape[1], beside is not None
    # Logarithms of the noise and of the physical part, and then as in `Kernel.slopes`.
    *sizes, stretch = (-3.0, 5.0, -1.0, 0.5) if is_residual else (-8.0, 0.0, -5.0, -0.5)
    usual = np.array([*sizes, 0.0, *[stretch] * channels, *[0.0] * channels])
    spread = np.array([3.0, 1.0, 2.0, 0.4, *[1.0] * channels, *[0.4] * channels])

    def unpack(chosen: FloatArray, count: int) -> tuple[Kernel, FloatArray, FloatArray]:
        stretch, bend = chosen[4:].reshape(2, -1)
        kernel = Kernel(np.exp(stretch), bend, float(chosen[3]), float(np.exp(chosen[2])))
        physical = np.zeros((count, count)) if beside is None else np.exp(chosen[1]) * beside[:count, :count]
        covariance = kernel.between(device[:count], device[:count]) + physical
        covariance[np.diag_indices(count)] += np.exp(chosen[0])
        return kernel, physical, covariance

    def surprise(chosen: FloatArray) -> tuple[float, FloatArray]:
        """Minus the log of the evidence, with its gradient. The bands count as three independent ones."""
        kernel, physical, covariance = unpack(chosen, count := min(few, len(device)))
        inverse = cho_solve(factor := cho_factor(covariance), np.eye(count))
        weights, shares = inverse @ values[:count], importance / importance.sum()
        squares, unusual = np.sum(weights * values[:count], axis=0) + 1e-30, (chosen - usual) / spread
        cost = 1.5 * count * np.log(squares) @ shares + 3 * np.log(np.diag(factor[0])).sum() + unusual @ unusual / 2
        slope = 1.5 * (inverse - count * (weights * shares / squares) @ weights.T)
        by_sizes = [np.exp(chosen[0]) * np.trace(slope), np.sum(slope * physical)]
        return float(cost), np.concatenate([by_sizes, kernel.slopes(device[:count], slope)]) + unusual / spread

    bounds = list(zip(usual - 3 * spread, usual + 3 * spread, strict=True))
    chosen = minimize(surprise, usual, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-6}).x
    kernel, _, covariance = unpack(chosen, len(device))
    inverse = np.linalg.inv(covariance)
    weights, sureness = inverse @ values, np.diag(inverse)
    left_out = values - weights / sureness[:, None]
    return Learned(Smooth(kernel, device, weights), float(np.exp(chosen[1])), left_out, sureness**-0.5)
