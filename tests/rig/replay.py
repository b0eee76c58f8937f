"""Playing a bug report or one recorded reading back to today's code, with no device: python -m rig.replay FILE."""

import json
import sys
import tempfile
import zipfile
from collections import deque
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import tomlkit
from pydantic import TypeAdapter

from inkd.config import load_config
from inkd.config.profile import slug
from inkd.devices import Context, Readings, ReadRequest, load_driver
from inkd.errors import InkdError
from inkd.procedures._first_test import links_of
from inkd.procedures.faults.inspection import inspect
from inkd.procedures.records import History
from inkd.runs.journal.entries import SheetRecord
from inkd_drivers.spectroscan.jig import Jig


class Diverged(BaseException):
    """The driver has done something else than it did then. No driver catches this."""


class CutOff(BaseException):
    """The recording ends here: inkd was killed, or gave up waiting."""


class Tape:
    """Stands in for the program, the serial port and the person alike."""

    port = "the recorded port"

    def __init__(self, events):
        self.events, self.said, self._folder = deque(e for e in events if e[0] not in ("note", "stopped")), [], None

    def take(self, kind):
        if not self.events:
            raise CutOff
        if self.events[0][0] != kind:
            raise Diverged(f"expected {self.events[0]}, but the driver went on to '{kind}'")
        return self.events.popleft()[1]

    def has_output(self):
        return bool(self.events) and self.events[0][0] in ("heard", "ended")

    def start(self, command, folder, environment):
        self.take("started")
        self._folder = folder
        return self

    def read(self, seconds):
        if not (seconds or self.has_output()):
            return None
        if self.events and self.events[0][0] == "ended":
            self._ended = self.take("ended")
            for name, content in self._ended["files"].items():
                (self._folder / Path(name).name).write_text(content, encoding="latin-1")
            return b""
        return self.read_until()

    def read_until(self, *_):
        return self.take("heard").encode("latin-1")

    def write(self, keys):
        if (recorded := self.take("sent")) != keys.decode("latin-1"):
            raise Diverged(f"expected {recorded!r} to be sent, but the driver sent {keys!r}")

    def exit_status(self):
        return self._ended["status"]

    def close(self, *_):
        pass

    reset_input_buffer = __exit__ = close

    def __enter__(self):
        return self

    def note(self, news):
        self.said.append(news)

    tell = note

    def ask(self, request, choices=("",), until=None):
        self.note(request)
        self.take("asked")
        while self.has_output():
            until()
        return self.take("answered")


def attempts_in(path):
    attempts = []
    for line in path.read_text().splitlines():
        ((kind, content),) = (item for item in json.loads(line).items() if item[0] != "t")
        if kind == "begun":
            attempts.append((content, []))
        else:
            attempts[-1][1].append((kind, content))
    return attempts


def replay(path):
    """How each attempt ends, in readings, an error or None if cut off; and all that the person is told."""
    endings, said = [], []
    with tempfile.TemporaryDirectory() as name:
        for begun, events in attempts_in(path):
            driver, tape = load_driver("instruments", begun["driver"]), Tape(events)
            instrument = driver(driver.Options(**begun["options"]), Context("replayed", Path(name), Path(name)))
            request, ending = TypeAdapter(ReadRequest).validate_python(begun["request"]), None
            if begun["driver"] == "spectroscan" and (jig := tape.take("jig")):
                instrument._jig_file(request.sheet.layout).write(Jig(np.array(jig["turn"]), np.array(jig["shift"])))
            with standing_in(tape), suppress(CutOff):
                try:
                    ending = instrument.read_sheet(request, tape)
                except InkdError as error:
                    ending = error
            endings.append(ending)
            said += tape.said
    return endings, said


def standing_in(tape):
    started = [content["environment"] for kind, content in tape.events if kind == "started"]
    ports = {port for each in started for port in each.get("ARGYLL_EXCLUDE_SERIAL_SCAN", "").split(";") if port}
    stack = ExitStack()
    for target, stand_in in {
        "inkd_drivers.argyll.session.Terminal": tape.start,
        "inkd_drivers.argyll.session.require_usb_bus": lambda: None,
        "inkd_drivers.argyll.ports._serial_ports": lambda: sorted(ports),
        "inkd_drivers.argyll.program.ArgyllProgram._path": lambda program: program._name,
        "serial.Serial": lambda *_, **__: tape,
    }.items():
        stack.enter_context(mock.patch(target, stand_in))
    return stack


def replay_report(archive):
    """`replay` of each recorded reading, and the state of each link by each first test's sheet. Both by file name."""
    with tempfile.TemporaryDirectory() as name, zipfile.ZipFile(archive) as files:
        files.extractall(folder := Path(name))
        readings = {path.name: replay(path) for path in folder.glob("dialogues/*.reading.jsonl")}
        sheets = (TypeAdapter(SheetRecord).validate_json(p.read_bytes()) for p in folder.glob("profiles/*/*-*.json"))
        tests = [record for record in sheets if record.sheet.tests_the_path and record.readings]
        return readings, {record.sheet.id: judged_again(folder, record) for record in tests}


def judged_again(folder, record):
    sheet, last = record.sheet, record.readings[-1]
    profiles = json.loads((folder / "configuration.json").read_text())["profiles"]
    own = next(keys for name, keys in profiles.items() if slug(name) == sheet.profile)
    # The report holds none of the user's own files, and the sheet says what their inks are.
    keys = {key: own[key] for key in ("inks", "paper", "page", "tone", "negative", "total_ink") if key in own}
    inks = {channel: {"kind": ink.kind, "dilution": 100 * ink.strength} for channel, ink in sheet.stock.inks.items()}
    if "base_curve" in own:
        keys.setdefault("inks", inks)
    tables = {
        "printers": {"p": {"driver": "folder", "channels": list(sheet.quad.channels)}},
        "instruments": {"i": {"driver": "folder", "layout": sheet.layout.name}},
        "profiles": {"replayed": {"printer": "p", "instrument": "i"} | keys},
    }
    (path := folder / "inkd.toml").write_text(tomlkit.dumps(tables))
    profile = load_config(path).profile("replayed")
    readings = Readings(last.inspection.lab) if last.readings.scan else last.readings
    again = replace(last, inspection=inspect(profile, History(), record.plan, sheet, readings))
    return {link.name: link.state for link in links_of(profile, replace(record, readings=(again,)).measured())}


if __name__ == "__main__":
    given = Path(sys.argv[1])
    readings, links = replay_report(given) if zipfile.is_zipfile(given) else ({given.name: replay(given)}, {})
    for name, (endings, said) in readings.items():
        print(name, *said, sep="\n")
        for ending in endings:
            print("Ends:", "cut off" if ending is None else ending if isinstance(ending, InkdError) else "read")
    for sheet, states in links.items():
        print(sheet, states)
