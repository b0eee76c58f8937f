"""How far a scanner that reads alone may be from the truth. A claim is meant to hold nine times in ten."""

import numpy as np

from inkd.colour.lab import L_STAR, LIGHTNESS_OFFSET
from inkd.colour.scan import Scan
from inkd.columns import group_means
from inkd.models.scanner import ScannerFit
from inkd.procedures.design.patch_quad import TYPICAL_PAPER

_SHARE_COVERED, _DRAWS, _MID_GREY = 0.9, 2000, 55.0
# A target is of other stuff than the print, and has aged. Standard deviations, and estimates: in L* at any grey, and
# in reflectance from the surface, which matters most in a matte black.
_OF_OTHER_STUFF, _OF_THE_SURFACE = 0.5, 0.002
# In L*: the error of one patch that the fit reckons with, and where L* stops being a cube root.
_USUAL_MISFIT, _LINEAR_BELOW = 0.2, 8.0


def trust_in_a_profile(scan: Scan) -> str:
    paper = f"the paper is taken for L* {TYPICAL_PAPER:g}."
    if scan.describes_the_scanner:
        how = "It was read by scanner, on the word of its ICC profile"
        return f"{how}, so the true greys may be 2 L* off or more; {paper}"
    return (
        "It was read by scanner, and the scan is tagged with a working space such as sRGB, which need not describe the "
        f"scanner at all. So the true greys may be 6 L* off, and some up to 13 L*; {paper} "
        "Scan a reference target with it."
    )


def trust_in_a_target(fit: ScannerFit, scan: Scan, count: int) -> str:
    """For the worst of the sheet's greys, which are its first `count` patches."""
    assert scan.patches and fit._uncertainties is not None
    grey_of = np.unique(scan.patches.greys[:count], return_inverse=True)[1]
    lightness = group_means(grey_of, fit.lab[0][:count])[:, L_STAR]
    of_the_fit = group_means(grey_of, fit._uncertainties[:count]) * np.sqrt(max(fit.error / _USUAL_MISFIT, 1.0))
    by_reflectance = 116**3 / 3 / (np.maximum(lightness, _LINEAR_BELOW) + LIGHTNESS_OFFSET) ** 2
    effects = np.column_stack([of_the_fit, np.full(len(lightness), _OF_OTHER_STUFF), _OF_THE_SURFACE * by_reflectance])
    draws = effects @ np.random.default_rng(0).standard_normal((effects.shape[1], _DRAWS))
    worst = np.quantile(np.abs(draws).max(axis=0), _SHARE_COVERED)
    middle = np.quantile(np.abs(draws[np.abs(lightness - _MID_GREY).argmin()]), _SHARE_COVERED)
    return (
        "It was read by scanner, taught by a target of other stuff than the print, so the true greys may be about "
        f"{worst:.1f} L* off at worst, which is mostly in the black, and mid-grey {middle:.1f}."
    )
