"""What the commands that only read and write files share."""

import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from inkd.config.curve import target as parse_target
from inkd.curves.quad import Quad
from inkd.curves.targets import Target
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.formats.readings._idle_hints import idle_hints, is_the_same
from inkd.formats.readings.account import advising_headings
from inkd.formats.readings.colour_chart import Chart, Space, notes_on, read_chart, read_table
from inkd.formats.readings.measurements import Hints, read_measurements
from inkd.formats.readings.ramps import Ramps, read_ramps
from inkd.formats.readings.steps import EVEN
from inkd.formats.readings.target import read_target
from inkd.formats.readings.wedge import Wedge, read_wedge
from inkd.formats.scans import is_picture_file
from inkd.formats.text import parse_number
from inkd.procedures.offline._linearization import wedge_in
from inkd.procedures.verdicts._remarks import advice_on
from inkd.procedures.verdicts.banding import Band, Cliff, cliffs_of

PLOTS = (".png", ".svg", ".pdf")


def say(notes: Iterable[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def say_banding(flaws: Iterable[Band | Cliff]) -> None:
    say(advice_on(list(flaws)))


def require_safe_output(out: Path | None, inputs: Iterable[Path | None], suffixes: Sequence[str] = ()) -> None:
    if out is None:
        return
    if out.is_dir():
        raise InputError(f"{out}: is a folder. Give the name of the new file.")
    if suffixes and out.suffix.lower() not in suffixes:
        raise InputError(f"{out}: give a file whose name ends in {' or '.join(suffixes)}.")
    if any(path and (out == path or (out.exists() and path.exists() and out.samefile(path))) for path in inputs):
        raise InputError(f"{out}: is one of the input files, which would be lost. Give another name.")


def write_quad(out: Path, quad: Quad, comments: Sequence[str]) -> None:
    write_atomically(out, format_quad(quad, comments))
    say_banding(cliffs_of(quad))
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,40}", out.stem):
        say([f"QuadToneRIP may not list '{out.stem}': it wants up to 40 letters, digits, _ and -"])


def quad_of(path: Path) -> Quad:
    notes: list[str] = []
    quad = read_quad(path, notes)
    say(notes)
    return quad


def columns_of(arguments: Namespace) -> tuple[str, ...]:
    return tuple(getattr(arguments, "columns", ()))


def ramps_of(arguments: Namespace) -> Ramps:
    ramps = read_ramps(arguments.ramps, arguments.order, arguments.printed_at / 100, hints_of(arguments))
    say([*ramps.understood, *ramps.notes])
    paths, order = arguments.ramps, arguments.order
    say_idle_hints(hints_of(arguments), paths[0], lambda hints: read_ramps(paths, order, 1.0, hints).lab)
    for name in ("repeats", "patches"):
        if getattr(arguments, name, None) and not getattr(arguments, "printed", None):
            say([f"--{name} has no effect on {paths[0]}, since it is only for a wedge."])
    if order and is_the_same(
        np.array(ramps.channels), lambda: read_ramps(paths, (), 1.0, hints_of(arguments)).channels
    ):
        say([f"--order has no effect on {paths[0]}, which names its inks."])
    return ramps


def chart_of(arguments: Namespace, like: tuple[Space, int] | None = None) -> Chart:
    chart = read_chart(arguments.chart, arguments.condition, arguments.device_max, like, columns_of(arguments))
    say(notes_on(chart))
    hints = Hints(condition=arguments.condition, columns=columns_of(arguments))
    say_idle_hints(
        hints, arguments.chart, lambda other: read_table(arguments.chart, other.condition, other.columns).rows
    )
    return chart


def hints_of(arguments: Namespace) -> Hints:
    repeats, patches = getattr(arguments, "repeats", 0), getattr(arguments, "patches", None)
    return Hints(arguments.scale, arguments.condition, columns_of(arguments), repeats, patches)


def say_idle_hints(hints: Hints, path: Path, read: Callable[[Hints], ArrayLike]) -> None:
    say(idle_hints(hints, path, read))


def wedge_of(arguments: Namespace, path: Path, negative: bool = False, *, with_account: bool = True) -> Wedge:
    """Beside ramps, --columns is for those, and a wedge needs headings that say enough."""
    reference = getattr(arguments, "reference", None)
    if is_picture_file(path):
        say((wedge := wedge_in(path, reference)).notes)
        return wedge
    if reference:
        raise InputError(f"--reference: is for a scan, and {path} is none. Leave it out.")
    hints = replace(hints_of(arguments), columns=()) if getattr(arguments, "ramps", None) else hints_of(arguments)
    with advising_headings() if getattr(arguments, "ramps", None) else nullcontext():
        wedge = read_wedge(path, reverse=arguments.reverse, negative=negative or arguments.negative, hints=hints)
    say([wedge.understood, *wedge.notes] if with_account else wedge.notes)
    hints = replace(hints, negative=negative or arguments.negative)
    say_idle_hints(hints, path, lambda other: read_measurements(path, other).lab)
    if hints.repeats and not wedge.understood.startswith(f"{path}: {EVEN}"):
        say([f"--repeats has no effect on {path}, which gives each reading's step."])
    return wedge


def target_key(text: str) -> object:
    """--target as the configuration would have it."""
    kind, equals, number = text.partition("=")
    if equals and kind.lower() in ("g", "gamma"):
        return {kind.lower(): parse_number(number)}
    if text.lower() in ("linear", "g", "density"):
        return text.lower()
    if not Path(text).exists():
        raise InputError(f"--target: '{text}' is no file, and not linear, g, g=0.5, gamma=1.2 or density. Correct it.")
    return {"wedge": str(Path(text).absolute())}


def target_of(arguments: Namespace) -> Target:
    try:
        found = parse_target(target_key(arguments.target or "linear"))
    except ValueError as error:
        raise InputError(f"--target: {error}.") from None
    if not isinstance(found, Target):
        path, found = found, read_target(found)
        wedge = read_wedge(path)
        say([f"Target {wedge.understood}", *(note for note in wedge.notes if "--" not in note)])
    return replace(found, negative=arguments.negative)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]))]
    for first, *rest in rows:
        print(
            " ", first.ljust(widths[0]), *(cell.rjust(width + 1) for cell, width in zip(rest, widths[1:], strict=True))
        )
