"""What measured ramps tell of a printer: its inks, settings to suit them, and the Lab of any mixture."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from inkd._actions import LINEARIZE, REMAP
from inkd.colour.lab import B_STAR, L_STAR
from inkd.config import Settings
from inkd.config.resolving import make_settings
from inkd.curves.quad import Quad, inked_channels, resample
from inkd.curves.targets import LINEAR
from inkd.errors import InputError
from inkd.formats.readings.ramps import Ramps
from inkd.formats.readings.wedge import Wedge, upright
from inkd.inks import MODELS
from inkd.models.grey.mixture import MeasuredInk
from inkd.procedures.offline.ramp_curve import fit_twin, from_ramps, label_inks, measure
from inkd.procedures.twin.solver import Predict

# In L*: how far the formula may miss a ramp without remark.
_MOST_MISFIT = 2.0


@dataclass(frozen=True, eq=False)
class RampModel:
    profile: Settings
    knows_mixtures: bool
    inks: dict[str, MeasuredInk]
    predict: Predict


@dataclass(frozen=True, eq=False)
class MeasuredRamps:
    """`notes` are for the user."""

    profile: Settings
    ramps: Ramps
    inks: dict[str, MeasuredInk]
    notes: list[str]

    def mixtures_in(self, quad: Quad, quad_path: Path, wedge: Wedge, wedge_path: Path) -> Ramps:
        """Of a wedge that was printed through `quad`."""
        require_measured(quad, self.profile, self.inks, quad_path)
        wedge = upright(wedge, self.profile.target, str(wedge_path))
        if self.profile.is_toned and not np.nan_to_num(wedge.lab[:, B_STAR]).any():
            raise InputError(
                f"{wedge_path}: lacks b*, which the toner is steered by. Export it too, or use {LINEARIZE}."
            )
        return Ramps(quad.channels, resample(quad.amounts, wedge.blackness), wedge.lab)

    def model(self, mixtures: Sequence[Ramps] = (), by: str = "", overlaps: Sequence[float] = ()) -> RampModel:
        """`by` is "twin" or one of Kuhlmann's formulas. Without it, the twin is used if any mixture was measured."""
        sheets = [self.ramps, *mixtures]
        knows_mixtures = any(sheet.has_mixtures for sheet in sheets)
        if by == "twin" or (not by and (knows_mixtures or mixtures)):
            return RampModel(self.profile, knows_mixtures, self.inks, fit_twin(self.profile, sheets).lab)
        return RampModel(self.profile, False, self.inks, from_ramps(self.profile, self.inks, by, overlaps))


def measure_ramps(
    ramps: Ramps,
    name: str,
    keys: Mapping[str, Any],
    folder: Path,
    channels: tuple[str, ...] = (),
    toners: Sequence[str] = (),
) -> MeasuredRamps:
    """`keys` are a profile's, whose paths start at `folder`. Inks and channels that are not given are the ramps'."""
    ramps = replace(ramps, lab=replace(LINEAR, negative=keys.get("negative") is True).as_printed(ramps.lab))
    inks = measure(ramps, name)
    lacks_tone = np.isnan(ramps.lab[:, B_STAR]).any()
    defaults = {"inks": label_inks(inks, toners), "tone": "none" if lacks_tone else "paper"}
    profile = make_settings({**defaults, **keys, "method": "twin"}, channels or _fitting(ramps), folder)
    if lacking := [channel for channel in profile.inks_used if channel not in inks]:
        raise InputError(f"{name}: has no ramp of {', '.join(lacking)}. Measure it, or leave it out of the inks.")
    if profile.is_toned and lacks_tone:
        raise InputError(f"{name}: lacks b*, which the toner is steered by. Export it too, or use --set tone=none.")
    return MeasuredRamps(profile, ramps, inks, [*_misfits(profile, inks), *_boost_too_low(profile, inks, keys)])


def require_measured(quad: Quad, profile: Settings, inks: dict[str, MeasuredInk], path: Path) -> None:
    if quad.channels != profile.channels:
        raise InputError(f"{path}: has other channels than that printer. Use {REMAP} first.")
    if lacking := [channel for channel in inked_channels(quad) if channel not in inks or channel not in profile.inks]:
        raise InputError(f"{path}: uses {', '.join(lacking)}, of which no ramp is known. Measure that too.")
    if not quad.counts[-1].any():
        raise InputError(f"{path}: prints nothing in black. Check that it is a whole curve.")


def _fitting(ramps: Ramps) -> tuple[str, ...]:
    """A .quad must list every channel of its printer, so only a whole set of ramps can stand in for the model."""
    if whole := [channels for channels in MODELS.values() if set(channels) == set(ramps.channels)]:
        return whole[0]
    raise InputError("The ramps do not show which printer they are from. Name it with --model, such as --model P800.")


def _boost_too_low(profile: Settings, inks: dict[str, MeasuredInk], keys: Mapping[str, Any]) -> list[str]:
    boost, black = keys.get("curve", {}).get("black_boost"), min(profile.inks_used, key=lambda c: inks[c].deepest)
    if not boost or keys.get("ink_limit", "auto") != "auto" or boost >= (limit := round(100 * inks[black].limit)):
        return []
    return [f"curve.black_boost lowers black: without it, {black} would run to {limit}%."]


def _misfits(profile: Settings, inks: dict[str, MeasuredInk]) -> list[str]:
    notes = []
    for channel in profile.inks_used:
        ink = inks[channel]
        misfit = np.abs(ink.lab[:, L_STAR] - ink.response.lightness(ink.amounts))[ink.amounts <= ink.limit].max()
        if misfit > _MOST_MISFIT and profile.recipe.response == "formula":
            notes.append(f"the formula misses {channel} by up to {misfit:.1f} L*; try --set curve.response=spline")
    return notes
