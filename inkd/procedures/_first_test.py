"""What a trial's sheet proves of each link between inkd and the paper."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.procedures._start import start_of
from inkd.procedures.faults.misprints import misprinted
from inkd.procedures.records import MeasuredSheet

State = Literal["passed", "failed", "untested"]
# Each link, and what a person should see if it is sound.
_LINKS = {
    "curve": ("The sheet's curve is used", "The strips are a jumble of light and dark patches, on one page."),
    "greys": ("Greys arrive unchanged", "Several patches are as white as the bare paper, without a single dot."),
    "inks": ("The inks are in order", "Every patch is smooth, with no pale lines. Only a toner's patches have colour."),
    "instrument": ("The instrument reads", "Each strip or patch is taken, and inkd goes on to the next."),
}
_OF_THE_INKS = ("slots", "dead_channel", "lines")
# In L*: through an ordinary curve, no patch is this much lighter than that of an earlier row.
_LIGHTER_AGAIN = 3.0
# Changed pixels can turn every patch black, which is no wedge.
_FEWEST_GREYS = 5


@dataclass(frozen=True)
class Link:
    name: str
    title: str
    to_see: str
    state: State


def links_of(profile: Profile | None = None, sheet: MeasuredSheet | None = None) -> list[Link]:
    """Without a sheet that has been read, none is tested yet."""
    states = _states(profile, sheet) if profile and sheet else {}
    return [Link(name, *words, states.get(name, "untested")) for name, words in _LINKS.items()]


def _states(profile: Profile, sheet: MeasuredSheet) -> dict[str, State]:
    fault = sheet.fault
    if fault and (fault.is_in_the_reading or fault.kind == "layout"):
        return {"instrument": "failed"}
    if fault and np.isnan(sheet.inspection.lab[:, L_STAR]).all():
        return {"inks": "failed"}
    states: dict[str, State] = {"instrument": "passed"}
    if fault and fault.kind == "colour_managed":
        return states | {"curve" if went_through_another_curve(sheet) else "greys": "failed"}
    if not misprinted(sheet):
        states |= {"curve": "passed", "greys": "passed"}
    if fault and fault.kind in _OF_THE_INKS:
        states["inks"] = "failed"
    elif not fault and start_of(profile).trusts_labels:
        states["inks"] = "passed"
    return states


def went_through_another_curve(sheet: MeasuredSheet) -> bool:
    """The sheet's own curve is a jumble, and stays one however its pixels are changed."""
    lightness = sheet.steps.lab[:, L_STAR]
    is_wedge = (lightness - np.minimum.accumulate(lightness)).max() < _LIGHTER_AGAIN
    return bool(is_wedge and len(np.unique(np.round(lightness / _LIGHTER_AGAIN))) >= _FEWEST_GREYS)
