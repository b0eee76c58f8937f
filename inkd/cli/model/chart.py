from argparse import Namespace
from itertools import product

import numpy as np

from inkd.arrays import FloatArray
from inkd.cli.support.file_commands import require_safe_output
from inkd.colour.lab import D50
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.readings.colour_chart import Space, format_patches
from inkd.models.colour.literal_recipe import literal_chart
from inkd.models.colour.sampling import design_chart

# What cyan, magenta, yellow and black roughly leave of X, Y and Z. printtarg lays out its strips by such a guess.
_LEFT = np.array([(0.2, 0.27, 0.7), (0.42, 0.22, 0.25), (0.82, 0.87, 0.1), (0.03, 0.03, 0.03)])


def run(arguments: Namespace) -> int:
    space, out = Space.of(arguments.device), arguments.out
    require_safe_output(out, [], (".ti1", ".txt", ".cgats"))
    count = arguments.patches or 65 * max(len(space.channels) - 2, 2)
    if arguments.literal and (arguments.patches or not space.is_rgb):
        raise InputError("--literal is one chart, for an RGB printer. Leave out --patches and --device.")
    total_ink = space.total_ink(arguments.ink_limit)
    inks = literal_chart() if arguments.literal else design_chart(len(space.channels), count, total_ink)
    if out.suffix.lower() != ".ti1":
        values = np.rint(255 * (1 - inks)) if space.is_rgb else 100 * inks
        write_atomically(out, format_patches("CGATS.17", {"ORIGINATOR": "inkd"}, space.fields, values))
        how = "Load it as a patch set in your measuring program"
    elif arguments.device.isdecimal():
        raise InputError(f"{out}: a .ti1 is written only for RGB and CMYK. Give a name that ends in .txt.")
    else:
        write_atomically(out, _ti1(space, inks, arguments.ink_limit))
        how = "Lay it out with ArgyllCMS's printtarg"
    print(f"Written: {out}, with {len(inks)} {space.name} patches.")
    print(f"{how}, and print it without colour management.\nThen measure its spectra for `inkd model fit`.")
    return 0


def _ti1(space: Space, inks: FloatArray, ink_limit: float | None) -> str:
    """The patches, and then the two tables from which printtarg takes its spacers."""
    keywords = {"ORIGINATOR": "inkd", "APPROX_WHITE_POINT": " ".join(f"{100 * value:.2f}" for value in D50)}
    keywords |= {"COLOR_REP": "iRGB" if space.is_rgb else "CMYK"}
    keywords |= {"TOTAL_INK_LIMIT": f"{ink_limit:g}"} if ink_limit else {}
    corners = np.array([(c, m, y, 0) for y, m, c in product((0.0, 1.0), repeat=3)])[:, : inks.shape[1]]
    corners /= np.maximum(corners.sum(axis=1, keepdims=True) / space.total_ink(ink_limit), 1)
    tables = []
    for amounts, named in (
        (inks, keywords),
        (corners, {"DENSITY_EXTREME_VALUES": "8"}),
        (np.vstack([corners, corners[-1] / 2]), {"DEVICE_COMBINATION_VALUES": "9"}),
    ):
        xyz = D50 * np.prod(1 - amounts[..., None] * (1 - _LEFT[: inks.shape[1]]), axis=1)
        values = 100 * np.hstack([1 - amounts if space.is_rgb else amounts, xyz])
        table = format_patches("CTI1", named, [*space.fields, "XYZ_X", "XYZ_Y", "XYZ_Z"], values)
        tables.append(table if amounts is inks else table.replace("SAMPLE_ID", "INDEX"))
    return "\n".join(tables)
