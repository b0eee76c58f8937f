"""One sheet of every loaded ink alone and over every other, from which they join the library of inks."""

from itertools import combinations

import numpy as np

from inkd.columns import into_channels
from inkd.config import Profile
from inkd.inks import blackest_first
from inkd.procedures.design.patch_quad import TYPICAL_ENDS, palette_plan, palette_size
from inkd.procedures.design.ramp_sheet import TONERS_STRENGTH, typical_response
from inkd.procedures.records import Decision, History, Passed, Plan, Print, Stop

# Shares of the solid, those that matter most first.
_STEPS = (1.0, 0.2, 0.5, 0.06)
_INKS_ON_A_SPOT = 3


def swatches(profile: Profile, history: History) -> Decision:
    if not history.sheets:
        return Print(_plan(profile), "every ink alone and with every other")
    sheet = history.sheets[-1]
    return Stop(sheet.fault.kind, sheet.problem) if sheet.fault else Passed(f"Sheet {sheet.id} shows all the inks.")


def _plan(profile: Profile) -> Plan:
    inks, room = profile.inks_for_paper, palette_size(profile.layout)
    each, random = np.eye(len(inks)), np.random.default_rng(0)
    pairs = [one + other for one, other in combinations(each, 2)]
    mixed = random.random((room, len(inks))) ** 2 * (random.random((room, len(inks))).argsort(axis=1) < _INKS_ON_A_SPOT)
    shares = np.vstack([*(step * each for step in _STEPS), *pairs, mixed])[:room]
    # An ink's solid is as much as leaves room for another solid on top.
    solids = np.array([min(profile.most_of(channel), profile.total_ink / 2) for channel in inks])
    mixtures = shares * solids @ into_channels(inks, profile.channels)
    strengths = [ink.strength * (TONERS_STRENGTH if ink.kind in ("toner", "colour") else 1.0) for ink in inks.values()]
    lightness = typical_response(profile, 1.0).lightness(shares * solids @ strengths)
    black = min((c for c in inks if inks[c].kind not in ("toner", "colour")), key=lambda c: blackest_first(inks[c]))
    dark = np.array([solids[list(inks).index(black)] * (channel == black) for channel in profile.channels])
    return palette_plan("swatches", profile, mixtures, np.outer(lightness, [1.0, 0.0, 0.0]), dark, TYPICAL_ENDS)
