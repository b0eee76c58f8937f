"""From a picture and the inks chosen for it to a whole folder: plates, preview, proof and page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from inkd.arrays import Floats
from inkd.report.separations import png, render_page, thumbnail
from inkd.separation import folder
from inkd.separation.plates import separate
from inkd.separation.search import Progress
from inkd.separation.selection import Candidate, Selection
from inkd.separation.soft_proof import differences, misregistered, proof


@dataclass(frozen=True, eq=False)
class Separated:
    """It does not hold the picture itself, so that a large one can be let go."""

    preview: Floats
    plates: Floats
    preview_error: float
    small: Floats

    @classmethod
    def of(cls, picture: Floats, best: Candidate, progress: Progress) -> "Separated":
        preview, plates = separate(best.press, best.mapping, picture, progress)
        return cls(preview, plates, float(differences(picture, preview).mean()), thumbnail(picture))


def folder_of(
    name: str, made: Separated, selection: Selection, candidates: Sequence[Candidate], misregistration: float = 0.0
) -> tuple[folder.Contents, Iterator[tuple[str, bytes]]]:
    """What the folder lists, and its other files, each made as it is asked for. `name` is the picture's."""
    press, plates = candidates[0].press, made.plates
    printed = proof(press, plates)
    contents = folder.Contents(
        picture=name,
        paper=press.paper.name,
        plates=folder.Plate.each_of(press.inks),
        style=selection.style,
        ink_limit=selection.library.total_ink,
        most_ink=float(plates.sum(axis=0).max()),
        misregistration=misregistration,
        preview_error=made.preview_error,
        proof_error=float(differences(made.preview, printed).mean()),
        candidates=tuple(
            folder.Ranked(c.press.paper.name, tuple(i.name for i in c.press.inks), c.error, c.faults)
            for c in candidates
        ),
    )

    def files() -> Iterator[tuple[str, bytes]]:
        yield folder.PAGE, render_page(contents, selection, candidates, made.small, plates).encode()
        for plate, amounts in zip(contents.plates, plates, strict=True):
            yield plate.file, folder.plate_tiff(amounts)
        yield folder.PREVIEW, png(made.preview)
        yield folder.PROOF, png(printed)
        if misregistration:
            yield folder.SHIFTED, png(proof(press, misregistered(plates, misregistration)))

    return contents, files()
