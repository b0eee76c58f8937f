"""Fitting inks' layers to measured patches, in Stollnitz's twelve variations (7.2).

He fits one group of values after another, to solids. Here all are fitted together and to every patch, since an inkjet
cannot print three solids on one spot, and a small chart has few.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from inkd.arrays import FloatArray
from inkd.colour.lab import rough_lightness
from inkd.models.colour.neugebauer import mix
from inkd.models.colour.overprint import Film, Paper, covered, overprints
from inkd.models.levenberg_marquardt import Damping, Linearisation, levenberg_marquardt

VARIATIONS = tuple("ABCDEFGHIJKL")
_VARIATIONS_A_ROW = 4
_DIFFERENCE_STEP = 1e-6
_DAMPING = Damping(start=1e-2, after_success=0.3, after_failure=4, most=1e6, least=1e-7)
_TOLERANCE, _MOST_STEPS = 1e-4, 80
# Where each value starts, its least and its most: a film's three spectra, 1/n, and an ink's gamma.
_SPECTRA = ((0.6, 0.01, 1.05), (0.0, 0.0, 0.5), (0.0, 0.0, 0.5))
_ROOT, _GAMMA = (0.5, 0.1, 1.0), (0.5, 0.03, 1.5)
_MOST_FRESNEL = (0.1, 0.7, 0.3, 0.3)
_MOST_UNTRAPPED = (0.1, 0.7, 0.7)
# The places of the values that all bands share.
_FRESNEL_AT, _TRAPPING_AT, _ROOT_AT, _GAMMAS_FROM = slice(0, 4), slice(4, 7), 7, 8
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
        row, column = divmod(VARIATIONS.index(letter), _VARIATIONS_A_ROW)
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
    own, measured = variation.spectra * inks, rough_lightness(reflectance)

    def unpack(values: FloatArray) -> tuple[Paper, list[Film]]:
        spectra = np.zeros((3 * inks, bands))
        spectra[:own], shared = values[: own * bands].reshape(bands, own).T, values[own * bands :].tolist()
        gammas = shared[_GAMMAS_FROM:]
        films = [
            Film(channel, spectra[i], spectra[inks + i], spectra[2 * inks + i], gammas[i], solids[i], channel)
            for i, channel in enumerate(channels)
        ]
        return Paper(name, bare, tuple(shared[_FRESNEL_AT]), tuple(shared[_TRAPPING_AT]), 1 / shared[_ROOT_AT]), films

    def residuals_of(values: FloatArray) -> FloatArray:
        return rough_lightness(predict(*unpack(values), amounts)) - measured

    # Each row is where a value starts, its least and its most. All that belongs to one band stands together.
    spectral = np.repeat(_SPECTRA, inks, axis=0)[:own]
    fresnel = [(0.0, 0.0, most * variation.fresnel) for most in _MOST_FRESNEL]
    trapping = [(1.0, 1 - give * variation.trapping, 1.0) for give in _MOST_UNTRAPPED]
    root = _ROOT if variation.scattering else (1.0, 1.0, 1.0)
    start, low, high = np.vstack([np.tile(spectral, (bands, 1)), fresnel, trapping, root, [_GAMMA] * inks]).T
    restraint = np.where(np.arange(len(start)) < own * bands, 1, bands) * _RESTRAINT**2

    def cost_of(values: FloatArray) -> float:
        return float(np.sum(residuals_of(values) ** 2) + restraint @ (values - start) ** 2)

    def linearise(values: FloatArray) -> Linearisation:
        hessian, gradient = _normal_equations(residuals_of, values, own, bands)
        return Linearisation(cost_of, gradient + restraint * (values - start), hessian + np.diag(restraint))

    return unpack(levenberg_marquardt(linearise, start, _DAMPING, _TOLERANCE, _MOST_STEPS, low=low, high=high))


def _normal_equations(
    residuals_of: Callable[[FloatArray], FloatArray], values: FloatArray, own: int, bands: int
) -> tuple[FloatArray, FloatArray]:
    """A band's own values touch no other band, so one finite difference gives a column of the Jacobian for each."""
    residuals = residuals_of(values)
    index = np.arange(len(values))
    groups = np.where(index < own * bands, index % own, index - own * (bands - 1))
    stepped = [residuals_of(values + _DIFFERENCE_STEP * (groups == group)) for group in np.unique(groups)]
    jacobian = np.ascontiguousarray(((np.stack(stepped) - residuals) / _DIFFERENCE_STEP).transpose(2, 0, 1))
    hessians = jacobian @ jacobian.transpose(0, 2, 1)
    gradients = np.einsum("bvp,pb->bv", jacobian, residuals)
    across = hessians[:, :own, own:].reshape(own * bands, -1)
    hessian = np.block([[block_diag(*hessians[:, :own, :own]), across], [across.T, hessians[:, own:, own:].sum(0)]])
    return hessian, np.concatenate([gradients[:, :own].ravel(), gradients[:, own:].sum(axis=0)])
