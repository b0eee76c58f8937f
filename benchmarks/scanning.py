"""A flatbed as the instrument: on a real scanner's data, in simulated checks, and how long a large scan takes.

The real data is read from ../shared, or INKD_SHARED. Exits 1 if a goal is missed.
"""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
import time
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from inkd.procedures.design.wedge import CHECK_ROWS
from inkd.sheets.by_hand import step_wedge
from inkd_drivers.virtual.scanner import Flatbed
from support.files.v850 import v850_error, v850_flare
from support.printers.barred import check_sheet
from support.printers.presses import PHYSICS
from support.printers.scanned import SRGB, ScannedPress, save_scan
from support.printers.targets import error_and_claim
from support.trials import run_foreign

SHARED = Path(os.environ.get("INKD_SHARED", Path(__file__).parents[2] / "shared"))
CHECKS_A_PRINTER, MOST_DRIFT = 10, 0.04
NEAR_ENOUGH, SHARE_WANTED, MOST_SECONDS, MOST_MEGABYTES = 0.4, 0.95, 4.0, 1040
TARGETS, SCANS_A_TARGET, SHARE_COVERED = ("q13", "colorchecker-2005"), 30, 0.9
OF_A_WEDGE = "import sys; from inkd.cli import main; assert not main(['readings', sys.argv[1]])"
OF_A_CHECK = """
import pathlib, pickle, sys
from inkd.procedures.offline.scanned_wedge import Readings, _page_with_a_wedge, scan_of, taught_alone
sheet = pickle.loads(pathlib.Path(sys.argv[2]).read_bytes())
image, marks = _page_with_a_wedge(pathlib.Path(sys.argv[1]))
scan = scan_of(sheet, image, marks[sheet.id])
assert scan.surface.grain and taught_alone(Readings(None, scan=scan), len(sheet.rows)).trust"""


def worst_errors(lab, rows):
    """In L*, and in b* up to blackness 90."""
    lightness = np.abs(lab[:, 0] - np.interp(rows, [0, 255], lab[[0, -1], 0])).max()
    return lightness, np.abs(lab[:, 2] - lab[0, 2])[rows < 230].max()


