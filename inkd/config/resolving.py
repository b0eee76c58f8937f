"""From a profile's table to a profile, refusing keys that do not go together."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from inkd._actions import LINEARIZE
from inkd.config.base_curve import with_base_curve
from inkd.config.idle_keys import idle_keys
from inkd.config.profile import Device, Profile, Settings, Tolerance, slug
from inkd.config.schema import DEFAULT_LAYOUT, InkTable, ProfileTable, SettingsTable
from inkd.config.validation import BadKeyError, validate
from inkd.curves._paths.choice import FINEST_GRAIN, shaping_keys
from inkd.curves.gloss import Gloss
from inkd.curves.quad import inked_channels
from inkd.curves.targets import Target
from inkd.curves.tones import NAMED_TONES, SEPIA_A
from inkd.errors import InputError, suggest
from inkd.inks import PRESETS_COATED_IN_A_SECOND_PASS, Ink, blackest_first, preset_inks
from inkd.sheets._scanning import is_scanned
from inkd.sheets.layout import Layout, LayoutName

_SHORTEST_REREAD_WAIT = 10.0
_SMALL_PAGES, _FEWEST_PATCHES = ("8x10", "5x7"), 42


def make_profile(
    name: str, table: ProfileTable, printer: Device, instrument: Device, channels: tuple[str, ...], layout: LayoutName
) -> Profile:
    settings = _settings(table, channels, layout, printer.context.config_dir, f"profiles.{name}")
    if not name.strip() or re.search(r"[\x00-\x1f\x7f]", name):
        raise BadKeyError(f"profiles.{name!r}", "a name needs visible characters only. Rename the profile")
    if table.base_curve and table.base_curve.stem.lower() == slug(name):
        folders = [printer.context.path(path).resolve() for path in printer.options.named_paths()]
        if printer.context.path(table.base_curve).resolve().parent in folders:
            problem = "each release would be installed over it. Rename the profile, or name a copy of the curve"
            raise BadKeyError(f"profiles.{name}.base_curve", problem)
    settings = replace(settings, layout=_layout_of(instrument, layout, table, settings, f"profiles.{name}"))
    return Profile(name, printer, instrument, **vars(settings))


def with_check_instrument(profile: Profile, table: ProfileTable, instrument: Device, layout: LayoutName) -> Profile:
    key = f"profiles.{profile.name}"
    if instrument.name == profile.instrument.name:
        raise BadKeyError(f"{key}.check_instrument", "is the profile's own instrument. Leave it out")
    if is_scanned(profile.layout):
        raise BadKeyError(f"{key}.check_instrument", "is taught by `instrument`, which cannot be a scanner. Swap them")
    check_layout = _layout_of(instrument, layout, table, profile, key)
    return replace(profile, check_instrument=instrument, check_layout=check_layout)


def _layout_of(instrument: Device, name: LayoutName, table: ProfileTable, settings: Settings, key: str) -> Layout:
    own, layout = instrument.options.own_layout(), Layout.of(name, table.page)
    if (own == "scanner") != is_scanned(layout):
        raise BadKeyError(
            f"instruments.{instrument.name}.layout", '"scanner" is for scanners, and theirs. Leave it out'
        )
    if settings.is_toned and not instrument.options.reads_tone():
        raise BadKeyError(f"{key}.tone", f"is steered by b*, which '{instrument.name}' does not give. Write \"none\"")
    if is_scanned(layout) and settings.checks_share_sheets:
        raise BadKeyError(
            f"{key}.check_sheet", "a check for a scanner has all 256 levels, and fills its sheet. Leave it out"
        )
    # Only a curve that exists already can be learned from so few patches.
    is_enough = instrument.name == table.check_instrument or (settings.base_curve and not settings.is_toned)
    is_contact_print = settings.target.negative and bool(settings.blockers or settings.base_curve)
    if table.page in _SMALL_PAGES and not is_contact_print:
        problem = "is too small for a paper's first sheet, and only a negative's charts fit it. Write A4 or Letter"
        raise BadKeyError(f"{key}.page", problem)
    if own == name == "spot" and is_enough:
        return layout.shortened()
    layout = layout.for_a_contact_print() if is_contact_print else layout
    if layout.capacity < _FEWEST_PATCHES and table.page in _SMALL_PAGES:
        problem = f'has room for only {layout.capacity} patches of the layout "{name}". Choose a larger page'
        raise BadKeyError(f"{key}.page", problem)
    return layout


def make_settings(keys: Mapping[str, Any], channels: tuple[str, ...], folder: Path) -> Settings:
    """From a profile's keys, of which those about devices are left out. Relative paths start at `folder`."""
    if "base_curve" in keys:
        raise InputError(f"base_curve: is for a calibration. To correct a curve by hand, use {LINEARIZE}.")
    about_devices = ProfileTable.model_fields.keys() - SettingsTable.model_fields.keys()
    try:
        table = validate(SettingsTable, {key: keys[key] for key in keys if key not in about_devices}, "profile")
        return _settings(table, channels, DEFAULT_LAYOUT, folder, "profile")
    except BadKeyError as error:
        raise InputError(str(error).removeprefix("profile.")) from None


