"""A profile made of flags and measured ramps, so that the offline commands take the same keys as the loop."""

import tomllib
from argparse import Namespace
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from inkd.cli.curve.descriptor import profile_keys
from inkd.cli.support.file_commands import hints_of, say, target_key
from inkd.config import Config, Profile, load_config
from inkd.config.validation import BadKeyError
from inkd.curves.quad import Quad, inked_channels, resample
from inkd.curves.targets import LINEAR
from inkd.errors import InputError, suggest
from inkd.formats.curves.descriptor import read_descriptor
from inkd.formats.curves.quad import read_quad
from inkd.formats.readings.ramps import Ramps, read_ramps
from inkd.formats.readings.wedge import read_wedge, upright
from inkd.inks import MODELS, model_name
from inkd.models.grey.mixture import MeasuredInk
from inkd.procedures.offline.ramp_curve import fit_twin, from_ramps, label_inks, measure
from inkd.procedures.twin.solver import Predict


@dataclass(frozen=True, eq=False)
class Desk:
    profile: Profile
    knows_mixtures: bool
    inks: dict[str, MeasuredInk]
    predict: Predict


def channels_of(model: str) -> tuple[str, ...]:
    if (name := model_name(model)) not in MODELS:
        raise InputError(f"--model: unknown printer '{model}'. {suggest(name, MODELS)}")
    return MODELS[name]


def open_desk(arguments: Namespace, channels: tuple[str, ...] = ()) -> Desk:
    """`channels` are those of a curve at hand."""
    ramps = read_ramps(arguments.ramps, arguments.order, arguments.printed_at / 100, hints_of(arguments))
    keys: dict[str, Any] = {}
    if arguments.profile:
        config = load_config(arguments.config)
        known = config.profile(arguments.profile)
        channels, keys = channels or known.channels, tomllib.loads(config.text)["profiles"][arguments.profile]
        keys.setdefault("inks", "gcvt")
    if arguments.descriptor:
        descriptor = read_descriptor(arguments.descriptor)
        channels = channels or MODELS.get(descriptor.model or "", ())
        _merge(keys, profile_keys(descriptor))
    flags = {"inks": arguments.inks, "paper": arguments.paper, "negative": arguments.negative}
    flags["target"] = arguments.target and target_key(arguments.target)
    keys |= {key: value for key, value in flags.items() if value}
    for setting in arguments.set:
        _merge(keys, _setting(setting))

    ramps = replace(ramps, lab=replace(LINEAR, negative=keys.get("negative") is True).as_printed(ramps.lab))
    name = ", ".join(map(str, arguments.ramps))
    inks = measure(ramps, name)
    keys.setdefault("inks", label_inks(inks, arguments.toner))
    if np.isnan(ramps.lab[:, 2]).any() and "tone" not in keys:
        keys["tone"] = "none"
    profile = _profile(
        arguments, keys, channels_of(arguments.model) if arguments.model else channels or _fitting(ramps)
    )
    if lacking := [channel for channel in profile.inks_used if channel not in inks]:
        raise InputError(f"{name}: has no ramp of {', '.join(lacking)}. Measure it, or leave it out of the inks.")
    if profile.is_toned and np.isnan(ramps.lab[:, 2]).any():
        raise InputError(f"{name}: lacks b*, which the toner is steered by. Export it too, or use --set tone=none.")
    say(_misfits(profile, inks))
    sheets = [ramps, *(_wedge_through(arguments, profile, inks, *pair) for pair in arguments.printed)]
    knows_mixtures = any(sheet.has_mixtures for sheet in sheets)
    if arguments.predict_by == "twin" or (not arguments.predict_by and (knows_mixtures or arguments.printed)):
        return Desk(profile, knows_mixtures, inks, fit_twin(profile, sheets).lab)
    return Desk(profile, False, inks, from_ramps(profile, inks, arguments.predict_by, arguments.overlaps))


def require_measured(quad: Quad, profile: Profile, inks: dict[str, MeasuredInk], path: Path) -> None:
    if quad.channels != profile.channels:
        raise InputError(f"{path}: has other channels than that printer. Use `inkd curve remap` first.")
    if lacking := [channel for channel in inked_channels(quad) if channel not in inks or channel not in profile.inks]:
        raise InputError(f"{path}: uses {', '.join(lacking)}, of which no ramp is known. Measure that too.")
    if not quad.counts[-1].any():
        raise InputError(f"{path}: prints nothing in black. Check that it is a whole curve.")


def _wedge_through(
    arguments: Namespace, profile: Profile, inks: dict[str, MeasuredInk], base: Path, path: Path
) -> Ramps:
    require_measured(quad := read_quad(base), profile, inks, base)
    wedge = read_wedge(path, reverse=arguments.reverse, negative=profile.target.negative, hints=hints_of(arguments))
    wedge = upright(wedge, profile.target, str(path))
    if profile.is_toned and not np.nan_to_num(wedge.lab[:, 2]).any():
        raise InputError(f"{path}: lacks b*, which the toner is steered by. Export it too, or use `inkd linearize`.")
    return Ramps(quad.channels, resample(quad.amounts, wedge.blackness), wedge.lab)


def _fitting(ramps: Ramps) -> tuple[str, ...]:
    """A .quad must list every channel of its printer, so only a whole set of ramps can stand in for the model."""
    if whole := [channels for channels in MODELS.values() if set(channels) == set(ramps.channels)]:
        return whole[0]
    raise InputError("The ramps do not show which printer they are from. Name it with --model, such as --model P800.")


def _setting(text: str) -> dict[str, Any]:
    """A value that is not TOML is taken as a word, which spares quotes in the shell."""
    key, _, value = text.partition("=")
    for spelling in (value, f"'{value}'"):
        try:
            return tomllib.loads(f"{key} = {spelling}")
        except (tomllib.TOMLDecodeError, RecursionError):
            continue
    raise InputError(f"--set: cannot read '{text[:60]}'. Write a key and its value, such as curve.overlap=20.")


def _merge(keys: dict[str, Any], more: dict[str, Any]) -> None:
    for key, value in more.items():
        if (
            key in ("curve", "handovers", "free", "tolerance")
            and isinstance(value, dict)
            and isinstance(keys.get(key), dict)
        ):
            _merge(keys[key], value)
        else:
            keys[key] = value


def _profile(arguments: Namespace, keys: dict[str, Any], channels: tuple[str, ...]) -> Profile:
    document = {
        "printers": {"any": {"driver": "folder", "channels": channels}},
        "instruments": {"any": {"driver": "folder"}},
        "profiles": {"curve": keys | {"printer": "any", "instrument": "any", "printer_options": {}, "method": "twin"}},
    }
    try:
        return Config(arguments.config if arguments.profile else Path("inkd.toml"), document).profile("curve")
    except BadKeyError as error:
        raise InputError(str(error).removeprefix("profiles.curve.")) from None


def _misfits(profile: Profile, inks: dict[str, MeasuredInk]) -> list[str]:
    notes = []
    for channel in profile.inks_used:
        ink = inks[channel]
        misfit = np.abs(ink.lab[:, 0] - ink.response.lightness(ink.amounts))[ink.amounts <= ink.limit].max()
        if misfit > 2 and profile.recipe.response == "formula":
            notes.append(f"the formula misses {channel} by up to {misfit:.1f} L*; try --set curve.response=spline")
    return notes
