"""What `linearize` and `curve export` share: a correction from a wedge or from a file, and writing it as one."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.cli.support.file_commands import say, say_banding, target_of, wedge_of
from inkd.cli.support.idle_flags import WEDGE_FLAGS, say_idle
from inkd.curves.quad import BLACKNESS, FULL, Quad
from inkd.curves.shift import Linearization
from inkd.errors import InputError
from inkd.formats.curves.correction import _holds_a_correction, read_correction, write_correction
from inkd.formats.readings.wedge import upright
from inkd.procedures.offline._linearization import corrected_by, note_on_correction
from inkd.procedures.verdicts.banding import cliffs_in

# Corrected, this curve holds the position of each row.
_STRAIGHT = Quad(("K",), np.rint(FULL * BLACKNESS[:, None]).astype(np.int64))
_LEVELS_WORTH_A_WORD = 1.0


def linearized(arguments: Namespace, base: Quad) -> tuple[Linearization, str]:
    """From the wedge in `readings`; with a sentence on the errors."""
    wedge, target = wedge_of(arguments, arguments.readings), target_of(arguments)
    wedge = upright(wedge, target, str(arguments.readings))
    notes: list[str] = []
    result = corrected_by(wedge, base, target, notes, getattr(arguments, "smoothing", "noise"))
    say(notes)
    errors = f"{result.error_before:.2f} as measured, {result.error_after:.2f} predicted"
    return result, f"Worst ΔL* over {len(wedge.blackness)} steps: {errors}."


def positions_in_file(arguments: Namespace) -> FloatArray:
    path = arguments.readings
    if arguments.target:
        raise InputError(f"--target: {path} is a finished correction, and has no readings to aim with. Leave it out.")
    say_idle(arguments, f"{WEDGE_FLAGS} --smoothing", f"{path} is a finished correction")
    positions = read_correction(path, negative=arguments.negative)
    say([note_on_correction(str(path), positions, negative=arguments.negative)])
    return positions


def export_correction(arguments: Namespace, out: Path) -> None:
    if _holds_a_correction(arguments.readings):
        positions, errors = positions_in_file(arguments), ""
    else:
        result, errors = linearized(arguments, _STRAIGHT)
        positions = result.quad.amounts[:, 0]
    if (missed := write_correction(out, positions, negative=arguments.negative)) > _LEVELS_WORTH_A_WORD:
        say([f"Photoshop's 16 points miss the correction by up to {missed:.1f} of 256 levels; a .cube holds it all"])
    say_banding(cliffs_in({"the correction": positions}))
    when = (
        "the positive, and then invert it" if arguments.negative else "the picture, and print as the wedge was printed"
    )
    print(f"{errors} Apply it to {when}.\n  Correction: {out}".lstrip())