def _settings(table: SettingsTable, channels: tuple[str, ...], layout: LayoutName, folder: Path, key: str) -> Settings:
    are_inks_known = not table.base_curve or "inks" in table.model_fields_set
    inks = _inks(table, channels, f"{key}.inks") if are_inks_known else {}
    profile = Settings(
        channels=channels,
        inks=inks,
        finish=table.paper,
        layout=Layout.of(layout, table.page),
        drying=table.drying,
        reread_wait=max(table.drying, _SHORTEST_REREAD_WAIT) if table.reread_wait is None else table.reread_wait,
        tone="none" if table.negative and table.tone == "paper" else table.tone,
        tolerance=Tolerance(table.lightness_tolerance, table.tolerance.tone),
        total_ink=table.total_ink / 100,
        ink_limits=_ink_limits(table, inks, f"{key}.ink_limit"),
        black_point=None if table.black_point == "auto" else float(table.black_point),
        max_sheets=table.max_sheets,
        method=table.method,
        tone_a=table.tone_a,
        target=replace(_target(table.target, folder), negative=table.negative),
        recipe=table.curve.recipe(),
        greys=table.curve.greys or tuple(table.curve.free or table.curve.gauss),
        reserve=None if table.reserve is None else table.reserve / 100,
        needs_approval=table.release == "approval",
        mirror=table.mirror,
        checks_share_sheets=table.check_sheet == "shared",
        ink_cost=table.ink_cost,
        match=table.match,
        darkroom=table.darkroom,
    )
    if table.base_curve:
        profile = with_base_curve(profile, table, folder / table.base_curve.expanduser(), key)
    profile = replace(profile, gloss=_gloss(profile, table, key))
    is_sepia = profile.tone == NAMED_TONES["sepia"] and "tone_a" not in table.model_fields_set
    if is_sepia and _count_toners(profile) > 1 and profile.method == "twin":
        profile = replace(profile, tone_a=SEPIA_A)
    _require_known_channels(profile, table, key)
    _require_usable_inks(profile, key)
    _require_a_workable_recipe(profile, key)
    profile = replace(profile, idle_keys=idle_keys(profile, table, _blacks(profile)))
    if boost := table.curve.black_boost:
        boosted = {black: max(boost / 100, profile.ink_limits.get(black, 0.0)) for black in _blacks(profile)}
        profile = replace(profile, ink_limits=profile.ink_limits | boosted)
    return profile


def _target(target: Target | Path, folder: Path) -> Target:
    if isinstance(target, Target):
        return target
    from inkd.formats.readings.target import read_target  # Slow to import, and seldom needed.

    return read_target(folder / target.expanduser())


