"""The keys by which the journal tells one design from another: JSON, in the configuration's own words."""

import ast
import json
from dataclasses import asdict
from typing import Any

from inkd.config import Settings
from inkd.curves._paths.choice import LEAST_INK
from inkd.curves.recipe import PLAIN
from inkd.curves.tones import ToneAim, ToneCurve

# The keys of a recipe that have no part in the blend.
_AFTER_THE_BLEND = ("smoothing",)
_FREE_CURVE = ("start", "peak", "end", "height", "power")


def aim_key(aim: ToneAim) -> str:
    return _aim_json(asdict(aim) if isinstance(aim, ToneCurve) else aim)


def recipe_key(profile: Settings) -> str:
    """Empty for the plain recipe. Only what differs from that is named, so a new choice leaves old keys as they are."""
    return _recipe_json(asdict(profile.recipe))


def upgraded_key(stored: str) -> str:
    """Journals of formats 1 and 2 hold Python's own spelling of the aim and the recipe."""
    if stored.startswith("Recipe("):
        return _recipe_json(_plain_data(ast.parse(stored, mode="eval").body))
    if stored == "None" or stored.startswith("ToneCurve("):
        return _aim_json(_plain_data(ast.parse(stored, mode="eval").body))
    return stored


def _aim_json(aim: Any) -> str:
    if isinstance(aim, dict):
        return _json({"points": aim["points"], "from_paper": aim["from_paper"]})
    return _json("paper" if aim is None else aim)


def _recipe_json(recipe: dict[str, Any]) -> str:
    plain = asdict(PLAIN)
    free = {channel: [curve[key] for key in _FREE_CURVE] for channel, curve in recipe["free"].items()}
    chosen = {key: value for key, value in (recipe | {"free": free}).items() if value != plain[key]}
    chosen = {key: value for key, value in chosen.items() if key not in _AFTER_THE_BLEND}
    # A key that names no path is of the least-ink one.
    if chosen.get("path") == LEAST_INK:
        del chosen["path"]
    return _json(chosen) if chosen else ""


def _json(value: object) -> str:
    """The same for 2 as for 2.0, and for a table in any order."""
    return json.dumps(json.loads(json.dumps(value), parse_int=float), sort_keys=True)


def _plain_data(node: ast.expr) -> Any:
    """A call becomes a table of its keywords. Nothing is run."""
    if isinstance(node, ast.Call):
        return {keyword.arg: _plain_data(keyword.value) for keyword in node.keywords}
    if isinstance(node, ast.Dict):
        return {_plain_data(key): _plain_data(value) for key, value in zip(node.keys, node.values, strict=True) if key}
    return ast.literal_eval(node)
