import math
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from inkd.arrays import ByteArray
from inkd.devices import Context, DeviceError, Finding, Found, Operator, Picture, Quad, Sheet, Stock, folder_access
from inkd.errors import InputError, suggest
from inkd.sheets._printable import is_exact
from inkd.sheets.render import PPI, tiff_bytes
from inkd_drivers.cups.printer import QueueOptions, QueuePrinter
from inkd_drivers.cups.spooler import Document
from inkd_drivers.qtr.curves import CurveFolder, in_queue_order
from inkd_drivers.qtr.discovery import INK_OPTIONS, quadtonerip_queues
from inkd_drivers.qtr.dry_run import ramp_page, through_the_filters
from inkd_drivers.qtr.pdf import exact_pdf
from inkd_drivers.qtr.ppd import Ppd
from inkd_drivers.recorder import recording

_SET_BY_INKD = ("ripCurve1", "ripCurve2", "ripCurve3", "PageSize", "PageRegion")
# A default left on the queue must not blend in other curves or adjust this one.
_NEUTRAL = {"ripCurve2": "-", "ripCurve3": "-", "ripLimit": "0", "ripGamma": "0"}
_NO_COMMAND = "Install QuadToneRIP, or set install_command to this queue's own Install script, by its whole path."
_WHY_NO_QUEUE = {
    "darwin": "None was found. Install QuadToneRIP, run its Install script for your printer, and look again.",
    "win32": "It has none on Windows. Choose the outbox folder, and print each sheet with QTRgui.",
}
_NEVER_CHANGE_THE_INK = ("ripFeed",)
# Without ppi an image is turned and enlarged, and with print-scaling as well it is split over two pages.
_EXACT_TIFF: dict[str, str | int] = {"ppi": PPI, "cm-calibration": "true"}
# The first is Apple's word for "leave the colours alone", and the second that of CUPS elsewhere.
_EXACT_PDF: dict[str, str | int] = {
    "AP_ColorMatchingMode": "AP_ApplicationColorMatching",
    "cm-calibration": "true",
    "print-scaling": "none",
}


