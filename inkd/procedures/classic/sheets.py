"""Sheets printed along a design's blend: the classic survey and proof."""

from dataclasses import replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, ROWS
from inkd.procedures.classic.prediction import Forecast
from inkd.procedures.design.curve import Curve
from inkd.procedures.design.ink_path import Design
from inkd.procedures.design.patch_quad import palette_plan, palette_size
from inkd.procedures.design.wedge import ALLOWED_DEVIATIONS, EXTRA_END_PATCHES, least_allowance, repeats_wanted
from inkd.procedures.records import History, Plan

# Neighbouring steps take turns, so that one wedge shows both the blend's detail and the toner's effect.
_TONER_LEVELS = (0.5, 0.0, 0.75, 0.25, 1.0)
_MOST_SURVEY_STEPS = 110
_MOST_UNTONED_STEPS = 64
# How far the survey's steps are drawn towards both ends, in position.
_CROWDING = 0.06
# Rows between a proof's steps: the usual, and for when repeats need the room. One more step lies next to paper.
_STRIDES, _FIRST_TINT = (5, 8), 2


def plan_survey(profile: Profile, design: Design) -> Plan:
    """The blend at a range of toner levels, and one patch of each ink alone to show that it still flows."""
    steps = min(
        palette_size(profile.layout) - len(design.used), _MOST_SURVEY_STEPS if design.toner else _MOST_UNTONED_STEPS
    )
    even = np.linspace(0.0, 1.0, steps)[1:-1]
    # Closer together at both ends, and black twice.
    along = np.append(even - _CROWDING * np.sin(2 * np.pi * even), [1.0, 1.0])
    levels = np.append(np.resize(_TONER_LEVELS, steps - 2), [0.0, 0.0])
    toner = levels * np.interp(along, BLACKNESS, design.survey_toner)
    wedge = design.amounts(along, toner)

    alone = np.zeros((len(design.used), len(design.channels)))
    for row, channel in zip(alone, design.used, strict=True):
        ink = design.inks[channel]
        row[design.channels.index(channel)] = ink.amounts[ink.witness]
    mixtures = np.vstack([wedge, alone])
    expected = design.guess(mixtures)
    ends = np.array([design.paper, expected[steps - 1]])
    position = np.concatenate([along, np.full(len(alone), np.nan)])
    return replace(palette_plan("survey", profile, mixtures, expected, wedge[-1], ends, position), design=design)


def plan_proof(profile: Profile, history: History, forecast: Forecast, curve: Curve) -> Plan:
    """Every fifth row twice; noisy readings get more repeats, of fewer rows if need be."""
    wanted = repeats_wanted(profile, history.trusted()[-1].steps.noise)
    room = profile.proof_layout.capacity - len(EXTRA_END_PATCHES)
    for stride in _STRIDES:
        steps = np.unique([_FIRST_TINT, *range(0, ROWS - 2, stride), ROWS - 1])
        if wanted <= room // len(steps):
            break
    patches = np.concatenate([np.repeat(steps, min(wanted, room // len(steps))), EXTRA_END_PATCHES])
    allowance: FloatArray = np.maximum(ALLOWED_DEVIATIONS * forecast.uncertainty(curve), least_allowance(history))
    return Plan("proof", curve.quad, patches, forecast.lab(curve), forecast.design, curve.position, allowance)
