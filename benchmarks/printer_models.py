"""`inkd model` against ArgyllCMS's colprof, on 130 patches of real charts. Exits 1 if it misses a goal."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(PROJECT / "tests"))

from colour_charts import mean_error, split  # noqa: E402

INKD = Path(sys.executable).with_name("inkd")
CHARTS = ("isis_2871_M2.txt", "cmyk_r2_1617.txt", "p800_glossy_680.mxf")
MODELS = ((), ("--plain",), ("--plain", "--no-black-gain"))


def run(*command: object) -> tuple[str, float]:
    started = time.perf_counter()
    out = subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout
    return out, time.perf_counter() - started


def main() -> int:
    data = Path(os.environ.get("INKD_SHARED", PROJECT.parent / "shared")) / "data"
    if not data.is_dir():
        print(f"Skipped: real measurement files not found in {data}; set INKD_SHARED.")
        return 0
    print("| Chart | Patches | colprof | inkd | Published model | Without black gain | Seconds, colprof | inkd |")
    print("|---" * 8 + "|")
    goals_met = True
    for name in CHARTS:
        for seed in (None, 0):
            with tempfile.TemporaryDirectory() as folder:
                fit, test = split(data / name, Path(folder), seed)
                _, their_time = run("colprof", "-qm", fit.with_suffix(""))
                (profile,) = Path(folder).glob("fit.ic?")
                theirs = float(re.search(r"avg\. = ([\d.]+)", run("profcheck", test, profile)[0])[1])
                errors, times, model, out = [], [], Path(folder, "model"), Path(folder, "out.ti3")
                for flags in MODELS:
                    times.append(run(INKD, "model", "fit", fit, "-o", model, *flags)[1])
                    run(INKD, "model", "predict", model, test, "-o", out)
                    errors.append(mean_error(out, test))
            cells = [*(f"{error:.2f}" for error in (theirs, *errors)), f"{their_time:.1f}", f"{times[0]:.1f}"]
            print(f"| {name} | {'far apart' if seed is None else 'at random'} | {' | '.join(cells)} |", flush=True)
            goals_met &= errors[0] < theirs and times[0] <= their_time / 5
    return 0 if goals_met else 1


if __name__ == "__main__":
    sys.exit(main())
