import secrets
from argparse import Namespace
from pathlib import Path

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.devices import PrintsPictures
from inkd.errors import InputError
from inkd.formats.photograph import read_photograph
from inkd.runs.console import Console
from inkd.runs.library import Library
from inkd.runs.locks import in_turn
from inkd.sheets.picture import Picture, bulls_eye, place


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    profile = config.profile(arguments.profile)
    printer, library = profile.printer.open(), Library(config.state_dir, profile)
    if not isinstance(printer, PrintsPictures):
        raise InputError(f"The {profile.printer.driver} driver of profile '{profile.name}' cannot print pictures.")
    with library.open_journal() as journal:
        released = library.usable_release(journal)
        quad = journal.sheet(released.basis[-1]).plan.quad

    path = Path(arguments.image)
    is_bulls_eye = arguments.image == "bulls-eye" and not path.exists()
    page = place(bulls_eye(2160) if is_bulls_eye else read_photograph(path), profile.stock, arguments.ppi)
    picture = Picture(f"print-{secrets.token_hex(4)}", quad, page, profile.stock)
    console = Console(profile.name, SystemClock())
    with in_turn(config.state_dir, "printer", profile.printer.name, console.note):
        with library.open_journal() as journal:
            journal.set_loaded(f"printer {profile.printer.name}", profile.name)
        printer.print_picture(picture, console)
    print(f"Sent {arguments.image} through version {released.version} of {profile.name}.")
    return 0
