"""The curve maker's choices: how inks are fitted, shared out and fine-tuned."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from inkd.arrays import FloatArray

Smoothing = Literal["noise", "average", "polynomial"]
SecondQuantity = Literal["a", "b", "chroma", "density"]


class Bell(NamedTuple):
    """A Gauss function's centre, and its width at half the height, in blackness (Kuhlmann eq. 6.1)."""

    centre: float
    width: float


@dataclass(frozen=True)
class FreeCurve:
    """One ink's amount, drawn by hand (Kuhlmann 13.3).

    With a `peak`, it is two Hermite splines raised to `power`, and one that starts on paper rises straight.
    Without, it grows by that power into black.
    """

    start: float
    height: float
    power: float
    peak: float | None = None
    end: float = 1.0

    def __call__(self, blackness: FloatArray) -> FloatArray:
        if self.peak is None:
            return self.height * np.clip((blackness - self.start) / (1 - self.start), 0.0, 1.0) ** self.power
        rising = np.clip((blackness - self.start) / (self.peak - self.start), 0.0, 1.0)
        falling = np.clip((self.end - blackness) / (self.end - self.peak), 0.0, 1.0)
        up, down = ((part**2 * (3 - 2 * part)) ** self.power for part in (rising, falling))
        return self.height * np.minimum(rising * (1 + rising - rising**2) if self.start == 0 else up, down)


@dataclass(frozen=True)
class Recipe:
    """`overlap` is in blackness, and `handovers` gives the L* at which an ink begins. docs/curves.md has the rest."""

    shape: Literal["hermite", "gauss"] = "hermite"
    power: float = 1.0
    asymmetry: float = 1.0
    overlap: float | None = None
    reach: Literal["alpha", "100", "infinity"] = "alpha"
    mix: Literal["ink", "pigment", "pigment-weighted"] = "ink"
    response: Literal["formula", "spline"] = "formula"
    smoothing: Smoothing = "noise"
    second_black: bool = False
    toner_limit: Literal["deepest", "hook"] = "deepest"
    even: SecondQuantity | None = None
    handovers: dict[str, float] = field(default_factory=dict)
    free: dict[str, FreeCurve] = field(default_factory=dict)
    gauss: dict[str, Bell] = field(default_factory=dict)
    path: Literal["auto", "finest-grain", "least-ink"] = "auto"


PLAIN = Recipe()
