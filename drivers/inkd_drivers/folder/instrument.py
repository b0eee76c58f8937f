import hashlib
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from inkd import devices
from inkd.devices import Context, DeviceError, Finding, Found, Operator, Readings, ReadRequest, Stock, folder_access
from inkd.errors import InputError
from inkd.files import _rename, age_by_its_disk
from inkd.formats.readings.account import advising_headings
from inkd.formats.readings.measurements import MEGABYTES, parse_measurements
from inkd.formats.text import read_bytes
from inkd.sheets.chart import match_patches

_POLL = 0.1
# A plain table has no last line to know it by, so it must rest for longer than a writer would pause.
_REST, _REST_IF_CUT_SHORT, _REST_BEFORE_COMPLAINING = 0.3, 3.0, 2.0
# inkd's own files, in case inbox and outbox are one folder, and names for files on their way.
_NOT_READINGS = {".quad", ".ti1", ".ti2", ".tif", ".tiff", ".tmp", ".part", ".partial", ".crdownload", ".bak"}


class FolderInstrument:
    """Takes ID.* from the inbox once it is complete."""

    class Options(devices.Options):
        inbox: Path = Path("inbox")

    def __init__(self, options: Options, context: Context) -> None:
        self._inbox = context.path(options.inbox)

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings | None:
        try:
            self._inbox.mkdir(parents=True, exist_ok=True)
            return self._watch(request, operator)
        except OSError as error:
            raise DeviceError(
                f"{error.filename}: cannot be used ({error.strerror}). Check the inbox, then try again."
            ) from None

    @classmethod
    def discover(cls) -> Iterator[Found]:
        keys = {"inbox": ("inbox", "a folder for the files of each sheet")}
        yield Found("another measuring program, through an inbox folder", keys, fallback=True)

    def examine(self, stock: Stock) -> Iterator[Finding]:
        yield folder_access("inbox", self._inbox)

    def has_file(self, sheet: str) -> bool:
        try:
            self._inbox.mkdir(parents=True, exist_ok=True)
            return bool(self._files(sheet))
        except OSError:
            return True  # Reading it will say what is wrong.

    def request_file(self, sheet: str) -> str:
        return f"read sheet {sheet} and save the readings as {self._inbox / sheet}.ti3 or .txt"

    def set_aside(self, sheet: str) -> bool:
        moved = False
        # A file that is still open elsewhere, or an inbox that is away, is tried again at the next look.
        with suppress(OSError, InputError):
            for path, *_ in self._files(sheet):
                self._move_aside(path, hashlib.sha256(read_bytes(path, MEGABYTES)).hexdigest(), "refused")
                moved = True
        return moved

    def _watch(self, request: ReadRequest, operator: Operator) -> Readings | None:
        sheet = request.sheet.id
        operator.tell(self.request_file(sheet))
        started = time.monotonic()
        first_seen: dict[tuple[Path, int, int], float] = {}
        reported = set()
        while request.patience is None or time.monotonic() - started < request.patience:
            for version in self._files(sheet):
                if version in reported:
                    continue
                rested = time.monotonic() - first_seen.setdefault(version, time.monotonic())
                try:
                    if readings := self._take(version[0], version[1] / 1e9, rested, request):
                        return readings
                except InputError as error:
                    if rested > _REST_BEFORE_COMPLAINING:
                        operator.tell(str(error))
                        reported.add(version)
            time.sleep(_POLL)
        return None

    def _files(self, sheet: str) -> list[tuple[Path, int, int]]:
        """Each candidate with its time of last change and its size, newest first."""
        versions = []
        for path in self._inbox.iterdir():
            if path.name.upper().startswith(f"{sheet}.") and path.suffix.lower() not in _NOT_READINGS:
                try:
                    status = path.stat()
                except FileNotFoundError:
                    continue
                if path.is_file():
                    versions.append((path, status.st_mtime_ns, status.st_size))
        return sorted(versions, key=lambda version: -version[1])

    def _take(self, path: Path, saved_at: float, rested: float, request: ReadRequest) -> Readings | None:
        content = read_bytes(path, MEGABYTES)
        source = hashlib.sha256(content).hexdigest()
        if source in request.refused:
            self._move_aside(path, source, "earlier" if request.again else "refused")
            return None
        with advising_headings():
            measurements = parse_measurements(content, str(path))
        ends_a_line = content.rstrip(b"\0").endswith((b"\n", b"\r"))
        if not measurements.table.signature and rested < (_REST if ends_a_line else _REST_IF_CUT_SHORT):
            return None
        return replace(match_patches(request.sheet, measurements, source, saved_at), saved_ago=self._age(saved_at))

    def _age(self, saved_at: float) -> float | None:
        return age_by_its_disk(self._inbox, saved_at)

    def _move_aside(self, path: Path, source: str, folder: str) -> None:
        """Out of the way of the new reading, but never deleted."""
        (aside := self._inbox / folder).mkdir(exist_ok=True)
        _rename(path, aside / f"{path.stem}-{source[:6]}{path.suffix}")
