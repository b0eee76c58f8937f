"""The paper and inks that five photographs get, with one to four inks; and all twenty proofs on one sheet, to look at.

Exits 1 if a choice among all papers is worse, by its own measure, than one among the white papers.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
import skimage.data
from PIL import Image

from inkd.separation.ink_library import InkLibrary, is_white
from inkd.separation.plates import separate
from inkd.separation.quantize import Palette
from inkd.separation.selection import Candidate, Selection
from inkd.separation.soft_proof import on_screen, proof
from separations import PHOTOGRAPHS, USUAL
from support.files.pictures import LIBRARY, as_xyz

SIZE, COUNTS = (360, 240), range(1, 5)
WHITE_PAPERS = replace(LIBRARY, papers=tuple(filter(is_white, LIBRARY.papers)))


def best_of(library: InkLibrary, count: int, palette: Palette) -> Candidate:
    selection = Selection(library, count, (), palette, USUAL, "balanced", pilot=LIBRARY.whitest)
    return selection.best_first("auto", 0, lambda _: None)[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--proofs", type=Path, metavar="FILE.png")
    arguments = parser.parse_args()
    print("| Photograph | Inks | Paper | Mean ΔE76 | With faults | On white papers |\n" + "|---" * 6 + "|")
    rows, is_never_worse = [], True
    for name, load in (PHOTOGRAPHS | {"chelsea": skimage.data.chelsea}).items():
        picture = as_xyz(np.asarray(Image.fromarray(load()).resize(SIZE, Image.Resampling.LANCZOS)) / 255)
        palette, row = Palette.of(picture), [on_screen(picture)]
        for count in COUNTS:
            best, on_white = (best_of(library, count, palette) for library in (LIBRARY, WHITE_PAPERS))
            is_never_worse &= best.cost <= on_white.cost
            row.append(on_screen(proof(best.press, separate(best.press, best.mapping, picture)[1])))
            figures = " | ".join(f"{value:.2f}" for value in (best.error, best.cost, on_white.cost))
            print(f"| {name} | {count} | {best.press.paper.name} | {figures} |", flush=True)
        rows.append(np.hstack(row))
    if arguments.proofs:
        Image.fromarray(np.vstack(rows)).save(arguments.proofs)
    return not is_never_worse


if __name__ == "__main__":
    sys.exit(main())
