"""The finest-grain path on a twin: how much ink the paper is loaded with, and how deep the black goes."""

from dataclasses import replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR
from inkd.columns import into_channels
from inkd.config import Settings
from inkd.curves._paths.finest import Overshoot, finest_path
from inkd.curves.quad import ROWS
from inkd.curves.tones import tone_aim
from inkd.procedures.design.ink_path import Design
from inkd.procedures.design.recipes import with_second_black
from inkd.procedures.design.toning import judged_weight
from inkd.procedures.twin.solver import Predict, toned_path

# Vendors' curves load the mid-tones with 55 to 90% of one channel. The black is raised towards that, if it can be.
_MOST_LOAD, _USUAL_BLACK = 0.8, 0.65
# The load is at most this many times the black's, so that gloss and cockle change little on the way there.
# Tone may ask for a little more.
_LOAD_TO_BLACK, _MOST_TO_BLACK = 1.15, 1.23
# In L*: more black than this much past its deepest floods the paper.
_FLOODED = 0.05
_RAMP = np.linspace(0.0, 1.0, 41)
# The load keeps below the limit, since the toner may need more room when the inks drift.
_SHARE_OF_TOTAL_INK = 0.9
# The toner is first guessed at this share of its bracket, and then solved in so many rounds.
_LIKELY_TONER, _TONING_ROUNDS = 0.6, 4
# As a share of the tolerance.
_OVERSHOOT_ALLOWED = 0.2


def load_beside(black: float, total_ink: float) -> float:
    """All inks together, in a curve that ends with that much black."""
    return min(_MOST_LOAD, _LOAD_TO_BLACK * black, _SHARE_OF_TOTAL_INK * total_ink)


def most_beside(black: float, total_ink: float) -> float:
    return min(_MOST_TO_BLACK * black, total_ink)


def with_finest_grain(profile: Settings, predict: Predict, design: Design) -> Design:
    """`design` gives the inks, their order and their limits. Its blend is replaced."""
    black = design.greys[-1]
    spares = [grey for grey in design.greys[-2:-1] if _is_second_black(profile, grey, black)]
    greys = [grey for grey in design.greys if grey not in spares]
    spread = into_channels(greys, design.channels)

    def lightness(amounts: FloatArray) -> FloatArray:
        return predict(amounts @ spread)[:, L_STAR]

    limits = np.minimum([design.limit_of(grey) for grey in greys], profile.total_ink)
    if profile.black_point is None:
        limits[-1] = _black_that_the_paper_holds(predict, design, limits[-1])
    black_ink = replace(design.inks[black], limit=float(limits[-1]))
    load = load_beside(black_ink.limit, profile.total_ink)
    starts = {greys.index(grey): start for grey, start in profile.recipe.handovers.items() if grey in greys[1:]}

    overshoot = _overshoot(profile, predict, design, spread, limits[-1]) if len(design.toners) == 1 else None

    def beside(toner: FloatArray) -> Design:
        path = finest_path(lightness, limits, load, toner, starts, overshoot)
        if spares:
            path = with_second_black(profile, black_ink, design.inks[spares[0]], path)
        return replace(design, blend=path, inks=design.inks | {black: black_ink})

    if not design.toners:
        return beside(np.zeros(ROWS))
    return beside(_toner_needed(profile, predict, beside(_LIKELY_TONER * design.bracket)))


def _overshoot(profile: Settings, predict: Predict, design: Design, spread: FloatArray, black: float) -> Overshoot:
    """A neutral black on a warm paper can be past the aim with no toner at all. The warm grey then stays longer."""
    ends = predict(np.outer([0.0, black], spread[-1]))

    def past_the_aim(amounts: FloatArray) -> FloatArray:
        lab = predict(amounts @ spread)
        blackness = profile.target.blackness_of(np.concatenate([ends[:1], lab, ends[1:]])[:, L_STAR])[1:-1]
        past = design.toner_push * (lab[:, B_STAR] - tone_aim(blackness, ends[0, B_STAR], profile.aim_b))
        return np.asarray(past * judged_weight(blackness) / profile.tolerance.tone - _OVERSHOOT_ALLOWED)

    return past_the_aim


def _toner_needed(profile: Settings, predict: Predict, design: Design) -> FloatArray:
    """All toners together, if the greys were not in their way."""
    toned = toned_path(profile, predict, replace(design, total_ink=np.inf), _TONING_ROUNDS)
    return np.asarray(toned.sum(axis=1) - design.blend.sum(axis=1))


def _is_second_black(profile: Settings, grey: str, black: str) -> bool:
    return profile.recipe.second_black and profile.inks[grey] == profile.inks[black]


def _black_that_the_paper_holds(predict: Predict, design: Design, least: float) -> float:
    """More than `least` makes black no deeper, but lets the greys carry more ink."""
    black = design.greys[-1]
    most = min(_USUAL_BLACK, float(design.inks[black].amounts[-1]), design.total_ink)
    if most <= least:
        return least
    amounts = least + (most - least) * _RAMP
    lightness = predict(np.outer(amounts, into_channels([black], design.channels)))[:, L_STAR]
    has_flooded = np.logical_or.accumulate(lightness > np.minimum.accumulate(lightness) + _FLOODED)
    return float(amounts[~has_flooded][-1])
