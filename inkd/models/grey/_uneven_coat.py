"""How a coat of sensitiser varies across a sheet, as the repeats of its patches show."""

import numpy as np

from inkd.arrays import TINY, FloatArray, IntArray
from inkd.colour.difference import density_of
from inkd.colour.lab import LIGHTNESS_OFFSET

_FEWEST_PAIRS = 10
# Tried as the size of the coat's terms, next to the noise of a reading.
_SIZES = np.geomspace(0.05, 8.0, 16)
# In the logarithm of the likelihood: how much better an uneven coat must explain the repeats.
_LEAST_EVIDENCE = 4.0
# A pair that is this many times the median off the fit is a misread or a flaw.
_FLAW = 6.0
# As a share of the print's range of density: how near black and white a straight-line process feels no more light.
_KNEE = 0.04
_CURVED = 0.5


def unevenness(rows: IntArray, lightness: FloatArray, centres: FloatArray) -> FloatArray:
    """How much lighter each patch is than it would be under the sheet's average coat. Unread patches are NaN."""
    read = np.flatnonzero(~np.isnan(lightness))
    order = read[np.argsort(rows[read], kind="stable")]
    is_pair = rows[order[1:]] == rows[order[:-1]]
    first, second = order[:-1][is_pair], order[1:][is_pair]
    if len(first) < _FEWEST_PAIRS:
        return np.zeros(len(rows))
    typical = np.full(len(rows), np.nanmedian(lightness))
    typical[read] = [np.median(lightness[read][rows[read] == row]) for row in rows[read]]
    terms = _terms(typical, centres)
    design, apart = terms[first] - terms[second], lightness[first] - lightness[second]
    off = np.abs(apart - design @ _fit(design, apart))
    is_sound = off <= _FLAW * np.median(off) + TINY
    return terms @ _fit(design[is_sound], apart[is_sound])


def _terms(lightness: FloatArray, centres: FloatArray) -> FloatArray:
    """Slopes and bows across the sheet, in each of the ways in which a thicker coat can move a tone."""
    across, down = (2 * (centres - centres.mean(axis=0)) / np.maximum(np.ptp(centres, axis=0), TINY)).T
    bows = _CURVED * np.stack([across**2, down**2, across * down])
    places = np.vstack([across, down, bows - bows.mean(axis=1, keepdims=True)])
    density = density_of(lightness)
    depth = (density - density.min()) / max(float(np.ptp(density)), TINY)
    faster = (np.tanh(depth / _KNEE) * np.tanh((1 - depth) / _KNEE), 4 * depth * (1 - depth))
    tones = np.stack([*faster, 2 * depth]) * (lightness + LIGHTNESS_OFFSET) / 100
    return np.asarray((tones[:, None] * places).reshape(-1, len(lightness)).T)


def _fit(design: FloatArray, apart: FloatArray) -> FloatArray:
    """Ridge regression, with the size of the terms that makes the repeats most likely. That may be none."""
    vectors, spread, directions = np.linalg.svd(design, full_matrices=False)
    along, total = vectors.T @ apart, float(apart @ apart) + TINY

    def log_likelihood(size: float) -> float:
        gains = (size * spread) ** 2
        unexplained = total - np.sum(along**2 * gains / (1 + gains))
        return float(-0.5 * (len(apart) * np.log(unexplained) + np.log1p(gains).sum()))

    size = max(_SIZES, key=log_likelihood)
    if log_likelihood(size) - log_likelihood(0.0) < _LEAST_EVIDENCE:
        return np.zeros(design.shape[1])
    return np.asarray(directions.T @ (along * spread / (spread**2 + size**-2)))
