from argparse import Namespace

import numpy as np
from scipy.optimize import linear_sum_assignment

from inkd.cli.support.file_commands import hints_of, print_table
from inkd.colour.checker import EDITIONS, PLACES
from inkd.errors import InputError
from inkd.formats.readings.measurements import read_measurements

# Estimates that allow for an aged chart; not confirmed on an instrument.
_MEAN, _WORST, _WORST_GREY = 2.0, 5.0, 2.0
_ANOTHER_CHART = 12.0


def run(arguments: Namespace) -> int:
    lab = read_measurements(arguments.readings, hints_of(arguments)).lab
    if len(lab) != len(PLACES) or np.isnan(lab).any():
        raise InputError(
            f"{arguments.readings}: needs Lab or spectra of all 24 patches, once each, and has {len(lab)}."
        )
    # The colours are far enough apart to be recognised, so they may be read in any order.
    misses = {}
    for edition, reference in EDITIONS.items():
        _, order = linear_sum_assignment(np.linalg.norm(reference[:, None] - lab, axis=2))
        misses[edition] = lab[order] - reference
    edition = min(misses, key=lambda name: float(np.linalg.norm(misses[name], axis=1).mean()))
    miss, distance = misses[edition], np.linalg.norm(misses[edition], axis=1)
    if np.median(distance) > _ANOTHER_CHART:
        raise InputError(f"{arguments.readings}: does not look like a ColorChecker Classic. Check the file.")
    rows = [
        [place, *(f"{v:+z.2f}" for v in each), f"{d:.2f}"]
        for place, each, d in zip(PLACES, miss, distance, strict=True)
    ]
    print_table([["Patch", "ΔL*", "Δa*", "Δb*", "ΔE76"], *rows])
    grey = np.abs(miss[3::4, 0]).max()
    is_good = distance.mean() <= _MEAN and distance.max() <= _WORST and grey <= _WORST_GREY
    print(
        f"Against a chart made {edition}: mean ΔE76 {distance.mean():.2f}, worst {distance.max():.2f} at "
        f"{PLACES[distance.argmax()]}, greys within {grey:.2f} L*."
    )
    print(
        "The instrument is sound."
        if is_good
        else "That is too far. Clean the white tile, calibrate, and read it again."
    )
    return 0 if is_good else 1
