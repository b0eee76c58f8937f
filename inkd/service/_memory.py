"""Giving freed memory back to the system. Weighing a printer's sheets takes megabytes for a moment."""

import ctypes
import sys

# Only the GNU C library holds on to it, and only that has the function.
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def give_memory_back() -> None:
    if _trim:
        _trim(0)
