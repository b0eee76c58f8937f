from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace

from inkd.arrays import Floats
from inkd.cli.inks.parser import MOST_INKS
from inkd.cli.inks.sources import library_of
from inkd.cli.support.file_commands import print_table
from inkd.cli.support.progress import progress
from inkd.errors import InputError
from inkd.formats.pictures import read_colours
from inkd.models.colour.overprint import Film
from inkd.report.separations import png, render_page, thumbnail
from inkd.separation import folder
from inkd.separation.ink_library import InkLibrary, is_white, named
from inkd.separation.plates import separate
from inkd.separation.quantize import Palette
from inkd.separation.search import search
from inkd.separation.selection import Candidate, Selection
from inkd.separation.soft_proof import differences, misregistered, proof
from inkd.separation.squeeze import Style

_MOST_TO_TRY, _LISTED = 200_000, 5


def run(arguments: Namespace) -> int:
    library, count, fixed = _on_offer(arguments)
    folder.require_room(arguments.out, arguments.image)
    picture = read_colours(arguments.image)
    selection = Selection(library, count, fixed, Palette.of(picture), Style(arguments.mapping, arguments.kappa))
    candidates = _chosen(selection, arguments)
    press = candidates[0].press
    with progress(f"Separating {picture.shape[2]} × {picture.shape[1]} pixels") as show:
        preview, plates = separate(press, candidates[0].mapping, picture, show)
    preview_error, small = float(differences(picture, preview).mean()), thumbnail(picture)
    del picture
    printed = proof(press, plates)
    contents = folder.Contents(
        picture=arguments.image.name,
        paper=press.paper.name,
        plates=folder.Plate.each_of(press.inks),
        style=selection.style,
        ink_limit=library.total_ink,
        most_ink=float(plates.sum(axis=0).max()),
        misregistration=arguments.misregister,
        preview_error=preview_error,
        proof_error=float(differences(preview, printed).mean()),
        candidates=tuple(
            folder.Ranked(c.press.paper.name, tuple(i.name for i in c.press.inks), c.error) for c in candidates
        ),
    )
    page = render_page(contents, selection, candidates, small, plates)
    with progress(f"Writing {arguments.out}"):
        files = _files(contents, candidates[0], page, plates, {folder.PREVIEW: preview, folder.PROOF: printed})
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
                ["Ranked on the main colours", "ΔE76"],
                *([f"{', '.join(c.inks)} on {c.paper}", f"{c.error:.2f}"] for c in best),
            ]
        )


def _on_offer(arguments: Namespace) -> tuple[InkLibrary, int, tuple[Film, ...]]:
    """What may be chosen, how many inks, and which of them are settled."""
    library = library_of(arguments)
    fixed, among = named(library.inks, arguments.use, "--use"), named(library.inks, arguments.among, "--from")
    inks = tuple(ink for ink in library.inks if not among or ink in among + fixed)
    if not (count := arguments.inks or len(fixed)):
        raise InputError("Say how many inks to choose with --inks, or name them with --use.")
    if len(fixed) > min(count, MOST_INKS):
        raise InputError(f"--use: names {len(fixed)} inks, and {min(count, MOST_INKS)} are allowed. Name fewer.")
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
    return replace(library, papers=tuple(papers) or library.papers, inks=inks, total_ink=total_ink), count, tuple(fixed)


def _chosen(selection: Selection, arguments: Namespace) -> list[Candidate]:
    choices = selection.choices
    method = choices.method_for(arguments.search)
    if method == "exhaustive" and choices.size > _MOST_TO_TRY:
        raise InputError(f"--search: {choices.size} choices are past the limit of {_MOST_TO_TRY}. Use genetic.")
    step = f"Choosing among {choices.size} sets of paper and inks ({method})" if choices.size > 1 else "Mapping colours"
    with progress(step) as show:
        return selection.ranked(list(search(choices, selection.rough_error, method, arguments.seed, show)))


def _files(
    contents: folder.Contents, best: Candidate, page: str, plates: Floats, pictures: dict[str, Floats]
) -> Iterator[tuple[str, bytes]]:
    yield folder.PAGE, page.encode()
    yield from (
        (plate.file, folder.plate_tiff(amounts)) for plate, amounts in zip(contents.plates, plates, strict=True)
    )
    yield from ((name, png(colours)) for name, colours in pictures.items())
    if contents.misregistration:
        yield folder.SHIFTED, png(proof(best.press, misregistered(plates, contents.misregistration)))
