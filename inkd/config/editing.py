"""Changing a configuration file that a person also edits."""

import hashlib
import json
import os
import re
import shutil
import tomllib
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from inkd.errors import InputError
from inkd.files import publish, stage, staging_path
from inkd.formats.text import decode, read_bytes

# Each key's place, such as ("profiles", "rag", "tone"), and its new value. None takes the key out.
Changes = Mapping[tuple[str, ...], object]
_COMMENT_COLUMN = 32


def read_for_editing(path: Path) -> tuple[str, str]:
    """The text and its revision. Both are empty if there is no file."""
    if not path.exists():
        return "", ""
    content = read_bytes(path, 1)
    return decode(content, str(path)), hashlib.sha256(content).hexdigest()


def unchanged_text(path: Path, revision: str) -> str:
    text, present = read_for_editing(path)
    if present != revision:
        raise InputError(f"{path}: has been changed since this page read it, and is left alone. Load the page again.")
    return text


def save_if_unchanged(path: Path, text: str, revision: str) -> None:
    """A link stays a link, and the file keeps its line ends, its group and its permissions, which may hide a token."""
    real = path.resolve()
    try:
        if real.exists():
            if not os.access(real, os.W_OK):
                raise InputError(f"{path}: is read-only. Allow writing to it, or edit it by hand.")
            text = text.replace("\n", "\r\n") if b"\r\n" in read_bytes(real, 1) else text
            stage(real, b"")
            shutil.copymode(real, staging_path(real))
            if hasattr(os, "chown"):
                with suppress(PermissionError):
                    os.chown(staging_path(real), -1, real.stat().st_gid)
        stage(real, text.encode())
        unchanged_text(path, revision)
        publish(real)
    finally:
        staging_path(real).unlink(missing_ok=True)


def format_table(section: str, name: str, keys: Mapping[str, tuple[object, str]]) -> str:
    """`keys` gives each value with its comment."""
    lines = [f"\n[{section}.{_key(name)}]"]
    for key, (value, comment) in keys.items():
        line = f"{key} = {format_value(value)}"
        lines.append(f"{line:{_COMMENT_COLUMN}} # {comment}" if comment else line)
    return "\n".join(lines) + "\n"


def format_value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {format_value(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def edited(text: str, changes: Changes, path: Path) -> str:
    """Lines of comment all stay. A comment beside a key stays as long as the key does."""
    wanted = tomllib.loads(text)
    for place, value in changes.items():
        _put(wanted, place, json.loads(json.dumps(value)), is_styled=False)
    with suppress(TOMLKitError, tomllib.TOMLDecodeError, ValueError):
        document = tomlkit.parse(text)
        for place, value in changes.items():
            _put(document, place, value, is_styled=True)
        result = _with_comments_in_place(text, document.as_string())
        if _without_empty_tables(tomllib.loads(result)) == _without_empty_tables(wanted):
            return result
    keys = ", ".join(".".join(place) for place in changes)
    raise InputError(f"{path}: is laid out in a way that cannot be changed safely. Change {keys} by hand.")


def _put(table: MutableMapping[str, Any], place: tuple[str, ...], value: object, *, is_styled: bool) -> None:
    key, *deeper = place
    present = table.get(key)
    if isinstance(present, MutableMapping) and deeper:
        _put(present, tuple(deeper), value, is_styled=is_styled)
    elif value is None:
        if not deeper:
            table.pop(key, None)
    elif isinstance(present, MutableMapping) and isinstance(value, Mapping) and _has_a_heading(present):
        for inner in dict.fromkeys([*value, *present]):
            _put(present, (inner,), value.get(inner), is_styled=is_styled)
    else:
        for inner in reversed(deeper):
            value = {inner: value}
        if is_styled and _has_a_heading(present):
            del table[key]
        table[key] = tomlkit.value(format_value(value)) if is_styled else value


def _has_a_heading(value: object) -> bool:
    return isinstance(value, tomlkit.items.Table | tomlkit.container.OutOfOrderTableProxy)


def _without_empty_tables(table: dict[str, Any]) -> dict[str, Any]:
    pruned = {key: _without_empty_tables(item) if isinstance(item, dict) else item for key, item in table.items()}
    return {key: item for key, item in pruned.items() if item != {}}


def _with_comments_in_place(old: str, new: str) -> str:
    """tomlkit counts the comments above a heading to the table before: it drops them with that, and adds below."""
    before, after = old.split("\n"), new.split("\n")
    lines: list[str] = []
    for kind, start, end, new_start, new_end in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        place = len(lines)
        while kind == "insert" and place and lines[place - 1].lstrip()[:1] in ("", "#"):
            place -= 1
        lines[place:place] = after[new_start:new_end]
        lines += [line for line in before[start:end] if line.lstrip().startswith("#") and line not in after]
    return "\n".join(lines)
