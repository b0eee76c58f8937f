"""Sheets from earlier boxes of a paper, as they would have read on the box that is in use."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR, lab_to_xyz, xyz_to_lab
from inkd.models.twin.model import Seen

# In Lab. A twin's own terms take up a smaller change of white.
_OTHER_BOX = 1.0


def on_the_last_box(sheets: Sequence[Seen]) -> list[Seen]:
    return [_on_the_white_of(sheets[-1], sheet) for sheet in sheets]


def _white(sheet: Seen, readings: FloatArray) -> FloatArray:
    total_ink = sheet.amounts.sum(axis=1)
    return np.asarray(np.nan_to_num(readings[total_ink == total_ink.min()]).mean(axis=0))


def _on_the_white_of(last: Seen, sheet: Seen) -> Seen:
    """Ink hides the paper, so its part in the colour fades towards black."""
    white, new_white = _white(sheet, sheet.lab), _white(last, last.lab)
    if np.linalg.norm(new_white - white) < _OTHER_BOX:
        return sheet
    lightness = sheet.lab[:, :1]
    showing = (lightness - lightness.min()) / (white[L_STAR] - lightness.min())
    lab = xyz_to_lab(lab_to_xyz(np.nan_to_num(sheet.lab)) * (lab_to_xyz(new_white) / lab_to_xyz(white)) ** showing)
    if sheet.bands is None or last.bands is None:
        return replace(sheet, lab=lab, bands=None)
    return replace(
        sheet, lab=lab, bands=sheet.bands * (_white(last, last.bands) / _white(sheet, sheet.bands)) ** showing
    )
