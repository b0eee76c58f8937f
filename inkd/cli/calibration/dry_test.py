from argparse import Namespace

from inkd.cli.support.foreground import run_profile
from inkd.config import load_config
from inkd.procedures.dry_test import check_ages


def run(arguments: Namespace) -> int:
    config, ages = load_config(arguments.config), check_ages(arguments.at) if arguments.at else ()
    return run_profile(config, arguments.profile, "dry-test", as_json=arguments.json, ages=ages)
