"""Printing without QuadToneRIP: inkd applies the curve, and Gutenprint dithers each raw channel.

libgutenprint is under the GPL, version 2 or later. Only the child process in `child.py` loads it.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from inkd_drivers.gutenprint.printer import GutenprintPrinter

__all__ = ["GutenprintPrinter"]


def __getattr__(name: str) -> object:
    """The child process is started for every page, and should not wait for the driver's imports."""
    if name not in __all__:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    from inkd_drivers.gutenprint.printer import GutenprintPrinter

    return GutenprintPrinter
