"""What is said of a curve that has been corrected from a wedge, or by a Photoshop curve."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.curves.shift import Linearization
from inkd.curves.targets import Target


def notes_on(result: Linearization, target: Target) -> list[str]:
    notes = [f"the step at blackness {100 * k:.1f} looks misread, and was set aside" for k in result.stray_blackness]
    if result.black_at < 1:
        turns = "darker" if target.negative else "lighter"
        notes.append(f"the print turns {turns} past blackness {100 * result.black_at:.1f}, so the new curve ends there")
    return notes


def note_on_correction(name: str, positions: FloatArray, *, negative: bool) -> str:
    taken_for = "the positive of a negative" if negative else "an ordinary print; for a negative, add --negative"
    middle = 100 * np.interp(0.5, BLACKNESS, positions)
    return f"{name}: moves blackness 50 to {middle:.1f}, taken as a correction for {taken_for}."


def with_correction(base: Quad, positions: FloatArray) -> Quad:
    return Quad(base.channels, np.rint(resample(base.counts.astype(np.float64), positions)).astype(np.int64))


def comments_for(base: str, readings: str) -> list[str]:
    """For the head of the new file."""
    return [f"Linearized from measurement file: {readings}", f"and input quad file: {base}"]
