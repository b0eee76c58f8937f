"""Colour differences, and densities."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import D50, lab_to_xyz, xyz_to_lab


def delta_e76(reference: FloatArray, sample: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.norm(sample - reference, axis=-1), dtype=np.float64)


def delta_e94(reference: FloatArray, sample: FloatArray) -> FloatArray:
    """CIE 116-1995, with the weights for graphic arts."""
    chroma, other = (np.hypot(lab[..., 1], lab[..., 2]) for lab in (reference, sample))
    squares = (sample - reference) ** 2
    hue = np.maximum(squares[..., 1] + squares[..., 2] - (other - chroma) ** 2, 0.0)
    total = squares[..., 0] + ((other - chroma) / (1 + 0.045 * chroma)) ** 2 + hue / (1 + 0.015 * chroma) ** 2
    return np.asarray(np.sqrt(total), dtype=np.float64)


def lightness_of(density: FloatArray) -> FloatArray:
    """Through Y = 10^-D, as QuadToneRIP has it."""
    return xyz_to_lab(10 ** -density[..., None] * D50)[..., 0]


def density_of(lightness: FloatArray) -> FloatArray:
    luminance = lab_to_xyz(lightness[..., None] * np.array([1.0, 0.0, 0.0]))[..., 1]
    return np.asarray(-np.log10(np.maximum(luminance, 1e-6)), dtype=np.float64)
