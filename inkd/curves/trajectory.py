"""One ink's gradation trajectory in Lab: where it hooks, and equal steps along it (Milder and Tarasov)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.polynomial import polynomial
from scipy.interpolate import PchipInterpolator

from inkd.arrays import FloatArray
from inkd.colour.difference import delta_e94
from inkd.curves.response import fit_response
from inkd.curves.smoothing import smooth_within_noise

Quantity = Literal["dE94", "L", "chroma"]
_FINE = np.linspace(0.0, 1.0, 1001)
_COARSER = 20
# A path that bends more tightly than a circle of this radius in Lab has hooked, once it has come this share of its way.
_SHARP_HOOK, _EARLIEST = 8.0, 0.6
# So has one that has come this share of its way from the paper, and gains only this share of what it did at best.
_NEARLY_THERE, _GAIN_LEFT = 0.955, 0.22
# Only an ink with this much colour has a hook.
_LEAST_CHROMA = 12.0
# In ΔE76: an ink has saturated where a whole channel more would gain this little, and floods if it falls back so far.
_SATURATED, _FLOODED = 7.0, 1.0
# The rates of saturation that are tried. One is taken if it leaves less than this share of the plain quartic's misfit.
_RATES, _CLEARLY_BETTER = np.geomspace(0.3, 30.0, 60), 0.4
# In L*, a* and b*: what a fit misses by more than this is no noise.
_READING_ERROR = 0.25


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A quartic for each of L*, a* and b*, starting on the paper (eq. 4). `top` is the most measured.

    No quartic in the amount can level off, so for an ink that does it is one in the area covered, which saturates at
    this `rate`. `missed` holds amounts and the Lab that the quartic still misses there.
    """

    paper: FloatArray
    coefficients: FloatArray
    top: float
    rate: float = 0.0
    missed: tuple[FloatArray, FloatArray] | None = None

    @classmethod
    def fit(cls, amounts: FloatArray, lab: FloatArray) -> "Trajectory":
        """From a ramp whose first step is bare paper."""
        top, lab = float(amounts[-1]), np.nan_to_num(lab)

        def quartic(rate: float) -> "Trajectory":
            powers = _covered(amounts / top, rate)[0][:, None] ** np.arange(1, 5)
            return cls(lab[0], np.linalg.lstsq(powers, lab - lab[0])[0].astype(np.float64), top, rate)

        def misfit(path: "Trajectory") -> float:
            return float(np.linalg.norm(path.lab(amounts) - lab))

        plain, saturating = quartic(0.0), quartic(_best_rate(amounts / top, lab - lab[0]))
        path = saturating if misfit(saturating) < _CLEARLY_BETTER * misfit(plain) else plain
        errors = np.full(len(amounts), _READING_ERROR)
        missed = np.column_stack([smooth_within_noise(amounts, axis, errors) for axis in (lab - path.lab(amounts)).T])
        return replace(path, missed=(amounts, missed * (amounts > 0)[:, None]))

    def lab(self, amounts: FloatArray) -> FloatArray:
        smooth = self.paper + self._course(amounts)[0]
        return smooth if self.missed is None else np.asarray(smooth + PchipInterpolator(*self.missed)(amounts))

    def _course(self, amounts: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The quartic's way from the paper, and its first two derivatives by the share of `top`."""
        covered, slope, bend = _covered(amounts / self.top, self.rate)
        series = np.vstack([np.zeros(3), self.coefficients])
        way, first, second = (polynomial.polyval(covered, polynomial.polyder(series, order)) for order in range(3))
        return way.T.astype(np.float64), (first * slope).T, (second * slope**2 + first * bend).T

    def curvature(self, amounts: FloatArray) -> FloatArray:
        """Eq. 5."""
        _, speed, turn = self._course(amounts)
        bend: FloatArray = np.linalg.norm(np.cross(speed, turn), axis=1) / (np.linalg.norm(speed, axis=1) ** 3 + 1e-9)
        return bend

    @cached_property
    def hook(self) -> float | None:
        """Where a coloured ink's path bends aside or halts, instead of leading further from the paper.

        The source takes a maximum of curvature, which comes and goes with a single reading.
        """
        amounts = self.top * _FINE
        way, length = self._course(amounts)[0], self._lengths(amounts)
        distance = np.linalg.norm(way, axis=1)
        gain = np.gradient(distance)
        halts = (gain < _GAIN_LEFT * gain.max()) & (distance > _NEARLY_THERE * distance.max())
        bends = (self.curvature(amounts) > 1 / _SHARP_HOOK) & (length > _EARLIEST * length[-1])
        clear = (halts | bends) & (np.linalg.norm(way[:, 1:], axis=1) > _LEAST_CHROMA)
        return float(amounts[clear.argmax()]) if clear.any() else None

    @cached_property
    def deepest_at(self) -> float:
        """The amount past which more ink gets hardly any further from the paper."""
        amounts = self.top * _FINE[::_COARSER]
        distance = np.linalg.norm(self.lab(amounts) - self.paper, axis=1)
        if distance.max() - distance[-1] > _FLOODED:
            return float(amounts[distance.argmax()])
        # A quartic's slope at its end is mostly noise. That of Kuhlmann's formula is not.
        formula, fine = fit_response(amounts, -distance, 0.0, _READING_ERROR), self.top * _FINE
        gain = -np.gradient(formula.lightness(fine), fine)
        return float(fine[np.flatnonzero(gain >= min(_SATURATED, _GAIN_LEFT * gain.max()))[-1]])

    def even_steps(self, limit: float, count: int, quantity: Quantity = "dE94") -> FloatArray:
        """`count` amounts from none to `limit` that are equally far apart (eq. 6 and 7).

        In L* or chroma (Livens 2.3), they end sooner if that turns back.
        """
        amounts = limit * _FINE
        progress = self._lengths(amounts, quantity)
        last = max(int(progress.argmax()), 1)
        progress = np.maximum.accumulate(progress[: last + 1]) + 1e-9 * _FINE[: last + 1]
        return np.asarray(np.interp(np.linspace(progress[0], progress[-1], count), progress, amounts[: last + 1]))

    def natural_quantity(self) -> Quantity:
        """Chroma for an ink such as yellow that hardly darkens, and otherwise L* (Livens 2.3)."""
        change = self.lab(np.array([self.top]))[0] - self.paper
        return "chroma" if np.hypot(*change[1:]) > 4 * abs(change[0]) else "L"

    def _lengths(self, amounts: FloatArray, quantity: Quantity = "dE94") -> FloatArray:
        return np.concatenate([[0.0], np.cumsum(steps_between(self.lab(amounts), quantity))])


def _best_rate(share: FloatArray, way: FloatArray) -> float:
    """The rate of saturation whose quartic fits this way from the paper best. All are fitted at once."""
    covered = np.array([_covered(share, rate)[0] for rate in _RATES])
    powers = covered[:, :, None] ** np.arange(1, 5)
    missed = powers @ (np.linalg.pinv(powers) @ way) - way
    return float(_RATES[np.linalg.norm(missed, axis=(1, 2)).argmin()])


def _covered(share: FloatArray, rate: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """From 0 to 1, with its first two derivatives."""
    if not rate:
        return share, np.ones_like(share), np.zeros_like(share)
    whole, bare = -np.expm1(-rate), np.exp(-rate * share)
    return (1 - bare) / whole, rate * bare / whole, -(rate**2) * bare / whole


def steps_between(lab: FloatArray, quantity: Quantity) -> FloatArray:
    """From each patch of a ramp to the next."""
    if quantity == "dE94":
        return delta_e94(lab[:-1], lab[1:])
    return np.diff(-lab[:, 0] if quantity == "L" else np.linalg.norm(lab[:, 1:] - lab[0, 1:], axis=1))
