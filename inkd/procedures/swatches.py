"""One sheet of every loaded ink alone and over every other, from which they join the library of inks."""

from itertools import combinations

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import lab_to_xyz, xyz_to_lab
from inkd.columns import into_channels
from inkd.config import Profile
from inkd.inks import blackest_first
from inkd.procedures.design.patch_quad import TYPICAL_ENDS, palette_plan, palette_size
from inkd.procedures.design.ramp_sheet import TONERS_STRENGTH, typical_response
from inkd.procedures.records import Decision, History, Passed, Plan, Print, Stop

# Shares of the solid, those that matter most first.
_STEPS = (1.0, 0.2, 0.5, 0.06)
_INKS_ON_A_SPOT = 3
# Round figures for the Lab of the colour that a channel is named after, at half of full ink, and of a blue toner.
_TYPICAL_SOLIDS = {
    "C": (58, -35, -48),
    "M": (52, 70, -15),
    "Y": (89, 0, 90),
    "LC": (76, -26, -26),
    "LM": (72, 40, -15),
    "OR": (72, 40, 70),
    "R": (55, 65, 40),
    "GR": (66, -62, 10),
    "V": (40, 45, -58),
    "B": (38, 15, -65),
}
_TYPICAL_TONER, _SOLID_AMOUNT = (62, -5, -30), 0.5
# A colour's density grows as about this power of its amount.
_DENSITY_POWER = 0.6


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
    black = min((c for c in inks if inks[c].kind not in ("toner", "colour")), key=lambda c: blackest_first(inks[c]))
    dark = np.array([solids[list(inks).index(black)] * (channel == black) for channel in profile.channels])
    return palette_plan("swatches", profile, mixtures, _rough_lab(profile, shares * solids), dark, TYPICAL_ENDS)


def _rough_lab(profile: Profile, amounts: FloatArray) -> FloatArray:
    """The greys as so much black, seen through each colour as a filter. chartread tells strips apart by this."""
    paper = lab_to_xyz(TYPICAL_ENDS[0])
    as_black, filters = np.zeros(len(amounts)), np.ones((len(amounts), 3))
    for (channel, ink), amount in zip(profile.inks_for_paper.items(), amounts.T, strict=True):
        solid = {"colour": _TYPICAL_SOLIDS.get(channel), "toner": _TYPICAL_TONER}.get(ink.kind)
        if solid:
            transmittance = lab_to_xyz(np.array(solid, dtype=np.float64)) / paper
            filters *= transmittance ** (amount[:, None] / _SOLID_AMOUNT) ** _DENSITY_POWER
        else:
            as_black += amount * ink.strength * (TONERS_STRENGTH if ink.kind == "colour" else 1.0)
    greys = lab_to_xyz(np.outer(typical_response(profile, 1.0).lightness(as_black), [1.0, 0.0, 0.0]))
    # However much ink there is, its surface still reflects.
    surface = lab_to_xyz(np.array([typical_response(profile, 1.0).floor, 0.0, 0.0]))
    return xyz_to_lab(surface + (greys - surface) * filters)
