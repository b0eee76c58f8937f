"""Measured patches of known inks: a ramp of each, and any mixtures."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.columns import group_means, into_channels
from inkd.errors import InputError
from inkd.formats.readings.measurements import NO_HINTS, Hints
from inkd.formats.readings.ramp_layouts import read_layout

_FEWEST_STEPS, _MOST_PATCHES = 4, 5000


@dataclass(frozen=True, eq=False)
class Ramps:
    """`amounts` is (patches, channels). Repeats are kept apart, and a* and b* are NaN where unknown.

    `understood` says in a line for each file how it was read.
    """

    channels: tuple[str, ...]
    amounts: FloatArray
    lab: FloatArray
    notes: tuple[str, ...] = ()
    understood: tuple[str, ...] = ()

    @property
    def has_mixtures(self) -> bool:
        return bool(((self.amounts > 0).sum(axis=1) > 1).any())

    def ramp(self, channel: str) -> tuple[FloatArray, FloatArray]:
        """Rising amounts from bare paper, and their Lab with repeats averaged."""
        own = self.amounts[:, self.channels.index(channel)]
        alone = own == self.amounts.sum(axis=1)
        amounts, step_of = np.unique(own[alone].round(6), return_inverse=True)
        return amounts, group_means(step_of, self.lab[alone])


def read_ramps(paths: Sequence[Path], order: Sequence[str] = (), top: float = 1.0, hints: Hints = NO_HINTS) -> Ramps:
    """Several files are repeats, in any direction. `order` names the ramps of a file that does not, and `top` is the
    ink limit that they were printed under.
    """
    parts = [read_layout(path, tuple(order), hints) for path in paths]
    channels = tuple(dict.fromkeys(channel for part in parts for channel in part.channels))
    amounts = [part.amounts @ into_channels(part.channels, channels) for part in parts]
    notes, understood = (note for part in parts for note in part.notes), (part.understood for part in parts)
    lab = np.vstack([part.lab for part in parts])
    ramps = Ramps(channels, top * np.vstack(amounts), lab, tuple(notes), tuple(understood))
    name = ", ".join(map(str, paths))
    if len(ramps.lab) > _MOST_PATCHES:
        raise InputError(f"{name}: past the limit of {_MOST_PATCHES} patches. Use a smaller chart.")
    if ramps.amounts.any(axis=1).all():
        raise InputError(f"{name}: has no patch of bare paper. Add one, with an amount of 0.")
    for channel in channels:
        if (steps := len(ramps.ramp(channel)[0]) - 1) < _FEWEST_STEPS:
            raise InputError(f"{name}: has {steps} steps of {channel} alone. Measure at least {_FEWEST_STEPS}.")
    return ramps
