"""Labels such as A1 and B10, which say where on a sheet a patch is."""

import re
from collections.abc import Sequence

_LETTERS = 26


def places_on_a_sheet(labels: Sequence[str]) -> list[tuple[int, int]]:
    """Each one's strip and step; or nothing, unless all are such labels."""
    places = []
    for label in labels:
        if not (match := re.fullmatch(r"([A-Z]?)([A-Z]) ?(\d{1,3})", label.upper())):
            return []
        first, second = (ord(letter or "@") - ord("@") for letter in (match[1], match[2]))
        places.append((_LETTERS * first + second, int(match[3])))
    return places
