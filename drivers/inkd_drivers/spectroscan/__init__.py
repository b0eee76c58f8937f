"""The GretagMacbeth SpectroScan, spoken to directly, so that it can read with nobody present."""

from inkd_drivers.spectroscan.instrument import SpectroScan

__all__ = ["SpectroScan"]
