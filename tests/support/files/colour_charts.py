"""Colour charts for tests and benchmarks: made-up printers, and parts of real charts."""

import numpy as np

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.formats.readings.colour_chart import Space, format_ti3, read_chart, readings_of
from inkd.formats.readings.table import Table
from inkd.models.colour.sampling import far_apart

_ABSORBED = ((640, 70), (540, 38), (430, 48), (550, 900), (470, 60), (680, 50), (580, 45))


def lab_of(spectra):
    return xyz_to_lab(spectra_to_xyz(spectra))


def halftone(amounts, n=2.5, gain=0.3):
    """A Yule-Nielsen print, written as a product so that it owes nothing to inkd's sum over primaries."""
    peaks, widths = np.array(_ABSORBED[: amounts.shape[1]]).T
    passed = np.exp(-3.2 * np.exp(-0.5 * ((WAVELENGTHS[:, None] - peaks) / widths) ** 2) / n)
    coverage = amounts + gain * amounts * (1 - amounts)
    return 0.88 * np.prod(1 - coverage[:, None] * (1 - passed), axis=2) ** n


def driven_by_rgb(rgb):
    black = (1 - rgb.max(axis=1, keepdims=True)) ** 2
    return halftone(np.hstack([1 - rgb - 0.7 * black, black]))


def write_ti3(path, name, device, spectra):
    path.write_text(
        format_ti3(Space.of(name), device, spectra_to_xyz(spectra), WAVELENGTHS, spectra, Table("", [], [], []))
    )
    return path


def read_spectra(path):
    return readings_of(read_chart(path)).spectra


def split(path, folder, seed=None, count=130):
    """Writes fit.ti3 and test.ti3. The patches to fit lie far apart, or with a seed are paper, black and any others."""
    chart, spectra = read_chart(path), read_spectra(path)
    order = np.argsort(chart.device.sum(axis=1), kind="stable")
    if seed is None:
        chosen = order[far_apart(chart.device[order], count)]
    else:
        chosen = np.concatenate([order[[0, -1]], np.random.default_rng(seed).permutation(order[1:-1])[: count - 2]])
    parts = {"fit.ti3": chosen, "test.ti3": np.setdiff1d(order, chosen)}
    return [write_ti3(folder / name, chart.space.name, chart.device[i], spectra[i]) for name, i in parts.items()]


def mean_error(predicted, measured):
    return np.linalg.norm(lab_of(read_spectra(predicted)) - lab_of(read_spectra(measured)), axis=1).mean()
