"""200 SIGKILLs of a real service and its workers at seeded moments, and a full disk. Exits 1 if any did harm."""

import argparse
import sys
import tempfile
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.lives.ordeal import HARM, full_disk, kills

KILLS_A_FOLDER = 25


def in_a_new_folder(ordeal, *arguments) -> Counter:
    with tempfile.TemporaryDirectory() as folder:
        return ordeal(Path(folder), *arguments)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    rounds = [(kills, 1000 + n, KILLS_A_FOLDER) for n in range(parser.parse_args().kills // KILLS_A_FOLDER)]
    with Pool() as pool:
        killed, filled = sum(pool.starmap(in_a_new_folder, rounds, 1), Counter()), in_a_new_folder(full_disk)
    print(f"| | {len(rounds) * KILLS_A_FOLDER} kills | Disk full four times |\n|---|---|---|")
    for name in ("runs", "runs released", "sheets", *HARM):
        print(f"| {name.capitalize()} | {killed[name]} | {filled[name]} |")
    return any(killed[harm] or filled[harm] for harm in HARM)


if __name__ == "__main__":
    sys.exit(main())
