"""A curve that is made like an earlier one: its aims, and how near it has come."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from inkd._findings import Finding
from inkd.arrays import BoolArray, FloatArray
from inkd.colour.difference import delta_e76
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.config import Profile, Settings
from inkd.curves._look import Look, knee_of
from inkd.curves.quad import BLACKNESS
from inkd.curves.targets import Target
from inkd.curves.tones import ToneCurve, tone_aim
from inkd.procedures.records import History, MeasuredSheet, Plan
from inkd.procedures.verdicts.banding import stretch

# As a share of the tolerance: a tone that the best curve misses by more than this is out of the inks' reach.
_WITHIN_REACH = 0.4
# In ΔE: what a second proof must promise to gain. In L*: an end that differs by less is the same.
_WORTH_A_SHEET, _SAME_END = 0.15, 0.5
_SHEETS_FOR_A_LOOK = 2
_MID_GREY = 128


def aiming_at(profile: Profile, look: Look, sheets: Sequence[MeasuredSheet]) -> Profile:
    """The look takes the place of the configuration's aims. The last proof for it says what tone is out of reach."""
    target = Target("like", points=look.points(L_STAR), negative=look.is_negative)
    profile = replace(profile, target=target, black_point=None, reserve=None)
    if not (profile.is_toned and look.has_tone):
        return profile
    toners = sum(ink.kind == "toner" for ink in profile.inks_used.values())
    tone_a = ToneCurve(look.points(A_STAR)) if toners > 1 and profile.method == "twin" else profile.tone_a
    profile = replace(profile, tone=ToneCurve(look.points(B_STAR)), tone_a=tone_a)
    plans = [sheet.plan for sheet in sheets if sheet.plan.like == look.name]
    return replace(profile, tone_given_up=_out_of_reach(profile, plans[-1]) if plans else None)


def _out_of_reach(profile: Profile, plan: Plan) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """In a* and in b*, at each level."""
    lab, slack = plan.expected, _WITHIN_REACH * profile.tolerance.tone
    aims = {A_STAR: profile.aim_a, B_STAR: profile.aim_b}
    a, b = (lab[:, axis] - tone_aim(BLACKNESS, lab[0, axis], aim) for axis, aim in aims.items())
    return tuple((a - a.clip(-slack, slack)).tolist()), tuple((b - b.clip(-slack, slack)).tolist())


def distance_from(look: Look, lab: FloatArray) -> FloatArray:
    """ΔE at each of 256 levels. Without a tone on both sides, it is of lightness alone."""
    axes = slice(None) if look.has_tone and np.nan_to_num(lab[:, 1:]).any() else slice(1)
    return delta_e76(look.at(BLACKNESS)[:, axes], lab[:, axes])


def could_come_nearer(profile: Settings, history: History, proved: FloatArray, best: FloatArray) -> bool:
    """An edition is worth a second sheet, even if the first is within tolerance. Both are Lab at 256 levels."""
    if not profile.like or len(history.sheets) >= min(_SHEETS_FOR_A_LOOK, profile.max_sheets):
        return False
    return bool((distance_from(profile.like, proved) - distance_from(profile.like, best)).max() > _WORTH_A_SHEET)


def _between_the_roll_offs(look: Look, lab: FloatArray) -> BoolArray:
    wanted = look.at(BLACKNESS)[:, L_STAR]
    (white, black), (paper, deepest) = wanted[[0, -1]], lab[[0, -1], L_STAR]
    low = knee_of(black, deepest) if deepest - black > _SAME_END else -np.inf
    high = -knee_of(-white, -paper) if abs(paper - white) > _SAME_END else np.inf
    between = (wanted >= low) & (wanted <= high)
    between[_MID_GREY] = True
    return np.asarray(between)


def likeness(profile: Profile, lab: FloatArray, instrument: str) -> Iterator[Finding]:
    """`lab` is the new curve's print at 256 levels, as `instrument` reads it."""
    if not (look := profile.like):
        return
    apart, held = distance_from(look, lab), _between_the_roll_offs(look, lab)
    worst, middle = float(apart[held].max()), float(apart[_MID_GREY])
    where = stretch(*BLACKNESS[held][[0, -1]])
    text = f"It prints like {look.name} to within {worst:.1f} ΔE {where}, and {middle:.1f} at mid-grey."
    if look.instrument and instrument and look.instrument != instrument:
        text += f" That was read with {look.instrument} and this with {instrument}, and any difference of theirs adds."
    facts = {"profile": look.profile, "version": look.version, "worst": worst, "mid_grey": middle}
    yield Finding("like", " ".join([text, *_ends_missed(look, lab)]), facts)
    if worst > max(profile.tolerance.lightness, profile.tolerance.tone):
        yield Finding("look_missed", _worst_miss(look, lab, np.where(held, apart, 0.0)), {"worst": worst})


def _ends_missed(look: Look, lab: FloatArray) -> Iterator[str]:
    white, black = (lab[[0, -1]] - look.lab[[0, -1]])[:, L_STAR]
    if look.is_negative:
        if black > _SAME_END or abs(white) > _SAME_END:
            yield f"The print's black and white are {-white:+.1f} and {-black:+.1f} L* from that one's."
        return
    if black > _SAME_END:
        yield f"Black is {black:.1f} L* lighter and can get no darker, so the deepest shadows are rolled off."
    if abs(white) > _SAME_END:
        yield f"The paper is {abs(white):.1f} L* {'lighter' if white > 0 else 'darker'}, which the highlights take up."


def _worst_miss(look: Look, lab: FloatArray, apart: FloatArray) -> str:
    level = int(apart.argmax())
    error = (lab - look.at(BLACKNESS))[level]
    axis = int(np.abs(error).argmax()) if look.has_tone else L_STAR
    ways = ("L* darker", "L* lighter"), ("a* greener", "a* redder"), ("b* cooler", "b* warmer")
    is_more = bool(error[axis] > 0) != (look.is_negative and axis == L_STAR)
    place = stretch(BLACKNESS[level], BLACKNESS[level])
    return f"The print is {abs(error[axis]):.1f} {ways[axis][is_more]} than {look.name} {place}."
