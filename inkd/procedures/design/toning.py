"""What both methods weigh when they lay out a toner curve."""

import numpy as np

from inkd.arrays import BoolArray, FloatArray
from inkd.curves.tones import TONE_JUDGED_UP_TO

# The error in a* or b* accepted to save a whole channel of toner, where toner does next to nothing.
TONER_PRICE = 0.5
# Smoothness gives way wherever the error is more than this share of the tolerance.
PRESSING = 0.3
# Tone is held a little past the blackness up to which it is judged, and then hardly counts.
_HELD_UP_TO, _LET_GO_AT = TONE_JUDGED_UP_TO + 0.01, TONE_JUDGED_UP_TO + 0.05
_WEIGHT_BEYOND = 0.05


def is_judged(blackness: FloatArray) -> BoolArray:
    return blackness <= _HELD_UP_TO


def judged_weight(blackness: FloatArray) -> FloatArray:
    return np.asarray(np.interp(blackness, [_HELD_UP_TO, _LET_GO_AT], [1.0, _WEIGHT_BEYOND]))
