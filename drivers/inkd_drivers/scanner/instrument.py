import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import quote

import numpy as np
from filelock import FileLock
from pydantic import Field, model_validator

from inkd import devices
from inkd.arrays import FloatArray
from inkd.devices import Context, DeviceError, Finding, Found, Operator, Readings, ReadRequest, Sheet, Stock
from inkd.errors import InputError
from inkd.files import age_by_its_disk
from inkd.formats._scan_pages import KINDS
from inkd.formats.scans import ScanImage, _read_pages, is_picture_file
from inkd.sheets.layout import LayoutName
from inkd.sheets.scans.marks import find_marks
from inkd.sheets.scans.reference import is_named_reference, read_reference
from inkd.sheets.scans.sampling import scan_of
from inkd_drivers.scanner._program import FILE, ScanProgram
from inkd_drivers.scanner._teacher import NAME_A_TARGET, examine_latest_scan
from inkd_drivers.scanner.inbox import Arrival, Inbox, Sighting
from inkd_drivers.scanner.sane import Sane

_POLL = 0.1
# In seconds. A file is looked at once it has stopped growing, and complained of if it stays unreadable.
_REST, _REST_BEFORE_COMPLAINING = 0.3, 3.0
_HOW = "in colour at 300 dpi, with automatic exposure and contrast off"
# USB numbers are given anew at each connection, and airscan's in the order of discovery.
_CHANGING_NAME = re.compile(r"libusb:\d+:\d+|^airscan:[ew]\d+:")
_Found = tuple[ScanImage, dict[int, FloatArray]]


