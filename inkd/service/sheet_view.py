"""A sheet as the page draws it while it is read."""

from typing import Any

import numpy as np
from pydantic import BaseModel

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR, lab_to_srgb
from inkd.sheets.sheet import Sheet


class SheetView(BaseModel):
    """Lengths are in millimetres, and patches in reading order. `read` has the colour of each that has been.

    `good` and `bad` count the readings that went well and wrong, so that whoever asks now and then misses none.
    `go_aheads` counts the instrument's own signals to start sliding. It `has_signalled` for the patches that are next.
    """

    id: str = ""
    patch: tuple[float, float] = (0.0, 0.0)
    corners: list[tuple[float, float]] = []
    locations: list[str] = []
    per_strip: int = 0
    read: list[str | None] = []
    next: list[int] = []
    misread: str = ""
    good: int = 0
    bad: int = 0
    go_aheads: int = 0
    has_signalled: bool = False

    def after(self, changes: dict[str, Any], verdict: str) -> "SheetView":
        """`verdict` is "good", "bad", "beep" or empty."""
        if verdict == "beep":
            # Any later beep is the instrument's verdict, which has a sound of its own.
            is_go_ahead = bool(self.next) and not self.has_signalled
            return self.model_copy(update={"go_aheads": self.go_aheads + is_go_ahead, "has_signalled": True})
        if "next" in changes:
            changes = changes | {"has_signalled": False}
        counts = {"good": self.good + (verdict == "good"), "bad": self.bad + (verdict == "bad")}
        is_mended = verdict == "good" or changes.get("id", self.id) != self.id
        return SheetView.model_validate(dict(self) | ({"misread": ""} if is_mended else {}) | changes | counts)


def drawing_of(sheet: Sheet) -> dict[str, Any]:
    """The fields of a SheetView of which nothing has been read."""
    layout, count = sheet.layout, len(sheet.rows)
    return {
        "id": sheet.id,
        "patch": (layout.geometry.width, layout.geometry.length),
        "corners": layout.corners(count).round(2).tolist(),
        "locations": sheet.locations,
        "per_strip": layout.per_strip,
        "read": [None] * count,
        "next": [],
    }


def screen_colours(lab: FloatArray) -> list[str | None]:
    """As CSS has them. None where L* is unknown."""
    colours = zip(lab_to_srgb(np.nan_to_num(lab)), np.isnan(lab[:, L_STAR]), strict=True)
    return [None if is_unknown else f"#{colour.tobytes().hex()}" for colour, is_unknown in colours]
