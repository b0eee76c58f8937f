"""A base curve as a design, and the sheets that show it."""

from dataclasses import replace

import numpy as np

from inkd.arrays import TINY, FloatArray
from inkd.config import Profile, Settings
from inkd.curves.labels import lightest_first
from inkd.curves.quad import BLACKNESS, FULL, ROWS, Quad
from inkd.models.twin.model import Twin
from inkd.procedures.design.ink_path import Design
from inkd.procedures.design.patch_quad import TYPICAL_ENDS, palette_plan, palette_size
from inkd.procedures.design.wedge import EXTRA_END_PATCHES
from inkd.procedures.records import Plan
from inkd.procedures.twin.probe import bracketed_toners, typical_toner

_WEDGE_PATCHES, _REPEATS = 180, 2
# This share of a wedge's steps goes where the inks change fastest, and the rest is spread evenly.
_BY_INK = 0.3
_SURVEY_STEPS = 85


def design_of(profile: Settings, quad: Quad, toners: tuple[str, ...] = ()) -> Design:
    """All of `quad` is kept but its `toners`."""
    kept = tuple(channel for channel in lightest_first(quad) if channel not in toners)
    return Design(
        separation="",
        black_point=profile.black_point,
        channels=quad.channels,
        total_ink=profile.total_ink,
        paper=TYPICAL_ENDS[0],
        inks={},
        greys=kept,
        toner=toners[0] if toners else None,
        blend=quad.amounts[:, [quad.channels.index(channel) for channel in kept]],
        bracket=np.maximum(typical_toner(profile), TINY),
        more_toners=toners[1:],
        is_base=True,
    )


def quad_of(design: Design, amounts: FloatArray) -> Quad:
    """Rounded to the nearest count, so that a row which has not moved is still the base curve's."""
    return Quad(design.channels, np.rint(FULL * amounts).astype(np.int64))


def plan_wedge(profile: Profile, design: Design, expected: FloatArray, room_left: int = 0) -> Plan:
    """Through the design's own rows, in fine steps, with `room_left` for so many other patches."""
    amounts, layout = design.amounts(BLACKNESS, np.zeros(ROWS)), profile.proof_layout
    repeats = 1 if layout.is_short else _REPEATS
    patches = min(_WEDGE_PATCHES // layout.per_strip * layout.per_strip, layout.capacity) - room_left
    travelled = np.append(0.0, np.cumsum(np.abs(np.diff(amounts, axis=0)).sum(axis=1)))
    progress = (1 - _BY_INK) * BLACKNESS + _BY_INK * travelled / travelled[-1]
    even = np.linspace(0.0, 1.0, (patches - len(EXTRA_END_PATCHES)) // repeats)
    steps = np.unique(np.rint(np.interp(even, progress, np.arange(ROWS))).astype(np.int64))
    rows = np.concatenate([np.repeat(steps, repeats), EXTRA_END_PATCHES])
    return Plan("proof", quad_of(design, amounts), rows, expected, design, BLACKNESS, is_base_wedge=True)


def plan_survey(profile: Profile, twin: Twin, design: Design) -> Plan:
    """The curve's greys with more and less of each toner."""
    position = np.linspace(0.0, 1.0, min(palette_size(profile.layout), _SURVEY_STEPS) + 1)[1:]
    mixtures = design.amounts(position, np.zeros(len(position))) + bracketed_toners(profile, design.bracket, position)
    ends = design.amounts(np.array([0.0, 1.0]), np.zeros(2))
    plan = palette_plan("survey", profile, mixtures, twin.lab(mixtures), ends[1], twin.lab(ends), position)
    # Bare paper keeps the gloss optimiser that the curve gives it.
    counts = plan.quad.counts.copy()
    counts[[0, *plan.guards]] = quad_of(design, ends).counts[0]
    return replace(plan, quad=Quad(design.channels, counts), design=design)
