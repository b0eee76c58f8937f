"""Wall time and peak memory of whole commands. Exits 1 if a median misses its goal."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

INKD = Path(sys.executable).with_name("inkd")
# Arguments, runs, most seconds, most megabytes.
GOALS = (("--help", 20, 0.3, 300), ("demo", 5, 10.0, 300))


def measure(*arguments: object) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        # An empty font cache, as on the first run after installing.
        environment = os.environ | {"MPLCONFIGDIR": folder}
        started = time.perf_counter()
        process = subprocess.Popen(
            [INKD, *map(str, arguments)],
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    if status:
        sys.exit(f"inkd {arguments[0]} failed")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> int:
    print("| Command | Seconds, median / most | Peak MB |\n|---|---|---|")
    goals_met = True
    for argument, runs, most_seconds, most_megabytes in GOALS:
        seconds, megabytes = zip(*(measure(argument) for _ in range(runs)), strict=True)
        print(f"| `inkd {argument}` | {statistics.median(seconds):.2f} / {max(seconds):.2f} | {max(megabytes):.0f} |")
        goals_met &= statistics.median(seconds) < most_seconds and max(megabytes) < most_megabytes
    return 0 if goals_met else 1


if __name__ == "__main__":
    sys.exit(main())
