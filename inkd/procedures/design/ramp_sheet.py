"""The separation sheet: a ramp of each ink alone (Kuhlmann 2)."""

import numpy as np

from inkd.config import Settings
from inkd.curves.response import InkResponse
from inkd.inks import blackest_first
from inkd.models.grey.mixture import MeasuredInk
from inkd.procedures.design.patch_quad import palette_plan, palette_size
from inkd.procedures.records import MeasuredSheet, Plan


def plan_separation(profile: Settings, most_steps: int = 24) -> Plan:
    inks = profile.inks_used
    greys = sorted((c for c in inks if inks[c].kind != "toner"), key=lambda c: blackest_first(inks[c]))
    tops = {channel: profile.most_of(channel) for channel in inks}
    # The black gets more steps, because its limit decides the black point.
    shares = {c: 1.5 if inks[c] == inks[greys[0]] else 1.0 for c in inks}
    per_share = palette_size(profile.layout) / sum(shares.values())

    ramps, lightness = [], []
    for channel, ink in inks.items():
        even = np.linspace(0.0, 1.0, min(int(per_share * shares[channel]), most_steps) + 1)[1:]
        # Strong inks do most of their darkening early, so their steps crowd towards paper.
        amounts = tops[channel] * (0.25 * even + 0.75 * even ** (1.3 + ink.strength))
        # Whole 255ths, which QuadToneRIP's calibration mode can print exactly as well.
        amounts = np.unique(np.maximum(np.floor(255 * amounts + 1e-9), 1)) / 255
        ramps.append(np.outer(amounts, [c == channel for c in profile.channels]))
        strength = 0.25 if ink.kind == "toner" else ink.strength
        lightness.append(typical_response(profile, strength).lightness(amounts))

    dark = np.array([min(0.3, tops[c]) if c in greys[:2] else 0.0 for c in profile.channels])
    expected = np.outer(np.concatenate(lightness), [1.0, 0.0, 0.0])
    ends = np.array([[95.0, 0.0, 0.0], [25.0, 0.0, 0.0]])
    return palette_plan("separation", profile, np.vstack(ramps), expected, dark, ends)


def typical_response(profile: Settings, strength: float) -> InkResponse:
    """Kuhlmann's fits of all his inks together (6.1 and 12.1): good enough to lay out a sheet."""
    floor, rate, exponent = (23.9, 0.125, 0.83) if profile.finish == "matte" else (2.5, 0.058, 0.94)
    return InkResponse(95.0, floor, rate * (100 * strength) ** exponent, exponent)


def measure_inks(profile: Settings, sheet: MeasuredSheet) -> dict[str, MeasuredInk]:
    steps, quad = sheet.steps, sheet.plan.quad
    amounts = quad.amounts[steps.rows]
    on_ramp = True if sheet.plan.position is None else np.isnan(sheet.plan.position[steps.rows])
    inks = {}
    for channel in profile.inks_used:
        own = amounts[:, quad.channels.index(channel)]
        ramp = np.flatnonzero(((own > 0) & (own == amounts.sum(axis=1)) & on_ramp) | (steps.rows == 0))
        inks[channel] = MeasuredInk.fit(own[ramp], steps.lab[ramp], float(steps.noise[0] / np.sqrt(2)))
    return inks
