from argparse import Namespace

from inkd.cli.support.foreground import run_profile
from inkd.config import load_config


def run(arguments: Namespace) -> int:
    return run_profile(load_config(arguments.config), arguments.profile, "accept", as_json=arguments.json)
