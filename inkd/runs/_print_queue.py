"""Pictures that wait for the service to print them. They outlast the page that sent them, and the service too."""

import shutil
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from inkd._findings import Finding
from inkd.durations import DAY
from inkd.errors import InputError
from inkd.formats.stored import StoredKind
from inkd.runs._photographs import CurveInForce, Photograph, new_print_id, picture_printer, printable
from inkd.runs._print_log import PaperHealth, PrintLog, PrintRequest
from inkd.runs._station import Station
from inkd.runs.locks import holding
from inkd.runs.supervision import Wait

# A picture whose job was cancelled, or never begun, is cleared away after this long.
_KEPT_FOR = 7 * DAY


@dataclass(frozen=True)
class _Order:
    """`version` is the curve whose soft proof was shown."""

    name: str
    request: PrintRequest
    paper: PaperHealth
    version: int


_ORDER_FILE = StoredKind("picture that waits to be printed", 1, _Order, lambda _: True, "the page")


def _folder(state_dir: Path) -> Path:
    return state_dir / "to-print"


def queue_picture(
    state_dir: Path, path: Path, name: str, request: PrintRequest, paper: PaperHealth, version: int
) -> str:
    """Returns the id by which a job prints it."""
    for old in _folder(state_dir).glob("*"):
        with suppress(OSError):
            if old.stat().st_mtime < time.time() - _KEPT_FOR:
                old.unlink()
    picture = _folder(state_dir) / new_print_id()
    _ORDER_FILE.write(picture.with_suffix(".json"), _Order(printable(name), request, paper, version))
    shutil.copyfile(path, picture)
    return picture.name


def print_queued(station: Station, print_id: str) -> Finding | Wait:
    profile, journal, state_dir = station.profile, station.journal, station.library.state_dir
    path, log = _folder(state_dir) / print_id, PrintLog(state_dir, profile.name)
    if not ((entry := log.find(print_id)) and entry.copies == entry.request.copies):
        if not (print_id and path.exists()):
            raise InputError("No such picture waits to be printed. Choose it on the Print page.")
        station.catch_up()
        order, in_force = _ORDER_FILE.read(path.with_suffix(".json")), CurveInForce.of(station.library, journal)
        if in_force.curve.version != order.version:
            raise InputError(f"Version {in_force.curve.version} has come into force. Look at {order.name} again.")
        with holding(state_dir, "printer", profile.printer.name):
            if wait := station.supervision.before_printing(None):
                return wait
            photograph = Photograph.of(in_force, path, order.request, order.paper)
            photograph = replace(photograph, entry=replace(photograph.entry, id=print_id, file=order.name))
            station.supervision.begin("printing", None)
            journal.set_loaded(f"printer {profile.printer.name}", profile.name)
            journal.uses.add(profile.printer.name, station.now())
            photograph.print_copies(picture_printer(profile), log, station.now, station.operator)
    for done in (path, path.with_suffix(".json")):
        done.unlink(missing_ok=True)
    return Finding("done", f"Sent {log.entry(print_id)}.", {"print": print_id})
