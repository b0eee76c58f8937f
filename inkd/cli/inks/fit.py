from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.cli.model.charts import print_summary
from inkd.cli.support.file_commands import require_safe_output
from inkd.colour.difference import delta_e76
from inkd.colour.illuminants import lab_under
from inkd.colour.spectra import WAVELENGTHS, resampling
from inkd.errors import InputError
from inkd.formats.readings.colour_chart import read_chart, readings_of, require_enough
from inkd.models.colour.overprint import Film, Paper
from inkd.models.colour.overprint_fit import VARIATIONS, Variation, fit_films, predict
from inkd.separation.ink_library import LIBRARY_FILE, InkLibrary

# A variation with more to fit is kept only if it is better by this share.
_WORTHWHILE = 0.03


def run(arguments: Namespace) -> int:
    require_safe_output(arguments.out, [arguments.chart])
    chart = read_chart(arguments.chart, arguments.condition, arguments.device_max)
    readings, amounts = readings_of(chart), chart.device
    for is_unfit, problem in (
        (chart.space.is_rgb, "is an RGB chart, which does not say what inks were printed. Use `inkd inks add`"),
        (not len(readings.wavelengths), "has no spectra from 420 to 680 nm. Export the readings with them"),
        (amounts.any(axis=1).all(), "has no patch of bare paper. Measure one and add it"),
        (amounts.max(axis=0).min() < 0.05, "leaves one of its inks unused. Measure a chart that has them all"),
    ):
        if is_unfit:
            raise InputError(f"{arguments.chart}: {problem}.")
    require_enough(chart)
    spectra = readings.spectra @ resampling(readings.wavelengths)
    paper, films, how_well = fit_and_report(
        arguments.name or arguments.chart.stem, chart.space.channels, amounts, spectra, arguments
    )
    # Nothing says that these inks are in any printer of the user's.
    inks = tuple(replace(film, channel="") for film in films)
    source = f"{paper.name} is from {arguments.chart.name}, {how_well}."
    LIBRARY_FILE.write(arguments.out, InkLibrary((paper,), inks, source, float(amounts.sum(axis=1).max())))
    print(f"Written: {arguments.out}, for the --library of `inkd separate`.")
    return 0


def fit_and_report(
    name: str, channels: Sequence[str], amounts: FloatArray, spectra: FloatArray, arguments: Namespace
) -> tuple[Paper, list[Film], str]:
    """With the variation "ALL", the first that is nearly as good as the best. Also says how good that is."""
    letters, spectra = VARIATIONS if arguments.variation == "ALL" else (arguments.variation,), np.clip(spectra, 0, 2)
    variations = {letter: Variation.named(letter, scattering=not arguments.plain) for letter in letters}
    fits = {letter: fit_films(name, channels, amounts, spectra, each) for letter, each in variations.items()}
    errors = {
        letter: delta_e76(*(lab_under("D50", each, WAVELENGTHS) for each in (spectra, predict(*fit, amounts))))
        for letter, fit in fits.items()
    }
    least = min(error.mean() for error in errors.values())
    kept = next(letter for letter in letters if errors[letter].mean() <= (1 + _WORTHWHILE) * least)
    print(f"ΔE76 on the {len(amounts)} patches that were fitted:")
    print_summary([(f"Variation {letter}" + ", kept" * (letter == kept), error) for letter, error in errors.items()])
    paper, films = fits[kept]
    named = [replace(film, name=f"{name} {film.channel}") for film in films]
    return paper, named, f"which its model meets within a mean ΔE76 of {errors[kept].mean():.1f}"
