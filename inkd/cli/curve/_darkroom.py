"""The exposure strip and the colour chart of `wedge`, and the correction that `curve export` makes of that chart."""

import re
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from inkd.cli.support.file_commands import hints_of, target_of
from inkd.durations import HOUR, parse_duration
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.procedures.offline._colour_negative import colour_negative
from inkd.sheets._darkroom import Colour, colour_chart, exposure_instructions, exposure_strip, exposure_times
from inkd.sheets._printable import printable_tiff

_SHORTEST_GUESS, _LONGEST_GUESS = 8.0, 4 * HOUR
_WHITE, _PALEST = 255, 235


def write_exposure_strip(arguments: Namespace, page: str) -> None:
    guess = parse_duration(arguments.exposure)
    if guess is None or not _SHORTEST_GUESS <= guess <= _LONGEST_GUESS:
        raise InputError(f"--exposure: '{arguments.exposure}' is no time from 8s to 4h. Give your guess, such as 6m.")
    times = exposure_times(guess)
    write_atomically(arguments.out, printable_tiff(exposure_strip(times, page, mirror=arguments.mirror)))
    print(*exposure_instructions(times), f"  Exposure strip: {arguments.out}", sep="\n")


def write_colour_chart(arguments: Namespace, name: str, page: str) -> None:
    if arguments.layout == "scanner":
        raise InputError("--colours cannot be read from a scan. Choose another --layout.")
    image, table = arguments.out, arguments.out.with_suffix(".csv")
    colour = _colour_in(arguments.colours) if arguments.colours else None
    chart = colour_chart(name, colour, arguments.steps, arguments.layout, page, mirror=arguments.mirror)
    if table.exists() and table.read_bytes() != chart.table().encode():
        raise InputError(f"{table}: exists, and may hold your work. Move it away, or give another name.")
    write_atomically(image, printable_tiff(chart.page()))
    write_atomically(table, chart.table())
    print(f"Print {image} on film at 100%, with the driver's settings that your negatives will have.")
    print(f"Make a contact print, dry it, and fill in the L* of its {len(chart.sheet.rows)} patches in {table}.")
    print(f"Then: inkd curve export {table} --colours -o negative.cube")


def export_colour_negative(arguments: Namespace, out: Path | None) -> None:
    if not out or out.suffix.lower() != ".cube":
        raise InputError("--colours: writes a .cube, which holds the colour too. Add -o negative.cube.")
    target = replace(target_of(arguments), negative=True)
    made = colour_negative(arguments.readings, target, replace(hints_of(arguments), negative=True))
    write_atomically(out, made.cube)
    print(*made.account, sep="\n")
    if made.finer_wedge:
        print(f"For a closer one: inkd wedge --colours {made.finer_wedge} --steps 31 --mirror -o fine.tif")
    print(f"Apply it to the positive, in RGB. It inverts the picture and colours it too.\n  Correction: {out}")


def _colour_in(text: str) -> Colour:
    match = re.fullmatch(r"\s*(\d{1,3})[ ,]+(\d{1,3})[ ,]+(\d{1,3})\s*", text)
    red, green, blue = map(int, match.groups()) if match else (_WHITE, _WHITE, _WHITE)
    if max(red, green, blue) > _WHITE or min(red, green, blue) > _PALEST:
        raise InputError(f"--colours: '{text}' is no colour that can block. Give R,G,B from 0 to 255, such as 40,96,0.")
    return red, green, blue
