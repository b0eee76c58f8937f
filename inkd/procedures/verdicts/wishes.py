"""Where a curve is not as its profile's keys asked."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.config import Settings
from inkd.curves.blend import reach_of
from inkd.curves.limits import handovers_of
from inkd.curves.quad import BLACKNESS, Quad
from inkd.procedures.design.ink_path import Design

# In L*.
_HANDOVER_MISSED = 2.0
# In blackness: an ink that ends this near its reach was cut off by it.
_AT_ITS_REACH = 0.03
_FAR_FROM_ITS_LIMIT = 0.5
_A_TRACE = 1e-4


def wishes_unmet(profile: Settings, design: Design | None, quad: Quad, lab: FloatArray) -> list[str]:
    """In sentences. `lab` is what the curve prints at its 256 levels."""
    notes = list(profile.idle_keys)
    if design and not design.is_base:
        notes += [*_handovers_missed(profile, design, quad, lab), *_tails_cut(profile, design)]
        most = dict(zip(quad.channels, quad.amounts.max(axis=0), strict=True))
        is_far = [most[toner] < _FAR_FROM_ITS_LIMIT * design.limit_of(toner) for toner in design.toners]
        if profile.recipe.toner_limit == "hook" and is_far and all(is_far):
            notes.append("curve.toner_limit has no effect, since no toner comes near its hook.")
    return notes


def _handovers_missed(profile: Settings, design: Design, quad: Quad, lab: FloatArray) -> list[str]:
    found, notes = handovers_of(quad, lab[:, L_STAR]), []
    for channel, wanted in profile.recipe.handovers.items():
        if channel not in found:
            notes.append(f"curve.handovers has no effect on {channel}, which the curve does not use.")
        elif abs(found[channel] - wanted) > _HANDOVER_MISSED:
            why = "the lighter inks and their order allow no nearer"
            why = "the lightest ink starts on the paper" if channel == design.greys[0] else why
            notes.append(
                f"curve.handovers is missed: {channel} begins at L* {found[channel]:.0f}, not {wanted:g}; {why}."
            )
    return notes


def _tails_cut(profile: Settings, design: Design) -> list[str]:
    recipe = profile.recipe
    asked = [key for key, is_set in (("overlap", recipe.overlap), ("asymmetry", recipe.asymmetry > 1)) if is_set]
    if not asked or recipe.free or recipe.gauss:
        return []
    black = design.inks[design.greys[-1]]
    deepest, cut = float(black.response.lightness(black.limit)), []
    for grey, amounts in zip(design.greys[:-1], design.blend.T, strict=False):
        ink = design.inks[grey]
        reach = reach_of(ink.response, min(ink.limit, profile.total_ink), deepest, recipe)
        if BLACKNESS[np.flatnonzero(amounts > _A_TRACE)].max(initial=0.0) > min(reach, 1.0) - _AT_ITS_REACH:
            cut.append(grey)
    keys, remedy = " and ".join(f"curve.{key}" for key in asked), "; curve.reach lets inks run on"
    remedy *= recipe.reach != "infinity"
    return [f"{keys} had to be cut short for {', '.join(cut)}, which can print no darker{remedy}."] if cut else []
