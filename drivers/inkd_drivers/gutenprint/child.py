"""The rendering process. It takes a folder with order.json, and leaves answer.json and perhaps page.escp2."""

import io
import json
import struct
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from inkd_drivers.gutenprint.escp2 import bands
from inkd_drivers.gutenprint.libgutenprint import RenderError, Settings

_PIXELS_PER_POINT = 5
_CHANNEL_OF_COLOUR = {0x00: "K", 0x10: "LK", 0x30: "LLK", 0x02: "C", 0x12: "LC", 0x01: "M", 0x11: "LM", 0x04: "Y"}
_FIXED = {
    "InputImageType": "Raw",
    "ChannelBitDepth": "16",
    # Never "Raw": that ignores the paper and the resolution, and lays down up to 7.5 times the driver's full ink.
    "ColorCorrection": "Density",
    "PrintingMode": "Color",
    "Quality": "None",
    "ImageType": "None",
    "JobMode": "Job",
}


def _configure(order: dict[str, Any]) -> tuple[Settings, dict[str, str]]:
    settings = Settings(order["driver"])
    for name, value in _FIXED.items():
        settings.set(name, value)
    settings.set("Density", float(order["density"]))
    chosen = {"RawChannels": max(settings.choices("RawChannels"), key=int, default="0")}
    for name, (key, wanted) in order["choices"].items():
        offered = settings.choices(name)
        # "1440x720" is 1440x720sw on one model and 1440x720mw on another.
        alike = [c for c in offered if c == wanted] or [
            c for c in offered if name == "Resolution" and c.startswith(wanted)
        ]
        if not alike:
            raise RenderError(f"{key}: {order['driver']} does not offer '{wanted}'. Choose from: {', '.join(offered)}.")
        chosen[name] = alike[0]
        settings.set(name, alike[0])
    for ink_set in settings.choices("InkSet"):
        if ink_set.endswith(order["black"]):
            chosen["InkSet"] = ink_set
    for name, value in chosen.items():
        settings.set(name, value)
    for name, (key, number) in order.get("numbers", {}).items():
        if not settings.has(name):
            raise RenderError(f"{key}: Gutenprint cannot tell {order['driver']} that. Leave it out.")
        settings.set_whole(name, number)
        chosen[name] = str(number)
    return settings, chosen


def _raw_order(order: dict[str, Any], count: int) -> list[str]:
    """Which ink each raw channel drives. Found by printing a dot of each, since no table of it is published."""
    names = []
    for index in range(count):
        settings, job = _configure(order)[0], io.BytesIO()
        settings.printable_area()
        pixel = struct.pack(f"{count}H", *(30000 * (channel == index) for channel in range(count)))
        settings.render((144, 144, 4, 4), (1, 1), lambda _: pixel, job)  # noqa: B023
        try:
            colours = {band.colour for band in bands(job.getvalue()) if band.dots.any()}
        except (ValueError, struct.error):
            colours = set()
        names.append(_CHANNEL_OF_COLOUR.get(colours.pop(), "") if len(colours) == 1 else "")
    return names


def _render(folder: Path, order: dict[str, Any], settings: Settings, raw_order: list[str]) -> None:
    area, box = settings.printable_area(), [edge / _PIXELS_PER_POINT for edge in order["box"]]
    if box[0] < area[0] or box[1] < area[1] or box[2] > area[2] or box[3] > area[3]:
        raise RenderError("The printer's margins would cut the image. Use a larger page.")

    row = (
        _through_quad(folder, order["quad"], raw_order)
        if "quad" in order
        else _plates(folder, order["needed"], raw_order)
    )
    left, top, right, bottom = order["box"]
    with (folder / "page.escp2").open("wb") as out:
        settings.render((box[0], box[1], box[2] - box[0], box[3] - box[1]), (right - left, bottom - top), row, out)


def _through_quad(folder: Path, columns: dict[str, list[int]], raw_order: list[str]) -> Callable[[int], bytes]:
    levels, table = np.arange(65536) / 257, np.zeros((65536, len(raw_order)), dtype=np.uint16)
    for index, name in enumerate(raw_order):
        if name in columns:
            table[::-1, index] = np.rint(np.interp(levels, np.arange(256), columns[name]))
    pixels = np.load(folder / "pixels.npy", mmap_mode="r")
    return lambda row: table[pixels[row]].tobytes()


def _plates(folder: Path, channels: list[str], raw_order: list[str]) -> Callable[[int], bytes]:
    plates = {name: np.load(folder / f"{name}.npy", mmap_mode="r") for name in channels}
    none = np.zeros_like(plates[channels[0]][0])
    return lambda row: np.column_stack([~plates[name][row] if name in plates else none for name in raw_order]).tobytes()


def main(folder: Path) -> None:
    order = json.loads((folder / "order.json").read_text())
    answer: dict[str, object]
    try:
        settings, chosen = _configure(order)
        raw_order = _raw_order(order, int(chosen["RawChannels"]))
        if missing := [channel for channel in order["needed"] if channel not in raw_order]:
            raise RenderError(
                f"inkd cannot tell how {order['driver']} drives channel {', '.join(missing)}. "
                "Leave it out of `inks`, or print through QuadToneRIP."
            )
        if "box" in order:
            _render(folder, order, settings, raw_order)
        offers = {name: settings.choices(name) for name in ("Resolution", "InputSlot", "PrintingDirection")}
        answer = {"settings": chosen, "channels": raw_order, "offers": offers, "version": settings.version()}
        answer["takes_thickness"] = settings.has("PaperThickness")
    except RenderError as error:
        answer = {"error": str(error)}
    (folder / "answer.json").write_text(json.dumps(answer))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
