"""The finest-grain path beside the least-ink one, and beside vendor-like paths with as much ink.

Each printer is calibrated on both paths. Grain is judged on the noise-free truth by inkd's model, and on the drops of
the real Gutenprint. Exits 1 if the finest path misses a goal.
"""

import argparse
import os
import sys
import tempfile
import time
from itertools import combinations, product
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from inkd.clock import SystemClock
from inkd.curves.quad import Quad
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.ink_path import design_from
from inkd.procedures.verdicts._grain import IS_HIGHLIGHT, grain_and_ink
from support.ink_paths import black_starts_at, vendor_like, weak_channel_error
from support.printers.presses import Press
from support.printers.real_dots import Patches
from support.trials import Result, run_foreign

PRESETS, PAPERS = ("piezography-k7", "piezography-pro", "gcvt"), ("matte", "glossy")
FINEST, LEAST, NARROW, WIDE = "finest grain", "least ink", "two inks at once", "four inks at once"
PATCH_ROWS = np.rint(np.linspace(10, 245, 12)).astype(int)
NOZZLES_OUT = (17, 58, 59, 131)
GRAIN_ROWS = {
    "model, highlights": ("Grain by the model, highlights", 1.0),
    "model, darker": ("The same, darker two thirds", 0.9),
    "dots, highlights": ("Grain on real dots, highlights", 1.0),
    "dots, darker": ("The same, darker two thirds", 0.9),
    "nozzles": ("On real dots with four nozzles out", np.inf),
    "weak": ("Error with one channel 10% weak", 1.1),
}
# Two paths' grain on real dots must differ by this share before their order counts.
A_DIFFERENCE = 0.03

Figures = dict[str, float]


def calibrated(folder: Path, preset: str, paper: str, physics: str, seed: int, path: str) -> Result:
    settings = {"inks": preset, "paper": paper, "curve": {"path": path}}
    return run_foreign(folder, lambda profile: Press(profile, SystemClock(), physics, seed), **settings)


def judged(press: Press, amounts: np.ndarray) -> Figures:
    found = grain_and_ink(press.lab, Quad.from_amounts(press.channels, amounts, np.inf))
    patches, is_light = Patches(press.channels, amounts[PATCH_ROWS]), IS_HIGHLIGHT[PATCH_ROWS]
    dots = patches.grain(press.lab)
    return {
        "model, highlights": found.in_highlights,
        "model, darker": found.in_darker_tones,
        "dots, highlights": dots[is_light].mean(),
        "dots, darker": dots[~is_light].mean(),
        "nozzles": patches.grain(press.lab, NOZZLES_OUT).mean(),
        "weak": weak_channel_error(press, amounts),
        "Mean ink load, %": 100 * found.mean_load,
        "Total ink at 50, %": 100 * found.load[128],
        "Fall in total ink towards black, %": 100 * found.fall_in_load,
        "Black starts at blackness": 100 * black_starts_at(amounts),
        "Black's share of the ink at 90, %": 100 * amounts[230, amounts[-1].argmax()] / found.load[230],
    }


def of_a_run(result: Result) -> Figures:
    """The curve is taken without its gloss optimiser."""
    probe, *_, proof = result.history.trusted()
    twin, started = twin_of(result.profile, result.history.trusted()), time.perf_counter()
    design_from(result.profile, twin, probe)
    seconds, truth = time.perf_counter() - started, result.truth()
    return judged(result.press, proof.plan.quad.amounts) | {
        "Sheets": result.outcome.sheets if result.outcome.status == "released" else np.inf,
        "Worst ΔL*": truth.lightness,
        "Worst Δb*": truth.tone,
        "Black given up, L*": truth.black_given_up,
        "Designing the path, s": seconds,
    }


def trial(*printer: str | int) -> dict[str, Figures]:
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        finest, least = calibrated(Path(one), *printer, "finest-grain"), calibrated(Path(other), *printer, "least-ink")
        paths = {FINEST: of_a_run(finest), LEAST: of_a_run(least)}
        for name, at_once in ((NARROW, 2), (WIDE, 4)):
            paths[name] = judged(finest.press, vendor_like(finest, at_once))
        for name, folder, path in ((FINEST, other, "finest-grain"), (LEAST, one, "least-ink")):
            settings = {"inks": printer[0], "paper": printer[1], "curve": {"path": path}}
            outcome = run_foreign(Path(folder), lambda _: finest.press, **settings).outcome
            sheets = outcome.sheets if outcome.status == "released" else np.inf
            paths[name]["Sheets to change to it from the other"] = sheets
        return paths


def cell(values: list[float], digits: int) -> str:
    return f"{np.median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def show_ratios(trials: list[dict[str, Figures]]) -> list[str]:
    """Gives the goals that the median misses."""
    others, missed = (LEAST, NARROW, WIDE), []
    print("\n| Finest grain, as a share of | " + " | ".join(others) + " |\n|---|---|---|---|")
    for key, (words, goal) in GRAIN_ROWS.items():
        ratios = {other: [paths[FINEST][key] / paths[other][key] for paths in trials] for other in others}
        print(f"| {words} | " + " | ".join(cell(each, 2) for each in ratios.values()) + " |")
        missed += [f"{key} beside {other}" for other in (NARROW, WIDE) if np.median(ratios[other]) > goal]
    return missed


def show_both_paths(trials: list[dict[str, Figures]]) -> list[str]:
    print(f"\n| Median (range) | {FINEST} | {LEAST} |\n|---|---|---|")
    for key in (key for key in trials[0][FINEST] if key not in GRAIN_ROWS):
        digits = 2 if key.endswith(("*", ", s")) else 0
        print(
            f"| {key} | " + " | ".join(cell([t[path][key] for t in trials], digits) for path in (FINEST, LEAST)) + " |"
        )
    most = {"Fall in total ink towards black, %": 20, "Designing the path, s": 5}
    return [key for key, goal in most.items() if max(paths[FINEST][key] for paths in trials) > goal]


def show_agreement(trials: list[dict[str, Figures]]) -> None:
    for part in ("highlights", "darker"):
        pairs = [pair for paths in trials for pair in combinations(paths.values(), 2)]
        dots, model = (np.log([a[f"{by}, {part}"] / b[f"{by}, {part}"] for a, b in pairs]) for by in ("dots", "model"))
        alike = (dots * model > 0)[np.abs(dots) > A_DIFFERENCE]
        print(f"{part}: the model orders {alike.sum()} of {len(alike)} pairs of paths as real dots do.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=7000)
    parser.add_argument("--physics", nargs="+", default=["virtual", "dots", "soak", "awkward", "stack"])
    arguments = parser.parse_args()
    kinds = product(PRESETS, PAPERS, arguments.physics)
    printers = [(*kind, seed) for seed, kind in enumerate(kinds, arguments.first_seed)]
    with Pool() as pool:
        trials = pool.starmap(trial, printers, 1)
    missed = show_ratios(trials) + show_both_paths(trials)
    print()
    show_agreement(trials)
    if missed:
        print("\nGoals missed:", "; ".join(missed))
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
