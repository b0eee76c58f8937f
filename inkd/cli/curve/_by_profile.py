"""The grain and ink of curves by a calibrated profile's twin, for when no ramps are given."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from inkd.cli.support._twin import ProfileTwin
from inkd.cli.support.file_commands import say
from inkd.config import load_config
from inkd.curves.quad import Quad
from inkd.errors import InputError
from inkd.procedures.verdicts._grain import grain_and_ink


def print_grain_by_profile(arguments: Namespace, quads: Mapping[Path, Quad]) -> None:
    """The rest of the command needs no twin, so the lack of one is only remarked on."""
    try:
        config = load_config(arguments.config)
        profile = config.profile(arguments.profile)
        if not config.state_dir.exists():
            raise InputError(f"Profile '{profile.name}' has not been calibrated.")
        known = ProfileTwin.of(config, profile)
        if not known.knows_grain:
            raise InputError(f"The twin of '{profile.name}' has seen only one curve's mixtures.")
        in_order = {path: known.in_the_printers_order(quad, path) for path, quad in quads.items() if quad.counts.any()}
    except InputError as error:
        say([f"--profile has no effect, since no grain can be predicted. {error}"])
        return
    for path, quad in in_order.items():
        print(f"On {profile.name}, {path.name} has {grain_and_ink(known.twin.lab, quad)}.")
