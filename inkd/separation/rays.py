"""The normals of an ellipsoid as coordinates, and how far a gamut reaches along them (4.3.2 and 4.3.3)."""

import numpy as np

from inkd.arrays import Floats
from inkd.separation.geometry import roots, terms

_NEWTON_STEPS, _PAIRS_AT_A_TIME = 12, 400
_STEEPEST = 3.0


def coordinates(points: Floats, kappa: float) -> tuple[Floats, Floats, Floats]:
    """r, h and φ of 4.3.2."""
    u, v, y = points
    chroma, height, axis = np.maximum(np.hypot(u, v), 1e-6), np.abs(y), 1 - kappa**2
    if kappa == 0:
        height = np.minimum(height, 1 - 1e-6)
        tangent = height / np.sqrt(1 - height**2)
    else:
        # As a function of tan φ the height is concave, so Newton's method cannot fail from a start that is too low.
        lean = kappa * chroma
        tangent = np.maximum(height / (axis + lean), (height - axis) / lean)
        for _ in range(_NEWTON_STEPS):
            cosine = 1 / np.sqrt(1 + tangent * tangent)
            tangent += (height - tangent * (axis * cosine + lean)) / (axis * cosine * cosine * cosine + lean)
    return chroma * np.sqrt(1 + tangent * tangent), np.arctan2(v, u), np.copysign(np.arctan(tangent), y)


def reach(patches: Floats, kappa: float, bins: tuple[int, int]) -> Floats:
    """The greatest r at which each bin's ray meets any of the bilinear `patches` (4 corners, 3, count)."""
    hue = np.arange(bins[0], dtype=np.float32)[:, None, None] * (2 * np.pi / bins[0])
    elevation = np.linspace(-np.pi / 2, np.pi / 2, bins[1], dtype=np.float32) * np.float32(0.999)
    u, v, y = patches.swapaxes(0, 1)
    outward, aside = u * np.cos(hue) + v * np.sin(hue), v * np.cos(hue) - u * np.sin(hue)
    # Only a patch that the half-plane of a hue cuts can be met by its rays.
    hues, cut = np.nonzero((aside.min(axis=1) <= 0) & (aside.max(axis=1) >= 0) & (outward.max(axis=1) > 0))
    foot, run, rise = (1 - kappa**2) * np.sin(elevation), np.cos(elevation), kappa * np.sin(elevation)
    length = np.hypot(run, rise)
    run, rise, farthest = run / length, rise / length, np.zeros(bins, dtype=np.float32)
    for start in range(0, len(cut), _PAIRS_AT_A_TIME):
        some, patch = hues[start : start + _PAIRS_AT_A_TIME], cut[start : start + _PAIRS_AT_A_TIME]
        mu, out, up = (
            terms(each)[..., None] for each in (aside[some, :, patch].T, outward[some, :, patch].T, y[:, patch])
        )
        nu, along = up * run - out * rise, out * run + up * rise
        nu[0] -= foot * run
        along[0] -= foot * rise
        *both, is_real = roots(mu, nu)
        s = np.stack(both)
        with np.errstate(all="ignore"):
            by_mu, by_nu = mu[2] + mu[3] * s, nu[2] + nu[3] * s
            t = -((mu[0] + mu[1] * s) * by_mu + (nu[0] + nu[1] * s) * by_nu) / (by_mu * by_mu + by_nu * by_nu)
            meets = is_real & (np.abs(s - 0.5) < 0.501) & (np.abs(t - 0.5) < 0.501)
            distance = np.where(meets, along[0] + along[1] * s + (along[2] + along[3] * s) * t, 0).max(axis=0)
        firsts = np.flatnonzero(np.diff(some, prepend=-1))
        farthest[some[firsts]] = np.maximum(farthest[some[firsts]], np.maximum.reduceat(distance, firsts))
    return np.asarray(farthest / length)


def without_cliffs(extent: Floats, kappa: float) -> Floats:
    """Where rays graze the gamut, its extent leaps from one to the next, which would print as an edge in a gradient."""
    hues, elevations = extent.shape
    feet_apart = (1 - kappa**2) * np.maximum(np.sin(np.linspace(0, np.pi, elevations, dtype=np.float32)), 0.3)
    while True:
        beside = extent + _STEEPEST * 2 * np.pi / hues * (extent + 0.03)
        above = extent + _STEEPEST * np.pi / (elevations - 1) * (feet_apart + kappa * extent)
        lower = np.minimum(extent, np.minimum(np.roll(beside, 1, axis=0), np.roll(beside, -1, axis=0)))
        lower[:, 1:] = np.minimum(lower[:, 1:], above[:, :-1])
        lower[:, :-1] = np.minimum(lower[:, :-1], above[:, 1:])
        if not (lower < extent).any():
            return extent
        extent = lower
