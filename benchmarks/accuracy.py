"""Shadows, a second paper and stated uncertainty, on printers with bumps of 1 to 4% in every ink.

By default on the physics and the shape of bump that are set aside for judging. Exits 1 if a goal is missed.
"""

import argparse
import os
import sys
import tempfile
from dataclasses import dataclass
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from calibration import TimedPress, quantiles
from inkd.clock import SystemClock
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.uncertainty import assure
from support.printers.heads import PHYSICS, PHYSICS_SET_ASIDE, SHAPE_SET_ASIDE, SHAPES, press_with_head
from support.trials import run_foreign

FINISHES = ("matte", "glossy")
FIRST, SECOND, OTHER_FINISH, OTHER_HEAD = "First paper", "Second paper", "Other finish", "Another head"
MEDIAN_GOAL, WORST_GOAL, COVERAGE_GOAL, SECONDS_GOAL = 0.35, 0.6, 0.9, 2.0
# Standard deviations that hold nine in ten.
NINE_IN_TEN = 1.645
MIXTURES, MOST_OF_AN_INK, SHARE_OF_INKS = 300, 0.25, 0.35


@dataclass
class Trial:
    sheets: int
    patches: int
    pause: float
    error: float = np.inf
    is_within_bound: bool = False
    off_the_path: np.ndarray | None = None
    has_inherited: bool = False


def calibrated(folder, name, finish, physics, shape, seed, noise, paper) -> Trial:
    def make_press(profile):
        return press_with_head(profile, SystemClock(), physics, shape, seed, noise, paper, TimedPress)

    result = run_foreign(folder, make_press, name=name, paper=finish)
    result.press.stop_the_watch()
    found = Trial(result.outcome.sheets, result.outcome.patches, max(result.press.pauses))
    if result.outcome.status != "released":
        return found
    profile, random = result.profile, np.random.default_rng(seed)
    twin, shape = twin_of(profile, result.history.trusted()), (MIXTURES, len(profile.channels))
    mixtures = random.uniform(0, MOST_OF_AN_INK, shape) * (random.uniform(size=shape) < SHARE_OF_INKS)
    mixtures *= [channel in profile.inks_used for channel in profile.channels]
    deviations = np.abs(twin.lab(mixtures) - result.press.lab(mixtures)).T / np.linalg.norm(
        twin.spread(mixtures), axis=2
    )
    found.error, found.off_the_path = result.truth().lightness, np.mean(deviations < NINE_IN_TEN, axis=1)
    found.is_within_bound = found.error <= assure(profile, twin, result.quad).lightness_bound
    found.has_inherited = twin_of(profile, result.history.sheets[:1]).has_inherited
    return found


def trial(physics: str, shape: str, seed: int, noise: float) -> dict[str, Trial]:
    finish, other = FINISHES[seed % 2], FINISHES[1 - seed % 2]
    papers = {FIRST: (finish, seed), SECOND: (finish, seed), OTHER_FINISH: (other, seed), OTHER_HEAD: (finish, -seed)}
    with tempfile.TemporaryDirectory() as name:
        return {
            column: calibrated(Path(name), f"paper-{paper}", finish, physics, shape, head % 2**20, noise, paper)
            for paper, (column, (finish, head)) in enumerate(papers.items())
        }


def figures(trials: list[Trial]) -> dict[str, str]:
    released = [t for t in trials if t.off_the_path is not None]

    def pair(values: list[float], digits: int) -> str:
        return " / ".join(f"{value:.{digits}f}" for value in quantiles(values))

    return {
        "Released; of those, from two sheets": f"{len(released)}; {sum(t.sheets == 2 for t in released)}",
        "Patches": pair([t.patches for t in trials], 0),
        "Worst ΔL*": pair([t.error for t in released], 2),
        "Within the report's bound": str(sum(t.is_within_bound for t in released)),
        "Any mixture within its 90% interval: L*, a*, b*": ", ".join(f"{share:.0%}" for share in coverage(trials)),
        "Bumps taken from the first paper": str(sum(t.has_inherited for t in trials)),
        "Longest computing between sheets, s": pair([t.pause for t in trials], 1),
    }


def coverage(trials: list[Trial]) -> np.ndarray:
    return np.mean([t.off_the_path for t in trials if t.off_the_path is not None], axis=0)


def meets_the_goals(trials: list[Trial], patches: int) -> bool:
    is_true = (quantiles([t.error for t in trials]) <= (MEDIAN_GOAL, WORST_GOAL)).all()
    is_quick = quantiles([t.pause for t in trials])[1] < SECONDS_GOAL
    is_small = quantiles([t.patches for t in trials])[0] <= patches
    return bool(is_true and is_quick and is_small and coverage(trials).min() >= COVERAGE_GOAL)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printers", type=int, default=40)
    parser.add_argument("--first-seed", type=int, default=2000)
    parser.add_argument("--noise", type=float, default=0.3)
    parser.add_argument("--physics", nargs="+", default=[PHYSICS_SET_ASIDE], choices=[PHYSICS_SET_ASIDE, *PHYSICS])
    parser.add_argument("--shapes", nargs="+", default=[SHAPE_SET_ASIDE], choices=[SHAPE_SET_ASIDE, *SHAPES])
    arguments = parser.parse_args()
    physics, shapes = arguments.physics, arguments.shapes
    printers = [
        (physics[n // 2 % len(physics)], shapes[n % len(shapes)], arguments.first_seed + n, arguments.noise)
        for n in range(arguments.printers)
    ]
    with Pool() as pool:
        results = pool.starmap(trial, printers, 1)
    columns = {name: [each[name] for each in results] for name in results[0]}
    tables = [figures(trials) for trials in columns.values()]
    print("| Median / 95% | " + " | ".join(columns) + " |\n" + "|---" * (len(columns) + 1) + "|")
    print(*(f"| {row} | " + " | ".join(table[row] for table in tables) + " |" for row in tables[0]), sep="\n")
    return not (meets_the_goals(columns[FIRST], 300) and meets_the_goals(columns[SECOND], 150))


if __name__ == "__main__":
    sys.exit(main())
