"""The names that downloads are given."""

import re
import unicodedata

from inkd.config.profile import slug

# Letters that are no plain letter with an accent.
_SPELT_OUT = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"}
)


def _without_accents(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.translate(_SPELT_OUT))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def curve_stem(name: str, longest: int) -> str:
    """QuadToneRIP lists only names of plain letters, digits, _ and -."""
    return re.sub(r"[^A-Za-z0-9_-]+", "-", _without_accents(name)).strip("-")[:longest] or "curve"


def profile_stem(name: str) -> str:
    """Its slug, with plain letters for any accented ones. The checksum at its end stays, and keeps it unique."""
    if name.isascii():
        return slug(name)
    checksum = slug(name).rpartition("-")[2]
    return f"{curve_stem(name, 23).lower()}-{checksum}"
