"""One process per profile and per device. The system drops a lock when its process dies."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout

from inkd.config.profile import slug
from inkd.errors import DeviceError
from inkd.runs.releases.curve_library import profile_folder

Lockable = Literal["profile", "printer", "instrument"]


class BusyError(DeviceError):
    def __init__(self, kind: Lockable, name: str) -> None:
        doing = "already running" if kind == "profile" else "in use"
        super().__init__(f"{kind.title()} '{name}' is {doing} in another inkd process. Let it finish, or stop it.")
        self.kind, self.name = kind, name


@contextmanager
def holding(state_dir: Path, kind: Lockable, name: str) -> Iterator[None]:
    """Raises BusyError at once if another process has it."""
    path = profile_folder(state_dir, name) / ".lock" if kind == "profile" else state_dir / "locks" / kind / slug(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise BusyError(kind, name) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def in_turn(state_dir: Path, kind: Lockable, name: str, say: Callable[[str], None]) -> Iterator[None]:
    """Like `holding`, but waits."""
    with ExitStack() as stack:
        for attempt in count():
            with suppress(BusyError):
                stack.enter_context(holding(state_dir, kind, name))
                break
            if not attempt:
                say(f"waiting for {kind} {name}")
            time.sleep(0.2)
        yield


def is_free(state_dir: Path, kind: Lockable, name: str) -> bool:
    try:
        with holding(state_dir, kind, name):
            return True
    except BusyError:
        return False
