"""Fitting one range of values into another, without changing their order (4.1)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from inkd.arrays import Floats

Shape = Literal["clamped", "linear", "cubic"]
Span = tuple[Floats | float, Floats | float]
_BETA, _TINY = 4, 1e-7


@dataclass(frozen=True)
class Style:
    """`kappa` runs from 0, which keeps lightness and gives up colour, to 1, which moves both towards mid-grey.

    With `keeps_chroma`, a strong colour first takes the lightness at which the inks can print it.
    A mapping that `gives_up_hue` is inkd's own, and any other the source's.
    """

    shape: Shape = "cubic"
    kappa: float = 0.3
    keeps_chroma: bool = False
    gives_up_hue: bool = False

    @classmethod
    def named(cls, mapping: Shape | Literal["nearest", "chroma"], kappa: float) -> "Style":
        if mapping == "nearest" or mapping == "chroma":
            return cls("cubic", kappa, keeps_chroma=mapping == "chroma", gives_up_hue=True)
        return cls(mapping, kappa)


def squeeze(values: Floats, span: Span, room: Span, shape: Shape) -> Floats:
    """`values`, nearly all within `span`, brought within `room`. Nothing moves if there is room already."""
    if shape == "clamped":
        return np.clip(values, *room)
    (low, high), (floor, ceiling) = span, room
    width = np.maximum(high - low, _TINY)
    # A span that is mostly outside keeps as much contrast as it would have had as part of 0..1.
    least = (ceiling - floor) * np.minimum(width, 1)
    start, end = np.clip(low, floor, ceiling - least), np.clip(high, floor + least, ceiling)
    place, new_width = np.clip((values - low) / width, 0, 1), np.maximum(end - start, _TINY)
    squeezed = place
    if shape == "cubic":
        # The source's slopes are meant to be 1 at an end that fits, but its formula takes them after rescaling.
        first, last = (
            np.minimum(np.minimum(new_width / np.maximum(reach, _TINY), 1) ** _BETA * width / new_width, 3)
            for reach in (end - low, high - start)
        )
        squeezed = place * (first + place * (3 - 2 * first - last + place * (first + last - 2)))
    # The few values beyond the span go on from its ends for as long as there is room.
    return np.asarray(np.clip(start + new_width * squeezed + (values - low - place * width), floor, ceiling))


def envelope(places: tuple[Floats, ...], values: Floats, size: tuple[int, ...], least: float) -> Floats:
    """A smooth grid that is nowhere below `values`, which lie at `places` on it. All but its last axis are circles."""
    grid: Floats = np.full(size, least, dtype=np.float32)
    np.maximum.at(
        grid, tuple(np.rint(place).astype(np.intp) % n for place, n in zip(places, size, strict=True)), values
    )
    for is_blur in (False, True):
        for axis, length in enumerate(size):
            around = np.arange(length) + np.arange(-(reach := max(length // 24, 1)), reach + 1)[:, None]
            windows = grid.take(around, axis, mode="clip" if axis == len(size) - 1 else "wrap")
            grid = windows.mean(axis=axis) if is_blur else windows.max(axis=axis)
    return np.asarray(grid)
