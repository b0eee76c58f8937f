"""`calibrate --like` after the inks have drifted and black has faded, and on a second printer; and what matching a
24-megapixel picture to the screen costs.

Exits 1 if a median is over 0.6 ΔE, a curve takes over two sheets or has a reversal, or matching costs over 30%.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import imagecodecs
import numpy as np
import tifffile

from support.editions import Edition, Likeness
from support.files.profiles import grey_profile

MOST_APART, MOST_SHEETS, MOST_SLOWER = 0.6, 2, 1.3
CASES = ("A year later", "A second printer")


def trial(seed: int) -> list[Likeness]:
    with tempfile.TemporaryDirectory() as name:
        edition = Edition(Path(name), seed)
        first = edition.truth(edition.run())
        second = edition.likeness(first, "other", "rag:v1")
        return [edition.age().likeness(first), second]


def figures(trials: list[Likeness]) -> dict[str, str]:
    worst, lost = ([getattr(each, key) for each in trials] for key in ("worst", "black_lost"))
    return {
        "Released": f"{sum(each.outcome.status == 'released' for each in trials)}",
        "Worst ΔE more than 6 L* above black": f"{np.median(worst):.2f} / {max(worst):.2f}",
        "Black lighter by, L*": f"{np.median(lost):.1f} / {max(lost):.1f}",
        "In two sheets or one": f"{sum(each.outcome.sheets <= MOST_SHEETS for each in trials)}",
        "With a reversal": f"{sum(not each.falls for each in trials)}",
    }


def slowdown(folder: Path, colours: int) -> tuple[float, float]:
    """Seconds for the whole command, with values and matched: the best of three each."""
    grain = np.random.default_rng(0).integers(0, 4000, (4000, 6000, colours), dtype=np.uint16)
    profile = grey_profile("Gamma 2.2") if colours == 1 else imagecodecs.cms_profile("adobergb")
    picture = grain + np.linspace(0, 61000, 6000).astype(np.uint16)[:, None]
    tifffile.imwrite(folder / "photo.tif", picture.squeeze(), iccprofile=profile)

    def seconds(match: str) -> float:
        started, words = time.perf_counter(), ["print", "photo.tif", "--profile", "rag", "--match", match]
        subprocess.run([sys.executable, "-m", "inkd", *words], cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - started

    values, matched = np.min([(seconds("values"), seconds("screen")) for _ in range(3)], axis=0)
    return values, matched


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printers", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=2800)
    arguments = parser.parse_args()
    with Pool() as pool:
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.printers)
        cases = list(zip(*pool.map(trial, seeds, 1), strict=True))
    tables = [figures(list(trials)) for trials in cases]
    print("| | " + " | ".join(CASES) + " |\n" + "|---" * (len(CASES) + 1) + "|")
    print(*(f"| {row} | " + " | ".join(table[row] for table in tables) + " |" for row in tables[0]), sep="\n")
    has_missed = any(
        np.median([each.worst for each in trials]) > MOST_APART
        or any(each.outcome.sheets > MOST_SHEETS or not each.falls for each in trials)
        for trials in cases
    )
    with tempfile.TemporaryDirectory() as name:
        Edition(Path(name), 1).run()
        for kind, colours in (("grey", 1), ("RGB", 3)):
            values, matched = slowdown(Path(name), colours)
            print(
                f"24 megapixels of 16-bit {kind}: {values:.2f} s, and {matched:.2f} s matched: {matched / values:.2f}"
            )
            has_missed |= matched > MOST_SLOWER * values
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main())
