"""Which sheets the files in a folder show. Each is looked at once, and none is moved or changed."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from inkd.errors import InputError
from inkd_drivers.stored import Stored

# Names for files on their way.
_UNFINISHED = {".tmp", ".part", ".partial", ".crdownload"}
_OF_THE_SYSTEM = {"thumbs.db", "desktop.ini", "icon\r", "@eadir"}
# Some programs make a folder for each day, and some one for each year around that.
_FOLDERS_DEEP = 3


@dataclass(frozen=True)
class Arrival:
    """`name` is its path from the inbox."""

    path: Path
    saved_at: float
    size: int
    name: str = ""

    @property
    def key(self) -> str:
        return f"{self.size} {self.saved_at!r} {self.name or self.path.name}"

    def digest(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Sighting:
    """`sheets` are the ids found in a picture. `problem` is why it could not be looked at."""

    source: str
    sheets: tuple[str, ...] = ()
    problem: str = ""


@dataclass(frozen=True)
class _Index:
    sightings: dict[str, Sighting] = field(default_factory=dict)


class Inbox:
    def __init__(self, folder: Path, index: Path) -> None:
        self.folder, self._index = folder, Stored(index, _Index)

    def contents(self) -> list[tuple[Arrival, Sighting | None]]:
        """Newest first, with what is known of each."""
        known = self._known()
        return [(each, known.get(each.key)) for each in sorted(self._arrivals(), key=lambda each: -each.saved_at)]

    def note(self, arrival: Arrival, sighting: Sighting) -> None:
        """Of two runs that note at once one may be lost, and its picture is then looked at again."""
        present = {each.key for each in self._arrivals()}
        kept = {key: each for key, each in self._known().items() if key in present}
        self._index.write(_Index(kept | {arrival.key: sighting}))

    def _known(self) -> dict[str, Sighting]:
        with suppress(InputError):
            return (self._index.read() or _Index()).sightings
        return {}

    def _arrivals(self) -> Iterator[Arrival]:
        self.folder.mkdir(parents=True, exist_ok=True)
        return self._arrivals_in(self.folder, _FOLDERS_DEEP)

    def _arrivals_in(self, folder: Path, deeper: int) -> Iterator[Arrival]:
        """A folder that is too deep or closed comes as an arrival itself, so that it is named."""
        for path in folder.iterdir():
            if path.name.startswith(".") or path.suffix.lower() in _UNFINISHED or path.name.lower() in _OF_THE_SYSTEM:
                continue
            with suppress(FileNotFoundError):
                if deeper and path.is_dir() and os.access(path, os.R_OK | os.X_OK):
                    yield from self._arrivals_in(path, deeper - 1)
                elif path.is_file() or path.is_dir():
                    name = path.relative_to(self.folder).as_posix()
                    yield Arrival(path, (status := path.stat()).st_mtime, status.st_size, name)
