"""Every command's arguments."""

import argparse
from collections.abc import Callable
from pathlib import Path

from inkd import __version__
from inkd.cli.curve.parser import add_curve_commands, add_target, add_wedge_flags
from inkd.cli.inks.parser import add_ink_commands, add_separate
from inkd.cli.model.parser import add_model_commands
from inkd.cli.support.flags import add_config, add_hints, channel_names, number, whole_number
from inkd.durations import parse_duration

_NewCommand = Callable[..., argparse.ArgumentParser]
_MODULES = {
    **{name: f"setup.{name}" for name in ("demo", "init", "doctor", "printer")},
    **{name: f"calibration.{name}" for name in ("calibrate", "check", "predict")},
    **{name: f"records.{name}" for name in ("history", "rollback", "backup")},
    **{name: f"service.{name}" for name in ("serve", "status", "logs")},
    **{name: f"curve.{name}" for name in ("linearize", "readings", "colorchecker")},
    **dict.fromkeys(("start", "pause", "resume", "cancel", "approve", "answer"), "service.steer"),
    "dry-test": "calibration.dry_test",
    "print": "calibration.print_picture",
    "separate": "inks.separate",
}


def _durations(text: str) -> list[float]:
    parsed = [parse_duration(part.strip()) for part in text.split(",")]
    if None in parsed:
        raise argparse.ArgumentTypeError("give times with units, such as 5m,20m,1h,4h,1d")
    return [seconds for seconds in parsed if seconds is not None]


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="inkd",
        description="Calibrates a multi-grey inkjet printer: from blank paper to a neutral, linear .quad.",
        epilog="Exit status: 0 within tolerance, 1 out of tolerance, 2 bad input, 3 device trouble.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"inkd {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, *, config: bool = True, json: bool = False) -> argparse.ArgumentParser:
        new = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        new.set_defaults(module=_MODULES.get(name))
        if config:
            add_config(new)
        if json:
            new.add_argument("--json", action="store_true", help="print the result as one JSON object")
        return new

    for add in (_setting_up, _runs, _service, _records, _files, _colour):
        add(command)
    return parser


def _setting_up(command: _NewCommand) -> None:
    demo = command("demo", "a whole calibration in the virtual print room", config=False, json=True)
    demo.add_argument("--out", type=Path, default=Path("inkd-demo"), metavar="DIR", help="default: inkd-demo")

    command("init", "find the printer and the instrument, and write a configuration")
    doctor = command("doctor", "check programs, queue, permissions and instrument")
    doctor.add_argument("profile", metavar="PROFILE", nargs="?", help="default: all")
    doctor.add_argument("--print", action="store_true", help="also print and read one small sheet")
    doctor.add_argument("--notify", action="store_true", help="also send a test notification")


def _runs(command: _NewCommand) -> None:
    calibrate = command("calibrate", "calibrate a profile, or continue its unfinished run", json=True)
    calibrate.add_argument("--fresh", action="store_true", help="start from nothing, as for new ink or paper")
    check = command("check", "print and measure one small wedge through the released curve", json=True)
    dry = command("dry-test", "read one sheet as it dries, to find the shortest safe wait", json=True)
    dry.set_defaults(command="dry_test")
    dry.add_argument("--at", type=_durations, metavar="TIMES", help="default: 5m,15m,30m,1h,2h,4h,1d")
    for run in (calibrate, check, dry):
        run.add_argument("profile", metavar="PROFILE")

    picture = command("print", "print a photograph or a bull's eye with the released curve, or separations")
    picture.set_defaults(command="print_picture")  # A module named print would hide the built-in.
    picture.add_argument(
        "image", metavar="IMAGE", help="a TIFF, PNG or JPEG, the word bulls-eye, or a folder of separations"
    )
    picture.add_argument("--channels", type=channel_names, metavar="INKS", help="where each separation's ink is loaded")
    picture.add_argument("--profile", required=True, metavar="PROFILE")
    picture.add_argument("--ppi", type=number(10, 10_000), help="print at this resolution instead of filling the page")

    predict = command("predict", "show what any .quad would print on a profile's paper, without printing", json=True)
    predict.add_argument("quad", type=Path, metavar="CURVE.quad")
    predict.add_argument("--profile", required=True, metavar="PROFILE")
    predict.add_argument("-o", "--out", type=Path, metavar="FILE", help="a .csv of all 256 levels, a .png or an .icc")
    predict.add_argument("--image", type=Path, metavar="IMAGE", help="a photograph for the .png; default: a gradient")

    printer = command("printer", "show a printer's state and ink, check its nozzles, or clean its head")
    printer.add_argument("printer", metavar="PRINTER")
    printer.add_argument("task", choices=["status", "nozzle-check", "clean"], nargs="?", default="status")


