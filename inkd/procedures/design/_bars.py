"""The bars of a sheet that a scanner will see."""

from dataclasses import replace

from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves.quad import inked_channels
from inkd.procedures._printer.flow_patches import without_a_twin
from inkd.procedures.records import Plan
from inkd.sheets._bars import Bar, with_lane_for, with_room_for_a_target
from inkd.sheets._scanning import is_scanned
from inkd.sheets.layout import Layout

_PAPER_AND_GREYS: tuple[Bar, ...] = (Bar(0), Bar(64), Bar(128), Bar(191))
# None is a step of a check or a flow patch's, nor lies where a scan is searched for automatic contrast.
_ROWS_FOR_INKS = (95, 161, 221, 29, 91, 169, 99, 21, 234, 17, 238, 10)
# An ink of unknown strength gets as much as its curve has of it, but no less than this.
_LEAST_OF_AN_UNKNOWN_INK = 0.15


def with_bars(profile: Profile, plan: Plan, layout: Layout) -> tuple[Plan, Layout]:
    """A check has a bar of each ink alone. A proof must go through its curve as it is, and so has only greys.

    Contact printing blurs a negative's lines, and adds the brush's.
    """
    plan = replace(plan, bars=())
    if plan.kind not in ("proof", "check") or not layout.is_marked or profile.target.negative:
        return plan, layout
    if is_scanned(profile.layout):
        layout = with_room_for_a_target(layout)
    bars = _PAPER_AND_GREYS
    if plan.kind == "check" and not plan.ages:
        used = {*inked_channels(plan.quad), *profile.inks_used, *profile.neighbours.channels}
        channels = [channel for channel in plan.quad.channels if channel in used]
        bars += tuple(_of_one_ink(profile, plan, *each) for each in zip(_ROWS_FOR_INKS, channels, strict=False))
    patches = len(layout.arrange(plan.rows, 0, plan.expected if is_scanned(layout) else None))
    wider = with_lane_for(len(bars), layout, patches)
    return (replace(plan, bars=bars), wider) if wider else (plan, layout)


def _of_one_ink(profile: Profile, plan: Plan, row: int, channel: str) -> Bar:
    """Dark enough for a gap to show, but not so full that the drops beside it close it."""
    usual = without_a_twin(profile, channel)
    amount = usual.amounts[-1]
    if channel not in profile.inks:
        in_the_curve = float(plan.quad.amounts[:, plan.quad.channels.index(channel)].max())
        amount = round(min(amount, max(in_the_curve, _LEAST_OF_AN_UNKNOWN_INK)), 3)
    return Bar(row, channel, amount, usual.lab[-1][L_STAR])
