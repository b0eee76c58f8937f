"""The virtual print room: a seeded printer, an instrument that reads its sheets, and a clock that skips."""

from inkd_drivers.virtual.instrument import VirtualInstrument
from inkd_drivers.virtual.printer import VirtualPrinter

__all__ = ["VirtualInstrument", "VirtualPrinter"]
