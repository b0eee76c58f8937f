"""What a profile's sheets are judged by, which may owe something to the sheets themselves."""

from dataclasses import replace

from inkd.config import Profile
from inkd.procedures.base_curve.look import with_look
from inkd.procedures.records import History


def as_judged(profile: Profile, history: History) -> Profile:
    """With the aims of the curve that is checked, the look of an "as-is" one, and any tolerance accepted for it."""
    if history.background.aims:
        profile = replace(profile.with_goals(history.background.aims), tolerance=profile.tolerance)
    accepted = history.accepted.tolerance if history.accepted else None
    return replace(with_look(profile, history.trusted()), tolerance=profile.tolerance.at_least(accepted))
