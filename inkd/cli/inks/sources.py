"""Which papers and inks a command may use."""

from argparse import Namespace

from inkd.cli.support.idle_flags import say_idle, say_idle_config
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
    from inkd.runs.measured_inks import measured_inks

    return measured_inks(load_config(arguments.config), arguments.profile)
