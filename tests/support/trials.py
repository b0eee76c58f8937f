"""Whole runs in this process, judged on the noise-free truth. Shared with the benchmarks."""

import json
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from inkd.config import Profile, load_config
from inkd.curves.quad import BLACKNESS, Quad
from inkd.formats.curves.quad import read_quad
from inkd.procedures.records import History
from inkd.runs.engine import Engine, open_engine
from inkd.runs.journal.store import Journal
from inkd.runs.outcome import Outcome
from inkd.runs.releases.curve_library import CurveLibrary
from inkd_drivers.virtual.physics import Physics


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def write_config(
    folder, printer=None, instrument=None, driver="virtual", name="rag", service=None, second=None, **profile
):
    tables = {
        "printers.p": {"driver": driver, "model": "R2880"} | (printer or {}),
        "instruments.i": {"driver": driver} | (instrument or {}),
        f"profiles.{toml(name)}": {"printer": "p", "instrument": "i"} | profile,
    }
    if second:
        tables["instruments.second"] = second
        tables[f"profiles.{toml(name)}"]["check_instrument"] = "second"
    return write_tables(folder, tables | {"service": service or {}})


def write_tables(folder, tables):
    text = ""
    for title, table in tables.items():
        text += f"[{title}]\n" + "".join(
            f"{key} = {toml(value)}\n" for key, value in table.items() if value is not None
        )
    (path := folder / "inkd.toml").write_text(text, encoding="utf-8")
    return path


@dataclass
class Result:
    profile: Profile
    outcome: Outcome
    history: History
    quad: Quad | None
    press: object

    @property
    def story(self):
        return [(s.plan.kind, s.fault.kind) if s.fault else s.plan.kind for s in self.history.sheets]

    @property
    def notes(self):
        return " | ".join(note for sheet in self.history.sheets for note in sheet.inspection.notes)

    def truth(self):
        """Worst errors at all 256 levels, by sums of its own rather than inkd's."""
        lightness, _, b = self.press.lab(self.quad.amounts).T
        aim = b[0] if self.profile.aim_b is None else self.profile.aim_b
        judged = (BLACKNESS <= 0.9) & ((0 if self.profile.aim_b is None else 0.2) <= BLACKNESS)
        channels = self.quad.channels
        ramp = np.linspace(0, min(1, self.profile.total_ink), 101)
        deepest = min(
            self.press.lab(np.outer(ramp, [c == used for c in channels]))[:, 0].min() for used in self.profile.inks_used
        )
        return Truth(
            lightness=np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max(),
            tone=np.abs(b - aim)[judged].max() if self.profile.is_toned else 0.0,
            falls=bool((np.diff(lightness) < 0).all()),
            step=np.abs(np.diff(lightness) - np.diff(lightness).mean()).max(),
            bend=np.sqrt(np.mean(np.diff(self.quad.amounts[:240], 2, axis=0) ** 2)),
            grain=_grain(self.press, self.quad.amounts[BLACKNESS <= 1 / 3]),
            black=lightness[-1],
            black_given_up=lightness[-1] - deepest,
        )


def _grain(press, amounts):
    """The scatter in L* of dots placed at random, each ink's as dark as its first tenth implies."""
    lightness = press.lab(0.1 * np.eye(amounts.shape[1] + 1, amounts.shape[1], -1))[:, 0]
    return np.sqrt(amounts * (1 - amounts) @ ((lightness[0] - lightness[1:]) / 0.1) ** 2).mean()


@dataclass
class Truth:
    """`step` is the most that the fall in L* between two levels differs from an even one. `bend` is the r.m.s. second
    difference of the ink curves, short of the rush into black.

    `black_given_up` is measured from the darkest that any ink gets at any amount allowed.
    """

    lightness: float
    tone: float
    falls: bool
    step: float
    bend: float
    grain: float
    black: float
    black_given_up: float

    @property
    def is_good(self):
        return self.lightness <= 1 and self.tone <= 1 and self.falls


class _Drifted:
    def __init__(self, profile):
        options = profile.printer.options
        inks = {
            channel: replace(ink, strength=options.toner_strength) if ink.kind == "toner" else ink
            for channel, ink in profile.inks.items()
        }
        self._physics = Physics(options.seed, profile.finish, profile.channels, inks, options.variation)
        self._flow = [1 + options.drift.get(channel, 0) / 100 for channel in profile.channels]

    def lab(self, amounts):
        return self._physics.lab(amounts * self._flow)


def _finish(engine, kind, fresh, press):
    run = engine.run(kind, fresh=fresh)
    engine.journal.mark_announced(run)
    file = run.outcome.quad or run.outcome.best_quad
    quad = read_quad(engine.library.state_dir / file) if file else None
    return Result(engine.profile, run.outcome, engine.history(run), quad, press)


def run_virtual(folder, kind="calibrate", fresh=False, name="rag", **settings):
    config = load_config(write_config(folder, name=name, **settings))
    profile = config.profile(name)
    with open_engine(config.state_dir, profile) as engine:
        return _finish(engine, kind, fresh, _Drifted(profile))


def run_foreign(folder, make_press, kind="calibrate", name="rag", **settings):
    """`make_press` is given the profile, and returns a printer that is its own instrument."""
    config = load_config(write_config(folder, drying="0s", name=name, **settings))
    profile = config.profile(name)
    press = make_press(profile)
    instrument = profile.instrument.open() if profile.instrument.driver == "scanner" else press
    with closing(Journal(config.state_dir / "journal.sqlite")) as journal:
        engine = Engine(CurveLibrary(config.state_dir, profile), journal, press, instrument)
        return _finish(engine, kind, False, press)
