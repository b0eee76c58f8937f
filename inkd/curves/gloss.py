"""Gloss optimiser: a clear ink that makes bare paper shine like inked paper."""

from dataclasses import dataclass

import numpy as np

from inkd.curves.quad import FULL, ROWS, Quad


@dataclass(frozen=True)
class Gloss:
    """`amount` is what bare paper gets."""

    channel: str
    amount: float
    is_second_pass: bool = False

    def in_the_same_pass(self, quad: Quad, total_ink: float) -> Quad:
        """It gives way to the first ink drop for drop, and fades out where there is twice its own amount."""
        column = quad.channels.index(self.channel)
        others = np.delete(quad.amounts, column, axis=1).sum(axis=1)
        wanted = self.amount * np.maximum(1 - others / (2 * self.amount), 0.0) ** 2
        counts = quad.counts.copy()
        counts[:, column] = np.floor(FULL * np.clip(total_ink - others, 0.0, wanted))
        return Quad(quad.channels, counts)

    def curve_of_its_own(self, channels: tuple[str, ...]) -> Quad:
        """The same on every row, so that any picture coats the page."""
        counts = np.zeros((ROWS, len(channels)), dtype=np.int64)
        counts[:, channels.index(self.channel)] = int(FULL * self.amount)
        return Quad(channels, counts)
