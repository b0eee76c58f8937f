"""A light and a dark ink of one colour, calibrated as one channel (Livens 3.3 and 4)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import A_STAR, B_STAR
from inkd.curves.recipe import SecondQuantity
from inkd.errors import InputError
from inkd.formats.readings.ramps import Ramps
from inkd.procedures.design.ink_path import strengths
from inkd.procedures.offline.ramp_curve import build, measure
from inkd.procedures.offline.ramp_model import measure_ramps

# In percent: the dilutions that the configuration takes.
_WEAKEST, _STRONGEST = 1.1, 90.0


@dataclass(frozen=True, eq=False)
class InkPair:
    """`curves` has each ink's amounts for 256 even steps of the one input, and `lab` is what those should print."""

    curves: dict[str, FloatArray]
    lab: FloatArray
    second: SecondQuantity
    knows_mixtures: bool


def pair_inks(ramps: Ramps, name: str, limits: dict[str, float], second: SecondQuantity | None) -> InkPair:
    """`limits` has the dark ink and then the light one. Without a `second`, it is a* or b*, whichever moves more."""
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
        "curve": {"even": second, "response": "spline"},
        "tone": "none",
    }
    model = measure_ramps(own, name, keys, Path(), channels).model()
    found = build(model.profile, model.inks, model.predict, as_drawn=False).amounts
    return InkPair(dict(zip(channels, found.T, strict=True)), model.predict(found), second, model.knows_mixtures)
