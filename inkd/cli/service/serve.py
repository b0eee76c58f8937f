import tempfile
from argparse import Namespace
from pathlib import Path

from inkd.config import load_config
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.service._speed import clock_and_speed
from inkd.service.core import Service
from inkd.service.server import serve
from inkd.shipped import shipped

# Both as in the demo's configuration.
_DEMO_PORT, _DEMO_SPEED = ":8631", 1800


def run(arguments: Namespace) -> int:
    if not arguments.demo:
        if arguments.port is not None:
            raise InputError("--port is for --demo. Otherwise set `listen` under [service].")
        config = load_config(arguments.config)
        serve(config, *clock_and_speed(config))
        return 0
    with tempfile.TemporaryDirectory(prefix="inkd-demo-", ignore_cleanup_errors=True) as folder:
        text = shipped("config/demo/service.toml").read_text(encoding="utf-8")
        if arguments.port is not None:
            text = text.replace(_DEMO_PORT, f":{arguments.port}")
        write_atomically(path := Path(folder) / "inkd.toml", text)
        config = load_config(path)

        def begin(service: Service, url: str) -> None:
            print(f"Open {url}. A day passes in {86400 // _DEMO_SPEED} seconds, and Ctrl-C ends the demo.")
            print(f"In another terminal, try: inkd status --config {path}", flush=True)
            for name in config.profile_names:
                service.commands.start(name, "calibrate")

        serve(config, *clock_and_speed(config), begin)
    return 0
