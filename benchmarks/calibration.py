"""Whole calibrations of seeded printers, judged on the noise-free truth at all 256 levels.

Exits 1 if the virtual printers miss a goal. The other physics are reported, to show what does not carry over.
"""

import argparse
import os
import sys
import tempfile
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from foreign import KINDS, ForeignPrinter
from inkd.runs.outcome import Outcome
from trials import Truth, run_foreign, run_virtual


def calibrate(physics: str, paper: str, seed: int) -> tuple[Outcome, Truth | None]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if physics in KINDS:
            result = run_foreign(
                folder, lambda p: ForeignPrinter(physics, seed, p.finish, p.channels, p.inks), paper=paper
            )
        else:
            noise = {"noise": 2 if physics == "virtual, noise ×2" else 1}
            result = run_virtual(folder, paper=paper, printer={"seed": seed} | noise, instrument=noise)
    return result.outcome, result.truth() if result.outcome.status == "released" else None


def spread(values: list[float], digits: int = 2) -> str:
    return f"{np.median(values):.{digits}f} / {max(values):.{digits}f}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printers", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.printers)

    print("| Printers | Paper | Released | Sheets | Worst ΔL* | Worst Δb* | Both ≤ 1 | L* falls | Black given up |")
    print("|---" * 9 + "|")
    goals_met = True
    with Pool() as pool:
        for physics in ("virtual", "virtual, noise ×2", *KINDS):
            for paper in ("matte", "glossy"):
                runs = pool.starmap(calibrate, [(physics, paper, seed) for seed in seeds])
                truths = [truth for _, truth in runs if truth]
                sheets = [float(outcome.sheets) for outcome, truth in runs if truth]
                causes = Counter(outcome.cause for outcome, truth in runs if not truth)
                stopped = "".join(f", {count} stopped: {cause}" for cause, count in causes.items())
                within = sum(truth.lightness <= 1 and truth.tone <= 1 for truth in truths)
                falling = sum(truth.falls for truth in truths)
                given_up = [truth.black_given_up for truth in truths]
                cells = [physics, paper, f"{len(truths)}{stopped}", spread(sheets, 0)]
                cells += [spread([truth.lightness for truth in truths]), spread([truth.tone for truth in truths])]
                print("| " + " | ".join([*cells, str(within), str(falling), spread(given_up)]) + " |", flush=True)
                if physics == "virtual":
                    goals_met &= falling == len(seeds) and within >= 0.9 * len(seeds)
                    goals_met &= max(sheets) <= 7 and max(given_up) <= 1
    return 0 if goals_met else 1


if __name__ == "__main__":
    sys.exit(main())
