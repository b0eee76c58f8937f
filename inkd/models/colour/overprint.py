"""Inks as layers, so that any ink can be tried over any other on any paper (Stollnitz, chapter 3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray, Floats
from inkd.models.colour.neugebauer import trapped

# Light that goes to and fro between two layers is a geometric series, whose divisor must stay above this.
_LEAST_ESCAPING = 0.02


@dataclass(frozen=True, eq=False)
class Paper:
    """`fresnel` is what is reflected on the way from air to ink, ink to air, ink to paper and paper to ink.

    `trapping` is the share of an ink that sticks to no, one and two earlier inks. `n` is Yule and Nielsen's: the
    source has none, which is 1, but an inkjet's tints change hue in a way that only this explains.
    """

    name: str
    reflectance: FloatArray
    fresnel: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    trapping: tuple[float, float, float] = (1.0, 1.0, 1.0)
    n: float = 1.0


@dataclass(frozen=True, eq=False)
class Film:
    """One ink's solid layer, which takes the amount `solid` of its `channel`, if it is loaded in a printer."""

    name: str
    transmittance: FloatArray
    reflectance: FloatArray
    back_reflectance: FloatArray
    gamma: float
    solid: float = 1.0
    channel: str = ""


def _under(layer: FloatArray | float, through: FloatArray | float, back: FloatArray | float, base: Floats) -> Floats:
    """Eq. 3.7, of which eq. 3.8 and 3.9 are special cases. `through` is down and up again."""
    return np.asarray(layer + through * base / np.maximum(1 - back * base, _LEAST_ESCAPING))


def overprints(paper: Paper, films: Sequence[Film]) -> FloatArray:
    """The nth root of each primary's reflectance as printed in effect, with `films` in the order of printing."""
    from_air, to_air, to_paper, from_paper = paper.fresnel
    stacks = _under(to_paper, (1 - to_paper) * (1 - from_paper), from_paper, paper.reflectance)[None]
    for film in films:
        stacks = np.vstack([stacks, _under(film.reflectance, film.transmittance**2, film.back_reflectance, stacks)])
    primaries = _under(from_air, (1 - from_air) * (1 - to_air), to_air, stacks)
    primaries[0] = paper.reflectance
    return trapped(primaries ** (1 / paper.n), paper.trapping)


def covered(share: Floats, gamma: Floats) -> Floats:
    """The area that a `share` of the solid covers. Eq. 3.4 has the exponent gamma, with which dots would shrink."""
    return np.asarray(1 - np.maximum(1 - share, 0) ** (1 / gamma))


def share_for(coverage: Floats, gamma: Floats) -> Floats:
    """The inverse of `covered`."""
    return covered(coverage, 1 / gamma)
