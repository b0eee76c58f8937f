"""An edition in the virtual room: a first curve, a changed printer, and a curve made like the first."""

import zlib
from dataclasses import dataclass, replace
from unittest import mock

import numpy as np

from inkd.config import load_config
from inkd.formats.curves.quad import read_quad
from inkd.runs.engine import open_engine
from inkd_drivers.virtual.physics import Physics
from support.trials import write_tables

CHANNELS = ("K", "C", "M", "Y", "LC", "LM", "LK", "LLK")
ABOVE_BLACK = 6
_OTHER_SEEDS = range(10_000, 14_000)


@dataclass
class Likeness:
    """By the room's truth. `worst` is the ΔE at any level more than 6 L* above the new black."""

    outcome: object
    worst: float
    black_lost: float
    falls: bool
    lab: np.ndarray


def seed_with_the_paper_of(seed):
    """A seed draws the paper's lightness and tint first, and then the printer."""
    papers = [np.random.default_rng([each, zlib.crc32(b"matte")]).uniform(-1, 1, 2) for each in (seed, *_OTHER_SEEDS)]
    return _OTHER_SEEDS[np.abs(np.array(papers[1:]) - papers[0]).max(axis=1).argmin()]


class Edition:
    """Profile "rag" is on printer "one", and "other" on printer "two"."""

    def __init__(self, folder, seed, **keys):
        self.folder, self.seed, self.keys, self.drift, self.fading = folder, seed, keys, {}, 0.0
        self.second_seed = seed_with_the_paper_of(seed)

    def profile(self, name):
        virtual = {"driver": "virtual", "model": "R2880"}
        tables = {
            "printers.one": virtual | {"seed": self.seed, "drift": self.drift},
            "printers.two": virtual | {"seed": self.second_seed},
            "instruments.i": {"driver": "virtual"},
            "profiles.rag": {"printer": "one", "instrument": "i"} | self.keys,
            "profiles.other": {"printer": "two", "instrument": "i"} | self.keys,
        }
        return load_config(write_tables(self.folder, tables)).profile(name)

    def _faded(self):
        """A weaker black ink: the darkest reflectances rise, and little else does."""
        spectra, veil = Physics.spectra, self.fading

        def faded(physics, amounts, **how):
            black = amounts[..., [physics_channel in ("K", "Y") for physics_channel in CHANNELS]].sum(axis=-1)
            share = np.minimum(black / 0.6, 1.0) if self.keys.get("paper", "matte") == "matte" else 0.0
            return spectra(physics, amounts, **how) + veil * np.asarray(share)[..., None]

        return mock.patch.object(Physics, "spectra", faded)

    def run(self, kind="calibrate", name="rag", like=""):
        profile = replace(self.profile(name), asked_like=like)
        with self._faded(), open_engine(self.folder / "state", profile) as engine:
            run = engine.run(kind)
            engine.journal.mark_announced(run)
        return run.outcome

    def truth(self, outcome, name="rag"):
        profile, quad = self.profile(name), read_quad(self.folder / "state" / (outcome.quad or outcome.best_quad))
        options = profile.printer.options
        flow = [1 + options.drift.get(channel, 0) / 100 for channel in profile.channels]
        with self._faded():
            return Physics(options.seed, profile.finish, profile.channels, profile.inks).lab(quad.amounts * flow)

    def age(self, percent=4.0, veil=0.0062):
        """Each ink drifts by `percent`, up or down. That `veil` lightens a matte black by about 2.5 L*."""
        signs = np.random.default_rng([self.seed, 28]).choice([-1, 1], len(CHANNELS))
        self.drift, self.fading = dict(zip(CHANNELS, (percent * signs).tolist(), strict=True)), veil
        return self

    def likeness(self, first, name="rag", like="v1"):
        outcome = self.run(name=name, like=like)
        lab = self.truth(outcome, name)
        held = lab[:, 0] > lab[-1, 0] + ABOVE_BLACK
        worst = np.linalg.norm(lab - first, axis=1)[held].max()
        return Likeness(outcome, worst, lab[-1, 0] - first[-1, 0], bool((np.diff(lab[:, 0]) < 0).all()), lab)
