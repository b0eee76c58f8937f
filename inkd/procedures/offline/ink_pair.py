"""A light and a dark ink of one colour, calibrated as one channel (Livens 3.3 and 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import A_STAR, B_STAR
from inkd.curves._ink_pair import PairSurface
from inkd.curves.recipe import SecondQuantity
from inkd.errors import InputError
from inkd.formats.readings.ramps import Ramps
from inkd.procedures.design.ink_path import strengths
from inkd.procedures.offline.ramp_curve import measure
from inkd.procedures.offline.ramp_model import measure_ramps

# In percent: the dilutions that the configuration takes.
_WEAKEST, _STRONGEST = 1.1, 90.0
# Unless told, the light ink is alone up to this share of its limit, and for at most half of the tones.
_USUALLY_ALONE = 0.6
# In L*.
_SHORTEST_WAY, _ROUNDING = 5.0, 0.05


@dataclass(frozen=True, eq=False)
class InkPair:
    """`curves` has each ink's amounts for 256 even steps of the one input, and `lab` is what those should print."""

    curves: dict[str, FloatArray]
    lab: FloatArray
    second: SecondQuantity | Literal["ink"]
    knows_mixtures: bool


def pair_inks(
    ramps: Ramps,
    name: str,
    limits: dict[str, float],
    second: SecondQuantity | Literal["ink"] | None,
    points: Sequence[float] = (),
) -> InkPair:
    """`limits` has the dark ink and then the light one. Without a `second`, it is a* or b*, whichever moves more.

    `points` are the L* down to which the light ink is alone, and that at which the dark ink ends alone (4.4).
    """
    dark, light = channels = tuple(limits)
    amounts = ramps.amounts[:, [ramps.channels.index(channel) for channel in channels]]
    alone = np.isclose(amounts.sum(axis=1), ramps.amounts.sum(axis=1))
    own = Ramps(channels, amounts[alone], ramps.lab[alone])
    if np.isnan(own.lab).any():
        raise InputError(f"{name}: lacks a* and b*, by which a pair's mixture is chosen. Export them too.")
    strength = strengths(measure(own, name))
    if (dilution := 100 * strength[light] / strength[dark]) > _STRONGEST:
        raise InputError(f"--pair: {light} is not lighter than {dark} in {name}. Name the dark ink first.")
    moved = np.ptp(own.ramp(dark)[1], axis=0)
    second = second or ("a" if moved[A_STAR] > moved[B_STAR] else "b")
    keys = {
        "inks": {dark: "black", light: {"kind": "photo-black", "dilution": max(dilution, _WEAKEST)}},
        "ink_limit": {channel: 100 * limit for channel, limit in limits.items()},
        "curve": {"response": "spline"},
        "tone": "none",
    }
    model = measure_ramps(own, name, keys, Path(), channels).model()
    surface = PairSurface(model.predict, np.array(list(limits.values())))
    found = surface.path(*_points(surface, limits, points), second)
    return InkPair(dict(zip(channels, found.T, strict=True)), model.predict(found), second, model.knows_mixtures)


def _points(surface: PairSurface, limits: dict[str, float], given: Sequence[float]) -> tuple[float, float]:
    (dark, most_dark), (light, most_light) = limits.items()
    paper, lights_darkest, darkest = surface.alone(0, 0), surface.alone(0, most_light), surface.alone(most_dark, 0)
    end = given[1] if len(given) > 1 else darkest
    usual = max(surface.alone(0, _USUALLY_ALONE * most_light), (paper + end) / 2)
    light_to = given[0] if given else usual
    for channel, wanted, least in ((light, light_to, lights_darkest), (dark, end, darkest)):
        if not least - _ROUNDING <= wanted < paper:
            reach = f"{channel} alone prints from L* {paper:.1f} down to {least:.1f}"
            raise InputError(f"--pair: {reach}, and not {wanted:g}. Give an L* between those.")
    if light_to - end < _SHORTEST_WAY:
        raise InputError(
            f"--pair: {light} alone must stop at least {_SHORTEST_WAY:g} L* above the end, {end:.1f}. Give more."
        )
    return light_to, end
