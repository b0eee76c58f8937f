import json
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from inkd.cli.support.file_commands import say
from inkd.formats.curves.descriptor import Descriptor, read_descriptor

_LEAST_LIMIT = 5.0


def run(arguments: Namespace) -> int:
    descriptor = read_descriptor(arguments.descriptor)
    if descriptor.model:
        print(f'# Under its printer: model = "{descriptor.model}"')
    keys = profile_keys(descriptor)
    print(*(f"inks.{channel} = {_toml(ink)}" for channel, ink in keys.pop("inks").items()), sep="\n")
    print(*(f"{key} = {_toml(value)}" for key, value in keys.items()), sep="\n")
    say(_notes_on(descriptor))
    return 0


def _notes_on(descriptor: Descriptor) -> Iterator[str]:
    if keys := ", ".join(descriptor.left_out):
        yield f"not carried over, since inkd shapes the curve from measurements: {keys}"
    if inks := ", ".join(descriptor._taken_for_toners):
        yield f"taken for toners, since each follows another ink's curve at a low limit: {inks}"
    if inks := ", ".join(descriptor._inks_left_out):
        yield (
            f"left out of `inks`, since a drawn or copied curve does not say what an ink is: {inks}. Add them, "
            "or give the .quad as `base_curve` to keep its mixtures"
        )
    if inks := ", ".join(channel for channel, limit in descriptor.limits.items() if limit < _LEAST_LIMIT):
        yield f"raised to {_LEAST_LIMIT:g}, which is the least limit that inkd takes: {inks}"


def profile_keys(descriptor: Descriptor) -> dict[str, Any]:
    black, *greys = descriptor.greys
    inks: dict[str, Any] = {black: "black"} | dict.fromkeys(descriptor.toners, "toner")
    inks |= {c: {"kind": "photo-black", "dilution": round(min(max(descriptor.greys[c], 1.1), 99.0), 1)} for c in greys}
    keys = {"inks": inks, "ink_limit": {c: max(limit, _LEAST_LIMIT) for c, limit in descriptor.limits.items()}}
    return keys | ({"curve": {"black_boost": max(descriptor.boost, _LEAST_LIMIT)}} if descriptor.boost else {})


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)
