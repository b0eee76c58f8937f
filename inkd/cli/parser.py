"""Every command's arguments."""

import argparse
from pathlib import Path

from inkd import __version__


def _resolution(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or not 10 <= float(text) <= 10_000:
        raise argparse.ArgumentTypeError("give a number from 10 to 10000")
    return float(text)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="inkd",
        description="Calibrates a multi-grey inkjet printer: from blank paper to a neutral, linear .quad.",
        epilog="Exit status: 0 within tolerance, 1 out of tolerance, 2 bad input, 3 device trouble.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"inkd {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    demo = command("demo", "a whole calibration in the virtual print room")
    demo.add_argument("--out", type=Path, default=Path("inkd-demo"), metavar="DIR", help="default: inkd-demo")

    init = command("init", "find the printer and the instrument, and write a configuration")
    doctor = command("doctor", "check programs, queue, permissions and instrument")
    doctor.add_argument("profile", metavar="PROFILE", nargs="?", help="default: all")
    doctor.add_argument("--print", action="store_true", help="also print and read one small sheet")

    calibrate = command("calibrate", "calibrate a profile, or continue its unfinished run")
    check = command("check", "print and measure one small wedge through the released curve")
    for run in (calibrate, check):
        run.add_argument("profile", metavar="PROFILE")

    picture = command("print", "print a photograph, or a bull's eye, with the released curve")
    picture.set_defaults(command="print_picture")  # A module named print would hide the built-in.
    picture.add_argument("image", metavar="IMAGE", help="a TIFF, PNG or JPEG, or the word bulls-eye")
    picture.add_argument("--profile", required=True, metavar="PROFILE")
    picture.add_argument("--ppi", type=_resolution, help="print at this resolution instead of filling the page")

    printer = command("printer", "show a printer's state and ink, check its nozzles, or clean its head")
    printer.add_argument("printer", metavar="PRINTER")
    printer.add_argument("task", choices=["status", "nozzle-check", "clean"], nargs="?", default="status")

    for run in (init, doctor, calibrate, check, picture, printer):
        run.add_argument("--config", type=Path, default=Path("inkd.toml"), metavar="FILE", help="default: inkd.toml")
    calibrate.add_argument("--fresh", action="store_true", help="start from nothing, as for new ink or paper")
    for run in (demo, calibrate, check):
        run.add_argument("--json", action="store_true", help="print the result as one JSON object")

    linearize = command("linearize", "correct any .quad from a wedge printed through it")
    linearize.add_argument("base", type=Path, metavar="BASE.quad")
    linearize.add_argument("-o", "--out", type=Path, required=True, metavar="OUT.quad")
    readings = command("readings", "show a measured wedge as inkd understands it, as CSV")
    for reader, name in ((linearize, "READINGS"), (readings, "FILE")):
        reader.add_argument("readings", type=Path, metavar=name, help="CGATS, .ti3, or a GRAY LAB_L table")
        reader.add_argument("--reverse", action="store_true", help="the file's grey values count from black")
    return parser
