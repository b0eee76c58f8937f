"""Patches of each channel alone, by which a sheet on one paper measures the inks that other papers lean on.

A wedge says little of an ink that its curve hardly uses, and nothing of matte black on a glossy paper.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.columns import into_channels
from inkd.config import Profile
from inkd.curves.quad import Quad, inked_channels
from inkd.models.twin.model import Twin
from inkd.procedures._printer.records import FlowPatches, FlowReading, SheetMark
from inkd.procedures._start import keeps_to_one_curve
from inkd.procedures.design.patch_quad import TYPICAL_PAPER
from inkd.procedures.design.ramp_sheet import TONERS_STRENGTH, typical_response
from inkd.procedures.records import MeasuredSheet, Plan
from inkd.sheets._scanning import is_scanned

COPIES = 2
# None is a step of a check, nor lies where a scan is searched for automatic contrast.
_ROWS_OF_A_CHECK = (93, 163, 223, 27, 97, 167, 227, 23, 232, 19, 236, 12, 244, 8, 248, 4)
# An ink that the twin does not know gets two amounts. They darken the paper by about this much L*, or lie at these
# shares of the most that is laid down alone.
_DARKENINGS, _SHARES_OF_THE_MOST, _MOST_ALONE = np.array([25.0, 45.0]), np.array([0.45, 1.0]), 0.5
# In Lab: a patch nearer than this to bare paper tells no flow, and no patch is read better than this.
_LEAST_DEPTH, _LEAST_NOISE = 3.0, 0.08
# As shares of the flow: one patch's own variation, and the least that is told apart from none.
_PATCH_ERROR, _LEAST_FLOW = 0.006, 0.02
# As shares of a change of flow: the error of a twin's ramp, and of a line through two patches.
_RAMP_ERROR, _LINE_ERROR = 0.07, 0.15
_RAMP = np.geomspace(0.001, 1.5, 80)
_NEARBY = 0.15
_DECIMALS = 3


def as_printed(plan: Plan) -> Plan:
    """With the flow patches and the bars of single inks in its quad and its prediction."""
    if not (alone_in := [*plan.flow_patches, *_of_bars(plan)]):
        return plan
    quad, expected = Quad(plan.quad.channels, plan.quad.counts.copy()), plan.expected.copy()
    for patches in alone_in:
        alone = np.outer(patches.amounts, into_channels([patches.channel], quad.channels))
        quad.counts[list(patches.rows)] = Quad.from_amounts(quad.channels, alone, 1.0).counts
        expected[list(patches.rows)] = patches.lab
    return replace(plan, quad=quad, expected=expected)


def _of_bars(plan: Plan) -> Iterator[FlowPatches]:
    for bar in filter(lambda each: each.channel, plan.bars):
        yield FlowPatches(bar.channel, (bar.row,), (bar.amount,), ((bar.lightness, 0.0, 0.0),))


def of_spare_channels(profile: Profile) -> list[FlowPatches]:
    """For a paper's first sheet, to which they give later checks something to be compared with."""
    spare = (channel for channel in profile.neighbours.channels if channel not in profile.inks_used)
    return [] if profile.target.negative else [without_a_twin(profile, channel) for channel in spare]


def for_a_check(profile: Profile, plan: Plan, twin: Twin, first: MeasuredSheet, earlier: Sequence[FlowPatches]) -> Plan:
    """`first` is the paper's first sheet, and `earlier` are the flow patches that a check can be compared with."""
    layout, known = profile.check_layout or profile.layout, {each.channel: each for each in earlier}
    # A scan has every level, and each patch read by hand is work. They get only what the wedge lacks.
    has_ramps = not (keeps_to_one_curve(first) or profile.check_layout or is_scanned(layout) or layout.is_short)
    wanted = []
    for channel in () if profile.target.negative else profile.neighbours.channels:
        if has_ramps and channel in twin.inks and (patches := _on_its_ramp(twin, first, channel)):
            wanted.append(patches)
        elif channel not in inked_channels(plan.quad):
            wanted.append(known.get(channel) or without_a_twin(profile, channel))
    return with_flow_patches(plan, wanted, _ROWS_OF_A_CHECK)


def with_flow_patches(plan: Plan, wanted: Sequence[FlowPatches], free_rows: Sequence[int]) -> Plan:
    """As many as `free_rows` have room for."""
    placed, taken = [], 0
    for patches in wanted:
        if len(rows := tuple(map(int, free_rows[taken : taken + len(patches.amounts)]))) == len(patches.amounts):
            placed.append(replace(patches, rows=rows))
            taken += len(rows)
    more = np.repeat(np.array(free_rows[:taken], dtype=np.int64), COPIES)
    return replace(plan, rows=np.concatenate([plan.rows, more]), flow_patches=tuple(placed))


def within(plan: Plan, most_patches: int) -> Plan:
    """Without the flow patches that a small page has no room for. The papers that need them are checked themselves."""
    while plan.flow_patches and len(plan.rows) > most_patches:
        *kept, last = plan.flow_patches
        plan = replace(plan, rows=plan.rows[~np.isin(plan.rows, last.rows)], flow_patches=tuple(kept))
    return plan


