"""Every picture that was printed, a file for each, so that the log outlasts the journal."""

import csv
import io
import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from inkd._actions import HISTORY
from inkd._limits import Matching
from inkd.errors import InputError
from inkd.formats.stored import StoredKind
from inkd.runs.releases.on_disk import profile_folder

PRINT_ID = "[0-9a-f]{8}"
_HEADINGS = "when,profile,print,file,sha256,page,width_mm,height_mm,copies,copies_asked,curve,matching,health,warnings"
# With any of these first, a spreadsheet would run a cell as a formula.
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")  # noqa: RUF001
_log = logging.getLogger("inkd")


@dataclass(frozen=True)
class PrintRequest:
    """`size` is the picture's longer side in millimetres. Without it or `ppi`, the picture is as large as fits.

    Whatever is None is as the profile has it.
    """

    page: str | None = None
    size: float | None = None
    ppi: float | None = None
    copies: int = 1
    match: Matching | None = None
    invert: bool = False
    mirror: bool = False


@dataclass(frozen=True)
class PaperHealth:
    """The paper's health when a picture was printed, and what was warned of."""

    health: str = "unknown"
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class PrintEntry:
    """`request` has nothing left to the profile. `copies` counts those that have reached the printer."""

    id: str
    at: float
    profile: str
    file: str
    sha256: str
    request: PrintRequest
    width: float
    height: float
    version: int
    paper: PaperHealth
    copies: int = 0

    def __str__(self) -> str:
        asked = self.request.copies
        copies = f"{self.copies}{f' of {asked}' * (self.copies != asked)} {'copy' if asked == 1 else 'copies'}"
        size = f"{self.width / 10:.1f} × {self.height / 10:.1f} cm on {self.request.page}"
        how = "matched to the screen" if self.request.match == "screen" else "values as they are"
        return f"{self.file}, {size}, {copies}, v{self.version}, {how}; health {self.paper.health}"


_ENTRY_FILE = StoredKind("entry of the print log", 1, PrintEntry, lambda _: True, "a print")


@dataclass(frozen=True)
class PrintLog:
    state_dir: Path
    profile: str

    @property
    def folder(self) -> Path:
        return profile_folder(self.state_dir, self.profile) / "prints"

    def write(self, entry: PrintEntry) -> None:
        _ENTRY_FILE.write(self.folder / f"{entry.id}.json", entry)

    def find(self, print_id: str) -> PrintEntry | None:
        path = self.folder / f"{print_id.lower()}.json"
        return _ENTRY_FILE.read(path) if re.fullmatch(PRINT_ID, print_id.lower()) and path.exists() else None

    def entry(self, print_id: str) -> PrintEntry:
        if not (found := self.find(print_id)):
            problem = f"Profile '{self.profile}' has no print '{print_id}'. Its history lists them."
            raise InputError(problem, actions=[HISTORY.for_profile(self.profile)])
        return found

    def entries(self) -> list[PrintEntry]:
        """Latest first. One that is damaged does not hide the others."""
        found = []
        for path in self.folder.glob("[!.]*.json"):
            try:
                found.append(_ENTRY_FILE.read(path))
            except InputError as error:
                _log.warning("%s", error)
        return sorted(found, key=lambda entry: entry.at, reverse=True)


def format_log(entries: Iterable[PrintEntry]) -> str:
    """CSV, oldest first. It begins with the mark by which Excel knows UTF-8."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(_HEADINGS.split(","))
    for entry in sorted(entries, key=lambda each: each.at):
        when = datetime.fromtimestamp(entry.at).astimezone().isoformat(" ", "seconds")
        request, paper = entry.request, entry.paper
        names = [entry.profile, f"print-{entry.id}", entry.file, entry.sha256]
        figures = [request.page, f"{entry.width:.1f}", f"{entry.height:.1f}", entry.copies, request.copies]
        how = [f"v{entry.version}", request.match, paper.health, _as_text(" ".join(paper.warnings))]
        writer.writerow([when, *map(_as_text, names), *figures, *how])
    return f"\ufeff{text.getvalue()}"


def _as_text(words: str) -> str:
    """Where a spreadsheet splits at semicolons, what follows one begins a cell too."""
    return ";".join(f"'{part}" if _FORMULA.match(part) else part for part in words.split(";"))
