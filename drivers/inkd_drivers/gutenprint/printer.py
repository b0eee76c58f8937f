import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from inkd.curves.quad import inked_channels
from inkd.devices import Context, Finding, Found, Operator, Picture, Plates, Sheet, Stock
from inkd.errors import InputError
from inkd.sheets.layout import PAGES
from inkd_drivers.cups.printer import RAW, QueueOptions, QueuePrinter
from inkd_drivers.cups.spooler import Document
from inkd_drivers.gutenprint.asking import ask_child, driver_for
from inkd_drivers.gutenprint.discovery import epson_queues
from inkd_drivers.recorder import recording

_PAGE_NAMES = {
    "11x14": "w792h1008",
    "A3+": "A3plus",
    "13x19": "SuperB",
    "17x22": "w1224h1584",
    "8x10": "c8x10",
    "5x7": "w360h504",
}
_MEDIA = {"matte": "Matte", "glossy": "GlossyPhoto"}
_STEPS_PER_MM = 10


class GutenprintPrinter(QueuePrinter):
    class Options(QueueOptions):
        gutenprint_driver: str | None = None
        resolution: str = "1440x720"
        media_type: str | None = None
        dither: str = "Adaptive"
        density: Annotated[float, Field(ge=0.1, le=2)] = 1.0
        input_slot: str | None = None
        direction: Literal["Unidirectional", "Bidirectional"] | None = None
        paper_thickness: Annotated[float, Field(ge=0.1, le=1.5)] | None = None
        platen_gap: Annotated[int, Field(ge=0, le=255, strict=True)] | None = None

        def remedies(self) -> Mapping[str, str]:
            remedy = "inkd applies the curve itself. Check the paper and its side, and that this is the right sheet."
            return {"colour_managed": remedy, "shifted": remedy}

        def print_settings(self) -> Mapping[str, object]:
            settings = self.model_dump(include={"gutenprint_driver", "resolution", "media_type", "dither", "density"})
            return settings | ({"direction": self.direction} if self.direction else {})

    def __init__(self, options: Options, context: Context) -> None:
        super().__init__(options, context)
        self._options = options

    @classmethod
    def discover(cls) -> Iterator[Found]:
        yield from (queues := list(epson_queues()))
        if not queues and sys.platform == "linux":
            why = "CUPS has no queue for an Epson that inkd knows. Add the printer to this computer, and look again."
            yield Found("an Epson through Gutenprint", {}, problem=why)

    def _manual_feed(self) -> str:
        slot = self._options.input_slot or ""
        return slot if re.search("manual|front|rear|velvet|matte", slot, re.IGNORECASE) else ""

    def print_sheet(self, sheet: Sheet, operator: Operator) -> None:
        self.print_picture(Picture.of(sheet), operator)

    def print_picture(self, picture: Picture | Plates, operator: Operator) -> None:
        def make(scratch: Path) -> Document:
            operator.note(f"rendering {picture.id}")
            return Document(self.render(picture, scratch), RAW)

        self._print_once(picture.id, make, operator)

    def print_plates(self, plates: Plates, operator: Operator) -> None:
        self.print_picture(plates, operator)

    def render(self, picture: Picture | Plates, folder: Path) -> Path:
        """Write the picture as ESC/P2 into `folder`."""
        left, top, right, bottom = box = picture.inked_box()
        if isinstance(picture, Plates):
            for channel, page in picture.pages.items():
                np.save(folder / f"{channel}.npy", page[top:bottom, left:right])
            self._ask_child(folder, picture.stock, needed=list(picture.pages), box=box)
        else:
            np.save(folder / "pixels.npy", picture.page[top:bottom, left:right])
            columns = {name: column.tolist() for name, column in inked_channels(picture.quad).items()}
            self._ask_child(folder, picture.stock, needed=list(columns), quad=columns, box=box)
        return folder / "page.escp2"

    def _ask_child(self, folder: Path, stock: Stock, **details: object) -> Any:
        options, model, key = self._options, self._context.model, f"printers.{self._context.name}"
        if not (driver := options.gutenprint_driver or (model and driver_for(model))):
            raise InputError(f"{key}: Gutenprint needs to know the printer. Set `model` or `gutenprint_driver`.")
        page = next(name for name, size in PAGES.items() if size == stock.layout.page)
        choices = {
            "InputSlot": (f"{key}.input_slot", options.input_slot),
            "MediaType": (f"{key}.media_type", options.media_type or _MEDIA[stock.finish]),
            "Resolution": (f"{key}.resolution", options.resolution),
            "DitherAlgorithm": (f"{key}.dither", options.dither),
            "PrintingDirection": (f"{key}.direction", options.direction),
            "PageSize": ("page", _PAGE_NAMES.get(page, page)),
        }
        thickness = options.paper_thickness and round(_STEPS_PER_MM * options.paper_thickness)
        numbers = {
            "PaperThickness": (f"{key}.paper_thickness", thickness),
            "PlatenGap": (f"{key}.platen_gap", options.platen_gap),
        }
        # Both blacks share one channel, and some printers flush their lines to change from one to the other.
        black = stock.inks["K"].kind if "K" in stock.inks else "black"
        matte = black == "matte-black" or (black == "black" and stock.finish == "matte")
        order = {
            "driver": driver,
            "density": options.density,
            "black": "matte" if matte else "photo",
            "choices": {name: choice for name, choice in choices.items() if choice[1]},
            "numbers": {name: number for name, number in numbers.items() if number[1] is not None},
        }
        return ask_child(folder, order | details)

    def examine(self, stock: Stock) -> Iterator[Finding]:
        with recording(self._context, "doctor"):
            with tempfile.TemporaryDirectory(prefix="inkd-") as folder:
                answer = self._ask_child(Path(folder), stock, needed=list(stock.inks))
            channels = ", ".join(filter(None, answer["channels"]))
            yield Finding(f"Gutenprint {answer['version']} drives channels {channels}")
            yield Finding("it offers " + ", ".join(f"{name}={value}" for name, value in answer["settings"].items()))
            if slots := answer["offers"]["InputSlot"]:
                yield Finding(f"`input_slot` may be {', '.join(slots)}")
            if answer["takes_thickness"] and self._options.paper_thickness is None:
                fix = "For fine-art paper, set `paper_thickness` in mm, or the head may strike it."
                yield Finding("the printer is told that the paper is as thin as Epson's own", fix, advice=True)
            yield from self._examine_queue()
