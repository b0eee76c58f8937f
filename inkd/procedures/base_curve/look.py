"""Aims that come from a print: a base curve's first wedge for the target "as-is", or an earlier curve's look."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS
from inkd.curves.shift import falling_response
from inkd.procedures.records import MeasuredSheet
from inkd.procedures.verdicts._likeness import aiming_at

# In L* over the whole scale: a tilt that gives a flat stretch one inverse.
_TILT = 0.01


def with_look(profile: Profile, sheets: Iterable[MeasuredSheet]) -> Profile:
    """The profile by which `sheets`, oldest first, and those after them are judged."""
    if profile.like:
        return aiming_at(profile, profile.like, [sheet for sheet in sheets if not sheet.fault])
    first = next((sheet for sheet in sheets if sheet.plan.is_base_wedge and not sheet.fault), None)
    if profile.target.kind != "as-is" or first is None:
        return profile
    steps = first.steps
    response = falling_response(BLACKNESS[steps.rows], steps.lab[:, L_STAR], np.sqrt(steps.variance[:, L_STAR]))
    lightness = response(BLACKNESS) - _TILT * BLACKNESS
    points = tuple(zip(BLACKNESS.tolist(), lightness.tolist(), strict=True))
    return replace(profile, target=replace(profile.target, points=points))
