"""Has a profile's instrument read one known sheet, and saves the readings: one_sheet CONFIG STRIPS OUT."""

import logging
import os
import sys
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.devices import ReadRequest, Sheet
from inkd.errors import InkdError
from inkd.procedures.design.ramp_sheet import plan_ramp_sheet
from inkd.runs.console import Console
from inkd_drivers.argyll import _pipes


def known_sheet(config, strips):
    profile = load_config(Path(config)).profile("rag")
    plan, count = plan_ramp_sheet(profile), strips * profile.layout.per_strip
    rows = np.unique(plan.rows)
    spread = rows[np.linspace(0, len(rows) - 1, count // 2).astype(int)]
    patches = profile.layout.arrange(np.repeat(spread, 2), seed=0)
    layout = profile.layout.beside(count, count) if profile.checks_share_sheets else profile.layout
    stock = replace(profile.stock, layout=layout)
    return profile, Sheet("7F3K-1", plan.kind, "rag", plan.quad, patches, plan.expected, stock)


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    if least := os.environ.get("RIG_PIPES_FROM_VERSION"):
        _pipes.ARE_NEEDED, _pipes.LEAST_VERSION = True, tuple(map(int, least.split(".")))
    profile, sheet = known_sheet(sys.argv[1], int(sys.argv[2]))
    try:
        readings = profile.instrument.open().read_sheet(ReadRequest(sheet), Console("rag", SystemClock()))
    except InkdError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    np.savez(sys.argv[3], **{name: value for name, value in asdict(readings).items() if value is not None})
