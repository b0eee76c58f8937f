"""A colour printer's spectra for any device values, and the way back."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from inkd.arrays import TINY, FloatArray, Floats
from inkd.colour.difference import delta_e76
from inkd.colour.illuminants import power
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import band_weights
from inkd.columns import group_means
from inkd.models.colour.halftone import Halftone, fit_halftone, primaries_from, prior_covariance
from inkd.models.colour.inversion import Limits, invert
from inkd.models.colour.kriging import Smooth, learn
from inkd.models.colour.literal_recipe import fit_literally
from inkd.models.colour.sampling import far_apart

# The work grows with the cube of these: the patches that choose n, gains and kernels, and those that are kept.
_FEW_PATCHES, MOST_PATCHES = 260, 3000
_DIFFERENCE_STEP, _STARTS, _ROWS_AT_A_TIME = 1e-4, 2000, 1000
# Starts are drawn from this far beyond the device's range and then clipped, so that some lie on its faces.
_START_RANGE = (-0.15, 1.15)
# Of the inversion: the pull towards the start, and the least gain that is worth another step.
_PULL, _TOLERANCE = 1e-7, 1e-9
_DEVICE_DECIMALS, _LEAST_REFLECTANCE = 5, 1e-5
# Of the patches that choose the kernels, this many are taken as far apart as can be, and the rest at random.
_FAR_APART = 65
# Each of the two opinions is weighted by the other's leave-one-out error, to this power.
_WEIGHTING_POWER = 4


@dataclass(frozen=True, eq=False)
class PrinterModel:
    """A mean, in square roots, of two opinions: `halftone` with its `residual`, and `direct` interpolation.

    The first is better where each channel drives one ink, and the second where a driver's separation lies between.
    Without them, this is the published model alone.
    """

    wavelengths: FloatArray
    halftone: Halftone
    residual: Smooth | None = None
    direct: Smooth | None = None
    direct_share: float = 0.0

    @property
    def channels(self) -> tuple[str, ...]:
        return self.halftone.gain.channels

    def reflectance(self, device: FloatArray) -> FloatArray:
        """(patches, bands) for `device` (patches, channels) in 0..1."""
        if self.residual is None or self.direct is None:
            return self.halftone.reflectance(device)
        roots = self.halftone.roots(device) + self.residual(device)
        return _blend(roots, self.halftone.n, self.direct(device), self.direct_share)

    def lab(self, reflectance: FloatArray) -> FloatArray:
        return xyz_to_lab(reflectance @ band_weights(self.wavelengths))

    def device_for(self, reflectance: FloatArray, total_ink: float = np.inf) -> FloatArray:
        """The nearest match, with each band weighted by D65 (Zuffi and Schettini eq. 6)."""
        count = len(self.channels)
        weights = power("D65", self.wavelengths) if len(self.wavelengths) else np.ones(3)
        limits = Limits(np.ones(count), total_ink)

        def residuals_of(device: Floats, wanted: Floats) -> tuple[Floats, Floats]:
            steps = np.where(device > 0.5, -_DIFFERENCE_STEP, _DIFFERENCE_STEP)
            trials = device.T + np.eye(count + 1, count, -1)[:, None] * steps.T
            found = (weights * self.reflectance(trials.reshape(-1, count))).reshape(count + 1, -1, len(weights))
            return found[0].T - wanted, np.swapaxes(found[1:] - found[0], 1, 2) / steps[:, None]

        # The source starts at mid-grey, from where a driver's creases can trap the search.
        starts = limits.hold(np.random.default_rng(0).uniform(*_START_RANGE, (count, _STARTS)))
        seen, found = weights * self.reflectance(starts.T), []
        for wanted in np.array_split(weights * reflectance, len(reflectance) // _ROWS_AT_A_TIME + 1):
            nearest = starts[:, cdist(wanted, seen).argmin(axis=1)]
            found.append(invert(residuals_of, wanted.T, nearest, _PULL, limits, _TOLERANCE))
        return np.hstack(found).T


def _blend(roots: FloatArray, n: float, direct: FloatArray, share: float) -> FloatArray:
    return np.asarray(((1 - share) * np.maximum(roots, 0) ** (n / 2) + share * np.maximum(direct, 0)) ** 2)


@dataclass(frozen=True, eq=False)
class Fit:
    """For each distinct patch that was used: its place in the chart, its mean reading, what the others predict for
    it, and how many times further off that is than is usual.
    """

    model: PrinterModel
    rows: Floats
    measured: FloatArray
    left_out: FloatArray
    oddness: FloatArray


def fit_printer(
    channels: tuple[str, ...],
    device: FloatArray,
    reflectance: FloatArray,
    wavelengths: FloatArray,
    *,
    learned: bool = True,
    black_gain: bool = True,
    literal: bool = False,
    overprinted: tuple[FloatArray, FloatArray] | None = None,
) -> Fit:
    """A `literal` fit is the source's recipe for an RGB printer, and leaves no patch out of its predictions.

    It takes the device values and the reflectance of any patches that were `overprinted` with black.
    """
    distinct, first, which = np.unique(device.round(_DEVICE_DECIMALS), axis=0, return_index=True, return_inverse=True)
    means = group_means(which, reflectance)
    if literal:
        return _literal_fit(
            distinct, np.maximum(means, _LEAST_REFLECTANCE), first, wavelengths, black_gain, overprinted
        )
    # The farthest apart alone would all be solids, if there are many inks.
    order = np.concatenate([far_apart(distinct, _FAR_APART), np.random.default_rng(0).permutation(len(distinct))])
    order = np.array(list(dict.fromkeys(order.tolist())))[: MOST_PATCHES if learned else 2 * _FEW_PATCHES]
    device = distinct[order]
    reflectance = np.maximum(means[order], _LEAST_REFLECTANCE)
    to_xyz = band_weights(wavelengths)

    def lab_of(bands: FloatArray) -> FloatArray:
        return xyz_to_lab(bands @ to_xyz)

    few = slice(_FEW_PATCHES if learned else None)
    halftone, left_out = fit_halftone(channels, device[few], reflectance[few], lab_of, black_gain=black_gain)
    model = PrinterModel(wavelengths, halftone)
    uncertainty = np.ones(len(device))
    if learned:
        coverage, importance = halftone.gain.coverage(device), np.abs(to_xyz).sum(axis=1)
        joint = learn(device, reflectance ** (1 / halftone.n), importance, _FEW_PATCHES, prior_covariance(coverage))
        direct = learn(device, np.sqrt(reflectance), importance, _FEW_PATCHES)
        halftone = replace(halftone, primaries=primaries_from(coverage, joint.beside * joint.smooth.weights))
        opinions = partial(_blend, joint.left_out, halftone.n, direct.left_out)
        errors = [float(delta_e76(lab_of(reflectance), lab_of(opinions(share))).mean()) for share in (0, 1)]
        penalties = [error**_WEIGHTING_POWER + TINY for error in errors]
        model = PrinterModel(wavelengths, halftone, joint.smooth, direct.smooth, penalties[0] / sum(penalties))
        left_out = opinions(model.direct_share)
        uncertainty = direct.doubt
    off = delta_e76(lab_of(reflectance), lab_of(left_out)) / uncertainty
    return Fit(model, first[order], reflectance, left_out, off / (np.median(off) + TINY))


def _literal_fit(
    device: FloatArray,
    reflectance: FloatArray,
    rows: Floats,
    wavelengths: FloatArray,
    black_gain: bool,
    overprinted: tuple[FloatArray, FloatArray] | None,
) -> Fit:
    to_xyz = band_weights(wavelengths)
    if overprinted:
        overprinted = overprinted[0], np.maximum(overprinted[1], _LEAST_REFLECTANCE)
    halftone = fit_literally(
        device, reflectance, lambda bands: xyz_to_lab(bands @ to_xyz), black_gain=black_gain, overprinted=overprinted
    )
    # Its errors are the recipe's, and say nothing of a misread patch.
    return Fit(PrinterModel(wavelengths, halftone), rows, reflectance, halftone.reflectance(device), np.ones(len(rows)))
