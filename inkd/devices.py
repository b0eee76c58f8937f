"""What inkd asks of printers, instruments and people. Drivers are built against this module.

A driver implements `Printer` or `Instrument`. The other protocols are capabilities that it may add.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Literal, Protocol, cast, get_args, get_origin, runtime_checkable

from pydantic import BaseModel, ConfigDict, field_validator, model_validator

from inkd.arrays import FloatArray
from inkd.clock import Clock
from inkd.curves.quad import Quad
from inkd.errors import DeviceError
from inkd.files import can_write_in, publish, stage, staging_path, write_atomically
from inkd.formats.curves.quad import format_quad
from inkd.sheets._printable import printable_tiff
from inkd.sheets.chart import format_patch_list, format_ti2
from inkd.sheets.layout import LayoutName
from inkd.sheets.picture import Picture, Plates
from inkd.sheets.render import render, tiff_bytes
from inkd.sheets.sheet import Readings, Sheet, Stock
from inkd.spelling import as_known

__all__ = [
    "ANY_TEXT",
    "Beeps",
    "Clock",
    "Context",
    "DescribesItself",
    "DeviceError",
    "Discovers",
    "Examines",
    "FeedsItself",
    "Finding",
    "FollowsReading",
    "Found",
    "HandsOver",
    "HoldsSheets",
    "InstallsCurves",
    "Instrument",
    "KeepsTime",
    "KnowsChannels",
    "Maintains",
    "Operator",
    "Options",
    "Picture",
    "Plates",
    "Printer",
    "PrintsPictures",
    "PrintsPlates",
    "Quad",
    "ReadRequest",
    "Readings",
    "ReportsInk",
    "SetsFilesAside",
    "Sheet",
    "Stock",
    "TakesFiles",
    "TakesScans",
    "Upkeep",
    "Withdraws",
    "folder_access",
    "follower",
    "format_patch_list",
    "format_quad",
    "format_ti2",
    "misread",
    "printable_tiff",
    "publish",
    "render",
    "stage",
    "staging_path",
    "tiff_bytes",
    "write_atomically",
]


# Among the choices of a request: the person may type whatever they like.
ANY_TEXT = "…"


def _spelt(value: object, annotation: object) -> object:
    return as_known(value, _words_allowed(annotation)) if isinstance(value, str) else value


def _words_allowed(annotation: object) -> list[str]:
    if get_origin(annotation) is Literal:
        return [word for word in get_args(annotation) if isinstance(word, str)]
    return [word for part in get_args(annotation) for word in _words_allowed(part)]


class Options(BaseModel):
    """Base of every table in the configuration. A driver's `Options` subclass lists its keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _as_people_type(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        keys = {as_known(key, ["greys"]) if "greys" in cls.model_fields else key: key for key in table}
        if len(keys) < len(table):
            return table
        fields = cls.model_fields
        return {
            key: _spelt(table[own], fields[key].annotation) if key in fields else table[own]
            for key, own in keys.items()
        }

    @field_validator("*")
    @classmethod
    def _without_escapes(cls, value: Any) -> Any:
        if isinstance(value, Path) and any(ord(character) < ord(" ") for character in str(value)):
            raise ValueError(
                "between double quotes a backslash makes a tab or a line break, as in \\t and \\n. "
                "Write the path between single quotes, such as 'D:\\temp\\new'"
            )
        return value

    def print_settings(self) -> Mapping[str, object]:
        """The options that change how ink lands. A curve holds only for the ones it was made with."""
        return {}

    def remedies(self) -> Mapping[str, str]:
        """By kind of fault, such as "colour_managed": what to do where the usual advice cannot be followed."""
        return {}

    def own_layout(self) -> LayoutName | None:
        """Of an instrument: the layout that it needs unless another is configured."""
        return None

    def reads_tone(self) -> bool:
        """Of an instrument: whether it gives a* and b*."""
        return True

    def named_paths(self) -> list[Path]:
        """The files and folders that the options name, for backups and for the service's permissions."""
        return [value for _, value in self if isinstance(value, Path)]


