from argparse import Namespace

import numpy as np

from inkd.arrays import FloatArray
from inkd.cli.model.charts import print_errors
from inkd.cli.support.file_commands import chart_of, require_safe_output, say
from inkd.cli.support.idle_flags import say_idle
from inkd.errors import InputError
from inkd.formats.model import MODEL_FILE, SavedModel
from inkd.formats.readings.colour_chart import bands_of, read_chart, readings_of, require_enough
from inkd.models.colour.literal_recipe import _N_TRIED
from inkd.models.colour.printer import fit_printer

# A patch is suspect if it is this many times further off than is usual, and by this ΔE.
_ODD, _FAR = 6.0, 8.0


def run(arguments: Namespace) -> int:
    require_safe_output(arguments.out, [arguments.chart, *filter(None, [arguments.overprints])])
    chart = chart_of(arguments)
    readings = readings_of(chart)
    require_enough(chart)
    if arguments.literal and not chart.space.is_rgb:
        raise InputError(f"{arguments.chart}: is not RGB, for which --literal is the recipe. Use --plain.")
    if arguments.literal:
        say_idle(arguments, "--plain", "--literal learns nothing either")
    if not (chart.space.is_rgb or "K" in chart.space.channels):
        say_idle(arguments, "--no-black-gain", "the chart has no K")
    options = {"learned": not arguments.plain, "black_gain": not arguments.no_black_gain, "literal": arguments.literal}
    spectra = bands_of(readings)
    overprinted = _overprinted(arguments, readings.wavelengths)
    try:
        fit = fit_printer(
            chart.space.channels, chart.device, spectra, readings.wavelengths, **options, overprinted=overprinted
        )
    except InputError as error:
        raise InputError(f"{arguments.chart}: {error}") from None
    model, seen = fit.model, np.array([chart.device.min(axis=0), chart.device.max(axis=0)])
    MODEL_FILE.write(arguments.out, SavedModel(chart.space, chart.top, readings.condition, seen, model))

    print(f"Fitted to {len(fit.rows)} different {chart.space.name} patches; Yule-Nielsen n is {model.halftone.n:.1f}.")
    print(f"Each patch, as {'the ramps' if arguments.literal else 'the others'} predict it:")
    errors = print_errors(model, fit.left_out, fit.measured, model.lab(fit.measured))
    print(f"Written: {arguments.out}")
    if not len(readings.wavelengths):
        say(["the chart has no spectra, so the model predicts only XYZ and Lab under D50"])
    if arguments.literal and not overprinted:
        say(["black stands for each colour under black. If it lets them show through, measure them for --overprints"])
    if arguments.literal and model.halftone.n >= _N_TRIED[-1]:
        say(["n is at the top of its range. The recipe fits it first, so it also stands for dot gain"])
    if arguments.plain and (unreal := (model.halftone.primaries < 0).any(axis=1).sum()):
        say([f"--plain fits its primaries, and {unreal} have negative roots: those are no real colours"])
    odd = [patch for patch in np.argsort(-fit.oddness)[:3] if fit.oddness[patch] > _ODD and errors[patch] > _FAR]
    say(
        f"{arguments.chart}, line {chart.table.lines[fit.rows[patch]]}: ΔE {errors[patch]:.0f} from what the other "
        "patches predict. If it was misread, measure it again or remove the line."
        for patch in odd
    )
    return 0


def _overprinted(arguments: Namespace, wavelengths: FloatArray) -> tuple[FloatArray, FloatArray] | None:
    if not arguments.literal:
        say_idle(arguments, "--overprints", "it is for --literal")
    if not (arguments.literal and arguments.overprints):
        return None
    chart = read_chart(arguments.overprints, arguments.condition, arguments.device_max)
    readings = readings_of(chart)
    if not (chart.space.is_rgb and np.array_equal(readings.wavelengths, wavelengths)):
        raise InputError(
            f"{arguments.overprints}: is not RGB with the same bands as {arguments.chart}. "
            "Measure the same chart in the same way, with black printed over it."
        )
    return chart.device, bands_of(readings)
