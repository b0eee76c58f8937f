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
_PEAK_OF_REACH = 0.7
# How far an ink runs on past its neighbour's peak, as a share of the distance to the next one.
_OVERLAP = 0.4
# A darker ink stays out of this share of the tones that the next lighter one can print.
_HIGHLIGHT_SHARE = 0.3


@dataclass(frozen=True)
class HermiteBump:
    """A rising and a falling cubic Hermite spline, level at all their ends (Kuhlmann eq. 6.4).

    The height holds from `risen` to `peak`.
    """

    start: float
    risen: float
    peak: float
    end: float

    def __call__(self, blackness: FloatArray) -> FloatArray:
        height = np.ones_like(blackness)
        if self.start < self.risen:
            height = np.minimum(height, (blackness - self.start) / (self.risen - self.start))
        if self.end > self.peak:
            height = np.minimum(height, (self.end - blackness) / (self.end - self.peak))
        height = np.maximum(height, 0.0)
        return height**2 * (3 - 2 * height)


def place_bumps(reaches: Sequence[float], delay: float = 0.0, lateness: float = 1.0) -> list[HermiteBump]:
    """One bump per ink, lightest first, spread as evenly as the blackness each can reach allows.

    `delay`, from 0 to 1, moves the hand-over to the black deeper into the shadows. `lateness` is a factor on
    where the others come.
    """
    count = len(reaches)
    if count == 1:
        return [HermiteBump(0.0, 0.0, 0.0, 0.0)]
    peaks = [0.0]
    for index in range(1, count - 1):
        even = peaks[-1] + (1 - peaks[-1]) / (count - index)
        peaks.append(min(even, _PEAK_OF_REACH * reaches[index]))
    peaks = [*(peak * (1 + (lateness - 1) * (1 - peak)) for peak in peaks), 1.0]
    if count > 2:
        peaks[-2] += delay * max(0.93 * min(reaches[-2], 0.9) - peaks[-2], 0.0)
    for index in range(count - 2, 0, -1):
        peaks[index] = min(peaks[index], 0.85 * peaks[index + 1])

    gaps = [0.0, *np.diff(peaks), 0.0]
    bumps = []
    for index, peak in enumerate(peaks):
        start, risen, end = 0.0, 0.0, 1.0
        if index > 0:
            highlights = _HIGHLIGHT_SHARE * min(peak, reaches[index - 1])
            start = max(peaks[index - 1] - _OVERLAP * gaps[index - 1], highlights)
            # An ink must be in full use by the time the lighter one gives out, or that one stops abruptly.
            risen = min(peak, reaches[index - 1])
        if index < count - 1:
            end = min(peaks[index + 1] + _OVERLAP * gaps[index + 2], reaches[index], 1.0)
        if index == count - 1:
            start += delay * max(peaks[-2] - 0.06 - start, 0.0)
            risen += delay * (1 - risen)
        elif index == count - 2:
            end += delay * min(1 - end, 0.08)
        bumps.append(HermiteBump(float(start), risen, peak, float(end)))
    return bumps


def blend(
    responses: Sequence[InkResponse], limits: Sequence[float], delay: float = 0.0, lateness: float = 1.0
) -> FloatArray:
    """Amounts (256, inks) for a linear scale that ends with the last ink at its limit (Kuhlmann eq. 6.5).

    No ink passes its limit, and so the total never passes the highest of them.
    """
    black = float(responses[-1].lightness(limits[-1]))
    target = linear_lightness(BLACKNESS, responses[-1].paper, black)
    inks = list(zip(responses, limits, strict=True))
    bumps = place_bumps([blackness_limit(response, limit, black) for response, limit in inks], delay, lateness)
    shares = np.stack([bump(BLACKNESS) for bump in bumps], axis=1)
    greys = [response.amount_for(_within_reach(target, response, limit)) for response, limit in inks[:-1]]
    alone = np.minimum(np.stack([*greys, responses[-1].amount_for(target)], axis=1), limits)
    amounts: FloatArray = alone * shares / shares.sum(axis=1, keepdims=True)
    return amounts


def _within_reach(target: FloatArray, response: InkResponse, limit: float) -> FloatArray:
    """A grey's last few L* take a flood of it, which would put a hump in its tail. The shift makes them up."""
    darkening, most = response.paper - target, 0.98 * (response.paper - response.lightness(limit))
    eased: FloatArray = response.paper - darkening / (1 + (darkening / most) ** 20) ** (1 / 20)
    return eased
