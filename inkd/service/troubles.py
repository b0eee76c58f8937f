"""What keeps a job or the service from going on, and when to try again."""

import os
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from inkd._actions import BUG_REPORT
from inkd.config import Config
from inkd.errors import DeviceError
from inkd.files import write_atomically
from inkd.runs.releases.on_disk import profile_folder

_FIRST_RETRY, _LONGEST_RETRY = 2.0, 900.0
# In a row. A fault in the code comes back every time, whereas a process may be killed by chance.
MOST_CRASHES, MOST_KILLS = 3, 10


@dataclass
class Trouble:
    """`retry_at` is by the monotonic clock, since it is real devices that are given time.

    `deaths` counts those of the `failures` in which the worker gave no reason.
    """

    text: str
    failures: int
    retry_at: float = field(init=False)
    deaths: int = 0

    def __post_init__(self) -> None:
        self.retry_at = time.monotonic() + min(_FIRST_RETRY * 2 ** min(self.failures - 1, 20), _LONGEST_RETRY)


def keep_traceback(folder: Path, traceback: str) -> str:
    """Returns a sentence on where it is."""
    with suppress(OSError):
        write_atomically(path := folder / "last-crash.txt", traceback)
        return f"The details are in {path}; please report them with {BUG_REPORT}."
    return "The details are in the service's output; please report them."


def written_places(config: Config) -> list[Path]:
    """What the service and its workers must be able to write, where it exists."""
    state = config.state_dir
    folders = [profile_folder(state, name) for name in config.profile_names]
    files = [state / "journal.sqlite", state / "service.sqlite"]
    return [state, *files, state / "profiles", *folders, *(folder / "curves" for folder in folders)]


def require_writable(places: list[Path]) -> None:
    """An idle service writes nothing, and would find out only when a sheet depends on it."""
    for place in places:
        if not os.access(place, os.W_OK) and os.access(place, os.F_OK):
            raise DeviceError(f"{place}: cannot be written. Check its permissions, and that its disk is not read-only.")
