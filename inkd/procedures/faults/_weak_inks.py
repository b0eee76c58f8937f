"""The inks on a paper's first sheet, next to the same inks on another paper of that printer."""

import numpy as np

from inkd._findings import Finding
from inkd.config import Profile
from inkd.procedures._printer.ink_demand import log_amounts_of, log_strengths, uncertainty_of
from inkd.procedures.records import History, MeasuredSheet
from inkd.procedures.twin.fit import twin_of

# As a share of the strength on the other paper: from where an ink is warned of.
_WEAK = 0.85
# In standard deviations.
_SIGNIFICANT = 2.0


def strengths_beside_other_paper(profile: Profile, history: History, sheet: MeasuredSheet) -> dict[str, float]:
    """Of the inks that are weaker than a paper explains. None unless it is a first sheet with each ink alone."""
    other = history.background.other_paper
    if not other or history.trusted() or sheet.plan.kind not in ("probe", "separation"):
        return {}
    twin = twin_of(profile, [sheet])
    logs = log_strengths(log_amounts_of(twin, min(profile.total_ink, 1.0)), other)
    # The fewer the inks, the less sure is what is typical of them.
    margin = _SIGNIFICANT * np.sqrt(len(logs) / max(len(logs) - 1, 1))
    return {ink: float(np.exp(log)) for ink, log in logs.items() if log < -margin * uncertainty_of(twin, ink, other)}


def weak_channels(profile: Profile, history: History, sheet: MeasuredSheet) -> tuple[Finding, ...]:
    if not (other := history.background.other_paper):
        return ()
    return tuple(
        Finding(
            "weak_channel",
            f"Next to the other inks, {channel} is {1 - strength:.0%} weaker than it was for {other.profile}.",
            {"channel": channel, "strength": strength, "profile": other.profile},
        )
        for channel, strength in strengths_beside_other_paper(profile, history, sheet).items()
        if strength < _WEAK
    )
