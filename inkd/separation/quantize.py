"""A picture's colours, cut down to as few as can stand for it."""

import heapq
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray, Floats, IntArray
from inkd.colour.lab import xyz_to_lab

_SAMPLE, _COLOURS = 60_000, 1000
# In L*, a* and b*: about one level of 8-bit sRGB.
_SHADE = np.array([0.4, 1.0, 1.0])


def _sampled(pixels: int) -> IntArray:
    """Those of so many pixels that a palette is made from."""
    return np.random.default_rng(0).integers(pixels, size=_SAMPLE) if pixels > _SAMPLE else np.arange(pixels)


@dataclass(frozen=True, eq=False)
class Palette:
    """`weights` add up to one. `sample` is many of the pixels themselves, to show how far the colours reach."""

    colours: Floats
    lab: FloatArray
    weights: FloatArray
    sample: Floats

    @classmethod
    def of(cls, picture: Floats, most_colours: int = _COLOURS) -> "Palette":
        """Median cut, always of the box with the most squared error."""
        sample = picture.reshape(3, -1)
        sample = sample[:, _sampled(sample.shape[1])]
        lab = xyz_to_lab(sample.T)

        def box(pixels: IntArray) -> tuple[float, int, int, IntArray]:
            errors = lab[pixels].var(axis=0) * len(pixels)
            return -float(errors.sum()), int(pixels[0]), int(errors.argmax()), pixels

        boxes = [box(np.arange(len(lab)))]
        while len(boxes) < most_colours and boxes[0][0] < -1e-6:
            *_, axis, pixels = heapq.heappop(boxes)
            values = lab[pixels, axis]
            # Equal colours stay together, or a plain background would be mixed with what stands on it.
            lower = values <= middle if (middle := np.median(values)) < values.max() else values < middle
            for half in (pixels[lower], pixels[~lower]):
                heapq.heappush(boxes, box(half))
        colours = np.stack([sample[:, pixels].mean(axis=1) for *_, pixels in boxes], axis=1)
        return cls(colours, xyz_to_lab(colours.T), np.array([len(pixels) for *_, pixels in boxes]) / len(lab), sample)


def shades_of(picture: Floats) -> tuple[Floats, IntArray]:
    """The colours that a screen would tell apart, as a picture of one row, and which of them each pixel has."""
    pixels = picture.reshape(3, -1)
    cells = np.rint(xyz_to_lab(pixels.T) / _SHADE).astype(np.intp).T
    cells -= cells.min(axis=1, keepdims=True)
    _, places = np.unique(np.ravel_multi_index(tuple(cells), cells.max(axis=1) + 1), return_inverse=True)
    means = np.stack([np.bincount(places, plane) for plane in pixels]) / np.bincount(places)
    return means[:, None].astype(np.float32), places.reshape(picture.shape[1:])
