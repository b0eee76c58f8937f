"""Sheets out to one folder and readings in from another, for any RIP and any measuring program."""

from inkd_drivers.folder.instrument import FolderInstrument
from inkd_drivers.folder.printer import FolderPrinter

__all__ = ["FolderInstrument", "FolderPrinter"]
