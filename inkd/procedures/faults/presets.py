"""Whether ramps that do not fit the configured inks fit another preset."""

from dataclasses import replace

import numpy as np

from inkd.config import Profile
from inkd.inks import PRESETS, Ink, preset_inks
from inkd.models.grey.mixture import MeasuredInk
from inkd.procedures._start import start_of
from inkd.procedures.design.ink_path import DEAD_INK_DARKENING, living_greys, strengths
from inkd.procedures.faults.ink_order import diagnose_inks, tint_per_darkening
from inkd.procedures.records import Fault

# No grey may be further than this factor from its label, next to the others.
_MOST_OFF_LABEL = 2.6
# In chroma for each unit of darkening.
_LEAST_COLOUR = 0.55


def naming_a_preset(profile: Profile, inks: dict[str, MeasuredInk], fault: Fault) -> Fault:
    """`fault`, unless another preset explains the sheet. A reprint could not tell the two apart."""
    if not start_of(profile).trusts_labels:
        return fault
    misfits = {name: _misfit(profile, inks, preset_inks(name, profile.channels)) for name in PRESETS}
    names = [name for name in sorted(misfits, key=misfits.__getitem__) if misfits[name] <= np.log(_MOST_OFF_LABEL)]
    if not names:
        return fault
    finding = f"{fault.finding}. The sheet fits the inks of {' or '.join(names)}"
    settings = " or ".join(f'inks = "{name}"' for name in names)
    return Fault("slots", finding, f"If those are yours, write {settings}. If not: {fault.remedy}")


def _misfit(profile: Profile, inks: dict[str, MeasuredInk], labels: dict[str, Ink]) -> float:
    """The logarithm of the factor by which the worst grey is off; inf if any channel holds another kind of ink."""
    if not inks.keys() <= labels.keys() <= set(profile.channels):
        return np.inf
    for channel, ink in inks.items():
        label = labels[channel]
        if label.kind == "gloss-optimiser" and ink.darkening > DEAD_INK_DARKENING:
            return np.inf
        if label.kind in ("toner", "colour") and np.linalg.norm(tint_per_darkening(ink)) < _LEAST_COLOUR:
            return np.inf
    trial = replace(profile, inks=labels, greys=(), tone="paper")
    greys = {channel: ink for channel, ink in inks.items() if labels[channel].is_grey}
    if len(living_greys(trial, greys)) < 2 or diagnose_inks(trial, greys)[0]:
        return np.inf
    off = np.log([strength / labels[c].strength for c, strength in strengths(living_greys(trial, greys)).items()])
    return float(np.ptp(off) / 2)
