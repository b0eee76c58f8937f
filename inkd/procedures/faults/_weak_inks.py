"""The inks on a paper's first sheet, next to the same inks on another paper of that printer."""

import numpy as np

from inkd._findings import Finding
from inkd.config import Profile
from inkd.procedures._printer.ink_demand import log_amounts_of, log_strengths
from inkd.procedures.records import History, MeasuredSheet
from inkd.procedures.twin.fit import twin_of

# As a share of the strength on the other paper: from where an ink is warned of, on one finish and between the two.
_WEAK_ON_THE_SAME_FINISH, _WEAK_ON_ANOTHER_FINISH = 0.85, 0.8


def strengths_beside_other_paper(profile: Profile, history: History, sheet: MeasuredSheet) -> dict[str, float]:
    """Empty unless it is a first sheet with each ink alone, and there is such a paper."""
    other = history.background.other_paper
    if not other or history.trusted() or sheet.plan.kind not in ("probe", "separation"):
        return {}
    mine = log_amounts_of(twin_of(profile, [sheet]), min(profile.total_ink, 1.0))
    return {ink: float(np.exp(log)) for ink, log in log_strengths(mine, other).items()}


def weak_channels(profile: Profile, history: History, sheet: MeasuredSheet) -> tuple[Finding, ...]:
    if not (other := history.background.other_paper):
        return ()
    least = _WEAK_ON_THE_SAME_FINISH if other.is_same_finish else _WEAK_ON_ANOTHER_FINISH
    return tuple(
        Finding(
            "weak_channel",
            f"Next to the other inks, {channel} is {1 - strength:.0%} weaker than it was for {other.profile}.",
            {"channel": channel, "strength": strength, "profile": other.profile},
        )
        for channel, strength in strengths_beside_other_paper(profile, history, sheet).items()
        if strength < least
    )