class QtrPrinter(QueuePrinter):
    class Options(QueueOptions):
        curve_dir: Path = Path("/Library/Printers/QTR/quadtone/{queue}")
        install_command: Annotated[tuple[str, ...], Field(min_length=1)] = (
            "/Library/Printers/QTR/bin/quadcurves",
            "{queue}",
        )
        options: dict[str, str | int] = Field(default_factory=dict)
        calibration_mode: bool = False
        send_as: Literal["auto", "pdf", "tiff"] = "auto"

        @property
        def curve_folder(self) -> Path:
            return Path(str(self.curve_dir).replace("{queue}", self.queue))

        def named_paths(self) -> list[Path]:
            return [self.curve_folder]

        def remedies(self) -> Mapping[str, str]:
            remedy = (
                "inkd sent it untagged, so check the set-up, which tests the queue's filters. If they change it, "
                "print with Print-Tool through the folder driver."
            )
            return {"colour_managed": remedy, "shifted": f"Check the paper and its side. {remedy}"}

        def print_settings(self) -> Mapping[str, object]:
            return {"options": {k: str(v) for k, v in self.options.items() if k not in _NEVER_CHANGE_THE_INK}}

    def __init__(self, options: Options, context: Context) -> None:
        super().__init__(options, context)
        self._options = options
        folder = context.path(options.curve_folder)
        command = [word.replace("{queue}", options.queue) for word in options.install_command]
        self._curves = CurveFolder(self._queue, folder, command, context.config_dir)

    @classmethod
    def discover(cls) -> Iterator[Found]:
        yield from (queues := list(quadtonerip_queues()))
        if not queues and sys.platform in _WHY_NO_QUEUE:
            yield Found("a queue of QuadToneRIP's", {}, problem=_WHY_NO_QUEUE[sys.platform])

    def channels(self) -> tuple[str, ...]:
        return Ppd.of(self._queue).channels

    def print_sheet(self, sheet: Sheet, operator: Operator) -> None:
        without_a_curve = self._options.calibration_mode and sheet.kind == "separation" and not sheet.tests_the_path
        self._print(Picture.of(sheet), without_a_curve, operator)

    def print_picture(self, picture: Picture, operator: Operator) -> None:
        self._print(picture, False, operator)

    def _print(self, picture: Picture, calibration_mode: bool, operator: Operator) -> None:
        curve = f"inkd-{picture.id}"

        def make(scratch: Path) -> Document:
            document = self._document(picture, Ppd.of(self._queue), calibration_mode, scratch)
            if calibration_mode:
                return document
            self._curves.install(curve, picture.quad, wait=partial(self._wait_for_the_queue, operator))
            return replace(document, options={**document.options, "ripCurve1": curve})

        self._print_once(picture.id, make, operator)
        # Only now: the filter reads the curve when the job prints, not when it is sent.
        with recording(self._context, picture.id):
            self._curves.remove(curve)

    def _wait_for_the_queue(self, operator: Operator) -> None:
        self._spooler(operator).wait_while_printing("since installing a curve would spoil that")

    @property
    def _sends_pdf(self) -> bool:
        """QuadToneRIP runs on Macs, so a queue elsewhere is taken to be on one."""
        is_on_a_mac = sys.platform == "darwin" or not self._queue.server.is_local
        return is_on_a_mac if self._options.send_as == "auto" else self._options.send_as == "pdf"

    def _document(self, picture: Picture, ppd: Ppd, calibration_mode: bool, scratch: Path) -> Document:
        options = self._job_options(ppd, picture.stock, calibration_mode)
        image, corner = self._printable_part(picture, ppd, page := str(options["PageSize"]))
        if calibration_mode:
            image = _calibration_colours(in_queue_order(picture.quad, ppd, self._queue.name))[255 - image]
        if self._sends_pdf:
            (path := scratch / "page.pdf").write_bytes(exact_pdf(image, corner, ppd.papers[page]))
            return Document(path, "application/pdf", options | _EXACT_PDF)
        (path := scratch / "page.tif").write_bytes(tiff_bytes(image))
        return Document(path, "image/tiff", options | _EXACT_TIFF)

    def _manual_feed(self) -> str:
        feed = str(self._options.options.get("ripFeed", ""))
        return feed if re.search("front|rear|manual", feed, re.IGNORECASE) else ""

    def withdraw(self, sheet: Sheet, operator: Operator) -> None:
        super().withdraw(sheet, operator)
        self._curves.abandon(f"inkd-{sheet.id}")

    def install(self, name: str, quad: Quad, operator: Operator) -> None:
        with recording(self._context, "install"):
            kept = self._curves.install(name, quad, keep_old=True, wait=partial(self._wait_for_the_queue, operator))
        before = f", and the one before as {kept}" if kept else ""
        operator.note(f"queue {self._queue.name} offers the curve as {name}{before}; reopen Print-Tool to see it")

    def _job_options(self, ppd: Ppd, stock: Stock, calibration_mode: bool) -> dict[str, str | int]:
        queue, key = self._queue.name, f"printers.{self._context.name}.options"
        chosen = {option: str(choice) for option, choice in self._options.options.items()}
        for option in chosen.keys() & set(_SET_BY_INKD):
            raise InputError(f"{key}.{option}: inkd sets this itself. Remove it.")
        models = ppd.options.get("ColorModel", {})
        if calibration_mode:
            chosen["ColorModel"] = "QTCAL"
        elif chosen.setdefault("ColorModel", "QTRIP" if "QTRIP" in models else "QTRIP16") == "QTCAL":
            raise InputError(f"{key}.ColorModel: QTCAL ignores the curve. Use calibration_mode = true instead.")
        # CUPS would pass an unknown option or choice on without a word.
        for option, choice in chosen.items():
            if option not in ppd.options:
                raise InputError(f"{key}.{option}: queue {queue} has no such option. {suggest(option, ppd.options)}")
            if choice not in ppd.options[option]:
                offered = ", ".join(ppd.options[option])
                raise InputError(f"{key}.{option}: queue {queue} does not offer '{choice}'. Choose from: {offered}.")
        if ppd.bits(chosen["ColorModel"]) > 8 and not self._sends_pdf and sys.platform != "darwin":
            raise InputError(
                f"{key}.ColorModel: outside macOS, CUPS makes a blank page of any image for the 16-bit "
                f"{chosen['ColorModel']}. Choose an 8-bit one."
            )
        if not (page := ppd.page_size(stock.layout.page)):
            raise InputError(
                f"Queue {queue} has no page of the profile's size. Set `page` to one of: {', '.join(ppd.papers)}."
            )
        neutral = {option: choice for option, choice in _NEUTRAL.items() if choice in ppd.options.get(option, {})}
        return {**neutral, **chosen, "PageSize": page}

    def _printable_part(self, picture: Picture, ppd: Ppd, page: str) -> tuple[ByteArray, tuple[int, int]]:
        """Cut to the printable area, on which CUPS centres an image, and with its top left corner."""
        left, bottom, right, top = (edge * PPI / 72 for edge in ppd.areas[page])
        height = ppd.papers[page][1] * PPI / 72
        # A pixel short of it, or rounding may start a second page.
        box = math.ceil(left) + 1, math.ceil(height - top) + 1, math.floor(right) - 1, math.floor(height - bottom) - 1
        x, y = max(box[0], 0), max(box[1], 0)
        box = x, y, x + _exact_length(box[2] - x), y + _exact_length(box[3] - y)
        inked = picture.inked_box()
        if inked[0] < box[0] or inked[1] < box[1] or inked[2] > box[2] or inked[3] > box[3]:
            raise DeviceError(
                f"The margins of {page} on queue {self._queue.name} would cut the image. Use a larger page."
            )
        return picture.eight_bit()[box[1] : box[3], box[0] : box[2]], (x, y)

    def examine(self, stock: Stock) -> Iterator[Finding]:
        with recording(self._context, "doctor"):
            yield from self._examine(stock)

    def _examine(self, stock: Stock) -> Iterator[Finding]:
        yield from self._examine_queue()
        folder, program = self._curves.folder, self._curves.command[0]
        if folder.is_dir():
            yield folder_access("curve folder", folder)
        else:
            yield Finding(f"there is no curve folder {folder}", "Set curve_dir to where this queue's curves are.")
        if shutil.which(program) or shutil.which(self._context.path(Path(program))):
            yield Finding(f"{program} can be run")
        else:
            yield Finding(f"{program} is not a program", _NO_COMMAND)
        ppd = Ppd.of(self._queue)
        in_queue_order(Quad(tuple(stock.inks), np.ones((1, len(stock.inks)), dtype=np.int64)), ppd, self._queue.name)
        yield Finding(f"it is a QuadToneRIP queue with channels {', '.join(ppd.channels)}")
        if self._options.calibration_mode:
            self._job_options(ppd, stock, True)
        options = self._job_options(ppd, stock, False)
        yield Finding("it offers " + ", ".join(f"{k}={v}" for k, v in options.items() if k in ppd.options))
        yield from self._examine_pinning(ppd, stock, options)
        if self._queue.server.is_local:
            ramp = Picture("ramp", Quad((), np.zeros((256, 0), np.int64)), ramp_page(stock) * np.uint16(257), stock)
            with tempfile.TemporaryDirectory(prefix="inkd-") as name:
                document = self._document(ramp, ppd, False, Path(name))
                yield through_the_filters(document, self._queue.ppd() or b"", Path(name))

    def _examine_pinning(self, ppd: Ppd, stock: Stock, options: Mapping[str, str | int]) -> Iterator[Finding]:
        if loose := [option for option in INK_OPTIONS if ppd.options.get(option) and option not in options]:
            now = ", ".join(f'{option} = "{ppd.defaults.get(option, "")}"' for option in loose)
            fix = f"Before you next calibrate, add to `options` what your photographs use. The queue has: {now}."
            yield Finding(f"inkd cannot tell if the queue's {', '.join(loose)} changes", fix, advice=True)
        black = ppd.labels.get("ripBlack", {}).get(str(options.get("ripBlack", ppd.defaults.get("ripBlack"))), "")
        if {"matte": "photo", "glossy": "matte"}[stock.finish] in black.lower():
            fix = f"Unless you mean that, set ripBlack in `options`. Choose from: {', '.join(ppd.options['ripBlack'])}."
            yield Finding(f"this {stock.finish} paper would be printed with {black}", fix, advice=True)


def _exact_length(most: int) -> int:
    return next(filter(is_exact, range(most, 0, -1)))


def _calibration_colours(quad: Quad) -> ByteArray:
    """RGB for each row, printing its main ink: a bit cleared in red or blue picks the slot, green the amount."""
    slot = quad.counts.argmax(axis=1)
    cleared = 255 - (128 >> slot % 8)
    green = 255 - np.rint(quad.counts.max(axis=1) / 257)
    return np.stack([np.where(slot < 8, cleared, 255), green, np.where(slot < 8, 255, cleared)], axis=1).astype(
        np.uint8
    )
