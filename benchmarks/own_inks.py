"""A vendor's curve and each preset, on seeded printers, judged on the truth at 256 levels."""

import argparse
import os
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from multiprocessing import Pool
from pathlib import Path
from types import SimpleNamespace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from inkd.curves.quad import BLACKNESS
from inkd.curves.tones import tone_aim
from inkd.formats.curves.quad import format_quad
from support.printers.owned import CHANNELS, SHAPES, off_its_mixtures, press_holding, vendors_curve
from support.trials import run_foreign

PHYSICS = ("virtual", "dots", "soak", "awkward", "stack")
# The most sheets, ΔL* and Δb*.
GOALS = {
    "vendor": (2, 0.6, None),
    "piezography-k7": (3, 0.8, None),
    "piezography-pro": (3, 0.8, 0.8),
    "ultrachrome": (3, 0.8, 0.8),
}
# Rounding to whole counts.
ON_ITS_MIXTURES = 1


@dataclass
class Trial:
    stop: str | None
    sheets: int
    lightness: float = np.inf
    tone: float = np.inf
    a: float = np.inf
    off_mixtures: float = 0.0


def trial(case: str, seed: int) -> Trial:
    physics, paper, base = PHYSICS[seed % len(PHYSICS)], ("matte", "glossy")[seed % 2], None
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if case == "vendor":
            preset = list(SHAPES)[seed % len(SHAPES)]
            make_press, keys = press_holding(preset, physics, seed), {"base_curve": "vendor.quad"}
            press = make_press(SimpleNamespace(channels=CHANNELS, finish=paper))
            base = vendors_curve(press, preset, 6.0, 0.47 * ((preset, paper) == ("piezography-pro", "glossy")), seed)
            (folder / "vendor.quad").write_text(format_quad(base))
        else:
            make_press, keys = press_holding(case, physics, seed), {"inks": case}
        result = run_foreign(folder, make_press, paper=paper, **keys)
    if result.outcome.status != "released":
        return Trial(result.outcome.cause, result.outcome.sheets)
    lightness, a, b = result.press.lab(result.quad.amounts).T
    judged = BLACKNESS <= 0.9
    return Trial(
        None,
        result.outcome.sheets,
        np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max(),
        np.abs(b - tone_aim(BLACKNESS, b[0], result.profile.aim_b))[judged].max(),
        np.abs(a - a[0])[judged].max(),
        off_its_mixtures(result.quad, base) if base else 0.0,
    )


def meets(case: str, each: Trial) -> bool:
    sheets, lightness, tone = GOALS[case]
    is_near = each.lightness <= lightness and (tone is None or each.tone <= tone)
    return is_near and each.sheets <= sheets and each.off_mixtures <= ON_ITS_MIXTURES


def row(case: str, trials: list[Trial]) -> str:
    released = [each for each in trials if not each.stop]
    stops = "".join(f"; {n} stopped ({stop})" for stop, n in Counter(t.stop for t in trials if t.stop).items())

    def spread(field: str, digits: int = 2) -> str:
        values = [getattr(each, field) for each in released]
        return f"{np.median(values):.{digits}f} / {max(values):.{digits}f}"

    sheets, lightness, tone = GOALS[case]
    goal = f"{sheets} sheets, {lightness:g} L*" + (f", {tone:g} b*" if tone else "")
    cells = [case, f"{len(released)}{stops}", spread("sheets", 0), spread("lightness"), spread("tone") if tone else ""]
    cells += [spread("a") if case == "ultrachrome" else "", goal, f"{sum(meets(case, each) for each in trials)}"]
    return f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(GOALS))
    parser.add_argument("--printers", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    seeds, is_met = range(arguments.first_seed, arguments.first_seed + arguments.printers), True
    print(
        "| Median / worst | Released | Sheets | ΔL* | Δb* | Δa* | Goal | Printers that meet it |\n" + "|---" * 8 + "|"
    )
    with Pool() as pool:
        for case in arguments.cases:
            trials = pool.starmap(trial, [(case, seed) for seed in seeds], chunksize=1)
            print(row(case, trials), flush=True)
            for seed, each in zip(seeds, trials, strict=True):
                if not meets(case, each):
                    is_met = False
                    print(f"{case}, seed {seed}, {PHYSICS[seed % len(PHYSICS)]}: {each}", file=sys.stderr)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
