"""An operator who follows a script, and a driver opened from settings."""

import time

from inkd.devices import DeviceError
from rig.one_sheet import known_sheet
from support.trials import write_config


class Person:
    """`reactions` maps words in a request to an answer, or to a function that acts and may return one."""

    def __init__(self, reactions=None):
        self.reactions, self.heard = reactions or {}, []

    def note(self, news):
        self.heard.append(news)

    def tell(self, request):
        self.note(request)
        for words, reaction in self.reactions.items():
            if words in request:
                return reaction(request) if callable(reaction) else reaction
        return None

    def ask(self, request, choices=("",), until=None):
        if (answer := self.tell(request)) is not None:
            assert answer in choices
            return answer
        if not until:
            raise DeviceError(f"Nobody is there to answer this: {request}")
        deadline = time.monotonic() + 30
        while not until():
            assert time.monotonic() < deadline, f"still waiting: {request}"
            time.sleep(0.01)
        return None

    def count(self, words):
        return sum(words in line for line in self.heard)


def printer_and_sheet(folder, table, strips=2, **settings):
    profile, sheet = known_sheet(write_config(folder, printer=table, **settings), strips)
    return profile.printer.open(), sheet


def instrument_and_sheet(folder, table, strips=2):
    tone = "none" if table["driver"] == "densitometer" else None
    profile, sheet = known_sheet(write_config(folder, instrument=table, tone=tone), strips)
    return profile.instrument.open(), sheet
