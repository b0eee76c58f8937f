"""Time, as something passed in, so that a simulation can skip the drying."""

import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since the Unix epoch."""

    def sleep_until(self, moment: float) -> None: ...


class SystemClock:
    def now(self) -> float:
        return time.time()

    def sleep_until(self, moment: float) -> None:
        # Short naps, because a long one does not count the time a laptop is suspended.
        while (left := moment - time.time()) > 0:
            time.sleep(min(left, 1.0))
