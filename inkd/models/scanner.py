"""A scanner's tone curve, colour and flare, and each scan's exposure and unevenness, fitted together.

Patches of known Lab teach the curve and the colour. Repeats in light and dark surroundings teach the flare, which is
light that the print throws back onto itself, and a veil from the optics. Bare paper ties one scan to another.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inkd.arrays import TINY, BoolArray, FloatArray
from inkd.colour.lab import L_STAR, SRGB_TO_XYZ, xyz_to_lab
from inkd.colour.scan import FLARE_WIDTHS, POWERS, PROFILED_GAMMA, Patches
from inkd.columns import group_means
from inkd.models.levenberg_marquardt import Damping, Linearisation, levenberg_marquardt
from inkd.models.twin.basis import bells

_CURVE_CENTRES, _TONE_CENTRES = np.linspace(0.0, 1.0, 9), np.linspace(0.0, 100.0, 11)
_LEVELS = np.linspace(0.0, 1.0, 33)
_TO_POWERS = np.linalg.pinv(_LEVELS[:, None] ** np.array([0, *POWERS]))
_GREEN = 1
# Each kind of value: how many, their prior mean and standard deviation, and their lower bound.
_OF_THE_SCANNER = {
    "gamma": (1, 2.0, 0.5, 0.5),
    "black level": (1, 0.0, 0.01, -np.inf),
    "curve": (len(_CURVE_CENTRES), 0.0, 0.1, -np.inf),
    "gains": (3, 0.0, 0.4, -np.inf),
    "colour": (6, 0.0, 0.25, -np.inf),
    # In Lab: how the inks look to the scanner beyond that, along the scale.
    "inks": (3 * len(_TONE_CENTRES), 0.0, 0.3, -np.inf),
}
_OF_THE_FLARE = {"bounce": (len(FLARE_WIDTHS), 0.01, 0.12, 0.0), "veil": (len(FLARE_WIDTHS), 1e-4, 0.01, 0.0)}
_EXPOSURE_SPREAD, _UNEVENNESS_SPREAD, _UNEVEN_TERMS = 0.5, 0.015, 5
# In millimetres: the distance over which unevenness has that spread.
_UNEVEN_OVER = 100.0
# In Lab: the error of one patch, and that of the paper's mean. Beyond so many errors, a patch counts for less.
_PATCH_ERROR, _PAPER_ERROR, _ROBUST_FROM = 0.2, 0.01, 2.5
_MOST_STEPS, _TOLERANCE = 100, 1e-4
_DAMPING = Damping(start=100.0, after_success=0.1, after_failure=10.0, most=1e12, least=1e-3)
# In standard deviations of a value: for slopes, and for the fit's uncertainty.
_SLOPE_STEP, _NUDGE = 1e-6, 0.01


@dataclass(frozen=True, eq=False)
class Seen:
    """One scan. `known` is each patch's Lab, or NaN. If `paper` is given, the patches of `white` have that L*."""

    patches: Patches
    known: FloatArray
    white: int = 0
    paper: float | None = None


@dataclass(frozen=True, eq=False)
class ScannerFit:
    """`lab` is by scan. `error` is the r.m.s. L* by which it would miss a known patch that had been left out.

    `_uncertainties` is (patches, unknowns): what each independent unknown of the fit may do to the first scan's L*.
    """

    lab: list[FloatArray]
    error: float
    _uncertainties: FloatArray | None = None


