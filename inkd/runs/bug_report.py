"""All that someone elsewhere needs to understand a fault, in one archive, with nothing secret or personal."""

import json
import os
import platform
import re
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import asdict
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from inkd import __version__
from inkd.config import Config, Device, load_config
from inkd.config.profile import slug
from inkd.config.service import ServiceTable
from inkd.devices import DescribesItself
from inkd.errors import EXPECTED_ERRORS, InputError, explained
from inkd.files import publish, staging_path
from inkd.formats.curves.quad import format_quad
from inkd.formats.text import decode, read_bytes
from inkd.runs._operations import OPERATIONS
from inkd.runs._privacy import LEFT_OUT, without_the_personal
from inkd.runs.journal.entries import Run, SheetRecord
from inkd.runs.journal.store import Journal
from inkd.runs.releases.on_disk import profile_folder
from inkd.sheets.chart import format_ti2

_RUNS = 3
_SECRET_KEY = re.compile(r"token|passw|secret|notify|credential|key$", re.IGNORECASE)
_PASSWORD_IN_A_URL = re.compile(rb"(?<=://)[^/@\s\"]+@")
# A shorter value would also be found in ordinary words and numbers.
_SHORTEST_SECRET = 8

_File = tuple[str, bytes]
MoreFiles = Callable[[Config], Iterator[_File]]


def write_bug_report(config_path: Path, path: Path, profile: str | None, more: MoreFiles) -> dict[str, int]:
    """Returns each file's size. Whatever cannot be had is named in `problems.txt`, since that may be the fault."""
    if path.exists():
        raise InputError(f"{path}: exists already. Give another name, or a folder.")
    if not path.parent.is_dir():
        raise InputError(f"{path.parent}: no such folder. Make it, or give another.")
    files, secrets, problems = {"versions.txt": _versions()}, list[str](), list[str]()
    sources: list[Callable[[], Iterator[_File]]] = [partial(_configuration, config_path, secrets)]
    try:
        config = load_config(config_path)
    except InputError as error:
        problems.append(str(error))
    else:
        names = [config.policy(profile).name] if profile else config.profile_names
        with suppress(InputError):
            secrets += filter(None, [config.token()])
        policies = [config.policy(name) for name in names]
        devices = {(each.role, each.name): each for policy in policies for each in (policy.printer, policy.instrument)}
        sources += [partial(_of_device, device) for device in devices.values()]
        sources += [partial(_of_profile, config, name) for name in names]
        sources += [partial(_dialogues, config), partial(more, config)]
    for source in sources:
        try:
            files.update(source())
        except EXPECTED_ERRORS as error:
            problems.append(str(explained(error)))
        except subprocess.SubprocessError as error:
            problems.append(str(error))
    if problems:
        files["problems.txt"] = "\n".join([*dict.fromkeys(problems), ""]).encode()
    files = without_the_personal({name: _without(secrets, content) for name, content in files.items()}, config_path)
    _write(path, files)
    return {name: len(content) for name, content in files.items()}


def _write(path: Path, files: dict[str, bytes]) -> None:
    staged = staging_path(path)
    try:
        with zipfile.ZipFile(staged, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        publish(path)
    finally:
        staged.unlink(missing_ok=True)


def _without(secrets: list[str], content: bytes) -> bytes:
    for secret in secrets:
        if len(secret) >= _SHORTEST_SECRET:
            content = content.replace(secret.encode(), LEFT_OUT.encode())
    return _PASSWORD_IN_A_URL.sub(b"", content)


def _versions() -> bytes:
    lines = [f"inkd {__version__}", f"Python {sys.version}", platform.platform(), f"{os.cpu_count()} cores"]
    for requirement in metadata.requires("inkd") or []:
        name = re.split(r"[^\w.-]", requirement)[0]
        if "extra" not in requirement:
            with suppress(metadata.PackageNotFoundError):
                lines.append(f"{name} {metadata.version(name)}")
    return "\n".join([*lines, ""]).encode()


def _configuration(path: Path, secrets: list[str]) -> Iterator[_File]:
    """Written anew from its values, since a comment may hold a secret too. Adds to `secrets`."""

    def cleaned(value: Any, is_secret: bool) -> Any:
        if isinstance(value, dict):
            return {key: cleaned(item, is_secret or bool(_SECRET_KEY.search(key))) for key, item in value.items()}
        if isinstance(value, list):
            return [cleaned(item, is_secret) for item in value]
        # A URL is taken for a secret under any key, in case `notify` is misspelt.
        if is_secret or "://" in str(value):
            secrets.append(str(value))
            return LEFT_OUT
        return value

    with suppress(tomllib.TOMLDecodeError, RecursionError):
        document = cleaned(tomllib.loads(decode(read_bytes(path, 1), str(path))), False)
        if isinstance(service := document.get("service"), dict):
            # An unknown key may be `token`, misspelt.
            service |= {key: cleaned(service[key], True) for key in service.keys() - ServiceTable.model_fields}
        yield "configuration.json", json.dumps(document, indent=1, ensure_ascii=False, default=str).encode()


def _of_device(device: Device) -> Iterator[_File]:
    if isinstance(opened := device.open(), DescribesItself):
        for name, content in opened.bug_report_files().items():
            yield f"{device.role}/{slug(device.name)}/{name}", content


def _dialogues(config: Config) -> Iterator[_File]:
    for path in sorted(config.state_dir.glob("dialogues/*")):
        yield f"dialogues/{path.name}", path.read_bytes()


def _of_profile(config: Config, name: str) -> Iterator[_File]:
    for path in profile_folder(config.state_dir, name).glob("*.txt"):
        yield f"profiles/{slug(name)}/{path.name}", path.read_bytes()
    if not (config.state_dir / "journal.sqlite").exists():
        return
    with closing(Journal(config.state_dir / "journal.sqlite")) as journal:
        latest = [journal.latest_run(name, kind) for kind in OPERATIONS]
        runs = {run.id: run for run in [*filter(None, latest), *journal.ended_runs(name, _RUNS)]}
        for run in runs.values():
            yield from _of_run(journal, run, f"profiles/{slug(name)}")


def _of_run(journal: Journal, run: Run, folder: str) -> Iterator[_File]:
    yield f"{folder}/{run.id}.json", json.dumps(asdict(run), indent=1, ensure_ascii=False).encode()
    for record in map(journal.sheet, journal.sheet_ids(run)):
        sheet = record.sheet
        yield f"{folder}/{sheet.id}.json", TypeAdapter(SheetRecord).dump_json(record)
        yield f"{folder}/{sheet.id}.quad", format_quad(sheet.quad).encode()
        yield f"{folder}/{sheet.id}.ti2", format_ti2(sheet).encode()
