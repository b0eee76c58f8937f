"""Keys that are allowed together, but of which one then does nothing."""

from collections.abc import Sequence

from inkd.config.profile import Settings
from inkd.config.schema import SettingsTable

_PLACING = ("shape", "overlap", "asymmetry")
_SHARING = (*_PLACING, "reach", "mix")


def idle_keys(profile: Settings, table: SettingsTable, blacks: Sequence[str]) -> tuple[str, ...]:
    """A sentence for each."""
    curve, inks = table.curve, profile.inks_used.values()
    given = curve.model_dump(exclude_defaults=True)
    has_toner = profile.is_toned and any(ink.kind == "toner" for ink in inks)
    is_power_used = any(drawn.power is None and drawn.peak is not None for drawn in curve.free.values())
    lowest_limit = 100 * min(profile.ink_limits.get(black, 0.0) for black in blacks)
    is_black_held_back = any(
        drawn.height > 100 * profile.ink_limits.get(black, 1.0)
        for black, drawn in curve.free.items()
        if black in blacks
    )
    reasons: dict[str, str] = {}
    for applies, keys, reason in (
        (curve.free, (*_SHARING, "response"), "`free` draws the inks"),
        (curve.free and not is_black_held_back, ("black_boost",), "`free` draws black's height"),
        (curve.free and not is_power_used, ("power",), "each drawn ink has its own"),
        (curve.gauss, _PLACING[curve.shape == "gauss" :], "`gauss` places the inks"),
        (sum(ink.is_grey for ink in inks) < 2, (*_SHARING, "power", "even"), "there is only one grey"),
        (not has_toner, ("toner_limit",), "no toner is used"),
        (
            (curve.black_boost or 0) <= lowest_limit,
            ("black_boost",),
            f"ink_limit gives black {lowest_limit:g}% already",
        ),
    ):
        reasons |= {key: reason for key in keys if applies and key in given and key not in reasons}
    return tuple(f"curve.{key} has no effect, since {reason}." for key, reason in reasons.items())
