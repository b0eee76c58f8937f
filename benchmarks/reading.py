"""Typed files: how many generated spellings are read or misread, and how quickly oversized ones are refused.

The seeds are other than those of the tests. Exits 1 if a goal is missed.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.files.crossings import crossing, outcome
from support.files.spellings import outcomes

FIRST_SEED, COUNTS = 4_000_000, {"wedge": 10_000, "ramps": 2000, "chart": 2000}
CROSSINGS = 5000
LEAST_SHARE_READ, MOST_SECONDS, MOST_MEGABYTES = 0.95, 2, 200
OVERSIZED = {
    "9,000 headings over 19,000 rows": lambda: ",".join(["L"] * 9000) + "\n" + "95.5\n" * 19_000,
    "15 MB with no heading, 150 columns": lambda: ("95.5 " * 150 + "\n") * 19_900,
    "15 MB with no heading, 40 columns": lambda: ("95.512345678901234 " * 40 + "\n") * 19_700,
    "15 MB in 1,000 columns": lambda: ("5," * 1000 + "\n") * 7500,
    "15 MB in one column": lambda: "95.5\n" * 3_000_000,
}


def refusal(path: Path) -> tuple[int, float, float]:
    """The exit status, seconds and peak megabytes of the whole command."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "inkd", "readings", path], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return (
        process.returncode,
        time.perf_counter() - started,
        usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
    )


def crossings(path: Path) -> bool:
    files = [crossing(seed, with_set_aside=True) for seed in range(FIRST_SEED, FIRST_SEED + CROSSINGS)]
    told, is_met = [(each, outcome(each, path)) for each in files], True
    print("\n| Headings | Files | Misread | Plain to a person | Of those, read unasked |\n|---|---|---|---|---|")
    for label, is_set_aside in (("Known, or none", False), ("Set aside", True)):
        own = [(each, word) for each, word in told if each.is_set_aside == is_set_aside]
        misread, plain = sum(word == "misread" for _, word in own), [word for each, word in own if each.is_plain]
        share = plain.count("read") / len(plain)
        print(f"| {label} | {len(own)} | {misread} | {len(plain)} | {share:.1%} |")
        is_met &= not misread and share >= LEAST_SHARE_READ
    return is_met


def main() -> int:
    is_met = True
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "typed.txt"
        print("| File | Seconds to refuse | Peak MB |\n|---|---|---|")
        for label, text in OVERSIZED.items():
            path.write_text(text())
            status, seconds, megabytes = refusal(path)
            print(f"| {label} | {seconds:.1f} | {megabytes:.0f} |", flush=True)
            is_met &= status == 2 and seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES
        print("\n| Kind | Spellings | Misread | Refused |\n|---|---|---|---|")
        for kind, count in COUNTS.items():
            misread, refused = outcomes(kind, range(FIRST_SEED, FIRST_SEED + count), path)
            print(f"| {kind} | {count} | {len(misread)} | {len(refused)} |", flush=True)
            is_met &= not misread and len(refused) <= (1 - LEAST_SHARE_READ) * count
        is_met &= crossings(path)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
