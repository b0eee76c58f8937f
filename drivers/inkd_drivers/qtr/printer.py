import math
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from inkd.arrays import ByteArray
from inkd.devices import Context, DeviceError, Finding, Found, Operator, Picture, Quad, Sheet, Stock, folder_access
from inkd.errors import InputError, suggest
from inkd.sheets.render import PPI, tiff_bytes
from inkd_drivers.cups.ipp import Server
from inkd_drivers.cups.printer import QueueOptions, QueuePrinter
from inkd_drivers.cups.queue import Queue, all_queues
from inkd_drivers.cups.spooler import Document
from inkd_drivers.qtr.curves import CurveFolder, in_queue_order
from inkd_drivers.qtr.ppd import Ppd

_SET_BY_INKD = ("ripCurve1", "ripCurve2", "ripCurve3", "PageSize", "PageRegion")
# A default left on the queue must not blend in other curves or adjust this one.
_NEUTRAL = {"ripCurve2": "-", "ripCurve3": "-", "ripLimit": "0", "ripGamma": "0"}
_NEVER_CHANGE_THE_INK = ("ripFeed",)


class QtrPrinter(QueuePrinter):
    class Options(QueueOptions):
        curve_dir: Path = Path("/Library/Printers/QTR/quadtone/{queue}")
        install_command: Annotated[tuple[str, ...], Field(min_length=1)] = (
            "/Library/Printers/QTR/bin/quadcurves",
            "{queue}",
        )
        options: dict[str, str | int] = Field(default_factory=dict)
        calibration_mode: bool = False

        @property
        def curve_folder(self) -> Path:
            return Path(str(self.curve_dir).replace("{queue}", self.queue))

        def named_paths(self) -> list[Path]:
            return [self.curve_folder]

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
        server = Server()
        try:
            ppds = {q.name: Ppd.parse(Queue(server, q.name).ppd()) for q in all_queues(server)}
        except DeviceError:
            return
        for name, ppd in ppds.items():
            if ppd.is_quadtonerip:
                keys: dict[str, tuple[object, str]] = {
                    "queue": (name, ""),
                    "channels": (ppd.channels, "as the queue lists them"),
                }
                if resolutions := list(ppd.options.get("Resolution", {})):
                    chosen = next((choice for choice in resolutions if "2880" in choice), resolutions[-1])
                    keys["options"] = ({"Resolution": chosen}, f"as for your photographs: {', '.join(resolutions)}")
                yield Found(f"queue {name}, through QuadToneRIP", keys)

    def channels(self) -> tuple[str, ...]:
        return Ppd.of(self._queue).channels

    def print_sheet(self, sheet: Sheet, operator: Operator) -> None:
        self._print(Picture.of(sheet), self._options.calibration_mode and sheet.kind == "separation", operator)

    def print_picture(self, picture: Picture, operator: Operator) -> None:
        self._print(picture, False, operator)

    def _print(self, picture: Picture, calibration_mode: bool, operator: Operator) -> None:
        curve = f"inkd-{picture.id}"

        def make(scratch: Path) -> Document:
            ppd = Ppd.of(self._queue)
            options = self._job_options(ppd, picture.stock, calibration_mode)
            image = self._printable_part(picture, ppd, str(options["PageSize"]))
            if calibration_mode:
                image = _calibration_colours(in_queue_order(picture.quad, ppd, self._queue.name))[255 - image]
            else:
                self._curves.install(curve, picture.quad)
                options["ripCurve1"] = curve
            (path := scratch / "page.tif").write_bytes(tiff_bytes(image))
            return Document(path, "image/tiff", options)

        self._print_once(picture.id, make, operator)
        # Only now: the filter reads the curve when the job prints, not when it is sent.
        self._curves.remove(curve)

    def withdraw(self, sheet: Sheet, operator: Operator) -> None:
        super().withdraw(sheet, operator)
        with suppress(DeviceError):
            self._curves.remove(f"inkd-{sheet.id}")

    def install(self, name: str, quad: Quad, operator: Operator) -> None:
        kept = self._curves.install(name, quad, keep_old=True)
        operator.note(
            f"queue {self._queue.name} offers the curve as {name}" + (f", and the one before as {kept}" if kept else "")
        )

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
        if ppd.bits(chosen["ColorModel"]) > 8 and self._queue.server.is_local and sys.platform != "darwin":
            raise InputError(
                f"{key}.ColorModel: outside macOS, CUPS makes a blank page of any image for the 16-bit "
                f"{chosen['ColorModel']}. Choose an 8-bit one."
            )
        if not (page := ppd.page_size(stock.layout.page)):
            raise InputError(
                f"Queue {queue} has no page of the profile's size. Set `page` to one of: {', '.join(ppd.papers)}."
            )
        neutral = {option: choice for option, choice in _NEUTRAL.items() if choice in ppd.options.get(option, {})}
        # Without ppi the image is turned and enlarged, and with print-scaling as well it is split over two pages.
        return {**neutral, **chosen, "PageSize": page, "ppi": PPI, "cm-calibration": "true"}

    def _printable_part(self, picture: Picture, ppd: Ppd, page: str) -> ByteArray:
        """Cut to the printable area, on which CUPS centres it: so everything lands where it was laid out."""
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
        return picture.eight_bit()[box[1] : box[3], box[0] : box[2]]

    def examine(self, stock: Stock) -> Iterator[Finding]:
        yield from self._examine_queue()
        folder, program = self._curves.folder, self._curves.command[0]
        if folder.is_dir():
            yield folder_access("curve folder", folder)
        else:
            yield Finding(f"there is no curve folder {folder}", "Set curve_dir to where this queue's curves are.")
        if shutil.which(program) or shutil.which(self._context.path(Path(program))):
            yield Finding(f"{program} can be run")
        else:
            yield Finding(f"{program} is not a program", "Install QuadToneRIP, or set install_command.")
        ppd = Ppd.of(self._queue)
        in_queue_order(Quad(tuple(stock.inks), np.ones((1, len(stock.inks)), dtype=np.int64)), ppd, self._queue.name)
        yield Finding(f"it is a QuadToneRIP queue with channels {', '.join(ppd.channels)}")
        if self._options.calibration_mode:
            self._job_options(ppd, stock, True)
        options = self._job_options(ppd, stock, False)
        yield Finding("it offers " + ", ".join(f"{k}={v}" for k, v in options.items() if k in ppd.options))


def _exact_length(most: int) -> int:
    """CUPS goes from pixels to inches and back in single precision. If that loses a pixel, it resamples the image."""
    ppi = np.float32(PPI)
    return next(length for length in range(most, 0, -1) if int(np.float32(length) / ppi * ppi) == length)


def _calibration_colours(quad: Quad) -> ByteArray:
    """RGB for each row, printing its main ink: a bit cleared in red or blue picks the slot, green the amount."""
    slot = quad.counts.argmax(axis=1)
    cleared = 255 - (128 >> slot % 8)
    green = 255 - np.rint(quad.counts.max(axis=1) / 257)
    return np.stack([np.where(slot < 8, cleared, 255), green, np.where(slot < 8, 255, cleared)], axis=1).astype(
        np.uint8
    )
