"""Printing without QuadToneRIP: inkd applies the curve, and Gutenprint dithers each raw channel.

libgutenprint is under the GPL, version 2 or later. Only the child process in `child.py` loads it.
"""

from inkd_drivers.gutenprint.printer import GutenprintPrinter

__all__ = ["GutenprintPrinter"]
