"""Printers whose inks all wander together: how many curves that were proved by luck still count as proved, once the
printer has printed three more sheets. Steady printers show what that costs in good proofs.

Exits 1 if over 5% of the curves that were proved are still falsely so.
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

from inkd.durations import DAY
from inkd.runs._knowledge.consequences import last_sheet_of, withdrawal
from inkd.runs._knowledge.standing import knowledge_of, responses_on
from inkd.runs.releases.curve_library import open_journal
from support.printers.heads import PHYSICS_SET_ASIDE, SHAPE_SET_ASIDE, press_with_head
from support.printers.presses import PHYSICS, Press
from support.trials import run_foreign
from support.workroom import HandClock

# The wander of all inks together, and the paper that the three checks are printed on.
ROOMS = {
    "Wander of 4%, same paper": (0.04, "rag"),
    "Wander of 4%, another paper": (0.04, "other"),
    "Steady, same paper": (0.009, "rag"),
}
KINDS, PAPERS = (*PHYSICS, "stack", PHYSICS_SET_ASIDE), ("matte", "glossy")
LATER_SHEETS, MOST_STILL_FALSE = 3, 0.05


@dataclass
class Trial:
    is_proved: bool
    is_false: bool = False
    is_withdrawn: bool = False
    is_flagged: bool = False


def make_press(profile, physics: str, seed: int, wander: float) -> Press:
    clock = HandClock()
    if physics == PHYSICS_SET_ASIDE:
        press = press_with_head(profile, clock, physics, SHAPE_SET_ASIDE, seed, 1.0)
    else:
        press = Press(profile, clock, physics, seed)
    press.wander = (wander, press.wander[1])
    return press


def trial(room: str, seed: int, folder: Path) -> Trial:
    (wander, checked), presses = ROOMS[room], []

    def the_press(profile) -> Press:
        presses[:] = presses or [make_press(profile, KINDS[seed // 2 % len(KINDS)], seed, wander)]
        return presses[0]

    def run(kind: str, name: str):
        return run_foreign(folder, the_press, kind, name, paper=PAPERS[seed % 2])

    if checked != "rag" and run("calibrate", checked).outcome.status != "released":
        return Trial(is_proved=False)
    if (result := run("calibrate", "rag")).outcome.status != "released":
        return Trial(is_proved=False)
    for _ in range(LATER_SHEETS):
        presses[0].clock.moment += 7 * DAY
        run("check", checked)
    with open_journal(folder / "state") as journal:
        curve = responses_on(journal, "p")["rag"]
        is_withdrawn = bool(withdrawal(journal, "p", curve, result.profile.tolerance))
        is_flagged = any(check.state not in ("steady", "watch") for _, check in journal.checks("rag", 1))
        last_sheet = last_sheet_of(journal, "rag")
        found = knowledge_of(journal, "p").implication(curve, last_sheet, result.profile.tolerance)
        is_flagged |= bool(found and found.is_in_doubt)
    return Trial(True, max(result.truth().lightness, result.truth().tone) > 1, is_withdrawn, is_flagged)


def in_a_folder(room: str, seed: int, keep: Path | None) -> Trial:
    if keep:
        (folder := keep / f"{list(ROOMS).index(room)}-{seed}").mkdir(parents=True)
        (folder / "trial").write_text(repr(found := trial(room, seed, folder)))
        return found
    with tempfile.TemporaryDirectory() as name:
        return trial(room, seed, Path(name))


def figures(trials: list[Trial]) -> dict[str, int]:
    proved = [each for each in trials if each.is_proved]
    still_false = [each for each in proved if each.is_false and not each.is_withdrawn]
    return {
        "Printers": len(trials),
        "Curves proved": len(proved),
        "Of those, truly out of tolerance": sum(each.is_false for each in proved),
        "Still falsely proved after three sheets": len(still_false),
        "Of those, not shown as out of tolerance or unknown either": sum(not each.is_flagged for each in still_false),
        "Withdrawn, although within tolerance": sum(each.is_withdrawn and not each.is_false for each in proved),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printers", type=int, nargs=3, default=[60, 40, 20], help="in each room")
    parser.add_argument("--first-seed", type=int, default=3000)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave each printer's state here")
    arguments = parser.parse_args()
    with Pool() as pool:
        tables = [
            figures(
                pool.starmap(in_a_folder, [(room, arguments.first_seed + n, arguments.keep) for n in range(count)], 1)
            )
            for room, count in zip(ROOMS, arguments.printers, strict=True)
        ]
    print("| | " + " | ".join(ROOMS) + " |\n" + "|---" * (len(ROOMS) + 1) + "|")
    print(*(f"| {row} | " + " | ".join(str(table[row]) for table in tables) + " |" for row in tables[0]), sep="\n")
    return any(
        table["Still falsely proved after three sheets"] > MOST_STILL_FALSE * table["Curves proved"] for table in tables
    )


if __name__ == "__main__":
    sys.exit(main())