def _service(command: _NewCommand) -> None:
    serve = command("serve", "run the service: scheduled checks, recalibration and a status page")
    serve.add_argument("--demo", action="store_true", help="with two virtual printers, a fast clock and some drift")
    serve.add_argument("--port", type=whole_number(65535), help="for --demo; default: 8631")
    command("status", "show what the service is doing, and what it needs", json=True)

    logs = command("logs", "show the service's log")
    logs.add_argument("profile", metavar="PROFILE", nargs="?", help="default: all")
    logs.add_argument("-f", "--follow", action="store_true", help="keep showing new lines")
    logs.add_argument("-n", "--lines", type=whole_number(10**6), default=40, metavar="N", help="default: 40")
    logs.add_argument("--json", dest="json_lines", action="store_true", help="one JSON object per line")

    def steering(name: str, summary: str, *, optional: bool = True) -> argparse.ArgumentParser:
        new = command(name, summary)
        new.set_defaults(command="steer", action=name)
        if optional:
            new.add_argument("profile", metavar="PROFILE", nargs="?", help="may be left out if only one fits")
        else:
            new.add_argument("profile", metavar="PROFILE")
        return new

    start = steering("start", "give the service a job, without waiting for it", optional=False)
    start.add_argument("kind", choices=["calibrate", "check", "dry-test", "clean"], nargs="?", default="calibrate")
    steering("pause", "pause a job of the service's")
    steering("resume", "go on with a job that is paused, stuck or stopped")
    steering("cancel", "end a job of the service's for good")
    steering("approve", "release a curve that waits for approval")
    answer = steering("answer", "answer the service's request", optional=False)
    answer.add_argument("choice", metavar="CHOICE", nargs="?", default="", help="as `inkd status` lists them")


def _records(command: _NewCommand) -> None:
    history = command("history", "list released curves, calibrations and checks", json=True)
    history.add_argument("profile", metavar="PROFILE", nargs="?", help="default: all")
    history.add_argument("-n", "--lines", type=whole_number(10**6), default=20, metavar="N", help="runs; default: 20")
    rollback = command("rollback", "put an earlier curve back in force")
    rollback.add_argument("profile", metavar="PROFILE")
    rollback.add_argument(
        "version",
        metavar="VERSION",
        type=whole_number(10**6, "v"),
        nargs="?",
        help="default: the one it replaced",
    )
    backup = command("backup", "save the configuration and the state folder in one archive")
    backup.add_argument("file", type=Path, metavar="FILE", nargs="?", help="a .tar.gz, or a folder; default: this one")


def _files(command: _NewCommand) -> None:
    linearize = command("linearize", "correct any .quad from a wedge printed through it", config=False)
    linearize.add_argument("base", type=Path, metavar="BASE.quad")
    linearize.add_argument("-o", "--out", type=Path, required=True, metavar="OUT.quad")
    readings = command("readings", "show a measured wedge as inkd understands it, as CSV", config=False)
    for reader, name in ((linearize, "READINGS"), (readings, "FILE")):
        reader.add_argument("readings", type=Path, metavar=name, help="CGATS, CxF3, CSV, xlsx, or a column of L*")
        add_wedge_flags(reader)
    add_target(linearize)
    linearize.add_argument("--smoothing", choices=["noise", "average", "polynomial"], default="noise")
    add_curve_commands(
        command("curve", "build, show, compare, convert and blend curves from saved files", config=False)
    )
    checker = command("colorchecker", "test an instrument on its readings of a ColorChecker", config=False)
    checker.add_argument("readings", type=Path, metavar="FILE")
    add_hints(checker)


def _colour(command: _NewCommand) -> None:
    add_model_commands(command("model", "model a colour printer's spectra from a small chart", config=False))
    add_ink_commands(command("inks", "list the library of papers and inks, or add your own", config=False))
    add_separate(command("separate", "choose inks for a colour picture, and make a plate for each"))
