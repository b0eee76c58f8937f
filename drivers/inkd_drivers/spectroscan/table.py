"""The table's serial protocol: a line of hex each way. Positions are in millimetres."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
import serial

from inkd.arrays import FloatArray
from inkd.devices import DeviceError
from inkd_drivers.access import open_serial
from inkd_drivers.recorder import record
from inkd_drivers.tally import GO_ON

SIZE = (310.0, 230.0)
_TABLE_OK, _HEAD_OK = "D18000", "1F0000"
_CONDITIONS = {1: "M0", 2: "M3", 3: "D65 filter", 5: "M2"}
_READS_PER_CALIBRATION = 50
_TRIES = 3
_LAMP_FAILURE = 0x04


class _BadReplyError(DeviceError):
    """The table is alive, so the request may be worth another try."""


@contextmanager
def open_table(port: str, timeout: float) -> Iterator["Table"]:
    with open_serial(port, 9600, timeout, "table") as line:
        yield Table(line)


class Table:
    def __init__(self, line: serial.Serial) -> None:
        self._line, self._reads_left = line, 0

    def _ask(self, request: str, expected: str, length: int = 0) -> bytes:
        """The `length` bytes of the reply that follow its `expected` start."""
        record("sent", line := f";{request}\r\n".encode())
        try:
            self._line.reset_input_buffer()
            self._line.write(line)
            raw = self._line.read_until(b"\n", 1024)
        except Exception:  # A vanished port raises OSError or termios.error, by platform.
            raw = b""
        record("heard", raw)
        if not raw.endswith(b"\n"):
            raise DeviceError(
                f"The SpectroScan on {self._line.port} does not answer. Check its cable and power, {GO_ON}"
            )
        reply = raw.decode("latin-1").strip("\0\r\n:")
        if reply == f"25{_LAMP_FAILURE:02X}":
            raise DeviceError(f"The SpectroScan reports a lamp failure. Have it serviced, {GO_ON}")
        with suppress(ValueError):
            if reply.startswith(expected) and len(data := bytes.fromhex(reply[len(expected) :])) == length:
                return data
        raise _BadReplyError(f"The SpectroScan answered {reply[:24]!r} to {request[:4]}. Switch it off and on, {GO_ON}")

    def _table(self, *requests: str) -> None:
        for request in requests:
            self._ask(request, _TABLE_OK)

    def identify(self) -> str:
        try:
            return self._ask("D030", "D190", 18).rstrip(b"\0").decode("latin-1")
        except _BadReplyError:
            raise DeviceError(f"The device on {self._line.port} is not a SpectroScan. Check `port`.") from None

    def start(self) -> tuple[str, str]:
        """The instrument's name and its measurement condition."""
        name = self.identify()
        self._table("D00A", "D010", "D00B", "D010", "D017")
        # Reset, factory white, D50 and 2 degrees, button off.
        for request in ("5A010405", "4A", "1601010300", "33000100"):
            self._ask(request, _HEAD_OK)
        serial_number = struct.unpack_from("<H", self._ask("2B", "31", 39), 18)[0]
        fitted = self._ask("00", "0B", 5)[4]
        return f"{name} {serial_number}", _CONDITIONS.get(fitted, f"filter {fitted}")

    @contextmanager
    def holding_paper(self) -> Iterator[None]:
        self._table("D012")
        try:
            yield
        finally:
            with suppress(DeviceError):
                self._table("D010", "D003", "D013", "D002")

    def hand_over(self) -> None:
        """Let the operator move the head with the table's keys."""
        self._table("D011")

    def sighted(self) -> tuple[float, float]:
        x, y = struct.unpack_from("<HH", self._ask("D00501", "D181", 8), 3)
        return x / 10, y / 10

    def measure(self, x: float, y: float) -> FloatArray:
        """Reflectance from 380 to 730 nm."""
        request = "D007" + struct.pack("<HH", round(10 * x), round(10 * y)).hex().upper()
        for _ in range(_TRIES):
            if not self._reads_left:
                self._calibrate()
            with suppress(_BadReplyError):
                reply = self._ask(request, "100900", 36 * 4 + 3)
                spectrum = np.frombuffer(reply, dtype="<f4", count=36).astype(np.float64)
                if not any(reply[-2:]) and np.isfinite(spectrum).all():
                    self._reads_left -= 1
                    return spectrum
            self._reads_left = 0
        raise DeviceError(f"The SpectroScan cannot measure at {x:.0f}, {y:.0f} mm. Check its head and lamp, {GO_ON}")

    def _calibrate(self) -> None:
        for _ in range(_TRIES):
            self._ask("4D9B", _HEAD_OK)
            self._table("D00600", "D004")
            with suppress(_BadReplyError):
                self._ask("220907", "2513")
                self._reads_left = _READS_PER_CALIBRATION
            self._table("D003")
            if self._reads_left:
                return
        raise DeviceError(f"The SpectroScan's white calibration keeps failing. Clean its white tile, {GO_ON}")
