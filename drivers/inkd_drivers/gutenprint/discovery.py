"""Queues that lead to an Epson, and what Gutenprint can do with each."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from inkd.devices import DeviceError, Found
from inkd.errors import InkdError
from inkd.inks import MODELS
from inkd_drivers.cups.ipp import Server
from inkd_drivers.cups.queue import all_queues
from inkd_drivers.gutenprint.asking import ask_child, driver_for

# The same numbers come back in other families: an ET-4800 is no 4800, and an XP-860 no 860.
_MODEL = re.compile(
    r"\b(?:(?:STYLUS (?:PRO|PHOTO|COLOR)|ARTISAN) (\d+|EX)P?|XP[- ](15000)|(?:SC[- ]?|SURECOLOR )(P\d+)|(R\d{3,4}))\b"
)
_RESOLUTIONS = ("1440x720", "1440x1440", "2880x1440")


def epson_model(description: str) -> str | None:
    words = re.sub(r"[\s_]+", " ", unquote(description).upper())
    named = ("".join(groups) for groups in _MODEL.findall(words))
    return next((model for model in named if model in MODELS), None) if "EPSON" in words else None


def epson_queues() -> Iterator[Found]:
    try:
        queues = all_queues(Server())
    except DeviceError:
        return
    for queue in queues:
        if (model := epson_model(f"{queue.model} / {queue.device}")) and not queue.name.startswith("Quad"):
            yield _offer(queue.name, model)


def _offer(queue: str, model: str) -> Found:
    description = f"queue {queue}, an Epson {model}, through Gutenprint"
    order = {"driver": driver_for(model), "density": 1.0, "black": "photo", "choices": {}, "needed": []}
    try:
        with tempfile.TemporaryDirectory(prefix="inkd-") as folder:
            offers = ask_child(Path(folder), order)["offers"]
            offered = [wanted for wanted in _RESOLUTIONS if any(r.startswith(wanted) for r in offers["Resolution"])]
            resolution = next(iter(offered), offers["Resolution"][-1])
            answer = ask_child(Path(folder), order | {"choices": {"Resolution": ("resolution", resolution)}})
    except InkdError as error:
        return Found(description, {}, problem=str(error).partition(" Check the printer's `model`")[0])
    if "K" not in set(answer["channels"]) & set(MODELS[model]):
        return Found(description, {}, problem="inkd cannot tell how Gutenprint drives its inks. Use QuadToneRIP.")
    keys: dict[str, tuple[object, str]] = {
        "queue": (queue, "inkd sends it ready ESC/P2"),
        "model": (model, ""),
        "resolution": (resolution, "a curve holds for one resolution only"),
    }
    if "Unidirectional" in offers["PrintingDirection"]:
        keys["direction"] = ("Unidirectional", '"Bidirectional" is faster, and may band')
    if answer["takes_thickness"]:
        keys["paper_thickness"] = (0.5, "in mm; too little lets the head strike the paper")
    if slots := offers["InputSlot"]:
        keys["input_slot"] = (slots[0], f"one of: {', '.join(slots)}")
    return Found(description, keys)
