"""Which paper and inks reproduce a picture best (5.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inkd.arrays import Floats
from inkd.colour.difference import delta_e76
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd.models.colour.overprint import Film
from inkd.separation.ink_library import InkLibrary
from inkd.separation.many_inks import ROUGH
from inkd.separation.plates import GamutMap, gamut_map
from inkd.separation.press import Press, solid_colour
from inkd.separation.quantize import Palette
from inkd.separation.search import Choice, Choices
from inkd.separation.squeeze import Style

# So many sets of inks go on to be judged again, and so many of the best choices whatever their inks.
_FINALISTS, _SURELY = 14, 6


@dataclass(frozen=True, eq=False)
class Candidate:
    """`error` is the mean ΔE76 from the picture to its preview."""

    press: Press
    mapping: GamutMap
    error: float


@dataclass(frozen=True, eq=False)
class Selection:
    """`count` inks of the library, including the `fixed` ones, for a picture with this `palette`."""

    library: InkLibrary
    count: int
    fixed: tuple[Film, ...]
    palette: Palette
    style: Style

    @cached_property
    def _free(self) -> list[Film]:
        return [ink for ink in self.library.inks if ink not in self.fixed]

    @cached_property
    def choices(self) -> Choices:
        papers = xyz_to_lab(spectra_to_xyz(np.array([paper.reflectance for paper in self.library.papers])))
        white = self.library.whitest
        inks = [solid_colour(white, ink) for ink in self._free]
        return Choices(papers, xyz_to_lab(np.reshape(inks, (-1, 3))), self.count - len(self.fixed))

    def rough_error(self, choice: Choice) -> float:
        """Quick enough to ask thousands of times."""
        colours = self.palette.colours
        return self._error(gamut_map(self._press(choice), colours, self.style, ROUGH)(colours))

    def ranked(self, best_first: Sequence[Choice]) -> list[Candidate]:
        """The best few sets of inks, each on its best paper, judged again with the very mapping that would be used."""
        of_each_set = list(dict.fromkeys(inks for _, inks in best_first))[:_FINALISTS]
        papers = {inks: paper for paper, inks in reversed(best_first)}
        candidates = []
        for press in map(self._press, dict.fromkeys([*best_first[:_SURELY], *((papers[i], i) for i in of_each_set)])):
            mapping = gamut_map(press, self.palette.sample, self.style)
            candidates.append(Candidate(press, mapping, self._error(mapping(self.palette.colours))))
        best: dict[tuple[Film, ...], Candidate] = {}
        for candidate in sorted(candidates, key=lambda each: each.error):
            best.setdefault(candidate.press.inks, candidate)
        return list(best.values())

    def _press(self, choice: Choice) -> Press:
        chosen = {*self.fixed, *(self._free[index] for index in choice[1])}
        inks = [ink for ink in self.library.inks if ink in chosen]
        return Press(self.library.papers[choice[0]], inks, self.library.total_ink)

    def _error(self, preview: Floats) -> float:
        return float(delta_e76(self.palette.lab, xyz_to_lab(preview.T)) @ self.palette.weights)
