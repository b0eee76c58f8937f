"""Reading the file, with errors that name the key and the remedy."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from inkd.config.profile import Device, Profile, Tolerance
from inkd.config.schema import DeviceTable, FileTable, InkTable, InstrumentTable, PrinterTable, ProfileTable
from inkd.devices import Context, Role, driver_names, load_driver
from inkd.errors import InputError, suggest
from inkd.formats.text import decode, read_bytes
from inkd.inks import MODELS, Ink, preset_inks
from inkd.sheets.layout import Layout

_Model = TypeVar("_Model", bound=BaseModel)
_SHORTEST_REREAD_WAIT = 10.0


@dataclass(frozen=True)
class Config:
    path: Path
    state_dir: Path
    profiles: dict[str, Profile]

    def profile(self, name: str) -> Profile:
        if name not in self.profiles:
            raise InputError(f"{self.path}: there is no profile '{name}'. {suggest(name, self.profiles)}")
        return self.profiles[name]


class _KeyError(Exception):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}" + ("" if problem.endswith((".", "?")) else "."))


def load_config(path: Path) -> Config:
    if not path.exists():
        raise InputError(f"{path}: no such configuration file. Write one there, or name another with --config.")
    try:
        return _config(path, tomllib.loads(decode(read_bytes(path, 1), str(path))))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Text needs straight quotes, and Windows paths single ones."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply. Check that it is inkd's configuration.") from None
    except _KeyError as error:
        raise InputError(f"{path}: {error}") from None


def _config(path: Path, document: dict[str, Any]) -> Config:
    file = _validate(FileTable, document, "")
    folder = path.absolute().parent
    state_dir = (folder / file.state_dir.expanduser()).resolve()
    printers = {n: _validate(PrinterTable, t, f"printers.{n}") for n, t in file.printers.items()}
    instruments = {n: _validate(InstrumentTable, t, f"instruments.{n}") for n, t in file.instruments.items()}
    printer_devices = {n: _device("printers", t, Context(n, folder, state_dir)) for n, t in printers.items()}
    readers = {n: _device("instruments", t, Context(n, folder, state_dir)) for n, t in instruments.items()}

    profiles = {}
    for name, content in file.profiles.items():
        key = f"profiles.{name}"
        table = _validate(ProfileTable, content, key)
        for role, wanted, known in (
            ("printer", table.printer, printers),
            ("instrument", table.instrument, instruments),
        ):
            if wanted not in known:
                raise _KeyError(f"{key}.{role}", f"there is no {role} '{wanted}'. {suggest(wanted, known)}")
        channels = _channels(printers[table.printer], f"printers.{table.printer}")
        inks = _inks(table, channels, f"{key}.inks")
        default_wait = max(table.drying, _SHORTEST_REREAD_WAIT)
        profiles[name] = Profile(
            name=name,
            printer=printer_devices[table.printer],
            instrument=readers[table.instrument],
            channels=channels,
            inks=inks,
            finish=table.paper,
            layout=Layout.of(instruments[table.instrument].layout, table.page),
            drying=table.drying,
            reread_wait=default_wait if table.reread_wait is None else table.reread_wait,
            tone=table.tone if isinstance(table.tone, str) else float(table.tone),
            tolerance=Tolerance(table.tolerance.lightness, table.tolerance.tone),
            total_ink=table.total_ink / 100,
            ink_limits=_ink_limits(table, inks, f"{key}.ink_limit"),
            black_point=None if table.black_point == "auto" else float(table.black_point),
            max_sheets=table.max_sheets,
        )
        _require_usable_inks(profiles[name], key)
    return Config(path, state_dir, profiles)


def _validate(model: type[_Model], content: object, key: str, siblings: tuple[str, ...] = ()) -> _Model:
    try:
        return model.model_validate(content)
    except ValidationError as failure:
        # A misspelt key also leaves one missing, and the misspelling is the better thing to report.
        error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
    place = ".".join(str(part) for part in (key, *error["loc"]) if part != "")
    problem = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if error["type"] == "extra_forbidden":
        known = [*_keys_at(model, error["loc"][:-1]), *siblings]
        problem = f"unknown key. {suggest(str(error['loc'][-1]), known)}"
    elif error["type"] == "missing":
        problem = "is required. Add it"
    elif error["type"] in ("model_type", "dict_type"):
        problem = "should be a table of keys and values"
    elif error["type"] != "value_error":
        problem += f", not {error['input']!r}"
    raise _KeyError(place, problem)


def _keys_at(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for part in path:
        if field := model.model_fields.get(str(part)):
            for candidate in (field.annotation, *get_args(field.annotation)):
                if isinstance(candidate, type) and issubclass(candidate, BaseModel):
                    model = candidate
    return list(model.model_fields)


def _device(role: Role, table: DeviceTable, context: Context) -> Device:
    key = f"{role}.{context.name}"
    if table.driver not in (names := driver_names(role)):
        raise _KeyError(f"{key}.driver", f"no driver '{table.driver}' is installed. {suggest(table.driver, names)}")
    schema = load_driver(role, table.driver).Options
    options = _validate(schema, table.model_extra, key, siblings=tuple(type(table).model_fields))
    return Device(role, table.driver, options, context)


def _channels(printer: PrinterTable, key: str) -> tuple[str, ...]:
    if len(set(printer.channels)) < len(printer.channels):
        raise _KeyError(f"{key}.channels", "names a channel twice. List each once")
    if printer.channels:
        return printer.channels
    if printer.model is None and printer.driver != "virtual":
        raise _KeyError(f"{key}.model", 'is required, such as "R2880", unless `channels` lists the channels')
    return MODELS[printer.model or "R2880"]


def _inks(table: ProfileTable, channels: tuple[str, ...], key: str) -> dict[str, Ink]:
    if isinstance(table.inks, str):
        inks = preset_inks(table.inks, channels)
    else:
        described = {
            channel.upper(): _validate(InkTable, {"kind": ink} if isinstance(ink, str) else ink, f"{key}.{channel}")
            for channel, ink in table.inks.items()
        }
        dilutions = [ink.dilution for ink in described.values() if ink.dilution is not None]
        if dilutions and min(dilutions) <= 1 < max(dilutions):
            raise _KeyError(key, "mixes fractions and percentages. Give every dilution in percent, above 1")
        full = 100 if dilutions and max(dilutions) > 1 else 1
        inks = {channel: Ink(ink.kind, (ink.dilution or full) / full) for channel, ink in described.items()}
    if missing := [channel for channel in inks if channel not in channels]:
        raise _KeyError(
            key,
            f"the printer has no channel {', '.join(missing)}; it has {', '.join(channels)}. "
            "Check its model, or describe the inks in a table",
        )
    return inks


def _ink_limits(table: ProfileTable, inks: dict[str, Ink], key: str) -> dict[str, float]:
    if table.ink_limit == "auto":
        return {}
    given = table.ink_limit if isinstance(table.ink_limit, dict) else dict.fromkeys(inks, table.ink_limit)
    for channel in given:
        if channel not in inks:
            raise _KeyError(f"{key}.{channel}", f"no ink is in that channel. {suggest(channel, inks)}")
    return {channel: percent / 100 for channel, percent in given.items()}


def _require_usable_inks(profile: Profile, key: str) -> None:
    if not profile.name.strip() or re.search(r"[\x00-\x1f\x7f]", profile.name):
        raise _KeyError(f"profiles.{profile.name!r}", "a name needs visible characters only. Rename the profile")
    if all(ink.kind == "toner" for ink in profile.inks_used.values()):
        raise _KeyError(f"{key}.inks", f"has no black or grey ink for {profile.finish} paper. Add one")
    if profile.aim_b is not None and not profile.is_toned:
        raise _KeyError(f"{key}.tone", 'aims at a b*, but the inks hold no toner. Add one, or write "none"')
