from argparse import Namespace

from inkd.cli.support.foreground import run_profile
from inkd.config import load_config
from inkd.files import write_atomically

_CONFIG = """\
# The virtual print room of `inkd demo`, which leaves this file as it is once it exists.
# Try, from this folder:  inkd check demo --config demo.toml
state_dir = "demo-state"

[printers.virtual-r2880]
driver = "virtual"
model = "R2880"
seed = 3
# drift = { M = -12, C = 8 }     # percent of ink flow; then check and calibrate again

[instruments.virtual-munki]
driver = "virtual"
layout = "colormunki"

[profiles.demo]
printer = "virtual-r2880"
instrument = "virtual-munki"
inks = "gcvt"
paper = "matte"
"""


def run(arguments: Namespace) -> int:
    path = arguments.out / "demo.toml"
    if not path.exists():
        write_atomically(path, _CONFIG)
    return run_profile(load_config(path), "demo", "calibrate", as_json=arguments.json, fresh=True)
