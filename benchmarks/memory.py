"""The service's own memory over a simulated year of 20 profiles. Exits 1 if it grows.

This process holds the service alone. Its workers and the simulated printers are in another, as real ones would be.
"""

import argparse
import multiprocessing
import sys
import tempfile
import threading
from contextlib import redirect_stderr
from itertools import count
from pathlib import Path
from unittest import mock

import psutil
from year import PROFILES, Year, keep_every_twin, write_config

from inkd.durations import DAY
from support.printers.presses import standing_in
from support.workroom import MONDAY, HandClock, ThreadWorker, Workroom

# From the third month to the twelfth. Each profile's last 60 checks are kept, and a year does not fill them.
MOST_GROWTH_MB = 5


class SharedClock(HandClock):
    def __init__(self, shared) -> None:
        self._shared = shared

    moment = property(lambda self: self._shared.value, lambda self, moment: setattr(self._shared, "value", moment))


def simulate(folder: Path, seed: int, clock: SharedClock, orders, messages) -> None:
    keep_every_twin()
    year, workers = Year(folder, seed, 1.0, clock), {}
    # Reports are drawn by workers, and would take most of the time.
    with standing_in(year.presses), mock.patch("inkd.report.page.render_report", return_value=""):
        for number, what, content in iter(orders.get, None):
            if what == "start":
                workers[number] = ThreadWorker(content, lambda message, n=number: messages.put((n, message)))
            elif what == "reply":
                workers[number].reply(content)
            else:
                workers[number].stop()


class Elsewhere:
    """Launches workers in the simulator's process."""

    def __init__(self, orders, messages) -> None:
        self._orders, self._messages, self._numbers, self._deliveries = orders, messages, count(), {}
        threading.Thread(target=self._relay, daemon=True).start()

    def _relay(self) -> None:
        for number, message in iter(self._messages.get, None):
            (self._deliveries.pop(number) if message.kind == "gone" else self._deliveries[number])(message)

    def __call__(self, order, deliver):
        self._deliveries[number := next(self._numbers)] = deliver
        self._orders.put((number, "start", order))
        return RemoteWorker(number, self._orders)


class RemoteWorker:
    def __init__(self, number: int, orders) -> None:
        self._number, self._orders = number, orders

    def reply(self, reply) -> None:
        self._orders.put((self._number, "reply", reply))

    def stop(self) -> None:
        self._orders.put((self._number, "stop", None))


def live(room: Workroom, days: int) -> list[float]:
    """Megabytes at the end of each month. A page asks for the status, and someone takes each request's first answer."""
    megabytes = []
    for n in range(PROFILES):
        room.commands.start(f"paper-{n}", "calibrate")
    for day in range(days):
        for need in room.pass_time(DAY).status().needs:
            room.commands.answer(need.id, need.choices[0].answer)
        room.service.status_json()
        if day % 30 == 29:
            megabytes.append(psutil.Process().memory_info().rss / 1e6)
    return megabytes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    days, processes = parser.parse_args().days, multiprocessing.get_context("fork")
    clock, orders, messages = SharedClock(processes.Value("d", MONDAY)), processes.Queue(), processes.Queue()
    with tempfile.TemporaryDirectory() as name, (Path(name) / "log").open("w") as log, redirect_stderr(log):
        path = write_config(Path(name))
        (elsewhere := Path(name) / "simulator").mkdir()
        simulator = processes.Process(target=simulate, args=(elsewhere, 1000, clock, orders, messages), daemon=True)
        simulator.start()
        with Workroom(path, clock, Elsewhere(orders, messages)) as room:
            megabytes = live(room, days)
            sheets = room.supervisor.journal.count_sheets()
        simulator.kill()
    print(f"| | Measured |\n|---|---|\n| Sheets | {sheets} |")
    print(f"| Resident MB, month by month | {' '.join(f'{each:.1f}' for each in megabytes)} |")
    return 0 if max(megabytes[2:]) - megabytes[2] < MOST_GROWTH_MB else 1


if __name__ == "__main__":
    sys.exit(main())
