"""Every command's arguments."""

import argparse
import re
from datetime import datetime, timedelta
from pathlib import Path

from inkd import __version__
from inkd._limits import FEWEST_STEPS, LEAST_SIZE, MOST_COPIES, MOST_SIZE, MOST_STEPS
from inkd.cli.curve.parser import MODEL_HELP, add_curve_commands, add_target, add_wedge_flags
from inkd.cli.inks.parser import add_ink_commands, add_separate
from inkd.cli.model.parser import add_model_commands
from inkd.cli.support.flags import add_config, add_hints, add_json, channel_names, number, whole_number
from inkd.cli.support.help import Group, wrapped
from inkd.runs._operations import JOBS, OPERATIONS
from inkd.runs._operations.definition import Operation
from inkd.shipped import example_names

# Spelt out, since their own module takes NumPy, which is slow to import.
_LAYOUTS = ("spot", "colormunki", "colormunki-wide", "i1", "i1-plus", "table", "scanner")
# What `--help` lists, besides the everyday operations.
_EVERYDAY = {"open", "stop", "demo", "doctor", "print", "answer", "note", "history", "serve", "status"}
_EVERYDAY |= {"wedge", "linearize", "curve", "separate"}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="inkd",
        description=wrapped("Calibrates a multi-grey inkjet printer: from blank paper to a neutral, linear .quad."),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"inkd {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", help="one of those below; each has a --help")
    groups = []
    for title, package, add_commands in (
        ("to get started", "setup", _setting_up),
        ("to calibrate a paper, and print on it", "calibration", _calibrating),
        ("to look back, or go back", "records", _records),
        ("to let it run unattended", "service", _service),
        ("to work on curves from your own readings", "curve", _files),
        ("to print in colour", "inks", _colour),
    ):
        groups.append(Group(subparsers, title, package))
        add_commands(groups[-1])
    statuses = wrapped("Exit status: 0 within tolerance, 1 out of tolerance, 2 bad input, 3 device trouble.")
    everything = "\n\n".join([*map(str, groups), statuses])
    parser.add_argument(
        "--help-all",
        dest="all_commands",
        action="store_const",
        const=everything,
        help="list every command, not only the everyday ones",
    )
    parser.epilog = "\n\n".join([*map(_everyday_part, groups), statuses])
    return parser


def _everyday_part(group: Group) -> str:
    names = _EVERYDAY | {name for name, operation in OPERATIONS.items() if operation.is_everyday}
    return "\n".join(
        [group.lines[0], *(line for name in group.lines_of if name in names for line in group.lines_of[name])]
    )


def _setting_up(group: Group) -> None:
    page = group.add("open", "open inkd in the browser: set-up, calibration, curves and colour", "", "open_page")
    page.set_defaults(command="open_page")
    page.add_argument("--port", type=whole_number(65535), metavar="N", help="default: 8631, or the configuration's")
    page.add_argument("--no-browser", action="store_true", help="only say the page's address")
    page.add_argument("--no-terminal", action="store_true", help="log to inkd.log, and show a failure in the browser")
    stop = group.add("stop", "stop the inkd that is running; its work goes on at the next start", "")
    stop.set_defaults(module="service._stop")
    launcher = group.add("launcher", "add inkd to this computer's programs, to start with no terminal", "", "_launcher")
    manual = group.add("manual", "explain a finding, or say where the manual is", "short of ink", "_manual")
    manual.add_argument("words", metavar="WORD", nargs="*", help="a finding's code, or words of its headline")
    demo = group.add("demo", "a whole calibration in the virtual print room", "--out first-try")
    demo.add_argument("--out", type=Path, default=Path("inkd-demo"), metavar="DIR", help="default: inkd-demo")
    add_json(demo)

    init = group.add("init", "find printer and instrument, and write a configuration", "")
    init.add_argument("--example", choices=example_names(), help="write this example instead of asking")
    doctor = group.add("doctor", "check programs, queue, permissions and instrument", "--print")
    doctor.add_argument("profile", metavar="PROFILE", nargs="?", help="default: all")
    doctor.add_argument("--print", action="store_true", help="also make the first test, with one small sheet")
    doctor.add_argument("--notify", action="store_true", help="also send a test notification")
    printer = group.add("printer", "show a printer's state and ink, check nozzles, or clean", "main nozzle-check")
    printer.add_argument("printer", metavar="PRINTER")
    printer.add_argument("task", choices=["status", "nozzle-check", "clean"], nargs="?", default="status")
    for command in (page, stop, launcher, init, doctor, printer):
        add_config(command)


