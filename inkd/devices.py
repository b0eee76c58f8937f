"""What inkd asks of printers, instruments and people. Drivers are built against this module."""

from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Literal, Protocol, cast, runtime_checkable

from pydantic import BaseModel, ConfigDict

from inkd.clock import Clock
from inkd.errors import DeviceError
from inkd.sheets.sheet import Readings, Sheet

__all__ = [
    "Clock",
    "Context",
    "DeviceError",
    "Instrument",
    "KeepsTime",
    "Operator",
    "Options",
    "Printer",
    "ReadRequest",
    "Readings",
    "Sheet",
]


class Options(BaseModel):
    """Base of every table in the configuration. A driver's `Options` subclass lists its keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


@dataclass(frozen=True)
class Context:
    """A device's name, the folder its relative paths start at, and where it may keep state."""

    name: str
    config_dir: Path
    state_dir: Path

    def path(self, configured: Path) -> Path:
        return self.config_dir / configured.expanduser()


class Operator(Protocol):
    def tell(self, request: str) -> None:
        """Show a person what the run is waiting for. Returns at once."""


class Printer(Protocol):
    def print_sheet(self, sheet: Sheet, operator: Operator) -> None:
        """Return once the sheet is printed.

        After a crash this is called again for the same `sheet.id`, and must not print it a second time.
        """


@dataclass(frozen=True, eq=False)
class ReadRequest:
    """`refused` holds the `source` of each earlier reading of this sheet. `patience` is in seconds."""

    sheet: Sheet
    refused: tuple[str, ...] = ()
    patience: float | None = None


class Instrument(Protocol):
    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings | None:
        """Wait for the readings. None only if `request.patience` ran out."""


@runtime_checkable
class KeepsTime(Protocol):
    """A simulated device, whose runs follow its clock instead of the wall's."""

    @property
    def clock(self) -> Clock: ...


Role = Literal["printers", "instruments"]


class Driver(Protocol):
    """The class that an entry point in the group `inkd.printers` or `inkd.instruments` names."""

    Options: type[BaseModel]

    def __call__(self, options: Any, context: Context) -> Any: ...


def driver_names(role: Role) -> list[str]:
    return sorted(entry_points(group=f"inkd.{role}").names)


def load_driver(role: Role, name: str) -> Driver:
    return cast(Driver, entry_points(group=f"inkd.{role}")[name].load())
