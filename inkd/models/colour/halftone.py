"""The Yule-Nielsen spectral Neugebauer model of a colour printer (Zuffi and Schettini).

They measure primaries and ramps on sheets made for the purpose. Here everything is fitted together, so any chart does.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from inkd.arrays import FloatArray
from inkd.models.colour.neugebauer import areas, mix

# Before anything is measured, an ink is expected to leave this much of the root of the light, give or take this.
_PASSES, _PASSES_SPREAD = 0.6, 0.3
_FIRST_NOISE, _NOISE_RANGE = 1e-4, 7.0
_FIRST_N, _MOST_N = 3.0, 20.0
# What a gain of one costs, in ΔE. It decides only where the chart does not.
_RESTRAINT = 3.0
_TOLERANCE, _MOST_EVALUATIONS = 2e-3, 15
RGB = ("R", "G", "B")


@dataclass(frozen=True, eq=False)
class DotGain:
    """From device values to the area that each ink covers. Every curve is a quartic that keeps 0 and 1.

    `secondaries` holds the curves of red, green and blue if the printer is driven by RGB. Otherwise it holds how much
    further each ink spreads on each other one, since eq. 5 does not allow for three inks on one spot.
    """

    channels: tuple[str, ...]
    inks: FloatArray
    secondaries: FloatArray
    black: FloatArray

    @classmethod
    def none(cls, channels: tuple[str, ...]) -> "DotGain":
        count = len(channels)
        return cls(channels, np.zeros((count + (channels == RGB), 3)), np.zeros((count, count)), np.zeros(3))

    def coverage(self, device: FloatArray) -> FloatArray:
        """(inks, patches) for `device` (patches, channels)."""
        if self.channels == RGB:
            black = 1 - device.max(axis=1)
            amounts = np.vstack([1 - device.T - black, black])  # Eq. 3, with U = R = 1.
            coverage = np.vstack([self._colours(amounts[:3]), black])
        else:
            amounts = device.T
            others = (self.secondaries * (1 - np.eye(len(amounts)))) @ amounts
            coverage = amounts + _swell(amounts, self.inks) + amounts * (1 - amounts) * others
        if self.channels == RGB or "K" in self.channels:
            k = 3 if self.channels == RGB else self.channels.index("K")
            black = np.clip(amounts[k] + amounts.sum(axis=0) * _swell(amounts[k], self.black), 0, 1)  # Eq. 11.
            coverage[k] = black + _swell(black, self.inks[k])
        return np.clip(coverage, 0, 1)

    def _colours(self, cmy: FloatArray) -> FloatArray:
        """Eq. 5."""
        pairs = np.minimum(np.roll(cmy, 1, axis=0), np.roll(cmy, 2, axis=0))
        alone, swollen = cmy - pairs.sum(axis=0) + pairs, _swell(pairs, self.secondaries)
        return np.asarray(cmy + _swell(alone, self.inks[:3]) + swollen.sum(axis=0) - swollen)


def _swell(amount: FloatArray, curve: FloatArray) -> FloatArray:
    level, tilt, bow = np.moveaxis(curve[..., None], -2, 0)
    return np.asarray(amount * (1 - amount) * (level + (2 * amount - 1) * (tilt + (2 * amount - 1) * bow)))


@dataclass(frozen=True, eq=False)
class Halftone:
    """`primaries` are the nth roots of their reflectance."""

    n: float
    gain: DotGain
    primaries: FloatArray

    def roots(self, device: FloatArray) -> FloatArray:
        return mix(self.primaries, self.gain.coverage(device)).T

    def reflectance(self, device: FloatArray) -> FloatArray:
        """Eq. 1."""
        return np.asarray(np.maximum(self.roots(device), 0) ** self.n)


def prior_covariance(coverage: FloatArray) -> FloatArray:
    """The covariance of patches' roots while the primaries are unknown. It takes no sum over all 2^N of them."""
    product = np.ones((coverage.shape[1],) * 2)
    for covered in coverage:
        moments = np.column_stack([1 - (1 - _PASSES) * covered, _PASSES_SPREAD * covered])
        product *= moments @ moments.T
    return product + 1


def primaries_from(coverage: FloatArray, weights: FloatArray) -> FloatArray:
    """The primaries that mix to `prior_covariance(coverage) @ weights`."""
    passed = 1 - (1 - _PASSES) * coverage
    # Both ends of each ink's factor in `prior_covariance`, as a scale times Demichel's two shares.
    solid = _PASSES * passed + _PASSES_SPREAD**2 * coverage
    factors = areas(solid / (passed + solid)) * (passed + solid).prod(axis=0)
    return np.asarray((factors + 1) @ weights)


def fit_halftone(
    channels: tuple[str, ...],
    device: FloatArray,
    reflectance: FloatArray,
    lab_of: Callable[[FloatArray], FloatArray],
    *,
    black_gain: bool = True,
) -> tuple[Halftone, FloatArray]:
    """The n and the gains with the least leave-one-out error, and the leave-one-out predictions."""
    lab, start = lab_of(reflectance), DotGain.none(channels)
    edges = np.cumsum([2, start.inks.size, start.secondaries.size])

    def unpack(values: FloatArray) -> tuple[float, float, DotGain]:
        (n, noise), inks, secondaries, black = np.split(values, edges)
        gain = replace(start, inks=inks.reshape(-1, 3), secondaries=secondaries.reshape(len(channels), -1))
        gain = replace(gain, black=black) if black_gain else gain
        return _FIRST_N * float(np.exp(n)), _FIRST_NOISE * float(np.exp(_NOISE_RANGE * noise)), gain

    def solve(n: float, noise: float, gain: DotGain) -> tuple[FloatArray, FloatArray]:
        inverse = np.linalg.inv(prior_covariance(gain.coverage(device)) + noise * np.eye(len(device)))
        weights = inverse @ (roots := reflectance ** (1 / n))
        return weights, np.maximum(roots - weights / np.diag(inverse)[:, None], 0) ** n

    def residuals(values: FloatArray) -> FloatArray:
        return np.concatenate([(lab_of(solve(*unpack(values))[1]) - lab).ravel(), _RESTRAINT * values])

    low, high = np.full((2, edges[-1] + 3 * black_gain), [[-np.inf], [np.inf]])
    low[:2], high[:2] = (np.log(1 / _FIRST_N), -1), (np.log(_MOST_N / _FIRST_N), 1)
    fit = least_squares(residuals, np.zeros(len(low)), bounds=(low, high), ftol=_TOLERANCE, max_nfev=_MOST_EVALUATIONS)
    n, noise, gain = unpack(fit.x)
    weights, left_out = solve(n, noise, gain)
    return Halftone(n, gain, primaries_from(gain.coverage(device), weights)), left_out
