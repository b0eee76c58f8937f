"""The flags of the commands that work from ramps, as a profile's keys."""

import tomllib
from argparse import Namespace
from pathlib import Path
from typing import Any

from inkd.cli.curve.descriptor import profile_keys
from inkd.cli.support.file_commands import quad_of, ramps_of, say, target_key, wedge_of
from inkd.cli.support.idle_flags import say_idle, say_idle_config
from inkd.config import Settings, load_config
from inkd.errors import InputError, suggest
from inkd.formats.curves.descriptor import read_descriptor
from inkd.inks import MODELS, MODELS_OF_UNKNOWN_CHANNELS, are_channels, model_name
from inkd.procedures.offline.ramp_model import RampModel, measure_ramps

_KEYS_OF_A_CURVE = (
    *("inks", "paper", "tone", "tone_a", "tolerance", "total_ink", "ink_limit"),
    *("black_point", "reserve", "target", "curve", "negative"),
)


def channels_of(model: str) -> tuple[str, ...]:
    if "," in model:
        channels = tuple(part.strip().upper() for part in model.split(","))
        if not are_channels(channels):
            raise InputError("--model: name each channel once, such as K,C,M,Y.")
        return channels
    if (name := model_name(model)) in MODELS_OF_UNKNOWN_CHANNELS:
        raise InputError(
            f"--model: inkd does not know the {name}'s channels. Copy them from the first line of any .quad for that "
            "printer, in the form --model K,C,M,Y."
        )
    if name not in MODELS:
        raise InputError(f"--model: unknown printer '{model}'. {suggest(name, MODELS)}")
    return MODELS[name]


def ramp_model_of(arguments: Namespace, channels: tuple[str, ...] = ()) -> RampModel:
    """`channels` are those of a curve at hand."""
    ramps = ramps_of(arguments)
    keys, configured_channels = _keys_and_channels(arguments)
    channels = channels_of(arguments.model) if arguments.model else channels or configured_channels
    folder = arguments.config.absolute().parent if arguments.profile else Path.cwd()
    measured = measure_ramps(ramps, ", ".join(map(str, arguments.ramps)), keys, folder, channels, arguments.toner)
    say(measured.notes)
    _say_what_is_idle(arguments, keys, measured.profile)
    mixtures = []
    for quad_path, wedge_path in arguments.printed:
        quad = quad_of(quad_path)
        wedge = wedge_of(arguments, wedge_path, measured.profile.target.negative)
        mixtures.append(measured.mixtures_in(quad, quad_path, wedge, wedge_path))
    return measured.model(mixtures, arguments.predict_by, arguments.overlaps)


def say_idle_without_ramps(arguments: Namespace) -> None:
    flags = "--order --printed-at --model --inks --paper --toner --descriptor --set --printed --predict-by"
    say_idle(arguments, f"{flags} --overlaps", "no curve is predicted from --ramps")
    say_idle_config(arguments)


def _say_what_is_idle(arguments: Namespace, keys: dict[str, Any], profile: Settings) -> None:
    if arguments.predict_by not in (None, "twin"):
        say_idle(arguments, "--printed", "only the twin learns from wedges")
    if arguments.predict_by != "stacking":
        say_idle(arguments, "--overlaps", "only --predict-by stacking has them")
    say_idle_config(arguments)
    is_one_pigment = arguments.predict_by == "pigment" or profile.recipe.mix != "ink"
    if "paper" in keys and "inks" not in keys and not is_one_pigment:
        say([f"{'--paper' if arguments.paper else 'paper'} has no effect, since the ramps show which inks suit it."])
    if "inks" in keys:
        say_idle(arguments, "--toner", "the inks are described already")
    if not (arguments.printed or getattr(arguments, "wedge", None)):
        say_idle(arguments, "--reverse --reference", "no wedge is read")
    for key in dict.fromkeys(key for setting in arguments.set for key in _setting(setting)):
        if key not in _KEYS_OF_A_CURVE:
            say([f"--set {key} has no effect, since it is for `inkd calibrate`."])


def _keys_and_channels(arguments: Namespace) -> tuple[dict[str, Any], tuple[str, ...]]:
    keys: dict[str, Any] = {}
    channels: tuple[str, ...] = ()
    if arguments.profile:
        config = load_config(arguments.config)
        channels = config.profile(arguments.profile).channels
        keys = {"inks": "gcvt"} | tomllib.loads(config.text)["profiles"][arguments.profile]
    if arguments.descriptor:
        descriptor = read_descriptor(arguments.descriptor)
        channels = channels or MODELS.get(descriptor.model or "", ())
        _merge(keys, profile_keys(descriptor))
    flags = {"inks": arguments.inks, "paper": arguments.paper, "negative": arguments.negative}
    flags["target"] = arguments.target and target_key(arguments.target)
    keys |= {key: value for key, value in flags.items() if value}
    for setting in arguments.set:
        _merge(keys, _setting(setting))
    return keys, channels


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
            key in ("curve", "handovers", "free", "gauss", "tolerance")
            and isinstance(value, dict)
            and isinstance(keys.get(key), dict)
        ):
            _merge(keys[key], value)
        else:
            keys[key] = value
