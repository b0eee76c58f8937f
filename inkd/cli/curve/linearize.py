from argparse import Namespace

from inkd.cli.curve.corrections import export_correction, linearized, positions_in_file
from inkd.cli.support.file_commands import require_safe_output, say, write_quad
from inkd.formats.curves.correction import _holds_a_correction, is_correction
from inkd.procedures.offline._linearization import comments_for, curve_to_correct, with_correction


def run(arguments: Namespace) -> int:
    notes: list[str] = []
    base = curve_to_correct(arguments.base, notes)
    say(notes)
    require_safe_output(arguments.out, [arguments.base, arguments.readings])
    if is_correction(arguments.out):
        export_correction(arguments, arguments.out)
        return 0

    if _holds_a_correction(arguments.readings):
        quad = with_correction(base, positions_in_file(arguments))
        account = "The correction is now in the curve, so leave it off the picture."
    else:
        result, account = linearized(arguments, base)
        quad = result.quad
    write_quad(arguments.out, quad, comments_for(arguments.base.name, arguments.readings.name))
    print(f"{account} Print a wedge through the new curve to confirm it.\n  Curve: {arguments.out}")
    return 0