def fit_scanner(scans: Sequence[Seen]) -> ScannerFit:
    """Where no patch is known, the values are taken to have been through a true ICC profile."""
    is_known = [~np.isnan(scan.known) for scan in scans]
    is_taught = any(each.any() for each in is_known)
    kinds = (_OF_THE_SCANNER if is_taught else {}) | _OF_THE_FLARE
    for number in range(len(scans)):
        kinds[f"exposure {number}"] = (1, 0.0, _EXPOSURE_SPREAD, -np.inf)
        kinds[f"unevenness {number}"] = (_UNEVEN_TERMS, 0.0, _UNEVENNESS_SPREAD, -np.inf)
    counts = [kind[0] for kind in kinds.values()]
    mean, spread, lowest = (np.repeat([kind[part] for kind in kinds.values()], counts) for part in (1, 2, 3))
    groups = [np.unique(scan.patches.greys, return_inverse=True)[1] for scan in scans]
    prepared = [_Prepared.of(scan.patches) for scan in scans]

    def labs(values: FloatArray) -> list[FloatArray]:
        named = dict(zip(kinds, np.split(values, np.cumsum(counts)[:-1]), strict=True))
        return [each.lab(named, number) for number, each in enumerate(prepared)]

    def residuals(steps: FloatArray) -> FloatArray:
        found = labs(mean + spread * steps)
        of_known = [(lab - scan.known)[known] for lab, scan, known in zip(found, scans, is_known, strict=True)]
        of_repeats = [(lab - group_means(of, lab)[of])[:, L_STAR] for lab, of in zip(found, groups, strict=True)]
        of_paper = [
            (lab[scan.patches.greys == scan.white, L_STAR].mean() - scan.paper) / _PAPER_ERROR
            for lab, scan in zip(found, scans, strict=True)
            if scan.paper is not None
        ]
        return np.concatenate([_robust(np.concatenate(of_known + of_repeats) / _PATCH_ERROR), of_paper, steps])

    def jacobian_at(steps: FloatArray) -> FloatArray:
        here = residuals(steps)
        return np.array([residuals(steps + _SLOPE_STEP * each) - here for each in np.eye(len(steps))]).T / _SLOPE_STEP

    def linearised(steps: FloatArray) -> Linearisation:
        jacobian = jacobian_at(steps)
        gradient, hessian = jacobian.T @ residuals(steps), jacobian.T @ jacobian
        return Linearisation(lambda trial: float(np.sum(residuals(trial) ** 2)), gradient, hessian, np.eye(len(steps)))

    # Several of the flare's values end on their bound. SciPy's solver creeps towards that, and may run out of steps.
    start, low = np.zeros(len(mean)), (lowest - mean) / spread
    best = levenberg_marquardt(linearised, start, _DAMPING, _TOLERANCE, _MOST_STEPS, low=low, free_damping=1.0)
    is_lightness = np.concatenate([np.nonzero(known)[1] == L_STAR for known in is_known])
    found, jacobian = labs(mean + spread * best), jacobian_at(best)
    directions = np.linalg.cholesky(np.linalg.inv(jacobian.T @ jacobian)).T
    moved = np.array([labs(mean + spread * (best + _NUDGE * each))[0][:, L_STAR] for each in directions])
    uncertainties = (moved - found[0][:, L_STAR]).T / _NUDGE
    return ScannerFit(found, _left_out_error(residuals(best), jacobian, is_lightness), uncertainties)


def _robust(errors: FloatArray) -> FloatArray:
    """Their squares are the soft L1 loss, so that a hair on one patch has little pull."""
    return np.asarray(errors * np.sqrt(2 / (1 + np.sqrt(1 + (errors / _ROBUST_FROM) ** 2))))


def _left_out_error(residuals: FloatArray, jacobian: FloatArray, is_lightness: BoolArray) -> float:
    if not len(rows := np.flatnonzero(is_lightness)):
        return 0.0
    leverage = np.sum(jacobian[rows] * np.linalg.solve(jacobian.T @ jacobian, jacobian[rows].T).T, axis=1)
    return float(_PATCH_ERROR * np.sqrt(np.mean((residuals[rows] / (1 - leverage)) ** 2)))


@dataclass(frozen=True, eq=False)
class _Prepared:
    """A scan with what no fitted value changes. `values` has the levels of the tone curve after its patches."""

    values: FloatArray
    curve_terms: FloatArray
    surroundings: FloatArray
    uneven_terms: FloatArray

    @classmethod
    def of(cls, patches: Patches) -> "_Prepared":
        values = np.maximum(np.vstack([patches.values, np.tile(_LEVELS[:, None], 3)]), TINY)
        x, y = ((patches.places - patches.places.mean(axis=0)) / _UNEVEN_OVER).T
        uneven = np.column_stack([x, y, x * x, y * y, x * y])
        surroundings = np.pad(patches.surroundings, ((0, 0), (0, 0), (1, 0)), constant_values=1.0)
        return cls(values, bells(values, _CURVE_CENTRES), surroundings, uneven - uneven.mean(axis=0))

    def lab(self, named: dict[str, FloatArray], number: int) -> FloatArray:
        light = self.values**PROFILED_GAMMA
        if "gamma" in named:
            light = self.values ** named["gamma"] * np.exp(self.curve_terms @ named["curve"]) + named["black level"]
        light, curve = np.split(light * np.exp(named[f"exposure {number}"]), [-len(_LEVELS)])
        around = self.surroundings @ (_TO_POWERS @ curve[:, _GREEN])
        light = light * np.exp(self.uneven_terms @ named[f"unevenness {number}"])[:, None]
        light = (light - (around @ named["veil"])[:, None]) / (1 + around @ named["bounce"])[:, None]
        if "gamma" not in named:
            return xyz_to_lab(light @ SRGB_TO_XYZ.T)
        light = light * np.exp(named["gains"])
        # Colour is mixed by differences from green, which leaves neutral greys to the curve and the gains.
        light = light + (light[:, [0, 2]] - light[:, [_GREEN]]) @ named["colour"].reshape(2, 3)
        lab = xyz_to_lab(light @ SRGB_TO_XYZ.T)
        return np.asarray(lab + bells(lab[:, L_STAR], _TONE_CENTRES) @ named["inks"].reshape(-1, 3))
