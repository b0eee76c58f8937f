"""Reading charts for a model, and printing its errors on them."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.cli.support.file_commands import chart_of, print_table, say
from inkd.colour.difference import delta_e76
from inkd.colour.illuminants import ILLUMINANTS, lab_under
from inkd.colour.lab import D50, lab_to_xyz
from inkd.colour.spectra import band_weights, resampling
from inkd.files import write_atomically
from inkd.formats.model import SavedModel
from inkd.formats.readings.colour_chart import Chart, bands_of, format_ti3
from inkd.formats.readings.measurements import Measurements
from inkd.formats.readings.table import Table
from inkd.models.colour.printer import PrinterModel

_UNSEEN = 0.15


def chart_for(saved: SavedModel, arguments: Namespace) -> Chart:
    chart = chart_of(arguments, (saved.space, saved.top))
    low, high = saved.seen
    if beyond := np.any((chart.device < low - _UNSEEN) | (chart.device > high + _UNSEEN), axis=1).sum():
        say([f"{beyond} patches are far from any that the model was fitted to, and are guesses"])
    return chart


def in_bands_of(saved: SavedModel, readings: Measurements) -> FloatArray | None:
    """None if the model is spectral and the readings are not."""
    if saved.condition and readings.condition not in ("", saved.condition):
        say([f"the model is for condition {saved.condition}, and these readings are in {readings.condition}"])
    bands, wavelengths = bands_of(readings), saved.model.wavelengths
    if not len(wavelengths):
        return np.asarray(lab_to_xyz(readings.lab) / D50)
    return bands @ resampling(readings.wavelengths, wavelengths) if len(readings.wavelengths) else None


def write_prediction(out: Path, saved: SavedModel, device: FloatArray, source: Table) -> FloatArray:
    wavelengths, bands = saved.model.wavelengths, saved.model.reflectance(device)
    write_atomically(
        out, format_ti3(saved.space, device, bands @ band_weights(wavelengths), wavelengths, bands, source)
    )
    return bands


def print_errors(
    model: PrinterModel, predicted: FloatArray, measured: FloatArray | None, lab: FloatArray
) -> FloatArray:
    """Under every light if there are spectra. Returns each patch's ΔE76 under D50, from `lab`."""
    errors, wavelengths = {"D50": delta_e76(lab, model.lab(predicted))}, model.wavelengths
    rms = []
    if measured is not None and len(wavelengths):
        for light in ILLUMINANTS[1:]:
            errors[light] = delta_e76(*(lab_under(light, bands, wavelengths) for bands in (measured, predicted)))
        rms = [("Spectral r.m.s., %", 100 * np.sqrt(np.mean((predicted - measured) ** 2, axis=1)))]
    print_summary([*((f"ΔE76 under {light}", error) for light, error in errors.items()), *rms])
    return errors["D50"]


def print_summary(errors: list[tuple[str, FloatArray]]) -> None:
    rows = [[name, *(f"{v:.2f}" for v in (each.mean(), np.quantile(each, 0.95), each.max()))] for name, each in errors]
    print_table([["", "Mean", "95%", "Worst"], *rows])
