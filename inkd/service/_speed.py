"""The service's clock, which is the virtual room's if that is set to run fast."""

from inkd.clock import Clock, SystemClock
from inkd.config import Config
from inkd.errors import InputError


def speed_of(config: Config) -> float | None:
    """The service has one clock for all its printers, so they must agree."""
    printers = map(config.printer, config.printer_names)
    speeds = {each.name: getattr(each.options, "speed", None) if each.is_simulated else None for each in printers}
    fast = next((name for name in speeds if speeds[name]), None)
    if fast and (other := next((name for name in speeds if speeds[name] != speeds[fast]), None)):
        raise InputError(
            f"{config.path}: printers.{fast}.speed: the service has one clock, and printer {other} does not run at "
            "that speed. Leave `speed` out, or have only virtual printers and give each the same."
        )
    return speeds[fast] if fast else None


def clock_and_speed(config: Config) -> tuple[Clock, float | None]:
    if speed := speed_of(config):
        return config.printer(config.printer_names[0]).open().clock, speed
    return SystemClock(), None
