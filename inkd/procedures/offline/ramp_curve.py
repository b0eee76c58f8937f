"""A curve from saved ramps, with nothing printed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.columns import interpolated
from inkd.config import Settings
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.errors import InputError
from inkd.formats.readings.ramps import Ramps
from inkd.inks import Ink
from inkd.models.grey.coverage import by_pigment, by_stacking
from inkd.models.grey.mixture import MeasuredInk, add_toner, mix_greys
from inkd.models.twin.model import Seen, Twin
from inkd.procedures.design.ink_path import DEAD_INK_DARKENING, Design, make_design, strengths
from inkd.procedures.design.recipes import as_the_recipe_has_it
from inkd.procedures.twin.ink_path import solvable_design
from inkd.procedures.twin.solver import Predict, solve
from inkd.procedures.verdicts.stopping import black_out_of_reach

_READING_ERROR = 0.15
# In chroma for each unit of darkening: how far a toner's colour is from the black's.
_COLOURED = 0.5
# In L*: the darkening at which colours are compared, and how near the deepest ink a black gets.
_COLOUR_AT, _AS_DEEP = 15.0, 2
# In percent: the dilutions that the configuration takes, and the weakest that may be a black.
_DILUTION_RANGE, _WEAKEST_BLACK = (1.1, 99), 75
_ROUNDING = 1e-9
# A step this near a new limit is replaced by it.
_AT_THE_LIMIT = 0.99


def measure(ramps: Ramps, name: str) -> dict[str, MeasuredInk]:
    inks = {}
    for channel in ramps.channels:
        amounts, lab = ramps.ramp(channel)
        if lab[-1, L_STAR] > lab[0, L_STAR] + DEAD_INK_DARKENING:
            raise InputError(f"{name}: {channel} prints lighter with more ink. If it is a negative, switch --negative.")
        inks[channel] = MeasuredInk.fit(amounts, lab, _READING_ERROR)
    if max(ink.darkening for ink in inks.values()) < 3 * DEAD_INK_DARKENING:
        raise InputError(f"{name}: no ink darkens the paper by {3 * DEAD_INK_DARKENING:g} L*. Check the L* column.")
    return inks


def label_inks(inks: dict[str, MeasuredInk], toners: Sequence[str]) -> dict[str, Any]:
    """As the `inks` key would describe them. Without `toners`, those are the inks unlike the darkest in colour."""
    darkest = min(inks.values(), key=lambda ink: ink.deepest)

    def is_coloured(ink: MeasuredInk) -> bool:
        darkening = max(min(_COLOUR_AT, ink.darkening), 1.0)
        lightness = np.array(ink.response.paper - darkening)
        return bool(np.linalg.norm(ink.tint_at(lightness) - darkest.tint_at(lightness)) > _COLOURED * darkening)

    toners = toners or [channel for channel, ink in inks.items() if is_coloured(ink)]
    greys = {c: ink for c, ink in inks.items() if c not in toners and ink.darkening > DEAD_INK_DARKENING}
    if not greys:
        raise InputError("--toner: leaves no grey ink. Name only the toners.")
    strength, deepest = strengths(greys), min(ink.deepest for ink in greys.values())
    strongest = max(strength[c] for c, ink in greys.items() if ink.deepest < deepest + _AS_DEEP)
    labels: dict[str, Any] = dict.fromkeys(toners, "toner")
    for channel, ink in greys.items():
        dilution = float(np.clip(100 * strength[channel] / strongest, *_DILUTION_RANGE))
        is_black = ink.deepest < deepest + _AS_DEEP and dilution > _WEAKEST_BLACK
        labels[channel] = "black" if is_black else {"kind": "photo-black", "dilution": round(dilution, 1)}
    return labels


def _for_curves(profile: Settings) -> dict[str, Ink]:
    """A curve from elsewhere may use a colour, which then acts as a toner."""
    return {c: Ink("toner", ink.strength) if ink.kind == "colour" else ink for c, ink in profile.inks.items()}


def fit_twin(profile: Settings, sheets: Sequence[Ramps]) -> Twin:
    known = {c: ink for c, ink in _for_curves(profile).items() if any(c in sheet.channels for sheet in sheets)}
    seen = []
    for sheet in sheets:
        amounts = sheet.amounts @ [[c == mine and c in known for c in profile.channels] for mine in sheet.channels]
        of_known = amounts.sum(axis=1) >= sheet.amounts.sum(axis=1) - _ROUNDING
        seen.append(Seen(amounts[of_known], sheet.lab[of_known]))
    return Twin(profile.channels, known, seen)


def from_ramps(profile: Settings, inks: dict[str, MeasuredInk], model: str, overlaps: Sequence[float]) -> Predict:
    """With no mixture measured. `model` says which of Kuhlmann's gives L*."""
    labels = {channel: label for channel, label in _for_curves(profile).items() if channel in inks}
    inks = {channel: as_the_recipe_has_it(profile, channel, inks[channel]) for channel in labels}
    greys = sorted((c for c in labels if labels[c].kind != "toner"), key=lambda c: -inks[c].deepest)
    order = [*greys, *(channel for channel in labels if channel not in greys)]
    responses, paper = [inks[channel].response for channel in order], np.nan_to_num(inks[greys[0]].lab[0])
    on_paper = {"black": "photo-black" if profile.finish == "glossy" else "matte-black"}
    kinds = [on_paper.get(labels[c].kind, labels[c].kind) if c in greys else c for c in order]

    def predict(rows: FloatArray) -> FloatArray:
        own = rows[:, [profile.channels.index(channel) for channel in order]]
        lab = mix_greys(paper, [inks[grey] for grey in greys], own[:, : len(greys)])
        for toner, amount in zip(order[len(greys) :], own.T[len(greys) :], strict=True):
            lab = add_toner(lab, paper, inks[toner], amount)
        if model == "stacking":
            lab[:, L_STAR] = by_stacking(responses, own, overlaps)
        elif model == "pigment":
            lab[:, L_STAR] = by_pigment(responses, [labels[channel].strength for channel in order], kinds, own)
        return lab

    return predict


def _up_to(ink: MeasuredInk, top: float) -> MeasuredInk:
    """As if its ramp had been printed under that limit, as the loop's are."""
    if top >= ink.amounts[-1]:
        return ink
    amounts = np.append(ink.amounts[ink.amounts < _AT_THE_LIMIT * top], top)
    lab = interpolated(amounts, ink.amounts, ink.lab)
    return replace(ink, amounts=amounts, lab=lab, limit=min(ink.limit, top))


def build(profile: Settings, inks: dict[str, MeasuredInk], predict: Predict, *, as_drawn: bool) -> Quad:
    return designed(profile, inks, predict, as_drawn=as_drawn)[1]


def designed(
    profile: Settings, inks: dict[str, MeasuredInk], predict: Predict, *, as_drawn: bool
) -> tuple[Design, Quad]:
    used = {c: _up_to(inks[c], profile.most_of(c)) for c in profile.inks_used}
    if as_drawn:
        design = make_design(replace(profile, recipe=replace(profile.recipe, even=None)), "", used)
    else:
        design = solvable_design(profile, predict, "", used)
    if stop := black_out_of_reach(profile, design):
        raise InputError(stop.message)
    if not as_drawn:
        return design, solve(profile, predict, design).quad
    amounts = design.amounts(BLACKNESS, np.zeros(ROWS))
    for channel in profile.recipe.free.keys() - set(design.greys):
        amounts[:, profile.channels.index(channel)] = profile.recipe.free[channel](BLACKNESS)
    return design, Quad.from_amounts(profile.channels, amounts, profile.total_ink)
