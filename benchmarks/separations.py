"""Choosing inks for photographs and separating them. Exits 1 if it misses a goal."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import numpy as np
import skimage.data
from PIL import Image
from scipy.optimize import minimize

from inkd._limits import USUAL_KAPPA
from inkd.models.colour.neugebauer import mix, with_derivatives
from inkd.models.colour.overprint import covered
from inkd.separation.plates import gamut_map, separate
from inkd.separation.press import Press
from inkd.separation.quantize import Palette
from inkd.separation.search import search
from inkd.separation.selection import Selection
from inkd.separation.soft_proof import differences, proof
from inkd.separation.squeeze import Style
from support.files.pictures import LIBRARY, as_xyz, gradients

SIZE, TEN_TIMES = (1000, 660), (3162, 2087)
PHOTOGRAPHS = {
    "motorcycle": lambda: skimage.data.stereo_motorcycle()[0],
    "astronaut": skimage.data.astronaut,
    "coffee": skimage.data.coffee,
    "rocket": skimage.data.rocket,
}
# For so many inks, the most seconds to choose and to separate.
GOALS = {4: (15, 15), 6: (np.inf, 45)}
BASELINE_PIXELS, SEEDS = 1000, 20
FIRST_SEED, SETS, MOST_RISE = 9000, 50, 0.3
USUAL = Style.named("nearest", USUAL_KAPPA)


def photograph(name, size=SIZE):
    return Image.fromarray(PHOTOGRAPHS[name]()).resize(size, Image.Resampling.LANCZOS)


def timed(work, *arguments):
    started = time.perf_counter()
    return work(*arguments), time.perf_counter() - started


def measure(*arguments):
    """Through a small process, since a child's peak memory starts at its parent's."""
    code = "import sys, speed; print(*speed.measure(*sys.argv[1:]))"
    out = subprocess.check_output([sys.executable, "-c", code, *map(str, arguments)], cwd=Path(__file__).parent)
    return map(float, out.split())


def tried(selection, method, cost=None, seed=0):
    return search(selection.choices, cost or selection.rough_error, method, seed, lambda _: None)


def best_for(picture, count):
    selection = Selection(LIBRARY, count, (), Palette.of(picture), USUAL, "balanced")
    return selection.best_first("auto", 0, lambda _: None)[0]


def bfgs_seconds(press, preview, plates):
    """Stollnitz's objective (6.3.1) with its exact gradient, one pixel at a time, for the whole pyramid.

    Each starts from the answer for the pixel beside it, and is drawn towards that.
    """
    primaries, random = 100 * with_derivatives(press.primaries.astype(float)), np.random.default_rng(0)

    def objective(coverage, wanted, reference):
        colour, *slopes = mix(primaries, coverage[:, None]).reshape(-1, 3)
        outside, over = coverage - coverage.clip(0, 1), max(coverage.sum() - 4, 0)
        miss, away = colour - wanted, coverage - reference
        value = 0.005 * miss @ miss + 1000 * (outside @ outside + over**2) + 0.025 * away @ away
        return value, 0.01 * np.array(slopes) @ miss + 2000 * (outside + over) + 0.05 * away

    started = time.perf_counter()
    for row, column in random.integers(1, preview.shape[1:], (BASELINE_PIXELS, 2)):
        beside = covered(plates[:, row, column - 1].astype(float), press.gammas[:, 0])
        minimize(objective, beside, (100 * preview[:, row, column], beside), "BFGS", jac=True, tol=1e-3)
    return (time.perf_counter() - started) / BASELINE_PIXELS * preview[0].size * 4 / 3


def photographs():
    print("| Photograph | Inks | Choosing, s | Separating, s | BFGS, s | Times faster | Preview, ΔE | Proof, ΔE |")
    print("|---" * 8 + "|")
    goals_met, presses = True, []
    for name in PHOTOGRAPHS:
        picture = as_xyz(np.asarray(photograph(name)) / 255)
        for count, (most_choosing, most_separating) in GOALS.items():
            best, choosing = timed(best_for, picture, count)
            (preview, plates), separating = timed(separate, best.press, best.mapping, picture)
            baseline, error = (
                bfgs_seconds(best.press, preview, plates),
                differences(preview, proof(best.press, plates)).mean(),
            )
            print(
                f"| {name} | {count} | {choosing:.1f} | {separating:.1f} | {baseline:.0f} | "
                f"{baseline / separating:.0f} | {differences(picture, preview).mean():.2f} | {error:.2f} |",
                flush=True,
            )
            goals_met &= choosing <= most_choosing and separating <= most_separating
            goals_met &= baseline >= 100 * separating and error <= 1
            presses.append(best.press)
    return goals_met, presses


def scaling(presses):
    print("\n| Inks | Pixels | Separating, s | Whole command, s | Peak MB |\n" + "|---" * 5 + "|")
    goals_met, name = True, next(iter(PHOTOGRAPHS))
    for press in presses[: len(GOALS)]:
        rows = []
        for size in (SIZE, TEN_TIMES):
            picture = as_xyz(np.asarray(image := photograph(name, size)) / 255)
            separating = timed(separate, press, gamut_map(press, Palette.of(picture).sample, USUAL), picture)[1]
            del picture
            with tempfile.TemporaryDirectory() as folder:
                image.save(path := Path(folder, "photo.tif"))
                rows.append((separating, *measure("separate", path, "--inks", len(press.inks), "-o", "out")))
            print("| {} | {}×{} | {:.1f} | {:.1f} | {:.0f} |".format(len(press.inks), *size, *rows[-1]), flush=True)
        goals_met &= bool(np.all(np.divide(rows[1], rows[0])[:2] <= 12)) and rows[1][2] < 2000
    return goals_met


def optimum():
    print(
        f"\n| Three inks | Exhaustive, s | Genetic finds its best, of {SEEDS} | Annealing | Choices tried |\n"
        + "|---" * 5
        + "|"
    )
    goals_met = True
    for name in PHOTOGRAPHS:
        selection = Selection(LIBRARY, 3, (), Palette.of(as_xyz(np.asarray(photograph(name)) / 255)), USUAL)
        costs, seconds = timed(tried, selection, "exhaustive")
        runs = [
            [tried(selection, method, costs.get, seed) for seed in range(SEEDS)] for method in ("genetic", "annealing")
        ]
        found = [sum(next(iter(run)) == next(iter(costs)) for run in each) for each in runs]
        most = max(len(run) for each in runs for run in each)
        print(f"| {name} | {seconds:.0f} | {found[0]} | {found[1]} | up to {most} of {len(costs)} |", flush=True)
        goals_met &= min(found) == SEEDS
    return goals_met


def smoothness(presses):
    """A slope, however steep, gives smaller steps at more pixels. A jump does not."""
    print("\n| Gradient | Largest step in any plate, 1000 pixels | 4000 pixels |\n" + "|---" * 3 + "|")
    goals_met = True
    for name in gradients(2):
        steps = []
        for picture in (gradients(length)[name] for length in (1000, 4000)):
            plates = (separate(p, gamut_map(p, picture.reshape(3, -1), USUAL), picture)[1] for p in presses)
            steps.append(max(np.abs(np.diff(each)).max() for each in plates))
        print(f"| {name} | {steps[0]:.1%} | {steps[1]:.1%} |")
        goals_met &= steps[1] < 0.02
    return goals_met


def added_inks():
    """Each set grows from one ink to five, on a paper taken at random."""
    random, rises = np.random.default_rng(FIRST_SEED), []
    for pixels in (*PHOTOGRAPHS.values(), skimage.data.chelsea):
        (image := Image.fromarray(pixels())).thumbnail((200, 200))
        selection = Selection(LIBRARY, 1, (), Palette.of(as_xyz(np.asarray(image) / 255)), USUAL)
        for _ in range(SETS):
            paper, order = LIBRARY.papers[random.integers(len(LIBRARY.papers))], random.permutation(len(LIBRARY.inks))
            presses = (Press(paper, [LIBRARY.inks[i] for i in sorted(order[:count])], 3.0) for count in range(1, 6))
            rises += list(np.diff([selection._real(press).error for press in presses]))
    too_many = sum(rise > MOST_RISE for rise in rises)
    print(
        f"\nAn added ink raises the error by over {MOST_RISE} in {too_many} of {len(rises)}; at most {max(rises):.2f}."
    )
    return not too_many


def main() -> int:
    goals_met, presses = photographs()
    return 0 if all([goals_met, scaling(presses), optimum(), smoothness(presses), added_inks()]) else 1


if __name__ == "__main__":
    sys.exit(main())
