"""The devices that the set-up page may choose from.

The page only names one. Its keys come from its driver, so nothing that the page sends can name a program or a folder.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from inkd.config import Config
from inkd.config.choices import blacks_for, find_devices
from inkd.devices import Found, Role
from inkd.files import write_atomically
from inkd.runs.locks import is_free
from inkd.service.benches.tasks._results import Keys

Offers = dict[Role, list[tuple[str, Found]]]
_OFFERS, _FILE = TypeAdapter(Offers), "offers.json"


def look_for_devices(config: Config, tables: dict[str, Any], folder: Path) -> tuple[Offers, bool]:
    """Also whether instruments were looked for: asking one in mid-reading would spoil the reading."""
    are_free = all(is_free(config.state_dir, "instrument", name) for name in tables.get("instruments", ()))
    offers: Offers = {
        "printers": find_devices("printers"),
        "instruments": find_devices("instruments") if are_free else [],
    }
    write_atomically(folder / _FILE, _OFFERS.dump_json(offers))
    return offers, are_free


def devices_found(config: Config, tables: dict[str, Any], folder: Path) -> Offers:
    """As when they were last looked for."""
    with suppress(FileNotFoundError):
        return _OFFERS.validate_json((folder / _FILE).read_bytes())
    return look_for_devices(config, tables, folder)[0]


def offer_id(driver: str, found: Found) -> str:
    return f"{driver}: {found.description}"


def is_configured_as(driver: str, found: Found, table: dict[str, Any]) -> bool:
    """By its first key, which is its queue, its port or its folder. Two names for one device would not take turns."""
    if found.problem:
        return False
    key, (value, _) = next(iter(found.keys.items()), ("", ("", "")))
    return table.get("driver") == driver and table.get(key, value) == value


def described(driver: str, found: Found, tables: dict[str, Any]) -> Keys:
    """`tables` are the configured devices of its role."""
    keys = {key: value for key, (value, _) in found.keys.items()}
    return {
        "offer": offer_id(driver, found),
        "driver": driver,
        "description": found.description,
        "problem": found.problem,
        "is_rare": found.guess,
        "model": keys.get("model"),
        "channels": keys.get("channels"),
        "layout": keys.get("layout"),
        "blacks": {paper: blacks_for(found, paper) for paper in ("matte", "glossy")},
        "existing": next((name for name, table in tables.items() if is_configured_as(driver, found, table)), None),
    }