def _add_operation(group: Group, operation: Operation) -> None:
    command = group.add(operation.name, operation.summary, operation.example, "_operation")
    command.set_defaults(command=operation.name.replace("-", "_"), operation=operation.name)
    command.add_argument("profile", metavar="PROFILE")
    for option in operation.options:
        if option.parse:
            command.add_argument(option.flag, type=option.parse, metavar=option.metavar, help=option.help)
        else:
            command.add_argument(option.flag, action="store_true", help=option.help)
    add_json(command)
    add_config(command)


def _calibrating(group: Group) -> None:
    for operation in OPERATIONS.values():
        if operation.summary:
            _add_operation(group, operation)

    # A module named print would hide the built-in.
    picture = group.add(
        "print", "print a photograph, a bull's eye or separations", "photo.tif --profile matte", "print_picture"
    )
    picture.set_defaults(command="print_picture")
    picture.add_argument(
        "image", metavar="IMAGE", help="a TIFF, PNG or JPEG, the word bulls-eye or gloss, or a folder of separations"
    )
    picture.add_argument("--channels", type=channel_names, metavar="INKS", help="where each separation's ink is loaded")
    picture.add_argument("--profile", required=True, metavar="PROFILE")
    picture.add_argument(
        "--match",
        choices=["values", "screen"],
        help="grey values as they are, or converted from the picture's ICC profile; default: the profile's, or values",
    )
    picture.add_argument("--page", metavar="SIZE", help="of the paper, such as A3; default: the profile's")
    sizing = picture.add_mutually_exclusive_group()
    sizing.add_argument("--size", type=_length, metavar="LENGTH", help="of the longer side, such as 24cm or 10in")
    sizing.add_argument("--ppi", type=number(10, 10_000), help="print at this resolution instead of filling the page")
    picture.add_argument("--copies", type=whole_number(MOST_COPIES, least=1), metavar="N", help="default: 1")
    picture.add_argument("--again", metavar="PRINT", help="one more like that print of the log, from the same file")
    picture.add_argument("--invert", action="store_true", help="make a negative of a positive")
    picture.add_argument("--mirror", action="store_true", help="turn left to right, as a contact print does")

    predict = group.add("predict", "show what any .quad would print, without printing", "old.quad --profile matte")
    predict.add_argument("quad", type=Path, metavar="CURVE.quad")
    predict.add_argument("--profile", required=True, metavar="PROFILE")
    predict.add_argument("-o", "--out", type=Path, metavar="FILE", help="a .csv of all 256 levels, a .png or an .icc")
    predict.add_argument("--image", type=Path, metavar="IMAGE", help="a photograph for the .png; default: a gradient")
    add_json(predict)
    answer = group.add("answer", "answer whatever waits: a request, an approval or a curve on offer", "matte accept")
    answer.set_defaults(command="steer", action="answer", module="service.steer")
    answer.add_argument("profile", metavar="PROFILE", nargs="?", help="may be left out if only one waits")
    answer.add_argument("choice", metavar="CHOICE", nargs="?", default="", help="leave it out to see the choices")
    for command in (picture, predict, answer):
        add_config(command)


def _length(text: str) -> float:
    """In millimetres."""
    found = re.fullmatch(r'([0-9]{1,4}(?:[.,][0-9]{1,4})?) ?(mm|cm|in|")', text.strip().lower())
    length = float(found[1].replace(",", ".")) * {"mm": 1, "cm": 10}.get(found[2], 25.4) if found else 0
    if not LEAST_SIZE <= length <= MOST_SIZE:
        raise argparse.ArgumentTypeError(f"give {LEAST_SIZE // 10} to {MOST_SIZE // 10} cm, such as 24cm or 9.5in")
    return length


