"""Multiple linearisation: L* exact, and a second quantity as even as the inks allow (Livens 3.4)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from inkd.arrays import FloatArray
from inkd.colour.lab import lab_to_xyz
from inkd.curves.quad import BLACKNESS, resample
from inkd.curves.shift import source_positions

_KNOTS = np.linspace(0.0, 1.0, 11)
_TILTS = np.exp(-0.5 * ((BLACKNESS[:, None] - _KNOTS) / 0.07) ** 2)
_MOST_TILT, _STIFFNESS, _TRACE = 3.5, 0.08, 0.04
_STEPS = np.linspace(0, 255, 18).astype(int)
# ROMM RGB, whose primaries are nearly as narrow as a densitometer's filters. Visual density would only repeat L*.
_FILTERS = np.array([[1.3460, -0.2556, -0.0511], [-0.5446, 1.5082, 0.0205], [0.0, 0.0, 1.2123]])
# The scale makes a step of density weigh about as much as one of a* or b*.
_LEAST_LIGHT, _DENSITY_SCALE = 1e-3, 50.0


def second_quantity(lab: FloatArray, name: str) -> FloatArray:
    """Density is through the filter that the last row darkens most."""
    if name == "density":
        light = np.maximum(lab_to_xyz(lab) @ _FILTERS.T, _LEAST_LIGHT)
        return np.asarray(-_DENSITY_SCALE * np.log10(light[:, light[-1].argmin()]))
    return np.hypot(lab[:, 1], lab[:, 2]) if name == "chroma" else lab[:, 1 + (name == "b")]


def even_out(
    blend: FloatArray, strengths: FloatArray, limits: FloatArray, predict: Callable[[FloatArray], FloatArray], name: str
) -> FloatArray:
    """`blend` (256, inks) with pigment moved between lighter and darker inks.

    No ink starts sooner than it did, but each may run on for as long as the next one prints. `limits` has an entry
    for each ink, and then one for all together.
    """
    pigment = blend * strengths
    total = pigment.sum(axis=1, keepdims=True)
    # A trace to start from, which is gone by black.
    pigment[:, :-1] += _TRACE * pigment[:, 1:] * np.minimum(4 * (1 - BLACKNESS), 1.0)[:, None]

    def tilted(tilts: FloatArray) -> FloatArray:
        shares = pigment * np.exp(np.outer(_TILTS @ tilts / _TILTS.sum(axis=1), np.arange(len(strengths))))
        wanted = shares / (shares.sum(axis=1, keepdims=True) + 1e-12) * total / strengths
        amounts: FloatArray = np.minimum(wanted, np.maximum(limits[:-1], blend))
        lighter, room = amounts[:, :-1].sum(axis=1), np.maximum(limits[-1] - amounts[:, -1], 0.0)
        amounts[:, :-1] *= np.minimum(room / (lighter + 1e-12), 1.0)[:, None]
        return amounts

    def unevenness(tilts: FloatArray) -> FloatArray:
        lab = predict(tilted(tilts))
        steps = np.diff(second_quantity(resample(lab, source_positions(lab[:, 0])[_STEPS]), name))
        return np.concatenate([steps - steps.mean(), _STIFFNESS * np.diff(tilts), 0.3 * _STIFFNESS * tilts])

    bounds = (-_MOST_TILT, _MOST_TILT)
    return tilted(least_squares(unevenness, np.zeros(len(_KNOTS)), bounds=bounds, ftol=1e-2, max_nfev=12).x)
