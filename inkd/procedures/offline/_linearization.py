"""Correcting a curve from a wedge or by a Photoshop curve, for the terminal and the page alike."""

from pathlib import Path
from typing import Any

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.curves.recipe import Smoothing
from inkd.curves.shift import Linearization, linearize
from inkd.curves.targets import Target
from inkd.errors import InputError
from inkd.formats.curves.quad import read_quad
from inkd.formats.readings.wedge import Wedge, read_wedge
from inkd.formats.scans import is_picture_file


def curve_to_correct(path: Path, notes: list[str]) -> Quad:
    if not (base := read_quad(path, notes)).counts.any():
        raise InputError(f"{path}: every value is 0. Give the .quad that the wedge was printed through.")
    return base


def wedge_in(path: Path, reference: Path | None, **how_to_read: Any) -> Wedge:
    """From a scan, which may have a `reference`, or else from readings."""
    if not is_picture_file(path):
        return read_wedge(path, **how_to_read)
    from inkd.procedures.offline.scanned_wedge import read_scanned_wedge  # Slow to import, and seldom needed.

    return read_scanned_wedge(path, reference)


def corrected_by(
    wedge: Wedge, base: Quad, target: Target, notes: list[str], smoothing: Smoothing = "noise"
) -> Linearization:
    """`wedge` is upright."""
    result = linearize(base, wedge.blackness, wedge.lab[:, L_STAR], wedge.error, target, smoothing)
    notes += notes_on(result, target)
    return result


def notes_on(result: Linearization, target: Target) -> list[str]:
    notes = [f"the step at blackness {100 * k:.1f} looks misread, and was set aside" for k in result.stray_blackness]
    if result.black_at < 1:
        turns = f"{polarity_of(target).with_less_ink}er"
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