def _records(group: Group) -> None:
    note = group.add(
        "note",
        "record a refill, a new box of paper, a cleaning or anything else",
        "matte refill --channels LC",
        "_note",
    )
    note.add_argument("profile", metavar="PROFILE", help="or a printer")
    note.add_argument(
        "kind",
        choices=["refill", "box", "cleaning", "scanner", "text", "away", "back", "plain"],
        metavar="KIND",
        help="refill, box (of paper), cleaning, scanner (new settings), text, away, back, or plain (paper is loaded)",
    )
    note.add_argument("words", metavar="WORD", nargs="*", help="anything that you want to remember")
    note.add_argument("--channels", type=channel_names, metavar="INKS", help="those refilled, such as LC,LM")
    note.add_argument("--lot", default="", help="the number on the bottle or the box")
    note.add_argument("--on", type=_day_or_minute, metavar="DATE", help="such as 2026-03-01; default: just now")
    add_json(note)
    history = group.add("history", "list released curves, calibrations, checks and prints", "matte")
    history.add_argument("profile", metavar="PROFILE", nargs="?", help="default: all")
    history.add_argument("-n", "--lines", type=whole_number(10**6), default=20, metavar="N", help="runs; default: 20")
    history.add_argument("--report", metavar="RUN", help="only give that run's report, drawing it again if need be")
    history.add_argument("--prints", type=Path, metavar="FILE.csv", help="only write the whole print log to that file")
    add_json(history)
    rollback = group.add("rollback", "put an earlier curve back in force", "matte v2")
    rollback.add_argument("profile", metavar="PROFILE")
    rollback.add_argument(
        "version", metavar="VERSION", type=whole_number(10**6, "v"), nargs="?", help="default: the one it replaced"
    )
    rollback.add_argument(
        "--aims", action="store_true", help="only put its aims back in the configuration; default: the one in force"
    )
    backup = group.add("backup", "save the configuration and the state in one archive, or restore it", "inkd.tar.gz")
    backup.add_argument("file", type=Path, metavar="FILE", nargs="?", help="a .tar.gz, or a folder; default: this one")
    backup.add_argument("--restore", action="store_true", help="unpack FILE beside --config; overwrites nothing")
    report = group.add("bug-report", "gather what explains a fault in one archive; sends nothing", "", "bug_report")
    report.add_argument("profile", metavar="PROFILE", nargs="?", help="default: all")
    report.add_argument("-o", "--out", type=Path, metavar="FILE", help="a .zip, or a folder; default: this one")
    for command in (note, history, rollback, backup, report):
        add_config(command)


def _day_or_minute(text: str) -> tuple[float, float]:
    """Its first and last second, by this computer's time zone."""
    try:
        start = datetime.fromisoformat(text.strip())
        length = timedelta(minutes=1) if ":" in text else timedelta(days=1)
        return start.timestamp(), (start + length).timestamp() - 1
    except (ValueError, OverflowError, OSError):
        raise argparse.ArgumentTypeError(
            'give a day such as 2026-03-01, or a time such as "2026-03-01 14:30"'
        ) from None


