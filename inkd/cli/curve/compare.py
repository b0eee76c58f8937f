from argparse import Namespace

import numpy as np

from inkd.arrays import FloatArray
from inkd.cli.curve.ramp_flags import ramp_model_of, say_idle_without_ramps
from inkd.cli.support.file_commands import PLOTS, print_table, quad_of, require_safe_output, wedge_of
from inkd.cli.support.idle_flags import WEDGE_FLAGS, say_idle
from inkd.columns import interpolated
from inkd.curves.quad import BLACKNESS, Quad
from inkd.errors import InputError
from inkd.procedures.offline.ramp_model import require_measured
from inkd.procedures.verdicts._grain import grain_and_ink


def run(arguments: Namespace) -> int:
    paths = (arguments.first, arguments.second)
    require_safe_output(arguments.plot, [*paths, *arguments.ramps], PLOTS)
    are_quads = [path.suffix.lower() == ".quad" for path in paths]
    if are_quads[0] != are_quads[1]:
        raise InputError("Give two .quad files, or two wedges. For a curve and its wedge, use `inkd curve show`.")
    quads, steps, labs = [quad_of(path) for path in paths if are_quads[0]], BLACKNESS, []
    say_idle(arguments, "--target", "the two are compared with each other")
    if not (quads and arguments.ramps):
        say_idle_without_ramps(arguments)
        say_idle(
            arguments,
            f"--negative {WEDGE_FLAGS}" if quads else "--ramps --profile",
            "the files are compared as they are",
        )
    if quads:
        _compare_inks(*quads)
        if arguments.ramps:
            model = ramp_model_of(arguments, quads[0].channels)
            for quad, path in zip(quads, paths, strict=True):
                require_measured(quad, model.profile, model.inks, path)
            labs = [model.profile.target.as_printed(model.predict(quad.amounts)) for quad in quads]
            if not model.profile.target.negative:
                for quad, which in zip(quads, ("first", "second"), strict=True):
                    print(f"The {which} has {grain_and_ink(model.predict, quad)}.")
        elif arguments.profile:
            from inkd.cli.curve._by_profile import print_grain_by_profile  # Slow to import.

            print_grain_by_profile(arguments, dict(zip(paths, quads, strict=True)))
    else:
        wedges = [wedge_of(arguments, path) for path in paths]
        start, end = max(wedge.blackness[0] for wedge in wedges), min(wedge.blackness[-1] for wedge in wedges)
        coarser = min((wedge.blackness for wedge in wedges), key=len)
        if not len(steps := coarser[(coarser >= start) & (coarser <= end)]):
            raise InputError(f"{paths[0]} and {paths[1]} have no greys in common. Measure the same wedge.")
        labs = [interpolated(steps, wedge.blackness, wedge.lab) for wedge in wedges]
    if labs:
        _compare_prints(steps, labs[1] - labs[0], "Predicted" if quads else "Measured")
    if arguments.plot:
        from inkd.report import figures

        figures.save(figures.comparison([path.name for path in paths], quads, steps, labs), arguments.plot)
        print(f"  Plot: {arguments.plot}")
    return 0


def _compare_inks(first: Quad, second: Quad) -> None:
    rows = [["Ink", "Most in first", "in second", "Largest change", "at blackness"]]
    for channel in dict.fromkeys(first.channels + second.channels):
        one, other = (quad.amounts @ [c == channel for c in quad.channels] for quad in (first, second))
        if one.any() or other.any():
            row = np.abs(other - one).argmax()
            change = [f"{other[row] - one[row]:+z.1%}", f"{100 * BLACKNESS[row]:.0f}"]
            rows.append([channel, f"{one.max():.1%}", f"{other.max():.1%}", *change])
    print_table(rows)


def _compare_prints(steps: FloatArray, change: FloatArray, how: str) -> None:
    print(f"{how}, the second less the first:")
    for name, axis in zip(("L*", "a*", "b*"), change.T, strict=True):
        if not np.isnan(axis).all():
            step = np.nanargmax(np.abs(axis))
            print(
                f"  Δ{name} {np.nanmean(axis):+z.2f} overall, {axis[step]:+z.2f} at blackness {100 * steps[step]:.0f}"
            )
