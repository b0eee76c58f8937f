"""Time, as something passed in, so that a simulation can skip the drying."""

import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Protocol, runtime_checkable


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since the Unix epoch."""

    def sleep_until(self, moment: float) -> None: ...


@runtime_checkable
class CountsUptime(Protocol):
    """A clock that can be set, beside a count that cannot. The two together show when it has been."""

    def uptime(self) -> tuple[str, float]:
        """A name for this start of the machine, empty if it has none, and the seconds since."""


class SystemClock:
    def now(self) -> float:
        return time.time()

    def uptime(self) -> tuple[str, float]:
        return _boot_id(), time.monotonic() + _time_suspended()

    def sleep_until(self, moment: float) -> None:
        """Also returns once that much time has passed, in case the clock is set back meanwhile."""
        latest = time.monotonic() + moment - time.time()
        # Short naps, because a long one does not count the time a laptop is suspended.
        while (left := min(moment - time.time(), latest - time.monotonic())) > 0:
            time.sleep(min(left, 1.0))


def _time_suspended() -> float:
    """What `time.monotonic` leaves out. Ink dries all the same."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME) - time.clock_gettime(time.CLOCK_MONOTONIC)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC_RAW) - time.clock_gettime(time.CLOCK_UPTIME_RAW)
    return 0.0


@cache
def _boot_id() -> str:
    with suppress(OSError):
        if sys.platform == "darwin":
            command = ["/usr/sbin/sysctl", "-n", "kern.bootsessionuuid"]
            return subprocess.run(command, capture_output=True, text=True).stdout.strip()
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return ""
