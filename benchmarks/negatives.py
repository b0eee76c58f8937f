"""Digital negatives in simulated darkrooms, whose coatings vary by 0.015 in log exposure. Exits 1 if a goal is missed.

Half of each process's rooms, from seed 8000, were set aside while the method was developed.
"""

import argparse
import logging
import os
import sys
import tempfile
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from support.outcomes import found
from support.printers.darkrooms import PROCESSES, room
from support.trials import run_foreign

MOST_PRINTS, MOST_PATCHES, WITHIN, SHARE_OF_ROOMS = 3, 330, 1.3, 0.9
SHARE_NAMED, SHARE_CALLED_WRONG = 0.95, 0.05
DEVELOPED_ON, SET_ASIDE = range(100, 115), range(8000, 8015)
INKS = ("ultrachrome", "piezography-pro", "piezography-k7")


def trial(process, seed, conditions, keys):
    logging.disable(logging.WARNING)
    keys = {"negative": True, "paper": "glossy", "inks": INKS[seed % len(INKS)]} | keys
    with tempfile.TemporaryDirectory() as folder:
        result = run_foreign(Path(folder), room(process, seed, **conditions), **keys)
    outcome = result.outcome
    error = result.press.off_line(result.quad) if outcome.status == "released" else np.inf
    is_met = outcome.sheets <= MOST_PRINTS and outcome.patches <= MOST_PATCHES and error <= WITHIN
    floor, codes = result.press.floor(result.quad) if result.quad else np.inf, set(found(result))
    return {"seed": seed, "error": error, "floor": floor, "is_met": is_met, "outcome": outcome, "codes": codes}


def row(label, results):
    errors = [each["error"] for each in results]
    cells = (
        sum(each["outcome"].status == "released" for each in results),
        max(each["outcome"].sheets for each in results),
        max(each["outcome"].patches for each in results),
        f"{np.median(errors):.2f} / {max(errors):.2f}",
        f"{sum(each['is_met'] for each in results)} of {len(results)}",
        sum(each["floor"] <= WITHIN for each in results),
    )
    print(f"| {label} | {' | '.join(map(str, cells))} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--without-set-aside", action="store_true")
    seeds = [*DEVELOPED_ON, *(() if parser.parse_args().without_set_aside else SET_ASIDE)]
    is_met, right, short = True, [], []
    print("| | Released | Most prints | Most patches | Worst ΔL* | Meet the goal | At best |")
    print("|---|---|---|---|---|---|---|")
    with Pool() as pool:
        for process in PROCESSES:
            results = pool.starmap(trial, [(process, seed, {}, {}) for seed in seeds])
            row(process.capitalize(), results)
            if set_aside := [each for each in results if each["seed"] in SET_ASIDE]:
                row("Of those, set aside", set_aside)
            is_met &= np.mean([each["is_met"] for each in results]) >= SHARE_OF_ROOMS
            right += results
            stops = [{"stops": -(1 + seed % 3 / 2)} for seed in range(len(seeds))]
            short += pool.starmap(trial, [(process, *each, {}) for each in zip(seeds, stops, strict=True)])
        for label, conditions, keys in (
            ("Platinum, 10% uneven", {"uneven": 0.1}, {}),
            ("Platinum on 5×7 in", {}, {"page": "5x7"}),
        ):
            row(label, pool.starmap(trial, [("platinum", seed, conditions, keys) for seed in seeds]))
    named = sum("underexposed" in each["codes"] for each in short)
    called_wrong = sum(bool({"underexposed", "overexposed"} & each["codes"]) for each in right)
    print(f"\nUnderexposed by 1 to 2 stops, and named so: {named} of {len(short)}")
    print(f"Rightly exposed, and called wrong: {called_wrong} of {len(right)}")
    return not (is_met and named >= SHARE_NAMED * len(short) and called_wrong <= SHARE_CALLED_WRONG * len(right))


if __name__ == "__main__":
    sys.exit(main())
