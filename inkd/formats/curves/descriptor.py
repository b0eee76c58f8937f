"""The limits and the order of inks in a QuadToneRIP ink descriptor (.txt or .qidf)."""

import re
from dataclasses import dataclass
from pathlib import Path

from inkd.errors import InputError
from inkd.formats.text import decode, parse_number, quoted, read_bytes
from inkd.inks import MODELS, model_name

_CARRIED = re.compile(r"PRINTER|DEFAULT_INK_LIMIT|LIMIT_[A-Z]{1,3}|BOOST_K|GRAY_(INK|VAL)_\d+|TONER(_2)?_INK_\d+")
_SHAPING = re.compile(r"(GRAY|TONER|TONER_2)_(HIGHLIGHT|SHADOW|GAMMA|OVERLAP|CURVE)|(COPY_)?CURVE_[A-Z]{1,3}|LINEARIZE")
# QuadToneRIP itself makes nothing of these.
_IDLE = re.compile(r"N_OF_\w+|UNUSED_INK_\d+|CURVE_NAME|GRAPH_CURVE|CALIBRATION")
# A copy of another ink's curve is a toner's, if it has at most this share of that ink's limit.
_TONERS_SHARE = 0.4


@dataclass(frozen=True)
class Descriptor:
    """In percent. `greys` gives each one's strength, darkest first. `left_out` is the keys that do not carry over."""

    model: str | None
    greys: dict[str, float]
    toners: tuple[str, ...]
    limits: dict[str, float]
    boost: float | None
    left_out: tuple[str, ...]
    _taken_for_toners: tuple[str, ...] = ()
    _inks_left_out: tuple[str, ...] = ()


def read_descriptor(path: Path) -> Descriptor:
    return parse_descriptor(decode(read_bytes(path, 1), str(path)), str(path))


def parse_descriptor(text: str, name: str) -> Descriptor:
    entries: dict[str, tuple[str, str]] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        key, _, value = (part.strip(' \t"') for part in line.strip(' \t";').partition("="))
        key, value, place = key.upper(), value.partition("#")[0].strip(' \t";').rstrip(","), f"{name}, line {number}"
        is_other = re.fullmatch(r"[A-Z][A-Z\d_]+", key) and not (_CARRIED.fullmatch(key) or _IDLE.fullmatch(key))
        if value and (_SHAPING.fullmatch(key) or (is_other and value.upper() != "NO")):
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

    drawn = [key.removeprefix("CURVE_") for key in entries if re.fullmatch("CURVE_[A-Z]{1,3}", key)]
    drawn = [channel for channel in drawn if limit(channel)]
    if not (turns := inks("GRAY")) and drawn:
        limits = ", ".join(f"{channel} at {limit(channel):g}" for channel in drawn)
        raise InputError(
            f"{name}: has only drawn curves ({limits}). They do not say how dark each ink is, and do not carry over. "
            "Give the .quad that QuadToneRIP makes of it as the profile's `base_curve`, which keeps those mixtures."
        )
    if not turns:
        raise InputError(f"{name}: names no grey ink in use (GRAY_INK_1=K). Check that it is a QuadToneRIP descriptor.")
    if lacking := [turn for turn in turns.values() if turn > 1 and not percent(f"GRAY_VAL_{turn}", 0)]:
        raise InputError(f"{name}: GRAY_INK_{lacking[0]} has no GRAY_VAL_{lacking[0]}. Add its crossover.")
    # A crossover compares two inks, each at its own limit.
    black = limit(next(iter(turns)))
    greys = {c: min(percent(f"GRAY_VAL_{turn}", 100) * black / limit(c), 100.0) or 100.0 for c, turn in turns.items()}
    copies = {key.removeprefix("COPY_CURVE_"): value.upper() for key, (value, _) in entries.items() if "COPY_" in key}
    faint = [channel for channel, of in copies.items() if 0 < limit(channel) <= _TONERS_SHARE * limit(of)]
    toners = tuple(each for each in dict.fromkeys([*inks("TONER"), *inks("TONER_2"), *faint]) if each not in greys)
    others = [each for each in dict.fromkeys([*copies, *drawn]) if limit(each) and each not in (*greys, *toners)]
    model = model_name(re.split(r"[-_=]", entries.get("PRINTER", ("", ""))[0])[0])
    return Descriptor(
        model if model in MODELS else None,
        greys,
        toners,
        {channel: limit(channel) for channel in (*greys, *toners)},
        percent("BOOST_K", 0) or None,
        tuple(key for key in entries if not _CARRIED.fullmatch(key)),
        tuple(each for each in toners if each in faint),
        tuple(others),
    )
