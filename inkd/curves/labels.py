"""What a curve gives away of the inks that it was made for."""

import numpy as np

from inkd.curves.quad import BLACKNESS, Quad, inked_channels
from inkd.inks import Ink

# Black is taken to hide this share of the paper, and pigment to hide it by Beer's law.
_HIDDEN_BY_BLACK = 0.97
_WEAKEST = 0.01
# A channel that gives bare paper this share of its most does not darken.
_CLEAR_SHARE = 0.5
_BLACK_SLOTS = ("K", "MK", "PK")


def lightest_first(quad: Quad) -> tuple[str, ...]:
    """The inked channels, by the blackness around which each prints."""
    inked = inked_channels(quad)
    return tuple(sorted(inked, key=lambda channel: float(np.average(BLACKNESS, weights=inked[channel]))))


def guess_inks(quad: Quad) -> dict[str, Ink]:
    """Rough strengths: the pigment that a linear print needs where each ink is used, over all the ink used there."""
    inked = inked_channels(quad)
    clear = [channel for channel, counts in inked.items() if counts[0] >= _CLEAR_SHARE * counts.max()]
    greys = {channel: counts for channel, counts in inked.items() if channel not in clear}
    total = np.sum(list(greys.values()), axis=0)
    needed = -np.log1p(-_HIDDEN_BY_BLACK * BLACKNESS)
    strengths = {channel: float(counts @ needed / (counts @ total.astype(float))) for channel, counts in greys.items()}
    inks = dict.fromkeys(clear, Ink("gloss-optimiser"))
    for channel, strength in strengths.items():
        share = max(strength / max(strengths.values()), _WEAKEST)
        inks[channel] = Ink("black" if channel in _BLACK_SLOTS else "photo-black", share)
    return inks
