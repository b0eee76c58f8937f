"""Reading the file, and following its references to make profiles."""

import tomllib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from inkd._actions import SET_UP
from inkd.config._neighbours import Neighbours, PrinterSchedules
from inkd.config.policy import Policy
from inkd.config.profile import Device, Profile, Tolerance
from inkd.config.resolving import make_profile, with_check_instrument
from inkd.config.schema import DeviceTable, FileTable, InstrumentTable, PrinterTable, ProfileTable
from inkd.config.service import check_token
from inkd.config.syntax import explained_syntax, refuse_dotted_names
from inkd.config.validation import BadKeyError, naming_file, validate
from inkd.devices import Context, KnowsChannels, Role, driver_names, load_driver
from inkd.errors import InputError, suggest
from inkd.formats.text import decode, read_bytes
from inkd.inks import MODELS
from inkd.sheets.layout import LayoutName
from inkd.spelling import as_known


def load_config(path: Path) -> "Config":
    if not path.exists():
        problem = f"{path}: no such configuration file. Set inkd up, or name another with --config."
        raise InputError(problem, actions=SET_UP)
    return parse_config(decode(read_bytes(path, 1), str(path)), path)


def parse_config(text: str, path: Path) -> "Config":
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {explained_syntax(text, error)}") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply. Check that it is inkd's configuration.") from None
    with naming_file(path):
        return Config(path, document, text)


