"""The L* that a curve should print."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.difference import density_of, lightness_of
from inkd.curves._look import rolled_off
from inkd.curves.tones import ToneCurve

# Kuhlmann's table 10.1, and the range of L* that it was fitted on.
_G_POLYNOMIAL = np.polynomial.Polynomial([6.4917e-2, 4.939e-2, -8.1265e-4, -7.47e-5, 7.7656e-7])
_G_RANGE = 95.65 - 18.7
_FINE = np.linspace(0.0, 1.0, 1021)
_MIRROR = 110.0


def linear_lightness(blackness: FloatArray, paper: float, black: float) -> FloatArray:
    """Kuhlmann eq. 4.1."""
    return paper - (paper - black) * blackness


def g_deviation(blackness: FloatArray) -> FloatArray:
    """How far Epson's ABW mode prints from a straight line, in L* (Kuhlmann eq. 10.2)."""
    start, end = _G_POLYNOMIAL(np.array([0.0, 100.0]))
    return np.asarray(_G_POLYNOMIAL(100 * blackness) - start - (end - start) * blackness, dtype=np.float64)


def mirrored(lightness: FloatArray) -> FloatArray:
    """The print of a negative, turned over so that more ink is darker. Turning it again gives it back."""
    return _MIRROR - lightness


@dataclass(frozen=True)
class Target:
    """A way from white to black, whatever those are. `amount` is the G curve's strength, or the gamma.

    `points` are a table's blackness and L*. For a `negative` the target is still that of the final print, while the
    methods here take the quad's blackness and `mirrored` L*. "as-is" gets its points, in those terms, from a base
    curve's first wedge. Those of "like" are an earlier curve's, and are aimed at as they are wherever the ends allow.
    """

    kind: Literal["linear", "g", "gamma", "density", "table", "as-is", "like"] = "linear"
    amount: float = 1.0
    points: tuple[tuple[float, float], ...] = ()
    negative: bool = False

    def __str__(self) -> str:
        names = {"linear": "a straight line", "density": "even steps of density", "table": "the target table"}
        names |= {"as-is": "the look that was kept", "like": "the earlier look"}
        return names.get(self.kind) or ("the G curve" if self.kind == "g" else f"gamma {self.amount:g}")

    def lightness(self, blackness: FloatArray, paper: float, black: float) -> FloatArray:
        return linear_lightness(self.darkness(blackness, paper, black), paper, black)

    def as_printed(self, lab: FloatArray) -> FloatArray:
        return np.column_stack([mirrored(lab[:, 0]), lab[:, 1:]]) if self.negative else lab

    def darkness(self, blackness: FloatArray, paper: float, black: float) -> FloatArray:
        """The share of the way from paper to black, in L*."""
        if self.kind == "like":
            ends = self.points[0][1], self.points[-1][1]
            return (paper - rolled_off(ToneCurve(self.points)(blackness, 0.0), ends, paper, black)) / (paper - black)
        if not self.negative or self.kind in ("linear", "as-is"):
            return self._darkness(blackness, paper, black)
        white, deepest = mirrored(np.array([black, paper]))
        return 1 - self._darkness(1 - blackness, white, deepest)

    def blackness_of(self, lightness: FloatArray) -> FloatArray:
        """Where in the curve each of `lightness` belongs. The first is paper, and the last black."""
        paper, black = lightness[0], lightness[-1]
        darkness = np.clip((paper - lightness) / (paper - black), 0.0, 1.0)
        if self.kind == "linear":
            return np.asarray(darkness)
        return np.asarray(np.interp(darkness, self.darkness(_FINE, paper, black), _FINE))

    def _darkness(self, blackness: FloatArray, white: float, black: float) -> FloatArray:
        if self.kind == "gamma":
            return 1 - (1 - blackness) ** self.amount
        if self.kind == "g":
            # Past full strength it would turn back near black, so it is applied once more instead.
            strength, darkness = self.amount, blackness
            while strength:
                darkness = darkness - (part := min(strength, 1.0)) * g_deviation(darkness) / _G_RANGE
                strength -= part
            return darkness
        if self.kind == "density":
            least, most = density_of(np.array([white, black]))
            lightness = lightness_of(least + (most - least) * blackness)
            return (white - lightness) / (white - black)
        if self.kind in ("table", "as-is"):
            from scipy.interpolate import PchipInterpolator  # Slow to import, and the configuration needs this module.

            places, values = np.array(self.points).T
            return np.asarray(PchipInterpolator(places, (values[0] - values) / (values[0] - values[-1]))(blackness))
        return blackness


LINEAR = Target()
