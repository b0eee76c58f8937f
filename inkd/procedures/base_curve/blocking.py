"""A base curve for a digital negative, from one sheet that shows which inks block the exposure."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.columns import into_channels
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.inks import blackest_first
from inkd.models.grey.blocking import Blocking, fit_blocking
from inkd.procedures.base_curve.sheets import design_of, plan_wedge
from inkd.procedures.design.patch_quad import TYPICAL_ENDS, palette_plan, palette_size
from inkd.procedures.design.ramp_sheet import TONERS_STRENGTH, crowded, typical_response
from inkd.procedures.records import MeasuredSheet, Plan, Print

_MOST_STEPS, _RAMP_POWER = 14, 2.0
# An ink joins the curve if it blocks this share of what the best does. A smaller share will do to make up a few.
_USEFUL, _BETTER_THAN_NOTHING, _FEWEST_INKS, _MOST_INKS = 0.25, 0.08, 3, 5
# In L*: a print this near its lightest is paper white.
_WHITE_WITHIN = 0.5
# The path goes on to this many times that density, since the fit is rough and printers drift.
_HEADROOM = 1.35
# Amounts go by each ink's strength to the first of these powers that gets dense enough within the limits on ink.
_FAVOURS = (0.0, 0.5, 1.0, 2.0)
# The weakest ink and the strongest grow by these powers, which keeps the strongest one's dots out of thin film.
_GROWTH = (0.8, 1.25)
# This share of the rows goes where the print changes, and the rest is spread evenly in ink.
_BY_LIGHTNESS = 0.6


def plan_blocking_sheet(profile: Profile) -> Plan:
    inks = profile.blockers
    tops = np.array([profile.most_of(channel) for channel in inks])
    strengths = np.array([ink.strength * (1.0 if ink.is_grey else TONERS_STRENGTH) for ink in inks.values()])
    greys = sorted((channel for channel in inks if inks[channel].is_grey), key=lambda c: blackest_first(inks[c]))
    dark = np.minimum(tops, profile.total_ink / 2) * [channel in greys[:2] for channel in inks]
    # A process may need more than any one ink has, so two mixtures go up to the limit.
    ends = np.vstack([np.diag(tops), dark, np.minimum(tops, profile.total_ink / len(inks))])
    steps = min(palette_size(profile.layout) // len(ends), _MOST_STEPS)
    shares = crowded(np.linspace(0.0, 1.0, steps + 1)[1:], _RAMP_POWER)
    amounts = np.vstack([np.outer(shares, end) for end in ends])
    expected = np.outer(typical_response(profile, 1.0).lightness(amounts @ strengths), [1.0, 0.0, 0.0])
    spread = into_channels(inks, profile.channels)
    return palette_plan("blocking test", profile, amounts @ spread, expected, dark @ spread, TYPICAL_ENDS)


def plan_first_negative(profile: Profile, sheet: MeasuredSheet) -> Print:
    """A wedge along the path that `sheet` points to."""
    channels, steps = list(profile.blockers), sheet.steps
    spread = into_channels(channels, profile.channels)
    amounts = sheet.plan.quad.amounts[steps.rows] @ spread.T
    blocking = fit_blocking(amounts, steps.lab[:, L_STAR])
    densities = BLACKNESS**2 * blocking.density(amounts).max()
    lightness = blocking.lightness(densities)
    white = float(densities[np.argmax(lightness <= lightness[-1] + _WHITE_WITHIN)])

    path = _path(profile, blocking, _HEADROOM * white)
    expected = np.outer(blocking.lightness(blocking.density(path)), [1.0, 0.0, 0.0])
    design = design_of(profile, Quad.from_amounts(profile.channels, path @ spread, profile.total_ink))
    ranking = ", ".join(f"{channels[ink]} {blocking.strengths[ink]:.0%}" for ink in np.argsort(-blocking.strengths))
    just_white = path[min(int(np.searchsorted(blocking.density(path), white)), len(path) - 1)]
    mixture = ", ".join(f"{c} {amount:.0%}" for c, amount in zip(channels, just_white, strict=True) if amount)
    finding = f"next to the best, the inks block {ranking}; the lightest print takes about {mixture}"
    return Print(plan_wedge(profile, design, expected), "the inks that block best, together", finding)


def _path(profile: Profile, blocking: Blocking, density: float) -> FloatArray:
    """(256, blockers), from clear film to `density` if the inks can get there. Several inks hide each other's bands."""
    strengths = blocking.strengths
    rank = np.argsort(np.argsort(-strengths))
    is_used = (strengths >= np.where(rank < _FEWEST_INKS, _BETTER_THAN_NOTHING, _USEFUL)) & (rank < _MOST_INKS)
    tops = np.array([profile.most_of(channel) for channel in profile.blockers])
    for favour in _FAVOURS:
        shares = is_used * strengths**favour
        most = np.minimum(shares * profile.total_ink / shares.sum(), tops)
        if (reach := float(blocking.density(most))) >= density:
            break
    end = most * min(density / reach, 1.0) ** (1 / blocking.exponent)
    growth = np.interp(strengths, [strengths[is_used].min(), 1.0], _GROWTH)
    path = end * BLACKNESS[:, None] ** growth
    fall = blocking.unblocked - blocking.lightness(blocking.density(path))
    progress = (1 - _BY_LIGHTNESS) * BLACKNESS + _BY_LIGHTNESS * (fall - fall[0]) / np.ptp(fall)
    return resample(path, np.interp(BLACKNESS, progress, BLACKNESS))
