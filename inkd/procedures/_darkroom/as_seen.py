"""A curve's greys as a person sees them: from white to black, and a negative's in its contact print's own colour."""

from collections.abc import Sequence

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.curves._polarity import polarity_of
from inkd.curves.targets import Target
from inkd.procedures.records import MeasuredSheet

# In L*: patches count towards a tone's colour from about this near.
_NEARBY = 3.0


def as_seen(target: Target, sheets: Sequence[MeasuredSheet], lab: FloatArray) -> FloatArray:
    """`lab` is in the order of the curve's rows. A process's colour follows from its density, whatever the inks."""
    coated = [(sheet, sheet.inspection.coating) for sheet in sheets if sheet.inspection.coating]
    if coated:
        lightness = np.concatenate([sheet.inspection.lab[sheet.in_steps, L_STAR] for sheet, _ in coated])
        tone = np.vstack([coating.tone[sheet.in_steps] for sheet, coating in coated])
        distance = ((lab[:, :1] - lightness) / _NEARBY) ** 2
        weights = np.exp(-0.5 * (distance - distance.min(axis=1, keepdims=True)))
        lab = np.column_stack([lab[:, L_STAR], weights @ tone / weights.sum(axis=1, keepdims=True)])
    return polarity_of(target).from_white_to_black(target.as_printed(lab))
