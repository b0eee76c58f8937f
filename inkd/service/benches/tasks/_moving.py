"""Moving house from the set-up page: a backup to download, and restoring one."""

import tomllib
from collections.abc import Iterator
from typing import Any

from inkd.config.editing import edited, read_for_editing
from inkd.config.loading import parse_config
from inkd.errors import InputError
from inkd.runs._restore import unpack
from inkd.runs._scratch import scratch_beside
from inkd.runs.backup import write_backup
from inkd.service.benches.orders import _BACKUP_ARCHIVE, Change
from inkd.service.benches.tasks._context import Context, Request, Upload

# Whoever has the page must learn no secret from it, and must not get the service to run a program of their choice.
_SECRETS = ("token", "token_file", "notify", "listen", "hosts")
_PROGRAMS = ("install_command", "argyll_dir", "scan_command")


class Restoring(Request):
    backup: Upload


def back_up(wishes: Request, context: Context) -> dict[str, list[str]]:
    config = context.config
    left_out = [key for key in _SECRETS if key in tomllib.loads(config.text).get("service", ())]
    text = edited(config.text, {("service", key): None for key in left_out}, config.path)
    (archive := context.folder / _BACKUP_ARCHIVE).unlink(missing_ok=True)
    write_backup(parse_config(text, config.path), archive)
    return {"left_out": left_out}


def restore(wishes: Restoring, context: Context) -> Change:
    path, archive = context.config_path, context.path_of(wishes.backup)
    text, revision = read_for_editing(path)
    if any(tomllib.loads(text).get(table) for table in ("printers", "instruments", "profiles", "service")):
        raise InputError(f"{path}: exists already, and nothing was restored. Start inkd in an empty folder.")
    with scratch_beside(archive) as scratch:
        backup = unpack(archive, path, scratch, context.config.state_dir)
        tables = tomllib.loads(backup.text)
        if program := next((key for key in _keys_in(tables) if key in _PROGRAMS), None):
            raise InputError(f"{archive}: names a program in {program}, so it can be restored only in the terminal.")
        backup.put_in_place()
    notes = list(backup.notes)
    if tables.get("service", {}).keys() & {"listen", "token", "token_file"}:
        notes.append("The backup's token is asked for from now on, and its address counts from the next start.")
    return Change(text=backup.text, revision=revision, result={"profiles": backup.profiles, "notes": notes})


def _keys_in(table: dict[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        yield key
        if isinstance(value, dict):
            yield from _keys_in(value)
