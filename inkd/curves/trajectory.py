"""One ink's gradation trajectory in Lab: where it hooks, and equal steps along it (Milder and Tarasov)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.difference import delta_e94

Quantity = Literal["dE94", "L", "chroma"]
_FINE = np.linspace(0.0, 1.0, 1001)
# A hook bends more tightly than a circle of this radius in Lab, and the ink has some colour there.
_WIDEST_HOOK, _LEAST_CHROMA = 25.0, 12.0
# Nothing that comes before this share of the trajectory's length is the ink giving out.
_EARLIEST = 0.6


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A quartic in the amount for each of L*, a* and b*, starting on the paper (eq. 4). `top` is the most measured."""

    paper: FloatArray
    coefficients: FloatArray
    top: float

    @classmethod
    def fit(cls, amounts: FloatArray, lab: FloatArray) -> "Trajectory":
        """From a ramp whose first step is bare paper."""
        top, lab = float(amounts[-1]), np.nan_to_num(lab)
        powers = (amounts[:, None] / top) ** np.arange(1, 5)
        return cls(lab[0], np.linalg.lstsq(powers, lab - lab[0])[0].astype(np.float64), top)

    def lab(self, amounts: FloatArray) -> FloatArray:
        return self.paper + self._derivative(amounts, 0)

    def _derivative(self, amounts: FloatArray, order: int) -> FloatArray:
        series = np.polynomial.polynomial.polyder(np.vstack([np.zeros(3), self.coefficients]), order)
        return np.asarray(np.polynomial.polynomial.polyval(amounts / self.top, series).T, dtype=np.float64)

    def curvature(self, amounts: FloatArray) -> FloatArray:
        """Eq. 5."""
        speed, turn = (self._derivative(amounts, order) for order in (1, 2))
        bend: FloatArray = np.linalg.norm(np.cross(speed, turn), axis=1) / (np.linalg.norm(speed, axis=1) ** 3 + 1e-9)
        return bend

    @property
    def hook(self) -> float | None:
        """The first clear maximum of curvature. A later and higher one is only the ramp coming to a halt."""
        amounts = self.top * _FINE
        bend, length = self.curvature(amounts), self._lengths(amounts)
        chroma = np.linalg.norm(self.lab(amounts)[:, 1:] - self.paper[1:], axis=1)
        is_peak = np.r_[False, (bend[1:-1] > bend[:-2]) & (bend[1:-1] >= bend[2:]), False]
        clear = is_peak & (bend > 1 / _WIDEST_HOOK) & (chroma > _LEAST_CHROMA) & (length > _EARLIEST * length[-1])
        return float(amounts[clear.argmax()]) if clear.any() else None

    @property
    def deepest_at(self) -> float:
        """The amount that gets furthest from the paper."""
        amounts = self.top * _FINE
        return float(amounts[np.linalg.norm(self.lab(amounts) - self.paper, axis=1).argmax()])

    def even_steps(self, limit: float, count: int, quantity: Quantity = "dE94") -> FloatArray:
        """`count` amounts from none to `limit` that are equally far apart (eq. 6 and 7).

        In L* or chroma (Livens 2.3), they end sooner if that turns back.
        """
        amounts = limit * _FINE
        lab = self.lab(amounts)
        if quantity == "dE94":
            progress = self._lengths(amounts)
        else:
            progress = -lab[:, 0] if quantity == "L" else np.linalg.norm(lab[:, 1:] - self.paper[1:], axis=1)
        last = max(int(progress.argmax()), 1)
        progress = np.maximum.accumulate(progress[: last + 1]) + 1e-9 * _FINE[: last + 1]
        return np.asarray(np.interp(np.linspace(progress[0], progress[-1], count), progress, amounts[: last + 1]))

    def natural_quantity(self) -> Quantity:
        """Chroma for an ink such as yellow that hardly darkens, and otherwise L* (Livens 2.3)."""
        change = self.lab(np.array([self.top]))[0] - self.paper
        return "chroma" if np.hypot(*change[1:]) > 4 * abs(change[0]) else "L"

    def _lengths(self, amounts: FloatArray) -> FloatArray:
        lab = self.lab(amounts)
        return np.concatenate([[0.0], np.cumsum(delta_e94(lab[:-1], lab[1:]))])
