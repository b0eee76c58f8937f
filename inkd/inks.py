"""Printer models, their channels, and the inks that can sit in them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Finish = Literal["matte", "glossy"]
InkKind = Literal["matte-black", "photo-black", "black", "toner", "colour", "gloss-optimiser"]
Family = Literal["warm", "cool"]


@dataclass(frozen=True)
class Ink:
    """Kind "black" is a slot whose cartridge is changed to suit the paper. A "colour" does not tone.

    `hue` is a grey's family, or the colour of a preset's toner.
    """

    kind: InkKind
    strength: float = 1.0
    hue: Literal["", Family, "cyan", "magenta", "yellow"] = ""

    @property
    def is_grey(self) -> bool:
        return self.kind in ("matte-black", "photo-black", "black")


def blackest_first(ink: Ink) -> tuple[float, bool]:
    """Sorts labels so that the ink meant to print black leads."""
    return -ink.strength, ink.kind == "photo-black"


_MODELS_BY_CHANNELS = {
    "K C M Y": "860 980 3000",
    "K C M Y LC LM": "870 890 1200 1270 1280 1290 1400 1430 2000 7000 7500 9000 9500 10000 EX "
    "R200 R220 R260 R280 R300 R320 R340 R380",
    "K C M Y LC LM LK": "2100 2200 4000 7600 9600",
    "K C M Y LC LM LK LLK": "3800 3880 4800 4880 7800 7880 7890 9800 9880 9890 11880 "
    "R2400 R2880 R3000 P600 P800 P6000 P8000",
    "K C M Y LC LM LK LLK OR GR": "4900 7900 9900 P5000 P7000 P9000",
    "K C M Y LC LM LK LLK V MK": "P700 P900",
    "MK C M Y R B PK GL": "R800 R1800",
    "MK C M Y R OR PK GL": "R1900 R2000 P400",
    "K C M Y LK R": "15000",
}
MODELS = {
    model: tuple(channels.split()) for channels, models in _MODELS_BY_CHANNELS.items() for model in models.split()
}
# Their channels have to come from the queue or the configuration.
MODELS_OF_UNKNOWN_CHANNELS = ("P5300", "P7500", "P9500", "ET-8550")
_OTHER_MODEL_NAMES = {"PX1V": "P700", "8550": "ET-8550", "ET8550": "ET-8550"}


def _greys(family: Literal["", Family] = "", /, **percent: float) -> dict[str, Ink]:
    return {channel: Ink("photo-black", value / 100, family) for channel, value in percent.items()}


# The dilutions of gcvt and piezography-k7 are published. The others are estimates, of which only the order matters.
PRESETS: dict[str, dict[str, Ink]] = {
    "gcvt": {"K": Ink("matte-black"), "Y": Ink("matte-black")}
    | _greys(LK=100, C=50, M=30, LC=15, LM=9)
    | {"LLK": Ink("toner")},
    "seven-grey": {"K": Ink("black")} | _greys(C=60, LC=35, M=20, LM=12, LK=7, LLK=4),
    "oem-three-grey": {"K": Ink("black")} | _greys(LK=30, LLK=10),
    "piezography-k7": {"K": Ink("black")}
    | _greys(C=45, LC=28, M=17, LM=6.8, LK=3, Y=1.5)
    | {"LLK": Ink("gloss-optimiser")},
    "piezography-pro": {"K": Ink("black")}
    | _greys("cool", C=40, LC=17, LK=6)
    | _greys("warm", M=40, LM=17, Y=6)
    | {"LLK": Ink("gloss-optimiser")},
    "ultrachrome": {"K": Ink("black")}
    | _greys(LK=30, LLK=10)
    | {"LC": Ink("toner", 0.5, "cyan"), "LM": Ink("toner", 0.5, "magenta"), "Y": Ink("toner", 1.0, "yellow")}
    | {"C": Ink("colour"), "M": Ink("colour")},
}
PRESETS_COATED_IN_A_SECOND_PASS = ("piezography-k7",)


def model_name(spelling: str) -> str:
    """'Epson SC-P800', 'QuadP800' and 'p800' are all 'P800'."""
    name = re.sub(r"EPSON|STYLUS|PHOTO|PRO|SURECOLOR|ECOTANK|^QUAD|SC-|XP-|\s", "", spelling.upper())
    return _OTHER_MODEL_NAMES.get(name, name)


def preset_inks(name: str, channels: tuple[str, ...]) -> dict[str, Ink]:
    inks = PRESETS[name]
    if inks["K"].kind == "black" and "MK" in channels and "K" in channels:
        # These printers hold both blacks at once.
        return inks | {"K": Ink("photo-black"), "MK": Ink("matte-black")}
    return dict(inks)


def are_channels(names: Sequence[str]) -> bool:
    """As a person may list a printer's."""
    return 0 < len(set(names)) == len(names) and all(re.fullmatch("[A-Z]{1,3}", name) for name in names)
