"""Errors meant for the user. Each names the place and the remedy, and carries the exit status."""

import sqlite3
from collections.abc import Iterable
from difflib import get_close_matches

from inkd._actions import Action


class InkdError(Exception):
    """`actions` answer it. The terminal lists them as commands."""

    exit_status = 2
    actions: tuple[Action, ...] = ()

    def __init__(self, *message: object, actions: Iterable[Action] = ()) -> None:
        super().__init__(*message)
        self.actions = tuple(actions)


class InputError(InkdError):
    """A file, argument or setting cannot be used."""


class IncompleteFileError(InputError):
    """A file stops short, perhaps because it is still being written."""


class DeviceError(InkdError):
    """A printer, an instrument or the disk is in trouble."""

    exit_status = 3


EXPECTED_ERRORS = (InkdError, OSError, sqlite3.Error)


def explained(error: Exception) -> InkdError:
    """One of `EXPECTED_ERRORS`, in the user's terms."""
    if isinstance(error, InkdError):
        return error
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        unusable_path = isinstance(error, FileNotFoundError | FileExistsError | NotADirectoryError | PermissionError)
        message = f"{place}{error.strerror or error}. Check the path, its permissions and the free space."
        return (InputError if unusable_path else DeviceError)(message)
    return DeviceError(
        f"journal.sqlite or service.sqlite in the state folder: {error}. "
        "Check the free space and the permissions. If it is damaged, restore a backup, or move it away: "
        "released curves are taken back from their files."
    )


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    by_lower = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}." if by_lower else "None is defined."
