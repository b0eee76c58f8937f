from argparse import Namespace
from dataclasses import replace

from inkd.cli.inks.parser import MOST_INKS
from inkd.cli.inks.sources import library_of
from inkd.cli.support.file_commands import print_table, say
from inkd.cli.support.idle_flags import say_idle
from inkd.cli.support.progress import progress
from inkd.errors import InputError
from inkd.formats.pictures import read_colours
from inkd.models.colour.overprint import Film
from inkd.report.separations_folder import Separated, folder_of
from inkd.separation import folder
from inkd.separation.ink_library import InkLibrary, is_white, named
from inkd.separation.quantize import Palette
from inkd.separation.search import Method
from inkd.separation.selection import Candidate, Selection
from inkd.separation.squeeze import Style

_MOST_TO_TRY, _LISTED = 200_000, 5
_FEWEST_FOR_A_GAMUT = 3


def run(arguments: Namespace) -> int:
    whole = library_of(arguments)
    library, count, fixed, groups = _on_offer(arguments, whole)
    folder.require_room(arguments.out, arguments.image)
    picture = read_colours(arguments.image)
    style = Style.named(arguments.mapping, arguments.kappa)
    wishes = (arguments.objective, groups, arguments.order, whole.whitest)
    selection = Selection(library, count, fixed, Palette.of(picture), style, *wishes)
    _say_what_is_idle(arguments, selection)
    candidates = _chosen(selection, arguments)
    press = candidates[0].press
    with progress(f"Separating {picture.shape[2]} × {picture.shape[1]} pixels") as show:
        made = Separated.of(picture, candidates[0], show)
    del picture
    contents, files = folder_of(arguments.image.name, made, selection, candidates, arguments.misregister)
    with progress(f"Writing {arguments.out}"):
        folder.write_folder(arguments.out, arguments.image, contents, files)

    _summarize(contents)
    if not (arguments.papers or is_white(press.paper)) and any(map(is_white, library.papers)):
        print("That paper is tinted. For brighter highlights, add --paper white.")
    print(f"Written: {arguments.out / folder.PAGE}, beside the plates and {folder.PROOF}.")
    return 0


def _summarize(contents: folder.Contents) -> None:
    inks = ", ".join(plate.ink for plate in contents.plates)
    print(f"{inks} on {contents.paper}, with up to {contents.most_ink:.0%} of ink.")
    print(f"Mean ΔE76: {contents.preview_error:.2f} from picture to preview, {contents.proof_error:.2f} on to proof.")
    if len(best := contents.candidates[:_LISTED]) > 1:
        print_table(
            [
                ["Ranked on the main colours", "ΔE76", "Range and highlights"],
                *([f"{', '.join(c.inks)} on {c.paper}", f"{c.error:.2f}", f"{c.faults:+.2f}"] for c in best),
            ]
        )


def _on_offer(
    arguments: Namespace, library: InkLibrary
) -> tuple[InkLibrary, int, tuple[Film, ...], tuple[tuple[Film, ...], ...]]:
    """What may be chosen, how many inks, which of them are settled, and the groups that must each give one."""
    fixed, among = named(library.inks, arguments.use, "--use"), named(library.inks, arguments.among, "--from")
    groups = tuple(tuple(named(library.inks, names, "--one-of")) for names in arguments.one_of if names)
    mentioned = [*fixed, *(ink for group in groups for ink in group)]
    if twice := [ink.name for ink in mentioned if mentioned.count(ink) > 1]:
        raise InputError(f"--one-of: {twice[0]} is also in --use or in another --one-of. Name it once.")
    inks = tuple(ink for ink in library.inks if not among or ink in among + mentioned)
    if not (count := arguments.inks or len(fixed) + len(groups)):
        raise InputError("Say how many inks to choose with --inks, or name them with --use.")
    if len(fixed) > min(count, MOST_INKS):
        raise InputError(f"--use: names {len(fixed)} inks, and {min(count, MOST_INKS)} are allowed. Name fewer.")
    if len(fixed) + len(groups) > min(count, MOST_INKS):
        raise InputError(f"--one-of: with --use, that is more than {min(count, MOST_INKS)} inks. Name fewer.")
    if arguments.order != "darkest" and arguments.profile:
        raise InputError("--order: a printer lays its inks down as they were measured. Leave it out.")
    if count > len(inks):
        raise InputError(f"--inks: there are only {len(inks)} to choose from. Ask for fewer.")

    names = [name for name in arguments.papers if name.lower() != "white"]
    papers = named(library.papers, names, "--paper")
    if len(names) < len(arguments.papers):
        papers += [paper for paper in library.papers if is_white(paper) and paper not in papers]
        if not papers:
            raise InputError("--paper: none of the library's papers is white. Name one, or leave it out.")
    total_ink = arguments.ink_limit / 100 if arguments.ink_limit else library.total_ink
    if arguments.profile and total_ink > library.total_ink:
        raise InputError(f"--ink-limit: is above the profile's total_ink of {library.total_ink:.0%}. Give less.")
    on_offer = replace(library, papers=tuple(papers) or library.papers, inks=inks, total_ink=total_ink)
    return on_offer, count, tuple(fixed), groups


def _say_what_is_idle(arguments: Namespace, selection: Selection) -> None:
    count, choices = selection.count, selection.choices
    if count < _FEWEST_FOR_A_GAMUT:
        say_idle(arguments, "--kappa", "it is for three inks or more")
        say(["--mapping chroma has no effect, since it is for three inks or more."] * selection.style.keeps_chroma)
    if choices.count == len(choices.groups) and arguments.among:
        say(["--from has no effect, since no ink is left to choose."])
    if choices.size == 1:
        say_idle(arguments, "--objective", "there is nothing to choose")
    if replace(choices, papers=choices.papers[:1]).method_for(arguments.search) == "exhaustive":
        is_idle = selection.tries_every_set or arguments.search != "exhaustive"
        say_idle(arguments, "--search --seed" if is_idle else "--seed", "every set of inks is tried")
    if (arguments.ink_limit or 0) >= 100 * count:
        say_idle(arguments, "--ink-limit", "these inks cannot pass it")
    if arguments.order != "darkest" and count == 1:
        say_idle(arguments, "--order", "there is only one ink")
    elif arguments.order == "given" and not selection.fixed:
        say_idle(arguments, "--order", "--use gives none")


def _chosen(selection: Selection, arguments: Namespace) -> list[Candidate]:
    choices = selection.choices
    method: Method = "exhaustive" if selection.tries_every_set else arguments.search
    if method == "exhaustive" and choices.size > _MOST_TO_TRY:
        raise InputError(f"--search: {choices.size} choices are past the limit of {_MOST_TO_TRY}. Use genetic.")
    way = choices.method_for(method)
    step = f"Choosing among {choices.size} sets of paper and inks ({way})" if choices.size > 1 else "Mapping colours"
    with progress(step) as show:
        return selection.best_first(method, arguments.seed, show)
