"""The report's charts, as SVG."""

import io
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inkd.arrays import FloatArray
from inkd.config import Profile
from inkd.curves._look import Look
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, Quad, inked_channels
from inkd.curves.targets import linear_lightness
from inkd.curves.tones import TONE_JUDGED_UP_TO, tone_aim
from inkd.procedures._darkroom.as_seen import as_seen
from inkd.procedures.design.ink_path import Design
from inkd.procedures.records import MeasuredSheet
from inkd.procedures.twin.uncertainty import Assurance
from inkd.procedures.verdicts._likeness import distance_from

matplotlib.rcParams.update(
    {
        "svg.fonttype": "none",
        "font.family": "sans-serif",
        "font.sans-serif": ["Helvetica", "Arial", "DejaVu Sans"],
        "font.size": 10.5,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": "#b5b0a8",
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#eeebe5",
        "xtick.color": "#5f5a53",
        "ytick.color": "#5f5a53",
        "legend.frameon": False,
    }
)
_BLACK, _SPARE, _BAND = "#1d1b19", "#b5b0a8", "#dcebd9"
_TONERS = ("#2f6fd0", "#e0559f", "#35b5d6")
_COLOURED_TONERS = {"C": _TONERS[0], "LC": _TONERS[2], "M": "#a8246e", "LM": _TONERS[1], "Y": "#cfd000"}
_ROOM_FOR_A_LEGEND, _SHADOWS_FROM = 1.25, 0.7
_A, _B = "#b0568c", "#b9801a"
_GREYS = ("#e0b040", "#e07b39", "#c2453d", "#96519e", "#2f8f83", "#6b7a35", "#7a5a44", "#55606e")

CHANNEL_COLOURS = {"K": _BLACK, "MK": "#55606e", "PK": "#7a5a44", "Y": "#6b7a35", "LLK": _TONERS[0]}
CHANNEL_COLOURS |= dict(zip(("LM", "LC", "M", "C", "LK"), _GREYS, strict=False))
CHANNEL_COLOURS |= {"OR": "#f09a5a", "GR": "#49b04f", "V": _TONERS[1], "R": "#8c1f1f", "B": _TONERS[2], "GL": _SPARE}


def _axes(xlabel: str, ylabel: str, size: tuple[float, float]) -> Axes:
    figure = Figure(figsize=size)
    figure.subplots_adjust(0.68 / size[0], 0.5 / size[1], 1 - 0.15 / size[0], 1 - 0.12 / size[1])
    axes = figure.add_subplot()
    axes.set(xlabel=xlabel, ylabel=ylabel, xlim=(-1, 101))
    return axes


def _svg(axes: Axes) -> bytes:
    figure, file = axes.get_figure(), io.BytesIO()
    assert isinstance(figure, Figure)
    figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None}, transparent=True)
    return file.getvalue()


def ink_colours(design: Design) -> dict[str, str]:
    """Lightest grey first. Grey inks get colours, since seven greys cannot be told apart."""
    colours = {grey: _GREYS[index % len(_GREYS)] for index, grey in enumerate((*design.warm_greys, *design.greys))}
    colours[design.greys[-1]] = _BLACK
    colours |= {toner: _TONERS[index % len(_TONERS)] for index, toner in enumerate(design.toners)}
    if set(design.toners) <= _COLOURED_TONERS.keys() and design.more_toners:
        colours |= {toner: _COLOURED_TONERS[toner] for toner in design.toners}
    return colours | {channel: _SPARE for channel in design.inks if channel not in colours}


def ink_responses(design: Design) -> bytes:
    axes = _axes("Ink, % of the channel's maximum", "L*", (8.4, 4.2))
    for channel, colour in ink_colours(design).items():
        ink = design.inks[channel]
        fine = np.linspace(0.0, 1.0, 120) ** 2 * ink.amounts[-1]
        axes.plot(100 * fine, ink.response.lightness(fine), color=colour, linewidth=1.4, label=channel)
        axes.plot(100 * ink.amounts, ink.lab[:, 0], "o", color=colour, markersize=3)
        if channel in design.used:
            axes.plot(100 * ink.limit, ink.response.lightness(ink.limit), "D", color=colour, fillstyle="none", ms=8)
    axes.set_ylim(0, 105)
    axes.legend(ncols=10, loc="upper right", handlelength=1.2, columnspacing=1.2, borderaxespad=0)
    return _svg(axes)


def ink_curves(design: Design, quad: Quad) -> bytes:
    axes = _axes("Blackness, %", "Ink, %", (8.4, 4.2))
    colours = {channel: colour for channel, colour in ink_colours(design).items() if channel in design.used}
    gloss = {channel: _SPARE for channel in inked_channels(quad) if channel not in colours}
    for channel, colour in (colours | gloss).items():
        amounts = 100 * quad.amounts[:, quad.channels.index(channel)]
        axes.plot(100 * BLACKNESS, amounts, color=colour, linewidth=1.8, label=channel)
        axes.fill_between(100 * BLACKNESS, amounts, color=colour, alpha=0.08, linewidth=0)
    axes.plot(100 * BLACKNESS, 100 * quad.amounts.sum(axis=1), ":", color="#5f5a53", label="all inks")
    axes.set_ylim(0, 100 * _ROOM_FOR_A_LEGEND * quad.amounts.sum(axis=1).max())
    axes.legend(ncols=5, loc="upper left")
    return _svg(axes)


