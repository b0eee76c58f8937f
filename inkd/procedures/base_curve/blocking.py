"""A base curve for a digital negative, from one sheet that shows which inks block the exposure."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from inkd._findings import Finding, in_words
from inkd.arrays import TINY, FloatArray
from inkd.colour.lab import L_STAR
from inkd.columns import into_channels
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.curves.targets import mirrored
from inkd.inks import blackest_first
from inkd.models.grey._process import STOP, Process
from inkd.models.grey.blocking import Blocking, fit_blocking
from inkd.procedures._darkroom.exposure import stops_wanted
from inkd.procedures._printer.flow_patches import COPIES, with_flow_patches
from inkd.procedures._printer.records import FlowPatches
from inkd.procedures.base_curve.sheets import design_of, plan_wedge
from inkd.procedures.design.patch_quad import BLANK_PATCHES, MOST_MIXTURES, TYPICAL_ENDS, palette_plan, palette_size
from inkd.procedures.design.ramp_sheet import TONERS_STRENGTH, typical_response
from inkd.procedures.records import MeasuredSheet, Plan, Print

# A ramp's steps grow by one ratio from this share of its top, since nobody knows yet how much ink will do.
_MOST_STEPS, _FEWEST_REPEATED, _LEAST_SHARE = 14, 4, 0.025
# An ink joins the curve if it blocks this share of what the best does. A smaller share will do to make up a few.
_USEFUL, _BETTER_THAN_NOTHING, _FEWEST_INKS, _MOST_INKS = 0.15, 0.08, 3, 5
# In L*: a print this near its lightest is paper white.
_WHITE_WITHIN = 0.5
# The inks share the work evenly up to the first of these times that density. The path goes on to the second, since the
# fit is rough and printers drift.
_SHARED_UP_TO, _HEADROOM = 1.05, 1.45
# The weakest ink and the strongest grow by these powers, which keeps the strongest one's dots out of thin film.
_GROWTH = (0.85, 1.15)
# This share of the rows goes where the print changes, and the rest is spread evenly in ink.
_BY_LIGHTNESS = 0.5
# The wedge repeats some of the test's patches, so that both prints count towards the average. They take at most this
# share of the sheet, and are of tones between these shares of the way from black to white.
_MOST_REPEATED, _REPEATED_BETWEEN = 0.2, (0.1, 0.93)
_MOST_PATCHES, _ROWS_APART, _TRIALS, _DECIMALS = 110, 3, 120, 5
# The mixture of all inks leans towards the darker ones by this power of their strength.
_LEANING = 0.5
# In log exposure.
_SHORTEST_SCALE = 0.9


def plan_blocking_sheet(profile: Profile) -> Plan:
    inks, layout = profile.blockers, profile.layout
    tops = np.array([profile.most_of(channel) for channel in inks])
    strengths = np.array([ink.strength * (1.0 if ink.is_grey else TONERS_STRENGTH) for ink in inks.values()])
    greys = sorted((channel for channel in inks if inks[channel].is_grey), key=lambda c: blackest_first(inks[c]))
    dark = np.minimum(tops, profile.total_ink / 2) * [channel in greys[:2] for channel in inks]
    # A process may need more than any one ink has, so a mixture goes up to the limit. Its ramp is twice as fine.
    together = np.minimum(tops, profile.total_ink * strengths**_LEANING / np.sum(strengths**_LEANING))
    ramps = len(inks) + 2
    copies = 2 if palette_size(layout) >= _FEWEST_REPEATED * ramps else 1
    mixtures = min((min(layout.capacity, _MOST_PATCHES) - BLANK_PATCHES) // copies, MOST_MIXTURES)
    steps = int(np.clip(mixtures // ramps, 1, _MOST_STEPS))
    # The lighter an ink looks, the more of it is needed to show anything.
    least = np.minimum(_LEAST_SHARE * (1 + 1 / steps) * 2 / np.sqrt(strengths), 0.5)
    alone = [np.outer(np.geomspace(1.0, first, steps), top) for first, top in zip(least, np.diag(tops), strict=True)]
    shares = np.geomspace(1.0, _LEAST_SHARE / 2, int(np.clip(mixtures - steps * len(inks), 2, 2 * _MOST_STEPS)))
    amounts = np.vstack([ramp[::-1] for ramp in (*alone, np.outer(shares, together))])
    expected = np.outer(typical_response(profile, 1.0).lightness(amounts @ strengths), [1.0, 0.0, 0.0])
    spread = into_channels(inks, profile.channels)
    return palette_plan("blocking test", profile, amounts @ spread, expected, dark @ spread, TYPICAL_ENDS, None, copies)


def process_of_blocking_test(profile: Profile, sheet: MeasuredSheet) -> Process:
    amounts, blocking = _fitted(profile, sheet)
    blocked, first = np.unique(blocking.density(amounts).round(_DECIMALS), return_index=True)
    # The darkest patches lie far past white, and would leave the scale a small part of the curve.
    is_near = blocked <= _HEADROOM * _white(blocking, amounts) if len(blocked) > _MOST_STEPS else blocked >= 0
    return Process(blocked[is_near], mirrored(sheet.steps.lab[first[is_near], L_STAR]))


def plan_first_negative(profile: Profile, sheet: MeasuredSheet) -> Print:
    """A wedge along the path that `sheet` points to."""
    channels, (amounts, blocking) = list(profile.blockers), _fitted(profile, sheet)
    white, process = _white(blocking, amounts), process_of_blocking_test(profile, sheet)
    # Room for the longer exposure that an underexposed print is about to be given.
    more_light = max(stops_wanted(process), 0.0) * STOP / _SHORTEST_SCALE
    path = _path(profile, blocking, white, _HEADROOM + more_light)
    blocked = blocking.density(path)
    expected = np.outer(blocking.lightness(blocked), [1.0, 0.0, 0.0])
    expected[0] = sheet.steps.paper
    quad = Quad.from_amounts(profile.channels, path @ into_channels(channels, profile.channels), profile.total_ink)

    just_white = path[min(int(np.searchsorted(blocked, white)), len(path) - 1)]
    shares = just_white**blocking.exponent * blocking.strengths / blocking.density(just_white)
    repeated = _repeated(profile, sheet, [c for c, share in zip(channels, shares, strict=True) if share])
    room_left = COPIES * sum(len(patches.amounts) for patches in repeated)
    wedge = plan_wedge(profile, design_of(profile, quad), expected, room_left)
    free_rows = np.setdiff1d(np.arange(ROWS), wedge.rows)[::-_ROWS_APART]
    ranking = ", ".join(f"{channels[ink]} {blocking.strengths[ink]:.0%}" for ink in np.argsort(-blocking.strengths))
    parts = ", ".join(f"{channels[ink]} {shares[ink]:.0%}" for ink in np.argsort(-shares) if shares[ink])
    text = f"In the lightest tones, the inks share the blocking: {parts}."
    facts = {"shares": {c: round(float(share), 2) for c, share in zip(channels, shares, strict=True) if share}}
    plan = replace(with_flow_patches(wedge, repeated, free_rows.tolist()), blocked=blocked)
    advice = (Finding("blocking_inks", text, facts), *sheet.inspection.findings)
    reason = f"the inks that block best, together; next to the best, the inks block {ranking}"
    return Print(plan, reason, in_words(advice), advice)


def _fitted(profile: Profile, sheet: MeasuredSheet) -> tuple[FloatArray, Blocking]:
    amounts = sheet.plan.quad.amounts[sheet.steps.rows] @ into_channels(profile.blockers, profile.channels).T
    return amounts, _fit(amounts.tobytes(), sheet.steps.lab[:, L_STAR].tobytes())


@lru_cache(2)
def _fit(amounts: bytes, lightness: bytes) -> Blocking:
    readings = np.frombuffer(lightness)
    return fit_blocking(np.frombuffer(amounts).reshape(len(readings), -1), readings)


def _white(blocking: Blocking, amounts: FloatArray) -> float:
    densities = BLACKNESS**2 * blocking.density(amounts).max()
    lightness = blocking.lightness(densities)
    return float(densities[np.argmax(lightness <= lightness[-1] + _WHITE_WITHIN)])


def _repeated(profile: Profile, sheet: MeasuredSheet, channels: list[str]) -> list[FlowPatches]:
    """The test's patches of these inks alone that are most sensitive to the light, which are the lighter ones."""
    steps, amounts = sheet.steps, sheet.plan.quad.amounts[sheet.steps.rows]
    tone = (steps.paper[L_STAR] - steps.lab[:, L_STAR]) / np.ptp(steps.lab[:, L_STAR])
    is_alone = amounts.max(axis=1) == amounts.sum(axis=1)
    is_of_use = is_alone & np.isin(amounts.argmax(axis=1), [profile.channels.index(c) for c in channels])
    found = np.flatnonzero(is_of_use & (tone > _REPEATED_BETWEEN[0]) & (tone < _REPEATED_BETWEEN[1]))
    most = int(_MOST_REPEATED * min(profile.proof_layout.capacity, _MOST_PATCHES)) // COPIES
    return [
        FlowPatches(
            profile.channels[int(amounts[step].argmax())],
            (),
            (float(amounts[step].max()),),
            (tuple(steps.lab[step].tolist()),),
        )
        for step in found[np.argsort(-tone[found])][:most]
    ]


