"""The plots of a curve, for the commands that work on files."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inkd.arrays import FloatArray
from inkd.colour.lab import lab_to_srgb
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.curves.targets import Target
from inkd.curves.trajectory import Trajectory
from inkd.files import write_atomically
from inkd.formats.readings.ramps import Ramps
from inkd.formats.readings.wedge import Wedge
from inkd.models.grey.mixture import MeasuredInk
from inkd.report.plots import CHANNEL_COLOURS
from inkd.sheets import picture

_AXES = (("a*", 1, "#b0568c"), ("b*", 2, "#b9801a"))


def save(figure: Figure, path: Path) -> None:
    figure.savefig(file := io.BytesIO(), format=path.suffix[1:].lower(), dpi=110)
    write_atomically(path, file.getvalue())


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = 3 if count > 4 else min(count, 2)
    rows = -(-count // columns)
    figure = Figure(figsize=(5.2 * columns, 3.8 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def _colour(channel: str) -> str:
    return CHANNEL_COLOURS.get(channel, "#55606e")


def _ink_curves(axes: Axes, quad: Quad, style: str = "-", *, named: bool = True) -> None:
    for channel, amounts in zip(quad.channels, quad.amounts.T, strict=True):
        if amounts.any():
            axes.plot(100 * BLACKNESS, 100 * amounts, style, color=_colour(channel), label=channel if named else None)
    axes.set(xlabel="Blackness, %", ylabel="Ink, %")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(ncols=4, loc="upper left", columnspacing=1, handlelength=1.2)


def curve(
    quad: Quad,
    inks: dict[str, MeasuredInk],
    predicted: FloatArray | None,
    wedge: Wedge | None,
    printed: FloatArray | None,
    target: Target,
) -> Figure:
    """`printed` is the best that is known of the 256 levels."""
    has_tone = printed is not None and np.abs(printed[:, 1:]).max() > 0.05 and not target.negative
    figure, panels = _panels(1 + bool(inks) + 3 * (printed is not None) + has_tone)
    _ink_curves(first := panels.pop(0), quad)
    first.set_title("Ink curves")
    if inks:
        (axes := panels.pop(0)).set(title="Each ink alone", xlabel="Ink, %", ylabel="L*")
        for channel, ink in inks.items():
            fine = ink.amounts[-1] * np.linspace(0.0, 1.0, 100) ** 2
            axes.plot(100 * fine, target.as_printed(ink.response.lightness(fine)[:, None]), color=_colour(channel))
            axes.plot(100 * ink.amounts, target.as_printed(ink.lab)[:, 0], "o", color=_colour(channel), markersize=3)
    if printed is None:
        return figure

    lightness, errors, tone = panels[0], panels[1], panels[2] if has_tone else None
    aim = target.lightness(BLACKNESS, printed[0, 0], printed[-1, 0])
    lightness.plot(100 * BLACKNESS, target.as_printed(aim[:, None]), ":", color="#2c6e3f", label="target")
    series = [("predicted", BLACKNESS, predicted, "-")] * (predicted is not None)
    for name, steps, lab, style in series + ([("measured", wedge.blackness, wedge.lab, "o")] if wedge else []):
        assert lab is not None
        shown: dict[str, Any] = {"color": "#1d1b19", "markersize": 3, "label": name}
        lightness.plot(100 * steps, target.as_printed(lab)[:, 0], style, **shown)
        error = lab[:, 0] - target.lightness(steps, lab[0, 0], lab[-1, 0])
        errors.plot(100 * steps, polarity_of(target).sign * error, style, **shown)
        for label, axis, colour in _AXES if tone else ():
            assert tone
            tone.plot(100 * steps, lab[:, axis], style, color=colour, markersize=3, label=f"{label}, {name}")
    errors.axhspan(-1, 1, color="#dcebd9", zorder=0, linewidth=0)
    for panel, title, ylabel in ((lightness, "Lightness", "L*"), (errors, f"From {target}", "ΔL*"), (tone, "Tone", "")):
        if panel:
            panel.set(title=title, xlabel="Blackness, %", ylabel=ylabel)
            panel.legend()
    rows = np.rint((ROWS - 1) * (1 - picture.bulls_eye(400) / picture.WHITE)).astype(int)
    panels[-1].imshow(lab_to_srgb(target.as_printed(printed))[rows])
    panels[-1].set_title("Bull's eye")
    panels[-1].set_axis_off()
    return figure


def comparison(names: Sequence[str], quads: Sequence[Quad], steps: FloatArray, labs: Sequence[FloatArray]) -> Figure:
    figure, panels = _panels(bool(quads) + 2 * bool(labs))
    figure.suptitle(f"{names[0]} (solid) and {names[1]} (dashed)", parse_math=False, fontsize=10)
    for index, quad in enumerate(quads):
        _ink_curves(panels[0], quad, "--" if index else "-", named=not index)
    if labs:
        for lab, style in zip(labs, ("-", "--"), strict=True):
            panels[-2].plot(100 * steps, lab[:, 0], style, color="#1d1b19")
        for label, axis, colour in (("L*", 0, "#1d1b19"), *_AXES):
            panels[-1].plot(100 * steps, labs[1][:, axis] - labs[0][:, axis], color=colour, label=f"Δ{label}")
        panels[-2].set(xlabel="Blackness, %", ylabel="L*")
        panels[-1].set(xlabel="Blackness, %", ylabel="The second less the first")
        panels[-1].legend()
    return figure


def trajectories(ramps: Ramps, paths: dict[str, Trajectory], curves: dict[str, FloatArray]) -> Figure:
    figure = Figure(figsize=(12, 6.5), layout="constrained")
    grid = figure.add_gridspec(2, 2, width_ratios=(3, 2))
    space: Any = figure.add_subplot(grid[:, 0], projection="3d")
    bends, amounts = figure.add_subplot(grid[0, 1]), figure.add_subplot(grid[1, 1])
    for channel, path in paths.items():
        fine, curve = path.top * np.linspace(0.0, 1.0, 200), curves[channel]
        end = path.lab(curve[-1:])
        colour = lab_to_srgb(np.minimum(end[0], [78, 200, 200])) / 255
        space.plot(*path.lab(fine).T[[1, 2, 0]], color=colour, label=channel)
        space.plot(*np.nan_to_num(ramps.ramp(channel)[1]).T[[1, 2, 0]], "o", color=colour, markersize=2.5)
        space.plot(*end.T[[1, 2, 0]], "D", color=colour, fillstyle="none", markersize=9)
        bends.semilogy(100 * fine, np.maximum(path.curvature(fine), 1e-3), color=colour)
        bends.semilogy(100 * curve[-1], max(path.curvature(curve[-1:])[0], 1e-3), "D", color=colour, fillstyle="none")
        amounts.plot(np.linspace(0, 100, len(curve)), 100 * curve, color=colour)
    space.set(xlabel="a*", ylabel="b*", zlabel="L*", title="Trajectories; diamonds mark the limits")
    space.legend(loc="upper left")
    bends.set(xlabel="Ink, %", ylabel="Curvature")
    amounts.set(xlabel="Input, %", ylabel="Ink, %")
    return figure
