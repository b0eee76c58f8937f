"""Whether the configuration's file still says what is in force."""

from contextlib import suppress
from pathlib import Path

from inkd.config.editing import read_for_editing
from inkd.errors import InputError


class ConfigFile:
    """`text` and `revision` are as of the last look."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp: tuple[int, ...] | None = None
        self.text, self.revision = "", ""
        self.look()

    def look(self) -> bool:
        """Returns whether it has changed. The file is read only if it seems to have."""
        stamp: tuple[int, ...] = ()
        with suppress(OSError):
            status = self._path.stat()
            stamp = (status.st_mtime_ns, status.st_size, status.st_ino)
        if stamp == self._stamp:
            return False
        self._stamp = stamp
        try:
            self.text, self.revision = read_for_editing(self._path)
        except (InputError, OSError):
            self.text, self.revision = "", f"unreadable {stamp}"
        return True