def wedge_errors(profile: Profile, sheet: MeasuredSheet) -> Sequence[bytes]:
    """ΔL*, and a* with b*. A survey gets a line for each level of toner, fainter where there is more."""
    steps, plan = sheet.steps, sheet.plan
    assert plan.position is not None
    places = (plan.position if plan.kind == "survey" else BLACKNESS)[steps.rows]
    shown = ~np.isnan(places)
    blackness, lab = places[shown], steps.lab[shown]
    level = np.zeros(len(blackness))
    if plan.kind == "survey" and plan.design and plan.design.toner:
        most = np.interp(blackness, BLACKNESS, plan.design.survey_toner)
        level = np.rint(4 * plan.design.toner_in(plan.quad)[steps.rows[shown]] / np.maximum(most, 1e-9)) / 4

    def draw(axes: Axes, values: FloatArray, colour: str, label: str) -> None:
        for share in np.unique(level):
            line = np.flatnonzero(level == share)
            line = line[np.argsort(blackness[line])]
            style = {"color": colour, "alpha": 1 - 0.7 * share, "markersize": 2.6, "linewidth": 0.9}
            axes.plot(100 * blackness[line], values[line], "o-", label=label if share == 0 else None, **style)

    lightness = _axes("Blackness, %", "ΔL*", (4.4, 2.7))
    aim_of = linear_lightness if plan.kind == "survey" else profile.aim_lightness
    error = lab[:, 0] - aim_of(blackness, lab[0, 0], lab[blackness.argmax(), 0])
    if profile.target.negative:
        blackness, error = 1 - blackness, -error
        lab = as_seen(profile.target, [sheet], lab)[::-1]
    band = profile.tolerance.lightness
    lightness.axhspan(-band, band, color=_BAND, linewidth=0, zorder=0)
    draw(lightness, error, _BLACK, "ΔL*")
    lightness.set_ylim(min(-1.8 * band, 1.1 * error.min()), max(1.8 * band, 1.1 * error.max()))

    tone = _axes("Blackness, %", "a* and b*", (4.4, 2.7))
    if profile.is_toned:
        judged = BLACKNESS[BLACKNESS <= TONE_JUDGED_UP_TO]
        aim, band = tone_aim(judged, lab[0, 2], profile.aim_b), profile.tolerance.tone
        tone.fill_between(100 * judged, aim - band, aim + band, color=_BAND, linewidth=0, zorder=0)
        if profile.judges_a:
            tone.plot(100 * judged, tone_aim(judged, lab[0, 1], profile.aim_a), ":", color=_A, linewidth=1)
    draw(tone, lab[:, 1], _A, "a*")
    draw(tone, lab[:, 2], _B, "b*")
    low, high = tone.get_ylim()
    tone.set_ylim(low - 0.3, high + 0.3 + 0.22 * (high - low))
    tone.legend(ncols=2, loc="upper left", borderpad=0, handletextpad=0.3)
    return _svg(lightness), _svg(tone)


def tone_of_a_process(lab: FloatArray) -> bytes:
    axes = _axes("Blackness, %", "a* and b*", (4.4, 2.7))
    for name, axis, colour in (("a*", 1, _A), ("b*", 2, _B)):
        axes.plot(100 * BLACKNESS, lab[:, axis], color=colour, linewidth=1.4, label=name)
    axes.legend(ncols=2)
    return _svg(axes)


def likeness(look: Look, lab: FloatArray) -> Sequence[bytes]:
    """The shadows of an earlier look and of this curve, and the ΔE between the two everywhere."""
    apart = _axes("Blackness, %", "ΔE", (4.4, 2.7))
    apart.plot(100 * BLACKNESS, distance := distance_from(look, lab), color=_BLACK, linewidth=1.4)
    apart.set_ylim(0, max(1.2, 1.1 * distance.max()))
    shadows, dark = _axes("Blackness, %", "L* in the shadows", (4.4, 2.7)), BLACKNESS >= _SHADOWS_FROM
    shadows.plot(100 * BLACKNESS[dark], look.at(BLACKNESS[dark])[:, 0], "--", color=_B, label=f"v{look.version}")
    shadows.plot(100 * BLACKNESS[dark], lab[dark, 0], color=_BLACK, linewidth=1.4, label="this curve")
    shadows.set_xlim(100 * _SHADOWS_FROM, 101)
    shadows.legend(loc="upper right")
    return _svg(apart), _svg(shadows)


def every_level(profile: Profile, assurance: Assurance) -> Sequence[bytes]:
    """The twin's errors in L*, and in tone if that is judged, each with two standard deviations."""
    verdict, charts, polarity = assurance.verdict, [], polarity_of(profile.target)
    blackness = 100 * polarity.from_white_to_black(BLACKNESS)
    lines = {"ΔL*": [(polarity.sign * verdict.lightness_error, 0, _BLACK)]}
    if profile.is_toned:
        lines["Δa* and Δb*" if profile.judges_a else "Δb*"] = [(verdict.a_error, 1, _A), (verdict.tone_error, 2, _B)]
    for (name, series), band in zip(lines.items(), (profile.tolerance.lightness, profile.tolerance.tone), strict=False):
        axes = _axes("Blackness, %", name, (4.4, 2.7))
        axes.axhspan(-band, band, color=_BAND, linewidth=0, zorder=0)
        for error, axis, colour in series:
            doubt = 2 * assurance.doubt[:, axis]
            axes.fill_between(blackness, error - doubt, error + doubt, color=colour, alpha=0.18, linewidth=0)
            axes.plot(blackness, error, color=colour, linewidth=1.2)
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, -1.5 * band), max(high, 1.5 * band))
        charts.append(_svg(axes))
    return charts
