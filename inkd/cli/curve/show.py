from argparse import Namespace
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator

from inkd.arrays import FloatArray
from inkd.cli.curve.ramp_flags import ramp_model_of, say_idle_without_ramps
from inkd.cli.support.file_commands import (
    PLOTS,
    print_table,
    quad_of,
    require_safe_output,
    say_banding,
    target_of,
    wedge_of,
)
from inkd.cli.support.idle_flags import WEDGE_FLAGS, say_idle
from inkd.curves.limits import handovers_of
from inkd.curves.quad import BLACKNESS, Quad
from inkd.curves.targets import Target
from inkd.formats.readings.wedge import Wedge, upright
from inkd.procedures.offline.ramp_model import RampModel, require_measured
from inkd.procedures.verdicts._grain import grain_and_ink
from inkd.procedures.verdicts.banding import banding_score, bands_in, cliffs_of
from inkd.procedures.verdicts.tolerance import judge


def run(arguments: Namespace) -> int:
    require_safe_output(arguments.plot, [arguments.quad, arguments.wedge, *arguments.ramps], PLOTS)
    quad = quad_of(arguments.quad)
    model = ramp_model_of(arguments, quad.channels) if arguments.ramps else None
    target, wedge = model.profile.target if model else target_of(arguments), None
    if arguments.wedge:
        wedge = upright(wedge_of(arguments, arguments.wedge), target, str(arguments.wedge))
    if model:
        require_measured(quad, model.profile, model.inks, arguments.quad)
    else:
        say_idle_without_ramps(arguments)
    if not (model or wedge):
        say_idle(arguments, f"--target --negative {WEDGE_FLAGS}", "there is no --wedge and no --ramps")
    describe(quad, model, wedge, target, arguments.plot)
    if arguments.profile and not model:
        from inkd.cli.curve._by_profile import print_grain_by_profile  # Slow to import.

        print_grain_by_profile(arguments, {arguments.quad: quad})
    say_banding(cliffs_of(quad))
    return 0


def describe(quad: Quad, desk: RampModel | None, wedge: Wedge | None, target: Target, plot: Path | None) -> None:
    """What the curve prints is taken from the wedge if there is one, and otherwise predicted."""
    model = desk
    lab = predicted = model.predict(quad.amounts) if model else None
    if wedge:
        lab = PchipInterpolator(wedge.blackness, np.nan_to_num(wedge.lab))(BLACKNESS)
    print_table(_inks(quad, model, None if lab is None else target.as_printed(lab)))
    print(f"All inks together reach {quad.amounts.sum(axis=1).max():.0%}.")
    if model and predicted is not None:
        verdict, ends = judge(model.profile, BLACKNESS, predicted), target.as_printed(predicted)[[0, -1], 0]
        print(f"Predicted, from L* {ends[0]:.1f} to {ends[1]:.1f} against {target}: {verdict}.")
        if not target.negative:
            print(f"It has {grain_and_ink(model.predict, quad)}.")
    if wedge:
        error = wedge.lab[:, 0] - target.lightness(wedge.blackness, wedge.lab[0, 0], wedge.lab[-1, 0])
        print(f"Measured at {len(error)} steps, against {target}: worst ΔL* {np.abs(error).max():.2f}.")
    if lab is not None:
        print(f"Banding score {banding_score(lab, target):.2f}.")
        say_banding(bands_in(lab, target))
    if plot:
        from inkd.report import figures

        figures.save(figures.curve(quad, model.inks if model else {}, predicted, wedge, lab, target), plot)
        print(f"  Plot: {plot}")


def _inks(quad: Quad, model: RampModel | None, lab: FloatArray | None) -> list[list[str]]:
    starts = {} if lab is None else handovers_of(quad, lab[:, 0])
    heading = ["Ink", "Most", "From", "Peak", "To", *["Begins at L*"] * bool(starts)]
    rows = [heading + ["Alone to: its limit", "100%", "endless"] * bool(model)]
    black = float(model.predict(quad.amounts[-1:])[0, 0]) if model else 0.0
    for channel, amounts in sorted(zip(quad.channels, quad.amounts.T, strict=True), key=lambda ink: ink[1].argmax()):
        if not len(inked := BLACKNESS[amounts > 0.0005]):
            continue
        places = (inked[0], BLACKNESS[amounts.argmax()], inked[-1])
        row = [channel, f"{amounts.max():.1%}", *(f"{100 * place:.0f}" for place in places)]
        row += [f"{starts[channel]:.1f}" if channel in starts else ""] * bool(starts)
        if model:
            ink = model.inks[channel]
            tops = (min(model.profile.ink_limits.get(channel, ink.limit), ink.limit), 1.0, np.inf)
            alone = np.array([ink.response.paper, *(ink.response.lightness(top) for top in tops), black])
            row += [f"{100 * place:.0f}" for place in model.profile.target.blackness_of(alone)[1:-1]]  # Eq. 10.4.
        rows.append(row)
    return rows
