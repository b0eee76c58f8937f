"""Spectrophotometers, through ArgyllCMS's chartread and spotread."""

from inkd_drivers.argyll.chartread import Chartread
from inkd_drivers.argyll.spotread import Spotread

__all__ = ["Chartread", "Spotread"]
