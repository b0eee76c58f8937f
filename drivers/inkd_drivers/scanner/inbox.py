"""Which sheets the pictures in a folder show. Each is looked at once, and none is moved or changed."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from inkd.errors import InputError
from inkd.formats.scans import is_picture_file
from inkd_drivers.stored import Stored

# Names for files on their way.
_UNFINISHED = {".tmp", ".part", ".partial", ".crdownload"}


@dataclass(frozen=True)
class Arrival:
    path: Path
    saved_at: float
    size: int

    @property
    def key(self) -> str:
        return f"{self.size} {self.saved_at!r} {self.path.name}"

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
        arrivals = [each for each in self._arrivals() if each.key in known or is_picture_file(each.path)]
        return [(each, known.get(each.key)) for each in sorted(arrivals, key=lambda each: -each.saved_at)]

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
        for path in self.folder.iterdir():
            if not path.name.startswith(".") and path.suffix.lower() not in _UNFINISHED:
                with suppress(FileNotFoundError):
                    if path.is_file():
                        yield Arrival(path, (status := path.stat()).st_mtime, status.st_size)
