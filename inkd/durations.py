"""Lengths of time as people write and read them."""

import re

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
_SECONDS = {"s": 1.0, "m": MINUTE, "min": MINUTE, "h": HOUR, "d": DAY, "w": 7 * DAY}
_PART = r"([0-9]{1,9}(?:\.[0-9]{1,9})?) *(min|[smhdw]) *"


def parse_duration(text: object) -> float | None:
    """Seconds in "90m" or "1h 30m"; None if `text` is no duration."""
    if not isinstance(text, str) or not re.fullmatch(f"(?:{_PART})+", text):
        return None
    return sum(float(number) * _SECONDS[unit] for number, unit in re.findall(_PART, text))


def format_duration(seconds: float) -> str:
    """Rounded, and in a form that `parse_duration` reads."""
    if seconds < 59.5:
        return f"{seconds:.0f}s"
    hours, minutes = divmod(round(seconds / MINUTE), 60)
    if hours >= 24:
        days, hours = divmod(round(seconds / HOUR), 24)
        return f"{days}d {hours}h".removesuffix(" 0h")
    return f"{hours}h {minutes}m".removeprefix("0h ").removesuffix(" 0m")
