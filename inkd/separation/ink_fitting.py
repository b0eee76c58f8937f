"""Papers and inks for the library, from measured patches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from inkd._actions import ADD_INKS
from inkd.arrays import FloatArray
from inkd.colour.difference import delta_e76
from inkd.colour.illuminants import lab_under
from inkd.colour.spectra import WAVELENGTHS, resampling
from inkd.errors import InputError
from inkd.formats.readings.colour_chart import Chart, readings_of, require_enough
from inkd.models.colour.overprint import Film, Paper
from inkd.models.colour.overprint_fit import VARIATIONS, Variation, fit_films, predict
from inkd.separation.ink_library import InkLibrary

# A variation with more to fit is kept only if it is better by this share.
_WORTHWHILE = 0.03
# An ink that a chart never has more of than this is unused.
_LEAST_AMOUNT = 0.05


@dataclass(frozen=True, eq=False)
class InkFit:
    """`errors` is each patch's ΔE76 by every variation that was tried, and `variation` the letter of that kept."""

    paper: Paper
    films: list[Film]
    variation: str
    errors: dict[str, FloatArray]

    @property
    def how_well(self) -> str:
        return f"which its model meets within a mean ΔE76 of {self.errors[self.variation].mean():.1f}"


def fit_inks(
    name: str, channels: Sequence[str], amounts: FloatArray, spectra: FloatArray, variation: str, *, plain: bool
) -> InkFit:
    """With the variation "ALL", the first that is nearly as good as the best. `plain` leaves out Yule-Nielsen's n."""
    letters = VARIATIONS if variation == "ALL" else (variation,)
    spectra = np.clip(spectra, 0, 2)
    variations = {letter: Variation.named(letter, scattering=not plain) for letter in letters}
    fits = {letter: fit_films(name, channels, amounts, spectra, each) for letter, each in variations.items()}
    errors = {
        letter: delta_e76(*(lab_under("D50", each, WAVELENGTHS) for each in (spectra, predict(*fit, amounts))))
        for letter, fit in fits.items()
    }
    least = min(error.mean() for error in errors.values())
    kept = next(letter for letter in letters if errors[letter].mean() <= (1 + _WORTHWHILE) * least)
    paper, films = fits[kept]
    return InkFit(paper, [replace(film, name=f"{name} {film.channel}") for film in films], kept, errors)


def library_from_chart(chart: Chart, name: str, file: str, variation: str, *, plain: bool) -> tuple[InkLibrary, InkFit]:
    """`name` is for the paper and its inks. The library gives `file` as their source."""
    readings, amounts = readings_of(chart), chart.device
    for is_unfit, problem in (
        (chart.space.is_rgb, f"is an RGB chart, which does not say what inks were printed. Use {ADD_INKS}"),
        (not len(readings.wavelengths), "has no spectra from 420 to 680 nm. Export the readings with them"),
        (amounts.any(axis=1).all(), "has no patch of bare paper. Measure one and add it"),
        (amounts.max(axis=0).min() < _LEAST_AMOUNT, "leaves one of its inks unused. Measure a chart that has them all"),
    ):
        if is_unfit:
            raise InputError(f"{chart.table.name}: {problem}.")
    require_enough(chart)
    spectra = readings.spectra @ resampling(readings.wavelengths)
    fit = fit_inks(name, chart.space.channels, amounts, spectra, variation, plain=plain)
    # Nothing says that these inks are in any printer of the user's.
    inks = tuple(replace(film, channel="") for film in fit.films)
    source = f"{fit.paper.name} is from {file}, {fit.how_well}."
    return InkLibrary((fit.paper,), inks, source, float(amounts.sum(axis=1).max())), fit
