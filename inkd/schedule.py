"""When checks fall due, and when to keep quiet.

APScheduler's triggers do the calendar. They are given wall time with no zone, because with one they fire twice
when clocks go back; and cron's fields as plain lists, because they count weekdays from Monday.
"""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Any

from inkd.durations import DAY, parse_duration

_WEEKDAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIELDS = (
    ("minute", 0, 59, ()),
    ("hour", 0, 23, ()),
    ("day of the month", 1, 31, ()),
    ("month", 1, 12, _MONTHS),
    ("weekday", 0, 7, _WEEKDAYS),
)
_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_HOW = 'write an interval such as "7d", or a cron expression such as "0 9 * * mon"'
_LONGEST_CLOCK_CHANGE = timedelta(hours=3)
# 29 February falls on a given weekday every 28 years, or 40 around 2100.
_HORIZON = datetime(2199, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Interval:
    text: str
    seconds: float

    def after(self, moment: float, zone: tzinfo) -> float:
        return moment + self.seconds

    def settled(self, due: float, now: float) -> float:
        """Where to count from once all that was due by `now` has been served. A late check keeps the rhythm."""
        return due + (now - due) // self.seconds * self.seconds


@dataclass(frozen=True)
class Cron:
    """As in cron, an expression whose minute or hour is `*` follows real time through a repeated hour."""

    text: str
    triggers: tuple[Any, ...]
    follows_real_time: bool

    def after(self, moment: float, zone: tzinfo) -> float:
        wall = datetime.fromtimestamp(moment, zone).replace(tzinfo=UTC) - _LONGEST_CLOCK_CHANGE
        soonest = float("inf")
        while found := self._next_on_the_wall(wall):
            instants = _instants(found, zone)
            if instants[0] >= soonest:
                break
            soonest = min([soonest, *(i for i in instants[: 2 if self.follows_real_time else 1] if i > moment)])
            wall = found + timedelta(seconds=1)
        return soonest

    def settled(self, due: float, now: float) -> float:
        return now

    def _next_on_the_wall(self, wall: datetime) -> datetime | None:
        return min(filter(None, (trigger.get_next_fire_time(None, wall) for trigger in self.triggers)), default=None)


Schedule = Interval | Cron


def _instants(wall: datetime, zone: tzinfo) -> list[float]:
    """Each time that clocks show `wall`: twice when they go back, and at the end of the gap when they skip it."""
    while True:
        first, second = (wall.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
        if first <= second:
            return [first, second]
        wall += timedelta(minutes=1)


def parse_schedule(text: object) -> Schedule:
    """Raises ValueError with the remedy."""
    if not isinstance(text, str):
        raise ValueError(_HOW)
    if (seconds := parse_duration(text.strip())) is not None:
        if not 1 <= seconds <= 366 * DAY:
            raise ValueError('an interval runs from "1s" to "366d". Leave the key out for no checks')
        return Interval(text.strip(), seconds)
    words = _NICKNAMES.get(text.strip().lower(), text).lower().split()
    if len(words) != len(_FIELDS):
        raise ValueError(f"{_HOW}, with five fields")

    from apscheduler.triggers.cron import CronTrigger

    minutes, hours, days, months, weekdays = (_values(w, *field) for w, field in zip(words, _FIELDS, strict=True))
    by_date = {"day": ",".join(map(str, days))}
    by_weekday = {"day_of_week": ",".join({_WEEKDAYS[day % 7] for day in weekdays})}
    # With both restricted, cron takes either.
    choices = [by_date | by_weekday] if "*" in (words[2][0], words[4][0]) else [by_date, by_weekday]
    shared = {key: ",".join(map(str, v)) for key, v in (("minute", minutes), ("hour", hours), ("month", months))}
    triggers = tuple(CronTrigger(timezone=UTC, end_date=_HORIZON, second=0, **shared, **days) for days in choices)
    cron = Cron(" ".join(text.split()), triggers, "*" in (words[0][0], words[1][0]))
    if cron.after(DAY, UTC) == float("inf"):
        raise ValueError("that date never comes. Check the day and the month")
    return cron


def _values(word: str, name: str, low: int, high: int, names: tuple[str, ...]) -> list[int]:
    def number(part: str) -> int:
        if part[:3] in names and part.isalpha():
            return low + names.index(part[:3])
        if not (part.isdecimal() and low <= int(part) <= high):
            raise ValueError(f"'{part}' is no {name}. Write {low} to {high}")
        return int(part)

    values: set[int] = set()
    for part in word.split(","):
        match = re.fullmatch(r"(?:\*|([a-z0-9]{1,9})(?:-([a-z0-9]{1,9}))?)(?:/([1-9][0-9]?))?", part)
        if not match:
            raise ValueError(f"cannot read '{part}' as the {name}. Use numbers, *, lists, ranges and /steps")
        first = number(match[1]) if match[1] else low
        last = number(match[2]) if match[2] else first if match[1] and not match[3] else high
        if names is _WEEKDAYS and last == 0 < first:
            last = 7
        if last < first:
            raise ValueError(f"the range '{part}' runs backwards. Write it as two ranges")
        values.update(range(first, last + 1, int(match[3] or 1)))
    return sorted(values)


@dataclass(frozen=True)
class QuietHours:
    start: time
    end: time

    @classmethod
    def parse(cls, text: object) -> "QuietHours":
        clock = r"\s*([01]?[0-9]|2[0-4]):([0-5][0-9])\s*"
        if not isinstance(text, str) or not (match := re.fullmatch(f"{clock}[-–]{clock}", text)):
            raise ValueError('write two times of the 24-hour clock, such as "22:00-07:00"')
        start, end = (time(int(match[at]) % 24, int(match[at + 1])) for at in (1, 3))
        if start == end:
            raise ValueError("starts when it ends. Give two different times")
        return cls(start, end)

    def until(self, moment: float, zone: tzinfo) -> float | None:
        """When the quiet ends; None if `moment` is not quiet."""
        now = datetime.fromtimestamp(moment, zone).time()
        if self.start <= now < self.end if self.start < self.end else not self.end <= now < self.start:
            return next_time_of_day(self.end, moment, zone)
        return None


def next_time_of_day(when: time, moment: float, zone: tzinfo) -> float:
    today = datetime.combine(datetime.fromtimestamp(moment, zone).date(), when)
    return next(i for days in range(3) for i in _instants(today + timedelta(days), zone) if i > moment)
