"""What a heading suggests. A word of it may help, but none is needed: the values have the last say."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

from inkd.formats.readings.table import field_name
from inkd.inks import MODELS

# "ink" is steps that count from paper, and "steps" any others. An "aside" is no reading, and "other" no step either.
Kind = Literal[
    "L", "a", "b", "density", "hundredths", "reflectance", "ink", "steps", "count", "aside", "other", "skip", ""
]

CHANNELS = {channel for channels in MODELS.values() for channel in channels}
# The first that fits a whole word decides.
_WORDS: dict[Kind, str] = {
    "skip": "skip|ignored?",
    "other": r"delta|dl|diff\w*|err\w*|dev|deviation|std\w*|sd|sigma|time\w*|date|datum|zeit|temp\w*|humid\w*|rh"
    r"|chroma|hue|abweichung|fehler|ecart",
    "aside": r"aims?|targets?|ideal\w*|expected|wanted|goal|linear|soll\w*|ziel\w*|cible|objetivo|film|neg|negativ\w*",
    "L": r"l|lstar|lightness|hell\w*|clarte|luminosi\w*|luminanc\w*|明度|светлот\w*",
    "hundredths": "hundredths",
    "density": r"dens\w*|\w*dichte|dvis|vis|visual|visuell|od",
    "reflectance": r"refle\w*|riflett\w*|remission",
    "ink": r"black\w*|inks?|k|amount|coverage|schwarz|tinte|noir|encre|negro|tinta|nero|inchiostro",
    "steps": r"gr[ae]y\w*|steps?|level|tone|tint|input|percent\w*|pct|pixel|s?rgb|white|zone|grau\w*|\w*stufe|ton\w*"
    r"|prozent|gris|grigio|niveau|nivel|livello|paso|passo",
    "count": r"patch|sample|no|nr|num\w*|index|count|id|row|feld",
}
_AXIS = re.compile(r"(?:(?:cie|lab|measured|mean|avg|average) )*([ab])(?: (?:star|values?|wert|readings?))*")
_LIGHTS = re.compile(r"\b(D50|D65|M[0-3])\b|\b[ld]['’]", re.IGNORECASE)
_UNIT = re.compile(r"%|\(.*\)|\[.*\]|0 ?(-|–|\.\.) ?\d+|")
_INK_NAMES = {
    "K": "black|schwarz|noir|negro|nero",
    "C": "cyan|cian|ciano",
    "M": "(vivid )?magenta",
    "Y": "yellow|gelb|jaune|amarillo|giallo",
    "LC": "light cyan",
    "LM": "(vivid )?light magenta",
    "LK": "light black",
    "LLK": "light light black",
    "MK": "matte? black",
    "PK": "photo black",
    "OR": "orange",
    "V": "violet",
    "R": "red|rot|rouge|rojo|rosso",
    "G": "green|grun|gruen|vert|verde",
    "B": "blue|blau|bleu|azul|blu",
}
_ABOUT_AN_INK = re.compile(
    r"\b(inks?|channel|kanal|values?|amount|level|percent|device|rgb|cmyk|l|lab|star|dens\w*|d)\b"
)


def _plain(heading: str) -> str:
    """Its words in small letters, without accents, digits or the names of lights."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _LIGHTS.sub(" ", heading.replace("Δ", " delta ")))
    letters = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+", letters))


def kind_of(heading: str) -> Kind:
    plain = _plain(heading)
    if re.match(r"dE|[Cc]\*|[hH](°|\*|$)", heading):
        return "other"
    axis = _AXIS.fullmatch(plain) or re.search(r"\b([ab])\*", heading.casefold())
    for kind, words in _WORDS.items():
        if kind == "L" and axis:
            return "a" if axis[1] == "a" else "b"
        if re.search(rf"\b({words})\b", plain) or (kind == "density" and plain == "d"):
            return kind
    return "steps" if "%" in heading else "count" if heading.strip() == "#" else ""


def _names_lightness_itself(heading: str) -> bool:
    return bool(re.search(r"(?i)l ?\*|lab|l.?star", heading))


def _rules_out_lightness(heading: str) -> bool:
    """No one writes L* with a percent sign, nor calls it K or Y."""
    return bool("%" in heading or re.search(r"\b[ky]\b", _plain(heading))) and not _names_lightness_itself(heading)


def _is_of_a_scan(heading: str) -> bool:
    return bool(
        re.search(r"scan|escan|pipette|eyedropper|pixel|rgb|photoshop|gamma", _plain(heading)) or top_of(heading) == 255
    )


def channel_of(heading: str) -> str | None:
    """The ink or the primary that it names, whatever units and remarks go with that."""
    for text in (re.sub(r"\(.*\)|\[.*\]|\b[ab]\*", "", heading), *re.findall(r"\((\w{1,3})\)", heading)):
        words = " ".join(_ABOUT_AN_INK.sub("", _plain(text)).split())
        if words.upper() in CHANNELS | {"G"}:
            return words.upper()
        if named := next((ink for ink, names in _INK_NAMES.items() if re.fullmatch(names, words)), None):
            return named
    return None


def top_of(heading: str) -> int | None:
    """Where the scale ends, if the heading says."""
    if stated := re.search(r"0 ?(?:-|–|\.\.\.?|to) ?(1|100|255)\b", heading):
        return int(stated[1])
    return 100 if "%" in heading else None


def without_units(heading: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]", "", heading)


def is_unit(word: str) -> bool:
    return bool(_UNIT.fullmatch(word))


def are_units(cells: Sequence[str]) -> bool:
    return any(cells) and all(_UNIT.fullmatch(cell) for cell in cells)


def is_known(heading: str) -> bool:
    return bool(kind_of(heading) or channel_of(heading)) or field_name(heading) != heading.upper() or "_" in heading
