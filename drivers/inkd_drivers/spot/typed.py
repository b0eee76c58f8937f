import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from inkd import devices
from inkd.arrays import FloatArray
from inkd.colour.difference import lightness_of
from inkd.devices import ANY_TEXT, Context, Found, Operator, Readings, ReadRequest, follower
from inkd.sheets.layout import LayoutName
from inkd_drivers.spot.walk import BACK, walk

Values = Literal["Lab", "L", "density"]
_WANTED = {"Lab": "L*, a* and b*, such as 52.3 0.4 -1.2", "L": "L*, such as 52.3", "density": "density, such as 0.68"}
_LEAST_L, _MOST_L, _MOST_CHROMA, _LEAST_DENSITY, _MOST_DENSITY = 0.0, 105.0, 130.0, -0.1, 4.0
_LABEL = re.compile(r"\b(?:lab|[labd])\b\*?\s*[:=]?|\b[labd](?=[-+\d])", re.IGNORECASE)


class TypedValues:
    """For readers with no open protocol, such as a Nix or a Color Muse."""

    class Options(devices.Options):
        values: Values = "Lab"

        def own_layout(self) -> LayoutName:
            return "spot"

        def reads_tone(self) -> bool:
            return self.values == "Lab"

    def __init__(self, options: Options, context: Context) -> None:
        self._values, self._context = options.values, context

    @classmethod
    def discover(cls) -> Iterator[Found]:
        keys = {"values": ("Lab", 'or "L" or "density"'), "layout": ("spot", "")}
        yield Found("a Nix, a Color Muse or any other reader, whose values I type", keys, fallback=True)

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings:
        def read_one(patch: str, can_go_back: bool) -> FloatArray | Literal["back"]:
            words = f"read {patch}, and type its {_WANTED[self._values]}"
            complaint = ""
            while (text := operator.ask(complaint + words, (ANY_TEXT, BACK) if can_go_back else (ANY_TEXT,))) != BACK:
                if (lab := parse_typed_values(text or "", self._values)) is not None:
                    return lab
                complaint = f"'{(text or '')[:40]}' is not that, so once more: "
                follower(operator).show_misread("those are not the values asked for")
            return BACK

        return walk(self._context, request, operator, read_one, "typed values")


def parse_typed_values(text: str, values: Values) -> FloatArray | None:
    """None unless it is just that many numbers, in range. Commas may be decimal marks or lie between the numbers."""
    bare, count = _LABEL.sub(" ", text.replace("−", "-")).strip(" ()[]"), 3 if values == "Lab" else 1
    for words in (re.split(r",?\s+|\s*;\s*", bare), bare.split(",")):
        if len(words) == count and all(re.fullmatch(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)", word, re.ASCII) for word in words):
            first, *tone = (float(word.replace(",", ".")) for word in words)
            if values == "density":
                first = float(lightness_of(np.array(first))) if _LEAST_DENSITY <= first <= _MOST_DENSITY else np.nan
            if _LEAST_L <= first <= _MOST_L and all(abs(value) <= _MOST_CHROMA for value in tone):
                return np.array([first, *(tone or (np.nan, np.nan))])
    return None
