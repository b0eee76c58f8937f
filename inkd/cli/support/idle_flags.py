"""Flags that are allowed together, but of which one then does nothing."""

from argparse import Namespace

from inkd.cli.support.file_commands import say
from inkd.cli.support.flags import default_config

WEDGE_FLAGS = "--reverse --reference --scale --condition --columns --repeats --patches"
# The defaults that are not empty.
_USUAL = {
    "printed_at": 100.0,
    "kappa": 0.3,
    "variation": "D",
    "search": "auto",
    "objective": "balanced",
    "smoothing": "noise",
}


def say_idle_config(arguments: Namespace) -> None:
    if not arguments.profile and arguments.config != default_config():
        say_idle(arguments, "--config", "no --profile is named")


def say_idle(arguments: Namespace, flags: str, reason: str) -> None:
    """Of those of the `flags` that were given."""
    for flag in flags.split():
        name = flag.removeprefix("--").replace("-", "_")
        value = getattr(arguments, name, _USUAL.get(name))
        if value != _USUAL[name] if name in _USUAL else value:
            say([f"{flag} has no effect, since {reason}."])
