"""Which of the two ink paths a curve takes: the finest grain, or the least ink."""

import json
from dataclasses import replace
from typing import Literal, TypeVar

from inkd.config import Settings
from inkd.curves._paths.choice import FINEST_GRAIN, LEAST_INK, shaping_keys
from inkd.procedures.design.ink_path import Design

_Profile = TypeVar("_Profile", bound=Settings)
InkPath = Literal["finest-grain", "least-ink"]


def path_of(design: Design) -> InkPath:
    return FINEST_GRAIN if json.loads(design.recipe or "{}").get("path") == FINEST_GRAIN else LEAST_INK


def on_path(profile: _Profile, path: InkPath) -> _Profile:
    return replace(profile, recipe=replace(profile.recipe, path=path))


def with_a_path(profile: _Profile, before: InkPath | None = None) -> _Profile:
    """Unless its owner has chosen, a curve keeps the path that it had `before`."""
    if profile.recipe.path != "auto":
        return profile
    if shaping_keys(profile.recipe):
        return on_path(profile, LEAST_INK)
    has_one_grey = sum(ink.is_grey for ink in profile.inks_used.values()) == 1
    return on_path(profile, before or (LEAST_INK if profile.recipe.handovers or has_one_grey else FINEST_GRAIN))
