"""The file that holds a colour printer's model."""

from dataclasses import dataclass

import numpy as np

from inkd._actions import FIT_MODEL
from inkd.arrays import FloatArray
from inkd.formats.readings.colour_chart import MOST_CHANNELS, Space
from inkd.formats.stored import StoredKind
from inkd.models.colour.printer import PrinterModel


@dataclass(frozen=True, eq=False)
class SavedModel:
    """`top` and `condition` are those of the chart, and `seen` is the least and most of each channel in it."""

    space: Space
    top: int
    condition: str
    seen: FloatArray
    model: PrinterModel


def _is_sound(saved: SavedModel) -> bool:
    model, count = saved.model, len(saved.space.channels)
    if saved.space.channels != model.channels or count > MOST_CHANNELS or saved.seen.shape != (2, count):
        return False
    with np.errstate(all="ignore"):
        lab = model.lab(model.reflectance(np.vstack([saved.seen, np.full(count, 0.5), np.eye(count)])))
    return saved.top in (1, 100, 255) and bool(np.all(np.abs(lab) < 1000))


MODEL_FILE = StoredKind("printer model", 1, SavedModel, _is_sound, FIT_MODEL)
