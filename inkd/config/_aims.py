"""Putting the aims of an earlier curve back into the configuration."""

from typing import Any

from inkd.config._stored_settings import Goals, Setup
from inkd.config.editing import edited
from inkd.config.loading import Config, parse_config
from inkd.curves.tones import NAMED_TONES, ToneCurve
from inkd.errors import InputError

_DECIMALS = 8


def text_with_aims(config: Config, name: str, setup: str, goals: str) -> str:
    """The configuration's text, with the aims of a run that had that `setup` and those `goals`."""
    channels, then = Setup(setup).channels, Goals(goals)
    changes: dict[tuple[str, ...], object] = {}
    now = Goals(config.profile(name, channels).goals)
    if now.ink_path != then.ink_path:
        changes["profiles", name, "curve", "path"] = then.ink_path
    for key in now.other_aims(then):
        place = ("curve", key) if key == "handovers" else (key,)
        changes["profiles", name, *place] = _as_written(key, then.aims[key])
    text = edited(config.text, changes, config.path)
    if left := Goals(parse_config(text, config.path).profile(name, channels).goals).other_aims(then):
        raise InputError(f"{config.path}: profiles.{name}.{left[0]}: cannot be put back as it was. Change it by hand.")
    return text


def _as_written(key: str, aim: Any) -> object:
    """None takes the key out, which leaves its default."""
    if key == "reserve" and aim is not None:
        return round(100 * aim, _DECIMALS)
    if key == "handovers" or not isinstance(aim, dict):
        return aim
    points = [[round(100 * blackness, _DECIMALS), value] for blackness, value in aim["points"]]
    if key == "target":
        kind = aim["kind"]
        return {"table": {kind: points}, "g": {kind: aim["amount"]}, "gamma": {kind: aim["amount"]}}.get(kind, kind)
    if not aim["from_paper"]:
        return points
    # Only a named tone counts from the paper's, and sepia brings its a* with it.
    curve = ToneCurve(tuple(map(tuple, aim["points"])), from_paper=True)
    return next((name for name, named in NAMED_TONES.items() if named == curve), None)
