"""One known sheet under an emulated instrument, read in a process with a /dev of its own."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from rig.hands import Hands
from rig.one_sheet import known_sheet
from rig.paper import Paper
from support.printers.darkroom import wait_for
from support.trials import write_config


class Bench:
    def __init__(self, folder, instrument, strips, check_sheet=None, **table):
        self.folder, self.instrument, self.strips = folder, instrument, strips
        self.config = write_config(folder, instrument={"device": "/dev/ttyS0"} | table, check_sheet=check_sheet)
        _, self.sheet = known_sheet(self.config, strips)
        instrument.paper = paper = Paper.of(self.sheet)
        spectra = [paper.spectrum(*centre) for centre in self.sheet.layout.centres(len(self.sheet.rows))]
        self.truth = xyz_to_lab(spectra_to_xyz(np.array(spectra)))
        self.hands = Hands(folder, instrument, self.sheet.layout)

    def read(self, meddle=None):
        self.hands.meddle = meddle or (lambda line: None)
        status, _, self.log = self.hands.run("-m", "rig.one_sheet", self.config, self.strips, self.folder / "out.npz")
        wait_for(lambda: not self.children(), seconds=10)
        return status

    def children(self):
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                ours = os.fsencode(f"XDG_CACHE_HOME={self.folder}\0") in (process / "environ").read_bytes()
                found += [process.name] if ours else []
        return found

    @property
    def readings(self):
        with np.load(self.folder / "out.npz") as file:
            return dict(file)

    def assert_read(self, meddle=None, within=0.02):
        assert self.read(meddle) == 0, self.log
        assert self.readings["lab"] == pytest.approx(self.truth, abs=within)


def once(words, action):
    """Does `action` at the first line of the log that has `words`."""
    done = []

    def meddle(line):
        if words in line and not done:
            done.append(line)
            return action()
        return None

    return meddle
