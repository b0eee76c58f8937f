"""`inkd model` against ArgyllCMS's colprof, on 130 patches of real charts. Exits 1 if it misses a goal."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from inkd.formats.readings.colour_chart import bands_of, read_chart, readings_of
from inkd.models.colour.overprint_fit import VARIATIONS, Variation, fit_films, predict
from inkd.models.colour.printer import fit_printer
from support.files.colour_charts import lab_of, mean_error, read_spectra, split
from support.places import PROJECT

INKD = Path(sys.executable).with_name("inkd")
CHARTS = ("isis_2871_M2.txt", "cmyk_r2_1617.txt", "p800_glossy_680.mxf")
MODELS = ((), ("--plain",), ("--plain", "--no-black-gain"))


def run(*command: object) -> tuple[str, float]:
    started = time.perf_counter()
    out = subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout
    return out, time.perf_counter() - started


def seven_inks(path: Path) -> None:
    print("\n| Patches of seven inks, at random | Mean ΔE76 on the others |\n|---|---|")
    chart = read_chart(path)
    readings, order = readings_of(chart), np.random.default_rng(0).permutation(len(chart.device))
    for count in (130, 325):
        fit, test = order[:count], order[count:]
        model = fit_printer(chart.space.channels, chart.device[fit], bands_of(readings)[fit], np.empty(0)).model
        errors = np.linalg.norm(model.lab(model.reflectance(chart.device[test])) - readings.lab[test], axis=1)
        print(f"| {count} | {errors.mean():.2f} |")


def ink_layers(path: Path) -> None:
    print(f"\n| Variation | {' | '.join(VARIATIONS)} |\n" + "|---" * 13 + "|")
    with tempfile.TemporaryDirectory() as folder:
        fit, (amounts, spectra) = ((read_chart(part).device, read_spectra(part)) for part in split(path, Path(folder)))
    for name, scattering in (("As published", False), ("With n", True)):
        fits = (fit_films("", "CMYK", *fit, Variation.named(letter, scattering=scattering)) for letter in VARIATIONS)
        errors = (np.linalg.norm(lab_of(predict(*each, amounts)) - lab_of(spectra), axis=1).mean() for each in fits)
        print(f"| {name} | {' | '.join(f'{error:.1f}' for error in errors)} |")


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
    seven_inks(data / "aptec_cmykogv_lab.txt")
    ink_layers(data / "cmyk_r2_1617.txt")
    return 0 if goals_met else 1


if __name__ == "__main__":
    sys.exit(main())
