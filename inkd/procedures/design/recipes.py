"""The path of the greys from paper to black, by the profile's recipe."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.config import Settings
from inkd.curves._ink_limit import hook_of
from inkd.curves.blend import blend
from inkd.curves.evenness import even_out
from inkd.curves.pigment import fit_pigment
from inkd.curves.quad import BLACKNESS
from inkd.curves.response import InkResponse, through_readings
from inkd.models.grey.mixture import MeasuredInk

_SECOND_BLACKS_SHARE, _SECOND_BLACKS_POWER = 0.3, 4.0
# In L*: a ramp floods if it ends this much lighter than its darkest, and two blacks give up this much of their depth.
_FLOODED, _DEPTH_GIVEN_UP = 1.0, 0.35
# A black has more to give if its limit is past this share of its ramp.
_RAMPS_END = 0.95
_AMOUNT_RANGE = (1e-4, 2.0)


def as_the_recipe_has_it(profile: Settings, channel: str, ink: MeasuredInk) -> MeasuredInk:
    """A limit that was given holds, unless the print turns lighter again before it."""
    floods = ink.lab[-1, L_STAR] > ink.deepest + _FLOODED
    limit = float(ink.amounts[-1]) if channel in profile.ink_limits and not floods else ink.limit
    if profile.recipe.toner_limit == "hook" and profile.inks[channel].kind == "toner":
        limit = min(limit, hook_of(ink.amounts, ink.lab))
    if profile.recipe.response == "spline":
        ink = replace(ink, response=through_readings(ink.response, ink.amounts, ink.lab[:, L_STAR]))
    return replace(ink, limit=limit)


def lay_out(
    profile: Settings, inks: dict[str, MeasuredInk], limits: dict[str, float], delay: float, lateness: float
) -> FloatArray:
    """(256, greys), for the greys in `limits`: the lightest first and the black last."""
    recipe, greys = profile.recipe, list(limits)
    if recipe.free:
        drawn = [np.minimum(recipe.free[grey](BLACKNESS), inks[grey].amounts[-1]) for grey in greys]
        return np.stack(drawn, axis=1)
    responses, weights = [inks[grey].response for grey in greys], None
    if recipe.mix != "ink":
        responses = _as_pigment(profile, inks, greys)
        weights = np.array([profile.inks[grey].strength for grey in greys]) if recipe.mix != "pigment" else None
    starts = {greys.index(grey): lightness for grey, lightness in recipe.handovers.items() if grey in greys[1:]}
    bells = [recipe.gauss[grey] for grey in greys if recipe.gauss]
    return blend(responses, list(limits.values()), delay, lateness, recipe, starts, weights, bells)


def _as_pigment(profile: Settings, inks: dict[str, MeasuredInk], greys: Sequence[str]) -> list[InkResponse]:
    """Matte black is another pigment, and keeps its own response."""
    labels = {grey: profile.inks[grey] for grey in greys}
    alike = [
        g for g in greys if labels[g].kind == "photo-black" or (labels[g].kind, profile.finish) == ("black", "glossy")
    ]
    if not alike:
        return [inks[grey].response for grey in greys]
    ramps = [(inks[grey].amounts, inks[grey].lab[:, L_STAR]) for grey in alike]
    shared = fit_pigment(ramps, [labels[grey].strength for grey in alike], inks[alike[0]].response.paper)
    return [shared.thinned(1 / labels[grey].strength) if grey in alike else inks[grey].response for grey in greys]


def evened(
    profile: Settings, greys: dict[str, MeasuredInk], path: FloatArray, predict: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """`predict` gives the Lab of rows like those of `path`."""
    if not profile.recipe.even or len(greys) < 2:
        return path
    grey = next(iter(greys.values())).response.paper - 0.5 * min(ink.darkening for ink in greys.values())
    strengths = np.array([1 / float(np.clip(ink.response.amount_for(grey), *_AMOUNT_RANGE)) for ink in greys.values()])
    limits = np.array([*(ink.limit for ink in greys.values()), profile.total_ink])
    return even_out(path, strengths, limits, predict, profile.recipe.even)


def with_second_black(profile: Settings, black: MeasuredInk, second: MeasuredInk, path: FloatArray) -> FloatArray:
    """A column more, before the last. The second black shares the deepest tones (Kuhlmann table 13.1), and adds to them
    if one channel at its most had not run out of depth.
    """
    column = path[:, -1]
    has_more_to_give = profile.black_point is None and black.limit > _RAMPS_END * black.amounts[-1]
    deeper = float(black.response.amount_for(black.response.lightness(2 * black.limit) + _DEPTH_GIVEN_UP))
    extra = np.clip(min(deeper, profile.total_ink) - black.limit, 0.0, second.limit) * has_more_to_give
    shared = min(max(_SECOND_BLACKS_SHARE * (black.limit + extra) - extra, 0.0), second.limit - extra)
    growth = (column / column[-1]) ** _SECOND_BLACKS_POWER
    return np.column_stack([path[:, :-1], (shared + extra) * growth, column - shared * growth])
