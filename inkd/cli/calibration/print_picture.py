import secrets
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from inkd.clock import SystemClock
from inkd.config import Profile, load_config
from inkd.devices import Operator, Printer, PrintsPictures, PrintsPlates
from inkd.errors import InputError, suggest
from inkd.formats.pictures import read_photograph
from inkd.runs.console import Console
from inkd.runs.locks import in_turn
from inkd.runs.releases.curve_library import Library
from inkd.runs.releases.recovery import whole_journal
from inkd.separation.folder import read_plates
from inkd.sheets.picture import WHITE, Picture, Plates, bulls_eye, place

# What prints it, and how, in words.
_Job = tuple[Callable[[Operator], None], str]


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    profile, name = config.profile(arguments.profile), f"print-{secrets.token_hex(4)}"
    printer, library = profile.printer.open(), Library(config.state_dir, profile)
    if Path(arguments.image).is_dir():
        send, how = _plates(arguments, name, printer, profile)
    else:
        send, how = _picture(arguments, name, printer, library)
    console = Console(profile.name, SystemClock())
    with in_turn(config.state_dir, "printer", profile.printer.name, console.note):
        with library.open_journal() as journal:
            journal.set_loaded(f"printer {profile.printer.name}", profile.name)
        send(console)
    print(f"Sent {arguments.image} {how}.")
    return 0


def _picture(arguments: Namespace, name: str, printer: Printer, library: Library) -> _Job:
    profile = library.profile
    if arguments.channels:
        raise InputError("--channels is for a folder of separations. Leave it out.")
    if not isinstance(printer, PrintsPictures):
        raise InputError(f"The {profile.printer.driver} driver of profile '{profile.name}' cannot print pictures.")
    with whole_journal(library.state_dir, [profile.name]) as journal:
        released = library.usable_release(journal)
        quad = library.quad_of(journal, released)

    path = Path(arguments.image)
    is_bulls_eye = arguments.image == "bulls-eye" and not path.exists()
    page = place(bulls_eye(2160) if is_bulls_eye else read_photograph(path), profile.stock, arguments.ppi)
    picture = Picture(name, quad, page, profile.stock)
    return partial(printer.print_picture, picture), f"through version {released.version} of {profile.name}"


def _plates(arguments: Namespace, name: str, printer: Printer, profile: Profile) -> _Job:
    if not isinstance(printer, PrintsPlates):
        raise InputError(
            f"The {profile.printer.driver} driver of profile '{profile.name}' cannot print separations. Use gutenprint."
        )
    contents, plates = read_plates(folder := Path(arguments.image))
    channels = arguments.channels or [plate.channel * (contents.paper == profile.name) for plate in contents.plates]
    if not all(channels) or len(set(channels)) != len(plates) or len(channels) != len(plates):
        inks = ", ".join(plate.ink for plate in contents.plates)
        raise InputError(
            f"{folder}: say where its inks are loaded. Give --channels, with a different one for each of {inks}."
        )
    for channel, plate in zip(channels, plates, strict=True):
        if channel not in profile.inks:
            raise InputError(
                f"Profile '{profile.name}' has no ink in channel {channel}. {suggest(channel, profile.inks)}"
            )
        if (most := 1 - plate.min() / WHITE) > profile.most_of(channel) + 0.001:
            raise _too_much(folder, f"{most:.0%} of {channel}", profile.most_of(channel))
    if (most := len(plates) - np.sum(plates, axis=0, dtype=np.uint32).min() / WHITE) > profile.total_ink + 0.001:
        raise _too_much(folder, f"{most:.0%} of ink", profile.total_ink)
    pages = [place(plate, profile.stock, arguments.ppi, sharp=False) for plate in plates]
    job = Plates(name, dict(zip(channels, pages, strict=True)), profile.stock)
    return partial(printer.print_plates, job), f"to channels {', '.join(channels)} of {profile.printer.name}"


def _too_much(folder: Path, what: str, limit: float) -> InputError:
    return InputError(
        f"{folder}: lays down up to {what}, past the profile's limit of {limit:.0%}. "
        f"Separate it again with --profile, or with --ink-limit {100 * limit:.0f}."
    )
