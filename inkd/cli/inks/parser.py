"""The arguments of `inkd inks` and `inkd separate`."""

import argparse
from pathlib import Path
from typing import get_args

from inkd._limits import LEAST_INK_LIMIT, MOST_INK_LIMIT, MOST_INKS, USUAL_KAPPA, GamutMapping
from inkd.cli.support.flags import add_chart, add_config, number, tasks_of, whole_number


def _names(text: str) -> list[str]:
    return [name for name in map(str.strip, text.split(",")) if name]


def _add_sources(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--profile", metavar="PROFILE", help="only this profile's paper and loaded inks")
    source.add_argument(
        "--library", type=Path, action="append", default=[], metavar="FILE", help="add these to the built-in ones"
    )
    parser.add_argument("--variation", type=str.upper, choices=list("ADH"), default="D", help="of the built-in inks")


def add_ink_commands(inks: argparse.ArgumentParser) -> None:
    task = tasks_of(inks, "inks")
    listing = task("list", "show the papers and inks to choose from", "listing", example="--profile matte")
    _add_sources(listing)
    add = task("add", "print and measure one sheet that adds a profile's paper and loaded inks", example="matte")
    add.add_argument("profile", metavar="PROFILE")
    add.add_argument("--refit", action="store_true", help="use the last such sheet instead of printing one")
    fit = task("fit", "make a library from a measured chart of CMYK or other inks", example="chart.ti3 -o inks.json")
    add_chart(fit, "ink amounts and spectra")
    fit.add_argument("-o", "--out", type=Path, required=True, metavar="LIBRARY.json")
    fit.add_argument(
        "--name", metavar="NAME", help="of the paper, and of each ink before its channel; default: the file's"
    )
    for fitter in (add, fit):
        choices = [*"ABCDEFGHIJKL", "ALL"]
        fitter.add_argument(
            "--variation", type=str.upper, choices=choices, default="H", metavar="A..L|all", help="default: H"
        )
        fitter.add_argument("--plain", action="store_true", help="Stollnitz's model alone, with no Yule-Nielsen n")
    for reader in (listing, add):
        add_config(reader)


def add_separate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("image", type=Path, metavar="IMAGE", help="a TIFF, PNG or JPEG")
    add("-o", "--out", type=Path, required=True, metavar="DIR")
    add("--inks", type=whole_number(MOST_INKS, least=1), metavar="N", help="default: as many as --use names")
    for flag, name, summary in (
        ("--use", "use", "inks that must be among them, with commas between"),
        ("--from", "among", "the inks to choose the others from; default: all"),
        ("--paper", "papers", "the papers to choose from, or the word white; default: all"),
    ):
        add(flag, dest=name, type=_names, action="extend", default=[], metavar="NAMES", help=summary)
    add("--one-of", type=_names, action="append", default=[], metavar="NAMES", help="one ink must be among these")
    add("--order", choices=["darkest", "given", "search"], default="darkest", help="of printing; given is as in --use")
    _add_sources(parser)
    add(
        "--ink-limit",
        type=number(LEAST_INK_LIMIT, MOST_INK_LIMIT),
        metavar="PERCENT",
        help="all inks together; default: 300, or the profile's",
    )
    add("--mapping", choices=get_args(GamutMapping), default="nearest", help="how colours are squeezed in")
    add("--objective", choices=["balanced", "published"], default="balanced", help="published: the mean ΔE76 alone")
    add(
        "--kappa",
        type=number(0, 1),
        default=USUAL_KAPPA,
        metavar="0..1",
        help="0 keeps lightness, 1 more colour; default: 0.3",
    )
    add("--search", choices=["auto", "genetic", "annealing", "exhaustive"], default="auto")
    add("--seed", type=whole_number(10**6), default=0, metavar="N", help="of the search")
    add("--misregister", type=number(0, 100), default=0, metavar="PIXELS", help="also proof with the plates shifted")
