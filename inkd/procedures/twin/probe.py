"""The probe: short ramps of each ink, and mixtures along the likely path with toner bracketed across them."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.config import Profile, Settings
from inkd.curves._paths.choice import FINEST_GRAIN
from inkd.curves._paths.even_load import handed_on, made_linear
from inkd.curves.blend import blend, with_underlay
from inkd.curves.quad import BLACKNESS, ROWS, resample
from inkd.curves.response import InkResponse
from inkd.curves.tones import tone_aim
from inkd.inks import Family, blackest_first
from inkd.procedures._printer.flow_patches import COPIES, of_spare_channels, with_flow_patches
from inkd.procedures.design._path_choice import with_a_path
from inkd.procedures.design.ink_path import strengths
from inkd.procedures.design.patch_quad import BLANK_PATCHES, LABEL_INK, MOST_MIXTURES, TYPICAL_ENDS, palette_plan
from inkd.procedures.design.ramp_sheet import TONERS_STRENGTH, crowded, typical_response
from inkd.procedures.records import OtherPaper, Plan, RelatedProfile
from inkd.procedures.twin._finest_grain import load_beside
from inkd.procedures.twin.fit import readings_of_these_inks
from inkd.procedures.twin.ink_path import LATENESS

PATCHES = 210
# Steps of a ramp, and how many of its darkest are printed twice. The black's decide the black point.
_RAMP, _BLACK_RAMP = (5, 1), (9, 3)
# Mixtures that are printed twice, so that repeats can vouch for the reading.
_FEWEST_REPEATS = 22
# The same, where another paper has shown the inks.
_SHORT_PATCHES, _SHORT_RAMP, _SHORT_BLACK_RAMP, _SHORT_REPEATS = 105, (3, 0), (5, 1), 11
# In patches: a smaller sheet has none to give to channels that only other papers use.
_ROOM_FOR_SPARE_CHANNELS = 50
# Simulated printers demand 0.7 to 3 times the ink that Kuhlmann's did. One that has been measured varies less.
_DEMANDS, _DEMANDS_IF_RELATED = (0.8, 1.3, 2.1, 3.4), (0.8, 1.0, 1.3)
# For each demand, on the finest path: the greys' load, and how far each reaches, as a share of the way to the next.
_LOADS_AND_OVERLAPS = ((0.4, 1.3), (0.7, 1.6), (0.8, 1.1), (0.75, 1.4))
_TONER_LEVELS = (0.5, 0.0, 1.0, 0.25, 1.7)
# The warm family's shares. Their number has no factor in common with that of the demands, or of the toner's levels.
_WARMTHS = (0.2, 0.8, 0.0, 0.45, 1.0, 0.1, 0.6)
# For each demand. Two families may need grey under the black to tone the shadows.
_UNDERLAYS = (0.4, 0.0, 0.9, 0.2)
_TYPICAL_TONER = {
    "matte": ((0.0, 0.2, 0.5, 0.75, 0.93, 1.0), (0.0, 0.025, 0.05, 0.06, 0.04, 0.0)),
    "glossy": ((0.0, 0.2, 0.5, 0.75, 0.93, 1.0), (0.0, 0.045, 0.11, 0.2, 0.3, 0.0)),
}
_TONER_PER_B = 0.008
# Added to the toner that a related profile used, as a share of the typical amount.
_TYPICAL_TONER_KEPT = 0.3
# The b* of a typical paper, and how steeply toner fades into black.
_TYPICAL_PAPER_B, _TONER_FADE = 1.5, 10
# The power by which the black's ramp crowds towards paper; and the others', before their strength is added.
_BLACK_POWER, _LEAST_POWER = 1.6, 1.9
# Mixtures begin this share of a step from paper.
_FIRST_STEP = 0.6
# How far they are spaced by the distance that the inks move, rather than by blackness.
_BY_INK = 0.7
# In L*.
_BLACK_GIVEN_UP = 0.3


@dataclass(frozen=True, eq=False)
class _Likely:
    """`stages` runs from the lightest ink to the black; each lists the channels that hold that ink."""

    responses: dict[str, InkResponse]
    stages: list[list[str]]
    toner: FloatArray
    demands: tuple[float, ...]


def plan_probe(profile: Profile, kin: RelatedProfile | None = None) -> Plan:
    likely, layout = _likely(profile, kin), profile.layout
    prior = readings_of_these_inks(profile, kin.sheets) if kin else ()
    # With more to steer than one toner, the mixtures are needed all the same.
    toners = sum(ink.kind == "toner" for ink in profile.inks_used.values())
    is_short = bool(prior) and toners <= 1 and not profile.has_two_families
    patches, fewest_repeats = (_SHORT_PATCHES, _SHORT_REPEATS) if is_short else (PATCHES, _FEWEST_REPEATS)
    tops = {channel: profile.most_of(channel) for channel in profile.inks_used}
    ramps, copies = _ramps(profile, likely, tops, is_short)
    room = min(patches // layout.per_strip * layout.per_strip, layout.capacity) - BLANK_PATCHES - sum(copies)
    spare = of_spare_channels(profile) if room > _ROOM_FOR_SPARE_CHANNELS else []
    spare_rows = sum(len(each.amounts) for each in spare)
    room -= COPIES * spare_rows
    repeats = max(fewest_repeats - BLANK_PATCHES // 2 - copies.count(2), 2)
    path, position = _path(profile, likely, tops, min(room - repeats, MOST_MIXTURES - len(ramps) - 2 * spare_rows))
    twice = np.linspace(0, len(path), min(room - len(path), len(path)), endpoint=False).astype(int)
    copies += (1 + np.isin(np.arange(len(path)), twice)).tolist()

    mixtures = np.vstack([ramps, path])
    darkest = [stage[0] for stage in likely.stages[-2:]]
    dark = np.array([min(LABEL_INK, tops[c]) if c in darkest else 0.0 for c in profile.channels])
    position = np.concatenate([np.full(len(ramps), np.nan), position])
    expected = _rough_lab(profile, likely, mixtures)
    plan = palette_plan("probe", profile, mixtures, expected, dark, TYPICAL_ENDS, position, np.array(copies))
    # Every second one of the last rows, since neighbouring rows are expected to look alike.
    plan = with_flow_patches(plan, spare, [ROWS - 2 - 2 * place for place in range(spare_rows)])
    return replace(plan, prior=OtherPaper(kin.profile, prior)) if kin and prior else plan


def _likely(profile: Profile, related: RelatedProfile | None) -> _Likely:
    inks, known = profile.inks_used, related.proof.design if related else None
    if profile.has_two_families:
        known = None  # A design lists only one of them.
    if known and inks.keys() & set(known.greys):
        # Measured strengths hold on any paper, and are worth more than labels.
        measured = strengths({grey: known.inks[grey] for grey in known.greys if grey in inks})
        strongest = max(measured, key=measured.__getitem__)
        scale = inks[strongest].strength / measured[strongest]
        inks |= {grey: replace(inks[grey], strength=scale * strength) for grey, strength in measured.items()}
    responses = {
        c: typical_response(profile, TONERS_STRENGTH if ink.kind == "toner" else ink.strength)
        for c, ink in inks.items()
    }
    greys = sorted((c for c in inks if inks[c].kind != "toner"), key=lambda c: blackest_first(inks[c]), reverse=True)
    stages = [[c for c in inks if inks[c] == ink] for ink in dict.fromkeys(inks[grey] for grey in greys)]
    toner, labels = typical_toner(profile), profile.inks
    if not (related and known and related.finish == profile.finish and set(known.greys) <= set(greys)):
        return _Likely(responses, stages, toner, _DEMANDS)
    if {labels[grey] for grey in known.greys} != {labels[grey] for grey in greys}:
        return _Likely(responses, stages, toner, _DEMANDS)

    if known.toner in inks and related.proof.position is not None:
        used = np.interp(BLACKNESS, related.proof.position, known.toner_in(related.proof.quad))
        toner = used * inks[known.toner].strength + _TYPICAL_TONER_KEPT * toner
    responses |= {channel: known.inks[channel].response for channel in known.used if channel in inks}
    stages = [[grey] for grey in known.greys]
    if not related.sheets:
        stages[-1] += [grey for grey in greys if grey not in known.greys and labels[grey] == labels[known.greys[-1]]]
    return _Likely(responses, stages, toner, _DEMANDS_IF_RELATED)


def typical_toner(profile: Settings) -> FloatArray:
    """At 256 positions, for an undiluted toner."""
    from_paper = np.abs(tone_aim(BLACKNESS, _TYPICAL_PAPER_B, profile.aim_b) - _TYPICAL_PAPER_B)
    cooling = from_paper * np.minimum(_TONER_FADE * (1 - BLACKNESS), 1.0)
    return np.asarray(np.interp(BLACKNESS, *_TYPICAL_TONER[profile.finish]) + _TONER_PER_B * cooling)


def _ramps(profile: Profile, likely: _Likely, tops: dict[str, float], is_short: bool) -> tuple[FloatArray, list[int]]:
    ramps, copies = [], []
    of_black, of_others = (_SHORT_BLACK_RAMP, _SHORT_RAMP) if is_short else (_BLACK_RAMP, _RAMP)
    for channel, ink in profile.inks_used.items():
        is_black = channel in likely.stages[-1][:2]
        steps, twice = of_black if is_black else of_others
        even = np.linspace(0.0, 1.0, steps + 1)[1:]
        amounts = crowded(even, _BLACK_POWER if is_black else _LEAST_POWER + ink.strength)
        ramps.append(np.outer(tops[channel] * amounts, [c == channel for c in profile.channels]))
        copies += [1] * (steps - twice) + [2] * twice
    return np.vstack(ramps), copies


def _path(profile: Profile, likely: _Likely, tops: dict[str, float], count: int) -> tuple[FloatArray, FloatArray]:
    """One pass from paper to black and back for each ink demand, so that neighbouring rows look alike."""
    even = (np.arange(count) + _FIRST_STEP) / (count + _FIRST_STEP)
    lane = np.arange(count) % len(likely.demands)
    warmth = np.resize(_WARMTHS, count)[:, None]
    amounts, position = np.zeros((count, len(profile.channels))), np.zeros(count)
    for index in range(len(likely.demands)):
        rows = np.flatnonzero(lane == index)
        families: tuple[Family | None, ...] = ("warm", "cool") if profile.has_two_families else (None,)
        underlay = _UNDERLAYS[index] if profile.has_two_families else 0.0
        stages = [[stage for stage in likely.stages if profile.inks[stage[0]].hue != left_out] for left_out in families]
        paths = [_greys(profile, replace(likely, stages=each), tops, index, underlay) for each in stages]
        position[rows] = _spaced_by_ink(paths[0], even[rows])
        greys = [
            _in_turns(profile, each, resample(path, position[rows]), index + np.arange(len(rows)))
            for each, path in zip(stages, paths, strict=True)
        ]
        amounts[rows] = greys[0] + warmth[rows] * (greys[-1] - greys[0])
    amounts += bracketed_toners(profile, likely.toner, position)
    order = np.lexsort((position * (-1) ** lane, lane))
    return amounts[order], position[order]


def _greys(profile: Profile, likely: _Likely, tops: dict[str, float], lane: int, underlay: float) -> FloatArray:
    """(256, stages)."""
    responses = [likely.responses[stage[0]].thinned(likely.demands[lane]) for stage in likely.stages]
    limits = [min(tops[channel] for channel in stage) for stage in likely.stages]
    black = responses[-1]
    limits[-1] = min(limits[-1], float(black.amount_for(black.lightness(limits[-1]) + _BLACK_GIVEN_UP)))
    if with_a_path(profile).recipe.path == FINEST_GRAIN:
        path = _evenly_loaded(profile, responses, limits, tops[likely.stages[-1][0]], lane)
    else:
        path = blend(responses, limits, lateness=LATENESS)
    return with_underlay(path, underlay, limits[-2:][0], profile.total_ink)


def _evenly_loaded(
    profile: Profile, responses: list[InkResponse], limits: list[float], most_black: float, lane: int
) -> FloatArray:
    """The finest path's mixtures hardly depend on the paper. Only the tones that they print do."""
    load, overlap = _LOADS_AND_OVERLAPS[lane]
    black = min(max(limits[-1], load), most_black)
    if profile.black_point is not None:
        black = min(black, float(responses[-1].amount_for(profile.black_point)))
    load = min(load, load_beside(black, profile.total_ink))
    path = np.minimum(handed_on(BLACKNESS, len(limits), load, black, overlap), [*limits[:-1], black])
    return made_linear(partial(_rough_lightness, responses, responses[-1]), path)


