"""The names of the two ink paths, and the recipes that only one of them can follow."""

from typing import Final

from inkd.curves.recipe import PLAIN, Recipe

FINEST_GRAIN: Final = "finest-grain"
LEAST_INK: Final = "least-ink"
_SHAPING = ("shape", "power", "asymmetry", "overlap", "reach", "mix", "even", "free", "gauss")


def shaping_keys(recipe: Recipe) -> list[str]:
    """Those that are set of the keys that shape the least-ink blend by hand."""
    return [key for key in _SHAPING if getattr(recipe, key) != getattr(PLAIN, key)]
