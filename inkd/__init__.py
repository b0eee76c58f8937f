"""Hands-off calibration of multi-grey inkjet printers for QuadToneRIP."""

from inkd import _former_names

_former_names.keep_importable()

__version__ = "0.1.0"
