"""Words as people type them."""

import re
from collections.abc import Iterable


def _loosely(word: str) -> str:
    plain = word.casefold().replace("gray", "grey").replace("color", "colour")
    return re.sub(r"[\s_-]+", "", plain)


def as_known(word: str, known: Iterable[str]) -> str:
    """The one of `known` that differs from `word` only by case, spaces, hyphens or American spelling; else `word`."""
    alike = [choice for choice in known if _loosely(choice) == _loosely(word)]
    return alike[0] if len(alike) == 1 else word
