"""The limits and the order of inks in a QuadToneRIP ink descriptor (.txt or .qidf)."""

import re
from dataclasses import dataclass
from pathlib import Path

from inkd.errors import InputError
from inkd.formats.text import decode, parse_number, quoted, read_bytes
from inkd.inks import MODELS, model_name

_CARRIED = re.compile(r"PRINTER|DEFAULT_INK_LIMIT|LIMIT_[A-Z]{1,3}|BOOST_K|GRAY_(INK|VAL)_\d+|TONER(_2)?_INK_\d+")
_SHAPING = re.compile(r"(GRAY|TONER|TONER_2)_(HIGHLIGHT|SHADOW|GAMMA|OVERLAP|CURVE)|(COPY_)?CURVE_[A-Z]{1,3}|LINEARIZE")


@dataclass(frozen=True)
class Descriptor:
    """In percent. `greys` gives each one's strength, darkest first. `left_out` is the keys that do not carry over."""

    model: str | None
    greys: dict[str, float]
    toners: tuple[str, ...]
    limits: dict[str, float]
    boost: float | None
    left_out: tuple[str, ...]


def read_descriptor(path: Path) -> Descriptor:
    return parse_descriptor(decode(read_bytes(path, 1), str(path)), str(path))


def parse_descriptor(text: str, name: str) -> Descriptor:
    entries: dict[str, tuple[str, str]] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        key, _, value = (part.strip(' \t"') for part in line.strip(' \t";').partition("="))
        key, value, place = key.upper(), value.partition("#")[0].strip(' \t";').rstrip(","), f"{name}, line {number}"
        if value and _SHAPING.fullmatch(key):
            entries[key] = value, place
        elif value and _CARRIED.fullmatch(key) and entries.setdefault(key, (value, place))[0] != value:
            raise InputError(f"{place}: {key} is given twice, with different values. Keep one.")

    def percent(key: str, default: float) -> float:
        value, place = entries.get(key, (str(default), ""))
        if (number := parse_number(value)) is None or not 0 <= number <= 100:
            raise InputError(f"{place}: {key} is {quoted(value)}, but must be a percentage from 0 to 100. Correct it.")
        return number

    def limit(channel: str) -> float:
        return percent(f"LIMIT_{channel}", percent("DEFAULT_INK_LIMIT", 100))

    def inks(prefix: str) -> dict[str, int]:
        found: dict[str, int] = {}
        for turn in range(1, 11):
            channel, place = entries.get(f"{prefix}_INK_{turn}", ("", ""))
            if channel and (not re.fullmatch(r"[A-Za-z]{1,3}", channel) or channel.upper() in found):
                raise InputError(f"{place}: {quoted(channel)} is not a channel, or is named twice. Correct it.")
            if channel and limit(channel.upper()):
                found[channel.upper()] = turn
        return found

    if not (turns := inks("GRAY")):
        raise InputError(f"{name}: names no grey ink in use (GRAY_INK_1=K). Check that it is a QuadToneRIP descriptor.")
    if lacking := [turn for turn in turns.values() if turn > 1 and not percent(f"GRAY_VAL_{turn}", 0)]:
        raise InputError(f"{name}: GRAY_INK_{lacking[0]} has no GRAY_VAL_{lacking[0]}. Add its crossover.")
    # A crossover compares two inks, each at its own limit.
    black = limit(next(iter(turns)))
    greys = {c: min(percent(f"GRAY_VAL_{turn}", 100) * black / limit(c), 100.0) or 100.0 for c, turn in turns.items()}
    toners = tuple(channel for channel in {**inks("TONER"), **inks("TONER_2")} if channel not in greys)
    model = model_name(re.split(r"[-_=]", entries.get("PRINTER", ("", ""))[0])[0])
    return Descriptor(
        model if model in MODELS else None,
        greys,
        toners,
        {channel: limit(channel) for channel in (*greys, *toners)},
        percent("BOOST_K", 0) or None,
        tuple(key for key in entries if _SHAPING.fullmatch(key)),
    )
