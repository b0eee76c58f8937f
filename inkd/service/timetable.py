"""When the service may print by itself: checks falling due, quiet hours and the day's budget.

Deadlines are worked out from marks in the store, so nothing that fell due while the service was down is lost.
"""

from datetime import datetime, time
from typing import Any

from inkd.config import Policy
from inkd.config.service import ServiceTable
from inkd.durations import DAY
from inkd.runs.supervision import Wait
from inkd.schedule import Interval, next_time_of_day
from inkd.service.store import Store

# A mark further ahead than this was made by a clock that was wrong, not by one that has been nudged back.
_WRONG_CLOCK = 2 * DAY


class Timetable:
    def __init__(self, store: Store, settings: ServiceTable) -> None:
        self._store, self._settings, self._zone = store, settings, settings.zone
        self._next: dict[str, tuple[float, float]] = {}

    def next_check(self, policy: Policy, last_seen: float, now: float) -> float | None:
        """`last_seen` is the profile's latest check or release, which a new interval counts from."""
        if not (schedule := policy.drift_check):
            return None
        if (known := self._next.get(policy.name)) is None or known[0] > now + _WRONG_CLOCK:
            mark = self._store.mark(f"schedule {policy.name}")
            if not mark or mark["schedule"] != schedule.text or mark["served"] > now + _WRONG_CLOCK:
                start = min(last_seen, now) if isinstance(schedule, Interval) else now
                mark = {"schedule": schedule.text, "served": start}
                self._store.save(marks={f"schedule {policy.name}": mark})
            known = self._next[policy.name] = mark["served"], schedule.after(mark["served"], self._zone)
        return known[1]

    def serving(self, policy: Policy, due: float, now: float) -> dict[str, Any]:
        """The mark to save together with the job. It stands for every check missed so far."""
        assert policy.drift_check
        self._next.pop(policy.name, None)
        served = policy.drift_check.settled(due, now)
        return {f"schedule {policy.name}": {"schedule": policy.drift_check.text, "served": served}}

    def quiet_until(self, now: float) -> float | None:
        return self._settings.quiet_hours.until(now, self._zone) if self._settings.quiet_hours else None

    def sheets_today(self, now: float) -> list[str]:
        mark = self._store.mark("budget")
        return list(mark["sheets"]) if mark and mark["day"] == self._day(now) else []

    def permit(self, sheet: str, now: float) -> Wait | None:
        """None if `sheet` may be printed, and then it is counted. A head cleaning uses no sheet."""
        spent = self.sheets_today(now)
        if sheet in spent:
            return None
        if until := self.quiet_until(now):
            return Wait("quiet", f"quiet hours until {datetime.fromtimestamp(until, self._zone):%H:%M}", sheet, until)
        if sheet and len(spent) >= self._settings.daily_sheets:
            text = f"today's budget is spent (daily_sheets = {self._settings.daily_sheets}); going on tomorrow"
            return Wait("budget", text, sheet, next_time_of_day(time(0), now, self._zone))
        if sheet:
            self._store.save(marks={"budget": {"day": self._day(now), "sheets": [*spent, sheet]}})
        return None

    def _day(self, now: float) -> str:
        return datetime.fromtimestamp(now, self._zone).date().isoformat()
