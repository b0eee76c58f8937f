"""Lines in simulated scans of a check: dead nozzles, the feed, wheel tracks, and sheets that have none.

Half of the sheets have bars of the drops that the real Gutenprint asks for. Exits 1 if a goal is missed.
"""

import argparse
import os
import sys
from collections import Counter
from functools import cache
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from support.printers.barred import check_sheet, surface_in
from support.printers.lined import ROW, Flaws, Glass, RealBars

SHARE_FLAGGED, SHARE_OF_FALSE_ALARMS = 0.95, 0.01
# Of every ten sheets.
KINDS = (*["clean"] * 5, *["dead nozzles"] * 3, "paper feed", "wheel tracks")
PRINTERS = ((0, "matte"), (1, "glossy"))
NOZZLES = 180


@cache
def real_bars(printer):
    sheet, press = check_sheet(*printer)
    return RealBars(sheet, press.lab)


def trial(seed, printer):
    """What the sheet is, whether its bars are Gutenprint's, its dpi, and whether inkd has it right."""
    random, kind = np.random.default_rng([seed, 29]), KINDS[seed % len(KINDS)]
    sheet, press = check_sheet(*printer)
    flaws = Flaws(advance=random.choice([1.4, 3.175, 6.35, 12.7]), jitter=random.uniform(0, 0.02))
    flaws.texture, flaws.weave = random.choice([0.15, 0.7, 1.2]), random.uniform(0.6, 1.5) * (random.random() < 0.1)
    glass = Glass(int(random.choice([300, 400, 600])), random.uniform(-4, 4), random.integers(4))
    glass.blur, glass.gamma = random.uniform(0.03, 0.07), random.uniform(1.6, 2.2)
    glass.dust, glass.streaks = random.choice([30, 300, 1500]), random.choice([0, 0, 5])
    glass.ripple = random.uniform(1, 8) * (random.random() < 0.15)
    is_real, dead = kind != "paper feed" and random.random() < 0.5, {}
    channel, count = str(random.choice([bar.channel for bar in sheet.bars if bar.channel])), random.choice([2, 2, 3, 6])
    if kind == "dead nozzles" and is_real:
        dead = {channel: random.choice(NOZZLES, count, replace=False)}
    elif kind == "dead nozzles":
        flaws.dead, flaws.gap = {channel: random.uniform(0, flaws.advance, count)}, ROW * random.choice([0.25, 0.5, 1])
    elif kind == "paper feed":
        flaws.feed = random.choice([-1, 1, 1]) * random.uniform(0.01, 0.04)
    elif kind == "wheel tracks":
        flaws.wheels = tuple(np.arange(random.uniform(25, 50), 180, random.uniform(25, 45)))
    surface = surface_in(sheet, press, flaws, glass, seed, real_bars(printer).with_dead(dead) if is_real else None)
    causes = [each.cause for each in surface.lines if each.are_the_printers]
    is_right = {
        "clean": not causes,
        "dead nozzles": causes == ["nozzles"] and surface.channels == [channel],
        "paper feed": causes == ["feed"],
        "wheel tracks": causes == ["wheels"],
    }[kind]
    if not is_right:
        found = [(each.cause, each.apart, each.depth, each.channels) for each in surface.lines]
        print(seed, kind, is_real, channel, dead, flaws, glass, found, file=sys.stderr, flush=True)
    return kind, is_real, glass.dpi, is_right


def trials(printer, seeds):
    return [trial(seed, printer) for seed in seeds]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheets", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=20_000)
    arguments = parser.parse_args()
    seeds = np.array_split(arguments.first_seed + np.arange(arguments.sheets), len(PRINTERS))
    with Pool() as pool:
        results = [each for part in pool.starmap(trials, zip(PRINTERS, seeds, strict=True)) for each in part]
    tried, right = Counter(), Counter()
    for kind, is_real, dpi, is_right in results:
        for column in ("all", dpi, *["real"] * is_real):
            tried[kind, column] += 1
            right[kind, column] += is_right
    print("| Sheets told rightly | All | 300 dpi | 400 dpi | 600 dpi | With Gutenprint's drops |")
    print("|---|---|---|---|---|---|")
    for kind in dict.fromkeys(KINDS):
        cells = (f"{right[kind, column]} of {tried[kind, column]}" for column in ("all", 300, 400, 600, "real"))
        print(f"| {kind.capitalize()} | {' | '.join(cells)} |")
    flagged, passed = (right[kind, "all"] / tried[kind, "all"] for kind in ("dead nozzles", "clean"))
    return flagged < SHARE_FLAGGED or passed < 1 - SHARE_OF_FALSE_ALARMS


if __name__ == "__main__":
    sys.exit(main())