def _gloss(profile: Settings, table: SettingsTable, key: str) -> Gloss | None:
    inked = inked_channels(profile.base_curve) if profile.base_curve else {}
    channels = [c for c, ink in profile.inks.items() if ink.kind == "gloss-optimiser" and c not in inked]
    usual = "same-pass"
    if profile.finish == "matte" or table.negative:
        usual = "none"
    elif table.inks in PRESETS_COATED_IN_A_SECOND_PASS:
        usual = "second-pass"
    elif profile.base_curve:
        usual = "none"
    way = table.gloss or (usual if channels else "none")
    if way == "none":
        if "gloss_amount" in table.model_fields_set:
            raise BadKeyError(f"{key}.gloss_amount", "no gloss optimiser is added here. Leave it out, or set `gloss`")
        return None
    if not channels:
        raise BadKeyError(f"{key}.gloss", 'needs a free ink of kind "gloss-optimiser". Add one, or leave it out')
    if table.gloss_amount > table.total_ink:
        raise BadKeyError(f"{key}.gloss_amount", f"{table.gloss_amount:g}% is more than total_ink. Lower it")
    return Gloss(channels[0], table.gloss_amount / 100, way == "second-pass")


def _count_toners(profile: Settings) -> int:
    return sum(ink.kind == "toner" for ink in profile.inks_used.values()) if profile.is_toned else 0


def _blacks(profile: Settings) -> list[str]:
    greys = {channel: ink for channel, ink in profile.inks_used.items() if ink.kind != "toner"}
    black = min(greys.values(), key=blackest_first)
    return [channel for channel, ink in greys.items() if ink == black]


def _inks(table: SettingsTable, channels: tuple[str, ...], key: str) -> dict[str, Ink]:
    if isinstance(table.inks, str):
        inks = preset_inks(table.inks, channels)
    else:
        described = {
            channel.upper(): validate(InkTable, {"kind": ink} if isinstance(ink, str) else ink, f"{key}.{channel}")
            for channel, ink in table.inks.items()
        }
        dilutions = [ink.dilution for ink in described.values() if ink.dilution is not None]
        if dilutions and min(dilutions) <= 1 < max(dilutions):
            raise BadKeyError(key, "mixes fractions and percentages. Give every dilution in percent, above 1")
        full = 100 if dilutions and max(dilutions) > 1 else 1
        inks = {c: Ink(ink.kind, (ink.dilution or full) / full, ink.family or "") for c, ink in described.items()}
        if odd := [channel for channel, ink in inks.items() if ink.hue and not ink.is_grey]:
            raise BadKeyError(f"{key}.{odd[0]}.family", "only greys and blacks have one. Leave it out")
    if missing := [channel for channel in inks if channel not in channels]:
        raise BadKeyError(
            key,
            f"the printer has no channel {', '.join(missing)}; it has {', '.join(channels)}. "
            "Check its model, or describe the inks in a table",
        )
    return inks


def _ink_limits(table: SettingsTable, inks: dict[str, Ink], key: str) -> dict[str, float]:
    if table.ink_limit == "auto":
        return {}
    given = table.ink_limit if isinstance(table.ink_limit, dict) else dict.fromkeys(inks, table.ink_limit)
    for channel in given:
        if channel not in inks:
            raise BadKeyError(f"{key}.{channel}", f"no ink is in that channel. {suggest(channel, inks)}")
    return {channel: percent / 100 for channel, percent in given.items()}


def _require_usable_inks(profile: Settings, key: str) -> None:
    if not any(ink.is_grey for ink in profile.inks_used.values()):
        raise BadKeyError(f"{key}.inks", f"has no black or grey ink for {profile.finish} paper. Add one")
    if profile.aim_b is not None and not profile.is_toned:
        remedy = "Name one under `inks`" if profile.base_curve else "Add one"
        raise BadKeyError(f"{key}.tone", f'aims at a b*, but the inks hold no toner. {remedy}, or write "none"')
    if profile.has_two_families and profile.method == "classic":
        raise BadKeyError(f"{key}.method", 'warm and cool greys are blended only by "twin". Leave it out')
    if profile.judges_a and _count_toners(profile) < 2:
        raise BadKeyError(f"{key}.tone_a", "holding a* as well as b* takes two toners in use. Add one, or leave it out")
    if profile.judges_a and profile.method == "classic":
        raise BadKeyError(f"{key}.tone_a", 'the classic method uses one toner. Leave it out, or write method = "twin"')


