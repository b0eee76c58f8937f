from argparse import Namespace
from datetime import datetime
from pathlib import Path

from inkd.config import load_config
from inkd.runs.backup import write_backup


def run(arguments: Namespace) -> int:
    config, path = load_config(arguments.config), arguments.file or Path()
    if path.is_dir():
        path /= f"inkd-backup-{datetime.now():%Y%m%d-%H%M%S}.tar.gz"
    count = write_backup(config, path)
    print(f"Wrote {path}: {count} files, {path.stat().st_size / 1e6:.1f} MB.")
    print(f"To restore, stop inkd, unpack it, and put its `state` folder in place of {config.state_dir}.")
    return 0
