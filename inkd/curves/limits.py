"""How much of an ink is worth printing."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from inkd.arrays import FloatArray
from inkd.curves.quad import Quad
from inkd.curves.response import InkResponse
from inkd.curves.smoothing import smooth_within_noise

# Kuhlmann (5.3) gives up 0.5 L*. A little less leaves room for the error in finding the deepest point.
_BLACK_GIVEN_UP = 0.35
_FIRST_DOTS = 0.002


def ink_limit(amounts: FloatArray, lightness: FloatArray, response: InkResponse, noise: float) -> float:
    """The least ink that prints nearly as dark as this ramp ever gets.

    The readings correct the formula here, because it cannot turn lighter again as a flooded paper does.
    """
    misfit = smooth_within_noise(amounts, lightness - response.lightness(amounts), np.full(len(amounts), noise))
    fine = np.linspace(amounts[0], amounts[-1], 1001)
    ramp = response.lightness(fine) + PchipInterpolator(amounts, misfit)(fine)
    return float(fine[np.argmax(ramp <= ramp.min() + _BLACK_GIVEN_UP)])


def blackness_limit(response: InkResponse, amount: float, black: float) -> float:
    """The blackness on a linear scale that `amount` of this ink prints alone (Kuhlmann eq. 9.5)."""
    return float((response.paper - response.lightness(amount)) / (response.paper - black))


def handovers_of(quad: Quad, lightness: FloatArray) -> dict[str, float]:
    """The L* at which each ink's first dots appear, in a curve that prints `lightness`."""
    inked = quad.amounts > _FIRST_DOTS
    return {c: float(lightness[rows.argmax()]) for c, rows in zip(quad.channels, inked.T, strict=True) if rows.any()}
