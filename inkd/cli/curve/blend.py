from argparse import Namespace

import numpy as np
from scipy.interpolate import PchipInterpolator

from inkd.cli.support.file_commands import quad_of, require_safe_output, write_quad
from inkd.curves.quad import BLACKNESS, Quad
from inkd.errors import InputError

_PLACES = (0.0, 0.2, 0.5, 0.8, 1.0)


def run(arguments: Namespace) -> int:
    first, second, shares = quad_of(arguments.first), quad_of(arguments.second), arguments.share
    require_safe_output(arguments.out, [arguments.first, arguments.second])
    if len(shares) not in (1, 3):
        raise InputError("--share: give one percentage, or three for highlights, mid-tones and shadows.")
    if sorted(first.channels) != sorted(second.channels):
        raise InputError(
            f"{arguments.second}: has other channels than {arguments.first}. Use `inkd curve remap` first."
        )
    light, middle, dark = np.resize(shares, 3) / 100
    share = PchipInterpolator(_PLACES, [light, light, middle, dark, dark])(BLACKNESS)[:, None]
    other = second.counts[:, [second.channels.index(channel) for channel in first.channels]]
    counts = np.rint((1 - share) * first.counts + share * other).astype(np.int64)
    listed = ", ".join(f"{value:g}%" for value in shares)
    comment = f"inkd: {arguments.first.name} blended with {listed} of {arguments.second.name}"
    write_quad(arguments.out, Quad(first.channels, counts), [comment])
    print(f"A blend of two linear curves is nearly linear: print a wedge to be sure.\n  Curve: {arguments.out}")
    return 0
