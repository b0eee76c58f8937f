from argparse import Namespace

from inkd.cli.support.foreground import run_profile
from inkd.config import load_config
from inkd.files import write_atomically
from inkd.shipped import shipped


def run(arguments: Namespace) -> int:
    path = arguments.out / "demo.toml"
    if not path.exists():
        write_atomically(path, shipped("config/demo/calibration.toml").read_bytes())
    return run_profile(load_config(path), "demo", "calibrate", as_json=arguments.json, fresh=True)
