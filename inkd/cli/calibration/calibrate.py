import sys
from argparse import Namespace

from inkd.cli.support.foreground import run_profile
from inkd.config import load_config


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    if arguments.fresh:
        print("--fresh starts anew each time: to continue this run later, leave it out.", file=sys.stderr)
    return run_profile(config, arguments.profile, "calibrate", as_json=arguments.json, fresh=arguments.fresh)
