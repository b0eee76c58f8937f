"""What a `base_curve` settles of a profile."""

from dataclasses import replace
from pathlib import Path

from inkd._actions import REMAP
from inkd.config.profile import Settings
from inkd.config.schema import SettingsTable
from inkd.config.validation import BadKeyError
from inkd.curves.labels import guess_inks
from inkd.curves.quad import Quad, in_order_of, inked_channels
from inkd.errors import InputError
from inkd.formats.curves.quad import read_quad


def read_base_curve(path: Path, channels: tuple[str, ...]) -> Quad:
    """In the printer's order."""
    quad = read_quad(path)
    if missing := [channel for channel in inked_channels(quad) if channel not in channels]:
        raise InputError(
            f"{path}: uses channel {', '.join(missing)}, but the printer has {', '.join(channels)}. "
            f"Check the printer's model, or move the inks with {REMAP}."
        )
    if not any(ink.is_grey for ink in guess_inks(quad).values()):
        raise InputError(f"{path}: no ink in it grows from paper to black. Give a curve that prints pictures.")
    return in_order_of(channels, quad)


def with_base_curve(profile: Settings, table: SettingsTable, path: Path, key: str) -> Settings:
    try:
        quad = read_base_curve(path, profile.channels)
    except InputError as error:
        raise BadKeyError(f"{key}.base_curve", str(error)) from None
    shaping = table.curve.model_fields_set - {"smoothing"}
    for is_given, name in (
        (table.method == "classic", "method"),
        (table.ink_limit != "auto", "ink_limit"),
        (table.reserve is not None, "reserve"),
        (table.gloss == "same-pass", "gloss"),
        (shaping, f"curve.{min(shaping, default='')}"),
    ):
        if is_given:
            raise BadKeyError(f"{key}.{name}", "does not go with base_curve, whose mixtures are kept. Leave one out")
    guessed = {channel: ink for channel, ink in guess_inks(quad).items() if channel not in profile.inks}
    return replace(
        profile,
        base_curve=quad,
        inks=profile.inks | guessed,
        guessed=tuple(guessed),
        tone=profile.tone if "tone" in table.model_fields_set else "none",
        total_ink=max(profile.total_ink, float(quad.amounts.sum(axis=1).max())),
    )
