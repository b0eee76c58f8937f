"""The twin of a profile, from its sheets."""

import hashlib
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from threading import Lock

import numpy as np

from inkd.arrays import FloatArray
from inkd.config import Settings
from inkd.curves.quad import inked_channels
from inkd.inks import Ink
from inkd.models.twin._boxes import on_the_last_box
from inkd.models.twin.model import Seen, Twin
from inkd.procedures._darkroom.average import on_the_average_print
from inkd.procedures.records import MeasuredSheet

# How far each ink's flow may move between two runs, and between a check and the run that follows it.
_DRIFT, _CREEP = 0.05, 0.008
_NO_WANDER = (0.0, 0.0)
_TWINS_KEPT = 5
_DECIMALS_KEPT, _LEVELS_TO_A_STEP = 5, 3
_fitted: OrderedDict[bytes, Twin] = OrderedDict()
_lock = Lock()


def twin_of(profile: Settings, sheets: Sequence[MeasuredSheet]) -> Twin:
    """Fitting takes half a second, and one step of a run asks for the same twin several times."""
    sheets = on_the_average_print(teaching_a_twin(sheets))
    inks, path = _inks_and_path(profile, sheets)
    seen = _as_seen(sheets)
    wander = next((sheet.plan.wander for sheet in reversed(sheets) if sheet.plan.wander), _NO_WANDER)
    if not (prior := sheets[0].plan.prior):
        return _fitted_twin(profile, inks, seen, path, wander)
    before = list(prior.sheets)
    if any(sheet.bands is None for sheet in (*before, *seen)):
        before, seen = ([replace(sheet, bands=None) for sheet in each] for each in (before, seen))
    return _fitted_twin(profile, inks, seen, path, wander, _fitted_twin(profile, inks, before, {}, _NO_WANDER))


def readings_of_these_inks(profile: Settings, sheets: Sequence[MeasuredSheet]) -> tuple[Seen, ...]:
    """Another profile's sheets, without the patches that hold an ink which this one does not use."""
    others = [channel not in profile.inks_used for channel in profile.channels]
    kept = []
    for sheet in _as_seen(sheets):
        own = ~sheet.amounts[:, others].any(axis=1)
        bands = None if sheet.bands is None else sheet.bands[own].round(_DECIMALS_KEPT)
        amounts, lab = sheet.amounts[own].round(_DECIMALS_KEPT), sheet.lab[own].round(_DECIMALS_KEPT)
        kept.append(Seen(amounts, np.nan_to_num(lab), bands, sheet.drift))
    return tuple(kept)


def _fitted_twin(
    profile: Settings,
    inks: dict[str, Ink],
    seen: Sequence[Seen],
    path: dict[str, FloatArray],
    wander: tuple[float, float],
    parent: Twin | None = None,
) -> Twin:
    drifts = [sheet.drift for sheet in seen]
    digest = hashlib.sha256(repr((profile.channels, inks, list(path), drifts, wander)).encode())
    for sheet in seen:
        digest.update(sheet.amounts.tobytes() + sheet.lab.tobytes() + bytes([sheet.bands is None]))
    digest.update(parent.lab(seen[0].amounts[:1]).tobytes() if parent else b"")
    with _lock:
        twin = _fitted.pop(key := digest.digest(), None) or Twin(profile.channels, inks, seen, path, parent, wander)
        _fitted[key] = twin
        if len(_fitted) > _TWINS_KEPT:
            _fitted.popitem(last=False)
    return twin


def _as_seen(sheets: Sequence[MeasuredSheet]) -> list[Seen]:
    drifts = [0.0, *(_drift(before, after) for before, after in pairwise(sheets))]
    seen = [_seen(sheet, drift) for sheet, drift in zip(sheets, drifts, strict=False)]
    return seen if not seen or sheets[-1].inspection.is_mirrored else on_the_last_box(seen)


def teaching_a_twin(sheets: Sequence[MeasuredSheet]) -> list[MeasuredSheet]:
    """A negative's twin keeps to its path, from which the sheet that chose the inks is far."""
    return [sheet for sheet in sheets if sheet.plan.kind != "blocking test"]


def _inks_and_path(profile: Settings, sheets: Sequence[MeasuredSheet]) -> tuple[dict[str, Ink], dict[str, FloatArray]]:
    design = sheets[0].plan.design
    if not (design and design.is_base):
        # The first sheet may be another look's, and have inks that this one does without.
        printed = replace(sheets[0].plan.quad, counts=sheets[0].plan.quad.counts[sheets[0].rows[sheets[0].in_steps]])
        known = {*profile.inks_used, *inked_channels(printed)}
        return {c: profile.inks[c] for c in profile.channels if c in known and c in profile.inks}, {}
    inks = profile.inks_used if profile.base_curve else {channel: profile.inks[channel] for channel in design.greys}
    fixed = [c for c in inks if c in design.greys and not (profile.is_toned and inks[c].kind == "toner")]
    return inks, {channel: design.blend[:, design.greys.index(channel)] for channel in fixed}


def _drift(before: MeasuredSheet, after: MeasuredSheet) -> float:
    if before.plan.kind == "check":
        return 0.0 if after.plan.kind == "check" else _CREEP
    # A second sheet of these kinds is printed only when the printer has been seen to change.
    return _DRIFT if after.run != before.run or after.plan.kind == "probe" or after.plan.is_base_wedge else 0.0


def _seen(sheet: MeasuredSheet, drift: float) -> Seen:
    if sheet.has_every_level:
        # Its steps have been averaged with their neighbours, so a few stand for all.
        kept = np.unique([*range(0, len(sheet.steps.rows), _LEVELS_TO_A_STEP), len(sheet.steps.rows) - 1])
        return Seen(sheet.plan.quad.amounts[sheet.steps.rows[kept]], sheet.steps.lab[kept], None, drift)
    read = sheet.in_steps
    bands = None if sheet.bands is None or np.isnan(sheet.bands[read]).any() else sheet.bands[read]
    return Seen(sheet.plan.quad.amounts[sheet.rows[read]], sheet.lab[read], bands, drift)
