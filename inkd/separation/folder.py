"""A folder of separations: a TIFF for each ink, pictures of the result, and a list of what is there."""

import io
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import tifffile
from numpy.typing import NDArray

from inkd._actions import SEPARATE
from inkd.arrays import Floats
from inkd.errors import InputError
from inkd.files import can_write_in, publish, stage, staging_path
from inkd.formats.pictures import read_photograph
from inkd.formats.stored import StoredKind
from inkd.models.colour.overprint import Film
from inkd.separation.squeeze import Style

LIST, PREVIEW, PROOF, SHIFTED, PAGE = "separation.json", "preview.png", "proof.png", "misregistered.png", "index.html"
_PLATE_NAME = re.compile(r"[1-8]-[a-z0-9-]+\.tif")


@dataclass(frozen=True)
class Plate:
    """`channel` is empty unless the ink is loaded in a printer."""

    file: str
    ink: str
    channel: str

    @classmethod
    def each_of(cls, inks: Sequence[Film]) -> tuple["Plate", ...]:
        names = (re.sub(r"[^a-z0-9]+", "-", ink.name.lower())[-40:].strip("-") or "ink" for ink in inks)
        return tuple(cls(f"{n + 1}-{name}.tif", inks[n].name, inks[n].channel) for n, name in enumerate(names))


@dataclass(frozen=True)
class Ranked:
    paper: str
    inks: tuple[str, ...]
    error: float
    faults: float = 0.0


@dataclass(frozen=True)
class Contents:
    """Plates are in the order of printing. Ink is a share of one channel's most, and errors are mean ΔE76."""

    picture: str
    paper: str
    plates: tuple[Plate, ...]
    style: Style
    ink_limit: float
    most_ink: float
    misregistration: float
    preview_error: float
    proof_error: float
    candidates: tuple[Ranked, ...]

    @property
    def files(self) -> list[str]:
        return [LIST, PREVIEW, PROOF, PAGE, *[SHIFTED] * bool(self.misregistration), *(p.file for p in self.plates)]


def _is_sound(contents: Contents) -> bool:
    return bool(contents.plates) and all(_PLATE_NAME.fullmatch(plate.file) for plate in contents.plates)


CONTENTS_FILE = StoredKind("list of separations", 3, Contents, _is_sound, SEPARATE)


def require_room(folder: Path, picture: Path, names: Iterable[str] = (PREVIEW, PROOF, PAGE)) -> list[str]:
    """Nothing is overwritten but earlier separations, whose files this returns."""
    if not can_write_in(folder):
        raise InputError(f"{folder}: is no folder that can be written in. Give another.")
    earlier = CONTENTS_FILE.read(folder / LIST).files if (folder / LIST).exists() else []
    for name in {*names, *earlier}:
        if os.path.lexists(path := folder / name) and (name not in earlier or path.resolve() == picture.resolve()):
            raise InputError(f"{path}: would be overwritten. Move it, or give another folder.")
    return earlier


def write_folder(folder: Path, picture: Path, contents: Contents, files: Iterable[tuple[str, bytes]]) -> None:
    """Earlier separations stay whole until the new ones are all on the disk."""
    earlier = require_room(folder, picture, contents.files)
    try:
        stage(folder / LIST, CONTENTS_FILE.dump(contents).encode())
        for name, content in files:
            stage(folder / name, content)
        for name in set(earlier) - {LIST}:
            (folder / name).unlink(missing_ok=True)
        for name in contents.files:
            publish(folder / name)
    finally:
        for name in contents.files:
            staging_path(folder / name).unlink(missing_ok=True)


def plate_tiff(amounts: Floats) -> bytes:
    """Ink is dark, as on a film. Rounding is towards less of it, so it cannot cross a limit."""
    content = io.BytesIO()
    tifffile.imwrite(
        content, ~(65535 * amounts).astype(np.uint16), photometric="minisblack", software="inkd", metadata=None
    )
    return content.getvalue()


def read_plates(folder: Path) -> tuple[Contents, list[NDArray[np.uint16]]]:
    if not (folder / LIST).exists():
        raise InputError(f"{folder}: has no {LIST}. Give a picture, or a folder that {SEPARATE} wrote.")
    contents = CONTENTS_FILE.read(folder / LIST)
    plates = [read_photograph(folder / plate.file) for plate in contents.plates]
    if len({plate.shape for plate in plates}) > 1:
        raise InputError(f"{folder}: its plates differ in size. Crop them all alike, or separate the picture again.")
    return contents, plates
