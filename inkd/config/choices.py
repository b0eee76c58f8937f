"""What the set-up offers, in the terminal and on the page, and the keys that it writes."""

from collections.abc import Mapping

from inkd.devices import Discovers, Found, Role, driver_names, load_driver
from inkd.inks import PRESETS, preset_inks

# Each key's value, and the comment that goes beside it.
Keys = dict[str, tuple[object, str]]

INK_SETS = {
    "gcvt": "GCVT: two matte blacks, five dilutions of photo black, and a blue toner",
    "seven-grey": "seven greys without toner, the lightest in LLK (not Piezography K7)",
    "oem-three-grey": "Epson's own three blacks",
    "ultrachrome": "Epson's own three blacks, toned with its colours",
    "piezography-k7": "Piezography K7",
    "piezography-pro": "Piezography Pro: warm and cool greys",
}
LOOKS = {"linear": "make it linear", "as-is": "keep the look that it has today"}
_MATCHINGS = {
    "values": "grey values as they are: even steps, with more open shadows than the screen shows",
    "screen": "as on the screen, converted from each picture's ICC profile",
}
# What may teach a scanner that reads alone, by its `reference`.
_TEACHERS = {
    "": "its own ICC profile, which the scanning program embeds; sRGB or Adobe RGB will not do",
    "colorchecker": "a ColorChecker made since November 2014, scanned with each sheet",
    "colorchecker-2005": "an older ColorChecker, scanned with each sheet",
    "q13": "a Kodak Q-13 or Q-14 grey scale, scanned with each sheet",
}
LAYOUTS = {
    "colormunki": "strips, with a ColorMunki or i1Studio",
    "i1": "strips, with an i1Pro",
    "table": "an XY table",
    "spot": "one patch at a time",
    "colormunki-wide": "strips twice as wide, for an unpractised hand with a ColorMunki",
    "i1-plus": "strips, with an i1Pro 3 Plus",
}
USUAL_GOALS: Keys = {
    "drying": ("1h", 'wait before reading; "1d" is safest'),
    "tolerance": ({"lightness": 1.0, "tone": 1.0}, "the largest errors in L* and b*"),
    "total_ink": (120, "percent, all channels together"),
    "max_sheets": (8, "per run"),
}
COMMENTS = {key: comment for key, (_, comment) in USUAL_GOALS.items()} | {
    "inks": "a preset, or each channel's kind and dilution",
    "tone": '"paper", "none", or a b* to aim at',
    "paper": "glossy leaves matte black unused",
    "printer_options": "the black ink for this paper",
    "base_curve": "its mixtures are kept; leave the file where it is",
    "match": '"values", or "screen" to convert each picture from its ICC profile',
    "reference": "the target that is scanned with each sheet",
    "layout": "the patch geometry",
    "channels": "as a .quad lists them",
}


def find_devices(role: Role) -> list[tuple[str, Found]]:
    """Each with its driver, the likeliest first."""
    offers: list[tuple[str, Found]] = []
    for name in driver_names(role):
        try:
            if isinstance(driver := load_driver(role, name), Discovers):
                offers += [(name, found) for found in driver.discover()]
        # Whatever goes wrong in one driver, which may be anyone's, must not hide the others.
        except Exception as error:
            problem = f"Looking for it failed ({error}). Please report that."
            offers.append((name, Found(f"any device of the {name} driver", {}, guess=True, problem=problem)))
    return sorted(offers, key=lambda offer: (offer[1].guess, offer[1].fallback, not offer[1].favourite))


def blacks_for(found: Found, paper: str) -> list[str]:
    """The usual one first. Empty if there is no choice."""
    usual = "matte" if paper == "matte" else "photo"
    return sorted(found.blacks, key=lambda name: usual not in name.lower()) if len(found.blacks) > 1 else []


def ink_sets_for(channels: tuple[str, ...]) -> Mapping[str, str]:
    return {name: words for name, words in INK_SETS.items() if set(preset_inks(name, channels)) <= set(channels)}


def can_tone(ink_set: str) -> bool:
    return any(ink.kind == "toner" or ink.hue for ink in PRESETS[ink_set].values())
