"""The few IPP operations that inkd needs (RFC 8010 and 8011), over a unix socket or TCP."""

import errno
import http.client
import os
import socket
import struct
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

from inkd.devices import DeviceError
from inkd_drivers.recorder import record

PRINT_JOB, CANCEL_JOB, GET_JOB, GET_JOBS, GET_PRINTER, RELEASE_JOB, GET_PRINTERS = 2, 8, 9, 10, 11, 13, 0x4002
NOT_POSSIBLE, NOT_FOUND = 0x0404, 0x0406
INTEGER, BOOLEAN, ENUM, NAME, KEYWORD, URI, MIME_TYPE = 0x21, 0x22, 0x23, 0x42, 0x44, 0x45, 0x49
_CHARSET, _LANGUAGE = 0x47, 0x48
_OPERATION_GROUP, _JOB_GROUP, _END = 1, 2, 3
_SOCKETS = ("/run/cups/cups.sock", "/var/run/cups/cups.sock", "/private/var/run/cupsd")
_TIMEOUT = 30.0
_LARGEST_REPLY = 16 * 2**20

Value = int | str
Attribute = tuple[int, str, Value | Sequence[str]]
Group = dict[str, list[Value]]
_NO_LOCAL_NETWORK = (
    "If that computer is on, macOS is keeping inkd off the local network. Allow Python under Privacy & Security, "
    "Local Network, in System Settings, or start inkd from Terminal."
)


class UnreachableError(DeviceError):
    """Nothing answered. A request that was on its way may or may not have been carried out."""


class RefusedError(DeviceError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class _UnixConnection(http.client.HTTPConnection):
    def __init__(self, path: str) -> None:
        super().__init__("localhost", timeout=_TIMEOUT)
        self._path = path

    def connect(self) -> None:
        if sys.platform == "win32":
            raise DeviceError(f"{self._path}: Windows has no such sockets. Set `server` to host:port.")
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.settimeout(_TIMEOUT)
        self.sock.connect(self._path)


class Server:
    """`address` is a socket's path or host[:port]. The default is the one that `lp` would use."""

    def __init__(self, address: str | None = None) -> None:
        local = next((path for path in _SOCKETS if Path(path).exists()), "localhost:631")
        self.address = address or os.environ.get("CUPS_SERVER") or local

    @property
    def is_local(self) -> bool:
        return self.address.startswith("/") or self._host()[0] in ("localhost", "127.0.0.1", "::1")

    def _host(self) -> tuple[str, int]:
        try:
            parts = urlsplit(f"//{self.address}")
            return parts.hostname or "", parts.port or 631
        except ValueError:
            raise DeviceError(f"'{self.address}' is no CUPS server. Give a socket's path, or host:port.") from None

    def call(
        self,
        operation: int,
        path: str,
        attributes: Sequence[Attribute],
        job: Sequence[Attribute] = (),
        document: Path | None = None,
    ) -> list[Group]:
        """The reply's job or printer groups."""
        # CUPS may refuse a language with a region.
        first: list[Attribute] = [
            (_CHARSET, "attributes-charset", "utf-8"),
            (_LANGUAGE, "attributes-natural-language", "en"),
        ]
        head = struct.pack(">BBHI", 2, 0, operation, 1) + _encode(_OPERATION_GROUP, [*first, *attributes])
        head += (_encode(_JOB_GROUP, job) if job else b"") + bytes([_END])

        def body() -> Iterator[bytes]:
            yield head
            if document:
                with document.open("rb") as file:
                    yield from iter(lambda: file.read(2**20), b"")

        length = len(head) + (document.stat().st_size if document else 0)
        reply = self._http("POST", path, body(), {"Content-Type": "application/ipp", "Content-Length": str(length)})
        try:
            status, groups = _decode(reply or b"")
        except (struct.error, IndexError):
            raise DeviceError(f"{self.address} does not answer as CUPS does. Check `server`.") from None
        _record(operation, path, [*attributes, *job], status, groups)
        if status >= 0x0400:
            reason = str(groups[0].get("status-message", [f"status {status:#06x}"])[0] if groups else status).rstrip(
                "."
            )
            raise RefusedError(f"CUPS at {self.address} refuses: {reason}. Check the queue with `lpstat -t`.", status)
        return groups[1:]

    def get(self, path: str) -> bytes | None:
        return self._http("GET", path, None, {})

    def _http(self, method: str, path: str, body: Iterator[bytes] | None, headers: Mapping[str, str]) -> bytes | None:
        """None if there is nothing at `path`."""
        try:
            connection = (
                _UnixConnection(self.address)
                if self.address.startswith("/")
                else http.client.HTTPConnection(*self._host(), timeout=_TIMEOUT)
            )
            with closing(connection):
                connection.request(method, path, body, dict(headers))
                response = connection.getresponse()
                content = response.read(_LARGEST_REPLY)
        except (OSError, http.client.HTTPException) as error:
            reason = getattr(error, "strerror", None) or type(error).__name__
            is_withheld = sys.platform == "darwin" and getattr(error, "errno", None) == errno.EHOSTUNREACH
            remedy = _NO_LOCAL_NETWORK if is_withheld else "Start it, or check `server`."
            raise UnreachableError(f"CUPS does not answer at {self.address} ({reason}). {remedy}") from None
        if response.status not in (200, 404):
            raise DeviceError(
                f"CUPS at {self.address} refuses: {response.status} {response.reason}. "
                "Share the queue with this user and machine, without a password or encryption."
            )
        return content if response.status == 200 else None


def _record(operation: int, path: str, attributes: Sequence[Attribute], status: int, groups: list[Group]) -> None:
    """Without the user's own jobs, whose titles are nobody's business."""
    ours = [group for group in groups if str(group.get("job-name", ["inkd "])[0]).startswith("inkd ")]
    request = {name: value for _, name, value in attributes}
    call = {"operation": operation, "path": path, "request": request, "status": status, "reply": ours}
    record("ipp", call, poll=str(operation) if operation in (GET_JOB, GET_PRINTER) else "")


def _encode(group: int, attributes: Sequence[Attribute]) -> bytes:
    encoded = bytearray([group])
    for tag, name, values in attributes:
        for index, value in enumerate([values] if isinstance(values, int | str) else values):
            raw = value.encode() if isinstance(value, str) else struct.pack("?" if tag == BOOLEAN else ">i", value)
            key = b"" if index else name.encode()
            encoded += struct.pack(">BH", tag, len(key)) + key + struct.pack(">H", len(raw)) + raw
    return bytes(encoded)


def _decode(reply: bytes) -> tuple[int, list[Group]]:
    """Attributes that have no value are left out, and so are kinds of value that inkd never asks for."""
    (status,) = struct.unpack_from(">H", reply, 2)
    groups: list[Group] = []
    at, name = 8, ""
    while (tag := reply[at]) != _END:
        at += 1
        if tag < 0x10:
            groups.append({})
            continue
        fields = []
        for _ in range(2):
            (length,) = struct.unpack_from(">H", reply, at)
            fields.append(reply[at + 2 : at + 2 + length])
            at += 2 + length
        name = fields[0].decode(errors="replace") or name
        if tag in (INTEGER, BOOLEAN, ENUM):
            groups[-1].setdefault(name, []).append(int.from_bytes(fields[1], signed=True))
        elif tag >= 0x40:
            groups[-1].setdefault(name, []).append(fields[1].decode(errors="replace"))
    return status, groups
