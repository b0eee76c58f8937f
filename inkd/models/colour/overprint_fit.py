"""Fitting inks' layers to measured patches, in Stollnitz's twelve variations (7.2).

He fits one group of values after another, to solids. Here all are fitted together and to every patch, since an inkjet
cannot print three solids on one spot, and a small chart has few.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, solve

from inkd.arrays import FloatArray
from inkd.models.colour.neugebauer import mix
from inkd.models.colour.overprint import Film, Paper, covered, overprints

VARIATIONS = tuple("ABCDEFGHIJKL")
_NUDGE, _MOST_STEPS = 1e-6, 80
# What it costs, in L*, to move a value by one from where it starts. It decides only where the patches do not.
_RESTRAINT = 1.0


@dataclass(frozen=True)
class Variation:
    """Table 7-1. `spectra` counts which are free of transmittance, reflectance and the back's reflectance.

    A Yule-Nielsen n is free only with `scattering`.
    """

    spectra: int
    fresnel: bool
    trapping: bool
    scattering: bool

    @classmethod
    def named(cls, letter: str, *, scattering: bool = False) -> "Variation":
        row, column = divmod(VARIATIONS.index(letter), 4)
        return cls(row + 1, column >= 2, column % 2 == 1, scattering)


def predict(paper: Paper, films: Sequence[Film], amounts: FloatArray) -> FloatArray:
    """(patches, bands) for `amounts` (patches, inks)."""
    solids, gammas = np.array([(film.solid, film.gamma) for film in films]).T
    return np.asarray(mix(overprints(paper, films), covered(amounts / solids, gammas).T).T ** paper.n)


def fit_films(
    name: str, channels: Sequence[str], amounts: FloatArray, reflectance: FloatArray, variation: Variation
) -> tuple[Paper, list[Film]]:
    """The patches must include bare paper. The most that they hold of an ink is taken for its solid."""
    inks, bands = len(channels), reflectance.shape[1]
    bare, solids = np.median(reflectance[~amounts.any(axis=1)], axis=0), amounts.max(axis=0)
    own, measured = variation.spectra * inks, _even(reflectance)

    def unpack(values: FloatArray) -> tuple[Paper, list[Film]]:
        spectra = np.zeros((3 * inks, bands))
        spectra[:own], shared = values[: own * bands].reshape(bands, own).T, values[own * bands :].tolist()
        films = [
            Film(channel, spectra[i], spectra[inks + i], spectra[2 * inks + i], shared[8 + i], solids[i], channel)
            for i, channel in enumerate(channels)
        ]
        return Paper(name, bare, tuple(shared[:4]), tuple(shared[4:7]), 1 / shared[7]), films

    def miss_of(values: FloatArray) -> FloatArray:
        return _even(predict(*unpack(values), amounts)) - measured

    # Each row is where a value starts, its least and its most. All that belongs to one band stands together.
    spectral = np.repeat([(0.6, 0.01, 1.05), (0.0, 0.0, 0.5), (0.0, 0.0, 0.5)], inks, axis=0)[:own]
    fresnel = [(0.0, 0.0, most * variation.fresnel) for most in (0.1, 0.7, 0.3, 0.3)]
    trapping = [(1.0, 1 - give * variation.trapping, 1.0) for give in (0.1, 0.7, 0.7)]
    root, gammas = (0.5, 0.1, 1.0) if variation.scattering else (1.0, 1.0, 1.0), [(0.5, 0.03, 1.5)] * inks
    start, low, high = np.vstack([np.tile(spectral, (bands, 1)), fresnel, trapping, root, gammas]).T
    restraint = np.where(np.arange(len(start)) < own * bands, 1, bands) * _RESTRAINT**2

    def cost_of(values: FloatArray) -> float:
        return float(np.sum(miss_of(values) ** 2) + restraint @ (values - start) ** 2)

    values, cost, damping = start, cost_of(start), 1e-2
    for _ in range(_MOST_STEPS):
        curvature, gradient = _normal_equations(miss_of, values, own, bands)
        curvature, gradient = curvature + np.diag(restraint), gradient + restraint * (values - start)
        free, before = np.flatnonzero(np.where(gradient > 0, values > low, values < high)), cost
        curvature = curvature[np.ix_(free, free)]
        while cost == before and damping < 1e6:
            trial = values.copy()
            trial[free] -= solve(curvature + damping * np.diag(np.diag(curvature)), gradient[free], assume_a="pos")
            if is_better := (trial_cost := cost_of(trial := np.clip(trial, low, high))) < cost:
                values, cost = trial, trial_cost
            damping = max(damping * (0.3 if is_better else 4), 1e-7)
        if before - cost < 1e-4 * before:
            break
    return unpack(values)


def _even(reflectance: FloatArray) -> FloatArray:
    return np.asarray(116 * np.cbrt(reflectance + 0.003))


def _normal_equations(
    miss_of: Callable[[FloatArray], FloatArray], values: FloatArray, own: int, bands: int
) -> tuple[FloatArray, FloatArray]:
    """A band's own values touch no other band, so one nudge gives the slopes of all bands."""
    miss, index = miss_of(values), np.arange(len(values))
    groups = np.where(index < own * bands, index % own, index - own * (bands - 1))
    slopes = np.stack([miss_of(values + _NUDGE * (groups == group)) - miss for group in np.unique(groups)]) / _NUDGE
    slopes = np.ascontiguousarray(slopes.transpose(2, 0, 1))
    products, pulls = slopes @ slopes.transpose(0, 2, 1), np.einsum("bvp,pb->bv", slopes, miss)
    across = products[:, :own, own:].reshape(own * bands, -1)
    curvature = np.block([[block_diag(*products[:, :own, :own]), across], [across.T, products[:, own:, own:].sum(0)]])
    return curvature, np.concatenate([pulls[:, :own].ravel(), pulls[:, own:].sum(axis=0)])
