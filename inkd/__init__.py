"""Hands-off calibration of multi-grey inkjet printers for QuadToneRIP."""

__version__ = "0.1.0"
