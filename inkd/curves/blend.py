"""Sharing the grey scale among inks that have each been linearized alone (Kuhlmann 6)."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from itertools import pairwise

import numpy as np

from inkd.arrays import FloatArray
from inkd.curves.limits import blackness_limit
from inkd.curves.quad import BLACKNESS
from inkd.curves.recipe import PLAIN, Bell, Recipe
from inkd.curves.response import InkResponse
from inkd.curves.targets import linear_lightness

# An ink peaks well before its limit, which leaves its tail room to fade.
_PEAK_OF_REACH = 0.7
# How far an ink runs on past its neighbour's peak, as a share of the distance to the next one.
_OVERLAP = 0.4
# A darker ink stays out of this share of the tones that the next lighter one can print.
_HIGHLIGHT_SHARE = 0.3
# A Gauss function this wide, next to a Hermite spline's flank, is down to 1% where that ends.
_GAUSS_WIDTH = 0.78
# The amounts that stand for the 100% limit and the infinity limit (5.4).
_REACHES = {"100": 1.0, "infinity": 4.0}
# An underlay grows over this stretch around the black's first dots, and gives way by this power of the black's amount.
_UNDERLAY_GROWS, _UNDERLAY_FADE, _FIRST_DOTS = (-0.3, 0.1), 3, 0.01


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

    def gauss(self, blackness: FloatArray) -> FloatArray:
        """Gauss functions in its place, with their tails cut off where it has none."""
        rise, fall = (max(span, 1e-9) * _GAUSS_WIDTH for span in (self.risen - self.start, self.end - self.peak))
        before = gauss(np.minimum(blackness, self.risen), self.risen, rise)
        after = gauss(np.maximum(blackness, self.peak), self.peak, fall) if self.end > self.peak else 1.0
        cut = float(gauss(np.ones(1), 0.0, _GAUSS_WIDTH)[0])
        return np.maximum(np.minimum(before, after) - cut, 0.0) / (1 - cut)


def gauss(blackness: FloatArray, centre: float, width: float) -> FloatArray:
    """`width` is at half the height (Kuhlmann eq. 6.1)."""
    return np.asarray(np.exp(-4 * np.log(2) * ((blackness - centre) / width) ** 2), dtype=np.float64)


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
    responses: Sequence[InkResponse],
    limits: Sequence[float],
    delay: float = 0.0,
    lateness: float = 1.0,
    recipe: Recipe = PLAIN,
    starts: Mapping[int, float] | None = None,
    weights: FloatArray | None = None,
    bells: Sequence[Bell] = (),
) -> FloatArray:
    """Amounts (256, inks) for a linear scale that ends with the last ink at its limit (Kuhlmann eq. 6.5).

    `starts` gives the L* at which some inks begin, and `weights` are factors on the inks' shares (eq. 12.7).
    `bells`, one for each ink, take the place of the bumps that would be laid out (eq. 6.2).
    No ink passes its limit, and with the usual reach the total never passes the highest of them.
    """
    paper, black = responses[-1].paper, float(responses[-1].lightness(limits[-1]))
    target = linear_lightness(BLACKNESS, paper, black)
    tops = [*(_REACHES.get(recipe.reach, limit) for limit in limits[:-1]), limits[-1]]
    inks = list(zip(responses, tops, strict=True))
    reaches = [blackness_limit(response, top, black) for response, top in inks]
    bumps = _reshaped(place_bumps(reaches, delay, lateness), reaches, recipe)
    if starts:
        bumps = _starting_at(bumps, {ink: (paper - lightness) / (paper - black) for ink, lightness in starts.items()})
    shares = np.stack([bump.gauss(BLACKNESS) if recipe.shape == "gauss" else bump(BLACKNESS) for bump in bumps], axis=1)
    if bells:
        # Each as a share of the highest, since narrow bells leave stretches where all of them vanish.
        falls = np.stack([((BLACKNESS - bell.centre) / bell.width) ** 2 for bell in bells], axis=1)
        shares = gauss(np.sqrt(falls - falls.min(axis=1, keepdims=True)), 0.0, 1.0)
    shares = shares**recipe.power * (1.0 if weights is None else weights)
    greys = [response.amount_for(_within_reach(target, response, top)) for response, top in inks[:-1]]
    alone = np.minimum(np.stack([*greys, responses[-1].amount_for(target)], axis=1), tops)
    amounts: FloatArray = np.minimum(alone * shares / shares.sum(axis=1, keepdims=True), limits)
    return amounts


def reach_of(response: InkResponse, limit: float, black: float, recipe: Recipe) -> float:
    """The blackness up to which a grey may be used."""
    return blackness_limit(response, _REACHES.get(recipe.reach, limit), black)


def with_underlay(amounts: FloatArray, share: float, limit: float, total_ink: float) -> FloatArray:
    """A blend whose darkest grey runs on under the black, in this `share` of the room that is left for it.

    The shadows then have more of that grey's tone, and once they are shifted the black begins later.
    """
    if not share or amounts.shape[1] < 2:
        return amounts
    black = np.clip(amounts[:, -1] / amounts[-1, -1], 0.0, 1.0)
    start, risen = BLACKNESS[np.argmax(black > _FIRST_DOTS)] + np.array(_UNDERLAY_GROWS)
    grown = HermiteBump(max(start, 0.0), risen, 1.0, 1.0)(BLACKNESS)
    room = np.maximum(np.minimum(limit - amounts[:, -2], total_ink - amounts.sum(axis=1)), 0.0)
    underlaid = amounts.copy()
    underlaid[:, -2] += share * room * grown * (1 - black**_UNDERLAY_FADE)
    return underlaid


def _reshaped(bumps: list[HermiteBump], reaches: Sequence[float], recipe: Recipe) -> list[HermiteBump]:
    """The overlap is from one ink's start to the end of the one before (6.4). Asymmetry stretches the tails."""
    if recipe.overlap is None and recipe.asymmetry == 1:
        return bumps
    for index, (bump, following) in enumerate(pairwise(list(bumps))):
        start, end = following.start, bump.end
        if recipe.overlap is not None:
            middle = min((bump.peak + following.risen) / 2, reaches[index] - 0.01)
            start, end = max(middle - recipe.overlap / 2, 0.01), middle + recipe.overlap / 2
        end = min(bump.peak + (end - bump.peak) * recipe.asymmetry, max(reaches[index], bump.end), 1.0)
        bumps[index] = replace(bumps[index], end=end)
        bumps[index + 1] = replace(following, start=min(start, end - 0.02))
    return bumps


def _starting_at(bumps: list[HermiteBump], starts: Mapping[int, float]) -> list[HermiteBump]:
    """Stretches the scale between the starts, so that every overlap survives."""
    inks = sorted(starts)
    nudge = 0.01 * np.arange(len(inks))
    now, wanted = (
        np.r_[0.0, np.maximum.accumulate(np.clip(places, 0.01, 0.88) - nudge) + nudge, 1.0]
        for places in ([bumps[ink].start for ink in inks], [starts[ink] for ink in inks])
    )
    return [HermiteBump(*np.interp(astuple(bump), now, wanted).tolist()) for bump in bumps]


def _within_reach(target: FloatArray, response: InkResponse, limit: float) -> FloatArray:
    """A grey's last few L* take a flood of it, which would put a hump in its tail. The shift makes them up."""
    darkening, most = response.paper - target, 0.98 * (response.paper - response.lightness(limit))
    eased: FloatArray = response.paper - darkening / (1 + (darkening / most) ** 20) ** (1 / 20)
    return eased