@dataclass(frozen=True)
class Context:
    """A device's name, the folder its relative paths start at, where it may keep state, and its model."""

    name: str
    config_dir: Path
    state_dir: Path
    model: str | None = None

    def path(self, configured: Path) -> Path:
        return self.config_dir / configured.expanduser()

    @property
    def dialogues(self) -> Path:
        """What a driver leaves in this folder goes into bug reports."""
        return self.state_dir / "dialogues"


class Operator(Protocol):
    def note(self, news: str) -> None:
        """Say something that needs no action."""

    def tell(self, request: str) -> None:
        """Show a person what the run is waiting for. Returns at once."""

    def ask(
        self, request: str, choices: tuple[str, ...] = ("",), until: Callable[[], bool] | None = None
    ) -> str | None:
        """Wait for one of `choices`, in which "" is a plain go-ahead. With none, only `until` ends the wait.
        With ANY_TEXT among them, the answer may be whatever is typed.

        `until` says that the request has settled itself, and the answer is then None. Without it,
        and with nobody there who could answer, this raises DeviceError.
        """


@runtime_checkable
class Beeps(Protocol):
    """An operator who can be given an instrument's signal."""

    def beep(self) -> None: ...


@runtime_checkable
class FollowsReading(Protocol):
    """An operator who is shown the sheet as it is read. Patches are counted in the sheet's order."""

    def show_next(self, patches: Sequence[int]) -> None:
        """The instrument is ready for these."""

    def show_read(self, lab: FloatArray, *, is_news: bool = True) -> None:
        """All that has been read, with NaN for the rest. It `is_news` if a reading has just gone well."""

    def show_misread(self, why: str) -> None: ...


class _NotFollowing:
    def show_next(self, patches: Sequence[int]) -> None: ...

    def show_read(self, lab: FloatArray, *, is_news: bool = True) -> None: ...

    def show_misread(self, why: str) -> None: ...


def follower(operator: Operator) -> FollowsReading:
    """For any operator. One who does not follow is shown nothing."""
    return operator if isinstance(operator, FollowsReading) else _NotFollowing()


def misread(operator: Operator, why: str) -> None:
    """Say that a reading has gone wrong, and must be made again."""
    operator.note(why)
    follower(operator).show_misread(why)


class Printer(Protocol):
    def print_sheet(self, sheet: Sheet, operator: Operator) -> None:
        """Return once the sheet is printed.

        After a crash this is called again for the same `sheet.id`, and must not print it a second time.
        """


@dataclass(frozen=True, eq=False)
class ReadRequest:
    """`refused` holds the `source` of each earlier reading of this sheet. `patience` is in seconds.

    With `again`, nothing was wrong with those: a drying test wants one more.
    """

    sheet: Sheet
    refused: tuple[str, ...] = ()
    patience: float | None = None
    again: bool = False


class Instrument(Protocol):
    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings | None:
        """Wait for the readings. None only if `request.patience` ran out."""


@runtime_checkable
class KeepsTime(Protocol):
    """A simulated device, whose runs follow its clock instead of the wall's."""

    @property
    def clock(self) -> Clock: ...


@runtime_checkable
class KnowsChannels(Protocol):
    def channels(self) -> tuple[str, ...]:
        """Asked when the configuration gives neither a model nor channels."""


@runtime_checkable
class PrintsPictures(Protocol):
    def print_picture(self, picture: Picture, operator: Operator) -> None: ...


@runtime_checkable
class PrintsPlates(Protocol):
    def print_plates(self, plates: Plates, operator: Operator) -> None: ...


@runtime_checkable
class InstallsCurves(Protocol):
    def install(self, name: str, quad: Quad, operator: Operator) -> None:
        """Offer a released curve to the user's own printing, keeping any that it replaces. May be repeated."""


Upkeep = Literal["nozzle-check", "clean"]


