"""Both methods on the same seeded printers, judged on the noise-free truth at all 256 levels.

Each printer is calibrated from nothing, then drifts by 6% in every ink, up or down, and is checked and recalibrated.
Exits 1 if the twin method misses a goal.
"""

import argparse
import os
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from inkd.clock import SystemClock
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.uncertainty import assure
from support.printers.presses import PHYSICS, Press
from support.printers.strips import neighbours_alike
from support.trials import Result, Truth, run_foreign

METHODS, PAPERS, DRIFT = ("twin", "classic"), ("matte", "glossy"), 6


class TimedPress(Press):
    """Notes the time from each reading to the next sheet."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.pauses, self.read_at = [], None

    def print_sheet(self, sheet, operator):
        self.stop_the_watch()
        super().print_sheet(sheet, operator)

    def read_sheet(self, request, operator):
        readings, self.read_at = super().read_sheet(request, operator), time.perf_counter()
        return readings

    def stop_the_watch(self):
        if self.read_at:
            self.pauses.append(time.perf_counter() - self.read_at)
        self.read_at = None


@dataclass
class Trial:
    cause: str | None
    sheets: int
    patches: int
    truth: Truth | None
    pause: float
    floor: np.ndarray | None = None
    is_within_bound: bool = False
    recovery: float = np.nan
    recovered: Truth | None = None
    alike: np.ndarray | None = None


def floor_of(result: Result) -> np.ndarray:
    """The worst errors left by knowing the true physics, and having only each ink's flow to learn from the probe."""
    press, probe = result.press, result.history.sheets[0]
    amounts, read, ones = probe.plan.quad.amounts[probe.rows], probe.inspection.lab, np.ones(len(press.channels))
    exact, good = press.lab(amounts, ones), ~np.isnan(read[:, 0])
    slopes = np.array([(press.lab(amounts, ones + step) - exact)[good].ravel() for step in 0.01 * np.eye(len(ones))])
    flow = ones + 0.01 * np.linalg.lstsq(slopes.T, (read - exact)[good].ravel())[0]
    lightness, _, b = (press.lab(result.quad.amounts, flow) - press.lab(result.quad.amounts, ones)).T
    return np.array([np.abs(lightness - np.linspace(*lightness[[0, -1]], 256)).max(), np.abs(b - b[0])[:230].max()])


def trial(method: str, physics: str, paper: str, seed: int, noise: float, path: str = "auto") -> Trial:
    with tempfile.TemporaryDirectory() as name:
        settings = {"paper": paper, "method": method, "curve": {"path": path} if method == "twin" else None}
        result = run_foreign(Path(name), lambda p: TimedPress(p, SystemClock(), physics, seed, noise), **settings)
        press, outcome = result.press, result.outcome
        press.stop_the_watch()
        found = Trial(outcome.cause, outcome.sheets, outcome.patches, None, max(press.pauses))
        sheets, per_strip = result.history.sheets, result.profile.layout.per_strip
        found.alike = np.concatenate([neighbours_alike(press, s.plan.quad, s.rows, per_strip) for s in sheets])
        if outcome.status != "released":
            return found
        found.truth, found.floor = result.truth(), floor_of(result) if method == "twin" else None
        bound = assure(result.profile, twin_of(result.profile, result.history.trusted()), result.quad).lightness_bound
        found.is_within_bound = found.truth.lightness <= bound
        if noise == 1:
            signs = np.random.default_rng(seed).choice([-1, 1], len(press.channels))
            press.drift(**dict(zip(press.channels, DRIFT * signs, strict=True)))
            run_foreign(Path(name), lambda _: press, "check", **settings)
            again = run_foreign(Path(name), lambda _: press, **settings)
            released = again.outcome.status == "released"
            found.recovery, found.recovered = (again.outcome.sheets, again.truth()) if released else (np.inf, None)
        return found


def quantiles(values: list[float]) -> np.ndarray:
    return np.quantile(values, [0.5, 0.95], method="inverted_cdf") if values else np.full(2, np.nan)


