"""The way from a light ink alone to a dark ink alone, with L* exact all along (Livens 3.2 to 3.4)."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline, RectBivariateSpline
from scipy.optimize import least_squares

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.curves.evenness import second_quantity
from inkd.curves.quad import BLACKNESS

# Past this, heavy dots must lie on light ones, which adds grain (3.2).
MOST_INK = 1.0
_GRID, _FINE = np.linspace(0.0, 1.0, 25), np.linspace(0.0, 1.0, 241)
_KNOTS, _STEPS = np.linspace(0.0, 1.0, 9), np.linspace(0.0, 1.0, 33)
# What it costs, beside an uneven step of a*, to bend either ink's curve, and to pass a limit or take dark ink back.
_STIFFNESS, _FORBIDDEN = 100.0, 300.0
_TINY_FALL = 1e-6


class PairSurface:
    """All mixtures of two inks (4.3). `predict` gives Lab for rows of dark and light ink, up to their `limits`."""

    def __init__(self, predict: Callable[[FloatArray], FloatArray], limits: FloatArray) -> None:
        self._limits = limits
        grid = np.stack(np.meshgrid(_GRID, _GRID, indexing="ij"), axis=-1).reshape(-1, 2) * limits
        lab = predict(grid).reshape(len(_GRID), len(_GRID), 3)
        self._splines = [RectBivariateSpline(limits[0] * _GRID, limits[1] * _GRID, lab[..., axis]) for axis in range(3)]

    def lab(self, dark: FloatArray, light: FloatArray) -> FloatArray:
        return np.column_stack([spline.ev(dark, light) for spline in self._splines])

    def alone(self, dark: float, light: float) -> float:
        """L*."""
        return float(self.lab(np.array([dark]), np.array([light]))[0, L_STAR])

    def path(self, light_to: float, end: float, second: str) -> FloatArray:
        """(256, dark and light), linear in L* down to `end`. The light ink is alone down to `light_to`.

        After that the `second` quantity is as even as can be. "ink" takes equal steps of both inks instead.
        """
        paper = self.alone(0, 0)
        aims = paper + (end - paper) * BLACKNESS
        first, last = self._light_for(np.array([light_to]))[0], self._dark_for(np.array([end]), np.zeros(1))[0]
        line = self.lab(last * _FINE, first * (1 - _FINE))[:, L_STAR]

        def straight(shares: FloatArray) -> FloatArray:
            return float(first) * (1 - _where_it_falls_to(light_to + (end - light_to) * shares, line, _FINE))

        shares = np.clip((aims - light_to) / (end - light_to), 0, 1)
        between = straight if second == "ink" else self._evened(straight, light_to, end, second)
        light = np.where(aims >= light_to, self._light_for(aims), np.clip(between(shares), 0, self._limits[1]))
        light[-1] = 0.0
        dark = np.where(aims >= light_to, 0.0, self._dark_for(aims, light))
        # The search keeps within the limit but for a trace.
        return np.column_stack([dark, np.minimum(light, MOST_INK - dark)])

    def _evened(
        self, start: Callable[[FloatArray], FloatArray], light_to: float, end: float, second: str
    ) -> Callable[[FloatArray], FloatArray]:
        """The light ink at each share of the way, as a spline. Its ends stay those of `start`."""
        aims, at_knots = light_to + (end - light_to) * _STEPS, start(_KNOTS)

        def spline(inner: FloatArray) -> CubicSpline:
            return CubicSpline(_KNOTS, np.concatenate([at_knots[:1], inner, at_knots[-1:]]))

        def residuals(inner: FloatArray) -> FloatArray:
            light = spline(inner)(_STEPS)
            held = np.clip(light, 0, self._limits[1])
            dark = self._dark_for(aims, held)
            lab = self.lab(dark, held)
            steps = np.diff(second_quantity(lab, second))
            wrong = [light - held, np.maximum(dark + light - MOST_INK, 0), np.minimum(np.diff(dark), 0)]
            bends = [np.diff(light, 2), np.diff(dark, 2)]
            costs = [_FORBIDDEN * np.concatenate(wrong), _STIFFNESS * np.concatenate(bends), lab[:, L_STAR] - aims]
            return np.concatenate([(steps - steps.mean()) * len(_KNOTS), *costs])

        return spline(least_squares(residuals, at_knots[1:-1], ftol=1e-4).x)

    def _light_for(self, lightness: FloatArray) -> FloatArray:
        amounts = self._limits[1] * _FINE
        return _where_it_falls_to(lightness, self._splines[L_STAR].ev(0 * amounts, amounts), amounts)

    def _dark_for(self, lightness: FloatArray, light: FloatArray) -> FloatArray:
        amounts = self._limits[0] * _FINE
        ramps = self._splines[L_STAR].ev(amounts[None], light[:, None])
        return np.array([_where_it_falls_to(aim, ramp, amounts) for aim, ramp in zip(lightness, ramps, strict=True)])


def _where_it_falls_to(wanted: FloatArray, lightness: FloatArray, amounts: FloatArray) -> FloatArray:
    falling = np.minimum.accumulate(lightness) - _TINY_FALL * amounts
    return np.asarray(np.interp(-wanted, -falling, amounts))
