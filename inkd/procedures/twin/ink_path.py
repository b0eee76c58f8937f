"""The path that a twin lays out for the greys."""

from dataclasses import replace
from functools import cache, partial
from weakref import WeakKeyDictionary

import numpy as np
from scipy.ndimage import gaussian_filter1d

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR
from inkd.config import Settings
from inkd.curves._paths.choice import FINEST_GRAIN
from inkd.curves.blend import with_underlay
from inkd.curves.limits import handovers_of
from inkd.curves.quad import BLACKNESS, ROWS
from inkd.curves.tones import tone_aim
from inkd.inks import Family
from inkd.models.grey.mixture import MeasuredInk
from inkd.models.twin.model import Twin
from inkd.procedures.design._path_choice import with_a_path
from inkd.procedures.design.identity import aim_key, recipe_key
from inkd.procedures.design.ink_path import Design, make_design
from inkd.procedures.design.ramp_sheet import measure_inks
from inkd.procedures.design.toning import PRESSING, is_judged
from inkd.procedures.records import MeasuredSheet
from inkd.procedures.twin._finest_grain import most_beside, with_finest_grain
from inkd.procedures.twin.solver import Predict, solve

# In L*.
_BLACK_GIVEN_UP = 0.25
# How much further each grey runs than in the published blend, which makes the highlights less grainy.
LATENESS = 1.15
# In rows.
_ROUNDING = 7.0
_HANDOVER_TRIES = 6
# In L*: the most that a hand-over is moved in one try, and what is near enough.
_LARGEST_CORRECTION, _HANDOVER_MET = 8, 0.35
# The twin's ramp has this many steps. The formula is fitted to every few, as if read with this error in L*.
_RAMP_STEPS, _FITTED_EVERY, _RAMP_ERROR = 121, 5, 0.1
# Black is scaled by one of these many factors in this range, and the rows before it less, by this power of blackness.
_BLACK_FACTORS, _LEAST_FACTOR, _MOST_FACTOR, _BLACK_POWER = 71, 0.7, 1.4, 8
# Rounding fades in and out between these blacknesses, and its Gaussian ends at this many standard deviations.
_ROUNDED_BETWEEN, _ROUNDING_REACH = (0.02, 0.08, 0.85, 0.95), 2.5
# Beside two families a toner has little to do, and is first tried at this amount.
_TONER_BESIDE_FAMILIES = 0.01
# The black has a say in the tone from this blackness. It comes no later than gains this much b*.
_SHADOWS, _WORTH_A_DELAY = 0.6, 0.1
# Tried in turn: the black's delay, and the underlay of grey.
_LATER_BLACKS = ((0.0, 0.0), (0.7, 0.0), (0.7, 0.25), (0.7, 0.5), (0.7, 0.75), (0.7, 1.0))
_PREDICTIONS_KEPT = 64
_predicted: WeakKeyDictionary[Twin, dict[bytes, FloatArray]] = WeakKeyDictionary()


def design_from(profile: Settings, twin: Twin, sheet: MeasuredSheet) -> Design:
    """The path of the greys, within the limits on ink and grain. `sheet` is the one with the ramps."""
    as_read, inks = measure_inks(profile, sheet), {}
    for channel, ramp in as_read.items():
        amounts, lab = twins_ramp(twin, channel, ramp.amounts[-1])
        fitted = MeasuredInk.fit(amounts[::_FITTED_EVERY], lab[::_FITTED_EVERY], _RAMP_ERROR)
        inks[channel] = replace(fitted, limit=useful_limit(amounts, lab))
    design = solvable_design(profile, partial(_remembered_lab, twin), sheet.id, inks)
    shown = {c: replace(ink, amounts=as_read[c].amounts, lab=as_read[c].lab) for c, ink in design.inks.items()}
    return replace(design, inks=shown)


def twins_ramp(twin: Twin, channel: str, top: float) -> tuple[FloatArray, FloatArray]:
    amounts = top * np.linspace(0.0, 1.0, _RAMP_STEPS) ** 2
    return amounts, _remembered_lab(twin, np.outer(amounts, [c == channel for c in twin.channels]))


def _remembered_lab(twin: Twin, amounts: FloatArray) -> FloatArray:
    """The ramps and the untoned blends are the same for every tone that is tried on a twin."""
    known = _predicted.setdefault(twin, {})
    if (lab := known.get(key := amounts.tobytes())) is None:
        if len(known) >= _PREDICTIONS_KEPT:
            known.clear()
        lab = known[key] = twin.lab(amounts)
    return lab.copy(order="K")


def useful_limit(amounts: FloatArray, lab: FloatArray) -> float:
    return float(amounts[np.argmax(lab[:, L_STAR] <= lab[:, L_STAR].min() + _BLACK_GIVEN_UP)])


def solvable_design(profile: Settings, predict: Predict, sheet: str, inks: dict[str, MeasuredInk]) -> Design:
    profile = with_a_path(profile)
    if profile.has_two_families:
        return _of_two_families(profile, predict, sheet, inks)
    return _of_one_family(profile, predict, sheet, inks)


