import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import unquote

import numpy as np
from pydantic import Field

from inkd.curves.quad import inked_channels
from inkd.devices import Context, DeviceError, Finding, Found, Operator, Picture, Plates, Sheet, Stock
from inkd.errors import InputError
from inkd.inks import MODELS
from inkd.sheets.layout import PAGES
from inkd_drivers.cups.ipp import Server
from inkd_drivers.cups.printer import RAW, QueueOptions, QueuePrinter
from inkd_drivers.cups.queue import all_queues
from inkd_drivers.cups.spooler import Document

_DRIVERS = {"1430": "escp2-artisan1430", "15000": "escp2-xp15000"}
_PAGE_NAMES = {"11x14": "w792h1008", "A3+": "A3plus", "13x19": "SuperB", "17x22": "w1224h1584"}
_MEDIA = {"matte": "Matte", "glossy": "GlossyPhoto"}
_TIMEOUT = 3600


class GutenprintPrinter(QueuePrinter):
    class Options(QueueOptions):
        gutenprint_driver: str | None = None
        resolution: str = "1440x720"
        media_type: str | None = None
        dither: str = "Adaptive"
        density: Annotated[float, Field(ge=0.1, le=2)] = 1.0
        input_slot: str | None = None

        def print_settings(self) -> Mapping[str, object]:
            return self.model_dump(include={"gutenprint_driver", "resolution", "media_type", "dither", "density"})

    def __init__(self, options: Options, context: Context) -> None:
        super().__init__(options, context)
        self._options = options

    @classmethod
    def discover(cls) -> Iterator[Found]:
        try:
            queues = all_queues(Server())
        except DeviceError:
            return
        for queue in queues:
            words = re.findall(r"[A-Z0-9]+", f"{queue.model} {unquote(queue.device)}".upper())
            model = next((word for word in words if word in MODELS), None)
            if "EPSON" in words and model and not queue.name.startswith("Quad"):
                keys: dict[str, tuple[object, str]] = {
                    "queue": (queue.name, "inkd sends it ready ESC/P2"),
                    "model": (model, ""),
                    "resolution": ("1440x720", "a curve holds for one resolution only"),
                }
                yield Found(f"queue {queue.name}, an Epson {model}, through Gutenprint", keys)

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
        if not (driver := options.gutenprint_driver or (model and _DRIVERS.get(model, f"escp2-{model.lower()}"))):
            raise InputError(f"{key}: Gutenprint needs to know the printer. Set `model` or `gutenprint_driver`.")
        page = next(name for name, size in PAGES.items() if size == stock.layout.page)
        choices = {
            "InputSlot": (f"{key}.input_slot", options.input_slot),
            "MediaType": (f"{key}.media_type", options.media_type or _MEDIA[stock.finish]),
            "Resolution": (f"{key}.resolution", options.resolution),
            "DitherAlgorithm": (f"{key}.dither", options.dither),
            "PageSize": ("page", _PAGE_NAMES.get(page, page)),
        }
        # Both blacks share one channel, and some printers flush their lines to change from one to the other.
        black = stock.inks["K"].kind if "K" in stock.inks else "black"
        matte = black == "matte-black" or (black == "black" and stock.finish == "matte")
        order = {
            "driver": driver,
            "density": options.density,
            "black": "matte" if matte else "photo",
            "choices": {name: choice for name, choice in choices.items() if choice[1]},
        }
        (folder / "order.json").write_text(json.dumps(order | details))
        command = [sys.executable, "-P", "-m", "inkd_drivers.gutenprint.child", str(folder)]
        try:
            child = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TIMEOUT)
            said = child.stderr.decode(errors="replace").strip().splitlines()[-1:] or [f"status {child.returncode}"]
        except subprocess.TimeoutExpired:
            said = ["it did not finish"]
        if not (folder / "answer.json").exists():
            raise DeviceError(
                f"Gutenprint crashed, and nothing was printed ({said[0]}). "
                "Check the free space, or try another resolution."
            )
        answer = json.loads((folder / "answer.json").read_text())
        if "error" in answer:
            raise InputError(answer["error"])
        return answer

    def examine(self, stock: Stock) -> Iterator[Finding]:
        with tempfile.TemporaryDirectory(prefix="inkd-") as folder:
            answer = self._ask_child(Path(folder), stock, needed=list(stock.inks))
        yield Finding(f"Gutenprint drives channels {', '.join(filter(None, answer['channels']))}")
        yield Finding("it offers " + ", ".join(f"{name}={value}" for name, value in answer["settings"].items()))
        yield from self._examine_queue()