def without_a_twin(profile: Profile, channel: str) -> FlowPatches:
    ink = profile.inks.get(channel)
    response = typical_response(profile, ink.strength if ink and ink.is_grey else TONERS_STRENGTH)
    most = min(profile.most_of(channel), _MOST_ALONE) * _SHARES_OF_THE_MOST
    amounts = np.minimum(response.amount_for(TYPICAL_PAPER - _DARKENINGS), most).round(_DECIMALS)
    lab = tuple((round(float(lightness), 1), 0.0, 0.0) for lightness in response.lightness(amounts))
    return FlowPatches(channel, (), tuple(amounts.tolist()), lab)


def _on_its_ramp(twin: Twin, first: MeasuredSheet, channel: str) -> FlowPatches | None:
    """The step of the first sheet's ramp that moves most with the flow."""
    amounts = first.plan.quad.amounts[first.steps.rows]
    own = amounts[:, twin.channels.index(channel)]
    steps = amounts[(own > 0) & (own == amounts.sum(axis=1))]
    if not len(steps):
        return None
    best = steps[np.linalg.norm(twin.flow_effects(steps)[..., -1], axis=0).argmax()]
    lab = tuple(twin.lab(best[None])[0].round(1).tolist())
    return FlowPatches(channel, (), (float(best.max()),), (lab,), first.id)


def has_printed(sheet: MeasuredSheet, patches: FlowPatches) -> bool:
    """Whether these are dark enough on that sheet, and differ enough, for later ones to be compared with them."""
    depths = _depths(sheet, patches)
    return bool(np.all(np.diff(depths, prepend=0.0) > _LEAST_DEPTH))


def flows_of_patches(
    twin: Twin, sheet: MeasuredSheet, reference: MeasuredSheet, marks: tuple[SheetMark, SheetMark]
) -> FlowReading | None:
    """Of the sheet's flow patches that name this `reference`. `marks` are the reference's and the sheet's."""
    if sheet.reader.differs_from(reference.reader) or bool(sheet.taught_by) != bool(reference.taught_by):
        return None
    if not (found := list(_changes(twin, sheet, reference))):
        return None
    channels, changes, errors = zip(*found, strict=True)
    weights = 1 / np.array(errors)
    values = (weights * changes).round(_DECIMALS)
    return FlowReading(marks[1], marks[0], channels, np.diag(weights).round(_DECIMALS), values)


def _changes(twin: Twin, sheet: MeasuredSheet, reference: MeasuredSheet) -> Iterator[tuple[str, float, float]]:
    """Each channel, the change in the logarithm of its flow, and that one's standard error."""
    noise = max(float(sheet.steps.noise[L_STAR]), _LEAST_NOISE)
    for patches in (each for each in sheet.plan.flow_patches if each.reference == reference.id):
        own = next((each for each in reference.plan.flow_patches if each.channel == patches.channel), None)
        now, then = _depths(sheet, patches), _depths(reference, own) if own else _depth_on_ramp(reference, patches)
        if np.isnan([now, then]).any() or then.min() < _LEAST_DEPTH:
            continue
        if own:
            power = np.log(then[1] / then[0]) / np.log(patches.amounts[1] / patches.amounts[0])
            ramp, model_error = then[0] * (_RAMP / patches.amounts[0]) ** power, _LINE_ERROR
        else:
            lab = twin.lab(np.outer([0.0, *_RAMP], into_channels([patches.channel], twin.channels)))
            ramp, model_error = np.maximum.accumulate(np.linalg.norm(lab[1:] - lab[0], axis=1)), _RAMP_ERROR
        change = max(float(np.mean(_log_amount(ramp, now) - _log_amount(ramp, then))), np.log(_LEAST_FLOW))
        nearby = np.interp(np.log(patches.amounts[0]) + np.array([-_NEARBY, _NEARBY]), np.log(_RAMP), ramp)
        if (slope := float(np.ptp(nearby)) / (2 * _NEARBY)) > _LEAST_DEPTH:
            patches_read = len(patches.rows) * COPIES
            of_reading = np.hypot(noise / slope, _PATCH_ERROR) * np.sqrt((2 if own else 1 + COPIES) / patches_read)
            yield patches.channel, change, float(np.hypot(of_reading, model_error * change))


def _log_amount(ramp: FloatArray, depths: FloatArray) -> FloatArray:
    return np.asarray(np.interp(depths, ramp, np.log(_RAMP)))


def _depths(sheet: MeasuredSheet, patches: FlowPatches) -> FloatArray:
    """How far each is from bare paper, or NaN. A second instrument has been taught only the lightness of such inks."""
    lab, axes = sheet.inspection.lab, slice(1 if sheet.taught_by else 3)
    copies = (lab[(sheet.rows == row) & ~np.isnan(lab[:, L_STAR])] for row in patches.rows)
    means = np.array([np.nan_to_num(each).mean(axis=0) if len(each) else np.full(3, np.nan) for each in copies])
    return np.asarray(np.linalg.norm((means - sheet.steps.paper)[:, axes], axis=1))


def _depth_on_ramp(first: MeasuredSheet, patches: FlowPatches) -> FloatArray:
    alone = np.outer(patches.amounts, into_channels([patches.channel], first.plan.quad.channels))
    is_that_step = np.isclose(first.plan.quad.amounts[first.steps.rows], alone).all(axis=1)
    depths = np.linalg.norm(first.steps.lab[is_that_step] - first.steps.paper, axis=1)
    return np.array([depths.mean() if len(depths) else np.nan])