def _require_known_channels(profile: Settings, table: SettingsTable, key: str) -> None:
    usable = replace(profile, greys=()).inks_used
    greys = [channel for channel, ink in usable.items() if ink.kind != "toner"]
    for name, channels, known in (
        ("greys", table.curve.greys, list(replace(profile, greys=()).blockers) or greys),
        ("free", table.curve.free, usable),
        ("gauss", table.curve.gauss, greys),
        ("handovers", table.curve.handovers, [grey for grey in greys if grey in profile.inks_used]),
    ):
        if unknown := [channel for channel in channels if channel not in known]:
            problem = f"{unknown[0]} is not one of the inks for this paper. {suggest(unknown[0], known)}"
            raise BadKeyError(f"{key}.curve.{name}", problem)


def _require_a_workable_recipe(profile: Settings, key: str) -> None:
    recipe, is_standard = profile.recipe, profile.reserve is not None
    is_shaped = recipe.second_black or recipe.handovers or profile.black_point is not None
    greys = {channel for channel, ink in profile.inks_used.items() if ink.kind != "toner"}
    inks_the_page = profile.gloss or (profile.base_curve and profile.base_curve.counts[0].any())
    is_finest, shaping = recipe.path == FINEST_GRAIN, " and ".join(shaping_keys(recipe))
    for is_wrong, name, problem in (
        (is_finest and profile.method == "classic", "curve.path", f'"{FINEST_GRAIN}" needs method = "twin"'),
        (is_finest and profile.target.negative, "curve.path", "of a negative is its blocking test's. Leave it out"),
        (is_finest and shaping, "curve.path", f'"{FINEST_GRAIN}" leaves no room for {shaping}. Leave out one side'),
        (
            profile.checks_share_sheets and (inks_the_page or profile.target.negative),
            "check_sheet",
            "a negative, a coat of gloss or a curve that inks bare paper leaves no part of a sheet free. Leave it out",
        ),
        (is_standard and profile.black_point is None, "reserve", "needs a black_point to hold. Give one, in L*"),
        (is_standard and profile.method == "classic", "reserve", 'needs method = "twin"'),
        (recipe.handovers and profile.method == "classic", "curve.handovers", 'needs method = "twin"'),
        (recipe.second_black and len(_blacks(profile)) < 2, "curve.second_black", "needs two channels of one black"),
        (recipe.free and recipe.gauss, "curve.gauss", "and curve.free each lay out the inks. Leave one out"),
        (recipe.free and is_shaped, "curve.free", "leaves no room for black_point, second_black or handovers"),
        (recipe.free and greys - recipe.free.keys(), "curve.free", "needs a curve for each of `greys`. Leave that out"),
        (recipe.gauss and greys != recipe.gauss.keys(), "curve.gauss", "needs other inks than `greys`. Leave that out"),
        (
            recipe.gauss and (recipe.handovers or recipe.second_black),
            "curve.gauss",
            "leaves no room for handovers or second_black",
        ),
        (recipe.gauss and profile.has_two_families, "curve.gauss", "is for greys of one family. Name only those"),
        (profile.target.negative and profile.tone != "none", "tone", "has no meaning for a negative. Leave it out"),
        (profile.target.negative and profile.black_point is not None, "black_point", "is not for a negative"),
        (profile.darkroom and not profile.target.negative, "darkroom", "is for negatives. Leave it out"),
        (profile.mirror and not profile.target.negative, "mirror", "is for negatives. Leave it out"),
        (
            profile.target.kind == "as-is" and not profile.base_curve,
            "target",
            "needs a base_curve, whose look it keeps",
        ),
        (
            profile.target.kind == "as-is" and profile.black_point,
            "black_point",
            'would change an "as-is" look. Leave it out',
        ),
    ):
        if is_wrong:
            raise BadKeyError(f"{key}.{name}", problem)