@runtime_checkable
class Maintains(Protocol):
    def status(self) -> list[str]:
        """Lines for a person: identity, state and ink, as far as they can be had."""

    def maintain(self, task: Upkeep, operator: Operator) -> None: ...


@runtime_checkable
class ReportsInk(Protocol):
    def ink_levels(self) -> Mapping[str, int | None]:
        """Percent left in each cartridge, None where unknown. Empty if the printer cannot be asked just now."""


@runtime_checkable
class FeedsItself(Protocol):
    @property
    def feeds_itself(self) -> bool:
        """Whether it prints on whatever paper it holds, with no person in between."""


@runtime_checkable
class HandsOver(Protocol):
    """A printer that only hands a sheet over, for a person or a script to print."""

    def request_print(self, sheet: str) -> str:
        """What to ask of a person. If they say that it is done, the sheet dries from then."""


@runtime_checkable
class Withdraws(Protocol):
    def withdraw(self, sheet: Sheet, operator: Operator) -> None:
        """Take back a sheet that may be waiting to print. May be repeated."""


@runtime_checkable
class TakesFiles(Protocol):
    """An instrument that only waits for files, so that any number of runs may use it at once."""

    def has_file(self, sheet: str) -> bool: ...

    def request_file(self, sheet: str) -> str:
        """What to ask of a person."""


@runtime_checkable
class TakesScans(Protocol):
    @property
    def scans_folder(self) -> Path:
        """Where an uploaded scan goes."""


@runtime_checkable
class SetsFilesAside(Protocol):
    def set_aside(self, sheet: str) -> bool:
        """Move the sheet's files to where they are kept but not read. Returns whether there were any."""


@runtime_checkable
class HoldsSheets(Protocol):
    def receive(self, sheet: Sheet, operator: Operator) -> None:
        """Called before the drying wait, so that nobody need come back afterwards. May be repeated."""


@dataclass(frozen=True)
class Finding:
    """A `fix` makes it a failure, unless it is only `advice`."""

    text: str
    fix: str = ""
    advice: bool = False


def folder_access(role: str, folder: Path) -> Finding:
    if can_write_in(folder):
        return Finding(f"{role} {folder} can be written")
    return Finding(f"{role} {folder} cannot be written", f'Give yourself the folder: sudo chown "$USER" "{folder}"')


@runtime_checkable
class Examines(Protocol):
    def examine(self, stock: Stock) -> Iterable[Finding]:
        """Check everything that can be checked without printing. An InkdError ends the list as a failure."""


@runtime_checkable
class DescribesItself(Protocol):
    def bug_report_files(self) -> Mapping[str, bytes]:
        """Versions and settings by file name, had without disturbing a run."""


@dataclass(frozen=True)
class Found:
    """A device for the set-up to offer. `keys` maps each configuration key to its value and a comment.

    A `guess` is a port with something unknown on it, and is never the default. A `fallback` needs no device, and is
    offered after those that were found. A `favourite` is offered before them. One with a `problem` is only named.

    `blacks` maps the name of each black ink that the printer can be told to use to the `printer_options` for it.
    """

    description: str
    keys: Mapping[str, tuple[object, str]]
    guess: bool = False
    fallback: bool = False
    favourite: bool = False
    problem: str = ""
    blacks: Mapping[str, Mapping[str, object]] = field(default_factory=dict)


@runtime_checkable
class Discovers(Protocol):
    """Of a driver's class, not of an instance."""

    def discover(self) -> Iterable[Found]: ...


Role = Literal["printers", "instruments"]


class Driver(Protocol):
    """The class that an entry point in the group `inkd.printers` or `inkd.instruments` names."""

    Options: type[Options]

    def __call__(self, options: Any, context: Context) -> Any: ...


@cache
def driver_names(role: Role) -> list[str]:
    return sorted(entry_points(group=f"inkd.{role}").names)


@cache
def load_driver(role: Role, name: str) -> Driver:
    return cast(Driver, entry_points(group=f"inkd.{role}")[name].load())