def _of_two_families(profile: Settings, predict: Predict, sheet: str, inks: dict[str, MeasuredInk]) -> Design:
    """A whole path for each. They share the black, which comes later if its own tone would put the aim out of reach."""
    is_finest = profile.recipe.path == FINEST_GRAIN

    @cache
    def of_the_other(family: Family, delay: float) -> Design:
        own = {c: ink for c, ink in inks.items() if profile.inks[c].is_grey and profile.inks[c].hue != family}
        return _of_one_family(replace(profile, greys=tuple(own), tone="none"), predict, sheet, own, delay)

    def without(family: Family, delay: float, underlay: float) -> Design:
        # The finest path has its black as late as its load allows already.
        design = of_the_other(family, 0.0 if is_finest else delay)
        limit = design.limit_of(design.greys[-2:][0])
        room = most_beside(design.blend[-1].sum(), profile.total_ink) if is_finest else profile.total_ink
        return replace(design, blend=with_underlay(design.blend, underlay, limit, room))

    candidates = []
    for delay, underlay in _LATER_BLACKS if profile.is_toned else _LATER_BLACKS[:1]:
        cool, warm = without("warm", delay, underlay), without("cool", delay, underlay)
        design = replace(cool, inks=inks | warm.inks | cool.inks, warm_blend=warm.amounts(BLACKNESS, np.zeros(ROWS)))
        candidates.append((_shadows_out_of_reach(profile, predict, design), design))
    enough = max(PRESSING * profile.tolerance.tone, min(shortfall for shortfall, _ in candidates) + _WORTH_A_DELAY)
    design = next(design for shortfall, design in candidates if shortfall <= enough)
    toners = other_toners(profile, design)
    bracket = np.full(ROWS, _TONER_BESIDE_FAMILIES)
    toner = toners[0] if toners else None
    return replace(design, aim=aim_key(profile.aim_b), toner=toner, more_toners=toners[1:], bracket=bracket)


def _shadows_out_of_reach(profile: Settings, predict: Predict, design: Design) -> float:
    """In b*: how far the aim is outside the range between the two families."""
    assert design.warm_blend is not None
    cool, warm = predict(design.amounts(BLACKNESS, np.zeros(ROWS))), predict(design.warm_blend)
    blackness = profile.target.blackness_of(cool[:, L_STAR])
    aim = tone_aim(blackness, cool[0, B_STAR], profile.aim_b)
    outside = np.maximum(cool[:, B_STAR] - aim, aim - warm[:, B_STAR])
    return float(outside[is_judged(blackness) & (blackness > _SHADOWS)].max(initial=0.0))


def _of_one_family(
    profile: Settings, predict: Predict, sheet: str, inks: dict[str, MeasuredInk], delay: float = 0.0
) -> Design:
    """Toner darkens the tones at which inks begin, so hand-overs that are fixed in L* take a few tries."""
    wanted = asked = profile.recipe.handovers
    tried = []
    for _ in range(_HANDOVER_TRIES):
        trial = replace(profile, recipe=replace(profile.recipe, handovers=asked))
        design = make_design(trial, sheet, inks, LATENESS, predict, delay)
        design = replace(design, aim=aim_key(profile.aim_b), recipe=recipe_key(profile))
        design = replace(design, more_toners=other_toners(profile, design))
        if profile.recipe.path == FINEST_GRAIN:
            design = with_finest_grain(trial, predict, design)
            design = replace(design, blend=_down_to_black_point(profile, predict, design, design.blend))
        elif not profile.recipe.free:
            design = replace(design, blend=_down_to_black_point(profile, predict, design, _rounded(design.blend)))
        if not wanted:
            return design
        quad = solve(profile, predict, design).quad
        found = handovers_of(quad, predict(quad.amounts)[:, L_STAR])
        errors = {c: wanted[c] - found.get(c, wanted[c]) if c in design.greys[1:] else 0.0 for c in wanted}
        tried.append((sum(map(abs, errors.values())), design))
        if max(map(abs, errors.values())) < _HANDOVER_MET:
            break
        asked = {c: asked[c] + float(np.clip(errors[c], -_LARGEST_CORRECTION, _LARGEST_CORRECTION)) for c in wanted}
    return min(tried, key=lambda attempt: attempt[0])[1]


def _down_to_black_point(profile: Settings, predict: Predict, design: Design, blend: FloatArray) -> FloatArray:
    """The formula puts black within a few tenths of it, and a standard needs better."""
    if profile.black_point is None:
        return blend
    most = min(design.inks[design.greys[-1]].amounts[-1], profile.total_ink) / blend[-1].sum()
    factors = np.linspace(min(_LEAST_FACTOR, most), min(_MOST_FACTOR, most), _BLACK_FACTORS)
    rows = np.outer(factors, replace(design, blend=blend).amounts(np.ones(1), np.zeros(1)))
    factor = factors[np.abs(predict(rows)[:, 0] - profile.black_point).argmin()]
    scaled: FloatArray = blend * (1 + (factor - 1) * np.outer(BLACKNESS**_BLACK_POWER, blend[-1] > 0))
    return scaled


def other_toners(profile: Settings, design: Design) -> tuple[str, ...]:
    return tuple(c for c, ink in profile.inks_used.items() if ink.kind == "toner" and c != design.toner)


def _rounded(blend: FloatArray) -> FloatArray:
    """Without corners where an ink sets in or gives out. The first rows and the rush into black stay as they are."""
    share = np.interp(BLACKNESS, _ROUNDED_BETWEEN, [0.0, 1.0, 1.0, 0.0])[:, None]
    smooth = gaussian_filter1d(blend, _ROUNDING, axis=0, truncate=_ROUNDING_REACH)
    rounded: FloatArray = blend + share * (smooth - blend)
    return rounded
