"""The report's part for a printer's eye: grain, ink, the deepest shadows, and densities."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR, lab_to_xyz
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, Quad, inked_channels, resample
from inkd.models.twin.model import Twin
from inkd.procedures._grounds import Grounds
from inkd.procedures.design.ink_path import Design
from inkd.procedures.verdicts._grain import GrainAndInk, grain_and_ink
from inkd.report import plots
from inkd.report._dots import SHOWN_AT, enlarged_dots
from inkd.report.templates import embedded
from inkd.runs.journal.store import Journal, Run

_TABLE_STEPS = np.array([*range(0, 90, 5), *range(90, 101, 2)]) / 100
_SHADOWS = BLACKNESS >= 0.9 - 1 / 255
_LEAST_REFLECTANCE = 1e-4
# In square metres.
_A4 = 0.210 * 0.297
_NOW, _BEFORE = "#1d1b19", "#b9801a"


@dataclass(frozen=True, eq=False)
class _Shown:
    name: str
    found: GrainAndInk
    dots: str
    millilitres: float | None


def craft(profile: Profile, journal: Journal, run: Run, twin: Twin, design: Design, quad: Quad) -> dict[str, Any]:
    """The twin of a base curve cannot tell its inks apart, so that curve has no grain here."""
    lab = twin.lab(quad.amounts)
    curves = {} if design.is_base else {"This curve": quad} | _curve_before(profile, journal, run, twin, quad)
    shown = [_shown(profile, twin, name, curve) for name, curve in curves.items()]
    at_steps = resample(lab, _TABLE_STEPS)
    density = -np.log10(np.maximum(lab_to_xyz(at_steps)[:, 1], _LEAST_REFLECTANCE))
    load = np.interp(_TABLE_STEPS, BLACKNESS, profile.coated(quad).amounts.sum(axis=1))
    return {
        "curves": shown,
        "grain_plot": embedded(_grain_by_level(shown)) if shown else None,
        "dots_at": SHOWN_AT,
        "shadow_plots": [embedded(_shadows(profile, lab)), embedded(_inks_in_the_shadows(design, quad))],
        "table": list(zip(_TABLE_STEPS, at_steps[:, L_STAR], density, load, strict=True)),
    }


def _curve_before(profile: Profile, journal: Journal, run: Run, twin: Twin, quad: Quad) -> dict[str, Quad]:
    """The one that was in force when the run began, if it is another and the twin can predict it."""
    earlier = (term for term in journal.terms(profile.name) if term.run != run.id and term.since <= run.started_at)
    if not (term := next(earlier, None)) or not term.basis or profile.changes_since(journal.run(term.run).setup):
        return {}
    before = Grounds(journal.sheet(term.basis[-1]).measured(), journal.accepted_offer(term.run)).quad
    if np.array_equal(before.counts, quad.counts) or not inked_channels(before).keys() <= twin.inks.keys():
        return {}
    return {f"v{term.version}, the curve before": before}


def _shown(profile: Profile, twin: Twin, name: str, quad: Quad) -> _Shown:
    found = grain_and_ink(twin.lab, profile.coated(quad))
    volume = _A4 * found.mean_load * profile.ink_cost.ml_per_m2 if profile.ink_cost else None
    return _Shown(name, found, embedded(enlarged_dots(twin, quad), "png"), volume)


def _grain_by_level(curves: list[_Shown]) -> bytes:
    axes = plots._axes("Blackness, %", "Grain", (8.4, 2.7))
    for curve, colour, line in zip(curves, (_NOW, _BEFORE), ("-", "--"), strict=False):
        axes.plot(100 * BLACKNESS, curve.found.grain, line, color=colour, linewidth=1.6, label=curve.name)
    axes.set_ylim(bottom=0)
    if len(curves) > 1:
        axes.legend(loc="upper left")
    return plots._svg(axes)


def _shadows(profile: Profile, lab: FloatArray) -> bytes:
    axes = plots._axes("Blackness, %", "L*", (4.4, 2.7))
    aim = profile.aim_lightness(BLACKNESS, lab[0, L_STAR], lab[-1, L_STAR])
    axes.plot(100 * BLACKNESS[_SHADOWS], aim[_SHADOWS], color=_BEFORE, linewidth=1, label="aim")
    axes.plot(100 * BLACKNESS[_SHADOWS], lab[_SHADOWS, L_STAR], "o", color=_NOW, markersize=2.6, label="predicted")
    axes.set_xlim(89.8, 100.2)
    axes.legend(loc="upper right")
    return plots._svg(axes)


def _inks_in_the_shadows(design: Design, quad: Quad) -> bytes:
    axes = plots._axes("Blackness, %", "Ink, %", (4.4, 2.7))
    colours = plots.ink_colours(design)
    for channel, amounts in zip(quad.channels, quad.amounts[_SHADOWS].T, strict=True):
        if amounts.any():
            axes.plot(100 * BLACKNESS[_SHADOWS], 100 * amounts, color=colours.get(channel), label=channel)
    axes.set(xlim=(89.8, 100.2), ylim=(0, 100 * plots._ROOM_FOR_A_LEGEND * quad.amounts[_SHADOWS].max()))
    axes.legend(ncols=4, loc="upper left", handlelength=1.2, columnspacing=1.2, borderaxespad=0)
    return plots._svg(axes)
