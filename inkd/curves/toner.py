"""A smooth toner curve from what each tone needs (Kuhlmann 8, with control points set by least squares)."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import lsq_linear

from inkd.arrays import FloatArray
from inkd.curves.quad import BLACKNESS

# Closer near paper, where an aim other than the paper's has to be eased in.
_KNOTS = np.concatenate([[0, 0, 0, 0, 0.02, 0.05], np.linspace(0.1, 1, 16), [1, 1, 1]])
BASIS = BSpline.design_matrix(BLACKNESS, _KNOTS, 3).toarray()
CONTROL_POSITIONS = (_KNOTS[1:-3] + _KNOTS[2:-2] + _KNOTS[3:-1]) / 3
_STIFFNESS = 3e-4


def toner_curve(positions: FloatArray, wanted: FloatArray, weights: FloatArray, ceiling: FloatArray) -> FloatArray:
    """Toner for each of 256 rows: none on paper or black, and never above `ceiling`.

    `weights` is the error in b* that one unit of toner too many or too few causes at each of `positions`.
    """
    weights = weights / max(float(np.median(weights)), 1e-9)
    fit = BSpline.design_matrix(positions, _KNOTS, 3).toarray() * weights[:, None]
    bends = np.diff(BASIS, 2, axis=0) * 255**2 * _STIFFNESS * np.sqrt(len(positions) / 255)
    highest = np.maximum(np.interp(CONTROL_POSITIONS, BLACKNESS, ceiling), 1e-9)
    controls = lsq_linear(
        np.vstack([fit, bends])[:, 1:-1],
        np.concatenate([wanted * weights, np.zeros(len(bends))]),
        bounds=(0.0, highest[1:-1]),
        method="bvls",
    ).x
    amounts: FloatArray = np.clip(BASIS[:, 1:-1] @ controls, 0.0, ceiling)
    return amounts