def _service(group: Group) -> None:
    serve = group.add("serve", "run the service: scheduled checks, and a status page", "--demo")
    serve.add_argument("--demo", action="store_true", help="with two virtual printers, a fast clock and some drift")
    serve.add_argument("--port", type=whole_number(65535), help="for --demo; default: 8631")
    file = group.add("service-file", "write the file by which systemd or launchd starts it", "")
    file.add_argument("system", choices=["systemd", "launchd"], nargs="?", help="default: this machine's")
    file.add_argument("-o", "--out", type=Path, metavar="FILE", help="default: in this folder")
    status = group.add("status", "show what the service is doing, and what it needs", "")
    add_json(status)

    logs = group.add("logs", "show the service's log", "--follow")
    logs.add_argument("profile", metavar="PROFILE", nargs="?", help="default: all")
    logs.add_argument("-f", "--follow", action="store_true", help="keep showing new lines")
    logs.add_argument("-n", "--lines", type=whole_number(10**6), default=40, metavar="N", help="default: 40")
    logs.add_argument("--json", dest="json_lines", action="store_true", help="one JSON object per line")
    for command in (serve, file, status, logs):
        add_config(command)

    def steering(name: str, summary: str, example: str = "matte", *, optional: bool = True) -> argparse.ArgumentParser:
        new = group.add(name, summary, example, "steer")
        new.set_defaults(command="steer", action=name)
        add_config(new)
        if optional:
            new.add_argument("profile", metavar="PROFILE", nargs="?", help="may be left out if only one fits")
        else:
            new.add_argument("profile", metavar="PROFILE")
        return new

    start = steering("start", "give the service a job, without waiting for it", "matte check", optional=False)
    start.add_argument("kind", choices=list(JOBS), nargs="?", default="calibrate")
    steering("pause", "pause a job of the service's")
    steering("resume", "go on with a job that is paused, stuck or stopped")
    steering("cancel", "end a job of the service's for good")
    steering("approve", "release a curve that waits for approval")


def _files(group: Group) -> None:
    wedge = group.add(
        "wedge", "write a step wedge, or a ramp of each ink, to print and measure by hand", "-o wedge.tif"
    )
    wedge.add_argument("-o", "--out", type=Path, required=True, metavar="FILE.tif")
    wedge.add_argument(
        "--steps", type=whole_number(MOST_STEPS, least=FEWEST_STEPS), default=21, metavar="N", help="default: 21"
    )
    wedge.add_argument("--layout", choices=_LAYOUTS, default="spot", help="default: spot; the next four are strips")
    wedge.add_argument("--page", default="A4", metavar="SIZE", help="default: A4")
    wedge.add_argument("--mirror", action="store_true", help="for a negative, so that its print reads the right way")
    kinds = wedge.add_mutually_exclusive_group()
    kinds.add_argument(
        "--ramps", type=channel_names, nargs="?", const=[], metavar="INKS", help="a ramp of each ink, or of those named"
    )
    kinds.add_argument("--exposure", metavar="TIME", help="a strip that finds a negative's exposure, around this guess")
    kinds.add_argument(
        "--colours", nargs="?", const="", metavar="R,G,B", help="for a negative: ramps of RGB colours, or of this one"
    )
    wedge.add_argument("--model", metavar="PRINTER", help=f"for --ramps: {MODEL_HELP}")
    wedge.add_argument("--ink-limit", type=number(5, 100), metavar="PERCENT", help="where the ramps end; default: 100")

    linearize = group.add(
        "linearize", "correct any .quad from a wedge printed through it", "old.quad wedge.txt -o new.quad"
    )
    linearize.add_argument("base", type=Path, metavar="BASE.quad")
    linearize.add_argument("-o", "--out", type=Path, required=True, metavar="OUT.quad")
    readings = group.add("readings", "show a measured wedge as inkd understands it, as CSV", "wedge.xlsx")
    for reader, name, more in ((linearize, "READINGS", "; or an .acv or a .cube"), (readings, "FILE", "")):
        reader.add_argument(
            "readings", type=Path, metavar=name, help=f"CGATS, CxF3, CSV, xlsx, a column of L*, a scan{more}"
        )
        add_wedge_flags(reader)
    add_target(linearize)
    linearize.add_argument("--smoothing", choices=["noise", "average", "polynomial"], default="noise")
    add_curve_commands(group.add("curve", "build, show, compare, convert and blend curves", "show old.quad"))
    checker = group.add("colorchecker", "test an instrument on its readings of a ColorChecker", "chart.txt")
    checker.add_argument("readings", type=Path, metavar="FILE")
    add_hints(checker)


def _colour(group: Group) -> None:
    add_model_commands(
        group.add("model", "model a colour printer's spectra from a small chart", "fit chart.ti3 -o printer.model")
    )
    add_ink_commands(group.add("inks", "list the library of papers and inks, or add your own", "list"))
    separate = group.add(
        "separate", "choose inks for a picture, and make a plate for each", "photo.jpg --inks 4 -o plates"
    )
    add_config(separate)
    add_separate(separate)
