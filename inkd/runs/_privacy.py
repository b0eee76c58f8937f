"""Taking all that is personal out of a bug report, in such a way that it can still be played back."""

import getpass
import json
import re
import socket
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from inkd._manual import vocabulary
from inkd.config.profile import slug

LEFT_OUT = "(left out)"
_TABLES_OF_NAMES = ("profiles", "printers", "instruments")
# Keys whose values are the user's own words, hosts or files.
_OWN_KEYS = {"paper_name", "darkroom", "queue", "server", "hosts", "listen", "timezone", "state_dir", "outbox", "inbox"}
_OWN_KEYS |= {"curve_dir", "argyll_dir", "base_curve", "reference", "wedge"}
_COMMANDS = ("install_command", "scan_command")
# Each is replaced but for its group.
_PERSONAL = [
    re.compile(pattern)
    for pattern in (
        r"\b((?:ipps?|dnssd|socket|lpd|smb|https?)://)(?!localhost|127\.0\.0\.1)[^\s\"\\]+",
        r"(serial=|urn:uuid:|usbserial-|usbmodem|serial/by-id/)[^\s\"'&;\\]+",
        r"()\b(?:10\.\d+|172\.\d+|192\.168|169\.254)\.\d+\.\d+\b",
        r'((?:user[\w-]*|printer-info|printer-location|host-name)": \[?")[^"]+',
        r"(?<![^\s\"/\\])()(?![0-9A-Z]{4}-\d+\.)[^\s\"/\\]+(?=\.(?i:tiff?|jpe?g|png|heic|pdf|bmp)\b)",
    )
]
_PERSONAL_STAND_IN = "left-out"
_SERIAL_IN_A_BANNER = re.compile(r"(?i)((?:serial ?(?:number|no)\b|S/N)[ .:#]*)([\w-]+)")
# The SpectroScan's answer that holds its serial number, in hex.
_SERIAL_ON_THE_WIRE = re.compile(r"(:31[0-9A-F]{36})([0-9A-F]{4})")
_INSTRUMENT_IN_A_READING = re.compile(r'"instrument": ?"([^"]*[A-Za-z][^"]*\d{4}[^"]*)"')


def without_the_personal(files: Mapping[str, bytes], config_path: Path) -> dict[str, bytes]:
    """A name that is replaced has the same stand-in everywhere, in the files' names too."""
    texts = {name: content.decode(errors="replace") for name, content in files.items()}
    stand_ins = _stand_ins(json.loads(texts.get("configuration.json", "{}")), config_path)
    for instrument in _INSTRUMENT_IN_A_READING.findall("\n".join(texts.values())):
        stand_ins.setdefault(instrument, re.sub(r"\d{4,}", "0", instrument))
    spelt = {spelling: stand_in for name, stand_in in stand_ins.items() for spelling in _spellings(name)}
    longest_first = sorted(spelt, key=len, reverse=True)
    names = re.compile(rf"(?:(?<!\w)|(?<=\\[nrt]))(?:{'|'.join(map(re.escape, longest_first))})(?!\w)")

    def cleaned(text: str) -> str:
        text = names.sub(lambda found: spelt[found[0]], text)
        for pattern in _PERSONAL:
            text = pattern.sub(rf"\g<1>{_PERSONAL_STAND_IN}", text)
        return text

    return {
        cleaned(name): cleaned(_without_serial_numbers(text) if name.endswith(".jsonl") else text).encode()
        for name, text in texts.items()
    }


def _stand_ins(configuration: dict[str, Any], config_path: Path) -> dict[str, str]:
    names = [name for key in _TABLES_OF_NAMES if isinstance(table := configuration.get(key), dict) for name in table]
    host = socket.gethostname()
    own = [*names, *_own_values(configuration), host, host.partition(".")[0]]
    with suppress(KeyError, OSError):
        own.append(getpass.getuser())
    stand_ins = {name: f"name-{number}" for number, name in enumerate(filter(_is_personal, dict.fromkeys(own)), 1)}
    stand_ins |= {slug(name): stand_ins[name] for name in names if name in stand_ins}
    for folder, stand_in in ((config_path.absolute().parent, "/studio"), (Path.home(), "/home")):
        stand_ins |= {str(each): stand_in for each in (folder, folder.resolve()) if each.name}
    return stand_ins


def _own_values(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for inner_key, item in value.items():
            yield from _own_values(item, inner_key)
    elif isinstance(value, list):
        for item in value:
            yield from _own_values(item, key)
    elif isinstance(value, str) and value != LEFT_OUT:
        path = Path(value)
        if key in _COMMANDS:
            # Which program it is matters, and where it is does not.
            yield str(path.parent) if path.parent.name else value
        elif key in _OWN_KEYS:
            yield from (value, path.name) if path.suffix else (value,)


def _is_personal(name: str) -> bool:
    """A word of the manual's, such as "matte", says nothing of anyone. It may also be one of inkd's own values."""
    return len(name) > 2 and any(map(str.isalpha, name)) and name.lower() not in vocabulary()


def _spellings(text: str) -> set[str]:
    """Also as JSON has it, and as JSON within JSON."""
    spellings = {text}
    for _ in range(2):
        spellings |= {json.dumps(each, ensure_ascii=is_ascii)[1:-1] for each in spellings for is_ascii in (True, False)}
    return spellings


def _without_serial_numbers(dialogue: str) -> str:
    """What was heard comes in pieces, and a number may lie across two. So they are joined, and cut as before."""
    events = []
    for line in dialogue.splitlines():
        with suppress(ValueError):
            events.append(json.loads(line))
    pieces = [event for event in events if isinstance(event, dict) and isinstance(event.get("heard"), str)]
    heard = "".join(piece["heard"] for piece in pieces)
    for pattern in (_SERIAL_IN_A_BANNER, _SERIAL_ON_THE_WIRE):
        heard = pattern.sub(lambda found: f"{found[1]}{'0' * len(found[2])}", heard)
    start = 0
    for piece in pieces:
        end = start + len(piece["heard"])
        piece["heard"], start = heard[start:end], end
    return "".join(f"{json.dumps(event)}\n" for event in events)
