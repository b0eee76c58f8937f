"""A standard condition: black, and the tones at which inks begin, fixed in L* (Livens 2.4 and 3.3)."""

import numpy as np

from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves.limits import handovers_of
from inkd.curves.quad import Quad
from inkd.models.twin.model import Twin
from inkd.procedures.design.ink_path import Design
from inkd.procedures.records import Stop
from inkd.procedures.twin.ink_path import twins_ramp, useful_limit
from inkd.procedures.verdicts.tolerance import Verdict

_NEAR_ENOUGH = 2.0


def reserve_short(profile: Profile, twin: Twin, design: Design) -> Stop | None:
    if not profile.reserve or profile.black_point is None:
        return None
    black = design.greys[-1]
    amounts, lab = twins_ramp(twin, black, design.inks[black].amounts[-1])
    deepest = float(np.interp((1 - profile.reserve) * useful_limit(amounts, lab), amounts, lab[:, L_STAR]))
    if profile.black_point >= deepest:
        return None
    message = (
        f"The black point L* {profile.black_point:g} leaves less than {profile.reserve:.0%} of {black}'s ink in "
        f"reserve. Raise black_point to {np.ceil(2 * deepest) / 2:g}, or lower reserve."
    )
    return Stop("black_point", message)


def handovers_missed(profile: Profile, quad: Quad, verdict: Verdict) -> str:
    """A remark, or nothing."""
    found = handovers_of(quad, verdict.lab[:, L_STAR])
    missed = [
        f"{channel} begins at L* {found[channel]:.0f} instead of {wanted:g}"
        for channel, wanted in profile.recipe.handovers.items()
        if abs(found.get(channel, wanted) - wanted) > _NEAR_ENOUGH
    ]
    return f"The inks do not allow every hand-over: {', '.join(missed)}." if missed else ""
