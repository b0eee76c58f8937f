"""Whether the sheet of ramps shows the configured ink in each channel."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from inkd.arrays import FloatArray
from inkd.config import Profile
from inkd.inks import blackest_first
from inkd.models.grey.mixture import MeasuredInk
from inkd.procedures._start import start_of
from inkd.procedures.design.ink_path import DEAD_INK_DARKENING, least_darkening, living_greys, strengths
from inkd.procedures.records import Fault

UNCLOG = "Run a nozzle check, and clean the head or refill if it shows gaps."
_IN_OTHER_SLOTS = "the inks seem to be in other slots than configured"
_RESLOT = "Move the cartridges, or describe the slots as they are under `inks`."
_NEXT_TO_NO_FLOW = 0.25
# An ink's colour is its chroma for each unit of darkening, at this darkening in L*.
_COLOUR_AT = 15.0
# A grey's usual colour, and that which is suspect and surely no grey's.
_USUAL_COLOUR, _SUSPECT_COLOUR, _SURE_COLOUR = 0.3, 0.55, 1.0
# A grey is odd at this many times the others' colour, and a toner is grey below this share of the odd one's.
_ODD_TIMES, _GREY_TONER = 1.8, 0.6
# Ratios of strength: between labels that must print in order, of one kind and of two; and that shows a reversal.
_CLEARLY_STRONGER, _CLEARLY_STRONGER_KIND, _REVERSED = 1.2, 2.5, 1.1
# In the logarithm of flow: how much better than a swap a clog must explain the ramps.
_CLOG_MARGIN = 0.55
# The shadows are at this share of an ink's darkening.
_SHADOWS = 0.75
# In L*.
_DEEPER_BLACK = 2.5
# In b* for each unit of darkening.
_LEAST_FAMILY_GAP = 0.04


def clog(channel: str, flow: float) -> Fault:
    state = f"delivers about {round(flow, 1):.0%} of the ink it should"
    if flow < _NEXT_TO_NO_FLOW:
        state = "prints little or nothing"
    return Fault("dead_channel", f"channel {channel} {state}", UNCLOG, (channel,))


def diagnose_inks(profile: Profile, inks: dict[str, MeasuredInk]) -> tuple[Fault | None, list[str]]:
    greys, remarks = living_greys(profile, inks), []
    for channel, ink in inks.items():
        label = profile.inks[channel]
        # A pale toner may change the colour and hardly darken.
        may_be_coloured = not label.is_grey or channel in profile.guessed
        coloured = may_be_coloured and np.abs(ink.lab[:, 1:] - ink.lab[0, 1:]).max() > DEAD_INK_DARKENING
        if ink.darkening > least_darkening(label) or coloured:
            continue
        spares = [other for other in greys if profile.inks[other] == label]
        if label.kind != "matte-black" or not spares:
            return clog(channel, 0.0), []
        remarks.append(f"channel {channel} is dead; {spares[0]} holds the same ink and is used instead")
    if not start_of(profile).trusts_labels:
        return None, remarks
    misplaced = _misplaced_toner(profile, inks, greys) or _misplaced_grey(profile, greys)
    return misplaced or _misplaced_black(profile, greys) or _misplaced_family(profile, greys), remarks


def tint_per_darkening(ink: MeasuredInk) -> FloatArray:
    """In a* and b*, in the light tones."""
    darkening = max(min(_COLOUR_AT, ink.darkening), 1.0)
    return ink.tint_at(np.array(ink.response.paper - darkening)) / darkening


def _misplaced_family(profile: Profile, greys: dict[str, MeasuredInk]) -> Fault | None:
    warmth = {channel: float(tint_per_darkening(ink)[1]) for channel, ink in greys.items()}
    warm, cool = ([channel for channel in greys if profile.inks[channel].hue == hue] for hue in ("warm", "cool"))
    if not (warm and cool and profile.is_toned):
        return None
    if np.median([warmth[c] for c in warm]) - np.median([warmth[c] for c in cool]) > _LEAST_FAMILY_GAP:
        return None
    finding = f"the warm greys in {', '.join(warm)} print no warmer than the cool ones in {', '.join(cool)}"
    return Fault("slots", f"{finding}: {_IN_OTHER_SLOTS}", _RESLOT)


def _misplaced_toner(profile: Profile, inks: dict[str, MeasuredInk], greys: dict[str, MeasuredInk]) -> Fault | None:
    colour = {channel: float(np.linalg.norm(tint_per_darkening(ink))) for channel, ink in inks.items()}
    odd = max(greys, key=colour.__getitem__)
    usual = float(np.median([colour[grey] for grey in greys if grey != odd] or [_USUAL_COLOUR]))
    if colour[odd] < max(_SUSPECT_COLOUR, _ODD_TIMES * usual):
        return None
    grey_toners = [c for c in inks if profile.inks[c].kind == "toner" and colour[c] < _GREY_TONER * colour[odd]]
    if not grey_toners and colour[odd] < _SURE_COLOUR:
        return None
    finding = f"channel {odd} should hold a grey ink but prints in colour"
    if grey_toners:
        finding += f", and {grey_toners[0]} prints grey instead of toner: they seem to be in each other's slots"
    return Fault("slots", finding, _RESLOT)


def _misplaced_grey(profile: Profile, greys: dict[str, MeasuredInk]) -> Fault | None:
    """Only the order of the dilutions is trusted, since labels and flow can be well off."""
    labels, strength = profile.inks, strengths(greys)
    reversals = []
    for strong, weak in permutations(greys, 2):
        clearly = _CLEARLY_STRONGER if labels[strong].kind == labels[weak].kind else _CLEARLY_STRONGER_KIND
        is_reversed = strength[weak] > _REVERSED * strength[strong] and _stays_darker(greys[weak], greys[strong])
        if labels[strong].strength > clearly * labels[weak].strength and is_reversed:
            reversals.append((strength[weak] / strength[strong], strong, weak))
    if not reversals:
        return None
    _, strong, weak = max(reversals)
    others = [strength[c] / labels[c].strength for c in greys if c not in (strong, weak)]

    def flow(channel: str, holding: str) -> float:
        return strength[channel] / labels[holding].strength / float(np.median(others))

    if others:
        if_swapped = abs(np.log(flow(weak, strong))) + abs(np.log(flow(strong, weak)))
        if abs(np.log(flow(weak, weak))) + _CLOG_MARGIN < if_swapped:
            return replace(clog(strong, flow(strong, strong)), remedy=f"{UNCLOG} If not, check which ink it holds.")
    finding = f"channel {weak} prints darker than {strong}, whose ink should be the stronger: {_IN_OTHER_SLOTS}"
    return Fault("slots", finding, f"{_RESLOT} If they are right, run a nozzle check on {strong}.")


def _stays_darker(ink: MeasuredInk, other: MeasuredInk) -> bool:
    """Into the shadows. In the highlights alone, dot gain can put two inks in the wrong order."""
    shadow = ink.response.paper - _SHADOWS * min(ink.darkening, other.darkening)
    return bool(ink.response.amount_for(shadow) < other.response.amount_for(shadow))


def _misplaced_black(profile: Profile, greys: dict[str, MeasuredInk]) -> Fault | None:
    """Matte black and photo black are about as strong, but each gets deeper on its own kind of paper."""
    rank = {channel: blackest_first(profile.inks[channel]) for channel in greys}
    for black, grey in permutations(greys, 2):
        comparable = (
            rank[black] == min(rank.values()) != rank[grey] and greys[black].amounts[-1] >= greys[grey].amounts[-1]
        )
        if comparable and greys[grey].deepest < greys[black].deepest - _DEEPER_BLACK:
            finding = f"channel {grey} prints a deeper black than {black}, which should hold this paper's black"
            return Fault("slots", f"{finding}: {_IN_OTHER_SLOTS}", _RESLOT)
    return None
