"""Whether a sheet still counts. Every release, approval, repeated verdict and state of health asks here.

A sheet speaks for one curve, set-up and instrument, dry, for a limited time.
"""

import re
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

from inkd.config import Profile
from inkd.config._stored_settings import Goals
from inkd.durations import DAY, MINUTE, format_duration
from inkd.schedule import Schedule

# From when a sheet is dry: how long a run may build on it, and how long it shows health if no check is scheduled.
LIFETIME, _LIFETIME_WITHOUT_CHECKS = 14 * DAY, 30 * DAY
# A reading this little before the deadline is as good as one at it.
DRYING_GRACE = 2 * MINUTE
_MAKERS = re.compile(r"x-?rite|gretag ?macbeth|calibrite")

Ground = Literal[
    "setup", "instrument", "curve", "wet", "goals", "undated", "restored", "old", "printer", "paper", "luck"
]


@dataclass(frozen=True)
class Reader:
    """The instrument behind a reading: its `name` in the configuration, and the `model` that it reported.

    Either may be unknown, and then tells nothing apart.
    """

    name: str = ""
    model: str = ""

    def differs_from(self, other: "Reader") -> bool:
        pairs = zip(self._marks(), other._marks(), strict=True)
        return any(mine and theirs and mine != theirs for mine, theirs in pairs)

    def _marks(self) -> tuple[str, str, str]:
        """Name, model and serial number, however the measuring program spells them."""
        model, _, serial = _MAKERS.sub("", self.model.lower()).replace("eye-one", "i1").partition("serial")
        # i1Profiler writes a serial number of 0 where it has none.
        return self.name, re.sub(r"[\W_]", "", model), re.sub(r"\D", "", serial).lstrip("0")

    def __str__(self) -> str:
        return f"{self.name} ({self.model})" if self.name and self.model else self.name or self.model


@dataclass(frozen=True)
class Evidence:
    """A sheet's age and scope.

    `printed_at` is the earliest that it can have been printed, by the clock as it is set now, and None if a change
    of the clock has lost that. `read_after` is the time that it had to dry. `goals` are those that it was judged by,
    or None if it is about to be judged anew. `term` counts the curves that had come into force before it, and is None
    if it owes nothing to them.
    """

    sheet: str
    printed_at: float | None
    setup: str
    drying: float = 0.0
    read_after: float | None = None
    reader: Reader | None = None
    goals: str | None = None
    term: int | None = None
    predates_restore: bool = False


@dataclass(frozen=True)
class Objection:
    ground: Ground
    text: str


def objection_to(
    evidence: Evidence, profile: Profile, term: int, now: float, lasts_until: float | None = None
) -> Objection | None:
    """Why `evidence` does not count, if it does not. What only a new start can mend comes first."""
    sheet = f"sheet {evidence.sheet}" if evidence.sheet else "its start"
    if changes := profile.changes_since(evidence.setup):
        return Objection("setup", f"the profile has changed ({changes}) since {sheet}")
    if evidence.reader and evidence.reader.differs_from(Reader(profile.instrument.name)):
        return Objection("instrument", f"the instrument has changed from {evidence.reader.name} since {sheet}")
    if evidence.term not in (None, term):
        return Objection("curve", f"the curve in force has changed since {sheet}")
    if evidence.read_after is not None and is_wet(evidence.read_after, evidence.drying):
        return Objection("wet", f"{sheet} was read before it had dried for {format_duration(evidence.drying)}")
    if evidence.goals and (stricter := stricter_goal(evidence.goals, profile)):
        return Objection("goals", f"{stricter} has changed since {sheet}")
    if evidence.printed_at is None:
        return Objection("undated", f"the clock has been set back since {sheet}, so its age is not known")
    if evidence.predates_restore:
        return Objection("restored", f"the journal has been restored since {sheet}, and may lack later ones")
    if now > (lasts_until or counts_until(evidence)):
        return Objection("old", f"{age_in_words(now - evidence.printed_at)} have passed since {sheet}")
    return None


def counts_until(evidence: Evidence) -> float:
    assert evidence.printed_at is not None
    return evidence.printed_at + evidence.drying + LIFETIME


def is_wet(read_after: float, drying: float) -> bool:
    return read_after < drying - DRYING_GRACE


def shows_health_until(evidence: Evidence, schedule: Schedule | None, zone: tzinfo) -> float | None:
    """Until the second check after it is due; or, where sheets dry slowly, until the next one can have been read."""
    if evidence.printed_at is None:
        return None
    dry_at = evidence.printed_at + evidence.drying
    if schedule is None:
        return dry_at + _LIFETIME_WITHOUT_CHECKS
    second_check = schedule.after(schedule.after(evidence.printed_at, zone), zone)
    return max(second_check, schedule.after(dry_at, zone) + evidence.drying)


def stricter_goal(goals: str, profile: Profile) -> str:
    """The first key by which a sheet that passed then might fail now."""
    return Goals(profile.goals).stricter_than(Goals(goals))


def age_in_words(seconds: float) -> str:
    return f"{seconds // DAY:.0f} days" if seconds >= 2 * DAY else format_duration(seconds)
