"""What a separation may choose from, as the terminal or the page asks for it."""

from collections.abc import Sequence
from dataclasses import replace

from inkd._limits import MOST_INKS
from inkd.errors import InputError
from inkd.models.colour.overprint import Film
from inkd.separation.ink_library import InkLibrary, is_white, named

# A profile's ink limit is shown in whole percent, and may be given back so.
_ROUNDING = 0.005


def on_offer(
    library: InkLibrary,
    count: int | None,
    use: Sequence[str],
    paper_names: Sequence[str],
    ink_limit: float | None,
    among: Sequence[str] = (),
    one_of: Sequence[Sequence[str]] = (),
    *,
    is_a_printers: bool,
) -> tuple[InkLibrary, int, tuple[Film, ...], tuple[tuple[Film, ...], ...]]:
    """What may be chosen, how many inks, which of them are settled, and the groups that must each give one."""
    fixed, others = named(library.inks, use, "--use"), named(library.inks, among, "--from")
    groups = tuple(tuple(named(library.inks, names, "--one-of")) for names in one_of if names)
    mentioned = [*fixed, *(ink for group in groups for ink in group)]
    if twice := [ink.name for ink in mentioned if mentioned.count(ink) > 1]:
        other = "--use" if any(ink.name == twice[0] for ink in fixed) else "another --one-of"
        raise InputError(f"--one-of: {twice[0]} is also in {other}. Name it once.")
    inks = tuple(ink for ink in library.inks if not others or ink in others + mentioned)
    if not (count := count or len(fixed) + len(groups)):
        raise InputError("Say how many inks to choose with --inks, or name them with --use.")
    if len(fixed) > min(count, MOST_INKS):
        raise InputError(f"--use: names {len(fixed)} inks, and {min(count, MOST_INKS)} are allowed. Name fewer.")
    if len(fixed) + len(groups) > min(count, MOST_INKS):
        asked = f"{'with --use, ' * bool(fixed)}that asks for {len(fixed) + len(groups)} inks"
        limit = f"--inks is {count}. Raise that, or name" if count < MOST_INKS else f"the most is {MOST_INKS}. Name"
        raise InputError(f"--one-of: {asked}, and {limit} fewer.")
    if count > len(inks):
        raise InputError(f"--inks: there are only {len(inks)} to choose from. Ask for fewer.")

    names = [name for name in paper_names if name.lower() != "white"]
    papers = named(library.papers, names, "--paper")
    if len(names) < len(paper_names):
        papers += [paper for paper in library.papers if is_white(paper) and paper not in papers]
        if not papers:
            raise InputError("--paper: none of the library's papers is white. Name one, or leave it out.")
    total_ink = ink_limit / 100 if ink_limit else library.total_ink
    if is_a_printers and total_ink > library.total_ink + _ROUNDING:
        raise InputError(f"--ink-limit: is above the profile's total_ink of {library.total_ink:.0%}. Give less.")
    total_ink = min(total_ink, library.total_ink) if is_a_printers else total_ink
    narrowed = replace(library, papers=tuple(papers) or library.papers, inks=inks, total_ink=total_ink)
    return narrowed, count, tuple(fixed), groups
