"""A QuadToneRIP curve: 256 rows of ink, from bare paper to black."""

from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.columns import interpolated

ROWS = 256
FULL = 65535
BLACKNESS: FloatArray = np.linspace(0.0, 1.0, ROWS)


@dataclass(frozen=True, eq=False)
class Quad:
    """`counts` is (256, channels), exactly as in the file, so that a proven curve is never rounded again."""

    channels: tuple[str, ...]
    counts: IntArray

    @classmethod
    def from_amounts(cls, channels: tuple[str, ...], amounts: FloatArray, total_ink: float) -> "Quad":
        """Rows over `total_ink` are scaled back to it. Rounding is down, so it cannot cross a limit."""
        amounts = np.clip(amounts, 0.0, 1.0)
        excess = np.maximum(amounts.sum(axis=1, keepdims=True) / total_ink, 1.0)
        return cls(channels, np.floor(amounts / excess * FULL).astype(np.int64))

    @property
    def amounts(self) -> FloatArray:
        return self.counts / FULL


def inked_channels(quad: Quad) -> dict[str, IntArray]:
    """The counts of each channel that prints anything."""
    return {channel: counts for channel, counts in zip(quad.channels, quad.counts.T, strict=True) if counts.any()}


def resample(table: FloatArray, positions: FloatArray) -> FloatArray:
    """A 256-row table read between its rows, at `positions` in 0..1."""
    return interpolated(positions, BLACKNESS, table)


def in_order_of(channels: tuple[str, ...], quad: Quad) -> Quad:
    """With the blocks of a printer that has every channel that it inks."""
    inked, unused = inked_channels(quad), np.zeros(ROWS, dtype=np.int64)
    return Quad(channels, np.stack([inked.get(channel, unused) for channel in channels], axis=1))