class Config:
    """Checked whole when loaded, except for what only a printer can say: that waits until its profile is used."""

    def __init__(self, path: Path, document: dict[str, Any], text: str = "") -> None:
        file = validate(FileTable, document, "")
        for section in ("printers", "instruments", "profiles"):
            refuse_dotted_names(section, getattr(file, section))
        self.text, self.service = text, file.service
        self.path, self._folder = path, path.absolute().parent
        self.state_dir = (self._folder / file.state_dir.expanduser()).resolve()
        self._printers = {n: validate(PrinterTable, t, f"printers.{n}") for n, t in file.printers.items()}
        self._instruments = {n: validate(InstrumentTable, t, f"instruments.{n}") for n, t in file.instruments.items()}
        self._tables = {n: validate(ProfileTable, t, f"profiles.{n}") for n, t in file.profiles.items()}
        for name, printer in self._printers.items():
            self._device("printers", name, printer)
        for name, instrument in self._instruments.items():
            self._device("instruments", name, instrument)
        self._policies: dict[str, Policy] = {}
        self._inks_used: dict[str, tuple[str, ...]] = {}
        for name in self._tables:
            printer_device, _ = self._devices_of(name)
            if channels := _channels(self._printers[printer_device.context.name], printer_device):
                self._inks_used[name] = tuple(self._profile(name, channels).inks_used)

    @property
    def profile_names(self) -> list[str]:
        return list(self._tables)

    @property
    def printer_names(self) -> list[str]:
        return list(self._printers)

    def named_files(self) -> list[Path]:
        """The token, base curves, target wedges, and whatever a driver's keys name that is a file."""
        tables = self._tables.values()
        named = [self.service.token_file, *(file for table in tables for file in (table.base_curve, table.target))]
        paths = [self._folder / path.expanduser() for path in named if isinstance(path, Path)]
        return list(dict.fromkeys([*paths, *(path for path in self._drivers_paths() if path.is_file())]))

    def named_folders(self) -> list[Path]:
        """Whatever else a driver's keys name, whether it exists yet or not."""
        return [path for path in self._drivers_paths() if path.is_dir() or not path.exists()]

    def _drivers_paths(self) -> list[Path]:
        devices = [device for name in self._tables for device in self._devices_of(name)]
        devices += filter(None, map(self._check_instrument_of, self._tables))
        paths = [device.context.path(path) for device in devices for path in device.options.named_paths()]
        return list(dict.fromkeys(paths))

    def token(self) -> str | None:
        """The service's token. Read only when needed, since others may not be allowed to."""
        if self.service.token_file is None:
            return self.service.token
        path = self._folder / self.service.token_file.expanduser()
        if self.service.token:
            raise InputError(f"{self.path}: service: has both token and token_file. Keep one.")
        try:
            return check_token(decode(read_bytes(path, 1), str(path)).strip())
        except ValueError as error:
            raise InputError(f"{path}: {error}.") from None

    def policy(self, name: str) -> Policy:
        # Kept, since the service's status asks for every profile's many times over.
        if name not in self._policies:
            self._policies[name] = self._policy(name)
        return self._policies[name]

    def _policy(self, name: str) -> Policy:
        table = self._table(name)
        printer = self._printers[table.printer]
        return Policy(
            name,
            *self._devices_of(name),
            tolerance=Tolerance(table.lightness_tolerance, table.tolerance.tone),
            paper_name=table.paper_name or name,
            drift_check=table.drift_check,
            on_drift=table.on_drift,
            on_clog=table.on_clog,
            release=table.release,
            check_instrument=self._check_instrument_of(name),
            of_printer=PrinterSchedules(printer.drift_check, printer.keep_alive),
        )

    def _table(self, name: str) -> ProfileTable:
        if name not in self._tables:
            raise InputError(f"{self.path}: there is no profile '{name}'. {suggest(name, self._tables)}")
        return self._tables[name]

    def profile(self, name: str, known_channels: tuple[str, ...] = ()) -> Profile:
        """`known_channels` saves asking a printer whose channels the file does not give."""
        self._table(name)
        with naming_file(self.path):
            printer, _ = self._devices_of(name)
            channels = _channels(self._printers[printer.context.name], printer)
            profile = self._profile(name, channels or known_channels or printer.open().channels())
        return replace(profile, neighbours=self._neighbours_of(profile))

    def _neighbours_of(self, profile: Profile) -> Neighbours:
        on_it = {name: table for name, table in self._tables.items() if table.printer == profile.printer.name}
        for name in on_it.keys() - self._inks_used.keys():
            # Its printer had to be asked for its channels. A fault in it is told when it is used itself.
            with suppress(BadKeyError, InputError):
                self._inks_used[name] = tuple(self._profile(name, profile.channels).inks_used)
        used = {channel for name in on_it.keys() - {profile.name} for channel in self._inks_used.get(name, ())}
        papers = {name: table.paper_name or name for name, table in on_it.items()}
        return Neighbours(papers, tuple(channel for channel in profile.channels if channel in used))

    def printer(self, name: str) -> Device:
        if name not in self._printers:
            raise InputError(f"{self.path}: there is no printer '{name}'. {suggest(name, self._printers)}")
        return self._device("printers", name, self._printers[name])

    def _device(self, role: Role, name: str, table: DeviceTable, profile: str | None = None) -> Device:
        key, keys = f"{role}.{name}", dict(table.model_extra or {})
        table = table.model_copy(update={"driver": as_known(table.driver, names := driver_names(role))})
        if table.driver not in names:
            problem = f"no driver '{table.driver}' is installed. {suggest(table.driver, names)}"
            raise BadKeyError(f"{key}.driver", problem)
        if profile is not None:
            key = f"profiles.{profile}.printer_options"
            for option, value in self._tables[profile].printer_options.items():
                both_tables = isinstance(value, dict) and isinstance(keys.get(option), dict)
                keys[option] = keys[option] | value if both_tables else value
        schema = load_driver(role, table.driver).Options
        options = validate(schema, keys, key, siblings=() if profile else tuple(type(table).model_fields))
        model = table.model if isinstance(table, PrinterTable) else None
        return Device(role, table.driver, options, Context(name, self._folder, self.state_dir, model))

    def _devices_of(self, name: str) -> tuple[Device, Device]:
        table = self._tables[name]
        for role, wanted, known in (
            ("printer", table.printer, self._printers),
            ("instrument", table.instrument, self._instruments),
            ("check_instrument", table.check_instrument, self._instruments),
        ):
            if wanted is not None and wanted not in known:
                problem = f"there is no {role.removeprefix('check_')} '{wanted}'. {suggest(wanted, known)}"
                raise BadKeyError(f"profiles.{name}.{role}", problem)
        return (
            self._device("printers", table.printer, self._printers[table.printer], name),
            self._device("instruments", table.instrument, self._instruments[table.instrument]),
        )

    def _profile(self, name: str, channels: tuple[str, ...]) -> Profile:
        table, devices = self._tables[name], self._devices_of(name)
        profile = make_profile(name, table, *devices, channels, self._layout_of(devices[1]))
        if second := self._check_instrument_of(name):
            return with_check_instrument(profile, table, second, self._layout_of(second))
        return profile

    def _check_instrument_of(self, name: str) -> Device | None:
        second = self._tables[name].check_instrument
        return None if second is None else self._device("instruments", second, self._instruments[second])

    def _layout_of(self, instrument: Device) -> LayoutName:
        table = self._instruments[instrument.name]
        return table.layout if "layout" in table.model_fields_set else instrument.options.own_layout() or table.layout


def _channels(table: PrinterTable, printer: Device) -> tuple[str, ...]:
    """Empty if the printer itself has to be asked."""
    key = f"printers.{printer.context.name}"
    if len(set(table.channels)) < len(table.channels):
        raise BadKeyError(f"{key}.channels", "names a channel twice. List each once")
    if table.channels or table.model in MODELS:
        return table.channels or MODELS[str(table.model)]
    if isinstance(load_driver("printers", printer.driver), KnowsChannels):
        return ()
    if table.model:
        problem = (
            f"inkd does not know the {table.model}'s. Copy them from the first line of any .quad for that printer, "
            'in the form channels = ["K", "C", "M", "Y"]'
        )
        raise BadKeyError(f"{key}.channels", problem)
    raise BadKeyError(f"{key}.model", 'is required, such as "R2880", unless `channels` lists the channels')


def _load_or_begin(path: Path) -> Config:
    """With no file there yet, one that has nothing in it."""
    return load_config(path) if path.exists() else parse_config("", path)
