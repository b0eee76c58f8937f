"""A curve's grain and its use of ink, as a model of the printer predicts them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inkd.arrays import TINY, FloatArray
from inkd.colour.lab import L_STAR
from inkd.columns import into_channels
from inkd.curves._paths.grain import grain_of, slopes_of
from inkd.curves.quad import BLACKNESS, Quad, inked_channels

IS_HIGHLIGHT = BLACKNESS <= 1 / 3
_ROW_STRIDE = 5


@dataclass(frozen=True, eq=False)
class GrainAndInk:
    """At 256 levels. `load` is all inks together, as a share of one channel's most."""

    grain: FloatArray
    load: FloatArray

    @property
    def in_highlights(self) -> float:
        return float(self.grain[IS_HIGHLIGHT].mean())

    @property
    def in_darker_tones(self) -> float:
        return float(self.grain[~IS_HIGHLIGHT].mean())

    @property
    def mean_load(self) -> float:
        """That of a picture with as much of every grey."""
        return float(self.load.mean())

    @property
    def fall_in_load(self) -> float:
        """The most by which it falls on the way to black, as a share of the highest before."""
        highest = np.maximum.accumulate(self.load)
        return float(np.max((highest - self.load) / (highest + TINY)))

    def __str__(self) -> str:
        return (
            f"grain {self.in_highlights:.0f} in the highlights and {self.in_darker_tones:.0f} in the darker two "
            f"thirds; mean ink load {self.mean_load:.0%}, which falls by up to {self.fall_in_load:.0%} towards black"
        )


def grain_and_ink(predict: Callable[[FloatArray], FloatArray], quad: Quad) -> GrainAndInk:
    """`predict` gives the Lab of rows with the channels of `quad`."""
    spread = into_channels(list(inked_channels(quad)), quad.channels)
    amounts = quad.amounts[::_ROW_STRIDE] @ spread.T
    grain = grain_of(amounts, slopes_of(lambda rows: predict(rows @ spread)[:, L_STAR], amounts))
    return GrainAndInk(np.interp(BLACKNESS, BLACKNESS[::_ROW_STRIDE], grain), quad.amounts.sum(axis=1))
