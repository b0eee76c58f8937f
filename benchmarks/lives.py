"""50,000 seeded moves in a print room, against the real engine, service and commands (tests/support/lives/life.py).

Every release, verdict and state of health is compared with the room's truth. Exits 1 if any harm is done.
"""

import argparse
import os
import shutil
import sys
import tempfile
import traceback
from collections import Counter
from functools import partial
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from pytest import MonkeyPatch

from support.lives.life import Life
from support.lives.oracle import HARMS, Harm
from support.remembering import remember_pure_work

MOVES_A_LIFE, SHARE_OF_REPORTS = 250, 0.02


def one_life(seed: int, keep: Path | None) -> Counter:
    with tempfile.TemporaryDirectory() as name:
        life = Life(Path(name), seed, SHARE_OF_REPORTS)
        try:
            life.live(MOVES_A_LIFE)
        except Exception as error:
            life.oracle.tally[error.kind if isinstance(error, Harm) else "service dead"] += 1
            print(f"Seed {seed}: {''.join(traceback.format_exception(error, limit=-3))}", file=sys.stderr, flush=True)
            if keep:
                shutil.copytree(name, keep / str(seed), dirs_exist_ok=True)
        return life.oracle.tally + Counter(sheets=len(life.room.sheets), lives=1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=50_000)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the folder and log of each harmed life here")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed - (-arguments.moves // MOVES_A_LIFE))
    with Pool(initializer=remember_pure_work, initargs=(MonkeyPatch(),), maxtasksperchild=10) as pool:
        tally = sum(pool.imap_unordered(partial(one_life, keep=arguments.keep), seeds), Counter())
    names = [*sorted(tally.keys() - set(HARMS)), *HARMS]
    print("| | Measured |\n|---|---|", *(f"| {name.capitalize()} | {tally[name]} |" for name in names), sep="\n")
    return 1 if any(tally[harm] for harm in HARMS) else 0


if __name__ == "__main__":
    sys.exit(main())
