import re
from argparse import Namespace
from pathlib import Path

import numpy as np

from inkd.cli.curve._darkroom import write_colour_chart, write_exposure_strip
from inkd.cli.curve.ramp_flags import channels_of
from inkd.cli.support.file_commands import require_safe_output
from inkd.errors import InputError, suggest
from inkd.files import write_atomically
from inkd.formats.curves.quad import format_quad
from inkd.sheets._printable import printable_tiff
from inkd.sheets.by_hand import HandSheet, ink_ramps, step_wedge
from inkd.sheets.chart import format_patch_list, format_ti2
from inkd.sheets.layout import PAGES
from inkd.spelling import as_known

_LONGEST_NAME = 40


def run(arguments: Namespace) -> int:
    image: Path = arguments.out
    require_safe_output(image, [], (".tif", ".tiff"))
    if (page := as_known(arguments.page, PAGES)) not in PAGES:
        raise InputError(f"--page: unknown size '{page}'. Choose from: {', '.join(PAGES)}.")
    if arguments.ramps is None and (arguments.model or arguments.ink_limit):
        raise InputError("--model and --ink-limit are for --ramps. Add that, or leave them out.")
    name = re.sub(r"[^A-Za-z0-9_-]+", "-", image.stem)[:_LONGEST_NAME]
    if getattr(arguments, "exposure", None) is not None:
        write_exposure_strip(arguments, page)
    elif getattr(arguments, "colours", None) is not None:
        write_colour_chart(arguments, name, page)
    else:
        _write_greys(arguments, _sheet_of(arguments, name, page))
    return 0


def _write_greys(arguments: Namespace, made: HandSheet) -> None:
    image, has_ramps = arguments.out, arguments.ramps is not None
    table, quad = image.with_suffix(".csv"), image.with_suffix(".quad")
    files = {
        "Table to fill in": (table, made.table()),
        "Patch list for ArgyllCMS": (image.with_suffix(".ti2"), format_ti2(made.sheet)),
        "Patch list for other programs": (image.with_name(f"{image.stem}-patches.txt"), format_patch_list(made.sheet)),
    }
    if has_ramps:
        files["Curve to print it through"] = (quad, format_quad(made.sheet.quad, ["inkd: only for the ramps"]))
    for path, text in files.values():
        if path in (table, quad) and path.exists() and path.read_bytes() != text.encode():
            raise InputError(f"{path}: exists, and may hold your work. Move it away, or give another name.")
    write_atomically(image, printable_tiff(made.page()))
    for path, text in files.values():
        write_atomically(path, text)

    through = quad.name if has_ramps else "your curve"
    command = f"curve build {table} --model {arguments.model}" if has_ramps else f"linearize CURVE.quad {table}"
    print(f"Print {image} through {through}, centred, at 100% and with colour management off, and let it dry.")
    print(f"Read its {len(made.sheet.rows)} patches in the table's order, and fill in L*; a* and b* may stay empty.")
    print(f"Then: inkd {command}{' --negative' if arguments.mirror else ''} -o NEW.quad")
    if made.sheet.layout.is_marked and not has_ramps:
        print("Or scan it, with the scanner's profile embedded, and give the scan in place of the table.")
    print(*(f"  {what}: {path}" for what, (path, _) in files.items()), sep="\n")


def _sheet_of(arguments: Namespace, name: str, page: str) -> HandSheet:
    if arguments.ramps is None:
        return step_wedge(name, arguments.steps, arguments.layout, page, mirror=arguments.mirror)
    if arguments.layout == "scanner":
        raise InputError("--ramps cannot be read from a scan. Choose another --layout.")
    if not arguments.model:
        raise InputError("--ramps needs the printer's channels. Name it with --model, such as --model P800.")
    channels = channels_of(arguments.model)
    inks = list(dict.fromkeys(arguments.ramps or channels))
    if unknown := [ink for ink in inks if ink not in channels]:
        raise InputError(f"--ramps: that printer has no channel {unknown[0]}. {suggest(unknown[0], channels)}")
    amounts = np.linspace(0.0, (arguments.ink_limit or 100) / 100, arguments.steps)
    return ink_ramps(name, channels, inks, amounts, arguments.layout, page, mirror=arguments.mirror)
