"""ArgyllCMS's .cal file: a calibration curve for each channel."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.formats.readings.cgats import format_cgats

# Argyll's name for each channel, in the order that it keeps them.
_COLORANTS = {"C": "C", "M": "M", "Y": "Y", "K": "K", "OR": "O", "R": "R", "GR": "G", "B": "B", "V": "V"} | {
    "LC": "c",
    "LM": "m",
    "LK": "k",
    "LLK": "1k",
}


def format_cal(curves: dict[str, FloatArray]) -> str:
    """Each curve gives the amounts to print for even steps of input."""
    named = {"K" if channel in ("MK", "PK") else channel: curve for channel, curve in curves.items()}
    if len(named) < len(curves) or named.keys() - _COLORANTS.keys():
        known = ", ".join(_COLORANTS)
        raise InputError(f"ArgyllCMS has no names for channels {', '.join(curves)}. Use any of {known}, once each.")
    channels = [channel for channel in _COLORANTS if channel in named]
    space = "".join(_COLORANTS[channel] for channel in channels)
    columns = [named[channel] for channel in channels]
    rows = np.column_stack([np.linspace(0.0, 1.0, len(columns[0])), *columns])
    keywords = {"DESCRIPTOR": "Argyll Device Calibration Curves", "ORIGINATOR": "inkd"}
    keywords |= {"DEVICE_CLASS": "OUTPUT", "COLOR_REP": space}
    fields = [f"{space}_I", *(f"{space}_{_COLORANTS[channel]}" for channel in channels)]
    return format_cgats("CAL", keywords, fields, [[f"{value:.6f}" for value in row] for row in rows])
