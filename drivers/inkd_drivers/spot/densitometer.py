import re
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
import serial
from pydantic import Field
from serial.tools import list_ports

from inkd import devices
from inkd.arrays import FloatArray
from inkd.colour.difference import lightness_of
from inkd.devices import Context, DeviceError, Finding, Found, Operator, Readings, ReadRequest, Stock
from inkd.sheets.layout import LayoutName
from inkd_drivers.access import open_serial
from inkd_drivers.spot.walk import BACK, walk

# Printalyzer and Heiland; X-Rite 810, whose decimal point may be missing; Tobias.
_LINE = re.compile(
    r"(?P<kind>[RT])(?P<signed>[-+]\d\.\d+)D\b.*|V\s*(?P<visual>-?\d\.\d+|-?\d{3})(?![\d.]).*|Den\w*\s+(?P<named>[-+]?\d\.\d+)\b.*"
)
_PRINTALYZER = (0x16D0, 0x10EB)
_LEAST_DENSITY, _MOST_DENSITY = -0.2, 4.0
_LONGEST_LINE = 200


class Densitometer:
    """Only listens: the instrument sends a line for each press of its button."""

    class Options(devices.Options):
        port: str
        baud: Annotated[int, Field(ge=300, le=1_000_000)] = 9600

        def own_layout(self) -> LayoutName:
            return "spot"

        def reads_tone(self) -> bool:
            return False

    def __init__(self, options: Options, context: Context) -> None:
        self._options, self._context = options, context

    @classmethod
    def discover(cls) -> Iterator[Found]:
        ports = [port for port in sorted(list_ports.comports()) if (port.vid, port.pid) == _PRINTALYZER]
        for port in ports:
            keys = {"port": (port.device, "the serial port"), "layout": ("spot", "")}
            yield Found(f"a Printalyzer densitometer on {port.device}", keys)
        if not ports:
            why = "No Printalyzer is plugged in. With any other, you can type the values."
            yield Found("a densitometer", {}, guess=True, problem=why)

    def examine(self, stock: Stock) -> Iterator[Finding]:
        with open_serial(self._options.port, self._options.baud, 0):
            yield Finding(f"{self._options.port} opens; the densitometer speaks only when its button is pressed")

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings:
        with open_serial(self._options.port, self._options.baud, 0) as port:
            lines = _Lines(port)

            def read_one(patch: str, can_go_back: bool) -> FloatArray | Literal["back"]:
                lines.forget()
                while operator.ask(f"read {patch} with the densitometer", (BACK,) * can_go_back, lines.has_one) != BACK:
                    try:
                        return np.array([float(lightness_of(np.array(parse_density(lines.take())))), np.nan, np.nan])
                    except ValueError as error:
                        devices.misread(operator, str(error))
                return BACK

            return walk(self._context, request, operator, read_one, "densitometer")


def parse_density(line: str) -> float:
    if not (match := _LINE.fullmatch(line.strip())):
        raise ValueError(f"the densitometer sent {line[:40]!r}, which is no reading that inkd knows. Check `baud`")
    if match["kind"] == "T":
        raise ValueError("that was a reading of transmission. Read the print by reflection")
    number = match["signed"] or match["visual"] or match["named"]
    density = float(number) if "." in number else int(number) / 100
    if not _LEAST_DENSITY <= density <= _MOST_DENSITY:
        raise ValueError(f"no print has a density of {density:g}. Calibrate the densitometer")
    return density


class _Lines:
    def __init__(self, port: serial.Serial) -> None:
        self._port, self._pending = port, b""

    def forget(self) -> None:
        """A second press on the last patch is no reading of the next."""
        self.has_one()
        self._pending = b""

    def has_one(self) -> bool:
        try:
            self._pending = (self._pending + self._port.read(_LONGEST_LINE)).lstrip(b"\r\n\0")
        except Exception:  # A vanished port raises OSError or termios.error, by platform.
            raise DeviceError("The densitometer has gone. Plug it in, then try again; what was read is kept.") from None
        return bool(re.search(rb"[\r\n]", self._pending)) or len(self._pending) > _LONGEST_LINE

    def take(self) -> str:
        line, self._pending = [*re.split(rb"[\r\n]+", self._pending, maxsplit=1), b""][:2]
        return line.decode("ascii", errors="replace")
