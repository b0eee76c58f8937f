"""Noticing that the machine's clock has been set, so that a sheet's age stays true."""

import sqlite3
from dataclasses import dataclass

from inkd.clock import Clock, CountsUptime
from inkd.durations import HOUR

# In seconds. A smaller change is the ordinary trimming of a clock.
_LEAST_STEP = 30.0
_NOTED_EVERY = HOUR
# A date no further ahead than this is no sign of a wrong clock. A machine with no battery may wake an hour behind.
CLOCK_SLACK = 2 * HOUR


@dataclass(frozen=True)
class ClockChanges:
    """Since the journal began: the seconds that the clock was set forward, less those that it was set back, and the
    `breaks` at which it went back by an amount that nobody measured.
    """

    stepped: float = 0.0
    breaks: int = 0


class ClockLog:
    """The journal's table `clock`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def changes(self) -> ClockChanges:
        return ClockChanges(*self._db.execute("SELECT stepped, breaks FROM clock").fetchone() or ())

    def watch(self, clock: Clock) -> ClockChanges | None:
        """Record any change since the last look. None for a simulated clock, which is right by definition."""
        if not isinstance(clock, CountsUptime):
            return None
        if self._news(clock, clock.uptime()):
            with self._db:
                # Asked again under the lock, or two processes would each count the same step.
                self._db.execute("BEGIN IMMEDIATE")
                if row := self._news(clock, clock.uptime()):
                    self._db.execute("REPLACE INTO clock VALUES (1, ?, ?, ?, ?, ?)", row)
        return self.changes()

    def _news(self, clock: Clock, uptime: tuple[str, float]) -> tuple[str, float, float, float, int] | None:
        """The table's new row, if it needs one."""
        boot, seconds_up = uptime
        now = clock.now()
        if not (row := self._db.execute("SELECT boot, uptime, seen_at, stepped, breaks FROM clock").fetchone()):
            return boot, seconds_up, now, 0.0, 0
        last_boot, last_up, last_seen, stepped, breaks = row
        passed = seconds_up - last_up
        has_restarted = passed < -_LEAST_STEP or bool(boot and last_boot and boot != last_boot)
        if has_restarted:
            return boot, seconds_up, now, stepped, breaks + (now < last_seen - CLOCK_SLACK)
        if abs(step := now - last_seen - passed) >= _LEAST_STEP:
            return boot, seconds_up, now, stepped + step, breaks
        return (boot, seconds_up, now, stepped, breaks) if passed > _NOTED_EVERY else None
