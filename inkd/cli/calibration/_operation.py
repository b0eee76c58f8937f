"""The command of any operation in the table."""

import sys
from argparse import Namespace
from functools import partial

from inkd.cli.support.foreground import run_profile
from inkd.config import load_config
from inkd.runs._operations import OPERATIONS


def run(arguments: Namespace, *, kind: str = "") -> int:
    config, operation = load_config(arguments.config), OPERATIONS[kind or arguments.operation]
    given = {each.name: getattr(arguments, each.flag[2:].replace("-", "_")) for each in operation.options}
    kind, options = operation.chosen_by(
        operation.checked({k: value for k, value in given.items() if value is not None})
    )
    if options.get("fresh"):
        print("--fresh starts anew each time: to continue this run later, leave it out.", file=sys.stderr)
    return run_profile(config, arguments.profile, kind, as_json=getattr(arguments, "json", False), **options)


# For programs that import a command's own `run`, as _former_names.toml directs them.
globals().update({f"run_{kind.replace('-', '_')}": partial(run, kind=kind) for kind in OPERATIONS})
