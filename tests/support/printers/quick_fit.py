"""A stand-in for the fit of a scanner, which takes a second. It suits the true room's, which has only a gamma."""

import numpy as np

from inkd.colour.lab import lab_to_xyz, xyz_to_lab
from inkd.models.scanner import ScannerFit

_GREEN = 1


def quick_fit(scans):
    """The first of the `scans` teaches, and any other is exposed by its paper."""
    is_known = ~np.isnan(scans[0].known[:, 0])
    values, xyz = scans[0].patches.values[is_known], lab_to_xyz(scans[0].known[is_known])
    gamma = np.polyfit(np.log(values[:, _GREEN]), np.log(xyz[:, _GREEN]), 1)[0]
    weights = xyz[:, [_GREEN]] ** (-2 / 3)
    mixing = np.linalg.lstsq(weights * values**gamma, weights * xyz, rcond=1e-3)[0]
    labs = []
    for scan in scans:
        found = np.maximum(scan.patches.values, 0.0) ** gamma @ mixing
        if scan.paper is not None:
            paper = lab_to_xyz(np.array([scan.paper, 0.0, 0.0]))[_GREEN]
            found *= paper / found[scan.patches.greys == scan.white, _GREEN].mean()
        labs.append(xyz_to_lab(found))
    return ScannerFit(labs, float(np.std((labs[0] - scans[0].known)[is_known, 0])))
