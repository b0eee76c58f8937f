"""A QuadToneRIP queue."""

from inkd_drivers.qtr.printer import QtrPrinter

__all__ = ["QtrPrinter"]
