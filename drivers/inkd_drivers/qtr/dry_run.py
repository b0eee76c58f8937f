"""Passing all 256 greys through this machine's own CUPS filters, without paper."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np

from inkd._actions import BUG_REPORT, PRINT_A_TRIAL
from inkd.arrays import ByteArray
from inkd.devices import Finding, Stock
from inkd.sheets.render import PPI, blank_page
from inkd_drivers.cups.raster import InkedPart, read_inked_part
from inkd_drivers.cups.spooler import Document
from inkd_drivers.recorder import record

# The ramp is a square of patches inside a black frame one patch wide. Sizes are in pixels.
_ACROSS, _PATCH, _CORNER = 16, 40, 720
_SIDE = (_ACROSS + 2) * _PATCH
_MOST_STRETCH = 0.005
_TIMEOUT = 180
_BY_HAND = f"Print with Print-Tool through the folder driver instead, and keep {BUG_REPORT} for inkd's authors."


def ramp_page(stock: Stock) -> ByteArray:
    page, patches = blank_page(stock.layout), np.pad(np.arange(256, dtype=np.uint8).reshape(_ACROSS, _ACROSS), 1)
    page[_CORNER : _CORNER + _SIDE, _CORNER : _CORNER + _SIDE] = patches.repeat(_PATCH, 0).repeat(_PATCH, 1)
    return page


def through_the_filters(ramp: Document, ppd: bytes, scratch: Path) -> Finding:
    untested = "the filters before QuadToneRIP are untested"
    if not (program := shutil.which("cupsfilter", path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))):
        return Finding(f"{untested}, since there is no cupsfilter", advice=True)
    (scratch / "queue.ppd").write_bytes(ppd)
    command = [program, "-p", str(scratch / "queue.ppd"), "-i", ramp.kind, "-m", "application/vnd.cups-raster"]
    command += [word for key, value in ramp.options.items() for word in ("-o", f"{key}={value}")]
    with (scratch / "raster").open("w+b") as raster:
        try:
            result = subprocess.run(
                [*command, ramp.path], stdin=subprocess.DEVNULL, stdout=raster, stderr=subprocess.PIPE, timeout=_TIMEOUT
            )
            record("ran", {"command": command, "status": result.returncode, "said": result.stderr.decode("latin-1")})
            raster.seek(0)
            return _judged(read_inked_part(raster))
        except (OSError, ValueError, subprocess.TimeoutExpired) as error:
            why = "they do not finish" if isinstance(error, subprocess.TimeoutExpired) else error
            return Finding(f"{untested}: {why}", f"{PRINT_A_TRIAL} tests them on paper.", advice=True)


def _judged(part: InkedPart) -> Finding:
    height, width, _ = part.pixels.shape
    if not height:
        return Finding("this machine's filters turn a ramp of greys into a blank page", _BY_HAND)
    scales = np.array([width, height]) / part.dpi * PPI / _SIDE
    if abs(scale := scales[np.abs(scales - 1).argmax()] - 1) > _MOST_STRETCH:
        return Finding(f"this machine's filters print a ramp of greys at {1 + scale:.1%} of its size", _BY_HAND)
    centres = (np.arange(_ACROSS) + 1.5) * _PATCH / _SIDE
    arrived = part.pixels[np.ix_((centres * height).astype(int), (centres * width).astype(int))].reshape(256, -1)
    if changed := np.flatnonzero((arrived != np.arange(256)[:, None]).any(axis=1)).tolist():
        example = changed[len(changed) // 2]
        becomes = "/".join(map(str, arrived[example]))
        return Finding(f"this machine's filters change {len(changed)} of 256 greys: {example} to {becomes}", _BY_HAND)
    return Finding("this machine's filters pass all 256 greys unchanged and at their size")
