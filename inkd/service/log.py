"""One line per event: on standard error, in the store for the terminal, and in memory for the page."""

import json
import os
import sys
from collections import deque
from contextlib import suppress
from datetime import datetime
from typing import Literal

from inkd.clock import Clock
from inkd.service.store import Event, Level, Store

LogFormat = Literal["text", "json"]
_PRIORITIES = {"error": 3, "warning": 4, "notice": 5, "info": 6}
_RECENT, _MOST_UNSAVED, _LONGEST = 12, 1000, 1000


def one_line(text: str) -> str:
    """A file's or a printer's words can neither forge a line nor steer the terminal."""
    return "".join(c if c.isprintable() else " " for c in text[:_LONGEST])


def format_event(event: Event, style: LogFormat, *, timed: bool = True) -> str:
    moment = datetime.fromtimestamp(event.at).astimezone()
    if style == "json":
        facts = {"level": event.level, "profile": event.profile or None, "job": event.job, "message": event.text}
        return json.dumps({"time": moment.isoformat(timespec="seconds")} | facts)
    return f"{moment:%Y-%m-%d %H:%M:%S} " * timed + f"{event.profile or 'inkd'}  {event.text}"


def _goes_to_journald() -> bool:
    with suppress(OSError, ValueError):
        stream = os.fstat(sys.stderr.fileno())
        return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
    return False


class EventLog:
    """Writing an event cannot fail. Those that the disk has no room for wait in memory."""

    def __init__(self, store: Store, clock: Clock, style: LogFormat) -> None:
        self._store, self._clock, self.style, self._to_journald = store, clock, style, _goes_to_journald()
        self.recent = deque(store.events(None, _RECENT), maxlen=_RECENT)
        self._unsaved: deque[Event] = deque(maxlen=_MOST_UNSAVED)

    @property
    def last_id(self) -> int:
        return self.recent[-1].id if self.recent else 0

    def add(self, level: Level, text: str, profile: str = "", job: int | None = None, traceback: str = "") -> None:
        """A `traceback` goes to standard error alone."""
        event = Event(self.last_id + 1, self._clock.now(), level, profile, job, one_line(text))
        self.recent.append(event)
        self._unsaved.append(event)
        line = format_event(event, self.style, timed=not self._to_journald)
        lines = [line, *(f"    {one_line(each)}" for each in traceback.splitlines())]
        if traceback and self.style == "json":
            lines = [json.dumps(json.loads(line) | {"traceback": traceback})]
        priority = f"<{_PRIORITIES[level]}>" * self._to_journald
        with suppress(OSError):
            print("\n".join(priority + each for each in lines), file=sys.stderr, flush=True)

    def save(self) -> None:
        if self._unsaved:
            self._store.add_events(self._unsaved)
            self._unsaved.clear()

    def events(self, after: int | None, most: int, profile: str | None) -> list[Event]:
        unsaved = [e for e in self._unsaved if e.id > (after or 0) and profile in (None, e.profile)]
        found = self._store.events(after, most, profile) + unsaved
        return found[-most:] if after is None else found[:most]
