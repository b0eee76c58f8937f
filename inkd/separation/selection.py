"""Which paper and inks reproduce a picture best (5.1)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import permutations
from operator import attrgetter
from typing import Literal

import numpy as np

from inkd.colour.difference import delta_e76
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd.models.colour.overprint import Film, Paper
from inkd.separation._nearest import Nearest
from inkd.separation.ink_library import InkLibrary
from inkd.separation.many_inks import ROUGH
from inkd.separation.objective import Faults, Objective
from inkd.separation.plates import GamutMap, gamut_map
from inkd.separation.press import Press, solid_colour
from inkd.separation.quantize import Palette
from inkd.separation.search import Choice, Choices, Method, Progress, improved, search
from inkd.separation.squeeze import Style

Order = Literal["darkest", "given", "search"]
# So many sets of inks go on to be judged again, and so many of the best choices whatever their inks.
_FINALISTS, _SURELY = 14, 6
# Each paper starts from so many of the pilot's best sets, and has so many of its own judged by the real mapping.
_STARTS, _FINALISTS_A_PAPER = 14, 7
# The very best few go on anyway. Another does not if each of its inks is within this ΔE of one in a better set.
_ANYWAY, _ALIKE = 2, 22.0
# So few sets are all tried on every paper.
_FEW_SETS = 150
# The pilot's share of the work. The papers have the rest.
_PILOTS_SHARE = 0.35
# In ΔE: an order of inks must gain this much to be taken.
_WORTH_A_SWAP = 0.005
_FEW_TO_ORDER = 4
_ROUGH_COLOURS = 100
_PERFECT_WHITE = np.array([100.0, 0.0, 0.0])


@dataclass(frozen=True, eq=False)
class Candidate:
    """`error` is the mean ΔE76 from the picture to its preview, and `faults` what the objective adds to that."""

    press: Press
    mapping: GamutMap
    error: float
    faults: float = 0.0

    @property
    def cost(self) -> float:
        return self.error + self.faults


@dataclass(frozen=True, eq=False)
class Selection:
    """`count` inks of the library, including the `fixed` ones and one of each of the `groups`, for this `palette`.

    `pilot` is the paper that the search is made on. While that stays the same, so does the result on each paper.
    """

    library: InkLibrary
    count: int
    fixed: tuple[Film, ...]
    palette: Palette
    style: Style
    objective: Objective = "published"
    groups: tuple[tuple[Film, ...], ...] = ()
    order: Order = "darkest"
    pilot: Paper | None = None

    @cached_property
    def _free(self) -> list[Film]:
        return [ink for ink in self.library.inks if ink not in self.fixed]

    @cached_property
    def _faults(self) -> Faults:
        return Faults(self.palette)

    @cached_property
    def choices(self) -> Choices:
        papers = xyz_to_lab(spectra_to_xyz(np.array([paper.reflectance for paper in self.library.papers])))
        white = self.pilot or self.library.whitest
        inks = [solid_colour(white, ink) for ink in self._free]
        groups = tuple(frozenset(map(self._free.index, group)) for group in self.groups)
        return Choices(papers, xyz_to_lab(np.reshape(inks, (-1, 3))), self.count - len(self.fixed), groups)

    @property
    def tries_every_set(self) -> bool:
        return self.choices.size <= _FEW_SETS * len(self.library.papers)

    def rough_error(self, choice: Choice) -> float:
        """Quick enough to ask thousands of times."""
        press = self._press(choice)
        if self.style.gives_up_hue and len(press.inks) > 1:
            few, faults = _main_colours(self.palette)
            preview = xyz_to_lab(Nearest(press, self.palette.colours, self.style).roughly(few.colours).T)
            error = float(delta_e76(few.lab, preview) @ few.weights)
            return error + (faults(preview) if self.objective == "balanced" else 0.0)
        return self._judged(press, gamut_map(press, self.palette.colours, self.style, ROUGH)).cost

    def best_first(
        self, method: Method, seed: int, progress: Progress, so_far: Callable[[list[Candidate]], None] | None = None
    ) -> list[Candidate]:
        """Each paper's best sets, judged by the real mapping. So more papers to choose from never give a worse best.

        `so_far` is given the ranking after each paper.
        """
        pilot = self._on(self.pilot or self.library.whitest)
        is_exhaustive = method == "exhaustive" or self.tries_every_set
        share = 0.0 if is_exhaustive else _PILOTS_SHARE
        if is_exhaustive:
            starts = [(0, inks) for inks in pilot.choices.sets()]
        else:
            starts = list(search(pilot.choices, pilot.rough_error, method, seed, lambda done: progress(share * done)))
            starts = self._varied(starts, _STARTS)
        candidates = []
        # The whitest first: they are the likeliest, and a search may be stopped early.
        off_white = delta_e76(self.choices.papers, _PERFECT_WHITE)
        papers = [self.library.papers[index] for index in np.argsort(off_white, kind="stable")]
        for done, paper in enumerate(papers, start=1):
            one = self._on(paper)
            finalists = self._varied(improved(one.choices, one.rough_error, starts), _FINALISTS_A_PAPER)
            best, *others = sorted((self._real(one._press(choice)) for choice in finalists), key=attrgetter("cost"))
            candidates += [self._in_best_order(best) if self.order == "search" else best, *others]
            progress(share + (1 - share) * done / len(self.library.papers))
            if so_far:
                so_far(_best_of_each_set(candidates))
        return _best_of_each_set(candidates)

    def settled(self) -> Candidate:
        """The `fixed` inks alone, on the first paper."""
        return self._real(self._press((0, ())))

    def ranked(self, best_first: Sequence[Choice]) -> list[Candidate]:
        """The best few sets of inks, each on its best paper, judged again with the very mapping that would be used."""
        of_each_set = list(dict.fromkeys(inks for _, inks in best_first))[:_FINALISTS]
        papers = {inks: paper for paper, inks in reversed(best_first)}
        finalists = dict.fromkeys([*best_first[:_SURELY], *((papers[inks], inks) for inks in of_each_set)])
        return _best_of_each_set([self._real(self._press(choice)) for choice in finalists])

    def _varied(self, best_first: Sequence[Choice], count: int) -> list[Choice]:
        """The rough mapping can be some way out, so places are not spent on sets that are nearly the same."""
        lab = self.choices.inks
        alike, taken = np.linalg.norm(lab[:, None] - lab, axis=2) < _ALIKE, list(best_first[:_ANYWAY])
        for choice in best_first[_ANYWAY:]:
            if len(taken) == count:
                break
            if not any(alike[np.ix_(choice[1], other)].any(axis=1).all() for _, other in taken):
                taken.append(choice)
        return taken

    def _on(self, paper: Paper) -> "Selection":
        pilot = self.pilot or self.library.whitest
        return replace(self, library=replace(self.library, papers=(paper,)), pilot=pilot)

    def _in_best_order(self, best: Candidate) -> Candidate:
        """Every order of a few inks. Of more, until no two neighbours gain by changing places."""
        if len(best.press.inks) <= _FEW_TO_ORDER:
            presses = (
                Press(best.press.paper, order, self.library.total_ink) for order in permutations(best.press.inks)
            )
            better = min(map(self._real, presses), key=attrgetter("cost"))
            return better if better.cost < best.cost - _WORTH_A_SWAP else best
        while True:
            inks = best.press.inks
            orders = ((*inks[:i], inks[i + 1], inks[i], *inks[i + 2 :]) for i in range(len(inks) - 1))
            swapped = [self._real(Press(best.press.paper, order, self.library.total_ink)) for order in orders]
            if (better := min(swapped, key=attrgetter("cost"), default=best)).cost > best.cost - _WORTH_A_SWAP:
                return best
            best = better

    def _press(self, choice: Choice) -> Press:
        chosen = {*self.fixed, *(self._free[index] for index in choice[1])}
        first = self.fixed if self.order == "given" else ()
        inks = dict.fromkeys([*first, *(ink for ink in self.library.inks if ink in chosen)])
        return Press(self.library.papers[choice[0]], list(inks), self.library.total_ink)

    def _real(self, press: Press) -> Candidate:
        return self._judged(press, gamut_map(press, self.palette.sample, self.style))

    def _judged(self, press: Press, mapping: GamutMap) -> Candidate:
        preview = xyz_to_lab(mapping(self.palette.colours).T)
        error = float(delta_e76(self.palette.lab, preview) @ self.palette.weights)
        return Candidate(press, mapping, error, self._faults(preview) if self.objective == "balanced" else 0.0)


@lru_cache(1)
def _main_colours(palette: Palette) -> tuple[Palette, Faults]:
    few = Palette.of(palette.sample, _ROUGH_COLOURS)
    return few, Faults(few)


def _best_of_each_set(candidates: Sequence[Candidate]) -> list[Candidate]:
    best: dict[frozenset[Film], Candidate] = {}
    for candidate in sorted(candidates, key=attrgetter("cost")):
        best.setdefault(frozenset(candidate.press.inks), candidate)
    return list(best.values())