def _path(profile: Profile, blocking: Blocking, white: float, headroom: float) -> FloatArray:
    """(256, blockers), from clear film to `headroom` times `white` if the inks can get there."""
    strengths = blocking.strengths
    rank = np.argsort(np.argsort(-strengths))
    is_used = (strengths >= np.where(rank < _FEWEST_INKS, _BETTER_THAN_NOTHING, _USEFUL)) & (rank < _MOST_INKS)
    tops = is_used * np.array([profile.most_of(channel) for channel in profile.blockers])
    shared, end = (_evenly(blocking, tops, profile.total_ink, times * white) for times in (_SHARED_UP_TO, headroom))
    growth = np.interp(strengths, [strengths[is_used].min(), 1.0], _GROWTH)
    path = shared * BLACKNESS[:, None] ** growth
    if blocking.density(end) > _SHARED_UP_TO * blocking.density(shared):
        path = np.vstack([path, np.linspace(shared, end, ROWS)[1:]])
    blocked = blocking.density(path)
    fall = blocking.lightness(blocked[:1]) - blocking.lightness(blocked)
    progress = np.maximum.accumulate((1 - _BY_LIGHTNESS) * blocked / blocked[-1] + _BY_LIGHTNESS * fall / fall[-1])
    return np.column_stack([np.interp(BLACKNESS, progress, amounts) for amounts in path.T])


def _evenly(blocking: Blocking, tops: FloatArray, total_ink: float, density: float) -> FloatArray:
    """The mixture of that density in which the busiest channel blocks least, so that its bands show least.

    If there is none within the limits on ink, it is the densest that there is.
    """
    strongest_first = np.argsort(-blocking.strengths)
    for most in density * np.geomspace(1 / np.count_nonzero(tops), 1.0, _TRIALS):
        wanted = np.minimum((most / blocking.strengths) ** (1 / blocking.exponent), tops)[strongest_first]
        amounts = np.empty(len(tops))
        amounts[strongest_first] = np.diff(np.minimum(np.cumsum(wanted), total_ink), prepend=0.0)
        if blocking.density(amounts) >= density * (1 - TINY):
            break
    return amounts
