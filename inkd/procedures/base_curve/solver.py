"""Moving a base curve's rows to where they print the target."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.config import Settings
from inkd.curves.quad import BLACKNESS, resample
from inkd.curves.shift import source_positions
from inkd.procedures.base_curve.sheets import quad_of
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design
from inkd.procedures.twin.solver import Predict, toned_path

# In L*: how much lighter than its deepest a curve must end to be cut short, and how near the deepest it then ends.
_FLOODED, _DEPTH_GIVEN_UP = 0.6, 0.2


def move_rows(profile: Settings, predict: Predict, design: Design) -> Curve:
    path = toned_path(profile, predict, design)
    position = BLACKNESS * _end(profile, predict(path)[:, L_STAR])
    # A second round looks between the rows where the first found the curve steep. Smoothing would be undone by it.
    for _ in range(2 if profile.recipe.smoothing == "noise" else 1):
        lightness = predict(resample(path, position))[:, L_STAR]
        position = np.interp(source_positions(lightness, profile.target, profile.recipe.smoothing), BLACKNESS, position)
    return Curve(quad_of(design, resample(path, position)), position)


def _end(profile: Settings, lightness: FloatArray) -> float:
    """The position that becomes black. A negative of inkd's own ends on the least ink that gives paper white."""
    deepest = float(lightness.min())
    if profile.black_point is None and not profile.blockers and lightness[-1] < deepest + _FLOODED:
        return 1.0
    wanted = deepest + _DEPTH_GIVEN_UP if profile.black_point is None else profile.black_point
    return float(np.interp(-wanted, -np.minimum.accumulate(lightness), BLACKNESS))
