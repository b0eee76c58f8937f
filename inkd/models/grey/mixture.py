"""A first guess at any mixture, from its inks measured alone. Expect it to be a few units of Lab off."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from inkd.arrays import TINY, FloatArray
from inkd.colour.lab import lab_to_roots, roots_to_lab
from inkd.curves.limits import ink_limit
from inkd.curves.response import InkResponse, fit_response

_POINTS_TO_FIT = 5
# A ramp is at its darkest while it is within this many standard errors of that, and at least this much L*.
_DARKEST_DEVIATIONS, _DARKEST_WITHIN = 4, 0.5
_TINT_DEGREE, _TINT_RIDGE = 3, 1e-6
_BISECTIONS = 20
_RAMPS_KEPT = 128


@dataclass(frozen=True, eq=False)
class MeasuredInk:
    """One ink on one paper: its ramp as read, and the formulas fitted to it.

    `tint` is a cubic in darkening that gives the change of a* and b* from the paper's.
    """

    amounts: FloatArray
    lab: FloatArray
    response: InkResponse
    tint: FloatArray
    limit: float

    @classmethod
    def fit(cls, amounts: FloatArray, lab: FloatArray, noise: float) -> "MeasuredInk":
        """From a ramp in ascending amounts whose first step is bare paper."""
        return cls._fit(amounts.astype(np.float64).tobytes(), lab.astype(np.float64).tobytes(), noise)

    @classmethod
    @lru_cache(maxsize=_RAMPS_KEPT)
    def _fit(cls, steps: bytes, readings: bytes, noise: float) -> "MeasuredInk":
        """Cached, since the inspection, the design and the report each ask for the same ramps."""
        amounts, lab = np.frombuffer(steps), np.frombuffer(readings).reshape(-1, 3)
        lightness, paper = lab[:, 0], float(lab[0, 0])
        # The formula cannot follow a flooded paper back up, so it is kept to the part that falls.
        bottom = np.flatnonzero(lightness < lightness.min() + max(_DARKEST_DEVIATIONS * noise, _DARKEST_WITHIN))[-1]
        falling = slice(max(int(bottom) + 1, _POINTS_TO_FIT))
        response = fit_response(amounts[falling], lightness[falling], paper, noise)
        powers = _powers(paper - response.lightness(amounts[falling]))
        shift = np.nan_to_num(lab[falling, 1:] - lab[0, 1:])
        normal_matrix = powers.T @ powers + _TINT_RIDGE * np.eye(_TINT_DEGREE)
        tint = np.linalg.solve(normal_matrix, powers.T @ shift).astype(np.float64)
        return cls(amounts, lab, response, tint, ink_limit(amounts, lightness, response, noise))

    @property
    def deepest(self) -> float:
        return float(self.lab[:, 0].min())

    @property
    def darkening(self) -> float:
        return self.response.paper - self.deepest

    @property
    def witness(self) -> int:
        """The step of the ramp that best shows a change in flow: about half-way down."""
        halfway = self.response.paper - 0.5 * self.darkening
        return 1 + int(np.argmin(np.abs(self.lab[1:, 0] - halfway)))

    def tint_at(self, lightness: FloatArray) -> FloatArray:
        return _powers(np.minimum(self.response.paper - lightness, self.darkening)) @ self.tint


def _powers(darkening: FloatArray) -> FloatArray:
    return np.asarray((darkening[..., None] / 100) ** np.arange(1, _TINT_DEGREE + 1), dtype=np.float64)


def mix_greys(paper: FloatArray, inks: Sequence[MeasuredInk], amounts: FloatArray) -> FloatArray:
    """Lab of each row of `amounts` (rows, inks).

    It is the lightness at which the inks' shares add up to one, a share being the amount present over
    the amount needed alone: the hypothesis of Kuhlmann 6.1, read backwards.
    """
    light, dark = np.full(len(amounts), paper[0]), np.zeros(len(amounts))
    for _ in range(_BISECTIONS):
        middle = (light + dark) / 2
        needed = np.stack([ink.response.amount_for(middle) for ink in inks], axis=1)
        shares = amounts / np.maximum(needed, TINY)
        darker = shares.sum(axis=1) > 1
        light, dark = np.where(darker, middle, light), np.where(darker, dark, middle)
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), TINY)
    tint = np.einsum("ri,irc->rc", shares, np.array([ink.tint_at(light) for ink in inks]))
    return np.column_stack([light, paper[1:] + tint])


def add_toner(grey: FloatArray, paper: FloatArray, toner: MeasuredInk, amount: FloatArray) -> FloatArray:
    """Lab of `grey` seen through the toner as through a filter: X, Y and Z are each multiplied."""
    lightness = toner.response.lightness(amount)
    alone = np.concatenate([lightness[..., None], paper[1:] + toner.tint_at(lightness)], axis=-1)
    return roots_to_lab(lab_to_roots(grey) * lab_to_roots(alone) / lab_to_roots(paper))
