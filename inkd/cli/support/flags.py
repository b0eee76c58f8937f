"""Arguments, and kinds of argument, that several commands share."""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path

from inkd.cli.support.help import Group


def number(least: float, most: float, what: str = "a number") -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text.removesuffix("%"))
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            raise argparse.ArgumentTypeError(f"give {what} from {least:g} to {most:g}")
        return value

    return parse


def whole_number(most: int, prefix: str = "", least: int = 0) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (digits := text.removeprefix(prefix)).isdecimal() or len(digits) > 9 or not least <= int(digits) <= most:
            raise argparse.ArgumentTypeError(f"give a whole number {f'from {least}' if least else 'up'} to {most}")
        return int(digits)

    return parse


def channel_names(text: str) -> list[str]:
    names = [part.strip().upper() for part in text.split(",")]
    if not all(name.isascii() and name.isalpha() and len(name) <= 3 for name in names):
        raise argparse.ArgumentTypeError("give channels, such as K,C,LC")
    return names


def default_config() -> Path:
    return Path(os.environ.get("INKD_CONFIG") or "inkd.toml")


def add_config(parser: argparse.ArgumentParser) -> None:
    default = default_config()
    parser.add_argument(
        "--config", type=Path, default=default, metavar="FILE", help="default: $INKD_CONFIG, or inkd.toml"
    )


def add_condition(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--condition", choices=["M0", "M1", "M2", "M3"], default="", help="if a CxF file has several")
    parser.add_argument(
        "--columns",
        type=lambda text: [name.strip() for name in text.split(",")],
        default=[],
        metavar="NAMES",
        help="what each column is, such as step,L,skip; also a, b, density, scan, ink, amount or auto",
    )


def add_hints(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scale", choices=["L", "density"], default="", help="what a bare column of numbers is")
    add_condition(parser)


def add_chart(parser: argparse.ArgumentParser, summary: str) -> None:
    parser.add_argument("chart", type=Path, metavar="CHART", help=f"{summary}: CGATS, .ti3, CxF3, CSV or xlsx")
    parser.add_argument("--device-max", type=int, choices=[1, 100, 255], help="where its device values end, if unclear")
    add_condition(parser)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def tasks_of(command: argparse.ArgumentParser, package: str) -> Callable[..., argparse.ArgumentParser]:
    """Gives a function that adds a task, which the module of its name in `package` runs."""
    subparsers = command.add_subparsers(metavar="TASK", required=True, help="one of those below")
    tasks = Group(subparsers, "tasks", package, command.prog)

    def task(name: str, summary: str, module: str = "", example: str = "") -> argparse.ArgumentParser:
        new = tasks.add(name, summary, example, module)
        new.set_defaults(command=f"{package}.{module or name}")
        command.epilog = str(tasks)
        return new

    return task
