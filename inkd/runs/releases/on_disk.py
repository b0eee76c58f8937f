"""What a profile's folder says of its curves, whatever the journal does."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from inkd.config.profile import slug
from inkd.errors import InputError
from inkd.formats.stored import StoredKind

TRACE_NAME = "latest.json"
# A backup holds it by this name. Unpacked over a newer state folder, it then cannot hide that the journal is behind.
TRACE_IN_A_BACKUP = "latest-at-backup.json"
MEASURED_INKS = "inks.json"


def profile_folder(state_dir: Path, profile: str) -> Path:
    return state_dir / "profiles" / slug(profile)


@dataclass(frozen=True)
class Trace:
    """Enough to tell that a journal has fallen behind: each version that came into force and when, oldest first, and
    the last sheet sent to the printer.
    """

    terms: tuple[tuple[int, float], ...] = ()
    last_sheet: str = ""


_TRACE_FILE = StoredKind("trace of the journal", 1, Trace, lambda _: True, "a run")


@dataclass(frozen=True)
class Shelf:
    state_dir: Path
    profile: str

    @property
    def folder(self) -> Path:
        return profile_folder(self.state_dir, self.profile)

    def curve_path(self, version: int) -> Path:
        return self.folder / "curves" / f"{slug(self.profile)}-v{version}.quad"

    def excerpt_path(self, version: int) -> Path:
        return self.folder / "sheets" / f"v{version}.json"

    def relative(self, path: Path) -> str:
        return path.relative_to(self.state_dir).as_posix()

    def versions(self) -> set[int]:
        """Every number that has been used. Case is ignored, as it is on most Macs."""
        pattern = re.compile(rf"{re.escape(slug(self.profile))}-v([0-9]{{1,9}})\.quad", re.IGNORECASE)
        matches = (pattern.fullmatch(path.name) for path in (self.folder / "curves").glob("*"))
        return {int(match[1]) for match in matches if match} | {version for version, _ in self.read_trace().terms}

    def read_trace(self) -> Trace:
        """One that is missing or damaged is written again from the journal."""
        for name in (TRACE_NAME, TRACE_IN_A_BACKUP):
            with suppress(InputError):
                return _TRACE_FILE.read(self.folder / name)
        return Trace()

    def write_trace(self, terms: Sequence[tuple[int, float]], last_sheet: str | None = None) -> None:
        before = self.read_trace()
        trace = Trace(tuple(terms), before.last_sheet if last_sheet is None else last_sheet)
        if trace != before:
            _TRACE_FILE.write(self.folder / TRACE_NAME, trace)
