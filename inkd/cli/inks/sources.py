"""Which papers and inks a command may use."""

import json
from argparse import Namespace

from inkd.cli.support.idle_flags import say_idle, say_idle_config
from inkd.errors import InputError
from inkd.inks import Ink
from inkd.separation.ink_library import LIBRARY_FILE, InkLibrary, built_in


def library_of(arguments: Namespace) -> InkLibrary:
    say_idle_config(arguments)
    if not arguments.profile:
        library = built_in(arguments.variation)
        for path in arguments.library:
            library = library.joined(LIBRARY_FILE.read(path))
        return library
    say_idle(arguments, "--variation", "a profile's inks were fitted by `inkd inks add`")
    # Slow to import, and needed only for a profile.
    from inkd.config import load_config
    from inkd.runs.releases.curve_library import CurveLibrary

    config = load_config(arguments.config)
    profile = config.profile(arguments.profile)
    if not (path := CurveLibrary(config.state_dir, profile).inks_path).exists():
        raise InputError(f"The inks of profile '{profile.name}' have not been measured. Run `inkd inks add` first.")
    if (library := LIBRARY_FILE.read(path)).setup != setup_of(profile.setup, profile.inks_for_paper):
        raise InputError(
            f"Profile '{profile.name}' has changed since its inks were measured. Run `inkd inks add` again."
        )
    return library


def setup_of(setup: str, inks: dict[str, Ink]) -> str:
    """A profile's setup, with all these inks instead of those in its curve."""
    labels = {channel: [ink.kind, ink.strength] for channel, ink in inks.items()}
    return json.dumps(json.loads(setup) | {"inks": labels}, sort_keys=True)
