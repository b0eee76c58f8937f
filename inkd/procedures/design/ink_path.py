"""From measured inks to a blend of greys, and the range of toner worth trying on it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR
from inkd.columns import into_channels
from inkd.config import Settings
from inkd.curves.quad import BLACKNESS, ROWS, Quad, resample
from inkd.curves.targets import linear_lightness
from inkd.curves.tones import TONE_JUDGED_UP_TO, tone_aim
from inkd.inks import Ink, blackest_first
from inkd.models.grey.mixture import MeasuredInk, add_toner, mix_greys
from inkd.procedures.design.identity import recipe_key, upgraded_key
from inkd.procedures.design.recipes import as_the_recipe_has_it, evened, lay_out, with_second_black

# Tried in turn until the greys leave room for the toner: the most of the total ink that one grey may take.
_GREY_BUDGETS = (1.0, 0.85, 0.7, 0.55)
_BLACK_DELAYS = (0.0, 0.35, 0.7)
# Black carries no toner, and reaching that too suddenly would show as a step.
_STEEPEST_TONER_FADE = 5.0
# Less darkening than this at full ink, and a channel is not printing.
DEAD_INK_DARKENING = 3.0
# Below this strength an ink does not darken that much, and the limit falls in proportion.
_PALE = 0.04
# The shadows begin at this blackness. The black is delayed until they overshoot the aim by no more than this share of
# the tolerance, or by this much b* more than at best.
_SHADOWS, _OVERSHOOT_ALLOWED, _NEARLY_BEST = 0.75, 0.6, 0.1
# The greys must leave room for this share of the bracket, up to this blackness.
_LIKELY_TONER, _ROOM_UP_TO = 0.6, 0.8
# Strengths are compared at this darkening in L*, or at this share of the palest ink's, within these amounts.
_COMPARED_AT, _SHARE_OF_PALEST, _AMOUNT_RANGE = 15.0, 0.7, (1e-4, 2.0)
# Two channels hold the same ink within this logarithm of strength. The second is used if it is darker by this much L*.
_SAME_STRENGTH, _DARKER = 0.3, 0.25
# Nobody means a second matte black for a grey, so it is one only if it is far weaker. No probe has that mixture.
_SAME_BLACK = 1.0
# The bracket moves b* by this many times what is wanted and this much more, up to a share of all that the toner can.
_BRACKET_TIMES, _BRACKET_EXTRA, _MOST_OF_ITS_REACH = 1.7, 1.5, 0.9
# Deep shadows hardly respond to toner, so they get at most this many times what any tone up to this blackness does.
_SHADOWS_TIMES, _RESPONSIVE_UP_TO = 1.5, 0.7
_AMOUNTS_TRIED, _BRACKET_SMOOTHING = 200, 0.06


@dataclass(frozen=True, eq=False)
class Design:
    """The ink path that the rest of a run tones and shifts.

    `greys` runs from the lightest ink to the black, and `blend` is their amounts at 256 positions.
    `bracket` is the most toner that a survey tries at each position. `toner` is the one that does most for b*, and
    `aim` the tone that a twin laid the blend out for.

    With two families, `greys` and `blend` are the cool one's, and `warm_blend` is a like path by channel. A design that
    `is_base` is a curve whose rows are only moved. It has no measured `inks`, and `greys` is all that it keeps.
    """

    separation: str
    black_point: float | None
    channels: tuple[str, ...]
    total_ink: float
    paper: FloatArray
    inks: dict[str, MeasuredInk]
    greys: tuple[str, ...]
    toner: str | None
    blend: FloatArray
    bracket: FloatArray
    more_toners: tuple[str, ...] = ()
    aim: Annotated[str, AfterValidator(upgraded_key)] = ""
    recipe: Annotated[str, AfterValidator(upgraded_key)] = ""
    warm_blend: FloatArray | None = None
    is_base: bool = False

    @property
    def key(self) -> tuple[object, ...]:
        """Designs with the same key have the same blend."""
        return self.separation, self.black_point, self.aim, self.recipe

    def is_for(self, profile: Settings) -> bool:
        return (self.black_point, self.recipe) == (profile.black_point, recipe_key(profile))

    @property
    def toners(self) -> tuple[str, ...]:
        return (self.toner, *self.more_toners) if self.toner else ()

    @property
    def used(self) -> tuple[str, ...]:
        return (*self.warm_greys, *self.greys, *self.toners)

    @property
    def warm_greys(self) -> tuple[str, ...]:
        """Lightest first, and without those that both families use."""
        if self.warm_blend is None:
            return ()
        columns = zip(self.channels, self.warm_blend.T, strict=True)
        peaks = {channel: column.argmax() for channel, column in columns if column.any() and channel not in self.greys}
        return tuple(sorted(peaks, key=peaks.__getitem__))

    def limit_of(self, channel: str) -> float:
        if not self.is_base:
            return self.inks[channel].limit
        return float(self.blend[:, self.greys.index(channel)].max()) if channel in self.greys else 1.0

    @property
    def toner_push(self) -> float:
        """-1 for a toner that cools, 1 for one that warms."""
        assert self.toner
        ink = self.inks[self.toner]
        return float(np.sign(ink.lab[ink.witness, B_STAR] - self.paper[B_STAR]))

    @property
    def room_beside_greys(self) -> FloatArray:
        taken = np.max([path.sum(axis=1) for path in (self.blend, self.warm_blend) if path is not None], axis=0)
        room: FloatArray = np.clip(self.total_ink - taken, 0.0, _STEEPEST_TONER_FADE * (1 - BLACKNESS))
        return room

    @property
    def toner_room(self) -> FloatArray:
        return np.minimum(self.room_beside_greys, self.limit_of(self.toner) if self.toner else 0.0)

    @property
    def survey_toner(self) -> FloatArray:
        return np.minimum(self.bracket, self.toner_room)

    def amounts(self, position: FloatArray, toner: FloatArray) -> FloatArray:
        """(rows, channels) for places along the blend."""
        amounts = np.zeros((len(position), len(self.channels)))
        amounts[:, [self.channels.index(grey) for grey in self.greys]] = resample(self.blend, position)
        if self.toner:
            amounts[:, self.channels.index(self.toner)] = toner
        return amounts

    def toner_in(self, quad: Quad) -> FloatArray:
        return quad.amounts[:, self.channels.index(self.toner)] if self.toner else np.zeros(ROWS)

    def guess(self, amounts: FloatArray) -> FloatArray:
        """Rough Lab of any rows of ink."""
        columns = [self.channels.index(grey) for grey in self.greys]
        grey = mix_greys(self.paper, [self.inks[channel] for channel in self.greys], amounts[:, columns])
        return self._toned(grey, amounts[:, self.channels.index(self.toner or self.greys[0])])

    def guess_along(self, position: FloatArray, toner: FloatArray) -> FloatArray:
        return self._toned(resample(self._untoned, position), toner)

    @cached_property
    def _untoned(self) -> FloatArray:
        lab = self.guess(self.amounts(BLACKNESS, np.zeros(ROWS)))
        # The guess has a kink where an ink gives out, which no print has. The blend was built to be straight.
        if not self.recipe:
            lab[:, L_STAR] = linear_lightness(BLACKNESS, lab[0, L_STAR], lab[-1, L_STAR])
        return lab

    def _toned(self, grey: FloatArray, amount: FloatArray) -> FloatArray:
        return add_toner(grey, self.paper, self.inks[self.toner], amount) if self.toner else grey


def make_design(
    profile: Settings,
    separation: str,
    inks: dict[str, MeasuredInk],
    lateness: float = 1.0,
    predict: Callable[[FloatArray], FloatArray] | None = None,
    untoned_delay: float = 0.0,
) -> Design:
    """`predict` gives the Lab of rows of ink, if something knows better than the ramps."""
    greys = _order_greys(profile, inks)
    inks = {channel: as_the_recipe_has_it(profile, channel, ink) for channel, ink in inks.items()}
    black = inks[greys[-1]]
    if profile.black_point is not None:
        limit = min(float(black.response.amount_for(profile.black_point)), float(black.amounts[-1]))
        inks[greys[-1]] = black = replace(black, limit=limit)

    def untoned(budget: float, delay: float) -> Design:
        limits = {grey: min(inks[grey].limit, budget * profile.total_ink) for grey in greys[:-1]}
        return Design(
            separation=separation,
            black_point=profile.black_point,
            channels=profile.channels,
            total_ink=profile.total_ink,
            paper=np.nan_to_num(black.lab[0]),
            inks=inks,
            greys=greys,
            toner=None,
            blend=lay_out(profile, inks, limits | {greys[-1]: black.limit}, delay, lateness),
            bracket=np.ones(ROWS),
            recipe=recipe_key(profile),
        )

    def wanted(design: Design) -> FloatArray:
        """The change in b* that the toner has to make."""
        none = np.zeros(ROWS)
        lab = predict(design.amounts(BLACKNESS, none)) if predict else design.guess_along(BLACKNESS, none)
        return tone_aim(profile.target.blackness_of(lab[:, L_STAR]), lab[0, B_STAR], profile.aim_b) - lab[:, B_STAR]

    design = untoned(1.0, untoned_delay)
    if not profile.is_toned:
        return _finished(profile, design, predict)
    toner = _choose_toner(profile, inks, float(wanted(design).mean()))
    push = replace(design, toner=toner).toner_push

    # A neutral black on a warm paper can be past the aim with no toner at all. The warm grey then stays longer.
    shadows = (BLACKNESS > _SHADOWS) & (BLACKNESS <= TONE_JUDGED_UP_TO)
    overshoot = {d: float(np.max(-push * wanted(untoned(1.0, d))[shadows])) for d in _BLACK_DELAYS}
    enough = max(_OVERSHOOT_ALLOWED * profile.tolerance.tone, min(overshoot.values()) + _NEARLY_BEST)
    delay = next(delay for delay in _BLACK_DELAYS if overshoot[delay] <= enough)

    for budget in _GREY_BUDGETS:
        design = replace(untoned(budget, delay), toner=toner)
        design = replace(design, bracket=_bracket(design, wanted(design)))
        if np.all(
            (design.blend.sum(axis=1) + _LIKELY_TONER * design.bracket)[BLACKNESS < _ROOM_UP_TO] <= profile.total_ink
        ):
            break
    return _finished(profile, design, predict)


def _finished(profile: Settings, design: Design, predict: Callable[[FloatArray], FloatArray] | None) -> Design:
    spread = into_channels(design.greys, design.channels)
    lab_of, inks, black = predict or design.guess, design.inks, design.greys[-1]
    path = evened(
        profile, {grey: inks[grey] for grey in design.greys}, design.blend, lambda rows: lab_of(rows @ spread)
    )
    spares = [
        c for c in living_greys(profile, inks) if c not in design.greys and profile.inks[c] == profile.inks[black]
    ]
    if not (profile.recipe.second_black and spares):
        return replace(design, blend=path)
    path = with_second_black(profile, inks[black], inks[spares[0]], path)
    return replace(design, blend=path, greys=(*design.greys[:-1], spares[0], black))


def strengths(inks: dict[str, MeasuredInk]) -> dict[str, float]:
    """The inverse of the amount of each ink that prints one light grey which all of them can reach."""
    darkening = min(_COMPARED_AT, _SHARE_OF_PALEST * min(ink.darkening for ink in inks.values()))
    return {
        channel: 1 / float(np.clip(ink.response.amount_for(ink.response.paper - darkening), *_AMOUNT_RANGE))
        for channel, ink in inks.items()
    }


def least_darkening(label: Ink) -> float:
    return DEAD_INK_DARKENING * min(label.strength / _PALE, 1.0)


def living_greys(profile: Settings, inks: dict[str, MeasuredInk]) -> dict[str, MeasuredInk]:
    return {
        channel: ink
        for channel, ink in inks.items()
        if profile.inks[channel].kind != "toner" and ink.darkening > least_darkening(profile.inks[channel])
    }


def _order_greys(profile: Settings, inks: dict[str, MeasuredInk]) -> tuple[str, ...]:
    """Lightest first, as measured. Of two channels with the same ink, the one that gets darker is used,
    unless the recipe names the other.
    """
    greys, recipe = living_greys(profile, inks), profile.recipe
    strength = strengths(greys)
    kept: list[str] = []
    for channel in greys:
        alike = [k for k in kept if profile.inks[k] == profile.inks[channel] and not (recipe.free or recipe.gauss)]
        within = _SAME_BLACK if profile.inks[channel].kind == "matte-black" else _SAME_STRENGTH
        same = next((k for k in alike if abs(np.log(strength[k] / strength[channel])) < within), None)
        if same is None:
            kept.append(channel)
        elif (channel in recipe.handovers) != (same in recipe.handovers):
            kept[kept.index(same)] = channel if channel in recipe.handovers else same
        elif greys[channel].deepest < greys[same].deepest - _DARKER:
            kept[kept.index(same)] = channel
    black = min(kept, key=lambda channel: (blackest_first(profile.inks[channel]), -strength[channel]))
    return (*sorted((channel for channel in kept if channel != black), key=strength.__getitem__), black)


def _choose_toner(profile: Settings, inks: dict[str, MeasuredInk], wanted: float) -> str:
    """The one that moves b* furthest in the direction wanted."""
    toners = [channel for channel, ink in profile.inks_used.items() if ink.kind == "toner"]
    return max(toners, key=lambda c: float(np.max(wanted * (inks[c].lab[:, B_STAR] - inks[c].lab[0, B_STAR]))))


def _bracket(design: Design, wanted: FloatArray) -> FloatArray:
    """Toner for well over the change in b* that is `wanted`, since the guess at its effect is rough."""
    assert design.toner
    trials = np.linspace(0.0, design.inks[design.toner].limit, _AMOUNTS_TRIED)
    b = design.guess_along(np.repeat(BLACKNESS, len(trials)), np.tile(trials, ROWS))[:, 2].reshape(ROWS, -1)
    moved = np.abs(b - b[:, :1])
    enough = np.minimum(_BRACKET_TIMES * np.abs(wanted) + _BRACKET_EXTRA, _MOST_OF_ITS_REACH * moved.max(axis=1))
    needed = np.maximum(trials[np.argmax(moved >= enough[:, None], axis=1)], trials[1])
    return smooth_bracket(np.minimum(needed, _SHADOWS_TIMES * needed[BLACKNESS <= _RESPONSIVE_UP_TO].max()))


def smooth_bracket(toner: FloatArray) -> FloatArray:
    window = np.exp(-0.5 * ((BLACKNESS[:, None] - BLACKNESS) / _BRACKET_SMOOTHING) ** 2)
    bracket: FloatArray = window @ toner / window.sum(axis=1)
    return bracket
