"""Lengths of time as people write and read them."""

import re

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
_SECONDS = {"s": 1.0, "m": MINUTE, "h": HOUR, "d": DAY, "w": 7 * DAY}
_UNIT = r"s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?|w(?:(?:ee)?ks?)?"
_PART = rf"([0-9]{{1,9}}(?:\.[0-9]{{1,9}})?) *({_UNIT})(?![a-z])(?:,? *and|,)? *"


def parse_duration(text: object) -> float | None:
    """Seconds in "90m", "1h 30m" or "2 Days"; None if `text` is no duration."""
    if not isinstance(text, str) or not re.fullmatch(f"(?:{_PART})+", text := text.strip().lower()):
        return None
    return sum(float(number) * _SECONDS[unit[0]] for number, unit in re.findall(_PART, text))


def format_duration(seconds: float) -> str:
    """Rounded, and in a form that `parse_duration` reads."""
    if seconds < 59.5:
        return f"{seconds:.0f}s"
    hours, minutes = divmod(round(seconds / MINUTE), 60)
    if hours >= 24:
        days, hours = divmod(round(seconds / HOUR), 24)
        return f"{days}d {hours}h".removesuffix(" 0h")
    return f"{hours}h {minutes}m".removeprefix("0h ").removesuffix(" 0m")
