import tempfile
from argparse import Namespace
from pathlib import Path

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.service.core import Service
from inkd.service.server import serve

_DEMO_SPEED = 1800
_DEMO = """\
[service]
listen = "127.0.0.1:{port}"

[printers.r2880]
driver = "virtual"
model = "R2880"
speed = {speed}
seed = 3
drift_per_month = 50

[printers.p800]
driver = "virtual"
model = "P800"
speed = {speed}
seed = 2
drift_per_month = 8
faults = [{{ kind = "dead_channel", channels = ["M"], flow = 0.6, from_day = 3, cleanings = 1 }}]

[instruments.table]
driver = "virtual"
layout = "table"

[instruments.munki]
driver = "virtual"
hands = true

[profiles.rag-neutral]
printer = "r2880"
instrument = "table"
drying = "3h"
drift_check = "16h"
on_drift = "recalibrate"

[profiles.baryta-warm]
printer = "p800"
instrument = "munki"
paper = "glossy"
tone = 3
drying = "3h"
drift_check = "0 9 * * *"
on_drift = "recalibrate"
release = "approval"
"""


def run(arguments: Namespace) -> int:
    if not arguments.demo:
        if arguments.port is not None:
            raise InputError("--port is for --demo. Otherwise set `listen` under [service].")
        serve(load_config(arguments.config), SystemClock())
        return 0
    with tempfile.TemporaryDirectory(prefix="inkd-demo-", ignore_cleanup_errors=True) as folder:
        port = 8631 if arguments.port is None else arguments.port
        write_atomically(path := Path(folder) / "inkd.toml", _DEMO.format(port=port, speed=_DEMO_SPEED))
        config = load_config(path)

        def begin(service: Service, url: str) -> None:
            print(f"Open {url}. A day passes in {86400 // _DEMO_SPEED} seconds, and Ctrl-C ends the demo.")
            print(f"In another terminal, try: inkd status --config {path}", flush=True)
            for name in config.profile_names:
                service.commands.start(name, "calibrate")

        serve(config, config.printer("r2880").open().clock, _DEMO_SPEED, begin)
    return 0
