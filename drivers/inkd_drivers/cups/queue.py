"""One CUPS queue and its jobs, in plain terms."""

import getpass
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from urllib.parse import quote

from inkd.devices import DeviceError
from inkd.errors import suggest
from inkd_drivers.cups import ipp
from inkd_drivers.cups.ipp import Attribute, Group, RefusedError, Server

_PRINTER_FACTS = (
    "printer-name printer-make-and-model device-uri printer-state printer-state-reasons printer-state-message "
    "printer-is-accepting-jobs printer-error-policy queued-job-count marker-names marker-levels cups-version"
)
_JOB_FACTS = "job-id job-name job-state job-state-reasons job-printer-state-message time-at-processing"
_IDLE, _PRINTING, _STOPPED = 3, 4, 5


class JobState(IntEnum):
    PENDING = 3
    HELD = 4
    PROCESSING = 5
    STOPPED = 6
    CANCELLED = 7
    ABORTED = 8
    COMPLETED = 9


@dataclass(frozen=True)
class Job:
    """`started` is whether any of it may have reached the printer."""

    id: int
    name: str
    state: JobState
    reasons: tuple[str, ...]
    message: str
    started: bool


@dataclass(frozen=True)
class QueueState:
    """A queue can be neither `idle` nor `printing`: it may have only held jobs, or be stopped."""

    name: str
    model: str
    device: str
    idle: bool
    stopped: bool
    accepting: bool
    reasons: tuple[str, ...]
    message: str
    error_policy: str
    ink: dict[str, int]
    printing: bool = False
    cups_version: str = ""


def _text(group: Group, name: str) -> str:
    """Printable, since a printer or a filter chose the words."""
    return "".join(c for c in str(group.get(name, [""])[0]) if c.isprintable()).strip().rstrip(".")


def _queue_state(group: Group) -> QueueState:
    state = group.get("printer-state", [0])[0]
    levels = zip(group.get("marker-names", []), group.get("marker-levels", []), strict=False)
    return QueueState(
        name=_text(group, "printer-name"),
        model=_text(group, "printer-make-and-model"),
        device=_text(group, "device-uri"),
        idle=state == _IDLE and not group.get("queued-job-count", [0])[0],
        stopped=state == _STOPPED,
        accepting=bool(group.get("printer-is-accepting-jobs", [1])[0]),
        reasons=tuple(str(reason) for reason in group.get("printer-state-reasons", []) if reason != "none"),
        message=_text(group, "printer-state-message"),
        error_policy=_text(group, "printer-error-policy"),
        ink={str(name): int(level) for name, level in levels if int(level) >= 0},
        printing=state == _PRINTING,
        cups_version=_text(group, "cups-version"),
    )


def _job(group: Group) -> Job:
    return Job(
        id=int(group["job-id"][0]),
        name=_text(group, "job-name"),
        state=JobState(int(group["job-state"][0])),
        reasons=tuple(map(str, group.get("job-state-reasons", []))),
        message=_text(group, "job-printer-state-message"),
        started=bool(group.get("time-at-processing", [0])[0]),
    )


def _asking_for(facts: str) -> Attribute:
    return ipp.KEYWORD, "requested-attributes", facts.split()


def all_queues(server: Server) -> list[QueueState]:
    try:
        return [_queue_state(group) for group in server.call(ipp.GET_PRINTERS, "/", [_asking_for(_PRINTER_FACTS)])]
    except RefusedError as error:
        if error.status == ipp.NOT_FOUND:
            return []
        raise


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "inkd"


class Queue:
    """Jobs are addressed as the user who sent them, because CUPS hides them from all others."""

    def __init__(self, server: Server, name: str) -> None:
        self.server, self.name = server, name
        self._path = f"/printers/{quote(name, safe='')}"

    def _call(
        self,
        operation: int,
        user: str,
        *attributes: Attribute,
        job: tuple[Attribute, ...] = (),
        document: Path | None = None,
    ) -> list[Group]:
        target: Attribute = (ipp.URI, "printer-uri", f"ipp://localhost{self._path}")
        request = [target, *attributes, (ipp.NAME, "requesting-user-name", user)]
        return self.server.call(operation, self._path, request, job, document)

    def state(self) -> QueueState:
        try:
            return _queue_state(self._call(ipp.GET_PRINTER, current_user(), _asking_for(_PRINTER_FACTS))[0])
        except RefusedError as error:
            if error.status != ipp.NOT_FOUND:
                raise
        names = [queue.name for queue in all_queues(self.server)]
        raise DeviceError(f"CUPS at {self.server.address} has no queue '{self.name}'. {suggest(self.name, names)}")

    def ppd(self) -> bytes | None:
        """Over this connection: `lpoptions` would open another, to whatever listens on port 631."""
        return self.server.get(f"{self._path}.ppd")

    def submit_held(self, user: str, name: str, document: Path, kind: str, options: Mapping[str, str | int]) -> int:
        settings: tuple[Attribute, ...] = tuple(
            (ipp.NAME if isinstance(v, str) else ipp.INTEGER, key, v) for key, v in options.items()
        )
        job: tuple[Attribute, ...] = (
            (ipp.KEYWORD, "job-hold-until", "indefinite"),
            (ipp.INTEGER, "copies", 1),
            *settings,
        )
        naming: tuple[Attribute, ...] = ((ipp.NAME, "job-name", name), (ipp.MIME_TYPE, "document-format", kind))
        return int(self._call(ipp.PRINT_JOB, user, *naming, job=job, document=document)[-1]["job-id"][0])

    def find(self, user: str, name: str) -> Job | None:
        mine: tuple[Attribute, ...] = ((ipp.KEYWORD, "which-jobs", "all"), (ipp.BOOLEAN, "my-jobs", 1))
        jobs = map(_job, self._call(ipp.GET_JOBS, user, *mine, _asking_for(_JOB_FACTS)))
        return next((job for job in jobs if job.name == name), None)

    def job(self, user: str, job: int) -> Job | None:
        groups = self._about(ipp.GET_JOB, user, job, _asking_for(_JOB_FACTS))
        return _job(groups[0]) if groups else None

    def release(self, user: str, job: int) -> None:
        self._about(ipp.RELEASE_JOB, user, job)

    def cancel(self, user: str, job: int) -> None:
        self._about(ipp.CANCEL_JOB, user, job)

    def _about(self, operation: int, user: str, job: int, *attributes: Attribute) -> list[Group]:
        """Nothing if the job is gone or past that step."""
        try:
            return self._call(operation, user, (ipp.INTEGER, "job-id", job), *attributes)
        except RefusedError as error:
            if error.status in (ipp.NOT_FOUND, ipp.NOT_POSSIBLE):
                return []
            raise