def checks_of(seed: int) -> list[tuple[float, float, bool, bool, bool]]:
    """For each: the worst ΔL* by scan and in truth; and whether scan, truth and spectrophotometer pass the sheet."""
    keys = {"paper": ("matte", "glossy")[seed // 4 % 2], "second": {"driver": "scanner"}, "reread_wait": "0s"}
    random, found = np.random.default_rng(seed), []
    with tempfile.TemporaryDirectory() as name:
        first = run_foreign(Path(name), lambda profile: ScannedPress(profile, PHYSICS[seed % 4], seed), **keys)
        press = first.press
        for _ in range(CHECKS_A_PRINTER if first.outcome.status == "released" else 0):
            drift = random.normal(0, random.uniform(0, MOST_DRIFT), len(press.channels))
            press.drift(**dict(zip(press.channels, 100 * drift, strict=True)))
            result = run_foreign(Path(name), lambda _: press, "check", **keys)
            sheet = result.history.sheets[0]
            # The truth is that of this print, whose flow had a chance of its own.
            truth = press.lab(sheet.plan.quad.amounts, press.sheets[sheet.id].flow_as_printed)
            by_hand = np.array([press.printed_lab(sheet.id)[sheet.rows == row][:2].mean(axis=0) for row in CHECK_ROWS])
            true_errors, read_errors = worst_errors(truth, np.arange(256)), worst_errors(by_hand, CHECK_ROWS)
            passes = result.outcome.status == "in_tolerance"
            found.append(
                (
                    result.outcome.worst_lightness or np.nan,
                    true_errors[0],
                    passes,
                    max(true_errors) <= 1,
                    max(read_errors) <= 1,
                )
            )
    return found


def measured(script: str, *arguments) -> tuple[float, float]:
    """Seconds and megabytes. What the operating system reports for a child begins at its parent's peak."""
    started, report = time.perf_counter(), "print(open('/proc/self/status').read())"
    done = subprocess.run([sys.executable, "-c", f"{script}; {report}", *arguments], capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return time.perf_counter() - started, int(done.stdout.partition("VmHWM:")[2].split()[0]) / 1024


def large_scans() -> list[tuple[float, float]]:
    """On A4 at 600 dpi and 16 bits: the whole of `inkd readings`, and the same for a check with its bars."""
    spectra, found = np.tile(np.linspace(0.95, 0.27, 256)[:, None] ** 3, 36), []
    wedge = step_wedge("wedge", 256, "scanner", "A4", mirror=False).sheet
    for sheet, script in ((wedge, OF_A_WEDGE), (check_sheet()[0], OF_A_CHECK)):
        values = Flatbed(0).scan(sheet, spectra, spectra[sheet.rows], 0, dpi=300).repeat(2, axis=0).repeat(2, axis=1)
        with tempfile.TemporaryDirectory() as name:
            (stored := Path(name) / "sheet").write_bytes(pickle.dumps(sheet))
            found.append(measured(script, save_scan(Path(name) / "a.tif", values, 16, SRGB), stored))
    return found


def alone(seed: int, target: str) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as name:
        return error_and_claim(Path(name), seed, target)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printers", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=2000)
    arguments = parser.parse_args()
    of_a_wedge, (seconds, megabytes) = large_scans()
    with Pool() as pool:
        by_printer = pool.map(checks_of, range(arguments.first_seed, arguments.first_seed + arguments.printers), 1)
        seeds = range(arguments.first_seed, arguments.first_seed + SCANS_A_TARGET)
        by_target = {each: np.array(pool.starmap(alone, [(seed, each) for seed in seeds])) for each in TARGETS}
    scanned, true, passes, truly_passes, passes_by_hand = np.array([check for each in by_printer for check in each]).T
    apart = np.abs(scanned - true)
    near, agreeing = apart <= NEAR_ENOUGH, passes == passes_by_hand
    corrected, raw = (
        [v850_error(SHARED / f"data/v850_scanner_isis{kind}.txt", seed) for seed in range(10)] for kind in ("_f", "")
    )
    before, after = v850_flare(SHARED / "data/v850_scan_reflection.tif")
    rows = {
        "V850, flare-corrected readings: mean ΔL* held out": f"{np.median(corrected):.2f} / {max(corrected):.2f}",
        "V850, raw readings": f"{np.median(raw):.2f} / {max(raw):.2f}",
        "V850 scan: one grey on white less on black, L*": f"{before.min():.1f} to {before.max():.1f}",
        "The same, corrected": f"{after.min():.1f} to {after.max():.1f}",
        "Simulated checks; truly out of tolerance; stopped as a fault": (
            f"{len(true)}; {int((1 - truly_passes).sum())}; {np.isnan(scanned).sum()}"
        ),
        "Worst ΔL* less the truth": f"{np.nanmedian(apart):.2f} / {np.nanmax(apart):.2f}",
        f"Within {NEAR_ENOUGH} of it": str(near.sum()),
        "Verdict as the spectrophotometer's": str(agreeing.sum()),
        "Verdict as the truth: by scan; by spectrophotometer": (
            f"{(passes == truly_passes).sum()}; {(passes_by_hand == truly_passes).sum()}"
        ),
        "A4 at 600 dpi and 16 bits, the whole of `inkd readings`": "{:.1f} s, {:.0f} MB".format(*of_a_wedge),
        "The same for a check, with its lines and grain": f"{seconds:.1f} s, {megabytes:.0f} MB",
    }
    covered = [np.mean(found[:, 0] <= found[:, 2]) for found in by_target.values()]
    for (target, (worst, _, claimed)), share in zip(((k, v.T) for k, v in by_target.items()), covered, strict=True):
        rows[f"A scanner alone with {target}: worst ΔL*; claimed; share covered"] = (
            f"{np.median(worst):.1f} / {worst.max():.1f}; {np.median(claimed):.1f} / {claimed.max():.1f}; {share:.0%}"
        )
    print("| | Measured |\n|---|---|", *(f"| {name} | {value} |" for name, value in rows.items()), sep="\n")
    is_true = (
        near.all()
        and agreeing.mean() >= SHARE_WANTED
        and min(covered) >= SHARE_COVERED
        and max(corrected) <= 0.3
        and after.max() <= 1.5
    )
    return not (is_true and seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
