from argparse import Namespace
from dataclasses import replace

from inkd.cli.inks.sources import library_of
from inkd.cli.support.file_commands import print_table, say
from inkd.cli.support.idle_flags import say_idle
from inkd.cli.support.progress import progress
from inkd.errors import InputError
from inkd.formats.pictures import read_colours
from inkd.report.separations_folder import Separated, folder_of
from inkd.separation import folder
from inkd.separation._ink_choice import on_offer
from inkd.separation.ink_library import is_white
from inkd.separation.quantize import Palette
from inkd.separation.search import Method
from inkd.separation.selection import Candidate, Selection
from inkd.separation.squeeze import Style

_MOST_TO_TRY, _LISTED = 200_000, 5
_FEWEST_FOR_A_GAMUT = 3
# In luminance: about L* 45.
_PALE = 0.15


def run(arguments: Namespace) -> int:
    whole = library_of(arguments)
    if arguments.order != "darkest" and arguments.profile:
        raise InputError("--order: a printer lays its inks down as they were measured. Leave it out.")
    asked = (arguments.inks, arguments.use, arguments.papers, arguments.ink_limit, arguments.among, arguments.one_of)
    library, count, fixed, groups = on_offer(whole, *asked, is_a_printers=bool(arguments.profile))
    folder.require_room(arguments.out, arguments.image)
    picture = read_colours(arguments.image)
    style = Style.named(arguments.mapping, arguments.kappa)
    ranking = (arguments.objective, groups, arguments.order, whole.whitest)
    selection = Selection(library, count, fixed, Palette.of(picture), style, *ranking)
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
    if style.gives_up_hue and len(press.inks) > 1 and press.primaries[:, 1].min() > _PALE:
        print("No mixture of these inks is dark, so shadows are pale. --mapping cubic keeps more contrast.")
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


def _say_what_is_idle(arguments: Namespace, selection: Selection) -> None:
    count, choices = selection.count, selection.choices
    if count == 1:
        say_idle(arguments, "--kappa", "there is only one ink")
        say(["--mapping chroma has no effect, since there is only one ink."] * selection.style.keeps_chroma)
    elif count < _FEWEST_FOR_A_GAMUT and not selection.style.gives_up_hue:
        say_idle(arguments, "--kappa", "this mapping takes it only for three inks or more")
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
