"""Printers whose prints differ by about the tolerance: how runs end, and whether what is said of their curves holds.

Exits 1 if, at three times the noise, a run takes over four sheets or gives no curve, or over 5% of proofs are wrong.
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

from calibration import PAPERS, TimedPress, quantiles
from inkd.clock import SystemClock
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.uncertainty import assure
from support.printers.heads import PHYSICS_SET_ASIDE, SHAPE_SET_ASIDE, press_with_head
from support.printers.presses import PHYSICS
from support.trials import run_foreign

# A factor on all noise, and before that the flow's wander: of all inks together, and of each. At 4% together, two
# prints differ by about 1.4 L* in the mid-tones, as two real ones did.
ROOMS = {"Noise ×3": (3.0, (0.009, 0.008)), "All inks wander by 4%": (1.0, (0.04, 0.008))}
KINDS = (*PHYSICS, "stack", PHYSICS_SET_ASIDE)
PRINTS, MOST_SHEETS, MOST_WRONG = 40, 4, 0.05


@dataclass
class Trial:
    ending: str
    sheets: int
    pause: float
    lightness: float = np.nan
    tone: float = np.nan
    is_within_bound: bool = False
    offered: float = np.nan
    share_kept: float = np.nan


def trial(room: str, seed: int) -> Trial:
    (noise, wander), physics = ROOMS[room], KINDS[seed // 2 % len(KINDS)]

    def make_press(profile):
        if physics == PHYSICS_SET_ASIDE:
            press = press_with_head(profile, SystemClock(), physics, SHAPE_SET_ASIDE, seed, noise, kind=TimedPress)
        else:
            press = TimedPress(profile, SystemClock(), physics, seed, noise)
        press.wander = wander
        return press

    with tempfile.TemporaryDirectory() as name:
        result = run_foreign(Path(name), make_press, paper=PAPERS[seed % 2])
    outcome, press, profile = result.outcome, result.press, result.profile
    press.stop_the_watch()
    ending = "proved" if outcome.status == "released" else "offer" if outcome.offer else str(outcome.cause)
    found = Trial(ending, outcome.sheets, max(press.pauses))
    if ending in ("proved", "offer"):
        found.lightness, found.tone = result.truth().lightness, result.truth().tone
        bound = assure(profile, twin_of(profile, result.history.trusted()), result.quad).lightness_bound
        found.is_within_bound = found.lightness <= bound
    if outcome.offer:
        normal = np.random.default_rng(seed).normal
        flows = np.exp(
            noise * (normal(0, wander[0], (PRINTS, 1)) + normal(0, wander[1], (PRINTS, len(press.channels))))
        )
        prints = np.array([press.lab(result.quad.amounts, flow)[:, 0] for flow in flows])
        errors = np.abs(prints - np.linspace(prints[:, 0], prints[:, -1], 256, axis=1)).max(axis=1)
        found.offered = outcome.offer.tolerance.lightness
        found.share_kept = float(np.mean(errors <= found.offered))
    return found


def figures(trials: list[Trial]) -> dict[str, str]:
    proved, offers = ([t for t in trials if t.ending == ending] for ending in ("proved", "offer"))
    others = [t.ending for t in trials if t.ending not in ("proved", "offer")]

    def pair(values: list[float], digits: int = 2) -> str:
        return " / ".join(f"{value:.{digits}f}" for value in quantiles(values))

    return {
        "Proved; on offer; neither": f"{len(proved)}; {len(offers)}; {len(others)} {' '.join(others)}".strip(),
        "Proved, but truly out of tolerance": str(wrongly_proved(trials)),
        "Sheets": pair([t.sheets for t in trials], 0),
        "Runs of over four sheets": str(sum(t.sheets > MOST_SHEETS for t in trials)),
        "Worst ΔL* of a proved curve": pair([t.lightness for t in proved]),
        "Worst ΔL* of an offer, on the average print": pair([t.lightness for t in offers]),
        "Tolerance offered, L*": pair([t.offered for t in offers], 1),
        "Later prints that keep it": f"{np.mean([t.share_kept for t in offers]):.0%}",
        "Within the report's bound": str(sum(t.is_within_bound for t in trials)),
        "Longest computing between sheets, s": pair([t.pause for t in trials], 1),
    }


def wrongly_proved(trials: list[Trial]) -> int:
    return sum(t.ending == "proved" and max(t.lightness, t.tone) > 1 for t in trials)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printers", type=int, nargs=2, default=[96, 36], help="in each room")
    parser.add_argument("--first-seed", type=int, default=2000)
    arguments = parser.parse_args()
    with Pool() as pool:
        columns = {
            room: pool.starmap(trial, [(room, arguments.first_seed + n) for n in range(count)], 1)
            for room, count in zip(ROOMS, arguments.printers, strict=True)
        }
    tables = [figures(trials) for trials in columns.values()]
    print("| Median / 95% | " + " | ".join(columns) + " |\n" + "|---" * (len(columns) + 1) + "|")
    print(*(f"| {row} | " + " | ".join(table[row] for table in tables) + " |" for row in tables[0]), sep="\n")
    noisy = next(iter(columns.values()))
    ends_well = all(t.ending in ("proved", "offer") and t.sheets <= MOST_SHEETS for t in noisy)
    return not (ends_well and wrongly_proved(noisy) <= MOST_WRONG * sum(t.ending == "proved" for t in noisy))


if __name__ == "__main__":
    sys.exit(main())
