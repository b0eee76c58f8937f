import re
import sys
from argparse import Namespace

from inkd.curves.shift import linearize
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.quad import format_quad, read_quad
from inkd.formats.wedge import Wedge, read_wedge

_FEWEST_STEPS = 3
_LEAST_RANGE = 5.0


def run(arguments: Namespace) -> int:
    base, wedge = read_quad(arguments.base), read_wedge(arguments.readings, reverse=arguments.reverse)
    if not base.counts.any():
        raise InputError(f"{arguments.base}: every value is 0. Give the .quad that the wedge was printed through.")
    _require_paper_to_black(wedge, str(arguments.readings))
    out = arguments.out
    if out.is_dir():
        raise InputError(f"{out}: is a folder. Give the name of the new .quad after -o.")
    if out.exists() and (out.samefile(arguments.base) or out.samefile(arguments.readings)):
        raise InputError(f"{out}: is one of the input files, which would be lost. Give another name after -o.")

    result = linearize(base, wedge.blackness, wedge.lab[:, 0], wedge.error)
    comments = [
        f"Linearized from measurement file: {arguments.readings.name}",
        f"and input quad file: {arguments.base.name}",
    ]
    write_atomically(out, format_quad(result.quad, comments))

    notes = list(wedge.notes)
    notes += [f"the step at blackness {100 * k:.1f} looks misread, and was set aside" for k in result.stray_blackness]
    if result.black_at < 1:
        notes.append(f"the print turns lighter past blackness {100 * result.black_at:.1f}, so the new curve ends there")
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,40}", out.stem):
        notes.append(f"QuadToneRIP may not list '{out.stem}': it wants up to 40 letters, digits, _ and -")
    for note in notes:
        print(note, file=sys.stderr)
    print(
        f"Worst ΔL* over {len(wedge.blackness)} steps: {result.error_before:.2f} as measured, "
        f"{result.error_after:.2f} predicted. Print a wedge through the new curve to confirm it.\n  Curve: {out}"
    )
    return 0


def _require_paper_to_black(wedge: Wedge, name: str) -> None:
    blackness, lightness = wedge.blackness, wedge.lab[:, 0]
    if len(blackness) < _FEWEST_STEPS or blackness[0] > 0 or blackness[-1] < 1:
        raise InputError(
            f"{name}: its {len(blackness)} steps run from blackness {100 * blackness[0]:g} to {100 * blackness[-1]:g}. "
            f"Measure at least {_FEWEST_STEPS}, including paper (0) and black (100)."
        )
    if lightness[-1] - lightness[0] > _LEAST_RANGE:
        raise InputError(
            f"{name}: L* rises from {lightness[0]:.1f} at blackness 0 to {lightness[-1]:.1f} at 100. If its grey "
            "values count from black, switch --reverse. Wedges of digital negatives are not supported."
        )
    if lightness[0] - lightness[-1] < _LEAST_RANGE:
        raise InputError(
            f"{name}: paper and black are only {abs(lightness[0] - lightness[-1]):.1f} L* apart. "
            "Check that the LAB_L column holds L*, not density."
        )
