from argparse import Namespace

from inkd.cli.foreground import run_profile
from inkd.config import load_config


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    return run_profile(config, arguments.profile, "calibrate", as_json=arguments.json, fresh=arguments.fresh)
