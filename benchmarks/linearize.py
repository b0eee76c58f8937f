"""One pass of `inkd linearize` on real curves with their wedges. Exits 1 if any is left over 1 L*."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from support.files.pairs import PAIRS, predicted_error
from support.places import PROJECT


def main() -> int:
    data = Path(os.environ.get("INKD_SHARED", PROJECT.parent / "shared")) / "data"
    if not data.is_dir():
        print(f"Skipped: real measurement files not found in {data}; set INKD_SHARED.")
        return 0
    print("| Curve | Readings fall throughout | Worst ΔL* before | Predicted after |\n|---|---|---|---|")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out.quad"
        for quad, wedge in PAIRS.items():
            command = [sys.executable, "-m", "inkd", "linearize", data / quad, data / wedge, "-o", out]
            subprocess.run(command, check=True, capture_output=True)
            falls = (np.diff(np.loadtxt(data / wedge, skiprows=1, usecols=1)) < 0).all()
            before, after = (predicted_error(data / quad, data / wedge, new) for new in (data / quad, out))
            print(f"| {Path(quad).stem} | {'yes' if falls else 'no'} | {before:.1f} | {after:.2f} |")
            worst = max(worst, after)
    return 0 if worst <= 1 else 1


if __name__ == "__main__":
    sys.exit(main())
