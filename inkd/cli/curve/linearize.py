from argparse import Namespace

from inkd.cli.support.file_commands import quad_of, require_safe_output, say, target_of, wedge_of, write_quad
from inkd.curves.shift import linearize
from inkd.errors import InputError
from inkd.formats.readings.wedge import upright


def run(arguments: Namespace) -> int:
    base, wedge, target = quad_of(arguments.base), wedge_of(arguments, arguments.readings), target_of(arguments)
    if not base.counts.any():
        raise InputError(f"{arguments.base}: every value is 0. Give the .quad that the wedge was printed through.")
    wedge = upright(wedge, target, str(arguments.readings))
    require_safe_output(arguments.out, [arguments.base, arguments.readings])

    result = linearize(base, wedge.blackness, wedge.lab[:, 0], wedge.error, target, arguments.smoothing)
    comments = [
        f"Linearized from measurement file: {arguments.readings.name}",
        f"and input quad file: {arguments.base.name}",
    ]
    write_quad(arguments.out, result.quad, comments)
    say(f"the step at blackness {100 * k:.1f} looks misread, and was set aside" for k in result.stray_blackness)
    if result.black_at < 1:
        turns = "darker" if target.negative else "lighter"
        say([f"the print turns {turns} past blackness {100 * result.black_at:.1f}, so the new curve ends there"])
    print(
        f"Worst ΔL* over {len(wedge.blackness)} steps: {result.error_before:.2f} as measured, "
        f"{result.error_after:.2f} predicted. Print a wedge through the new curve to confirm it.\n"
        f"  Curve: {arguments.out}"
    )
    return 0
