"""The probe: short ramps of each ink, and mixtures along the likely path with toner bracketed across them."""

from dataclasses import dataclass, replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.config import Profile
from inkd.curves.blend import blend
from inkd.curves.quad import BLACKNESS, resample
from inkd.curves.response import InkResponse
from inkd.curves.tones import tone_aim
from inkd.inks import blackest_first
from inkd.procedures.design.ink_path import strengths
from inkd.procedures.design.patch_quad import BLANK_PATCHES, palette_plan
from inkd.procedures.design.ramp_sheet import typical_response
from inkd.procedures.records import Kin, Plan

PATCHES = 180
# Steps of a ramp, and how many of its darkest are printed twice. The black's decide the black point.
_RAMP, _BLACK_RAMP = (5, 1), (9, 3)
# Mixtures that are printed twice, so that repeats can vouch for the reading.
_FEWEST_REPEATS = 22
# Simulated printers need 0.7 to 3 times the ink that Kuhlmann's did. One that has been measured varies less.
_THIRSTS, _THIRSTS_OF_KIN = (0.9, 1.5, 2.6), (0.8, 1.0, 1.3)
_TONER_LEVELS = (0.5, 0.0, 1.0, 0.25, 1.7)
_TYPICAL_TONER = {
    "matte": ((0.0, 0.2, 0.5, 0.75, 0.93, 1.0), (0.0, 0.025, 0.05, 0.06, 0.04, 0.0)),
    "glossy": ((0.0, 0.2, 0.5, 0.75, 0.93, 1.0), (0.0, 0.045, 0.11, 0.2, 0.3, 0.0)),
}
_TONER_PER_B = 0.008


@dataclass(frozen=True, eq=False)
class _Likely:
    """`stages` runs from the lightest ink to the black; each lists the channels that hold that ink."""

    responses: dict[str, InkResponse]
    stages: list[list[str]]
    toner: FloatArray
    thirsts: tuple[float, ...]