class Scanner:
    """Finds a sheet by its marks, in any picture in the inbox. It may make that picture itself."""

    class Options(devices.Options):
        inbox: Path = Path("scans")
        reference: Path | None = None
        device: Annotated[str, Field(min_length=1)] | None = None
        feeder: bool = False
        resolution: Annotated[int, Field(ge=150, le=1200)] = 300
        arguments: tuple[str, ...] = ()
        scan_command: Annotated[tuple[str, ...], Field(min_length=1)] | None = None

        @model_validator(mode="after")
        def _has_a_device(self) -> Self:
            if self.device and self.scan_command:
                raise ValueError("`device` and `scan_command` are two ways to start a scan. Leave one out")
            if self.scan_command and not any(FILE in word for word in self.scan_command[1:]):
                raise ValueError(f'`scan_command` must say where the scan is saved. Add "{FILE}" for the file\'s name')
            for_sane = {"arguments"} if self.scan_command else {"feeder", "resolution", "arguments"}
            if not self.device and (given := self.model_fields_set & for_sane):
                raise ValueError(
                    f"`{min(given)}` is for a scanner that inkd drives. Name its `device`, or leave it out"
                )
            return self

        def own_layout(self) -> LayoutName:
            return "scanner"

        def named_paths(self) -> list[Path]:
            return [
                self.inbox,
                *([self.reference] if self.reference and not is_named_reference(self.reference) else []),
            ]

    def __init__(self, options: Options, context: Context) -> None:
        self._options, self._context = options, context
        self._own_folder = context.state_dir / "drivers" / "scanner"
        self._inbox = Inbox(context.path(options.inbox), self._own_folder / f"{quote(context.name, safe='')}.json")
        self._scanner: Sane | ScanProgram | None = None
        if options.device:
            self._scanner = Sane(options.device, options.resolution, options.feeder, options.arguments)
        elif options.scan_command:
            self._scanner = ScanProgram(options.scan_command, options.resolution, context.config_dir)

    @classmethod
    def discover(cls) -> Iterator[Found]:
        keys = {"inbox": ("scans", "a folder for scans, under any name"), "layout": ("scanner", "")}
        yield Found("a flatbed scanner, through a folder of scans", keys, fallback=True)

    def examine(self, stock: Stock) -> Iterator[Finding]:
        yield devices.folder_access("inbox", self._inbox.folder)
        if self._options.reference:
            yield Finding(
                f"{read_reference(self._options.reference, self._context.config_dir).name} will be looked for"
            )
        if isinstance(self._scanner, ScanProgram):
            yield Finding(f"{self._scanner.program()} is there, and will be asked to scan")
        elif self._scanner:
            device = self._options.device or ""
            if _CHANGING_NAME.search(device):
                fix = f'Write only "{device.partition(":")[0]}", or for airscan a fixed entry of airscan.conf.'
                yield Finding(f"the name {device} changes whenever the scanner is switched off", fix, advice=True)
            yield Finding(f"scanner {device} answers, and is given {' '.join(self._scanner.settings())}")

    def _examine_teacher(self) -> tuple[Finding, bool]:
        """Whether its scans will have anything to go by when it reads alone; and whether they are sure not to."""
        options = self._options
        if options.reference:
            return Finding("a reference target teaches the scanner"), False
        if options.device:
            if any(word.startswith(("--icc-profile", "-i")) for word in options.arguments):
                return Finding("scanimage embeds the scanner's ICC profile"), False
            fix = f'{NAME_A_TARGET}, or add "--icc-profile=FILE" with the scanner\'s own profile to `arguments`.'
            return Finding("nothing teaches the scanner, so every scan would be refused", fix), True
        return examine_latest_scan(self._inbox), False

    @property
    def scans_folder(self) -> Path:
        return self._inbox.folder

    def has_file(self, sheet: str) -> bool:
        """Also if there is a picture that nobody has looked at yet, since that is too slow to do here."""
        try:
            return bool(self._scanner) or any(not seen or sheet in seen.sheets for _, seen in self._inbox.contents())
        except OSError:
            return True  # Reading it will say what is wrong.

    def request_file(self, sheet: str) -> str:
        beside = " with the reference target" if self._options.reference else ""
        return f"scan sheet {sheet}{beside} {_HOW}, and save it in {self._inbox.folder} under any name, as {KINDS}"

    def receive(self, sheet: Sheet, operator: Operator) -> None:
        if self._options.feeder:
            operator.tell(f"put sheet {sheet.id} in the feeder of {self._context.name}; it is scanned when it is dry")

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings | None:
        try:
            old_news = {arrival.key for arrival, seen in self._inbox.contents() if seen and seen.sheets}
            if (readings := self._look(request, operator, {}, set())) or request.patience == 0:
                return readings
            return self._scan(request, operator) if self._scanner else self._watch(request, operator, old_news)
        except OSError as error:
            raise DeviceError(
                f"{error.filename}: cannot be used ({error.strerror}). Check the inbox, and try again."
            ) from None

    def _watch(self, request: ReadRequest, operator: Operator, told: set[str]) -> Readings | None:
        operator.tell(self.request_file(request.sheet.id))
        started = time.monotonic()
        first_seen: dict[str, float] = {}
        while request.patience is None or time.monotonic() - started < request.patience:
            if readings := self._look(request, operator, first_seen, told, is_waiting=True):
                return readings
            time.sleep(_POLL)
        return None

    def _scan(self, request: ReadRequest, operator: Operator) -> Readings:
        """At once, in case the sheet lies ready; unless that has just given a scan that was refused."""
        assert self._scanner
        where = "in the feeder" if self._options.feeder else "on the glass"
        words, is_ready = f"put sheet {request.sheet.id} {where} of {self._context.name}", not request.refused
        while True:
            if not is_ready:
                operator.ask(words)
            self._own_folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self._own_folder / f"{quote(self._context.name, safe='')}.lock"):
                self._scanner.scan_into(self._inbox.folder)
            if readings := self._look(request, operator, {}, set()):
                return readings
            is_ready = False

    def _look(
        self,
        request: ReadRequest,
        operator: Operator,
        first_seen: dict[str, float],
        told: set[str],
        *,
        is_waiting: bool = False,
    ) -> Readings | None:
        """While it `is_waiting`, files may still be growing, and each that is of no use is told of once."""
        wanted = request.sheet.id
        for arrival, seen in self._inbox.contents():
            rested = time.monotonic() - first_seen.setdefault(arrival.key, time.monotonic())
            if not seen or (wanted in seen.sheets and seen.source not in request.refused):
                if is_waiting and rested < _REST:
                    continue
                seen, readings = self._take(arrival, request)
                if readings:
                    return readings
            is_of_another_kind = arrival.size and not is_picture_file(arrival.path) if seen.problem else False
            is_settled = not seen.problem or is_of_another_kind or rested > _REST_BEFORE_COMPLAINING
            if is_waiting and is_settled and arrival.key not in told and wanted not in seen.sheets:
                told.add(arrival.key)
                operator.tell(f"{_why_not(arrival, seen, wanted)}; {self.request_file(wanted)}")
        return None

    def _take(self, arrival: Arrival, request: ReadRequest) -> tuple[Sighting, Readings | None]:
        sheet, options = request.sheet, self._options
        try:
            source, sheets, found = _looked_through(arrival, sheet.id)
        except InputError as error:
            self._inbox.note(arrival, seen := Sighting("", problem=str(error).rstrip(".")))
            return seen, None
        self._inbox.note(arrival, seen := Sighting(source, sheets))
        if not found or source in request.refused:
            return seen, None
        image, marks = found
        # A proof that is being paired, and the sheets that it teaches, need no target.
        is_alone = sheet.layout.name == "scanner" and not sheet.instrument
        reference = (
            read_reference(options.reference, self._context.config_dir) if options.reference and is_alone else None
        )
        return seen, Readings(
            np.full((len(sheet.rows), 3), np.nan),
            source,
            instrument="scanner",
            taken_at=arrival.saved_at,
            saved_ago=age_by_its_disk(self._inbox.folder, arrival.saved_at),
            scan=scan_of(sheet, image._as_tagged() if is_alone else image, marks, reference),
        )


def _looked_through(arrival: Arrival, wanted: str) -> tuple[str, tuple[str, ...], _Found | None]:
    """The file's digest, the sheets on all its pages, and the first page with the `wanted` one."""
    if arrival.path.is_dir():
        raise InputError(f"{arrival.path}: is a folder that inkd does not look into. Move its scans up to the inbox.")
    sheets: dict[str, object] = {}
    found = None
    for image in _read_pages(arrival.path):
        sheets |= (marks := find_marks(image.grey_picture()))
        if wanted in marks and not found:
            found = image, marks[wanted]
    return arrival.digest(), tuple(sheets), found


def _why_not(arrival: Arrival, seen: Sighting, wanted: str) -> str:
    if seen.sheets:
        return f"{arrival.name} is of another sheet, {', '.join(seen.sheets)}, and is left alone"
    return seen.problem or f"{arrival.name} shows no marks of sheet {wanted} or any other, and is left alone"
