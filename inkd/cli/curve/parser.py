"""The arguments of `inkd curve`, and those that every reader of measurements shares."""

import argparse
from pathlib import Path

from inkd.cli.support.flags import add_config, add_hints, channel_names, number, tasks_of

_TARGET_HELP = "linear, g, g=STRENGTH, gamma=NUMBER, density, or a file with a wedge to match"
MODEL_HELP = "such as R2880, or its channels in order, such as K,C,M,Y"
percent = number(0, 100, "a percentage")


def _pair(text: str) -> list[str]:
    """Two channels, and then any L*."""
    words = text.split(",")
    return [*channel_names(",".join(words[:2])), *(str(number(0, 100)(word)) for word in words[2:])]


def _percents(text: str) -> list[float]:
    return [percent(part) for part in text.split(",")]


def _factors(text: str) -> list[float]:
    factors = _percents(text)
    if max(factors) > 10:
        raise argparse.ArgumentTypeError("give factors up to 10, such as 2.2,1.44,1.13")
    return factors


def add_wedge_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--reverse", action="store_true", help="the file's grey values count from black")
    parser.add_argument("--negative", action="store_true", help="it is the print of a negative: more ink is lighter")
    parser.add_argument(
        "--reference", type=Path, metavar="TARGET", help="in a scan: colorchecker, q13, or a grey scale's values"
    )
    parser.add_argument(
        "--repeats", type=int, choices=range(1, 11), default=0, metavar="N", help="each patch was read N times running"
    )
    parser.add_argument("--patches", type=Path, metavar="FILE", help="the .ti1 or .ti2 that lists what was printed")
    add_hints(parser)


def add_target(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--target", metavar="TARGET", help=_TARGET_HELP)


def _add_ramp_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--order", type=channel_names, default=[], metavar="INKS", help="the ramps of a file that names none"
    )
    parser.add_argument("--printed-at", type=percent, default=100.0, metavar="PERCENT", help="the ramps' ink limit")


def _add_profile_flags(parser: argparse.ArgumentParser) -> None:
    _add_ramp_flags(parser)
    add_target(parser)
    parser.add_argument("--model", metavar="PRINTER", help=MODEL_HELP)
    parser.add_argument("--inks", metavar="PRESET", help="default: as the ramps show them")
    parser.add_argument("--paper", type=str.lower, choices=["matte", "glossy"])
    parser.add_argument(
        "--toner", type=channel_names, default=[], metavar="INKS", help="default: those that print in colour"
    )
    parser.add_argument("--descriptor", type=Path, metavar="FILE", help="take inks and limits from QuadToneRIP's")
    parser.add_argument("--profile", metavar="PROFILE", help="start from this profile's keys")
    add_config(parser)
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="any profile key, such as curve.shape=gauss"
    )
    parser.add_argument(
        "--printed",
        type=Path,
        nargs=2,
        action="append",
        default=[],
        metavar=("QUAD", "WEDGE"),
        help="a curve and a wedge printed through it, to learn mixtures from",
    )
    parser.add_argument(
        "--predict-by",
        choices=["twin", "shares", "pigment", "stacking"],
        help="default: twin if any mixture was measured, else shares",
    )
    parser.add_argument("--overlaps", type=_factors, default=[], metavar="FACTORS", help="for stacking; light to dark")


def add_curve_commands(curve: argparse.ArgumentParser) -> None:
    new_task = tasks_of(curve, "curve")

    def task(name: str, summary: str, *, example: str, plot: bool = False, module: str = "") -> argparse.ArgumentParser:
        new = new_task(name, summary, module, example)
        if plot:
            new.add_argument("--plot", type=Path, metavar="FILE", help="a .png, .svg or .pdf")
        return new

    build = task(
        "build",
        "make a .quad from a measured ramp of each ink",
        plot=True,
        example="ramps.xlsx --model P800 -o new.quad",
    )
    build.add_argument("--as-drawn", action="store_true", help="neither tone it nor shift it to the target")
    add_wedge_flags(build)
    channels = task(
        "channels",
        "limit and linearize each ink alone, also coloured ones",
        plot=True,
        example="ramps.csv -o limits.cal",
    )
    channels.add_argument("--quantity", choices=["dE94", "auto", "L", "chroma"], default="dE94", help="to make even")
    channels.add_argument("-o", "--out", type=Path, metavar="OUT.cal", help="for ArgyllCMS")
    channels.add_argument(
        "--pair",
        type=_pair,
        action="append",
        default=[],
        metavar="DARK,LIGHT[,L*[,L*]]",
        help="two inks as one channel; how far the light one goes alone; the end",
    )
    channels.add_argument(
        "--second", choices=["a", "b", "chroma", "density", "ink"], help="a pair's, after L*; default: a or b"
    )
    channels.add_argument("--verify", action="store_true", help="judge ramps that were printed through the curves")
    for reader in (build, channels):
        reader.add_argument("ramps", type=Path, nargs="+", metavar="RAMPS", help="several files are averaged")
    add_hints(channels)
    _add_ramp_flags(channels)

    show = task(
        "show", "describe any .quad, and what it prints", plot=True, example="old.quad --wedge wedge.txt --plot old.png"
    )
    show.add_argument("quad", type=Path, metavar="CURVE.quad")
    show.add_argument("--wedge", type=Path, metavar="FILE", help="a wedge printed through it")
    compare = task("compare", "compare two .quad files, or two wedges", plot=True, example="old.quad new.quad")
    for predictor in (show, compare):
        predictor.add_argument("--ramps", type=Path, nargs="+", default=[], metavar="FILE", help="to predict L* from")
        add_wedge_flags(predictor)
    for maker in (build, show, compare):
        _add_profile_flags(maker)

    export = task(
        "export",
        "turn a wedge into a LINEARIZE= line, CGATS, an ICC profile, or a Photoshop correction",
        example="wedge.txt -o paper.icc",
    )
    export.add_argument("readings", type=Path, metavar="READINGS")
    export.add_argument("-o", "--out", type=Path, metavar="FILE", help=".icc, .cgats, .acv or .cube; default: the line")
    export.add_argument("--colours", action="store_true", help="a negative's .cube, from `wedge --colours`")
    add_target(export)
    add_wedge_flags(export)
    descriptor = task(
        "import",
        "print a QuadToneRIP descriptor's inks and limits as profile keys",
        module="descriptor",
        example="curve.qidf",
    )
    descriptor.add_argument("descriptor", type=Path, metavar="FILE")

    remap = task(
        "remap",
        "move a .quad's inks to other slots, or to another printer",
        example="old.quad --move M=LC,LC=M -o new.quad",
    )
    remap.add_argument("quad", type=Path, metavar="CURVE.quad")
    remap.add_argument("--move", default="", metavar="MOVES", help="from=to, such as M=LC,LC=M")
    remap.add_argument("--model", metavar="PRINTER", help=f"{MODEL_HELP}; default: the same channels")
    blend = task(
        "blend",
        "mix two .quad files, such as a warm and a cool one",
        example="warm.quad cool.quad --share 30 -o mixed.quad",
    )
    blend.add_argument(
        "--share", type=_percents, default=[50.0], metavar="PERCENT", help="of the second; or highlights,mids,shadows"
    )
    for pair in (compare, blend):
        pair.add_argument("first", type=Path, metavar="FIRST")
        pair.add_argument("second", type=Path, metavar="SECOND")
    for writer in (build, remap, blend):
        writer.add_argument("-o", "--out", type=Path, required=True, metavar="OUT.quad")
