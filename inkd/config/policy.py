"""What the service does about a profile. Unlike a Profile, it can be had without asking the printer."""

from dataclasses import dataclass, field
from typing import Literal

from inkd.config._neighbours import PrinterSchedules
from inkd.config.profile import Device, Tolerance
from inkd.schedule import Schedule


@dataclass(frozen=True)
class Policy:
    name: str
    printer: Device
    instrument: Device
    tolerance: Tolerance
    paper_name: str
    drift_check: Schedule | None
    on_drift: Literal["notify", "recalibrate", "carry-over"]
    on_clog: Literal["ask", "clean"]
    release: Literal["automatic", "approval"]
    check_instrument: Device | None = None
    of_printer: PrinterSchedules = field(default_factory=PrinterSchedules)

    @property
    def instruments(self) -> list[Device]:
        return [self.instrument, *([self.check_instrument] if self.check_instrument else [])]
