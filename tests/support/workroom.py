"""The whole service in one process, on a clock that moves only when told. Workers are threads."""

import queue
import threading
from contextlib import contextmanager, suppress

from inkd.config import load_config
from inkd.service.core import Service
from inkd.service.workers.messages import Message
from inkd.service.workers.worker import Line, perform
from support.printers.presses import Press, standing_in
from support.trials import toml, write_tables

MONDAY = 1_767_571_200.0  # 5 January 2026, 00:00 UTC


class HandClock:
    def __init__(self, moment=MONDAY):
        self.moment = moment

    def now(self):
        return self.moment

    def sleep_until(self, moment):
        self.moment = max(self.moment, moment)


class _Replies(queue.SimpleQueue):
    def get(self, timeout=None):
        return super().get(timeout=timeout) or _leave()


def _leave():
    raise SystemExit


class ThreadWorker:
    def __init__(self, order, deliver):
        self._replies, self._stopped = _Replies(), False

        def work():
            try:
                with suppress(SystemExit):
                    line = Line(lambda message: _leave() if self._stopped else deliver(message), self._replies)
                    deliver(perform(order, line))
            finally:
                deliver(Message("gone"))

        self._thread = threading.Thread(target=work, daemon=True)
        self._thread.start()

    def reply(self, reply):
        self._replies.put(reply)

    def stop(self):
        self._stopped = True
        self._replies.put(None)
        self._thread.join()


class Workroom:
    """With a `speed`, the printers must keep the time of `clock`."""

    def __init__(self, path, clock, launch=ThreadWorker, speed=1.0):
        self.path, self.clock, self._launch, self._speed = path, clock, launch, speed
        self._open()

    def _open(self):
        self.service = Service(load_config(self.path), self.clock, self._launch, self._speed)
        self.supervisor, self.commands = self.service.supervisor, self.service.commands

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.supervisor.close()

    def restart(self, after=0.0):
        self.supervisor.close()
        self.clock.moment += after
        self._open()

    def settle(self):
        """Until every job waits for time or for a person."""
        while True:
            self.service.tick(0)
            if all(worker.request and worker.request.kind == "ask" for worker in self.supervisor.workers.values()):
                return self
            self.service.tick(0.5)

    def next_moment(self):
        waits = [job.wait.until for job in self.supervisor.jobs.values() if job.wait]
        care = self.supervisor.care
        due = (*self.supervisor.next_checks.values(), *care.next_checks.values(), *care.next_keep_alive.values())
        ahead = [m for m in (*waits, *due) if m and m > self.clock.now()]
        return min(ahead, default=float("inf"))

    def pass_time(self, seconds):
        end = self.clock.now() + seconds
        while self.settle().clock.now() < end:
            self.service.tick(0)
            self.clock.sleep_until(min(self.next_moment(), end))
        return self

    def status(self):
        self.supervisor.changed = True
        self.service.tick(0)
        return self.service.status()

    def profile(self, name="rag"):
        return next(profile for profile in self.status().profiles if profile.name == name)

    def log(self):
        return "\n".join(f"{event.profile} {event.text}" for event in self.supervisor.log.events(0, 10**6, None))


@contextmanager
def open_room(path, moment=MONDAY):
    """With `presses`, by printer name, in place of the configuration's printers."""
    config, clock = load_config(path), HandClock(moment)
    presses = {profile.printer.name: Press(profile, clock) for profile in map(config.profile, config.profile_names)}
    with standing_in(presses), Workroom(path, clock) as room:
        room.presses = presses
        yield room


def write_room(folder, profiles, service=None, instruments=None):
    """Each profile gets a virtual printer and instrument of its own name, unless it names others."""
    profiles = {name: {"printer": name, "instrument": name} | keys for name, keys in profiles.items()}
    tables = {"service": {"timezone": "UTC", "listen": "127.0.0.1:0"} | (service or {})}
    for name, keys in profiles.items():
        tables[f"printers.{toml(keys['printer'])}"] = {"driver": "virtual", "model": "R2880"}
        instrument = (instruments or {}).get(keys["instrument"], {})
        tables[f"instruments.{toml(keys['instrument'])}"] = {"driver": "virtual"} | instrument
        tables[f"profiles.{toml(name)}"] = keys
    return write_tables(folder, tables)
