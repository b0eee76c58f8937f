"""Where ArgyllCMS is. Its own manual has it unpacked in a folder that is on no Mac's PATH."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

NOT_FOUND = (
    "ArgyllCMS was not found. Download it from argyllcms.com, and unpack it in your home folder. "
    "If it is somewhere else, move it there, or set argyll_dir to its bin folder."
)
_APPLICATIONS = Path("/Applications")
_OF_PACKAGE_MANAGERS = (Path("/opt/homebrew/bin"), Path("/usr/local/bin"), Path("/opt/local/bin"))
_WINDOWS_FOLDERS = ("ProgramFiles", "ProgramFiles(x86)")


def find_program(name: str) -> str | None:
    """On the PATH, or else in the usual places. It is looked for each time, so an upgrade needs no new set-up."""
    if path := shutil.which(name):
        return path
    return next(filter(None, (shutil.which(name, path=folder) for folder in _usual_folders())), None)


def _usual_folders() -> Iterator[Path]:
    home = Path.home()
    parents = [_APPLICATIONS, home, home / "Applications", home / "bin"]
    if sys.platform == "win32":
        parents += [Path(home.anchor), *(Path(os.environ[name]) for name in _WINDOWS_FOLDERS if name in os.environ)]
    yield from _unpacked_in(parents)
    yield from _OF_PACKAGE_MANAGERS
    # Last, since a Mac asks the user before it lets a program look there.
    yield from _unpacked_in([home / "Downloads"])


def _unpacked_in(parents: list[Path]) -> list[Path]:
    """The newest first. Windows unpacks into a folder named after the archive, so that is looked into too."""
    found: list[Path] = []
    for parent in parents:
        with suppress(OSError):
            found += [*parent.glob("[Aa]rgyll*/bin"), *parent.glob("[Aa]rgyll*/[Aa]rgyll*/bin")]
    return sorted(found, key=lambda folder: version_in(folder.parent.name), reverse=True)


def version_in(text: str) -> tuple[int, ...]:
    found = re.search(r"\d+(?:\.\d+)+", text)
    return tuple(map(int, found[0].split("."))) if found else ()