def plan_probe(profile: Profile, kin: Kin | None = None) -> Plan:
    likely, layout = _likely(profile, kin), profile.layout
    tops = {channel: profile.most_of(channel) for channel in profile.inks_used}
    ramps, copies = _ramps(profile, likely, tops)
    room = min(PATCHES // layout.per_strip * layout.per_strip, layout.capacity) - BLANK_PATCHES - sum(copies)
    repeats = max(_FEWEST_REPEATS - BLANK_PATCHES // 2 - copies.count(2), 2)
    path, position = _path(profile, likely, tops, min(room - repeats, 150 - len(ramps)))
    twice = np.linspace(0, len(path), min(room - len(path), len(path)), endpoint=False).astype(int)
    copies += (1 + np.isin(np.arange(len(path)), twice)).tolist()

    mixtures = np.vstack([ramps, path])
    dark = np.array([min(0.3, tops[c]) if c in [s[0] for s in likely.stages[-2:]] else 0.0 for c in profile.channels])
    ends = np.array([[95.0, 0.0, 0.0], [25.0, 0.0, 0.0]])
    position = np.concatenate([np.full(len(ramps), np.nan), position])
    expected = _rough_lab(profile, likely, mixtures)
    return palette_plan("probe", profile, mixtures, expected, dark, ends, position, np.array(copies))


def _likely(profile: Profile, kin: Kin | None) -> _Likely:
    inks, known = profile.inks_used, kin.proof.design if kin else None
    if known and inks.keys() & set(known.greys):
        # Measured strengths hold on any paper, and are worth more than labels.
        measured = strengths({grey: known.inks[grey] for grey in known.greys if grey in inks})
        strongest = max(measured, key=measured.__getitem__)
        scale = inks[strongest].strength / measured[strongest]
        inks |= {grey: replace(inks[grey], strength=scale * strength) for grey, strength in measured.items()}
    responses = {c: typical_response(profile, 0.25 if ink.kind == "toner" else ink.strength) for c, ink in inks.items()}
    greys = sorted((c for c in inks if inks[c].kind != "toner"), key=lambda c: blackest_first(inks[c]), reverse=True)
    stages = [[c for c in inks if inks[c] == ink] for ink in dict.fromkeys(inks[grey] for grey in greys)]
    cooling = np.abs(tone_aim(BLACKNESS, 1.5, profile.aim_b) - 1.5) * np.minimum(10 * (1 - BLACKNESS), 1.0)
    toner = np.interp(BLACKNESS, *_TYPICAL_TONER[profile.finish]) + _TONER_PER_B * cooling
    labels = profile.inks
    if not (kin and known and kin.finish == profile.finish and set(known.greys) <= set(greys)):
        return _Likely(responses, stages, toner, _THIRSTS)
    if {labels[grey] for grey in known.greys} != {labels[grey] for grey in greys}:
        return _Likely(responses, stages, toner, _THIRSTS)

    if known.toner in inks and kin.proof.position is not None:
        used = np.interp(BLACKNESS, kin.proof.position, known.toner_in(kin.proof.quad))
        toner = used * inks[known.toner].strength + 0.3 * toner
    responses |= {channel: known.inks[channel].response for channel in known.used if channel in inks}
    stages = [[grey] for grey in known.greys]
    stages[-1] += [grey for grey in greys if grey not in known.greys and labels[grey] == labels[known.greys[-1]]]
    return _Likely(responses, stages, toner, _THIRSTS_OF_KIN)


def _ramps(profile: Profile, likely: _Likely, tops: dict[str, float]) -> tuple[FloatArray, list[int]]:
    ramps, copies = [], []
    for channel, ink in profile.inks_used.items():
        is_black = channel in likely.stages[-1][:2]
        steps, twice = _BLACK_RAMP if is_black else _RAMP
        even = np.linspace(0.0, 1.0, steps + 1)[1:]
        # Strong inks do most of their darkening early, so their steps crowd towards paper.
        amounts = 0.25 * even + 0.75 * even ** (1.6 if is_black else 1.9 + ink.strength)
        ramps.append(np.outer(tops[channel] * amounts, [c == channel for c in profile.channels]))
        copies += [1] * (steps - twice) + [2] * twice
    return np.vstack(ramps), copies


def _path(profile: Profile, likely: _Likely, tops: dict[str, float], count: int) -> tuple[FloatArray, FloatArray]:
    """One pass from paper to black and back for each thirst, so that neighbouring rows look alike."""
    even = (np.arange(count) + 0.6) / (count + 0.6)
    position = even - 0.04 * np.sin(2 * np.pi * even)
    amounts, lane = np.zeros((count, len(profile.channels))), np.arange(count) % len(likely.thirsts)
    for index, thirst in enumerate(likely.thirsts):
        responses = [likely.responses[stage[0]].thinned(thirst) for stage in likely.stages]
        limits = [min(tops[channel] for channel in stage) for stage in likely.stages]
        limits[-1] = min(limits[-1], float(responses[-1].amount_for(responses[-1].lightness(limits[-1]) + 0.3)))
        rows = np.flatnonzero(lane == index)
        for stage, column in zip(likely.stages, resample(blend(responses, limits), position[rows]).T, strict=True):
            # Channels with the same ink take turns.
            amounts[rows, np.array([profile.channels.index(c) for c in stage])[rows % len(stage)]] = column

    toners = [channel for channel, ink in profile.inks_used.items() if ink.kind == "toner"]
    for index, channel in enumerate(toners):
        # Each toner goes through the levels at a pace of its own, so that their effects can be told apart.
        step = np.arange(count)
        levels = np.take(_TONER_LEVELS, step * (1 + index) + index * (step // 5), mode="wrap") / np.sqrt(len(toners))
        wanted = levels * np.interp(position, BLACKNESS, likely.toner) / profile.inks[channel].strength
        amounts[:, profile.channels.index(channel)] = np.minimum(wanted, tops[channel])
    order = np.lexsort((position * (-1) ** lane, lane))
    return amounts[order], position[order]


def _rough_lab(profile: Profile, likely: _Likely, mixtures: FloatArray) -> FloatArray:
    """Each ink as so much black (Kuhlmann 12.1): good enough to lay out a sheet."""
    black = likely.responses[likely.stages[-1][0]]
    as_black = sum(
        np.minimum(black.amount_for(response.lightness(mixtures[:, profile.channels.index(channel)])), 2.0)
        for channel, response in likely.responses.items()
    )
    return np.outer(black.lightness(as_black), [1.0, 0.0, 0.0])
