import textwrap
from argparse import Namespace

from inkd.arrays import Floats
from inkd.cli.inks.sources import library_of
from inkd.cli.support.file_commands import print_table
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd.separation.press import solid_colour


def run(arguments: Namespace) -> int:
    library = library_of(arguments)
    white = library.whitest
    print_table(
        [["Paper", "L*", "a*", "b*"], *([p.name, *_lab(spectra_to_xyz(p.reflectance))] for p in library.papers)]
    )
    print()
    rows = [[ink.name, *_lab(solid_colour(white, ink)), f"{ink.solid:.0%}"] for ink in library.inks]
    print_table([[f"Ink, on {white.name}", "L*", "a*", "b*", "Solid"], *rows])
    print("", *textwrap.wrap(library.source, 100), sep="\n")
    return 0


def _lab(xyz: Floats) -> list[str]:
    return [f"{value:z.1f}" for value in xyz_to_lab(xyz)]
