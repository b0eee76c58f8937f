from argparse import Namespace

import numpy as np
from scipy.interpolate import PchipInterpolator

from inkd.cli.curve._darkroom import export_colour_negative
from inkd.cli.curve.corrections import export_correction
from inkd.cli.support.file_commands import require_safe_output, wedge_of
from inkd.curves._polarity import polarity_of
from inkd.curves.shift import falling_response
from inkd.curves.targets import Target
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves.correction import CORRECTIONS, _holds_a_correction, is_correction
from inkd.formats.curves.icc import format_icc
from inkd.formats.readings.cgats import format_cgats
from inkd.formats.readings.wedge import Wedge, upright

_PROFILES, _TABLES = (".icc", ".icm"), (".cgats", ".txt")
_FEWEST_STEPS, _MOST_STEPS, _PROFILE_STEPS = 21, 51, 129
# Without repeats to show their noise, readings are passed on nearly as they are.
_AS_READ = 0.04


def run(arguments: Namespace) -> int:
    out = arguments.out
    require_safe_output(out, [arguments.readings], _PROFILES + _TABLES + CORRECTIONS)
    if getattr(arguments, "colours", False):
        export_colour_negative(arguments, out)
        return 0
    if out and is_correction(out):
        export_correction(arguments, out)
        return 0
    if _holds_a_correction(arguments.readings):
        raise InputError(f"{arguments.readings}: is a correction and has no readings. Write it as an .acv or a .cube.")
    if getattr(arguments, "target", None):
        raise InputError("--target: is for an .acv or a .cube, which correct towards it. Leave it out.")
    wedge = wedge_of(arguments, arguments.readings)
    if out and out.suffix.lower() in _TABLES:
        write_atomically(out, _cgats(wedge))
    else:
        way = Target(negative=arguments.negative)
        readings = upright(wedge, way, str(arguments.readings)).lab[:, 0]
        count = _PROFILE_STEPS if out else int(np.clip(len(wedge.blackness), _FEWEST_STEPS, _MOST_STEPS))
        steps = np.linspace(0.0, 1.0, count)
        fitted = falling_response(wedge.blackness, readings, np.nan_to_num(wedge.error, nan=_AS_READ) + 0.01)
        # QuadToneRIP refuses readings that do not keep falling.
        lightness = np.minimum.accumulate(fitted(steps) + 0.02 * np.arange(count)) - 0.02 * np.arange(count)
        lab = way.as_printed(
            np.column_stack([lightness, PchipInterpolator(wedge.blackness, np.nan_to_num(wedge.lab[:, 1:]))(steps)])
        )
        if not out:
            print(f'LINEARIZE="{" ".join(f"{value:.2f}" for value in lab[:, 0])}"')
            return 0
        write_atomically(out, format_icc(polarity_of(way).from_white_to_black(lab), out.stem))
    print(f"  Written: {out}")
    return 0


def _cgats(wedge: Wedge) -> str:
    known = np.asarray(~np.isnan(wedge.lab).any(axis=0))
    fields = ["SAMPLE_ID", "GRAY_K", *(f"LAB_{axis}" for axis, is_known in zip("LAB", known, strict=True) if is_known)]
    rows = [
        [str(number), *(f"{value:z.3f}" for value in (100 * blackness, *lab[known]))]
        for number, (blackness, lab) in enumerate(zip(wedge.blackness, wedge.lab, strict=True), start=1)
    ]
    return format_cgats("CGATS.17", {"ORIGINATOR": "inkd", "DESCRIPTOR": "Grey wedge"}, fields, rows)
