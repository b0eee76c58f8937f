"""All that the set-up page can say of a paper, and the configuration's text that follows from it."""

import hashlib
import re
import tomllib
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from inkd._limits import Matching
from inkd.config.choices import COMMENTS, USUAL_GOALS, Keys
from inkd.config.editing import edited, format_table
from inkd.devices import Role
from inkd.errors import InputError
from inkd.service._downloads import curve_stem
from inkd.service.benches.tasks._context import Context, Request, Upload
from inkd.service.benches.tasks.offers import Offers, devices_found, is_configured_as, offer_id
from inkd.sheets.layout import LayoutName

_Word = Annotated[str, Field(max_length=80, pattern=r"^[^\x00-\x1f\x7f]*$")]
_ROLES: dict[str, Role] = {"printer": "printers", "instrument": "instruments", "check_instrument": "instruments"}
_HEADING = (
    '# Written by inkd\'s set-up page. You may edit it too. Relative paths start at this file.\nstate_dir = "state"\n'
)
_VIRTUAL: dict[Role, Keys] = {
    "printers": {"driver": ("virtual", "simulated: nothing is printed"), "model": ("R2880", "")},
    "instruments": {"driver": ("virtual", ""), "strip_seconds": (0.4, "slow enough to watch")},
}
VIRTUAL_ROOM = "virtual"
_CURVES_FOLDER, _LONGEST_STEM = "curves", 30


class Ink(Request):
    kind: _Word
    dilution: float = 100.0


class PaperKeys(Request):
    """None of these can hold a path. One that is left out stays as it is, and null takes it out of the file."""

    inks: _Word | dict[_Word, Ink] | None = None
    paper: _Word | None = None
    paper_name: _Word | None = None
    page: _Word | None = None
    drying: _Word | None = None
    target: Literal["linear", "g", "density", "as-is"] | None = None
    tone: _Word | float | None = None
    match: Matching | None = None
    negative: bool | None = None
    mirror: bool | None = None
    darkroom: Annotated[str, Field(max_length=300)] | None = None
    total_ink: int | float | None = None
    tolerance: dict[Literal["lightness", "tone"], float] | None = None
    drift_check: _Word | None = None
    on_drift: _Word | None = None
    on_clog: _Word | None = None
    release: _Word | None = None


class DeviceChoice(Request):
    """One that is configured, or else an `offer`, with what its driver could not tell.

    A scanner's `reference` stays as it is if none is given, and an empty one takes it out. A `model` or
    `values` changes a configured device too. An offer that `is_another` printer gets an outbox of its own.
    """

    existing: str | None = None
    offer: str | None = None
    model: _Word | None = None
    channels: Annotated[tuple[_Word, ...], Field(max_length=12)] = ()
    layout: LayoutName | None = None
    reference: Literal["", "colorchecker", "colorchecker-2005", "q13"] | None = None
    values: Literal["Lab", "L", "density"] | None = None
    is_another: bool = False


class Paper(Request):
    """`revision` is that of the file which the form was filled in from. `without` names keys to take out.

    A paper that is added as a look `on` another takes that one's keys, except for its aims.
    """

    revision: str
    name: _Word
    action: Literal["add", "change", "remove"]
    printer: DeviceChoice | None = None
    instrument: DeviceChoice | None = None
    check_instrument: DeviceChoice | None = None
    keys: PaperKeys = PaperKeys()
    black: str | None = None
    curve: Upload | None = None
    without: tuple[Literal["base_curve", "check_instrument", "curve.handovers"], ...] = ()
    on: _Word | None = None


@dataclass(frozen=True)
class Draft:
    """`trial` is `text` with any uploaded `curve` where it is now, so that it can be checked before it is kept."""

    text: str
    trial: str
    curve: tuple[str, str] | None = None


def draft_of(paper: Paper, text: str, context: Context) -> Draft:
    tables, path = tomllib.loads(text), context.config_path
    is_known = paper.name in tables.get("profiles", ())
    if paper.action == "add" and is_known:
        raise InputError(f"There is a paper named '{paper.name}' already. Give this one another name.")
    if paper.action != "add" and not is_known:
        raise InputError(f"There is no paper named '{paper.name}'. Load the page again.")
    if paper.action == "remove":
        return Draft(text := edited(text, dict.fromkeys(_going_with(paper.name, tables)), path), text)

    keys: dict[str, Any] = {}
    text = text.rstrip("\n") + "\n" if text.strip() else _HEADING
    for key, role in _ROLES.items():
        if choice := getattr(paper, key):
            keys[key], table = _device(role, choice, tomllib.loads(text), context)
            text += table
            changed = _changes_to(role, choice)
            text = edited(text, {(role, keys[key], name): value for name, value in changed.items()}, path)
    if paper.on is not None:
        keys = _of_the_paper(paper.on, tables) | keys
    keys |= paper.keys.model_dump(exclude_unset=True)
    own = tables.get("profiles", {}).get(paper.name, {})
    reader = tomllib.loads(text).get("instruments", {}).get(keys.get("instrument"), {})
    if reader.get("values", "Lab") != "Lab" and keys.get("tone") is None:
        keys["tone"] = "none"  # Nothing else can be steered without b*.
    if "drift_check" in keys and "drift_check" not in own:
        printer = keys.get("printer") or own.get("printer")
        schedule = keys.pop("drift_check")
        text = edited(text, {("printers", printer, "drift_check"): schedule}, path) if printer else text
    if paper.black:
        printer = keys.get("printer") or tables["profiles"][paper.name]["printer"]
        keys["printer_options"] = _black(paper.black, tomllib.loads(text), printer, context)
    curve = None
    if paper.curve:
        upload = context.path_of(paper.curve)
        keys["base_curve"] = _place_for(upload, paper.curve.name)
        curve = str(upload), str(path.parent / keys["base_curve"])

    if paper.action == "add":
        given = {key: (value, COMMENTS.get(key, "")) for key, value in keys.items() if value is not None}
        usual = {key: value for key, value in USUAL_GOALS.items() if key not in given}
        if keys.get("negative"):
            usual.pop("tolerance", None)  # A negative has a default of its own.
        text += format_table("profiles", paper.name, given | usual)
    else:
        changes: dict[tuple[str, ...], object] = {tuple(key.split(".")): None for key in paper.without}
        changes |= dict(_leaves(("printer_options",), keys.pop("printer_options", {})))
        changes |= {(key,): value for key, value in keys.items()}
        text = edited(text, {("profiles", paper.name, *place): value for place, value in changes.items()}, path)
    if not curve:
        return Draft(text, text)
    return Draft(text, edited(text, {("profiles", paper.name, "base_curve"): curve[0]}, path), curve)


