"""Neugebauer's model: a halftone is the mean of its primaries, each weighted by the area that it covers.

Primary number q holds ink i if bit i of q is set. Inks run along the first axis and patches or pixels along the
last, which is what makes whole pictures quick. A band is anything that adds up by area: X, Y and Z, reflectance at one
wavelength, or a Yule-Nielsen root of either.
"""

from functools import lru_cache

import numpy as np

from inkd.arrays import FloatArray, Floats


def areas(coverage: Floats) -> Floats:
    """Of each primary, for dots placed at random (Demichel; Zuffi and Schettini eq. 2)."""
    shares = np.empty((1 << len(coverage), *coverage.shape[1:]), dtype=coverage.dtype)
    shares[0] = 1
    for ink, covered in enumerate(coverage):
        without, within = shares[: 1 << ink], shares[1 << ink : 2 << ink]
        np.multiply(without, covered, out=within)
        without -= within
    return shares


def mix(primaries: Floats, coverage: Floats) -> Floats:
    """(bands, patches) from `primaries` (2^inks, bands) and `coverage` (inks, patches)."""
    return np.asarray(primaries.T @ areas(coverage))


def with_derivatives(primaries: Floats) -> Floats:
    """Primaries whose `mix` is that of these, followed by its exact derivative by each ink's coverage."""
    number, bits = np.arange(len(primaries)), 1 << np.arange(len(primaries).bit_length() - 1)
    return np.hstack([primaries, *(primaries[number | bit] - primaries[number & ~bit] for bit in bits)])


def trapped(primaries: FloatArray, fractions: tuple[float, ...]) -> FloatArray:
    """The primaries that are printed in effect, if ink sticks to none, one, two... earlier layers in these fractions.

    Stollnitz eq. 3.3 is the plain model on these. The last fraction also serves for deeper layers.
    """
    return _outcomes(len(primaries), fractions) @ primaries


@lru_cache(maxsize=32)
def _outcomes(count: int, fractions: tuple[float, ...]) -> FloatArray:
    outcomes = np.ones((1, 1))
    while len(outcomes) < count:
        sticks = np.take(fractions, np.bitwise_count(np.arange(len(outcomes))), mode="clip")
        outcomes = np.block([[outcomes, 0 * outcomes], [outcomes * (1 - sticks), outcomes * sticks]])
    return outcomes
