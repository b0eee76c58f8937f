"""Where a gamut folds, two unlike mixtures print one colour, and plates can change from one to the other at a stroke.
The slightest misregistration would show such a seam as a line, so it is spread out.
"""

import numpy as np

from inkd.arrays import Floats
from inkd.colour.difference import delta_e76
from inkd.colour.lab import xyz_to_lab
from inkd.separation.press import PULL, Press

# A seam is a step in some ink of more than this, plus this for each ΔE of the picture's own step.
_LEAST, _PER_DELTA_E = 0.03, 0.2
_REACH, _SIMILAR, _FIRM_PULL = 24, 10.0, 200 * PULL
_PIXELS_AT_A_TIME = 1 << 18


def feather(press: Press, colours: Floats, plates: Floats) -> None:
    """Changes `plates` in place, along rows and then along columns."""
    for wanted, amounts in ((colours, plates), (colours.swapaxes(1, 2), plates.swapaxes(1, 2))):
        rows = _PIXELS_AT_A_TIME // amounts.shape[2] + 1
        for top in range(0, amounts.shape[1], rows):
            _feather_rows(press, wanted[:, top : top + rows], amounts[:, top : top + rows])


def _feather_rows(press: Press, colours: Floats, plates: Floats) -> None:
    steps = np.diff(plates, axis=2)
    largest = np.abs(steps).max(axis=0)
    rows, columns = np.nonzero(largest > _LEAST)
    lab = xyz_to_lab(colours[:, rows, columns].T)
    apart = delta_e76(lab, xyz_to_lab(colours[:, rows, columns + 1].T))
    is_seam = largest[rows, columns] > _LEAST + _PER_DELTA_E * apart
    if not is_seam.any():
        return
    rows, columns, lab, change = rows[is_seam], columns[is_seam], lab[is_seam], np.zeros_like(plates)
    # Only the seam's own step becomes a ramp, and only over similar colours, so that real edges nearby stay sharp.
    for away in range(1 - _REACH, _REACH + 1):
        inside = (columns + away >= 0) & (columns + away < plates.shape[2])
        row, column = rows[inside], columns[inside]
        alike = np.clip(2 - delta_e76(lab[inside], xyz_to_lab(colours[:, row, column + away].T)) / _SIMILAR, 0, 1)
        ramp = (away + _REACH - 0.5) / (2 * _REACH) - (away > 0)
        change[:, row, column + away] += steps[:, row, column] * ramp * alike
    moved = change.any(axis=0)
    plates[:, moved] = press.amounts_for(colours[:, moved], plates[:, moved] + change[:, moved], _FIRM_PULL)