def _changes_to(role: Role, choice: DeviceChoice) -> dict[str, object]:
    changes: dict[str, object] = {}
    if role == "printers" and choice.existing and choice.model:
        changes |= {"model": choice.model, "channels": list(choice.channels) or None}
    if role == "instruments" and choice.reference is not None:
        changes["reference"] = choice.reference or None
    if role == "instruments" and choice.values:
        changes["values"] = choice.values
    return changes


def _of_the_paper(name: str, tables: dict[str, Any]) -> dict[str, Any]:
    """The keys by which another profile is a look on the same paper. One check serves both."""
    if name not in tables.get("profiles", ()):
        raise InputError(f"There is no paper named '{name}'. Load the page again.")
    table = tables["profiles"][name]
    keys = {key: value for key, value in table.items() if key not in ("tone", "tone_a", "target", "drift_check")}
    return keys | {"paper_name": table.get("paper_name", name)}


def _going_with(name: str, tables: dict[str, Any]) -> Iterator[tuple[str, ...]]:
    """The paper, and any virtual device that only it has used. A real one stays, for the next paper."""
    yield "profiles", name
    others = [table for other, table in tables["profiles"].items() if other != name]
    for key, role in _ROLES.items():
        device = tables["profiles"][name].get(key)
        is_shared = any(table.get(each) == device for table in others for each in _ROLES if _ROLES[each] == role)
        if device and tables[role][device]["driver"] == "virtual" and not is_shared:
            yield role, device


def _device(role: Role, choice: DeviceChoice, tables: dict[str, Any], context: Context) -> tuple[str, str]:
    """Its name, and its table if that has to be added."""
    configured = tables.get(role, {})
    if choice.existing is not None:
        if choice.existing not in configured:
            raise InputError(f"There is no {role[:-1]} named '{choice.existing}'. Choose another.")
        return choice.existing, ""
    if choice.offer == VIRTUAL_ROOM:
        if name := next((name for name, table in configured.items() if table.get("driver") == "virtual"), None):
            return name, ""
        return (name := _unused(f"virtual-{role[:-1]}", configured)), format_table(role, name, _VIRTUAL[role])
    offers = _offers(tables, context)[role]
    if not (offer := next((each for each in offers if offer_id(*each) == choice.offer and not each[1].problem), None)):
        raise InputError(f"That {role[:-1]} is no longer found. Check that it is on, and look again.")
    driver, found = offer
    keys: Keys = {"driver": (driver, ""), **found.keys}
    if choice.is_another and "outbox" in keys:
        usual, comment = keys["outbox"]
        keys["outbox"] = _unused(str(usual), [table.get("outbox", usual) for table in configured.values()]), comment
    elif name := next((name for name, table in configured.items() if is_configured_as(driver, found, table)), None):
        return name, ""
    told = {"model": choice.model, "channels": choice.channels} if role == "printers" else {"layout": choice.layout}
    if not told.keys() & keys.keys():
        keys |= {key: (value, COMMENTS.get(key, "")) for key, value in told.items() if value}
    return (name := _unused(_name_for(driver, keys), configured)), format_table(role, name, keys)


def _offers(tables: dict[str, Any], context: Context) -> Offers:
    return devices_found(context.config, tables, context.folder)


def _black(name: str, tables: dict[str, Any], printer: str, context: Context) -> Mapping[str, object]:
    table = tables["printers"].get(printer, {})
    for driver, found in _offers(tables, context)["printers"]:
        if is_configured_as(driver, found, table) and name in found.blacks:
            return found.blacks[name]
    raise InputError(f"Printer '{printer}' offers no black ink named '{name}'. Choose another.")


def _name_for(driver: str, keys: Keys) -> str:
    telling = next((keys[key][0] for key in ("model", "queue", "device") if key in keys), driver)
    return re.sub(r"[^a-z0-9]+", "-", str(telling).lower()).strip("-") or driver


def _unused(name: str, taken: Container[str]) -> str:
    number = 1
    while (numbered := name if number == 1 else f"{name}-{number}") in taken:
        number += 1
    return numbered


def _place_for(upload: Path, name: str) -> str:
    """Named by its content too, so that it can replace no other curve."""
    stem = curve_stem(name.removesuffix(".quad"), _LONGEST_STEM)
    return f"{_CURVES_FOLDER}/{stem}-{hashlib.sha256(upload.read_bytes()).hexdigest()[:8]}.quad"


def _leaves(place: tuple[str, ...], value: object) -> Iterator[tuple[tuple[str, ...], object]]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _leaves((*place, key), inner)
    else:
        yield place, value
