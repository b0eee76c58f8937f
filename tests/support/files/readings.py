"""Measurement files as someone with a hand-held reader would have them."""

import numpy as np

from inkd.inks import MODELS, PRESETS
from inkd_drivers.virtual.physics import Physics

CHANNELS = MODELS["R2880"]
STEPS = np.linspace(0, 1, 21)


def gcvt(paper="matte", seed=1):
    return Physics(seed, paper, CHANNELS, PRESETS["gcvt"])


def write_ramps(path, press, inks=CHANNELS, channels=CHANNELS, noise=0.1):
    random, lines = np.random.default_rng(0), ["Ink;Amount;L*;a*;b*"]
    for ink in inks:
        lab = press.lab(np.outer(STEPS, [c == ink for c in channels])) + random.normal(0, noise, (len(STEPS), 3))
        lines += [
            f"{ink};{100 * step:g};" + ";".join(f"{v:.2f}" for v in row) for step, row in zip(STEPS, lab, strict=True)
        ]
    path.write_text("\n".join(lines).replace(".", ",") + "\n")
    return path


def write_wedge(path, lab, steps=STEPS):
    rows = np.column_stack([100 * steps, lab])
    np.savetxt(path, rows, fmt="%.3f", delimiter="\t", header="GRAY\tLAB_L\tLAB_A\tLAB_B", comments="")
    return path


def off_line(lightness):
    return np.abs(lightness - np.linspace(lightness[0], lightness[-1], len(lightness))).max()
