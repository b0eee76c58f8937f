"""The arguments of `inkd model`."""

import argparse
from pathlib import Path

from inkd.cli.support.flags import add_chart, add_condition, number, tasks_of, whole_number


def add_model_commands(model: argparse.ArgumentParser) -> None:
    task = tasks_of(model, "model")
    chart = task("chart", "design the patches to print and measure", example="--device RGB -o chart.ti1")
    devices = ["RGB", "CMYK", *map(str, range(2, 11))]
    chart.add_argument("--device", type=str.upper, choices=devices, default="RGB", help="or so many inks; default: RGB")
    chart.add_argument(
        "--patches",
        type=whole_number(3000, least=50),
        metavar="N",
        help="default: 130, and 65 more for each ink past four",
    )

    fit = task("fit", "fit a model to a measured chart", example="chart.ti3 -o printer.model")
    add_chart(fit, "device values and readings")
    fit.add_argument("--plain", action="store_true", help="Zuffi and Schettini's model alone, with nothing learned")
    fit.add_argument("--literal", action="store_true", help="their recipe too: measured primaries, gains from ramps")
    fit.add_argument("--overprints", type=Path, metavar="CHART", help="for --literal: the chart under a pass of black")
    chart.add_argument("--literal", action="store_true", help="the ramps that `fit --literal` needs")
    fit.add_argument("--no-black-gain", action="store_true", help="leave out their correction of the black")

    predict = task(
        "predict", "predict the spectra of a chart's device values", example="printer.model other.ti1 -o predicted.ti3"
    )
    check = task("check", "compare a model with a measured chart, under six lights", example="printer.model other.ti3")
    invert = task(
        "invert",
        "find the device values that best match each of some spectra",
        example="printer.model wanted.ti3 -o found.ti3",
    )
    for user in (predict, check, invert):
        user.add_argument("model", type=Path, metavar="MODEL")
    add_chart(predict, "device values")
    add_chart(check, "device values and readings")
    check.add_argument(
        "--tolerance", type=number(0, 100), metavar="DE", help="exit 1 if the mean under D50 is above it"
    )
    invert.add_argument("spectra", type=Path, metavar="SPECTRA", help="any file of readings")
    add_condition(invert)

    for limited in (chart, invert):
        limited.add_argument("--ink-limit", type=number(50, 1000), metavar="PERCENT", help="all inks together")
    for writer, name in ((chart, "CHART.ti1|.txt"), (fit, "MODEL"), (predict, "OUT.ti3"), (invert, "OUT.ti3")):
        writer.add_argument("-o", "--out", type=Path, required=True, metavar=name)
