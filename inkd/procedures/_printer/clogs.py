"""A clog that only a check's flow patches show, since its own curve has little or none of that ink."""

from collections.abc import Sequence

import numpy as np

from inkd.procedures._printer.knowledge import PrinterKnowledge
from inkd.procedures._printer.records import FlowReading

# Losses of flow that no other sheet has shown: in any ink, in a refilled one, and since a sheet that is forgotten.
_LOSS, _LOSS_IN_A_REFILL, _LOSS_IN_A_LONG_TIME = 0.2, 0.3, 0.5
_SIGNIFICANT = 3.0
_FEWEST_TO_COMPARE = 3


def starved_by_patches(reading: FlowReading, before: PrinterKnowledge, refilled: Sequence[str]) -> dict[str, float]:
    """Each channel that has fallen behind, with its flow, weakest first. `before` is the printer without that sheet."""
    changes, limits = {}, {}
    for patches in reading.beside:
        known, weights = before.changes_since(patches.earlier.id), np.diag(patches.design)
        loss = _LOSS if before.remembered(patches.earlier.id) else _LOSS_IN_A_LONG_TIME
        for channel, value, weight in zip(patches.channels, patches.values, weights, strict=True):
            changes[channel] = value / weight - (known[channel].mean() if channel in known else 0.0)
            least = max(loss, _LOSS_IN_A_REFILL) if channel in refilled else loss
            limits[channel] = min(np.log1p(-least), -_SIGNIFICANT / weight)
    together = np.median(list(changes.values())) if len(changes) >= _FEWEST_TO_COMPARE else 0.0
    weak = sorted((c for c in changes if changes[c] - together < limits[c]), key=changes.__getitem__)
    return {channel: float(np.exp(changes[channel] - together)) for channel in weak}
