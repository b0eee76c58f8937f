"""Fitting a twin and solving its curve, with one probe's patches and with ten times as many. Exits 1 past linear."""

import os
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.models.twin.model import Seen, Twin, to_bands
from inkd.procedures.twin.solver import solve
from support.printers.foreign import ForeignPrinter
from support.trials import run_foreign


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        result = run_foreign(Path(folder), lambda p: ForeignPrinter("dots", 1000, p.finish, p.channels, p.inks))
    profile, (probe, *_, proof), measured = result.profile, result.history.sheets, []
    print("| Patches | Seconds | Peak MB of arrays |\n|---|---|---|")
    for times in (1, 10):
        amounts = np.tile(probe.plan.quad.amounts[probe.rows], (times, 1))
        amounts *= np.random.default_rng(0).uniform(0.8, 1.0, amounts.shape)
        spectra = result.press.measure(amounts)
        seen = Seen(amounts, xyz_to_lab(spectra_to_xyz(spectra)), to_bands(spectra, WAVELENGTHS))

        def compute(seen: Seen = seen) -> float:
            started = time.perf_counter()
            solve(profile, Twin(profile.channels, profile.inks_used, [seen]).lab, proof.plan.design)
            return time.perf_counter() - started

        seconds = np.median([compute() for _ in range(5)])
        tracemalloc.start()
        compute()
        measured.append(np.array([seconds, tracemalloc.get_traced_memory()[1] / 1e6]))
        tracemalloc.stop()
        print(f"| {len(amounts)} | {seconds:.2f} | {measured[-1][1]:.0f} |")
    return int((measured[1] > 11 * measured[0]).any())


if __name__ == "__main__":
    sys.exit(main())