def figures(trials: list[Trial]) -> dict[str, tuple[np.ndarray, int]]:
    """Median and 95th percentile, and the decimals to show. A run that stopped counts as endless."""
    truths = [t.truth for t in trials if t.truth]
    rows = {
        "Sheets": ([t.sheets if t.truth else np.inf for t in trials], 0),
        "Patches": ([t.patches if t.truth else np.inf for t in trials], 0),
        "Worst ΔL*": ([t.lightness for t in truths], 2),
        "Worst Δb*": ([t.tone for t in truths], 2),
        "Floor of ΔL* from one sheet": ([t.floor[0] for t in trials if t.floor is not None], 2),
        "Floor of Δb* from one sheet": ([t.floor[1] for t in trials if t.floor is not None], 2),
        "Black given up, L*": ([t.black_given_up for t in truths], 2),
        "Most uneven step, L*": ([t.step for t in truths], 3),
        "Bend of the ink curves, counts": ([65535 * t.bend for t in truths], 1),
        "Highlight grain": ([t.grain for t in truths], 1),
        "Sheets to recover from drift": ([t.recovery for t in trials if not np.isnan(t.recovery)], 0),
        "Worst ΔL* after that": ([t.recovered.lightness for t in trials if t.recovered], 2),
        "Longest computing between sheets, s": ([t.pause for t in trials], 1),
    }
    return {name: (quantiles(values), digits) for name, (values, digits) in rows.items()}


def released(trials: list[Trial]) -> str:
    causes = Counter(t.cause for t in trials if not t.truth)
    within = sum(t.truth.lightness <= 1 and t.truth.tone <= 1 for t in trials if t.truth)
    stopped = "".join(f"; {count} stopped ({cause})" for cause, count in causes.items())
    return f"{len(trials) - causes.total()}, {within} truly within tolerance{stopped}"


def show(columns: dict[str, list[Trial]], rows: tuple[str, ...] = ()) -> None:
    tables = [figures(trials) for trials in columns.values()]
    print("\n| Median / 95% | " + " | ".join(columns) + " |\n" + "|---" * (len(columns) + 1) + "|")
    print("| Released | " + " | ".join(map(released, columns.values())) + " |")
    held = (sum(t.is_within_bound for t in trials) for trials in columns.values())
    print("| Of those, within the report's bound on ΔL* | " + " | ".join(map(str, held)) + " |")
    if not rows:
        shares = (1 - np.concatenate([t.alike for t in trials]).mean() for trials in columns.values())
        print("| Neighbours that differ | " + " | ".join(f"{share:.1%}" for share in shares) + " |")
    for name in rows or tables[0]:
        cells = [" / ".join(f"{value:.{table[name][1]}f}" for value in table[name][0]) for table in tables]
        print(f"| {name} | " + " | ".join("" if "nan" in cell else cell for cell in cells) + " |", flush=True)


def goals_missed(twin: list[Trial], classic: list[Trial]) -> list[str]:
    mine, theirs = figures(twin), figures(classic)
    goals = {
        "Sheets": (2, 3),
        "Patches": (300, np.inf),
        "Worst ΔL*": (0.5, 1),
        "Worst Δb*": (0.5, 1),
        "Sheets to recover from drift": (1, np.inf),
        "Longest computing between sheets, s": (2, 2),
    }
    for name in ("Black given up, L*", "Most uneven step, L*", "Bend of the ink curves, counts", "Highlight grain"):
        goals[name] = (theirs[name][0][0], np.inf)
    missed = [name for name, most in goals.items() if (mine[name][0] > most).any()]
    return missed + ["Neighbours that differ"] * bool(np.concatenate([t.alike for t in twin]).mean() > 0.02)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printers", type=int, default=10, help="for each physics and paper")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--physics", nargs="+", default=[*PHYSICS, "stack"])
    parser.add_argument("--noise", type=float, nargs="+", default=[1])
    parser.add_argument("--path", default="auto", help="the twin's ink path")
    arguments = parser.parse_args()
    kinds = [(physics, paper) for physics in arguments.physics for paper in PAPERS] * arguments.printers
    printers = [(*kind, seed) for seed, kind in enumerate(kinds, arguments.first_seed)]
    with Pool() as pool:
        results = {
            (method, noise): pool.starmap(trial, [(method, *printer, noise, arguments.path) for printer in printers], 1)
            for noise in arguments.noise
            for method in METHODS
        }
    show({f"{method}, noise ×{noise:g}": trials for (method, noise), trials in results.items()})
    twin, classic = (results[method, arguments.noise[0]] for method in METHODS)
    by_physics = {
        physics: [found for found, printer in zip(twin, printers, strict=True) if printer[0] == physics]
        for physics in arguments.physics
    }
    show(by_physics, ("Sheets", "Worst ΔL*", "Worst Δb*"))
    if missed := goals_missed(twin, classic):
        print("\nGoals missed:", "; ".join(missed))
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
