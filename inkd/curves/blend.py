"""Sharing the grey scale among inks that have each been linearized alone (Kuhlmann 6)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.curves.limits import blackness_limit
from inkd.curves.quad import BLACKNESS
from inkd.curves.response import InkResponse
from inkd.curves.targets import linear_lightness

# An ink peaks well before its limit, which leaves its tail room to fade.
_PEAK_OF_REACH = 0.75
# How far an ink runs on past its neighbour's peak, as a share of the distance to the next one.
_OVERLAP = 0.4
# A darker ink stays out of this share of the tones that the next lighter one can print.
_HIGHLIGHT_SHARE = 0.3


@dataclass(frozen=True)
class HermiteBump:
    """Two cubic Hermite splines, level at both ends and at the peak (Kuhlmann eq. 6.4)."""

    start: float
    peak: float
    end: float

    def __call__(self, blackness: FloatArray) -> FloatArray:
        height = np.ones_like(blackness)
        if self.start < self.peak:
            height = np.minimum(height, (blackness - self.start) / (self.peak - self.start))
        if self.end > self.peak:
            height = np.minimum(height, (self.end - blackness) / (self.end - self.peak))
        height = np.maximum(height, 0.0)
        return height**2 * (3 - 2 * height)


def place_bumps(reaches: Sequence[float]) -> list[HermiteBump]:
    """One bump per ink, lightest first, spread as evenly as the blackness each can reach allows."""
    count = len(reaches)
    if count == 1:
        return [HermiteBump(0.0, 0.0, 0.0)]
    peaks = [0.0]
    for index in range(1, count - 1):
        even = peaks[-1] + (1 - peaks[-1]) / (count - index)
        peaks.append(min(even, _PEAK_OF_REACH * reaches[index]))
    peaks.append(1.0)
    for index in range(count - 2, 0, -1):
        peaks[index] = min(peaks[index], 0.85 * peaks[index + 1])

    gaps = [0.0, *np.diff(peaks), 0.0]
    bumps = []
    for index, peak in enumerate(peaks):
        start, end = 0.0, 1.0
        if index > 0:
            highlights = _HIGHLIGHT_SHARE * min(peak, reaches[index - 1])
            start = max(peaks[index - 1] - _OVERLAP * gaps[index - 1], highlights)
        if index < count - 1:
            end = min(peaks[index + 1] + _OVERLAP * gaps[index + 2], reaches[index], 1.0)
        bumps.append(HermiteBump(float(start), peak, float(end)))
    return bumps


def blend(responses: Sequence[InkResponse], limits: Sequence[float]) -> FloatArray:
    """Amounts (256, inks) for a linear scale that ends with the last ink at its limit (Kuhlmann eq. 6.5).

    No ink passes its limit, and so the total never passes the highest of them.
    """
    black = float(responses[-1].lightness(limits[-1]))
    target = linear_lightness(BLACKNESS, responses[-1].paper, black)
    inks = list(zip(responses, limits, strict=True))
    bumps = place_bumps([blackness_limit(response, limit, black) for response, limit in inks])
    shares = np.stack([bump(BLACKNESS) for bump in bumps], axis=1)
    alone = np.stack([np.minimum(response.amount_for(target), limit) for response, limit in inks], axis=1)
    amounts: FloatArray = alone * shares / shares.sum(axis=1, keepdims=True)
    return amounts
