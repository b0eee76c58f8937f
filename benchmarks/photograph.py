"""A 24-megapixel, 16-bit colour photograph rendered on A4 through Gutenprint. Exits 1 at 500 MB or more.

Memory is the most that inkd and its rendering process hold together, sampled every 10 ms. Linux only.
"""

import ctypes.util
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np
import tifffile

from inkd.config import load_config
from inkd.curves.quad import BLACKNESS, Quad
from inkd.formats.pictures import read_photograph
from inkd.sheets.picture import Picture, place

CONFIG = """
printers.p = {{ driver = "gutenprint", queue = "none", model = "R2880", resolution = "{resolution}" }}
instruments.i = {{ driver = "folder" }}
profiles.rag = {{ printer = "p", instrument = "i" }}
"""


def render(folder: Path) -> None:
    """What `inkd print` does before it talks to CUPS, with all eight channels in use."""
    import_module("inkd.cli.calibration.print_picture")
    profile = load_config(folder / "inkd.toml").profile("rag")
    bumps = np.maximum(1 - 4 * np.abs(BLACKNESS[:, None] - np.linspace(0.25, 1, 8)), 0)
    page = place(read_photograph(folder / "photo.tif"), profile.stock, None)
    picture = Picture("photo", Quad.from_amounts(profile.channels, 0.3 * bumps, 1.2), page, profile.stock)
    profile.printer.open().render(picture, folder)


def megabytes(process: int) -> float:
    """The larger of its own exact peak, and what it and its children hold now."""

    def field(pid: int | str, name: str) -> float:
        return int(Path(f"/proc/{pid}/status").read_text().split(name)[1].split()[0]) * 1024 / 1e6

    with suppress(OSError, IndexError):
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
        return max(field(process, "VmHWM:"), sum(field(pid, "VmRSS:") for pid in (process, *children)))
    return 0.0


def main() -> int:
    if sys.platform != "linux" or not ctypes.util.find_library("gutenprint"):
        print("Skipped: this needs Linux and Gutenprint.")
        return int("CI" in os.environ)
    print("| Resolution | Seconds | Peak MB | ESC/P2 MB |\n|---|---|---|---|")
    worst = 0.0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        grain = np.random.default_rng(0).integers(0, 4000, (4000, 6000, 3), dtype=np.uint16)
        tifffile.imwrite(folder / "photo.tif", grain + np.linspace(0, 61000, 6000).astype(np.uint16)[:, None])
        for resolution in ("1440x720", "2880x1440"):
            (folder / "inkd.toml").write_text(CONFIG.format(resolution=resolution))
            started, peak = time.perf_counter(), 0.0
            process = subprocess.Popen([sys.executable, __file__, folder])
            while process.poll() is None:
                peak = max(peak, megabytes(process.pid))
                time.sleep(0.01)
            if process.returncode or not peak:
                return 1
            size = (folder / "page.escp2").stat().st_size / 1e6
            print(f"| {resolution} | {time.perf_counter() - started:.0f} | {peak:.0f} | {size:.0f} |")
            worst = max(worst, peak)
    return 0 if worst < 500 else 1


if __name__ == "__main__":
    sys.exit(render(Path(sys.argv[1])) if sys.argv[1:] else main())
