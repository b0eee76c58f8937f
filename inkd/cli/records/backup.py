import os
from argparse import Namespace
from datetime import datetime
from pathlib import Path

from inkd.config import load_config
from inkd.config.editing import read_for_editing
from inkd.config.loading import parse_config
from inkd.errors import InputError
from inkd.files import publish, stage, staging_path
from inkd.runs._restore import unpack
from inkd.runs._scratch import scratch_beside
from inkd.runs.backup import write_backup
from inkd.service.web.client import Client


def run(arguments: Namespace) -> int:
    if getattr(arguments, "restore", False):
        return _restore(arguments.file, arguments.config)
    config, path = load_config(arguments.config), arguments.file or Path()
    if path.is_dir():
        path /= f"inkd-backup-{datetime.now():%Y%m%d-%H%M%S}.tar.gz"
    count = write_backup(config, path)
    print(f"Wrote {path}: {count} files, {path.stat().st_size / 1e6:.1f} MB.")
    print(f"To restore it, go to an empty folder and run `inkd backup --restore {path.absolute()}`.")
    return 0


def _restore(archive: Path | None, path: Path) -> int:
    if not (archive and archive.is_file()):
        raise InputError(f"{archive or '--restore'}: {'no such file' if archive else 'needs a file'}. Name the backup.")
    if not path.absolute().parent.is_dir():
        raise InputError(f"{path.parent}: no such folder. Make it, or give another.")
    if not path.exists() and Client.find(parse_config("", path)):
        raise InputError("inkd is running in this folder. Restore the backup on its Set-up page, or stop it first.")
    with scratch_beside(path.absolute()) as scratch:
        backup = unpack(archive, path, scratch)
        if os.path.lexists(path) and read_for_editing(path)[0] != backup.text:
            raise InputError(f"{path}: exists already, and nothing was restored. Restore into an empty folder.")
        if not path.exists():
            stage(path, b"")
            staging_path(path).chmod(0o600)  # It may hold the token.
            stage(path, backup.text.encode())
            publish(path)
        backup.put_in_place()
    print(f"Restored {path}, with {len(backup.moves)} files. Its profiles: {', '.join(backup.profiles) or 'none'}.")
    print(*backup.notes, "Next, `inkd doctor` checks the devices, and `inkd check` each paper.", sep="\n")
    return 0
