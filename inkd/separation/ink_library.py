"""Papers and inks to choose from: Stollnitz's, and the user's own."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import TypeVar

import numpy as np

from inkd._actions import ADD_INKS, FIT_INKS
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.errors import InputError, suggest
from inkd.formats.stored import StoredKind
from inkd.models.colour.overprint import Film, Paper

CREDIT = (
    "Papers and PANTONE inks as measured on an offset press by Eric J. Stollnitz: Reproducing Color Images with "
    "Custom Inks, University of Washington, 1998, appendix A."
)
# Tables.
_SURFACES = {
    "A": ((0.0, 0.0, 0.0, 0.0), (1.0, 1.0, 1.0)),
    "D": ((0.0085, 0.0790, 0.0, 0.0), (1.0, 0.9338, 0.8808)),
    "H": ((0.0, 0.2511, 0.0, 0.0), (0.9772, 0.9169, 0.8634)),
}
_WHITE_CHROMA = 8.0
_Named = TypeVar("_Named", Paper, Film)


@dataclass(frozen=True, eq=False)
class InkLibrary:
    """`inks` are in the order of printing. `total_ink` is the limit that they were measured under.

    `setup` is that of the profile which printed them, if one did.
    """

    papers: tuple[Paper, ...]
    inks: tuple[Film, ...]
    source: str
    total_ink: float = 3.0
    setup: str = ""

    @property
    def whitest(self) -> Paper:
        return max(self.papers, key=lambda paper: spectra_to_xyz(paper.reflectance)[1])

    def joined(self, other: "InkLibrary") -> "InkLibrary":
        """The other's papers and inks replace any of the same name."""
        papers = {_key(paper.name): paper for paper in self.papers + other.papers}
        inks = {_key(ink.name): ink for ink in self.inks + other.inks}
        total_ink = min(self.total_ink, other.total_ink)
        return InkLibrary(tuple(papers.values()), tuple(inks.values()), f"{self.source} {other.source}", total_ink)


def is_white(paper: Paper) -> bool:
    return bool(np.hypot(*xyz_to_lab(spectra_to_xyz(paper.reflectance))[1:]) < _WHITE_CHROMA)


def _is_sound(library: InkLibrary) -> bool:
    spectra = [paper.reflectance for paper in library.papers]
    spectra += [each for ink in library.inks for each in (ink.transmittance, ink.reflectance, ink.back_reflectance)]
    shares = [share for paper in library.papers for share in paper.fresnel + paper.trapping]
    return (
        bool(library.papers and library.inks and 0 < library.total_ink <= 12)
        and all(each.shape == WAVELENGTHS.shape and np.all((each >= 0) & (each <= 2.5)) for each in spectra)
        and all(0 <= share <= 1 for share in shares)
        and all(1 <= paper.n <= 20 for paper in library.papers)
        and all(0.01 <= ink.gamma <= 5 and 0.001 <= ink.solid <= 1 for ink in library.inks)
    )


LIBRARY_FILE = StoredKind("ink library", 1, InkLibrary, _is_sound, f"{ADD_INKS} or {FIT_INKS}")


def built_in(variation: str = "D") -> InkLibrary:
    """Darkest ink first, as presses print, since the first layers stick best."""
    papers = tuple(Paper(name, np.array(bands, float), *_SURFACES[variation]) for name, *bands in _rows("papers.csv"))
    rows, none = [row for row in _rows("inks.csv") if row[2] == variation], np.zeros(len(WAVELENGTHS))
    spectra = {(name, quantity): np.array(bands, float) for name, _, _, quantity, *bands in rows}
    gammas = {name: float(gamma) for name, gamma, *_ in rows}
    inks = [Film(name, spectra[name, "T"], spectra.get((name, "R"), none), none, g) for name, g in gammas.items()]
    return InkLibrary(papers, tuple(sorted(inks, key=lambda ink: spectra_to_xyz(ink.transmittance**2)[1])), CREDIT)


def _rows(name: str) -> list[list[str]]:
    return list(csv.reader(files("inkd.separation").joinpath("stock", name).read_text().splitlines()[2:]))


def typed(name: str) -> str:
    """As it can be given on a command line without quotes."""
    return re.sub(r"[\W_]+", "-", name.casefold()).strip("-")


def _key(name: str) -> str:
    return typed(name).replace("-", "").removeprefix("pantone")


def named(things: Sequence[_Named], names: Sequence[str], flag: str) -> list[_Named]:
    """Whatever the case, spaces and hyphens. A loaded ink also answers to its channel."""
    known = {_key(thing.channel): thing for thing in things if isinstance(thing, Film) and thing.channel}
    found: dict[str, _Named] = known | {_key(thing.name): thing for thing in things}
    if unknown := [name for name in names if _key(name) not in found]:
        raise InputError(f"{flag}: the library has no '{unknown[0]}'. {suggest(unknown[0], [t.name for t in things])}")
    return list(dict.fromkeys(found[_key(name)] for name in names))
