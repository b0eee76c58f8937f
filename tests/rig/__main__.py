"""A whole calibration through a real cupsd and the real chartread: python -m rig FOLDER."""

import sys
from pathlib import Path

from inkd.sheets.layout import Layout
from rig.cupsd import INSTALLED, Cupsd
from rig.hands import Hands
from rig.instruments import SpectroScan
from rig.isolation import argyll_is_usable
from support.trials import write_config


def calibrate(folder, cups, *flags, echo=False):
    instrument = {"driver": "chartread", "device": "/dev/ttyS0", "layout": "table"}
    config = write_config(folder, printer=cups.qtr(), instrument=instrument, drying="0s")
    with SpectroScan() as table:
        hands = Hands(folder, table, Layout.of("table", "A4"), cups, echo=echo)
        return hands.inkd("calibrate", "rag", "--config", config, *flags)


if __name__ == "__main__":
    if not (INSTALLED and argyll_is_usable()):
        sys.exit(
            "The rig needs Linux with user namespaces, and on Debian:\n"
            "  sudo apt install argyll cups-daemon cups-client cups-filters"
        )
    (folder := Path(sys.argv[1]).absolute()).mkdir(exist_ok=True)
    with Cupsd() as cups:
        status, verdict, _ = calibrate(folder, cups, "--fresh", echo=True)
    print(verdict, end="")
    sys.exit(status)