def _spaced_by_ink(path: FloatArray, even: FloatArray) -> FloatArray:
    """Positions along `path`. In the shadows the black passes several drop sizes within a few levels."""
    moved = np.cumsum(np.linalg.norm(np.diff(path, axis=0, prepend=path[:1]), axis=1))
    return np.asarray(np.interp(even, _BY_INK * moved / moved[-1] + (1 - _BY_INK) * BLACKNESS, BLACKNESS))


def _in_turns(profile: Profile, stages: list[list[str]], by_stage: FloatArray, turns: IntArray) -> FloatArray:
    """(rows, channels). Channels with the same ink take turns."""
    amounts = np.zeros((len(turns), len(profile.channels)))
    for stage, column in zip(stages, by_stage.T, strict=True):
        channels = np.array([profile.channels.index(channel) for channel in stage])
        amounts[np.arange(len(turns)), channels[turns % len(stage)]] = column
    return amounts


def bracketed_toners(profile: Settings, likely: FloatArray, position: FloatArray) -> FloatArray:
    """(positions, channels), from none to well over the `likely` amounts."""
    amounts = np.zeros((len(position), len(profile.channels)))
    toners = [channel for channel, ink in profile.inks_used.items() if ink.kind == "toner"]
    for index, channel in enumerate(toners):
        # Each toner goes through the levels at a pace of its own, so that their effects can be told apart.
        step = np.arange(len(position))
        turns = step * (1 + index) + index * (step // len(_TONER_LEVELS))
        levels = np.take(_TONER_LEVELS, turns, mode="wrap") / np.sqrt(len(toners))
        wanted = levels * np.interp(position, BLACKNESS, likely) / profile.inks[channel].strength
        amounts[:, profile.channels.index(channel)] = np.minimum(wanted, profile.most_of(channel))
    return amounts


def _rough_lab(profile: Profile, likely: _Likely, mixtures: FloatArray) -> FloatArray:
    own = mixtures[:, [profile.channels.index(channel) for channel in likely.responses]]
    black = likely.responses[likely.stages[-1][0]]
    return np.outer(_rough_lightness(list(likely.responses.values()), black, own), [1.0, 0.0, 0.0])


def _rough_lightness(responses: list[InkResponse], black: InkResponse, mixtures: FloatArray) -> FloatArray:
    """Each ink as so much black (Kuhlmann 12.1): good enough to lay out a sheet."""
    as_black = sum(
        np.minimum(black.amount_for(response.lightness(amounts)), 2.0)
        for response, amounts in zip(responses, mixtures.T, strict=True)
    )
    return black.lightness(as_black)
