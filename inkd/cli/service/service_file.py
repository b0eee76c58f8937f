import getpass
import os
import shlex
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from inkd.config import load_config
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.service.startup_files import LAUNCHD_AGENT, SYSTEMD_UNIT, Installation, launchd_agent, systemd_unit

_SYSTEMS = {"linux": "systemd", "darwin": "launchd"}


def run(arguments: Namespace) -> int:
    if not (system := arguments.system or _SYSTEMS.get(sys.platform)):
        raise InputError("There is no service file for this system. Have it run `inkd serve` when you log in.")
    config = load_config(arguments.config)
    name = SYSTEMD_UNIT if system == "systemd" else LAUNCHD_AGENT
    out = arguments.out or Path(name)
    if (out := out / name if out.is_dir() else out).exists():
        raise InputError(f"{out}: exists already, and is left alone. Move it away, or name another with -o.")
    installation = Installation(Path(sys.executable), getpass.getuser(), Path.home(), os.environ.get("PATH", ""))
    file = shlex.quote(str(out))
    if system == "systemd":
        write_atomically(out, systemd_unit(config, installation))
        # systemd opens to the service only the folders that exist.
        for folder in (config.state_dir, *config.named_folders()):
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
        steps = [f"sudo cp {file} /etc/systemd/system/{name}", "sudo systemctl enable --now inkd"]
    else:
        write_atomically(out, launchd_agent(config, installation))
        agent = f"~/Library/LaunchAgents/{name}"
        steps = [f"mkdir -p ~/Library/LaunchAgents && cp {file} {agent}", f"launchctl bootstrap gui/$(id -u) {agent}"]
    print(f"Wrote {out}, which runs the service as {installation.user}. Next:", *steps, sep="\n  ")
    return 0
