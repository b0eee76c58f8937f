from argparse import Namespace

import numpy as np

from inkd.cli.curve.corrections import export_correction, linearized, positions_in_file
from inkd.cli.support.file_commands import quad_of, require_safe_output, write_quad
from inkd.curves.quad import Quad, resample
from inkd.errors import InputError
from inkd.formats.curves.correction import is_correction


def run(arguments: Namespace) -> int:
    base = quad_of(arguments.base)
    if not base.counts.any():
        raise InputError(f"{arguments.base}: every value is 0. Give the .quad that the wedge was printed through.")
    require_safe_output(arguments.out, [arguments.base, arguments.readings])
    if is_correction(arguments.out):
        export_correction(arguments, arguments.out)
        return 0

    if is_correction(arguments.readings):
        counts = resample(base.counts.astype(np.float64), positions_in_file(arguments))
        quad = Quad(base.channels, np.rint(counts).astype(np.int64))
        account = "The correction is now in the curve, so leave it off the picture."
    else:
        result, account = linearized(arguments, base)
        quad = result.quad
    comments = [
        f"Linearized from measurement file: {arguments.readings.name}",
        f"and input quad file: {arguments.base.name}",
    ]
    write_quad(arguments.out, quad, comments)
    print(f"{account} Print a wedge through the new curve to confirm it.\n  Curve: {arguments.out}")
    return 0
