"""The separation sheet: a ramp of each ink alone (Kuhlmann 2)."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.config import Settings
from inkd.curves.response import InkResponse
from inkd.inks import blackest_first
from inkd.models.grey.mixture import MeasuredInk
from inkd.procedures.design.patch_quad import LABEL_INK, TYPICAL_ENDS, TYPICAL_PAPER, palette_plan, palette_size
from inkd.procedures.records import MeasuredSheet, Plan

_MOST_STEPS = 24
# The black gets this many times the steps, because its limit decides the black point.
_BLACKS_SHARE = 1.5
# A ramp is this much straight, and otherwise a power that grows from this with the ink's strength.
_STRAIGHT_SHARE, _LEAST_POWER = 0.25, 1.3
# QuadToneRIP's calibration mode prints whole 255ths exactly.
_LEVELS, _ROUNDING = 255, 1e-9
# How much a toner darkens, next to a black.
TONERS_STRENGTH = 0.25
# Floor, rate and exponent of Kuhlmann's fits of all his inks together (6.1 and 12.1).
_TYPICAL = {"matte": (23.9, 0.125, 0.83), "glossy": (2.5, 0.058, 0.94)}


def plan_ramp_sheet(profile: Settings, most_steps: int = _MOST_STEPS) -> Plan:
    inks = profile.inks_used
    greys = sorted((c for c in inks if inks[c].kind != "toner"), key=lambda c: blackest_first(inks[c]))
    tops = {channel: profile.most_of(channel) for channel in inks}
    shares = {c: _BLACKS_SHARE if inks[c] == inks[greys[0]] else 1.0 for c in inks}
    per_share = palette_size(profile.layout) / sum(shares.values())

    ramps, lightness = [], []
    for channel, ink in inks.items():
        even = np.linspace(0.0, 1.0, min(int(per_share * shares[channel]), most_steps) + 1)[1:]
        amounts = tops[channel] * crowded(even, _LEAST_POWER + ink.strength)
        amounts = np.unique(np.maximum(np.floor(_LEVELS * amounts + _ROUNDING), 1)) / _LEVELS
        ramps.append(np.outer(amounts, [c == channel for c in profile.channels]))
        strength = TONERS_STRENGTH if ink.kind == "toner" else ink.strength
        lightness.append(typical_response(profile, strength).lightness(amounts))

    dark = np.array([min(LABEL_INK, tops[c]) if c in greys[:2] else 0.0 for c in profile.channels])
    expected = np.outer(np.concatenate(lightness), [1.0, 0.0, 0.0])
    return palette_plan("separation", profile, np.vstack(ramps), expected, dark, TYPICAL_ENDS)


def crowded(even: FloatArray, power: float) -> FloatArray:
    """Strong inks do most of their darkening early, so their steps crowd towards paper."""
    return _STRAIGHT_SHARE * even + (1 - _STRAIGHT_SHARE) * even**power


def typical_response(profile: Settings, strength: float) -> InkResponse:
    """Good enough to lay out a sheet."""
    floor, rate, exponent = _TYPICAL[profile.finish]
    return InkResponse(TYPICAL_PAPER, floor, rate * (100 * strength) ** exponent, exponent)


def measure_inks(profile: Settings, sheet: MeasuredSheet) -> dict[str, MeasuredInk]:
    steps, quad = sheet.steps, sheet.plan.quad
    amounts = quad.amounts[steps.rows]
    on_ramp = True if sheet.plan.position is None else np.isnan(sheet.plan.position[steps.rows])
    inks = {}
    for channel in profile.inks_used:
        own = amounts[:, quad.channels.index(channel)]
        ramp = np.flatnonzero(((own > 0) & (own == amounts.sum(axis=1)) & on_ramp) | (steps.rows == 0))
        inks[channel] = MeasuredInk.fit(own[ramp], steps.lab[ramp], float(steps.noise[L_STAR] / np.sqrt(2)))
    return inks
