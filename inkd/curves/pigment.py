"""Dilutions of one ink as so much pigment (Kuhlmann 12.1)."""

from collections.abc import Sequence

import numpy as np

from inkd.arrays import FloatArray
from inkd.curves.response import InkResponse, fit_response


def fit_pigment(
    ramps: Sequence[tuple[FloatArray, FloatArray]], strengths: Sequence[float], paper: float
) -> InkResponse:
    """One response to all the ramps of amounts and L* (eq. 12.1).

    The light inks' steps crowd near paper, so each counts by its strength.
    """
    pigment = np.concatenate([strength * amounts for (amounts, _), strength in zip(ramps, strengths, strict=True)])
    weights = np.repeat(strengths, [len(amounts) for amounts, _ in ramps]) / max(strengths)
    return fit_response(pigment, np.concatenate([lightness for _, lightness in ramps]), paper, 1.0, weights)
